"""Numbers such as -999, which stand for a missing value."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputWarning, Option, Part, listed, warn

_NINES = [whole + part for whole in (99, 999, 9999, 99999, 999999) for part in (0, 0.9, 0.99)]
_SURE_CODES = (*(-round(code, 2) for code in _NINES), -999.25, -9999.25, -32768, -32767)
_DOUBTFUL_CODES = (*(round(code, 2) for code in _NINES), 999.25, -1, -9, -9.99, 32767, 65535)
_DOUBTFUL_CODES += (-77, -88, -98, -777, -888, -998, -7777, -8888, -9998)
_NO_CODES = Option("missing_codes", "none")
_LAS_NULL = -999.25  # too odd a number to be a reading, whatever the others are
_FILL_VALUE = 1e20  # from here up, as netCDF and GIS programs write them


def sure_codes(values: Floats) -> Bools:
    """The cells that can hardly be readings."""
    extremes = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    has_fill = (np.abs(extremes) >= _FILL_VALUE).any()
    fill_values = np.unique(values[np.isfinite(values) & (np.abs(values) >= _FILL_VALUE)]) if has_fill else ()
    return _outlying(values, (*_SURE_CODES, *(fill_values if len(fill_values) <= 2 else ())))


def doubt_codes(values: Floats, columns: Sequence[str], is_free: Bools | bool, sure: Bools | None) -> None:
    """Warn of numbers that may be codes, in the columns that are free to be doubted.

    In memory the `sure` ones count as numbers too; a file has none left.
    """
    doubtful = _outlying(values, _DOUBTFUL_CODES) & is_free
    if doubtful.any():  # Counts are often as skewed as this, but then other columns reach as high.
        doubtful &= (values < 0) | (values >= np.fmax.reduce(values[~doubtful], initial=0))
    for marked in filter(np.any, [doubtful] if sure is None else [sure, doubtful]):
        code, names = f"{values[marked][0]:.8g}", listed(np.array(columns, dtype=object)[marked.any(axis=0)])
        option: Part = ["pass ", Option("missing_codes", code), "; ", _NO_CODES, " confirms it."]
        remedy = option if sure is None else f"use table.replace({code}, np.nan)."
        finding = f"{code} lies far from the other values of {names}, and was read as a number."
        warn(finding, code="missing_code", remedy=["If it marks a missing value, ", remedy])


def find_codes(values: Floats, columns: Sequence[str], *, is_free: bool) -> tuple[Bools, InputWarning | None]:
    """The cells of a file that count as missing unasked, and what to say of them."""
    doubt_codes(values, columns, is_free, None)
    if not (found := sure_codes(values)).any():
        return found, None
    spelt = ", ".join(f"{code:.8g}" for code in np.unique(values[found]))
    remedy: Part = ["If it is a reading, pass ", _NO_CODES, "."]
    return found, InputWarning(f"{spelt} was read as a missing value.", code="missing_code", remedy=remedy)


@np.errstate(over="ignore")
def _outlying(values: Floats, codes: tuple[float, ...]) -> Bools:
    """The cells that hold one of the codes where their column's other values come nowhere near it."""
    is_code, lows, highs = np.zeros(values.shape, dtype=bool), np.fmin.reduce(values), np.fmax.reduce(values)
    for place in np.flatnonzero(np.isin(lows, codes) | np.isin(highs, codes) | (lows <= -99)):
        column = values[:, place]
        if not (is_listed := np.isin(column, codes)).any():
            continue
        others = np.where(np.isin(column, (*_SURE_CODES, *codes)), np.nan, column)
        low, high = np.fmin.reduce(others, initial=0), np.fmax.reduce(others, initial=0)
        is_below = (column < 9 * low) | ((column < 2 * low) & (column < -900))
        is_code[:, place] = is_listed & (is_below | (column > 5 * high) | (column == _LAS_NULL))
        is_code[:, place] &= (np.abs(column) < _FILL_VALUE) | (np.abs(column) > 1e9 * max(high, -low, 1))
        is_code[:, place] &= (column != -9) | (low == 0)
        is_code[:, place] &= (column != -1) | ((column == -1).sum() > 1 and np.fmin.reduce(others) > 1)
    return is_code
