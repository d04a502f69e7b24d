"""From a notebook to a report's folder, which is replaced whole or not at all."""

import json
import os
import platform
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import nbformat

from ..errors import InputError, Option, listed
from . import record as records
from .catalog import find_notebooks, read_notebook
from .document import Document
from .execution import execute
from .folders import replacing_report
from .live_outputs import make_static
from .pages import GENERATOR_TAG, INDEX_FILE, link_reports, page_html
from .parameters import declared_parameters, refuse_unknown
from .printing import check_formats, write_formats


@dataclass(frozen=True)
class Job:
    """A notebook that is ready to run: read, with its parameters checked."""

    source: Path
    notebook: nbformat.NotebookNode
    defaults: dict[str, Any]
    changed: dict[str, Any]
    folder: Path
    formats: tuple[str, ...]


def plan(
    sources: Sequence[Path], given: Mapping[str, Any], out: Path, formats: str | Iterable[str] = ()
) -> list[Job]:
    """Check all that can be checked before anything runs. A value goes to each notebook that declares it."""
    jobs: dict[str, Job] = {}
    printed = check_formats(formats)
    for source in sources:
        if earlier := next(
            (job for name, job in jobs.items() if name.casefold() == source.stem.casefold()), None
        ):
            if earlier.source.samefile(source):
                continue
            raise InputError(f"{earlier.source} and {source} would share one report. Rename one of them.")
        notebook = read_notebook(source)
        # An executed notebook carries the values of its last run, which the record would not know of.
        notebook.cells = [
            c for c in notebook.cells if "injected-parameters" not in c.metadata.get("tags", ())
        ]
        declared = declared_parameters(notebook, source.name)
        defaults = {name: parameter.default for name, parameter in declared.items()}
        changed = {name: declared[name].convert(value) for name, value in given.items() if name in declared}
        jobs[source.stem] = Job(source, notebook, defaults, changed, out / source.stem, printed)
    known = dict.fromkeys(name for job in jobs.values() for name in job.defaults)
    refuse_unknown(given, known, next(iter(jobs)) if len(jobs) == 1 else "any of these notebooks")
    _refuse_to_overwrite(out, [job.folder for job in jobs.values()])
    return list(jobs.values())


def _refuse_to_overwrite(out: Path, folders: list[Path]) -> None:
    index = out / INDEX_FILE
    in_the_way = [
        folder
        for folder in folders
        if folder.exists() and not records.read_record(folder) and (folder.is_file() or any(folder.iterdir()))
    ]
    if index.exists() and not (index.is_file() and GENERATOR_TAG.encode() in index.read_bytes()):
        in_the_way.append(index)
    if in_the_way:
        raise InputError(
            f"{in_the_way[0]} is not part of a dendrolab report, and would be replaced. "
            "Move it, or choose another folder with ",
            Option("out"),
            ".",
        )


def publish(job: Job, *, progress: bool = True) -> dict[str, Any]:
    """Execute a job, put its report in place and refresh the index. Returns the record."""
    name, started, clock = job.source.stem, datetime.now(UTC), time.perf_counter()
    source, parameters = records.fingerprint(job.source), job.defaults | job.changed
    with replacing_report(job.folder) as draft:
        for path in records.named_files(parameters):
            records.note_input(draft, path)
        executed = execute(job.notebook, name, job.changed, draft, progress)
        make_static(executed)
        executed.metadata["dendrolab"] = records.collect_settings(draft)
        record: dict[str, Any] = {
            "format": records.RECORD_FORMAT,
            "name": name,
            "started": started.isoformat(timespec="seconds"),
            "seconds": round(time.perf_counter() - clock, 1),
            "notebook": source,
            "parameters": parameters,
            "changed": [key for key, value in job.changed.items() if value != job.defaults[key]],
            "seeds": records.seeds(parameters),
            "inputs": records.collect_inputs(draft),
            "versions": records.versions(),
            "platform": f"{platform.system()} {platform.machine()}",
        }
        document = Document(executed, job.source, record)
        record |= {"title": document.title, "summary": document.summary, "exports": document.exports}
        _drop_unshown(draft, record["exports"])
        record["documents"] = write_formats(document, job.formats, draft)
        written = json.dumps(record, indent=2, ensure_ascii=False, default=repr) + "\n"
        (draft / records.RECORD_FILE).write_text(written, encoding="utf-8")
        (draft / records.PAGE_FILE).write_text(page_html(document, json.loads(written)), encoding="utf-8")
        (draft / f"{name}.ipynb").write_text(nbformat.writes(executed) + "\n", encoding="utf-8")
    link_reports(job.folder.parent)
    return record


def _drop_unshown(draft: Path, exports: list[dict[str, Any]]) -> None:
    """Remove the exports of outputs that were cleared, which the next run would take for a user's files."""
    shown = {draft / file for export in exports for file in export["files"]}
    for path in set(draft.glob("*/*")) - shown:
        path.unlink()


def run_notebook(
    notebook: str | int | os.PathLike[str],
    parameters: Mapping[str, Any] | None = None,
    *,
    out: str | os.PathLike[str] = "reports",
    progress: bool = True,
    formats: str | Iterable[str] = (),
) -> Path:
    """Execute a notebook into a report.

    Parameters
    ----------
    notebook : str, int or path
        Its name, number or path.
    parameters : dict, optional
        Values for its parameters.
    out : path
        The folder that holds the reports.
    progress : bool
        Whether to show a progress bar.
    formats : str or list of str
        Any of "pdf", "docx" and "latex", to be written beside the page. The last two need pandoc.

    Returns
    -------
    pathlib.Path
        The report's folder.

    Raises
    ------
    InputError
        Before anything runs, if a parameter is unknown or mistyped.
    NotebookError
        If a cell fails. The previous report stays as it was.

    Examples
    --------
    >>> import nbformat
    >>> cell = nbformat.v4.new_markdown_cell("# Rocks")
    >>> nbformat.write(nbformat.v4.new_notebook(cells=[cell]), "rocks.ipynb")
    >>> report = dl.reports.run_notebook("rocks.ipynb", formats="pdf", progress=False)
    >>> (report / "chapter.pdf").exists()
    True
    """
    sources = find_notebooks(str(notebook))
    if len(sources) > 1:
        raise InputError(f"{notebook} holds {listed(path.name for path in sources)}. Name one of them.")
    (job,) = plan(sources, parameters or {}, Path(out).expanduser(), formats)
    publish(job, progress=progress)
    return job.folder
