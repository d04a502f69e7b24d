"""Rows and columns that sum up the others, such as a total or a mean, and so are no objects or variables."""

import re
import warnings
from collections.abc import Callable, Collection, Sequence
from itertools import filterfalse
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats
from ..errors import Option, Part, listed, warn

_TOTAL = r"(grand |sub-?|row |col(umn)? ?)?(totals?|sums?)|all|overall|σ"
_TOTAL += r"|summe|gesamt\w*|somme|totale|suma|合计|合計"
_MEAN = r"(overall |grand )?(means?|averages?|avg)|all|overall|mittelwert|moyenne|m[eé]dia|promedio|平均值?"
_SPREAD = r"sd|s\.d|σ|std?\.? ?(dev\w*)?|standard deviation"
_ERROR = r"s\.?e\.?m?|(std?\.?|standard) ?err(or)?"
_STATISTICS: dict[str, Callable[[Floats], list[Floats]]] = {
    rf"{_TOTAL}|.+ (total|sum)|(total|sum)\b.+": lambda rows: [np.nansum(rows, axis=0)],
    rf"{_MEAN}|.+ (mean|average|avg)|(mean|average)\b.+": lambda rows: [np.nanmean(rows, axis=0)],
    _SPREAD: lambda rows: [np.nanstd(rows, axis=0, ddof=ddof) for ddof in (0, 1)],
    "var|variance": lambda rows: [np.nanvar(rows, axis=0, ddof=ddof) for ddof in (0, 1)],
    "geo-?mean|geom(etric|\\.) mean": lambda rows: [np.exp(np.nanmean(np.log(rows), axis=0))],
    _ERROR: lambda rows: [np.nanstd(rows, axis=0, ddof=1) / len(rows) ** 0.5],
    "range": lambda rows: [np.nanmax(rows, axis=0) - np.nanmin(rows, axis=0)],
    "median": lambda rows: [np.nanmedian(rows, axis=0)],
    "min|minimum": lambda rows: [np.nanmin(rows, axis=0)],
    "max|maximum": lambda rows: [np.nanmax(rows, axis=0)],
    "n|count": lambda rows: [(~np.isnan(rows)).sum(axis=0)],
}
_COMPANION = r"cv( ?\(?%\)?)?|%? ?rsd|iqr|q[13]|25%|50%|75%|accuracy"  # believed beside another only
_LIMITS = r"lo[dq]|mdl|lld|d\.l\.?|(lower |method )?detection limits?|limit of detection"  # believed by name
_ANY = re.compile(rf"(?:{'|'.join(_STATISTICS)}|{_COMPANION}|{_LIMITS}|dl)[.:]?", re.IGNORECASE)
_AVERAGE = r"(weighted |overall |grand |m[ai]cro )?(means?|averages?|avg)|median"
_PLAIN = re.compile(rf"(grand |sub-?)?totals?|{_AVERAGE}|std\.? ?dev\w*|standard deviation", re.IGNORECASE)
_MOST_NAMED = 200
_LONGEST_FOOT = 6

Names: TypeAlias = NDArray[Any]
Read: TypeAlias = Callable[[int | None], Floats]  # the values of so many columns, or of all


@np.errstate(all="ignore")
def summary_rows(
    names: Names, read: Read, header: Sequence[str], keep: Collection[str] | None, noun: str = "row"
) -> Bools:
    """The rows that are named as a statistic of the others and bear it out. A warning names them.

    The first row may be the `header`. Without anything to `keep`, the table is no file. Only if the `noun`
    is ``"row"`` are the rows objects, whose names and numbers are doubted on their own.
    """
    is_summary, kept = np.zeros(len(names), dtype=bool), keep or ()
    if len(header) < 2 or len(names) < 3:
        return is_summary
    words = set(filterfalse(str.isdecimal, names[1:])).difference(kept)
    usual = {name for name in words if len(name) < 60 and _ANY.fullmatch(name)}
    named = [row for row, name in enumerate(names) if row and name in usual] if usual else []
    first = read(11)[1:] if noun == "row" and 5 < len(names) < 1_000 else np.empty((0, 0))
    full = first[:, np.isfinite(first).all(axis=0)]  # those of the first columns that have no gap
    evident = [row for row in _mean_and_spread(full) if names[row] not in kept]
    named = sorted({*named, *evident})
    if not named and full.shape[1] > 2:
        is_summary[-1] = _ends_in_summary(full, names[1:], keep)
    if not named or len(named) > _MOST_NAMED:
        return is_summary
    values = read(None)
    is_plain = np.ones(len(names), dtype=bool)
    is_plain[named] = False
    others = values[is_plain]
    for row in named:
        is_limit = noun != "column" and _is_limit(names[row], values[row], others)
        is_summary[row] = is_limit or row in evident or _bears_out(names[row], values, row, is_plain)
    if is_summary.sum() == 1 and _could_be_chance(names[is_summary][0], values[is_summary]):
        is_summary[:] = False
    # Once summaries have begun below the table, the rest are more of them; a pivot's margin is any statistic.
    foot = slice(np.flatnonzero(is_plain)[-1] + 1, None)
    is_summary[foot] = np.logical_or.accumulate(is_summary[foot]) if noun != "column" else is_summary[foot]
    has_margins = names[-1] == header[-1] == "All" and names[-2] != header[-2]
    is_summary[-1] |= not is_plain[-1] and (has_margins or names[-1] == "Grand Total")
    _tell(names[is_summary].tolist(), keep)
    is_square = names[1] in header  # its labels vouch for each other
    if noun != "row" or is_square or np.isfinite(others).mean() < 0.3:
        return is_summary
    suspects = [row for row in named if is_plain_summary(names[row]) or names[row:].tolist() == ["All"]]
    for row in [row for row in suspects if not is_summary[row]]:
        # The margin of pandas is often a weighted mean, which lies among the others in every column.
        is_beyond = (values[row] < np.fmin.reduce(others)) | (values[row] > np.fmax.reduce(others))
        is_summary[row] = row >= foot.start and (names[row] != "All" or not is_beyond.any())
        fate = "was left out" if is_summary[row] else "stays"
        finding = f"{names[row]!r} is named like a summary, though it does not match the other rows"
        warn(f"{finding}, and {fate}.", code="margins", remedy=_keeping(names[row], keep))
    is_later = np.logical_or.accumulate(is_summary[foot]) & ~is_summary[foot]
    is_companion = np.array([re.fullmatch(_COMPANION, name, re.I) for name in names[foot]], dtype=bool)
    is_later |= is_summary[foot].any() & ~is_summary[foot] & is_companion
    _tell(names[foot][is_later].tolist(), keep)
    is_summary[foot] |= is_later
    return is_summary


def _is_limit(name: str, row: Floats, others: Floats) -> bool:
    """DL may be someone's initials, so its values must lie below the others."""
    is_low = (row < np.fmin.reduce(others)).sum() > 0.7 * np.isfinite(row).sum()
    return bool(re.fullmatch(_LIMITS, name, re.IGNORECASE) or (name == "DL" and is_low))


def is_plain_summary(name: str) -> bool:
    """Whether this is a word, such as Total or Mean, that hardly ever names an object."""
    return bool(_PLAIN.fullmatch(name.rstrip(".:")))


def _mean_and_spread(values: Floats) -> list[int]:
    """Two rows near the end, of any names, that are the mean and standard deviation of all above them."""
    if len(values) < 6 or values.shape[1] < 3:
        return []
    for row in range(max(4, len(values) - _LONGEST_FOOT), len(values) - 1):
        above = values[:row]
        if np.ptp(above, axis=0).all() and np.allclose(values[row], above.mean(axis=0), rtol=0.01, atol=0):
            spreads = (times * above.std(axis=0, ddof=ddof) for times in (1, 2) for ddof in (0, 1))
            if any(np.allclose(values[row + 1], spread, rtol=0.05, atol=0) for spread in spreads):
                return [row + 1, row + 2]
    return []


def _ends_in_summary(values: Floats, names: Names, keep: Collection[str] | None) -> bool:
    """A total or a mean may go by any name, or by none. Only a last row is left out; the others warn."""
    totals, n_others = values.sum(axis=0) - values, len(values) - 1
    slack = np.minimum(0.003 * np.abs(values), 0.05 * values.std(axis=0))
    is_sum, is_mean = ((np.abs(values - each) < slack).all(axis=1) for each in (totals, totals / n_others))
    if not names[-1] and all(names[:-1]) and (is_sum[-1] or is_mean[-1]):
        warn("The last row has no label and sums the others up, so it was left out.", code="margins")
        return True
    for row in np.flatnonzero(is_sum | is_mean)[::-1]:
        if not any(map(str.isalpha, name := names[row])) or name in (keep or ()):
            continue
        if row == n_others and is_sum[row]:
            _tell([name], keep)
            return True
        finding = f"One row, {name!r}, is the {'sum' if is_sum[row] else 'mean'} of the others."
        keeping: Part = () if keep is None else [" ", _keeping(name, keep)]
        warn(finding, code="margins", remedy=["If it is no object, delete it.", keeping])
    return False


def _could_be_chance(name: str, values: Floats) -> bool:
    """An object called Max may hold the largest values, and SD may be a state."""
    given = values[np.isfinite(values)]
    if name.lower() in ("min", "max"):
        return len(set(given)) < 3
    return name.lower() in ("n", "sd", "se", "var") and len(given) < 4


def _bears_out(name: str, values: Floats, row: int, is_plain: Bools) -> bool:
    """Whether most of the row is its statistic: of all plain rows, or of the run of them just above it."""
    places, given = np.flatnonzero(is_plain), ~np.isnan(values[row])
    above = places[places < row]
    run = above[above - np.arange(len(above)) == above[-1] - len(above) + 1]
    # The first row is a header, or not.
    groups = [group for group in (places[1:], places, run[run > 0]) if len(group)]
    if name.lower() in ("total", "sum") and given.sum() > 3:  # ids and depths may stand among its terms
        groups += [part for n in range(1, 5) for part in (run[n:], run[1:-n]) if len(part) > 2]
    claimed = values[row, given]
    decimals = [np.isclose(claimed, claimed.round(digits), rtol=1e-12, atol=0) for digits in range(7)]
    slack = 0.01 * np.abs(claimed) + 0.51 * np.select(decimals, [10.0**-digits for digits in range(7)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a column may be empty
        found = [
            result
            for pattern, statistic in _STATISTICS.items()
            if re.fullmatch(pattern, name.rstrip(".:"), re.IGNORECASE)
            for group in groups
            if len(group) > 1 or name.lower().endswith("total")
            for result in statistic(values[group][:, given])
        ]
    needed = 0.6 if _PLAIN.search(name) else 0.9
    return given.any() and any((np.abs(result - claimed) <= slack).mean() >= needed for result in found)


def _tell(names: list[str], keep: Collection[str] | None) -> None:
    if names:
        verbs = "sums the others up, and was" if len(names) == 1 else "sum the others up, and were"
        warn(f"{listed(names)} {verbs} left out.", code="margins", remedy=_keeping(names[0], keep))


def _keeping(name: str, keep: Collection[str] | None) -> Part:
    return ["If it is no summary, ", "rename it" if keep is None else ["pass ", Option("keep", name)], "."]
