"""From a notebook to a report's folder, which is replaced whole or not at all."""

import json
import os
import platform
import time
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from ..errors import InputError, Option, check_integer, listed
from . import record as records
from .catalog import find_notebooks, read_notebook
from .document import Document
from .execution import execute
from .exports import FOLDER_VARIABLE, NUMBER_VARIABLE
from .folders import replacing_report
from .live_outputs import make_static
from .pages import GENERATOR_TAG, INDEX_FILE, link_reports, page_html
from .parameters import declared_parameters, refuse_unknown
from .printing import FILES, check_formats, check_templates, write_formats

StrPath = str | os.PathLike[str]
_INJECTED = "injected-parameters"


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
        if earlier := next(
            (job for name, job in jobs.items() if name.casefold() == source.stem.casefold()), None
        ):
            if earlier.source.samefile(source):
                continue
            raise InputError(f"{earlier.source} and {source} would share one report. Rename one of them.")
        notebook = read_notebook(source)
        # The values that an earlier run put in still hold, as in Jupyter. They go through the record again.
        kept = declared_parameters(notebook, source.name, _INJECTED)
        notebook.cells = [cell for cell in notebook.cells if _INJECTED not in cell.metadata.get("tags", ())]
        declared = declared_parameters(notebook, source.name)
        defaults = {name: parameter.default for name, parameter in declared.items()}
        changed = {name: parameter.default for name, parameter in kept.items()}
        changed |= {name: declared[name].convert(value) for name, value in given.items() if name in declared}
        folder = out / source.stem
        own_number = None if number is None else check_integer(number, "number", 1) + len(jobs)
        printing = _with_earlier_formats(folder, asked, forms)
        jobs[source.stem] = Job(source, notebook, defaults, changed, folder, *printing, own_number)
    known = dict.fromkeys(name for job in jobs.values() for name in job.defaults)
    refuse_unknown(given, known, next(iter(jobs)) if len(jobs) == 1 else "any of these notebooks")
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
        variables = {FOLDER_VARIABLE: str(draft), NUMBER_VARIABLE: str(job.number or "")}
        executed = execute(job.notebook, name, job.changed, variables, progress)
        make_static(executed)
        settings = {"number": job.number} | records.collect_settings(draft)
        record: dict[str, Any] = {
            "format": records.RECORD_FORMAT,
            "name": name,
            "started": started.isoformat(timespec="seconds"),
            "seconds": round(time.perf_counter() - clock, 1),
            "notebook": source,
            "parameters": parameters,
            "changed": [key for key, value in job.changed.items() if value != job.defaults.get(key)],
            "seeds": records.seeds(parameters),
            "inputs": records.collect_inputs(draft),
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
