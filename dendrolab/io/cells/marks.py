"""Marks that stand for a number or for none: ticks of presence, detection limits and missing-value codes."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ...arrays import Bools, Floats
from ...errors import InputError, InputWarning, Option, Part, counted, either, listed, warn
from ...table_checks.gap_codes import doubt_codes, sure_codes
from .. import account
from ..options import BELOW_DETECTION
from .numbers import Cells, Numbers, is_missing, is_number, parse_numbers

_PRESENT = {"1", "1.0", "1,0", "x", "×", "✗", "✓", "✔", "√", "+", "*", "●", "•", "present", "p"}
_PRESENT |= {"true", "t", "wahr", "vrai", "verdadero", "yes", "y", "ja", "oui", "sí"}
_ABSENT = {"0", "0.0", "0,0", "-", "–", "−", ".", "absent", "a"}
_ABSENT |= {"false", "f", "falsch", "faux", "falso", "no", "n", "nein", "non"}
_BOUND = re.compile(r"([<>≤≥]=?)\s*(.+?)\*?")
_UNDETECTED = re.compile(
    r"(<\s*(lo[dqr]|m?dl|rl|l?ld|d\.l\.)|b\.?d\.?l?\.?|bl[dq]|n\.?d\.?|lo[dq]|tr\.?|trace|not detected"
    r"|below detection( limit)?)( ?\(.*\))?",
    re.IGNORECASE,
)


def as_presence(body: Cells, is_key: Callable[[int], bool] = lambda _: False) -> tuple[Cells, Bools] | None:
    """The cells with "1" and "0" for their marks, and which columns those are, if they are most.

    No other column may hold numbers, but for the first and those at a place that `is_key`.
    """
    is_marked = np.array([_are_marks(column) for column in body[:200].T])
    if is_marked.sum() < 2 or 2 * is_marked.sum() < len(is_marked):
        return None
    is_marked[is_marked] = [_are_marks(column) for column in body.T[is_marked]]
    cells = set(body[:, is_marked].flat)
    marks = {cell.lower() for cell in cells}
    others = np.flatnonzero(~is_marked)[1:].tolist()
    has_numbers = any(any(map(is_number, body[:20, place])) and not is_key(place) for place in others)
    present, absent = marks & _PRESENT, marks & _ABSENT
    if present in ({"✓", "✗"}, {"✔", "✗"}):
        present, absent = present - {"✗"}, absent | {"✗"}
    if not present or ("a" in marks and "p" not in marks) or has_numbers:
        return None
    if len({mark[0] for mark in present}) > 1:
        return None  # categories, such as X and Y
    are_ones = all(map(is_number, present))
    if are_ones and (any(map(is_number, absent)) or not marks & {"", "-", "–"}):
        return None  # numbers already
    digits = {
        cell: "1" if cell.lower() in present else "0" if cell.lower() in absent else "" for cell in cells
    }
    if "." in digits and len(absent) > 1:
        digits["."] = ""  # beside another mark of absence, a dot is a gap
    digits[""] = "" if absent else "0"
    converted = body.copy()
    converted[:, is_marked] = np.frompyfunc(digits.get, 1, 1)(body[:, is_marked])
    meaning = f"{listed(sorted(cell for cell in cells if digits[cell] == '1'))} as present"
    account.note(
        values=f"{meaning}, and {listed(sorted(cell for cell in cells if digits[cell] == '0'))} as absent"
    )
    if are_ones and not absent:
        warn("It holds only ones and empty cells, so the empty ones were read as absent.", code="empty_cells")
    return converted, is_marked


def _are_marks(column: Cells) -> bool:
    return all(
        cell.lower() in _PRESENT or cell.lower() in _ABSENT or is_missing(cell) for cell in set(column)
    )


def is_censored(cell: str) -> bool:
    """Whether the cell gives a limit in place of a reading, as ``<0.1`` and ``bdl`` do."""
    bound = _BOUND.fullmatch(cell)
    return bool((bound and is_number(bound[2])) or _UNDETECTED.fullmatch(cell))


def find_censored(cells: Cells, numbers: Numbers) -> Bools:
    """The censored cells, in columns that also hold numbers or are below a limit throughout."""
    is_measured = ~np.isnan(numbers.values).all(axis=0)
    is_measured |= np.array([all(cell.startswith("<") for cell in column) for column in cells.T], dtype=bool)
    found = numbers.is_text & is_measured
    found[found] = [is_censored(cell) for cell in cells[found]]
    return found


def censored_values(cells: Cells, decimal: str, rule: str | None, where: str) -> Floats:
    """What stands in for these censored cells. A reading above the range takes its limit."""
    if rule is None:
        rules = either(Option("below_detection", each) for each in BELOW_DETECTION)
        raise InputError(
            f"There are values beyond a detection limit, such as {cells[0][:40]!r}, at {where}. Pass ",
            rules,
            ".",
        )
    bounds = [_BOUND.fullmatch(cell) for cell in cells]
    spelt = np.array([[bound[2] if bound else ""] for bound in bounds], dtype=object)
    limits = parse_numbers(spelt, decimal).values[:, 0]
    if rule in ("half", "limit") and np.isnan(limits).any():
        others = either([Option("below_detection", "zero"), Option("below_detection", "missing")])
        raise InputError(
            f"{cells[np.isnan(limits)][0]!r} does not give its limit. Write it in, or pass ", others, "."
        )
    is_above = np.array([cell[0] in ">≥" for cell in cells]) & (rule != "missing")
    taken = {"half": "half the limit", "zero": "0", "limit": "the limit", "missing": "missing"}[rule]
    said = f"{counted(int((~is_above).sum()), 'value')} below detection taken as {taken}"
    if is_above.any():
        said += f", and {is_above.sum():,} above the range as the limit"
    account.note(detection=said)
    below: dict[str, Any] = {"half": limits / 2, "zero": 0.0, "limit": limits, "missing": np.nan}
    return np.where(is_above, limits, below[rule])


def find_codes(
    values: Floats, columns: list[str], codes: tuple[float, ...] | None, *, are_stated: bool = False
) -> tuple[Bools, InputWarning | None]:
    """The cells that hold a code for a missing value, and what to say of those that were not asked for."""
    if codes is not None:
        return np.isin(values, codes), None
    found = sure_codes(values)
    doubt_codes(values, columns, not are_stated, of_file=True)
    if not found.any():
        return found, None
    spelt = ", ".join(f"{code:.8g}" for code in np.unique(values[found]))
    remedy: Part = ["If it is a reading, pass ", Option("missing_codes", "none"), "."]
    return found, InputWarning(f"{spelt} was read as a missing value.", code="missing_code", remedy=remedy)
