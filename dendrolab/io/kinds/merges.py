"""Tables with a row for each merge: of SciPy, MATLAB, HDBSCAN and R; SPSS, SAS, Cluster 3.0 and others."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats
from ...errors import InputError, listed, warn
from ...tree import Dendrogram
from ..annotations import number
from ..cells.grid import Grid
from ..cells.headings import counts_up
from ..cells.numbers import Cells, is_number, is_text, read_numbers
from ..duplicates import unique_labels
from ..options import CHECK_READING, TableOptions, TreeOptions, asking
from ..text import check_leaves
from . import Guess, Kind

_HEIGHT = re.compile(r"(.*[\W_])?(height|dist|distance|value)s?", re.IGNORECASE)
_SIZE = re.compile(r"(.*[\W_])?(size|count|n|members|samples|leaves)", re.IGNORECASE)
_SIDES = [re.compile(rf"{side}([\W_]*(child|node|cluster))?", re.IGNORECASE) for side in ("left", "right")]
_LABELS = re.compile(r"(.*[\W_])?(label|name)s?", re.IGNORECASE)
_MOST_HEADER_ROWS, _MOST_COLUMNS = 4, 9
_SPSS_COLUMNS = 7
_NAMED_NODE = re.compile(r"NODE\d+X|Node_\d+|CL\d+")
_NUMBERED_LEAF = re.compile(r"(?:GENE|ARRY|Gene_|Exp_|OB)(\d{1,9})X?")
_SAS_HEIGHT = re.compile(r"dist|height|semi-?partial|sprsq", re.IGNORECASE)
_SPANNING_HEADINGS = ("from", "to", "distance")
_SCHEDULE_WORD = re.compile(r"cluster|stage|coefficient|agglomeration|joined|combined", re.IGNORECASE)


def read_merges(grid: Grid, options: TreeOptions) -> Dendrogram:
    """The tree. Its leaves take `labels`, those of a column in the table, or their numbers as written."""
    check_leaves(len(grid.cells) - 1)
    if joins := _find_joins(grid, options):
        return joins.tree(options.labels)
    body, places, labels = _find_columns(grid, options)
    if len(places) == 2:
        remedy = "Add those as a third column: in R from h$height, in scikit-learn from distances_"
        raise asking(f"It lists merges, but not their heights. {remedy}; or pass another", "kind")
    rows = _numbers(body.cells[:, places], grid, options)
    if len(bad := np.argwhere(~np.isfinite(rows))):
        row, column = bad[0][0], places[bad[0][1]]
        fault = f"Line {body.lines[row]:,}, column {column + 1}, holds {body.cells[row, column][:40]!r}"
        raise asking(f"{fault} where a table of merges needs a number. Correct it, or pass another", "kind")
    pairs, leaves = rows[:, :2], range(1, len(rows) + 2)
    if (pairs < 0).any():  # R writes leaf i as -i, and the merge of row i as i, both counted from 1
        pairs[:] = _renumbered([-leaf for leaf in leaves], leaves[:-1], pairs.tolist())
    elif pairs.min() == 1 and pairs.max() == 2 * len(rows):  # MATLAB counts from 1
        pairs -= 1
    else:
        leaves = range(len(leaves))
    if options.labels is not None:
        return Dendrogram.from_linkage(rows, options.labels)
    return Dendrogram.from_linkage(rows, unique_labels(labels, options.number_duplicates) or leaves)


def recognise(grid: Grid, options: TableOptions) -> Guess | None:
    """Node numbers in two columns, or one of the forms of `_find_joins`."""
    if joins := _find_joins(grid, options):
        return Guess(joins.why, ("linkage",))
    if _looks_like_merges(grid, options):
        return Guess("Two of its columns use each node's number once", ("linkage",))
    return None


def _find_columns(grid: Grid, options: TableOptions) -> tuple[Grid, list[int], list[str]]:
    """The rows; the columns first, second, height and perhaps size; and the leaves' labels, if given."""
    header = _has_header(grid) if options.header is None else options.header
    names, body = grid.cells[0] if header else [""] * grid.cells.shape[1], grid.body(header)
    places, labels = [], []
    for place, (name, column) in enumerate(zip(names, body.cells.T, strict=True)):
        is_words = not any(map(is_number, column)) and any(map(is_text, column))
        if _LABELS.fullmatch(name) or (is_words and all(column) and not header):
            labels = [cell for cell in column if cell]
        elif is_words:
            remedy = "To name the leaves, head it 'labels'."
            warn(f"Column {place + 1} holds text, and was set aside.", code="text", remedy=remedy)
        elif name or not (header and any(names)):  # R and pandas leave their row numbers without a heading
            places.append(place)
    named = [[place for place in places if pattern.fullmatch(names[place])] for pattern in (*_SIDES, _HEIGHT)]
    if all(named):
        places = [found[0] for found in named]
    if len(places) > 3:
        places = [place for place in places if not _numbers_new_nodes(body.cells[:, place])]
    if len(places) > 3 and counts_up(body.cells[:, places[0]]):
        # A chain's first column may count up as row numbers do, but then the fourth goes from 2 to n.
        has_sizes = body.cells[[0, -1]][:, places[3:]].tolist() == [["2"], [str(len(body.cells) + 1)]]
        places = places if has_sizes else places[1:]
    if not all(named) and (heights := [place for place in places if _HEIGHT.fullmatch(names[place])]):
        rest = sorted(set(places) - {heights[0]}, key=lambda at: (bool(_SIZE.fullmatch(names[at])), at))
        places = [*rest[:2], heights[0], *rest[2:]]
    if len(labels) == len(body.cells) > 0 and not any(map(is_number, body.cells[-1, places])):
        body = body.rows(slice(-1))  # n labels reach one row further than n - 1 merges
    if len(places) not in (2, 3, 4) or not len(body.cells):
        rule = "A table of merges has rows of 3 or 4 numbers (first, second, height and perhaps size)"
        raise InputError(f"{rule}, but this has {len(body.cells):,} rows of {len(places):,}. ", CHECK_READING)
    return body, places, labels


def _numbers_new_nodes(column: Cells) -> bool:
    """Whether a column gives each merge the number of the node that it makes, as HDBSCAN's parent does."""
    first = _whole_number(column[0]) if len(column) > 1 else None
    is_next = first in (len(column) + 1, len(column) + 2)
    return is_next and all(_whole_number(cell) == node for node, cell in enumerate(column, first or 0))


def _has_header(grid: Grid) -> bool:
    """Words, or the column numbers that pandas writes above an unnamed array."""
    first = grid.cells[0]
    # This is also a merge of leaves 0 and 1 at height 2, if 0 is not used again.
    if first.tolist() == ["0", "1", "2"]:
        return any(cell in ("0", "0.0") for cell in grid.cells[1:, :2].flat)
    return any(map(is_text, first[:3])) or not first[0] or first.tolist() == ["0", "1", "2", "3"]


def _looks_like_merges(grid: Grid, options: TableOptions) -> bool:
    """Whether the first two columns hold node numbers, nearly all once each, so that a misprint is caught."""
    if not 2 <= grid.cells.shape[1] <= 7:
        return False
    # Each row needs two whole numbers, which the first rows of most other tables show to be lacking.
    sample = grid.cells[1:200]
    n_fitting = sum(sum(_whole_number(cell) is not None for cell in row) >= 2 for row in sample)
    if n_fitting < 0.8 * (len(sample) - 1):
        return False
    if len(grid.cells) > 1_000 and sum(len(set(column)) > 0.9 * len(sample) for column in sample.T) < 2:
        return False
    try:
        body, places, _ = _find_columns(grid, options)
        values = _numbers(body.cells[:, places], grid, options)
    except InputError:
        return False
    pairs, n_merges = values[:, :2], len(values)
    low, high = (-n_merges - 1, n_merges) if (pairs < 0).any() else (0, 2 * n_merges)
    fitting = np.unique(pairs[(pairs == pairs.round()) & (pairs >= low) & (pairs <= high)])
    if values.shape[1] == 2:  # without heights there is less to go by, so all must fit
        made = np.arange(n_merges) + (0 if (pairs < 0).any() else n_merges + pairs.min())
        return n_merges > 2 and len(fitting) == pairs.size and bool((pairs <= made[:, None]).all())
    return len(fitting) >= pairs.size - (n_merges > 2) - pairs.size // 10


class _Joins(NamedTuple):
    """The two clusters and the level of each merge, with clusters numbered as in SciPy."""

    pairs: list[list[int]]
    levels: Floats
    leaves: Sequence[object]
    are_similarities: bool
    why: str

    def tree(self, labels: Iterable[object] | None) -> Dendrogram:
        """The tree. Similarities are subtracted from 1, or from the largest if that is more."""
        levels = self.levels
        if not np.isfinite(levels).all():
            raise InputError(f"Merge number {np.argmin(np.isfinite(levels)) + 1:,} has no level. Fill it in.")
        are_falling = len(levels) > 1 and levels[0] > levels[-1] and (np.diff(levels) <= 0).all()
        if are_falling and not self.are_similarities:
            warn("Its coefficients fall, so they were read as similarities.", code="assumed_kind")
        if are_falling or self.are_similarities:
            levels = (max(1.0, levels.max()) - levels).round(12)
        rows = np.column_stack((self.pairs, levels))
        return Dendrogram.from_linkage(rows, self.leaves if labels is None else labels)


def _find_joins(grid: Grid, options: TableOptions) -> _Joins | None:
    """The merges, if the table has one of these forms."""
    if not 3 <= grid.cells.shape[1] <= _MOST_COLUMNS:
        return None
    forms = (_of_named_nodes, _of_cluster_history, _of_spanning_tree, _of_schedule)
    return next(filter(None, (form(grid, options) for form in forms)), None)


def _numbers(cells: Cells, grid: Grid, options: TableOptions) -> Floats:
    return read_numbers(cells, options.decimal, grid.delimiter).values


def _of_named_nodes(grid: Grid, options: TableOptions) -> _Joins | None:
    """Cluster 3.0 writes ``NODE1X GENE0X GENE1X 0.95``, Java TreeView a header too; MeV is alike."""
    has_header = grid.cells[0, 0].upper() == "NODEID"
    rows = grid.cells[1:] if has_header else grid.cells
    are_named = len(rows) and all(map(_NAMED_NODE.fullmatch, rows[:, 0]))
    if not are_named or rows.shape[1] < 4 or any(map(is_number, rows[:, 1:3].flat)):
        return None
    levels = _numbers(rows[:, 3:4], grid, options)[:, 0]
    # Cluster 3.0 writes similarities, but others write distances in its format.
    are_similarities = rows[0, 0].endswith("X") and not levels[-1] > levels[0]
    pairs, leaves = _by_name(rows[:, 0].tolist(), rows[:, 1:3])
    why = "Each row names a node and its two children, as Cluster 3.0 writes them"
    return _Joins(pairs, levels, leaves, are_similarities, why)


def _of_cluster_history(grid: Grid, options: TableOptions) -> _Joins | None:
    """SAS counts the clusters down to 1, and calls the merge that leaves four of them ``CL4``."""
    cells = grid.cells
    if "CL2" not in cells[-1] or (cells == "CL2").sum() > 1:
        return None
    if _whole_number(cells[-1, 0]) != 1 or "CL2" not in cells[-1, 1:3]:  # the columns are in another order
        counting = [at for at, end in enumerate(cells[-2:].T) if list(map(_whole_number, end)) == [2, 1]]
        joined = [at for at, column in enumerate(cells.T) if any(map(_NAMED_NODE.fullmatch, column))]
        if not (counting and len(joined) == 2):
            return None
        first = [counting[0], *joined]
        cells = cells[:, first + [at for at in range(cells.shape[1]) if at not in first]]
    start = next(row for row, cell in enumerate(cells[:, 0]) if _whole_number(cell))
    headings, rows = [" ".join(column) for column in cells[:start].T], cells[start:]
    level = max((at for at, text in enumerate(headings) if _SAS_HEIGHT.search(text)), default=None)
    if level is None:
        raise InputError("It is a cluster history of SAS, but no column is headed as the distance. Add that.")
    pairs, leaves = _by_name([f"CL{_whole_number(count)}" for count in rows[:, 0]], rows[:, 1:3])
    why = "It is a cluster history, as SAS prints it"
    return _Joins(pairs, _numbers(rows[:, [level]], grid, options)[:, 0], leaves, False, why)


def _by_name(nodes: list[str], merged: Cells) -> tuple[list[list[int]], list[str]]:
    """SciPy's numbers for the two names that each node merges, and the leaves in the order of theirs."""
    leaves = [name for name in dict.fromkeys(merged.flat) if not _NAMED_NODE.fullmatch(name)]
    numbers = {leaf: int(found[1]) for leaf in leaves if (found := _NUMBERED_LEAF.fullmatch(leaf))}
    if len(numbers) == len(leaves):
        leaves.sort(key=numbers.__getitem__)
    return _renumbered(leaves, nodes, merged.tolist()), leaves


def _renumbered(leaves: Sequence[Any], nodes: Sequence[Any], merged: list[list[Any]]) -> list[list[int]]:
    """SciPy's numbers for the two clusters that each node merges, however a program calls them."""
    unmerged, pairs = {leaf: place for place, leaf in enumerate(leaves)}, list[list[int]]()
    for node, children in zip(nodes, merged, strict=True):
        if children[0] == children[1] or not unmerged.keys() >= set(children):
            faulty = [str(child).removesuffix(".0") for child in children if child not in unmerged]
            rule = "Each leaf or earlier node must be merged once"
            fault = f"which fails for {listed(faulty or children[:1])} in merge number {len(pairs) + 1:,}"
            raise asking(f"{rule}, {fault}. Correct it, or pass another", "kind")
        pairs.append([unmerged.pop(child) for child in children])
        unmerged[node] = len(leaves) + len(pairs) - 1
    if len(unmerged) > 1:
        raise InputError(f"This table of merges never merges {listed(unmerged)}. It may be cut short.")
    return pairs


def _of_spanning_tree(grid: Grid, options: TableOptions) -> _Joins | None:
    """HDBSCAN's minimum spanning tree joins numbered points. Shortest edge first, that is single linkage."""
    headings = [heading.lower() for heading in grid.cells[0]]
    if not set(_SPANNING_HEADINGS) <= set(headings) or len(grid.cells) < 3:
        return None
    edges = _numbers(grid.cells[1:, list(map(headings.index, _SPANNING_HEADINGS))], grid, options)
    points, uses = np.unique(edges[:, :2], return_counts=True)
    # In a list of a tree's branches only the root may stand twice, and each other node has one parent.
    is_hierarchy = (uses == 2).sum() < 2 and len(np.unique(edges[:, 1])) == len(edges)
    if is_hierarchy or not np.array_equal(points, np.arange(len(edges) + 1)):
        return None
    from scipy.cluster.hierarchy import DisjointSet

    edges = edges[np.argsort(edges[:, 2], kind="stable")]
    groups, nodes, pairs = DisjointSet(range(len(points))), list(range(len(points))), []
    for node, (first, second) in enumerate(edges[:, :2].astype(int).tolist(), len(points)):
        pairs.append(sorted((nodes[groups[first]], nodes[groups[second]])))
        if not groups.merge(first, second):
            return None
        nodes[groups[first]] = node
    why = "Its edges span its numbered points, as HDBSCAN's do, which gives their single linkage"
    return _Joins(pairs, edges[:, 2], range(len(points)), False, why)


def _of_schedule(grid: Grid, options: TableOptions) -> _Joins | None:
    """SPSS and Minitab number the cases from 1, and a merged cluster keeps the lower of its two numbers."""
    cells = grid.cells
    n_numbers = [sum(map(is_number, row)) for row in cells[: _MOST_HEADER_ROWS + 1]]
    starts = (row for row, count in enumerate(n_numbers) if count >= max(3, cells.shape[1] // 2))
    if (start := next(starts, None)) is None:
        return None
    headings = [" ".join(column) for column in cells[:start].T]
    is_named, body = bool(_SCHEDULE_WORD.search(" ".join(headings))), cells[start:]
    n_merges = len(body)
    whole = [place for place, column in enumerate(body[:50].T) if None not in map(_whole_number, column)]
    # Without its headings, only the numbered stages and the column after the pair tell it from a few counts.
    has_stages = whole[:1] == [0] and all(_whole_number(cell) == at for at, cell in enumerate(body[:, 0], 1))
    has_no_next_stage = cells.shape[1] == _SPSS_COLUMNS and body[-1, -1] == "0"
    if not (is_named or (has_stages and (n_merges > 3 or has_no_next_stage))):
        return None
    numbers = _numbers(body, grid, options)
    cases, places = range(1, n_merges + 2), whole[1:] if has_stages and cells.shape[1] > 3 else whole
    named = [at for at, text in enumerate(headings) if re.search(r"(?i)[ck]oeff?i|dist|height", text)]
    why = "It is an agglomeration schedule, where a merged cluster keeps its first member's number"
    for first, second in pairwise(places):
        level, merged = named[0] if named else second + 1, np.sort(numbers[:, [first, second]])
        if second == first + 1 and level < cells.shape[1] and level not in (first, second):
            with suppress(InputError):  # each case but the first must be absorbed once, and not met again
                pairs = _renumbered(cases, merged[:, 0].tolist(), merged.tolist())
                return _Joins(pairs, numbers[:, level], cases, False, why)
    if is_named and has_stages and re.search(r"(?i)coefficient", " ".join(headings)) and len(whole) > 2:
        fault = f"It looks like an agglomeration schedule, but does not merge the cases 1 to {n_merges + 1:,}"
        raise InputError(f"{fault}, each once. Export all its rows, from a run that left out no case.")
    return None


def _whole_number(cell: str) -> int | None:
    """The cell's value if that is whole, however it is spelt: ``5``, ``5,0`` or ``5.0e+00``."""
    value = number(cell.replace(",", ".").replace("−", "-"))
    return int(value) if value is not None and value.is_integer() else None


KIND = Kind(recognise, read_merges, roles=({"first": "left", "second": "right", "height": "height"},))
