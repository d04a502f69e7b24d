"""A tree with a row for each branch: a parent, a child and perhaps a length."""

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError, counted, listed, warn
from ...tree import Dendrogram
from ..cells.grid import Grid
from ..cells.headings import are_usual_headings, counts_up, numeric_columns, text_header
from ..cells.numbers import Cells, is_missing, is_number, is_text, read_numbers
from ..options import TableOptions, TreeOptions, asking
from ..reading import Reading, sound
from ..support_values import is_support_name
from ..text import check_leaves
from ..written import WrittenTree, from_edges
from . import Guess, Kind

# Headings, each in order of preference.
_PARENT = [r"(parent|ancestor)([\W_]*(id|node|name|number|index))?"]
_NODE = r"(child|descendant|daughter|node)([\W_]*(id|node|number|index))?"
_CHILD = [_NODE, r"id|.*[\W_]id", r"(child[\W_]*)?name|label"]
_ENDS = [r"from|source|src|(edge\.|[XV])1", r"to|target|dst|(edge\.|[XV])2"]
_LENGTH = [r"((.*[\W_])?(branch|edge)[\W_]*)?(length|len)s?|brlen|bl", r"dist(ance)?|weight|[XV]3"]
_HEIGHT = [r"height|age"]
_LABEL = [r"((tip|node|taxon)[\W_]*)?(label|name)|taxon"]
_TOP = "\0"  # the parent of all that have none


class _Columns(NamedTuple):
    """The rows, their headings, the places of the two ends, and whether the headings say which is which."""

    body: Grid
    headings: list[str]
    parent: int
    child: int
    is_stated: bool

    def place(self, patterns: list[str]) -> int | None:
        return _place(self.headings, patterns, (self.parent, self.child))

    def edges(self) -> list[tuple[str, str]]:
        """A root's row has no parent, or names the root itself."""
        parents, children = (list(map(_key, self.body.cells[:, end])) for end in (self.parent, self.child))
        nones = {parent for parent in set(parents) - set(children) if is_missing(parent) or parent == "-1"}
        pairs = zip(parents, children, strict=True)
        return [(_TOP if parent == child or parent in nones else parent, child) for parent, child in pairs]


def _key(cell: str) -> str:
    """pandas writes a column of numbers that has a gap as 1.0, 2.0, ..."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdecimal() else cell


def _place(headings: list[str], patterns: list[str], taken: tuple[int, ...] = ()) -> int | None:
    places = (at for each in patterns for at, name in enumerate(headings) if re.fullmatch(each, name, re.I))
    return next((place for place in places if place not in taken), None)


def _find_columns(grid: Grid, options: TableOptions) -> _Columns:
    cells, headings = grid.cells, [heading.strip("_") for heading in grid.cells[0]]  # SAS writes _PARENT_
    if options.header is not False and (parent := _place(headings, _PARENT)) is not None:
        if (child := _place(headings, _CHILD, (parent,))) is None:
            child = 1 if parent == 0 else 0
        return _Columns(grid.body(), headings, parent, child, True)
    first, second = (_place(headings, [each]) for each in _ENDS)
    header = options.header
    if header is None:
        is_above_numbers = any(is_text(top) and is_number(low) for top, low in cells[[0, -1]].T)
        header = None not in (first, second) or is_above_numbers or are_usual_headings(cells)
        # The first row of a tree shares a node with another.
        header = header or text_header(grid, not set(cells[0, :2]) & set(cells[1:, :2].flat))
    body = grid.body(header)
    if first is None or second is None or not header:
        first = 1 if cells.shape[1] > 2 and not cells[0, 0] and counts_up(body.cells[:, 0]) else 0
        second = first + 1
    if len(set(body.cells[:, first])) > len(set(body.cells[:, second])):
        first, second = second, first
    return _Columns(body, headings if header else [""] * len(headings), first, second, False)


def recognise(grid: Grid, options: TableOptions) -> Guess | None:
    """Some children are parents too. Unless the headings call them so, all must form one tree."""
    if min(grid.cells.shape) < 2:
        return None
    found = _find_columns(grid.rows(slice(1_000)), options)
    children = found.body.cells[:, found.child]
    is_narrow = grid.cells.shape[1] <= 4 or _place(found.headings, _ENDS[:1]) is not None
    if not (found.is_stated or (is_narrow and len(set(children)) == len(children) > 2)):
        return None
    found = _find_columns(grid, options)
    edges = found.edges()
    parents = {parent for parent, _ in edges}
    if not any(child in parents for _, child in edges) or not (found.is_stated or all(children)):
        return None
    if sum("child" in heading.lower() and "size" not in heading for heading in found.headings) > 1:
        return None
    n_roots = sum(parent == _TOP for parent, _ in edges)
    if found.is_stated and n_roots > 1 and numeric_columns(grid.cells[1:200]).sum() > 2:
        return Guess("It has a column of parents, but many roots and measurements", ("edges", "observations"))
    if not found.is_stated:
        # Two columns of small counts form a tree by chance, but hardly one that branches at every node.
        n_children = np.unique([parent for parent, _ in edges if parent != _TOP], return_counts=True)[1]
        if (n_children < 2).any() and all(map(is_number, children)):
            return None
        try:
            from_edges(edges)
        except InputError:
            return None
    return Guess("Each row is a branch, and some children are parents in turn", ("edges",))


def read_edges(grid: Grid, options: TreeOptions) -> Dendrogram:
    """The tree, drawn in the order of the rows. Further columns become its lengths, labels and node data."""
    found = _find_columns(grid, options) if min(grid.cells.shape) > 1 else None
    if found is None or not len(found.body.cells):
        raise asking("A list of branches needs rows with a parent and a child. Check", "delimiter")
    check_leaves(len(found.body.cells) // 2)
    if (is_blank := found.body.cells[:, found.child] == "").any():
        raise InputError(f"There is no child on line {listed(found.body.lines[is_blank].tolist())}. Add it.")
    edges = found.edges()
    tree, nodes = from_edges(_under_one_root(edges))
    rows = {child: row for row, (_, child) in enumerate(edges)}
    # The root may have no row; it takes the blank one at the end.
    cells = np.vstack((found.body.cells, np.full(len(found.headings), "", dtype=object)))
    cells = cells[[rows.get(node, -1) for node in nodes]]
    names = ["" if node == _TOP else node for node in nodes]
    if (label := found.place(_LABEL)) is not None:
        leaves = set(tree.leaves)
        for node, own in enumerate(cells[:, label]):
            if own and (node in leaves or not is_missing(own)):
                names[node] = own
    tree.describe(names, [], options.number_duplicates)
    inner = tree.node_labels.items()
    tree.node_labels = {at: name for at, name in inner if name != nodes[at] or not name.isdecimal()}
    tree.names_only = set() if label is not None else set(tree.node_labels)
    tree.rooted = True if not any(map(str.isdecimal, nodes[-1:])) else None
    _add_values(tree, cells, found, options)
    return sound(Reading(options.number_duplicates).trees([tree])[0])


def _under_one_root(edges: list[tuple[str, str]]) -> list[tuple[str, str]]:
    branches = [(parent, child) for parent, child in edges if parent != _TOP]
    children = {child for _, child in branches}
    tops = (child if parent == _TOP else parent for parent, child in edges)
    roots = list(dict.fromkeys(node for node in tops if node not in children))
    if len(roots) < 2:
        return branches
    warn(f"Several nodes have no parent, and were joined in one root: {listed(roots)}.", code="several_roots")
    return [(_TOP, root) for root in roots] + branches


def _add_values(tree: WrittenTree, cells: Cells, found: _Columns, options: TableOptions) -> None:
    """`cells` has a row for each node."""
    others = sorted(set(range(cells.shape[1])) - {found.parent, found.child, found.place(_LABEL)})
    numbers, has_text, _ = read_numbers(cells[:, others], options.decimal, found.body.delimiter)
    values = {place: numbers[:, at] for at, place in enumerate(others) if not has_text[:, at].any()}
    length, height = found.place(_LENGTH), found.place(_HEIGHT)
    if not any(found.headings) and len(others) == 1 and values:
        length = others[0]
    if length is not None:
        if length not in values or np.isinf(values[length]).any():
            cell = max(cells[:, length], key=lambda cell: (is_text(cell), "e" in cell.lower(), len(cell)))
            raise InputError(f"The branch length {cell[:40]!r} is not a finite number. Correct it.")
        tree.lengths = values[length].tolist()
        if 0 < (n_missing := int(np.isnan(values[length][:-1]).sum())) < len(cells) - 1:
            branches = counted(n_missing, "branch", "branches")
            warn(f"The length is missing for {branches}, and counts as 0.", code="missing_lengths")
    elif height in values and np.isfinite(np.delete(values[height], tree.leaves)).all():
        heights = np.nan_to_num(values[height])
        tree.lengths = [*(heights[tree.parents[:-1]] - heights[:-1]).tolist(), np.nan]
        length = height
    if length is None and len(values) == 1:
        heading, column = found.headings[min(values)], values[min(values)][:-1]
        if heading and not is_support_name(heading) and (column >= 0).all() and (column % 1).any():
            finding = f"The tree was read without lengths, and {heading!r} was kept as node data."
            warn(finding, code="no_lengths", remedy="If that column holds the lengths, head it 'length'.")
    if "lambda_val" in found.headings:
        finding = "It is HDBSCAN's condensed tree, so it gives which cluster holds which, but no distances."
        warn(finding, code="no_lengths", remedy="For those, export single_linkage_tree_.")
    if not any(found.headings) and (unread := listed(place + 1 for place in others if place != length)):
        finding = f"Without headings, only the ends of each branch were read, and not column {unread}."
        warn(finding, code="extra_columns")
    for place in others:
        if found.headings[place] and place != length:
            text = np.where(cells[:, place] == "", None, cells[:, place])  # type: ignore[call-overload]
            tree.data[found.headings[place]] = values.get(place, text)


_ROLES = {"parent": "parent", "child": "child"}
KIND = Kind(recognise, read_edges, roles=(_ROLES, _ROLES | {"length": "length"}))
