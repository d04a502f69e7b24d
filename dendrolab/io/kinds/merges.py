"""Tables with a row for each merge: the linkage matrices of SciPy, MATLAB and HDBSCAN, and R's hclust."""

import re
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...errors import InputError, Option, listed, warn
from ...tree import Dendrogram
from ..cells.grid import Grid
from ..cells.headings import counts_up
from ..cells.numbers import Cells, decimal_mark, is_number, is_text, parse_numbers
from ..duplicates import unique_labels
from ..options import CHECK_READING, TableOptions, TreeOptions
from ..text import check_leaves
from . import Guess, Kind
from .schedules import find_joins, whole_number

_HEIGHT = re.compile(r"(.*[\W_])?(height|dist|distance|value)s?", re.IGNORECASE)
_SIZE = re.compile(r"(.*[\W_])?(size|count|n|members|samples|leaves)", re.IGNORECASE)
_OTHER_KIND = ("or pass another ", Option("kind"), ".")
_SIDES = [re.compile(rf"{side}([\W_]*(child|node|cluster))?", re.IGNORECASE) for side in ("left", "right")]
_LABELS = re.compile(r"(.*[\W_])?(label|name)s?", re.IGNORECASE)


def read_merges(grid: Grid, options: TreeOptions) -> Dendrogram:
    """The tree. Its leaves take `labels`, those of a column in the table, or their numbers as written."""
    check_leaves(len(grid.cells) - 1)
    labels = options.labels
    if (joins := find_joins(grid, options)) is not None:
        return joins.tree(labels)
    merges = _find_columns(grid, options)
    if len(merges.places) == 2:
        raise InputError(
            "It lists merges, but not their heights. Add those as a third column: in R from h$height, in "
            "scikit-learn from distances_; ",
            _OTHER_KIND,
        )
    rows = _checked_values(merges, options.decimal)
    n_leaves, pairs = len(rows) + 1, rows[:, :2]
    first_leaf = 1
    if (pairs < 0).any():
        rows[:, :2] = _from_r(pairs)
    elif pairs.min() == 1 and pairs.max() == 2 * len(rows):  # MATLAB counts from 1
        pairs -= 1
    else:
        first_leaf = 0
    if labels is None and merges.labels:
        labels = unique_labels(merges.labels, options.number_duplicates)
    return Dendrogram.from_linkage(
        rows, range(first_leaf, first_leaf + n_leaves) if labels is None else labels
    )


class _Merges(NamedTuple):
    """The columns first, second, height and perhaps size, as cells; and the leaves' labels, if given."""

    body: Grid
    places: list[int]
    labels: list[str]

    def values(self, decimal: str | None) -> Floats:
        cells = self.body.cells[:, self.places]
        return parse_numbers(cells, decimal or decimal_mark(cells, self.body.delimiter)).values


def _find_columns(grid: Grid, options: TableOptions) -> _Merges:
    header = _has_header(grid) if options.header is None else options.header
    names, body = grid.cells[0] if header else [""] * grid.cells.shape[1], grid.rows(slice(int(header), None))
    places, labels = [], []
    for place, (name, column) in enumerate(zip(names, body.cells.T, strict=True)):
        is_words = not any(map(is_number, column)) and any(map(is_text, column))
        if _LABELS.fullmatch(name) or (is_words and all(column) and not header):
            labels = [cell for cell in column if cell]
        elif is_words:
            warn(
                f"Column {place + 1} holds text, and was set aside.",
                code="text",
                remedy="To name the leaves, head it 'labels'.",
            )
        elif name or not (header and any(names)):  # R and pandas leave their row numbers without a heading
            places.append(place)
    named = [[place for place in places if pattern.fullmatch(names[place])] for pattern in (*_SIDES, _HEIGHT)]
    if all(named):
        places = [found[0] for found in named]
    if len(places) > 3:
        places = [place for place in places if not _numbers_new_nodes(body.cells[:, place])]
    if len(places) > 3 and counts_up(body.cells[:, places[0]]) and not _ends_in_sizes(body.cells[:, places]):
        del places[0]
    if not all(named) and (heights := [place for place in places if _HEIGHT.fullmatch(names[place])]):
        rest = sorted(
            set(places) - {heights[0]}, key=lambda place: (bool(_SIZE.fullmatch(names[place])), place)
        )
        places = [*rest[:2], heights[0], *rest[2:]]
    if len(labels) == len(body.cells) > 0 and not any(map(is_number, body.cells[-1, places])):
        body = body.rows(slice(-1))  # n labels reach one row further than n - 1 merges
    if len(places) not in (2, 3, 4) or not len(body.cells):
        raise InputError(
            "A table of merges has rows of 3 or 4 numbers (first, second, height and perhaps size), but "
            f"this has {len(body.cells):,} rows of {len(places):,}. ",
            CHECK_READING,
        )
    return _Merges(body, places, labels)


def _numbers_new_nodes(column: Cells) -> bool:
    """Whether a column gives each merge the number of the node that it makes, as HDBSCAN's parent does."""
    n_merges = len(column)
    return n_merges > 1 and any(
        all(whole_number(cell) == node for node, cell in enumerate(column, first))
        for first in (n_merges + 1, n_merges + 2)
    )


def _checked_values(merges: _Merges, decimal: str | None) -> Floats:
    values = merges.values(decimal)
    if len(bad := np.argwhere(~np.isfinite(values))):
        row, column = bad[0][0], merges.places[bad[0][1]]
        raise InputError(
            f"Line {merges.body.lines[row]:,}, column {column + 1}, holds "
            f"{merges.body.cells[row, column][:40]!r} where a table of merges needs a number. Correct it, ",
            _OTHER_KIND,
        )
    return values


def _has_header(grid: Grid) -> bool:
    """Words, or the column numbers that pandas writes above an unnamed array."""
    first = grid.cells[0]
    # This is also a merge of leaves 0 and 1 at height 2, if 0 is not used again.
    if first.tolist() == ["0", "1", "2"]:
        return any(cell in ("0", "0.0") for cell in grid.cells[1:, :2].flat)
    return any(map(is_text, first[:3])) or not first[0] or first.tolist() == ["0", "1", "2", "3"]


def _ends_in_sizes(cells: Cells) -> bool:
    """A chain's first column may count up as row numbers do, but then the fourth goes from 2 to n."""
    return cells.shape[1] == 4 and (cells[0, 3], cells[-1, 3]) == ("2", str(len(cells) + 1))


def _from_r(pairs: Floats) -> Floats:
    """R writes leaf i as -i, and the merge of row i as i, both counted from 1."""
    n_merges = len(pairs)
    bad = (pairs == 0) | (pairs < -n_merges - 1) | (pairs > np.arange(n_merges)[:, None])
    values, uses = np.unique(pairs, return_counts=True)
    if bad.any() or (uses > 1).any():
        faulty = [f"{value:g}" for value in (pairs[bad] if bad.any() else values[uses > 1])]
        raise InputError(
            f"In R's merge table, each leaf from -1 to {-n_merges - 1} and each earlier row's number stands "
            f"once, which fails for {listed(faulty)}. Correct it, ",
            _OTHER_KIND,
        )
    return np.where(pairs < 0, -pairs - 1, pairs + n_merges)


def looks_like_merges(grid: Grid, options: TableOptions) -> bool:
    """Whether the first two columns hold node numbers, nearly all once each, so that a misprint is caught."""
    if not 2 <= grid.cells.shape[1] <= 7:
        return False
    # Each row needs two whole numbers, which the first rows of most other tables show to be lacking.
    sample = grid.cells[1:200]
    if sum(sum(whole_number(cell) is not None for cell in row) >= 2 for row in sample) < 0.8 * (
        len(sample) - 1
    ):
        return False
    if len(grid.cells) > 1_000 and sum(len(set(column)) > 0.9 * len(sample) for column in sample.T) < 2:
        return False
    try:
        values = _find_columns(grid, options).values(options.decimal)
    except InputError:
        return False
    pairs, n_merges = values[:, :2], len(values)
    low, high = (-n_merges - 1, n_merges) if (pairs < 0).any() else (0, 2 * n_merges)
    fitting = np.unique(pairs[(pairs == pairs.round()) & (pairs >= low) & (pairs <= high)])
    if values.shape[1] == 2:  # without heights there is less to go by, so all must fit
        return n_merges > 2 and len(fitting) == pairs.size and _merges_earlier_nodes(pairs)
    return len(fitting) >= pairs.size - (n_merges > 2) - pairs.size // 10


def _merges_earlier_nodes(pairs: Floats) -> bool:
    made = np.arange(len(pairs)) + (0 if (pairs < 0).any() else len(pairs) + pairs.min())
    return bool((pairs <= made[:, None]).all())


def recognise(grid: Grid, options: TableOptions) -> Guess | None:
    """Node numbers in two columns, or one of the forms in `schedules`."""
    if (joins := find_joins(grid, options)) is not None:
        return Guess(joins.why, ("linkage",))
    return (
        Guess("Two of its columns use each node's number once", ("linkage",))
        if looks_like_merges(grid, options)
        else None
    )


KIND = Kind(recognise, read_merges, roles=({"first": "left", "second": "right", "height": "height"},))
