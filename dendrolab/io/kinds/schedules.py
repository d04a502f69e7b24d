"""Tables of merges that number their clusters otherwise than SciPy: SPSS, SAS, Cluster 3.0 and others."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...errors import InputError, listed, warn
from ...tree import Dendrogram
from ..annotations import number
from ..cells.grid import Grid
from ..cells.numbers import Cells, decimal_mark, is_number, parse_numbers
from ..options import TableOptions

_MOST_HEADER_ROWS, _MOST_COLUMNS = 4, 9
_SPSS_COLUMNS = 7
_NAMED_NODE = re.compile(r"NODE\d+X|Node_\d+|CL\d+")
_NUMBERED_LEAF = re.compile(r"(?:GENE|ARRY|Gene_|Exp_|OB)(\d{1,9})X?")
_SAS_HEIGHT = re.compile(r"dist|height|semi-?partial|sprsq", re.IGNORECASE)
_SPANNING_HEADINGS = ("from", "to", "distance")
_SCHEDULE_WORD = re.compile(r"cluster|stage|coefficient|agglomeration|joined|combined", re.IGNORECASE)


class Joins(NamedTuple):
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
        if self.are_similarities:
            levels = (max(1.0, levels.max()) - levels).round(12)
        elif len(levels) > 1 and levels[0] > levels[-1] and (np.diff(levels) <= 0).all():
            warn(
                "Its coefficients fall from stage to stage, so they were read as similarities.",
                code="assumed_kind",
            )
            return self._replace(are_similarities=True).tree(labels)
        rows = np.column_stack((self.pairs, levels))
        return Dendrogram.from_linkage(rows, self.leaves if labels is None else labels)


def find_joins(grid: Grid, options: TableOptions) -> Joins | None:
    """The merges, if the table has one of these forms."""
    if not 3 <= grid.cells.shape[1] <= _MOST_COLUMNS:
        return None
    forms = (_of_named_nodes, _of_cluster_history, _of_spanning_tree, _of_schedule)
    return next(filter(None, (form(grid, options) for form in forms)), None)


def _numbers(cells: Cells, grid: Grid, options: TableOptions) -> Floats:
    return parse_numbers(cells, options.decimal or decimal_mark(cells, grid.delimiter)).values


def _of_named_nodes(grid: Grid, options: TableOptions) -> Joins | None:
    """Cluster 3.0 writes ``NODE1X GENE0X GENE1X 0.95``, Java TreeView a header too; MeV is alike."""
    has_header = grid.cells[0, 0].upper() == "NODEID"
    rows = grid.cells[1:] if has_header else grid.cells
    if rows.shape[1] < 4 or not len(rows) or not all(map(_NAMED_NODE.fullmatch, rows[:, 0])):
        return None
    if any(map(is_number, rows[:, 1:3].flat)):
        return None
    levels = _numbers(rows[:, 3:4], grid, options)[:, 0]
    # Cluster 3.0 writes similarities, but others write distances in its format.
    are_similarities = rows[0, 0].endswith("X") and not levels[-1] > levels[0]
    pairs, leaves = _by_name(rows[:, 0].tolist(), rows[:, 1:3])
    why = "Each row names a node and its two children, as Cluster 3.0 writes them"
    return Joins(pairs, levels, leaves, are_similarities, why)


def _of_cluster_history(grid: Grid, options: TableOptions) -> Joins | None:
    """SAS counts the clusters down to 1, and calls the merge that leaves four of them ``CL4``."""
    cells = grid.cells
    if "CL2" not in cells[-1] or (cells == "CL2").sum() > 1:
        return None
    if whole_number(cells[-1, 0]) != 1 or "CL2" not in cells[-1, 1:3]:  # the columns are in another order
        counting = [at for at, end in enumerate(cells[-2:].T) if list(map(whole_number, end)) == [2, 1]]
        joined = [at for at, column in enumerate(cells.T) if any(map(_NAMED_NODE.fullmatch, column))]
        if not (counting and len(joined) == 2):
            return None
        first = [counting[0], *joined]
        cells = cells[:, first + [at for at in range(cells.shape[1]) if at not in first]]
    start = next(row for row, cell in enumerate(cells[:, 0]) if whole_number(cell))
    headings, rows = [" ".join(column) for column in cells[:start].T], cells[start:]
    level = max((at for at, text in enumerate(headings) if _SAS_HEIGHT.search(text)), default=None)
    if level is None:
        raise InputError("It is a cluster history of SAS, but no column is headed as the distance. Add that.")
    pairs, leaves = _by_name([f"CL{whole_number(count)}" for count in rows[:, 0]], rows[:, 1:3])
    why = "It is a cluster history, as SAS prints it"
    return Joins(pairs, _numbers(rows[:, [level]], grid, options)[:, 0], leaves, False, why)


def _by_name(nodes: list[str], merged: Cells) -> tuple[list[list[int]], list[str]]:
    """SciPy's numbers for the two names that each node merges, and the leaves in the order of theirs."""
    leaves = [name for name in dict.fromkeys(merged.flat) if not _NAMED_NODE.fullmatch(name)]
    numbers = {leaf: int(found[1]) for leaf in leaves if (found := _NUMBERED_LEAF.fullmatch(leaf))}
    if len(numbers) == len(leaves):
        leaves.sort(key=numbers.__getitem__)
    unmerged, pairs = {leaf: place for place, leaf in enumerate(leaves)}, []
    for node, children in zip(nodes, merged.tolist(), strict=True):
        if children[0] == children[1] or not unmerged.keys() >= set(children):
            raise InputError(
                f"{node} merges {listed(children)}, but each must be a leaf or an earlier node that is "
                "merged only once. Export all the merges again."
            )
        pairs.append([unmerged.pop(child) for child in children])
        unmerged[node] = len(leaves) + len(pairs) - 1
    if len(unmerged) > 1:
        raise InputError(f"This table of merges never merges {listed(unmerged)}. It may be cut short.")
    return pairs, leaves


def _of_spanning_tree(grid: Grid, options: TableOptions) -> Joins | None:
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
    return Joins(pairs, edges[:, 2], range(len(points)), False, why)


def _of_schedule(grid: Grid, options: TableOptions) -> Joins | None:
    """SPSS and Minitab number the cases from 1, and a merged cluster keeps the lower of its two numbers."""
    cells = grid.cells
    starts = (
        row
        for row, own in enumerate(cells[: _MOST_HEADER_ROWS + 1])
        if sum(map(is_number, own)) >= max(3, len(own) // 2)
    )
    if (start := next(starts, None)) is None:
        return None
    headings = [" ".join(column) for column in cells[:start].T]
    is_named, body = bool(_SCHEDULE_WORD.search(" ".join(headings))), cells[start:]
    n_merges = len(body)
    whole = [place for place, column in enumerate(body[:50].T) if None not in map(whole_number, column)]
    # Without its headings, only the numbered stages and the column after the pair tell it from a few counts.
    has_stages = whole[:1] == [0] and all(
        whole_number(cell) == stage for stage, cell in enumerate(body[:, 0], 1)
    )
    has_no_next_stage = cells.shape[1] == _SPSS_COLUMNS and body[-1, -1] == "0"
    if not (is_named or (has_stages and (n_merges > 3 or has_no_next_stage))):
        return None
    numbers = _numbers(body, grid, options)
    for first, second in combinations(whole[1:] if has_stages and cells.shape[1] > 3 else whole, 2):
        if second == first + 1 and (pairs := _renumbered(numbers[:, [first, second]])):
            named = [at for at, text in enumerate(headings) if re.search(r"(?i)[ck]oeff?i|dist|height", text)]
            level = named[0] if named else second + 1
            if level < cells.shape[1] and level not in (first, second):
                why = (
                    "It is an agglomeration schedule, where a merged cluster keeps its first member's number"
                )
                return Joins(pairs, numbers[:, level], range(1, n_merges + 2), False, why)
    if is_named and has_stages and re.search(r"(?i)coefficient", " ".join(headings)) and len(whole) > 2:
        raise InputError(
            f"It looks like an agglomeration schedule, but its {n_merges:,} stages do not merge the cases 1 "
            f"to {n_merges + 1:,}, each once. Export all its rows, from a run that left out no case."
        )
    return None


def whole_number(cell: str) -> int | None:
    """The cell's value if that is whole, however it is spelt: ``5``, ``5,0`` or ``5.0e+00``."""
    value = number(cell.replace(",", ".").replace("−", "-"))
    return int(value) if value is not None and value.is_integer() else None


def _renumbered(pairs: Floats) -> list[list[int]] | None:
    """SciPy's numbers for these pairs, if each case but the first is absorbed once, and not met again."""
    n_leaves = len(pairs) + 1
    if not np.array_equal(np.sort(pairs.max(axis=1)), np.arange(2, n_leaves + 1)):
        return None
    clusters, renumbered = {case: case - 1 for case in range(1, n_leaves + 1)}, []
    for node, pair in enumerate(pairs.tolist(), n_leaves):
        if pair[0] == pair[1] or not clusters.keys() >= set(pair):
            return None
        renumbered.append([clusters.pop(case) for case in sorted(pair)])
        clusters[min(pair)] = node
    return renumbered
