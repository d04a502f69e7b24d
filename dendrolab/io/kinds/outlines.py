"""A tree written in a spreadsheet: one row per object, one column per level."""

import re
from itertools import pairwise

import numpy as np

from ...errors import InputError, Option, listed, warn
from ...tree import Dendrogram
from ..cells.grid import Grid
from ..cells.headings import are_usual_headings, chosen_place, numeric_columns, recurs_below, text_header
from ..cells.numbers import Cells
from ..duplicates import unique_labels, warn_of_near_duplicates
from ..options import CHECK_READING, TableOptions, asking, choose
from ..text import check_leaves
from . import Guess, Kind

_STROKE = re.compile(r"(^|[+`|\\/])--+ ?[\w\[]|[├└]─")
_OTHER_COLUMN = (
    (" If the objects are in another column, pass ", Option("label_column"), "; "),
    (Option("text_columns"), " sets remarks aside."),
)


def read_outline(grid: Grid, options: TableOptions) -> Dendrogram:
    """The tree, drawn in the order of the rows. A group's height is its level, counted from the objects."""
    check_leaves(len(grid.cells) - 1)
    levels, labels = outline_paths(grid, options)
    n_leaves, depth = levels.shape
    for names in levels.T:
        warn_of_near_duplicates(names, "groups")
    # Groups are numbered from the top down here, and reversed below so that children precede parents.
    groups: dict[tuple[int, int, str], int] = {}
    group_parents, first_rows, leaf_parents = [-1], [0], []
    for row, path in enumerate(levels.tolist()):
        parent = 0
        for level, name in enumerate(path):
            if name:
                group = groups.setdefault((parent, level, name), len(group_parents))
                if group == len(group_parents):
                    group_parents.append(parent)
                    first_rows.append(row)
                parent = group
        leaf_parents.append(parent)
    root = n_leaves + len(groups)
    tree = Dendrogram.from_parents(
        unique_labels(labels, options.number_duplicates, _OTHER_COLUMN),
        np.append(root - np.array(leaf_parents + group_parents[:0:-1]), -1),
        heights=np.array([0] * n_leaves + [depth - level for _, level, _ in reversed(groups)] + [depth + 1]),
        node_labels={root - group: name for (_, _, name), group in groups.items()},
        sibling_keys=np.concatenate((np.arange(n_leaves), first_rows[::-1])),
        rooted=True,
    )
    return tree.without_single_children()


def outline_paths(grid: Grid, options: TableOptions) -> tuple[Cells, list[str]]:
    """Each object's groups from the widest to the narrowest, empty where it skips a level; and its label."""
    if min(grid.cells.shape) < 2:
        raise InputError("An outline needs a row for each object, with its groups. ", CHECK_READING)
    if (header := options.header) is None:
        opens_group = grid.cells[0, 0] and not grid.cells[1, 0]
        stands_apart = all(grid.cells[0, 1:]) and not (opens_group or recurs_below(grid.cells))
        header = text_header(grid, are_usual_headings(grid.cells) or stands_apart)
    place = None if options.label_column is None else chosen_place(grid, options.label_column, header)
    body = grid.body(header)
    aside = [choose(name, grid.names(header), "text_columns") for name in options.text_columns]
    used = [column for column in range(body.cells.shape[1]) if column not in aside or column == place]
    if len(used) < 2 or not len(body.cells):
        raise asking("An outline needs rows, and a column of groups besides the objects and", "text_columns")
    cells = _filled_down(_widest_first(body.cells[:, used], None if place is None else used.index(place)))
    # The object is the last name in its row, so a short branch may stop early.
    ends = cells.shape[1] - 1 - np.argmax(cells[:, ::-1] != "", axis=1)
    is_within = np.arange(cells.shape[1]) <= ends[:, None]
    leads_on = ((cells[:-1] == cells[1:]) | ~is_within[:-1]).all(axis=1)
    heads_next = np.append((ends[:-1] < ends[1:]) & leads_on, False)
    if place is not None and (unnamed := (cells[:, -1] == "") & ~heads_next).any():
        raise InputError(f"There is no object's name on line {listed(body.lines[unnamed].tolist())}. Add it.")
    rows = np.arange(len(cells))
    labels, cells[rows, ends] = cells[rows, ends], ""
    return cells[~heads_next, :-1], labels[~heads_next].tolist()


def _widest_first(cells: Cells, place: int | None) -> Cells:
    """The columns from the widest groups to the objects, whichever way round they were typed."""
    n_names = [len(set(column) - {""}) for column in cells.T]
    if place is None:
        objects_first = n_names[0] > n_names[-1] and all(cells[:, 0]) and n_names[0] == max(n_names)
        place = 0 if objects_first and 2 * n_names[0] > len(cells) else len(n_names) - 1
    levels = [column for column in range(len(n_names)) if column != place]
    if place < levels[0] and _narrows(cells[:, levels[::-1]]) > _narrows(cells[:, levels]):
        levels.reverse()
    return cells[:, [*levels, place]]


def _narrows(levels: Cells) -> int:
    """How well the columns nest from left to right: 0 if each name has one parent, and less for each more."""
    pairs = [{(a, b) for a, b in zip(*both, strict=True) if b} for both in pairwise(levels.T)]
    return sum(len({b for _, b in found}) - len(found) for found in pairs)


def _filled_down(cells: Cells) -> Cells:
    """Where a group is named only in its first row, as in merged cells, repeat it in the others."""
    widest = cells[cells[:, 0] != "", 0]
    leading = np.logical_and.accumulate(cells == "", axis=1)
    if not leading.any():
        return cells
    if len(set(widest)) < len(widest) or leading[0].any():
        remedy = "To change that, fill in their group."
        warn("Rows that name no group in the widest level stand apart.", code="no_group", remedy=remedy)
        return cells
    warn("Empty cells before a row's first name were read as 'the same as above'.", code="empty_cells")
    source = np.maximum.accumulate(np.where(leading, 0, np.arange(len(cells))[:, None]), axis=0)
    return np.take_along_axis(cells, source, axis=0)


def _nests(grid: Grid, options: TableOptions) -> bool:
    """Whether some objects share a group, and every group lies within one wider group."""
    try:
        levels, _ = outline_paths(grid, options)
    except InputError:
        return False
    widest = levels[levels[:, 0] != "", 0]
    return len(set(widest)) < len(widest) and _narrows(levels) == 0


def recognise(grid: Grid, options: TableOptions) -> Guess | None:
    """Text in which the groups nest. Where some groups have numbers for names, those could be values."""
    sample = grid.cells[1:200]
    numeric = numeric_columns(sample)
    if not numeric.any() and sum(bool(_STROKE.search(cell)) for cell in sample.flat) > 2:
        raise InputError("It is a drawing of a tree, which cannot be read. Save the tree as Newick.")
    is_coded = all(map(str.isdecimal, sample[:, numeric].flat)) and len(set(sample[:, 0])) < len(sample)
    if (numeric.any() and (numeric[0] or not is_coded)) or not _nests(grid, options):
        return None
    if numeric.any():
        return Guess("Its numbers could be measurements or names", ("outline", "observations"))
    return Guess("It is text, and each group lies within one wider group", ("outline",))


KIND = Kind(recognise, read_outline)
