"""A classifier's confusion matrix: either way round, with margins, or as a list of counts or of cases."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ... import clustering, limits
from ...clustering.gaps import find_gaps, settle_gaps
from ...errors import InputError, counted, listed, warn
from ...table_checks import Admitted
from ...table_checks.confusion import AFFIXES, MARGIN, ROLE, doubt_of_shares, roles_in, without_margins
from ...tree import Dendrogram
from ..cells import account
from ..cells.blocks import read_matrix, shares_labels
from ..cells.grid import Grid
from ..cells.headings import counts_up, naming_rule_of
from ..cells.numbers import Cells, is_missing
from ..cells.pair_lists import Pairs, find_pairs, number_places, numbered_pairs, pair_values, tell_pairs
from ..options import TableOptions, TreeOptions, asking, guessed
from . import Guess, Kind

_AXES_APART = re.compile(r"[\\/|]| vs?\.? ")
_AXIS = re.compile(r"(?P<rows>\brows?\b|↓)|(?P<columns>\bcol(umn)?s?\b|→|->)", re.IGNORECASE)
_CLASS = re.compile(r"labels?|class|y", re.IGNORECASE)
_COUNT = re.compile(r"freq(uency)?|counts?|n|size|value|cases|0", re.IGNORECASE)
_SIDES = ("true classes in rows, predictions in columns", "predictions in rows, true classes in columns")
_OTHER = {"true": "predicted", "predicted": "true"}


def _axis_role(texts: Iterable[str]) -> str | None:
    """The role, if these cells do nothing but name one axis."""
    names = set(texts) - {""}
    name = names.pop() if len(names) == 1 else ""
    return roles[0] if len(roles := roles_in(name)) == 1 and len(name.split()) <= 3 else None


def _find_list(grid: Grid, options: TableOptions) -> Pairs | None:
    """Columns of true and predicted classes, known by their headings."""
    if options.header is False or len(grid.cells) < 3:
        return None
    roles = [roles_in(heading) for heading in grid.cells[0, :200]]
    if ["true"] not in roles and ["predicted"] in roles:
        roles = [["true"] if _CLASS.fullmatch(name) else roles_in(name) for name in grid.cells[0, :200]]
    if roles.count(["true"]) != 1 or roles.count(["predicted"]) != 1:
        return None
    sides = roles.index(["true"]), roles.index(["predicted"])
    true, predicted = (set(grid.cells[1:, side]) for side in sides)
    is_measured = any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell) for cell in true)
    are_apart = 2 * len(true & predicted) < min(len(true), len(predicted))
    if is_measured or are_apart or len(true) == len(grid.cells) - 1:
        return None
    return numbered_pairs(grid, sides, header=True)


def _other_numbers(pairs: Pairs) -> list[str]:
    """The columns of numbers beside the classes, but for the cases' ids."""
    sample = pairs.body.cells[:100]
    names = {place: pairs.names[place] for place in number_places(pairs)}
    has_ids = 0 in names and (counts_up(sample[:, 0]) or naming_rule_of(names[0], sample[:, 0]))
    return [name for place, name in names.items() if place > 0 or not has_ids]


def _count_column(pairs: Pairs, options: TableOptions) -> str | int | None:
    """The column of counts; None in a list of cases, where pairs of classes recur."""
    if named := options.value_column or next(filter(_COUNT.fullmatch, pairs.names), None):
        return named
    is_tally = len(set(zip(pairs.first.tolist(), pairs.second.tolist(), strict=True))) == len(pairs.first)
    return "" if is_tally and _other_numbers(pairs) else None


def _bare_matrix(grid: Grid) -> tuple[Grid, list[str]]:
    """The matrix without the names of its axes, and each thing that says what its rows are."""
    votes = [_OTHER[role] for remark in grid.remarks[-1:] if (role := _axis_role([remark]))]
    votes = _stated_role("; ".join(filter(_stated_role, grid.remarks))) * 2 or votes
    if min(grid.cells.shape) < 3:
        return grid, votes
    if (role := _axis_role(grid.cells[0, 1:])) and len(grid.cells) > 3:  # merged cells above the header
        corner, grid = grid.cells[0, 0], grid.body()
        votes += [_OTHER[role], *roles_in(corner)[:1]]
    elif len(set(grid.cells[0, 1:])) == 1 and roles_in(grid.cells[1, 0]) and len(grid.cells) > 3:
        grid = grid.body()  # a pivot table names its values there
    if role := _axis_role(grid.cells[1:, 0]):  # and beside the labels
        grid = grid.columns(slice(1, None))
        votes.append(role)
    grid = grid._replace(cells=(cells := grid.cells.copy()))
    if not cells[1, 1:].any():  # pandas and ftable print the rows' name below the columns'
        if not cells[0, 0] and cells[0, 1].partition(" ")[2] in cells[2:, 0]:
            cells[0, :2] = cells[0, 1].split(" ", 1)
        grid = grid.without_second_row([f"{cells[1, 0]}\\{cells[0, 0]}", *cells[0, 1:]])
    for labels, is_across in ((grid.cells[1:, 0], False), (grid.cells[0, 1:], True)):
        if role := _strip_role(labels):
            votes.append(_OTHER[role] if is_across else role)
    by_corner = _corner_votes(grid.cells[0, 0])
    return grid, by_corner if len(by_corner) == 2 else votes + by_corner


def _strip_role(labels: Cells) -> str | None:
    """Take off the word that all classes carry, as in ``pred:sand`` or ``sand (true)``; give its role."""
    classes = [label for label in labels if not MARGIN.fullmatch(label)]
    for pattern in AFFIXES:
        affixes = {found[0] if (found := re.search(pattern, label, re.I)) else "?" for label in classes}
        if len(classes) > 1 and (role := _axis_role(affixes)):
            labels[:] = [re.sub(pattern, "", label, count=1, flags=re.I) for label in labels]
            return role
    return None


def _stated_role(text: str) -> list[str]:
    """The rows' role, if the text says it as in ``rows: true``, ``predicted (columns)`` or ``true →``."""
    spaced = text.replace("_", " ")
    axes, roles = list(_AXIS.finditer(spaced)), list(ROLE.finditer(spaced))
    if not axes or not roles:
        return []
    nearest = min(roles, key=lambda role: max(role.start() - axes[0].end(), axes[0].start() - role.end()))
    role = str((roles[0] if len(axes) == len(roles) else nearest).lastgroup)
    return [role if axes[0].lastgroup == "rows" else _OTHER[role]]


def _corner_votes(corner: str) -> list[str]:
    """In ``true\\predicted`` the rows come first, unless words or arrows say otherwise."""
    if not (roles := roles_in(corner)):
        return []
    is_second = not roles_in(_AXES_APART.split(corner)[0])
    return (_stated_role(corner) or [_OTHER[roles[0]] if is_second else roles[0]]) * len(roles)


def _recognise(grid: Grid, options: TableOptions) -> Guess | None:
    if pairs := _find_list(grid, options):
        why = f"It has the columns {listed(pairs.names[side] for side in pairs.sides)}"
        if len(_other_numbers(pairs)) > (_count_column(pairs, options) is not None):
            return Guess(f"{why}, and others of numbers", ("confusion", "observations"))
        return Guess(why, ("confusion",))
    if max(grid.cells.shape) > 3 * min(grid.cells.shape):
        return None
    bare, votes = _bare_matrix(grid)
    if not votes or len(votes) + shares_labels(bare.cells) < 2:
        return None
    diagonal = set(np.diagonal(bare.cells[1:, 1:]))
    if len(votes) == len(diagonal) == 1 and re.fullmatch(r"|0?[.,]?0*|100[.,]0+", diagonal.pop()):
        return None  # distances or identities, under a heading such as Reference
    return Guess("Its headings name true and predicted classes", ("confusion",))


def _table(grid: Grid, options: TableOptions) -> pd.DataFrame:
    """Counts of true classes (rows) by predicted classes (columns), without any margins."""
    if pairs := _find_list(grid, options):
        frame, votes = _tallied(pairs, options, _count_column(pairs, options)), ["true", "true"]
    elif pairs := find_pairs(grid, options):
        first, second = (roles_in(pairs.names[side])[:1] for side in pairs.sides)
        frame, votes = _tallied(pairs, options, ""), first or [_OTHER[role] for role in second]
    else:
        bare, votes = _bare_matrix(grid)
        frame = _from_matrix(bare, options)
    if _is_turned(frame, votes, options, is_from_r=grid.layout.is_from_r):
        frame = frame.T
    if set(frame.columns) == set(frame.index):
        frame = frame[frame.index]
    account.note(used=f"{counted(len(frame), 'true class', 'true classes')} by {frame.shape[1]:,} predicted")
    return frame


def _tallied(pairs: Pairs, options: TableOptions, count_column: str | int | None) -> pd.DataFrame:
    """Without a column of counts, each row is one case. An empty name stands for the only such column."""
    if "" in pairs.labels:
        blank = (pairs.body.cells[:, list(pairs.sides)] == "").any(axis=1)
        raise InputError(f"There is no class on line {listed(pairs.body.lines[blank].tolist())}. Fill it in.")
    if count_column is None:
        counts = np.ones(len(pairs.first))
        tell_pairs(pairs, [])
    else:
        counts = pair_values(pairs, replace(options, value_column=count_column or options.value_column))
    limits.check_square(n := len(pairs.labels), "This list of classes")
    table = np.bincount(pairs.first * n + pairs.second, np.nan_to_num(counts), n * n).reshape(n, n)
    return _without_margins(pd.DataFrame(table, pairs.labels, pairs.labels), options)


def _from_matrix(grid: Grid, options: TableOptions) -> pd.DataFrame:
    values, rows, columns = read_matrix(grid, options)
    if values.shape[0] == values.shape[1]:
        rows, columns = rows or columns, columns or rows
    frame = pd.DataFrame(values, index=rows, columns=columns).rename(index=str, columns=str)
    frame = _without_margins(frame, options)
    gaps = find_gaps(frame)
    is_blank = {cell for cell in grid.cells[1:, 1:].flat if is_missing(cell)} <= {"", "-", "–", "."}
    if gaps.any() and is_blank and options.missing is None:
        warn(f"It has {counted(int(gaps.sum()), 'empty cell')}, read as a count of 0.", code="empty_cells")
        return frame.fillna(0)
    return settle_gaps(frame, gaps, options.missing or "refuse")


def _without_margins(frame: pd.DataFrame, options: TableOptions) -> pd.DataFrame:
    kept = without_margins(frame, options.keep)
    classes = {*kept.index, *kept.columns}
    account.set_aside("margins", (name for name in frame.columns.union(frame.index) if name not in classes))
    return kept


def _is_turned(frame: pd.DataFrame, votes: list[str], options: TableOptions, *, is_from_r: bool) -> bool:
    """Whether the file has predictions in its rows."""
    if options.transpose is not None:
        account.note(orientation=_SIDES[options.transpose])
        return options.transpose
    if len(set(votes)) > 1:
        doubt = "Its headings disagree on whether the rows are true or predicted classes."
        raise asking(f"{doubt} For the one or the other, pass", "transpose", False, True)
    sides = _SIDES[is_turned := "predicted" in votes]
    account.note(orientation=sides if votes else f"{sides} (assumed)")
    doubt = doubt_of_shares(frame.T if is_turned else frame)
    if not doubt and is_turned and len(votes) == 1:
        doubt = f"Only one axis is named, so it was read with {sides}."
    elif not doubt and is_from_r and not votes:
        doubt = f"R saved no axis names, so it was read with {sides}. Caret has them the other way round."
    if doubt:
        guessed(doubt, "orientation", "transpose", not is_turned, is_turned)
    return is_turned


def _tree(grid: Grid, options: TreeOptions) -> Dendrogram:
    counts = Admitted(_table(grid, options))
    return clustering.cluster_confusion(counts, options.method, metric=options.metric)


_CASES = {"true": "true", "predicted": "predicted"}
_ROLES = (_CASES, _CASES | {"count": "count"})
KIND = Kind(_recognise, _tree, _table, takes=("metric", "transpose", "value_column"), roles=_ROLES)
