"""Marks that stand for a number or for none: ticks of presence, detection limits and missing-value codes."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ...arrays import Bools, Floats
from ...errors import counted, listed, warn
from ..options import BELOW_DETECTION, asking
from . import account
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


def as_presence(body: Cells, is_key: Callable[[int], Any] = lambda _: False) -> tuple[Cells, Bools] | None:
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
    meanings = dict.fromkeys(present, "1") | dict.fromkeys(absent, "0")
    digits = {cell: meanings.get(cell.lower(), "") for cell in cells}
    if "." in digits and len(absent) > 1:
        digits["."] = ""  # beside another mark of absence, a dot is a gap
    digits[""] = "" if absent else "0"
    converted = body.copy()
    converted[:, is_marked] = np.frompyfunc(digits.get, 1, 1)(body[:, is_marked])
    ones, zeros = (listed(sorted(cell for cell in cells if digits[cell] == digit)) for digit in "10")
    account.note(values=f"{ones} as present, and {zeros} as absent")
    if are_ones and not absent:
        warn("It holds only ones and empty cells, so the empty ones were read as absent.", code="empty_cells")
    return converted, is_marked


def _are_marks(column: Cells) -> bool:
    return all(map(is_missing, {cell.lower() for cell in set(column)} - _PRESENT - _ABSENT))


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
        fault = f"There are values beyond a detection limit, such as {cells[0][:40]!r}, at {where}."
        raise asking(f"{fault} Pass", "below_detection", *BELOW_DETECTION)
    bounds = [_BOUND.fullmatch(cell) for cell in cells]
    spelt = np.array([[bound[2] if bound else ""] for bound in bounds], dtype=object)
    limits = parse_numbers(spelt, decimal).values[:, 0]
    if rule in ("half", "limit") and np.isnan(limits).any():
        fault = f"{cells[np.isnan(limits)][0]!r} does not give its limit."
        raise asking(f"{fault} Write it in, or pass", "below_detection", "zero", "missing")
    is_above = np.array([cell[0] in ">≥" for cell in cells]) & (rule != "missing")
    taken = {"half": "half the limit", "zero": "0", "limit": "the limit", "missing": "missing"}[rule]
    said = f"{counted(int((~is_above).sum()), 'value')} below detection taken as {taken}"
    if is_above.any():
        said += f", and {is_above.sum():,} above the range as the limit"
    account.note(detection=said)
    below: dict[str, Any] = {"half": limits / 2, "zero": 0.0, "limit": limits, "missing": np.nan}
    return np.where(is_above, limits, below[rule])
