"""Setting a chapter on paper: as PDF by typst, and as Word and LaTeX by pandoc."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...errors import InputError, Option, check_choice
from ..document import Document
from .latex import write_latex
from .pandoc import find_pandoc
from .pdf import typst_paper, write_pdf
from .word import word_paper, write_word

FILES = {"pdf": "chapter.pdf", "docx": "chapter.docx", "latex": "chapter.tex"}

_WRITERS = {"pdf": write_pdf, "docx": write_word, "latex": write_latex}
_OTHER_NAMES = {"tex": "latex", "word": "docx"}


def check_formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    """The printed formats asked for, each once, if all can be written here. The page is always written."""
    given = [formats] if isinstance(formats, str) else formats
    names = [name.strip().lower() for item in given for name in str(item).split(",") if name.strip()]
    chosen = [check_choice(_OTHER_NAMES.get(name, name), ["html", *_WRITERS], "format") for name in names]
    if {"docx", "latex"} & set(chosen):
        find_pandoc()
    return tuple(name for name in _WRITERS if name in chosen)


def check_templates(paths: Iterable[str | os.PathLike[str]]) -> dict[str, Path]:
    """Templates by the format that each is for. One that cannot be used is refused now, not after the run."""
    templates: dict[str, Path] = {}
    for path in (Path(path).expanduser().absolute() for path in paths):
        name = {".typ": "pdf", ".docx": "docx", ".dotx": "docx"}.get(path.suffix.lower())
        if name is None or name in templates:
            raise InputError(
                f"Cannot use {path} as a template. Give one .typ for the PDF, one .docx for Word."
            )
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
