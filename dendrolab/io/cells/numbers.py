"""Numbers as people type them: decimal commas, grouped thousands, and marks for a missing value."""

import re
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...arrays import Bools, Floats
from ..options import asking, guessed

Cells: TypeAlias = NDArray[Any]  # of str

_MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "none", "<na>", "?", ".", "-", "--", "–", "—", "\\n"}
_MISSING |= {"#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
_SPACERS = " '’\u00a0\u202f\u2009"


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACERS}]\d{{3}})+|\d+"
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+−]?\d+)?(?:\s?%)?")


_SPELLINGS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("−", "-", ",%" + _SPACERS), ",": str.maketrans("−,", "-.", ".%" + _SPACERS)}


class Numbers(NamedTuple):
    """The values of some cells. They are NaN where a cell is missing, and where it `is_text`."""

    values: Floats
    is_text: Bools
    decimal: str


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or holds a usual mark for a missing value."""
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(_SPELLINGS["."].fullmatch(cell) or _SPELLINGS[","].fullmatch(cell))


def is_text(cell: str) -> bool:
    """Whether the cell is neither a number nor missing."""
    return not (is_missing(cell) or is_number(cell))


def decimal_mark(cells: Cells, delimiter: str | None) -> str:
    """The mark that most cells demand. Where all could go either way (``1,234``), the delimiter decides."""
    votes, doubtful = {".": 0, ",": 0}, ""
    if delimiter != ";" and not any("," in "".join(column) for column in cells.T.tolist()):
        return "."
    for cell in cells.flat:
        if "," in cell or "." in cell:
            fitting = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
                if votes[fitting[0]] == 1000:
                    break
            elif fitting and "," not in doubtful:
                doubtful = cell
    pointed = (cell for cell in cells.flat if "." in cell)
    if delimiter is None and votes[","] and any(map(_SPELLINGS["."].fullmatch, pointed)):
        return "."  # a workbook's own numbers have points, so it is the cells with commas that are text
    if any(votes.values()) or not doubtful:
        return max(votes, key=votes.__getitem__)
    used, other = (",", ".") if "," in doubtful else (".", ",")
    if used == "." and delimiter != ";":
        return "."
    if used == "," and delimiter == ";":
        guessed(f"{doubtful!r} was read with a decimal comma, not as thousands.", "decimal", "decimal", ".")
        return ","
    raise asking(f"{doubtful!r} could be read two ways. Name the decimal mark:", "decimal", used, other)


def parse_numbers(cells: Cells, decimal: str) -> Numbers:
    """Read a block of cells. A percentage becomes a fraction."""
    values, text = np.empty(cells.shape), np.zeros(cells.shape, dtype=bool)
    for number, column in enumerate(cells.T):
        if (plain := _plain_numbers(column.tolist(), decimal)) is not None:
            values[:, number] = plain
        else:
            read = {cell: _value(cell, decimal) for cell in set(column)}
            values[:, number] = [read[cell] for cell in column]  # None becomes NaN
            text[:, number] = [read[cell] is None for cell in column]
    return Numbers(values, text, decimal)


def read_numbers(cells: Cells, decimal: str | None, delimiter: str | None) -> Numbers:
    """The numbers and their decimal mark. In a workbook, some columns may be text with decimal commas."""
    numbers = parse_numbers(cells, decimal or decimal_mark(cells, delimiter))
    for place in np.flatnonzero(numbers.is_text.any(axis=0) & (not decimal and not delimiter)):
        column = cells[:, [place]]
        if not (with_commas := parse_numbers(column, ",")).is_text.any() and "." not in "".join(column.flat):
            numbers.values[:, [place]], numbers.is_text[:, place] = with_commas.values, False
    return numbers


def _plain_numbers(column: list[str], decimal: str) -> Floats | None:
    """The quick way, for a column that needs no more than Python's own `float`."""
    joined = "\n".join(column)
    if "_" in joined or (decimal == "," and "." in joined):
        return None
    spelt = joined.replace(",", ".").split("\n") if decimal == "," and column else column
    try:
        return np.fromiter(map(float, spelt if all(spelt) else [cell or "nan" for cell in spelt]), np.float64)
    except ValueError:
        return None


def _value(cell: str, decimal: str) -> float | None:
    if is_missing(cell):
        return np.nan
    if not _SPELLINGS[decimal].fullmatch(cell):
        return None
    return float(cell.translate(_TO_PYTHON[decimal])) / (100 if cell.endswith("%") else 1)
