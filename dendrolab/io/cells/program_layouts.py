"""Matrices in a layout that is one program's own. Each reader gives a row of cells for each line."""

import re
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .grid import Grid, Layout
from .numbers import is_text

Rows: TypeAlias = list[list[str]]  # one for each line of the file, empty where it was merged into another

STAIRCASE = Layout("staircase", is_framed=True)

_WEKA_HEADER = re.compile(r"<-- classified as")
_WEKA_ROW = re.compile(r"([\d. ]++)\| *+[a-z]++ = (.+)")
_MEGA_NAME = re.compile(r"\[ *+\d++\] *+#(.+)")
_MEGA_ROW = re.compile(r"\[ *+\d++\]([^#]*+)")
_EMBOSS_ROW = re.compile(r"\t(.*)\t\t(\S++) \d++")


def split_own_layout(text: str) -> tuple[Rows, Layout] | None:
    """The cells and the name of the program; None if the text is from none of these."""
    for program, (mark, split) in _PROGRAMS.items():
        if re.search(mark, text[:100_000]) and (rows := split([line.rstrip() for line in text.split("\n")])):
            return rows, Layout(program)
    return None


def own_table(sheet: Grid) -> Grid | None:
    """The table, if the sheet has one of the layouts that show only once it is split into cells."""
    return _unfolded_staircase(sheet) or _spss(sheet)


def _spss(sheet: Grid) -> Grid | None:
    """SPSS may put a summary of the cases above its title, and puts the measure's name below it."""
    if "Proximity Matrix" not in (firsts := sheet.cells[:100, 0].tolist()):
        return None
    title = firsts.index("Proximity Matrix")
    counts = sheet.cells[title:].astype(bool).sum(axis=1)
    return sheet.below(title + int(np.argmax(counts >= max(counts.max() - 1, 3))))


def _unfolded_staircase(grid: Grid) -> Grid | None:
    """A triangle whose labels stand on its diagonal, as a lower or upper triangle with a header."""
    if len(grid.cells) > grid.cells.shape[1] + 3:
        return None
    cells = grid.cells[:, grid.cells[-40:].astype(bool).any(axis=0) | grid.cells[0].astype(bool)]
    size = cells.shape[1]
    n_titles = len(cells) - size
    if size < 3 or not 0 <= n_titles <= 3 or not all(map(is_text, labels := np.diagonal(cells[n_titles:]))):
        return None
    body = np.where(np.eye(size, dtype=bool), "", cells[n_titles:])
    is_filled = body.astype(bool)
    is_triangle = not (np.triu(is_filled).any() and np.tril(is_filled).any())
    if not is_triangle or is_filled.sum() < size or any(map(is_text, body[is_filled])):
        return None
    framed = np.block([[np.array([[""]], dtype=object), labels], [labels[:, None], body]])
    lines = np.append(grid.lines[n_titles] - 1, grid.lines[n_titles:])
    titles = grid.rows(slice(n_titles)).texts()
    return Grid(framed, lines, grid.delimiter, np.arange(size + 1), titles, STAIRCASE)


def _clustal(lines: list[str]) -> Rows:
    """Its rows are numbered, and it has no header."""
    return [[] if line.startswith("#") else line.split()[1:] for line in lines]


def _weka(lines: list[str]) -> Rows:
    """A report may hold a matrix for the training data first. The last is that of the test."""
    header = max(number for number, line in enumerate(lines) if _WEKA_HEADER.search(line))
    found = _matches(_WEKA_ROW, [""] * header + lines[header:])
    rows = {number: [row[2], *row[1].split()] for number, row in found.items()}
    return _under_header("true\\predicted", rows)


def _mega(lines: list[str]) -> Rows:
    """Numbered names, and then a triangle. Standard errors stand in brackets."""
    names = [found[1].strip() for found in _matches(_MEGA_NAME, lines).values()]
    found = _matches(_MEGA_ROW, lines)
    if len(found) != len(names):
        return []
    is_upper = any(re.search(r"(?i)DataFormat *= *UpperRight", line) for line in lines)
    rows = {}
    for place, (number, row) in enumerate(found.items()):
        values = re.sub(r"\[[^\[\]]*+\]", " ", row[1]).split()
        rows[number] = [names[place], *[""] * (place + 1 if is_upper else 0), *values]
    return _under_header("distance", rows)


def _emboss(lines: list[str]) -> Rows:
    """An upper triangle, with each name and its number on the right."""
    found = _matches(_EMBOSS_ROW, lines)
    return _under_header("distance", {number: [row[2], *row[1].split("\t")] for number, row in found.items()})


def _matches(pattern: re.Pattern[str], lines: list[str]) -> dict[int, re.Match[str]]:
    return {number: found for number, line in enumerate(lines) if (found := pattern.fullmatch(line))}


def _under_header(corner: str, rows: dict[int, list[str]]) -> Rows:
    """Repeat the rows' names on the line above the first of them."""
    if not rows:
        return []
    return on_their_lines({min(rows) - 1: [corner, *(row[0] for row in rows.values())]} | rows)


def on_their_lines(rows: dict[int, list[str]]) -> Rows:
    """Rows by their number from 0, with empty ones between."""
    return [rows.get(number, []) for number in range(max(rows) + 1)]


_PROGRAMS: dict[str, tuple[str, Callable[[list[str]], Rows]]] = {
    "Clustal": (r"(?m)^# +Percent Identity +Matrix", _clustal),
    "Weka": (_WEKA_HEADER.pattern, _weka),
    "MEGA": (r"(?i)\A\s*+#mega\s", _mega),
    "EMBOSS": (r"\ADistance Matrix\n-+\n", _emboss),
}
