"""Executing a notebook in a kernel of this interpreter, and keeping the outputs that outlive the kernel."""

import logging
import os
import re
import signal
import socket
import sys
import tempfile
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from nbformat.v4 import new_output
from tqdm import tqdm

from ..errors import InputError
from . import exports
from .escaping import without_terminal_codes

INJECTED = "injected-parameters"

_BAR = "{desc} {percentage:3.0f}%|{bar:20}| {n}/{total} cells, {elapsed}{postfix}"
# The kernel's own log would report the interrupt that ends every run.
_LAUNCH = ["-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"]
_WIDGET = "application/vnd.jupyter.widget-view+json"
_PROGRESS_BAR = re.compile(r"\d+%\|.*\||\[\d+:\d\d(:\d\d)?[<,].*(/s|s/\w+).*\]")
# "/a/temporary/file.py:3: InputWarning: message", then the line of code.
_WARNING = re.compile(r"^\S.*?:\d+: (\w*Warning): (.*)\n(?:  .*\n?)?", re.MULTILINE)


class NotebookError(InputError):
    """A notebook stopped before its end. The message names the cell and the cause.

    Examples
    --------
    >>> issubclass(dl.reports.NotebookError, dl.InputError)
    True
    """


def _private_address(folder: str) -> dict[str, str]:
    """Settings that make a kernel's manager use sockets in a folder of its own, or none if it cannot.

    Jupyter's default is to pick free TCP ports and release them for the kernel to bind. A run that starts
    meanwhile may be given the same ports, and then one of the two kernels dies.
    """
    stem = os.path.join(folder, "kernel")
    if sys.platform != "win32":
        # This fails on some mounted disks, and for a path of more than about 100 bytes.
        with suppress(OSError), socket.socket(socket.AF_UNIX) as probe:
            probe.bind(f"{stem}-0")  # Jupyter numbers its own from 1
            return {"transport": "ipc", "ip": stem}
    return {}


class _Run:
    """Follows one execution: the cell it has reached, its kernel, and whether it was told to stop."""

    def __init__(self, notebook: NotebookNode, name: str, variables: dict[str, str], progress: bool) -> None:
        self.environment = os.environ | {
            **variables,
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",  # any other would show no figures
            "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # or an older kernel's debugger writes to the terminal
            "PYTHONHASHSEED": "0",  # the order of a set must not change a table
        }
        self.kernel: AsyncKernelManager | None = None
        self.interrupted = self.has_exited = False
        self.number, self.total = 0, sum(not _is_injected(cell) for cell in notebook.cells)
        self.section = self.first_line = ""
        is_hidden = None if progress else True  # None leaves it to whether there is a terminal
        self.bar = tqdm(desc=name, total=self.total, bar_format=_BAR, leave=False, disable=is_hidden)
        if progress and self.bar.disable:  # a log gets one line in place of a bar
            print(f"Running {name} ({self.total} cells)", file=sys.stderr, flush=True)

    def manager_class(self, address: Mapping[str, str]) -> type[AsyncKernelManager]:
        """papermill lets us choose the class of the kernel's manager, but not its arguments."""
        run = self

        class Manager(AsyncKernelManager):
            # Any of the installed kernel specs may start another Python.
            kernel_spec = KernelSpec(argv=[sys.executable, *_LAUNCH, f"--ext={exports.__name__}"])

            def __init__(self, **settings: Any) -> None:
                super().__init__(**address, **settings)
                run.kernel = self

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                await super().start_kernel(env=run.environment, **options)

        return Manager

    def on_cell_start(self, cell: NotebookNode, cell_index: int) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        if _is_injected(cell):  # numbers are those of the notebook as the user sees it
            return
        self.bar.update(self.number - self.bar.n)
        self.number += 1
        self.first_line = cell.source.strip().partition("\n")[0]
        if cell.cell_type == "markdown" and (headings := re.findall(r"^#+ +(.+)", cell.source, re.MULTILINE)):
            self.section = headings[-1].strip()
            self.bar.set_postfix_str(self.section)

    def on_cell_executed(self, cell: NotebookNode, **_: object) -> None:
        """papermill would fail on any error output, even that of a cell that is tagged as expecting one."""
        for at, out in enumerate(cell.outputs):
            if out.output_type == "error" and "raises-exception" in cell.metadata.get("tags", ()):
                cell.outputs[at] = new_output("stream", name="stderr", text=f"{out.ename}: {out.evalue}")
        self.has_exited |= any(output.get("ename") == "SystemExit" for output in cell.outputs)

    def place(self) -> str:
        """``at cell 7 of 40 (under 'Linkage', starting 'tree = ...')``."""
        if not self.number:
            return "before its first cell"
        section = f"under {self.section!r}, " if self.section else ""
        return f"at cell {self.number} of {self.total} ({section}starting {self.first_line[:70]!r})"

    def stop(self, *_: object) -> None:
        """Kill the kernel and let papermill notice: raising inside its event loop would skip its clean-up."""
        self.interrupted = True
        process = getattr(self.kernel and self.kernel.provisioner, "process", None)
        if self.number and process is not None:
            with suppress(OSError):
                if os.name == "posix":
                    os.killpg(process.pid, signal.SIGKILL)  # the kernel leads a group, with its workers
                else:
                    process.kill()

    def watch(self, undo: ExitStack) -> None:
        """Catch requests to stop, keep the bar's clock going, and silence papermill's own log."""
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                undo.callback(signal.signal, number, signal.signal(number, self.stop))
        log, done = logging.getLogger("papermill"), threading.Event()
        undo.callback(setattr, log, "disabled", log.disabled)
        log.disabled = True

        def tick() -> None:
            while not done.wait(1):
                self.bar.refresh()

        undo.callback(self.bar.close)
        undo.enter_context(ThreadPoolExecutor(1)).submit(tick)
        undo.callback(done.set)


def _is_injected(cell: NotebookNode) -> bool:
    return INJECTED in cell.metadata.get("tags", ())


def execute(
    notebook: NotebookNode, name: str, parameters: dict[str, Any], variables: dict[str, str], progress: bool
) -> NotebookNode:
    """Return the executed notebook. Raises `NotebookError` or KeyboardInterrupt, naming the cell."""
    run = _Run(notebook, name, variables, progress)
    cause = None
    try:
        with tempfile.TemporaryDirectory(prefix="dendrolab-") as folder, ExitStack() as undo:
            run.watch(undo)
            executed = papermill.execute_notebook(
                notebook,
                None,
                parameters,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                start_timeout=120,
                kernel_manager_class=run.manager_class(_private_address(folder)),
                on_cell_start=run.on_cell_start,
                on_cell_executed=run.on_cell_executed,
                store_widget_state=False,
            )
    except papermill.PapermillExecutionError as error:
        cause = error.evalue if error.ename == "InputError" else f"{error.ename}: {error.evalue}"
    except RuntimeError as error:
        cause = f"{error}. It may have run out of memory." if run.number else f"{error}."
    except KeyboardInterrupt:
        run.interrupted = True
    if run.interrupted:
        raise KeyboardInterrupt(f"{name} was interrupted {run.place()}.")
    # papermill takes exit() for success, but the report would lack its end.
    if cause is None and (run.number < run.total or run.has_exited):
        cause = "It called exit()."
    if cause is not None:
        raise NotebookError(f"{name} failed {run.place()}: {cause}")
    executed.metadata.papermill.update(input_path=f"{name}.ipynb", output_path=None)
    make_static(executed)
    return executed


def _settled(stream: str, name: str) -> str:
    """What a terminal would be left showing, without progress bars and the paths in warnings."""
    lines = [line.rstrip("\r").rpartition("\r")[2] for line in without_terminal_codes(stream).split("\n")]
    if name == "stdout":
        return "\n".join(lines)
    kept = "\n".join(line for line in lines if line.strip() and not _PROGRESS_BAR.search(line))
    return _WARNING.sub(r"\1: \2\n", kept + "\n")


def make_static(notebook: NotebookNode) -> None:
    """Leave each widget as its static picture, and drop progress bars."""
    notebook.metadata.pop("widgets", None)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        outputs: list[NotebookNode] = []
        for output in cell.outputs:
            data = output.get("data", {})
            if output.get("metadata", {}).get("dendrolab", {}).get("spare"):  # a widget's picture, again
                continue
            if data.pop(_WIDGET, None) is not None:
                if set(data) <= {"text/plain"}:  # a bare control, or a progress bar
                    continue
                output.metadata["dendrolab"] = {"kind": "widget"}
            if output.output_type == "stream" and outputs and outputs[-1].get("name") == output.name:
                outputs[-1].text += output.text
            else:
                outputs.append(output)
        for output in outputs:
            if output.output_type == "stream":
                output.text = _settled(output.text, output.name)
        cell.outputs = [output for output in outputs if output.get("text", "shown").strip()]
