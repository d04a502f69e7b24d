"""Distances and similarities: a full or triangular matrix, or a list of pairs."""

from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from ... import clustering, limits
from ...arrays import Bools, Floats
from ...clustering.gaps import describe_gaps
from ...errors import InputError, Option, counted, issue, warn
from ...table_checks.frames import ROUNDING, is_symmetric, objects_of_pairs, uneven_pair
from ...table_checks.gap_codes import find_codes
from ...tree import Dendrogram
from ..cells import account
from ..cells.blocks import Matrix, read_matrix, shares_labels, squared
from ..cells.grid import Grid
from ..cells.headings import counts_up
from ..cells.numbers import is_number, is_text, read_numbers
from ..cells.pair_lists import GAP_CHOICES, find_pairs, meaning, pair_matrix, said_by
from ..cells.printed import IN_BLOCKS, PHYLIP, PRINTED, STAIRCASE
from ..cells.sheet import without_totals
from ..options import TableOptions, TreeOptions, asking
from . import Guess, Kind

_NEARLY = 0.05  # of the largest value: the two ways of one measure, such as ANI, differ by less
_ENOUGH_PAIRS = 50_000  # to tell what a longer list is


def _recognise_plainly(grid: Grid, options: TableOptions) -> Guess | None:
    """What no table of merges or of branches looks like: more pairs than objects, or names on both sides."""
    for part in (grid.rows(slice(_ENOUGH_PAIRS)), grid):
        if (pairs := find_pairs(part, options)) and len(pairs.first) > len(pairs.labels):
            found = Guess(*meaning(pairs, options))
            if part is grid or len(found.kinds) == 1:
                return found
    has_names = shares_labels(grid.cells) and all(map(is_text, grid.cells[0, 1:]))
    return _recognise(grid, options) if has_names else None


def _recognise(grid: Grid, options: TableOptions) -> Guess | None:
    """Both kinds are told here, and a square table that could be counts or observations is asked about."""
    if pairs := find_pairs(grid, options):
        return Guess(*meaning(pairs, options))
    is_shared = shares_labels(grid.cells) and any(map(is_number, grid.cells[1:20, 1:].flat))
    if is_shared or abs(grid.cells.shape[0] - grid.cells.shape[1]) <= 2:
        with suppress(InputError):
            return _by_values(grid, options)
    kinds = ("distances", "similarities", "confusion", "observations")
    return Guess("Its rows and columns share labels", kinds) if is_shared else None


def _condensed(grid: Grid, options: TableOptions) -> Floats | None:
    """The matrix, if one column without labels has a value for each pair, as from `pdist` or R's `dist`."""
    cells = grid.cells
    has_index = cells.shape[1] == 2 and not cells[0, 0] and counts_up(cells[1:, 0])
    has_heading = has_index or is_text(cells[0, -1])
    if cells.shape[1] != 1 + has_index or (objects_of_pairs(len(cells) - has_heading) or 0) < 3:
        return None
    numbers = read_numbers(cells[has_heading:, -1:], options.decimal, grid.delimiter)
    return None if numbers.is_text.any() else squareform(numbers.values[:, 0], checks=False)


def _suspect_condensed(grid: Grid, options: TableOptions) -> Guess | None:
    heading = grid.cells[0, -1]
    if is_text(heading) and heading not in ("x", "V1") and said_by(heading) != "distances":
        return None
    values = _condensed(grid, options)
    if values is None or len(values) < 4 or not (values >= 0).all():
        return None
    why = f"It is one column, with as many values as {len(values):,} objects have pairs"
    caveat = ("If they are distances, as from pdist or dist, pass ", Option("kind", "distances"), ".")
    return Guess(why, ("observations",), caveat, "condensed")


def _matrix(grid: Grid, options: TableOptions) -> Matrix:
    """Without a last row or column such as Mean, which the other side lacks."""
    if grid.cells[-1, 0] != grid.cells[0, -1] and min(grid.cells.shape) > 2:
        grid, margins = without_totals(grid, options.keep)
        account.pass_over("margins", margins, "margins")
    return read_matrix(grid, options)


def _by_values(grid: Grid, options: TableOptions) -> Guess | None:
    matrix = _matrix(grid, options)
    top = np.nanmax(matrix.values, initial=0)
    values, _ = squared(matrix, similarities=top == matrix.values[0, 0] != 0)
    if len(values) < 2 or np.isnan(values).all():
        return None
    diagonal = np.diagonal(values)[~np.isnan(np.diagonal(values))]
    with np.errstate(invalid="ignore"):
        is_counts = bool(not (values % 1 > 0).any() and np.nanmin(values) >= 0)
    is_even = is_symmetric(values) or (not is_counts and is_symmetric(values, _NEARLY))
    is_hollow = len(diagonal) and (np.abs(diagonal) <= ROUNDING * top).all()
    is_peaked = len(diagonal) and np.allclose(diagonal, top, rtol=1e-3)
    is_triangle = is_even and np.isnan(values).any()
    said = said_by(" ".join(text for text in (*grid.remarks, grid.cells[0, 0]) if len(text) > 3))
    has_one_half = is_even or _zero_half(values) is not None
    if has_one_half and is_peaked and (np.isclose(top, (1, 100)).any() or not is_counts):
        return Guess(f"It is symmetric, with its largest value, {top:g}, on the diagonal", ("similarities",))
    if is_hollow and is_even and any("is a similarity matrix" in remark for remark in grid.remarks):
        return Guess("Its note says that it holds similarities", ("similarities",))
    if is_hollow and has_one_half and said == "similarities":
        return Guess("It speaks of similarities, but has 0 on its diagonal", ("distances", "similarities"))
    if is_hollow and has_one_half:
        return Guess("It is symmetric, with 0 on its diagonal", ("distances",))
    if is_triangle and said:
        return Guess(f"It is a triangle whose title speaks of {said}", (said,))
    # Counts of agreement are typed in these layouts too, and fastANI puts percentages in PHYLIP's.
    is_doubtful = (is_counts and grid.layout != IN_BLOCKS) or (grid.layout == PHYLIP and 70 < top <= 100)
    if is_triangle and not len(diagonal) and grid.layout in (PHYLIP, PRINTED, IN_BLOCKS) and not is_doubtful:
        caveat = ("If large values mean near, pass ", Option("kind", "similarities"), ".")
        return Guess("It is a triangle laid out as R and PHYLIP write distances", ("distances",), caveat)
    if is_triangle:
        return Guess("No diagonal tells whether large values are near or far", ("distances", "similarities"))
    if is_even:
        return Guess("It is symmetric, with neither 0 nor 1 on its diagonal", ("similarities", "confusion"))
    if is_hollow:
        return Guess("It is square with a zero diagonal, but not symmetric", ("distances", "observations"))
    if is_peaked and not is_counts:
        why = "It has its largest value all along the diagonal, but is not symmetric"
        return Guess(why, ("similarities", "observations"))
    is_dominant = len(values) > 2 and (np.nan_to_num(values).argmax(axis=1) == np.arange(len(values))).all()
    has_variables = matrix.columns is not None and matrix.rows is None and not (is_counts or is_dominant)
    is_square = len(set(matrix.values.shape)) == 1
    why = "It is square but not symmetric" if is_square else "Its rows and columns share labels"
    return None if has_variables else Guess(why, ("confusion", "observations"))


def _table(grid: Grid, options: TableOptions, *, similarities: bool = False) -> pd.DataFrame:
    """The full, symmetric table."""
    if pairs := find_pairs(grid, options):
        values, labels = pair_matrix(pairs, options), pairs.labels
    elif (condensed := _condensed(grid, options)) is not None:
        values, labels = condensed, [str(place) for place in range(len(condensed))]
        account.note(layout="one column, a row of the upper triangle after another")
    else:
        limits.check_square(min(grid.cells.shape) - 1, "This table")
        values, labels = squared(_matrix(grid, options), similarities=similarities)
    if options.missing_codes is None:
        is_code, said = find_codes(values.reshape(-1, 1), ["the table"], is_free=True)
        values = np.where(is_code.reshape(values.shape), np.nan, values)
        if said:
            issue(said)
    if (half := _zero_half(values)) is not None:
        warn("One side of the diagonal holds only zeros, so the other was used for both.", code="mirrored")
        values = np.where(half, np.nan, values)
    values = _evened(np.where(np.isnan(values), values.T, values), labels)
    own = np.diagonal(values)
    blank = np.flatnonzero(np.isnan(own) | (similarities and not np.nan_to_num(own).any()))
    values[blank, blank] = _full_scale(values, grid) if similarities else 0.0
    frame = _complete(pd.DataFrame(values, index=labels, columns=labels), options.missing, similarities)
    account.note(orientation="objects against objects", used=counted(len(frame), "object"))
    return frame


def _full_scale(values: Floats, grid: Grid) -> float:
    """An object's similarity to itself, where the table does not give it: 1, 100 or the largest value."""
    top = float(np.nanmax(values, initial=1.0))
    if np.nan_to_num(np.diagonal(values)).any():
        return top
    words = " ".join([*grid.remarks, *grid.cells[0]]).lower()
    is_percent = grid.layout == STAIRCASE or "%" in words or "percent" in words
    return 100.0 if (1 if is_percent else 50) < top <= 100 else top


def _zero_half(values: Floats) -> Bools | None:
    """The cells on one side of the diagonal, if all are 0 and the other side's are not."""
    upper = np.triu(np.ones(values.shape, dtype=bool), 1)
    zero = [half for half in (upper, upper.T) if (values[half] == 0).all()]
    return zero[0] if len(zero) == 1 else None


def _evened(values: Floats, labels: list[str]) -> Floats:
    """The mean of the two ways, where a measure depends on the direction. A misprint is refused."""
    if is_symmetric(values):
        return values
    with np.errstate(invalid="ignore"):
        gaps = np.nan_to_num(np.abs(values - values.T), posinf=0)
        relative = (gaps / (np.abs(values) + np.abs(values.T)))[gaps > 0]
    example = uneven_pair(values, labels, gaps)
    is_throughout = 2 * len(relative) > len(values) * (len(values) - 1) and np.median(relative) < 0.25
    if not (is_throughout or is_symmetric(values, _NEARLY)):
        remedy = "Correct it, or empty the half that holds something else. For counts of predictions, pass"
        raise asking(f"It is not symmetric: {example}. {remedy}", "kind", "confusion")
    account.note(symmetry="the two ways differ, and were averaged")
    warn(f"It is not symmetric, so the two ways were averaged. At most, {example}.", code="asymmetric")
    return (values + values.T) / 2


def _complete(frame: pd.DataFrame, missing: str | None, similarities: bool) -> pd.DataFrame:
    """Refuse gaps, fill them, or drop the objects that have most of them until none is left."""
    gaps = ~np.isfinite(frame.to_numpy())
    if not gaps.any():
        return frame
    gaps |= gaps.T
    if missing == "farthest" and not gaps.all():
        given = frame.to_numpy()[~gaps]
        farthest = given.min() if similarities else given.max()
        pairs = counted(int(np.triu(gaps).sum()), "missing pair")
        said = f"{pairs} taken as {farthest:g}, the farthest value given"
        account.note(missing=said)
        warn(f"It has {said}. Merges that rest on them may really lie higher.", code="farthest")
        return frame.mask(gaps, farthest)
    if missing not in ("drop_rows", "drop_columns"):
        raise InputError(f"{describe_gaps(frame, np.triu(gaps))} Fill them in, or pass ", GAP_CHOICES)
    counts, kept = gaps.sum(axis=1), np.ones(len(frame), dtype=bool)
    while counts.max() > 0:
        worst = counts.argmax()
        counts -= gaps[worst]
        counts[worst], kept[worst] = 0, False
    if not kept.any():
        raise InputError("Every object has missing values, so none would be left. Fill them in.")
    account.pass_over("objects with missing values", frame.index[~kept], "dropped")
    return frame.loc[kept, kept]


def _tree(grid: Grid, options: TreeOptions, *, similarities: bool = False) -> Dendrogram:
    table = _table(grid, options, similarities=similarities)
    if similarities:
        top = table.to_numpy().max()
        account.note(distance=f"{top:g} less the similarity")
        table = (top - table).mask(np.eye(len(table), dtype=bool), 0.0)
    return clustering.cluster_distances(table, options.method)


_ROLES = ({"first": "from", "second": "to", "value": "value"},)
_TAKEN = ("missing_codes", "value_column")
DISTANCES = Kind(_recognise_plainly, _tree, _table, _suspect_condensed, _TAKEN, _ROLES)
_near_tree, _near_table = partial(_tree, similarities=True), partial(_table, similarities=True)
SIMILARITIES = Kind(_recognise, _near_tree, _near_table, takes=_TAKEN, roles=_ROLES)
