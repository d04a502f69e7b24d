"""Tables with a row for each merge: SciPy's and MATLAB's linkage matrices, and R's merge and height."""

import re
from collections.abc import Iterable

import numpy as np

from ...arrays import Floats
from ...errors import InputError, listed
from ...tree import Dendrogram
from ..cells.grid import Grid
from ..cells.headings import counts_up
from ..cells.numbers import decimal_mark, is_number, is_text, parse_numbers
from ..duplicates import unique_labels
from ..options import TableOptions
from ..text import check_leaves

_HEIGHT = re.compile(r"(.*[\W_])?(height|dist|distance)s?", re.IGNORECASE)
_LABELS = re.compile(r"(.*[\W_])?(label|name)s?", re.IGNORECASE)


def read_merges(grid: Grid, options: TableOptions, labels: Iterable[object] | None) -> Dendrogram:
    """The tree. Its leaves take `labels`, those of a column in the table, or their numbers as written."""
    check_leaves(len(grid.cells) - 1)
    rows, own_labels = merge_table(grid, options)
    n_leaves, pairs = len(rows) + 1, rows[:, :2]
    first_leaf = 1
    if (pairs < 0).any():
        rows[:, :2] = _from_r(pairs)
    elif pairs.min() == 1 and pairs.max() == 2 * len(rows):  # MATLAB counts from 1
        pairs -= 1
    else:
        first_leaf = 0
    if labels is None and own_labels:
        labels = unique_labels(own_labels, options.number_duplicates)
    return Dendrogram.from_linkage(
        rows, range(first_leaf, first_leaf + n_leaves) if labels is None else labels
    )


def merge_table(grid: Grid, options: TableOptions) -> tuple[Floats, list[str]]:
    """The columns first, second, height and perhaps size; and the leaves' labels, if a column has them."""
    header = _has_header(grid) if options.header is None else options.header
    names, body = grid.cells[0] if header else [""] * grid.cells.shape[1], grid.rows(slice(int(header), None))
    places, labels = list(range(len(names))), []
    for place, name in enumerate(names):
        if _LABELS.fullmatch(name) or (place > 2 and all(map(is_text, body.cells[:, place]))):
            labels = [cell for cell in body.cells[:, place] if cell]
            places.remove(place)
    if len(places) > 3 and counts_up(body.cells[:, places[0]]) and not _is_linkage_as_it_is(body, places):
        del places[0]
    heights = [place for place in places[:1] if _HEIGHT.fullmatch(names[place])]
    places = [*places[1:3], *heights, *places[3:]] if heights else places
    if len(labels) == len(body.cells) > 0 and not any(map(is_number, body.cells[-1, places])):
        body = body.rows(slice(-1))  # n labels reach one row further than n - 1 merges
    if len(places) not in (3, 4) or not len(body.cells):
        raise InputError(
            "A table of merges has rows of 3 or 4 numbers (first, second, height and perhaps size), but "
            f"this has {len(body.cells):,} rows of {len(places):,}. Check delimiter=, or pass another kind=."
        )
    cells = body.cells[:, places]
    values = parse_numbers(cells, options.decimal or decimal_mark(cells, grid.delimiter)).values
    if len(bad := np.argwhere(~np.isfinite(values))):
        row, column = bad[0]
        raise InputError(
            f"Line {body.lines[row]:,}, column {places[column] + 1}, holds {cells[row, column][:40]!r} where "
            "a table of merges needs a number. Correct it, or pass another kind=."
        )
    return values, labels


def _has_header(grid: Grid) -> bool:
    """Words, or the column numbers that pandas writes above an unnamed array."""
    first = grid.cells[0]
    if first.tolist() == [
        "0",
        "1",
        "2",
    ]:  # also a merge of leaves 0 and 1 at height 2, if 0 is not used again
        return any(cell in ("0", "0.0") for cell in grid.cells[1:, :2].flat)
    return any(map(is_text, first[:3])) or not first[0] or first.tolist() == ["0", "1", "2", "3"]


def _is_linkage_as_it_is(body: Grid, places: list[int]) -> bool:
    """A chain's first column may count up too, but then its last column holds sizes."""
    return (
        len(places) == 4
        and body.cells[-1, places[-1]] == str(len(body.cells) + 1)
        and (body.cells[0, places[-1]] == "2")
    )


def _from_r(pairs: Floats) -> Floats:
    """R writes leaf i as -i, and the merge of row i as i, both counted from 1."""
    n_merges = len(pairs)
    bad = (pairs == 0) | (pairs < -n_merges - 1) | (pairs > np.arange(n_merges)[:, None])
    values, uses = np.unique(pairs, return_counts=True)
    if bad.any() or (uses > 1).any():
        faulty = [f"{value:g}" for value in (pairs[bad] if bad.any() else values[uses > 1])]
        raise InputError(
            f"In R's merge table, each leaf from -1 to {-n_merges - 1} and each earlier row's number stands "
            f"once, which fails for {listed(faulty)}. Correct it, or pass another kind=."
        )
    return np.where(pairs < 0, -pairs - 1, pairs + n_merges)


def looks_like_merges(grid: Grid, options: TableOptions) -> bool:
    """Whether the first two columns hold node numbers, nearly all once each, so that a misprint is caught."""
    if not 3 <= grid.cells.shape[1] <= 6:
        return False
    try:
        pairs = merge_table(grid, options)[0][:, :2]
    except InputError:
        return False
    n_merges = len(pairs)
    low, high = (-n_merges - 1, n_merges) if pairs.min() < 0 else (0, 2 * n_merges)
    fitting = np.unique(pairs[(pairs % 1 == 0) & (pairs >= low) & (pairs <= high)])
    return len(fitting) >= pairs.size - (n_merges > 2) - pairs.size // 10
