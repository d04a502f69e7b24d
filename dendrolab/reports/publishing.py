"""From a notebook to a report's folder, which is replaced whole or not at all."""

import json
import os
import platform
import re
import shutil
import stat
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from ..errors import InputError, Option, check_integer, listed
from ..io.atomic import OWNER, is_in_use, owner_mark, replace
from . import record as records
from .catalog import find_notebooks, read_notebook
from .document import Document
from .execution import INJECTED, execute
from .exports import FOLDER_VARIABLE, NUMBER_VARIABLE
from .pages import GENERATOR_TAG, INDEX_FILE, link_reports, page_html
from .parameters import declared_parameters, refuse_unknown
from .printing import FILES, StrPath, check_formats, check_templates, write_formats

_SEED = re.compile("(^|_)seeds?(_|$)")
_ANOTHER_FOLDER = ("another folder with ", Option("out"), ".")
# The name tells which process on which computer owns the folder. Released versions named no owner.
_LEFTOVER = re.compile(rf"\.(?P<role>draft|previous)-(?:{OWNER})?[0-9a-f]{{6,12}}")


class Job(NamedTuple):
    """A notebook that is ready to run: read, with its parameters checked."""

    source: Path
    notebook: nbformat.NotebookNode
    defaults: dict[str, Any]
    changed: dict[str, Any]
    folder: Path
    formats: tuple[str, ...]
    templates: dict[str, Path]
    number: int | None


def plan(
    sources: Sequence[Path],
    given: Mapping[str, Any],
    out: Path,
    formats: str | Iterable[str] = (),
    templates: Iterable[StrPath] = (),
    number: int | None = None,
) -> list[Job]:
    """Check all that can be checked before anything runs. A value goes to each notebook that declares it."""
    jobs: dict[str, Job] = {}
    forms = check_templates(templates)
    asked = check_formats([*check_formats(formats), *forms])
    for source in sources:
        if earlier := jobs.get(source.stem.casefold()):
            if earlier.source.samefile(source):
                continue
            raise InputError(f"{earlier.source} and {source} would share one report. Rename one of them.")
        notebook = read_notebook(source)
        # The values that an earlier run put in still hold, as in Jupyter. They go through the record again.
        kept = declared_parameters(notebook, source.name, INJECTED)
        notebook.cells = [cell for cell in notebook.cells if INJECTED not in cell.metadata.get("tags", ())]
        declared = declared_parameters(notebook, source.name)
        defaults = {name: parameter.default for name, parameter in declared.items()}
        changed = {name: parameter.default for name, parameter in kept.items()}
        changed |= {name: declared[name].convert(value) for name, value in given.items() if name in declared}
        folder = out / source.stem
        own_number = None if number is None else check_integer(number, "number", 1) + len(jobs)
        printing = _with_earlier_formats(folder, asked, forms)
        jobs[source.stem.casefold()] = Job(source, notebook, defaults, changed, folder, *printing, own_number)
    known = dict.fromkeys(name for job in jobs.values() for name in job.defaults)
    refuse_unknown(given, known, sources[0].stem if len(jobs) == 1 else "any of these notebooks")
    _refuse_to_overwrite(out, [job.folder for job in jobs.values()])
    return list(jobs.values())


def _with_earlier_formats(
    folder: Path, asked: tuple[str, ...], templates: dict[str, Path]
) -> tuple[tuple[str, ...], dict[str, Path]]:
    """A thesis may read any format that the report has, so each is remade, with the template that it had."""
    record = records.read_record(folder) or {}
    had = [name for name, file in FILES.items() if file in record.get("documents", ()) and name not in asked]
    had = [name for name in had if (folder / FILES[name]).exists()]
    earlier = check_templates(path for name, path in record.get("templates", {}).items() if name in had)
    return check_formats([*asked, *had]), earlier | templates


def _refuse_to_overwrite(out: Path, folders: list[Path]) -> None:
    index = out / INDEX_FILE
    others = [folder for folder in folders if folder.exists() and not records.read_record(folder)]
    in_the_way = [folder for folder in others if folder.is_file() or any(folder.iterdir())]
    if index.exists() and not (index.is_file() and GENERATOR_TAG.encode() in index.read_bytes()):
        in_the_way.append(index)
    if in_the_way:
        said = f"{in_the_way[0]} is not part of a dendrolab report, and would be replaced."
        raise InputError(said, " Move it, or choose ", _ANOTHER_FOLDER)


def publish(job: Job, *, progress: bool = True) -> dict[str, Any]:
    """Execute a job, put its report in place and refresh the index. Returns the record."""
    name, started, clock = job.source.stem, datetime.now(UTC), time.perf_counter()
    source, parameters = records.fingerprint(job.source), job.defaults | job.changed
    with replacing_report(job.folder) as draft:
        records.note(draft, number=job.number)
        for path in records.named_files(parameters):
            records.note(draft, input=records.fingerprint(path))
        variables = {FOLDER_VARIABLE: str(draft), NUMBER_VARIABLE: str(job.number or "")}
        executed = execute(job.notebook, name, job.changed, variables, progress)
        settings = records.collect_notes(draft)
        record: dict[str, Any] = {
            "format": records.RECORD_FORMAT,
            "name": name,
            "started": started.isoformat(timespec="seconds"),
            "seconds": round(time.perf_counter() - clock, 1),
            "notebook": source,
            "parameters": parameters,
            "changed": [key for key, value in job.changed.items() if value != job.defaults.get(key)],
            "seeds": {key: value for key, value in parameters.items() if _SEED.search(key)},
            "inputs": settings.pop("inputs"),
            "versions": records.versions(),
            "libraries": settings.pop("libraries", []),
            "number": settings["number"],
            "templates": {name: str(path) for name, path in job.templates.items()},
            "platform": f"{platform.system()} {platform.machine()}",
        }
        executed.metadata["dendrolab"] = settings
        document = Document(executed, job.source, record)
        record |= {"title": document.title, "summary": document.summary, "exports": document.exports}
        _drop_unshown(draft, record["exports"])
        record["documents"] = write_formats(document, job.formats, draft, job.templates)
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
    template: StrPath | Iterable[StrPath] = (),
    number: int | None = None,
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
        Any of "pdf", "docx" and "latex", to be written beside the page. The last two need pandoc. Those
        that the report has already are remade too.
    template : path or list of paths
        A typst file that gives the PDF its form, and a .docx that gives Word's. Each asks for its format.
    number : int, optional
        The chapter's number, in place of that of its `Chapter`.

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
    templates = [template] if isinstance(template, str | os.PathLike) else template
    (job,) = plan(sources, parameters or {}, Path(out).expanduser(), formats, templates, number)
    publish(job, progress=progress)
    return job.folder


@contextmanager
def replacing_report(folder: Path) -> Iterator[Path]:
    """Yield an empty folder, which takes the place of `folder` only if the block finishes."""
    folder = folder.resolve()
    owner = owner_mark()
    draft, previous = (folder.with_name(f".{role}-{owner}") for role in ("draft", "previous"))
    try:
        _clear_leftovers(folder.parent)
        draft.mkdir(parents=True)
        yield draft
        _keep_added_files(folder, draft)
        if folder.exists():
            replace(folder, previous)
        replace(draft, folder)
    except InputError as error:  # the draft is gone by the time that its name is read
        if draft.name in str(error):
            raise type(error)(str(error).replace(draft.name, folder.name)) from None
        raise
    except OSError as error:
        is_held = isinstance(error, PermissionError) and os.path.exists(draft)
        remedy = "Close whatever has one of its files open, or choose" if is_held else "Choose"
        said = f"Cannot write the report {folder}: {error.strerror or error}."
        raise InputError(f"{said} {remedy} ", _ANOTHER_FOLDER) from None
    finally:
        if os.path.exists(previous) and not folder.exists():  # stopped between the two renames
            replace(previous, folder)
        for leftover in (draft, previous):
            _remove(leftover)


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if os.path.isdir(folder):  # Windows deletes no read-only file
        for path in folder.rglob("*"):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IRWXU)
        shutil.rmtree(folder, ignore_errors=True)


def _clear_leftovers(out: Path) -> None:
    """Remove the drafts of dead runs, and put back a report that one of them had moved aside."""
    for leftover in sorted(out.glob(".*-*")):
        name = _LEFTOVER.fullmatch(leftover.name)
        with suppress(FileNotFoundError):  # another run is clearing up too
            if not name or leftover.is_symlink() or (name["host"] and is_in_use(leftover, name)):
                continue
            record = records.read_record(leftover) if name["role"] == "previous" else None
            if record and not (home := out / Path(record["name"]).name).exists():
                replace(leftover, home)
            _remove(leftover)


def _keep_added_files(folder: Path, draft: Path) -> None:
    """Carry over whatever a user has put in the old report, such as a layout saved from its notebook."""
    record = records.read_record(folder) or {}
    exported = [file for export in record.get("exports", []) for file in export["files"]]
    ours = {folder / file for file in exported + record.get("documents", [])}
    for path in folder.rglob("*"):
        kept = draft / path.relative_to(folder)
        if (path.is_symlink() or path.is_file()) and path not in ours and not kept.exists():
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, kept, follow_symlinks=False)
