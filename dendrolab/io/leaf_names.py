"""Names for leaves that come apart from their tree: reading them, and giving them to the right leaves."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, TypeAlias

from ..errors import Advice, InputError, Option, counted, listed, warn
from ..labels import as_labels, near_misses
from ..tree import Dendrogram
from .cells.headings import Headed, are_usual_headings, chosen_place, counts_up
from .cells.numbers import Cells
from .cells.sheet import read_grid
from .options import asking, table_options
from .text import PathLike, opened

Labels: TypeAlias = Iterable[object] | Mapping[Any, Any] | Callable[[str], object]


def read_labels(path: PathLike, **options: Any) -> list[str]:
    """Read labels in the order of their leaves: one a line, or the column after a column of numbers.

    Parameters
    ----------
    path : path
    **options
        Those of `read_table`.

    Returns
    -------
    list of str
        For ``read_tree(..., labels=)``.

    Examples
    --------
    >>> len(dl.io.read_labels(dl.datasets.path("lithofacies_names")))
    20
    """
    checked = table_options(options)
    with opened(path, checked.encoding) as content:
        grid = read_grid(content, checked, by_spaces=False)
        grid = grid._replace(cells=_by_number(grid.cells))
        first = grid.cells[:, 0]
        is_numbered = grid.cells.shape[1] > 1 and (counts_up(first) or counts_up(first[1:]))
        if isinstance(content, str) and not (is_numbered or checked.delimiter or checked.label_column):
            grid = read_grid(content, replace(checked, delimiter="\t"))  # a label may hold commas
        header = checked.header
        if header is None:
            header = not grid.cells[0, 0].isdecimal() if is_numbered else are_usual_headings(grid.cells)
        place = chosen_place(grid, checked.label_column or 1 + is_numbered, header)
        if place is None or (grid.cells.shape[1] > 1 and not (is_numbered or checked.label_column)):
            raise asking("It has several columns. Name the one with the labels as", "label_column")
        return Headed.of(grid, header, place, checked.number_duplicates).rows


def _by_number(cells: Cells) -> Cells:
    """The rows in the order of their first column, if that numbers the leaves."""
    first = 0 if cells[0, 0].isdecimal() else 1
    if cells.shape[1] > 1 and all(cell.isdecimal() and len(cell) < 10 for cell in cells[first:, 0]):
        rows = [*range(first), *sorted(range(first, len(cells)), key=lambda row: int(cells[row, 0]))]
        if counts_up(cells[rows[first:], 0]):
            return cells[rows]
    return cells


def read_names(path: PathLike, **options: Any) -> dict[str, str]:
    """Read new names for leaves: a column of their labels, and beside it a column of what to call them.

    Cluster 3.0's ``.cdt`` file is such a table for the leaves of its ``.gtr`` and ``.atr`` files.

    Parameters
    ----------
    path : path
    **options
        Those of `read_table`. ``label_column`` picks the column of new names, if it is not the second.

    Returns
    -------
    dict
        From old label to new, for `Dendrogram.rename` and ``read_tree(..., labels=)``.

    Examples
    --------
    >>> names = dl.io.read_names(dl.datasets.path("lithofacies_names"))
    >>> dl.read_tree(dl.datasets.path("lithofacies_geologist"), labels=names).n_leaves
    20
    """
    checked = table_options(options)
    with opened(path, checked.encoding) as content:
        grid = read_grid(content, checked)
        if grid.cells.shape[1] < 2:
            raise asking("New names need two columns, old and new, but this has one. Check", "delimiter")
        # A header that is taken for a row does no harm: it is the label of no leaf.
        place = chosen_place(grid, checked.label_column or 2, checked.header is not False) or 0
        pairs = grid.cells[1 if checked.header else 0 :, [0, place]].tolist()
        for row in grid.cells[:3]:
            if row[0] == "AID":
                pairs += zip(row[1:], grid.cells[0, 1:], strict=True)
        names: dict[str, str] = {}
        for old, new in pairs:
            if old and new and names.setdefault(old, new) != new:
                raise InputError(f"It gives {old!r} two names, {names[old]!r} and {new!r}. Keep one.")
        return names


def is_keyed(labels: object) -> bool:
    """Whether `labels` leads from old labels to new. A table's column, with its rows from 0 on, is a list."""
    if isinstance(labels, Mapping) or callable(labels):
        return True
    index = getattr(labels, "index", None)
    return index is not None and not callable(index) and list(index) != list(range(len(index)))


def with_labels(trees: Sequence[Dendrogram], labels: Any) -> list[Dendrogram]:
    """The trees under the option `labels`. One that names no leaf of any tree is said to be unused."""
    if callable(labels):
        return [tree.rename(labels) for tree in trees]
    if is_keyed(labels):
        return _renamed(trees, labels)
    names = as_labels(labels)
    named = [_by_leaf_number(tree, names) for tree in trees]
    if not any(tree.leaf_ids.keys() <= set(names) for tree in named):
        warn(
            Option("labels"),
            f" was not used: it is a list of {counted(len(names), 'name')} for leaves that are only "
            f"numbered, but {trees[0].name!r} has {counted(trees[0].n_leaves, 'leaf', 'leaves')} with labels "
            f"such as {listed(trees[0].labels[:3])}.",
            code="ignored_option",
            remedy=["To rename those, give a new name for each, as ", Advice("a dict.", "--rename FILE.")],
        )
    return named


def _by_leaf_number(tree: Dendrogram, names: Sequence[str]) -> Dendrogram:
    if tree.n_leaves == len(names) and tree.leaf_ids.keys() != set(names):
        for first in (0, 1):
            by_number = {str(number): name for number, name in enumerate(names, first)}
            if by_number.keys() == tree.leaf_ids.keys():
                return tree.rename(by_number)
    return tree


def _renamed(trees: Sequence[Dendrogram], names: Any) -> list[Dendrogram]:
    keys = dict.fromkeys(str(key) for key, _ in names.items())
    concerned = [bool(keys.keys() & tree.labels or near_misses(tree.labels, keys)) for tree in trees]
    if not any(concerned):
        warn(
            Advice("labels=", "--rename"),
            f" was not used: it gives new names for {listed(keys, 3)}, but the leaves are called "
            f"{listed(trees[0].labels, 3)}.",
            code="ignored_option",
            remedy="It must lead from old label to new.",
        )
    for tree in compress(trees, concerned):
        lacking = [label for label in tree.labels if label not in keys]
        unused = [key for key in keys if key not in tree.leaf_ids and key.isdecimal()]
        if lacking and unused and all(map(str.isdecimal, tree.labels)) and len(keys) <= tree.n_leaves + 1:
            raise InputError(
                Advice("labels=", "--rename"),
                f" names {listed(unused, 3)} but not {listed(lacking, 3)}, so it numbers the leaves "
                f"otherwise than {tree.name!r} does. Use the file's numbers, or give just the names in their "
                "order, as ",
                Advice("a list.", "--labels FILE."),
            )
    return [tree.rename(names) if is_named else tree for tree, is_named in zip(trees, concerned, strict=True)]
