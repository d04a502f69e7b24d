"""Setting chapters on paper: as PDF by typst, alone or bound together, and as Word and LaTeX by pandoc."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...errors import Advice, InputError, Option, check_choice, warn
from ...io.atomic import replacing
from ..catalog import read_notebook
from ..document import Document
from ..record import RECORD_FILE, read_record, reports_in
from .latex import write_latex
from .pandoc import find_pandoc
from .pdf import typeset, typst_paper, write_pdf
from .word import word_paper, write_word

FILES = {"pdf": "chapter.pdf", "docx": "chapter.docx", "latex": "chapter.tex"}

_WRITERS = {"pdf": write_pdf, "docx": write_word, "latex": write_latex}
_OTHER_NAMES = {"tex": "latex", "word": "docx"}
StrPath = str | os.PathLike[str]


def check_formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    """The printed formats asked for, each once, if all can be written here. The page is always written."""
    given = [formats] if isinstance(formats, str) else formats
    names = [name.strip().lower() for item in given for name in str(item).split(",") if name.strip()]
    chosen = [check_choice(_OTHER_NAMES.get(name, name), ["html", *_WRITERS], "format") for name in names]
    if {"docx", "latex"} & set(chosen):
        find_pandoc()
    return tuple(name for name in _WRITERS if name in chosen)


def check_templates(paths: Iterable[StrPath]) -> dict[str, Path]:
    """Templates by the format that each is for. One that cannot be used is refused now, not after the run."""
    templates: dict[str, Path] = {}
    for path in (Path(path).expanduser().absolute() for path in paths):
        name = {".typ": "pdf", ".docx": "docx", ".dotx": "docx"}.get(path.suffix.lower())
        if name is None or name in templates:
            raise InputError(f"{path} is no template. Give one .typ for the PDF, one .docx for Word.")
        if not path.is_file():
            raise InputError(f"There is no template {path}. Give its path with ", Option("template"), ".")
        (typst_paper if name == "pdf" else word_paper)(path)
        templates[name] = path
    return templates


def write_formats(
    document: Document, formats: Iterable[str], folder: Path, templates: Mapping[str, Path] | None = None
) -> list[str]:
    """Write the chapter into its report's folder, and return the files, relative to it."""
    before = set(folder.rglob("*"))
    for name in formats:
        _WRITERS[name](document, folder / FILES[name], (templates or {}).get(name))
    written = set(folder.rglob("*")) - before
    return sorted(path.relative_to(folder).as_posix() for path in written if path.is_file())


def bind(
    reports: StrPath | Iterable[StrPath],
    path: StrPath,
    *,
    title: str = "Chapters",
    template: StrPath | None = None,
) -> Path:
    """Set reports as the chapters of one PDF, with contents, lists of figures and tables, and references.

    No notebook is run again, and the reports need not have been written as PDF.

    Parameters
    ----------
    reports : path or list of paths
        Folders of reports, in the order wanted. One that holds reports stands for them all, by name.
    path : path
        The PDF to write.
    title : str
        What the first page says.
    template : path, optional
        A typst file that gives the book its form.

    Returns
    -------
    pathlib.Path
        The PDF.

    Examples
    --------
    >>> import nbformat
    >>> cell = nbformat.v4.new_markdown_cell("# Rocks")
    >>> nbformat.write(nbformat.v4.new_notebook(cells=[cell]), "rocks.ipynb")
    >>> report = dl.reports.run_notebook("rocks.ipynb", progress=False)
    >>> dl.reports.bind([report], "thesis.pdf", title="Rock types").name
    'thesis.pdf'
    """
    if Path(path).suffix.lower() != ".pdf":
        raise InputError(f"Chapters are bound as PDF, so end the name {os.fspath(path)!r} in .pdf.")
    given = [reports] if isinstance(reports, str | os.PathLike) else list(reports)
    folders = dict.fromkeys(folder.resolve() for place in given for folder in _reports_at(Path(place)))
    if not folders:
        raise InputError("There is no report to bind. Name a folder of reports.")
    if template and Path(template).suffix.lower() != ".typ":
        raise InputError(f"The template of a PDF is a typst file, ending in .typ, not {template}.")
    # A first report such as 00_start_here comes before chapter 1.
    chapters, number = [], -1 if re.match(r"0+[_ -]", next(iter(folders)).name) else 0
    for folder in folders:
        chapters.append((read_document(folder, number + 1), folder))
        if (own := chapters[-1][0].number or 0) <= number:
            said = f"{folder.name} is chapter {own}, but follows chapter {number}."
            warn(said, code="chapter_order", remedy="Name the reports in order, or give each a number.")
        number = own
    _tell_apart([document for document, _ in chapters])
    content = typeset(chapters, title or " ", check_templates([template] if template else []).get("pdf"))
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    return Path(path)


def _reports_at(place: Path) -> list[Path]:
    place = place.expanduser()
    folder = place.parent if place.is_file() else place  # a report's page or PDF stands for the report
    if read_record(folder):
        return [folder]
    found = list(reports_in(folder)) if place.is_dir() or place.name == "index.html" else []
    if not found:
        said = f"{place} is no report, and holds none: no folder there has a {RECORD_FILE}."
        raise InputError(said, " Make one with ", Advice("reports.run_notebook", "dendrolab run"), ".")
    return found


def read_document(folder: Path, number: int | None = None) -> Document:
    """The chapter of a finished report, with this number unless it has its own."""
    record = read_record(folder) or {}
    source = folder / f"{record['name']}.ipynb"
    document = Document(read_notebook(source), source, record, number)
    needed = [file for export in document.exports if export["kind"] == "figure" for file in export["files"]]
    if lost := [file for file in needed if not file.endswith(".png") and not (folder / file).is_file()]:
        raise InputError(f"The report {folder} has lost {lost[0]}. Run its notebook again.")
    return document


def _tell_apart(documents: list[Document]) -> None:
    """Give two runs of one notebook their own labels, and warn where one key stands for two works."""
    names: set[str] = set()
    entries: dict[str, str] = {}
    for document in documents:
        while document.name in names:
            document.name += "+"
        names.add(document.name)
        for key, entry in document.entries.items():
            if entries.setdefault(key, entry).split() != entry.split():
                said = f"The chapters have different BibTeX entries for {key!r}. The last is printed for all."
                warn(said, code="different_entries", remedy="Run them all with one bibliography.")
