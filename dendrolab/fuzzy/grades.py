"""Checking membership grades at the door, and giving results back in the form they came in."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.linalg import issymmetric

from ..arrays import Floats
from ..errors import InputError
from ..labels import as_labels, describe_difference
from ..table_checks import numeric_table, square_table
from ..tree import Dendrogram, as_tree

# Grades this close count as equal, so that 1 - 0.9 reaches the level 0.1.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Grades:
    """A fuzzy set (one axis) or relation (two). `axes` holds the labels, if it came with any."""

    values: Floats
    axes: tuple[pd.Index, ...] | None
    argument: str

    @property
    def labels(self) -> tuple[str, ...]:
        """The rows as text."""
        return as_labels(self.axes[0] if self.axes else range(len(self.values)))

    def like(self, values: np.ndarray) -> Any:
        """Other values under the same labels. They are not copied, so they must not be the caller's own."""
        if self.axes is None:
            return values
        return (pd.Series if values.ndim == 1 else pd.DataFrame)(values, *self.axes, copy=False)

    def matched(self, axis: int, other: "Grades", other_axis: int) -> Self:
        """With one axis in the order of an axis of `other`: by label if both have labels."""
        names = (other._side(other_axis), self._side(axis))
        if self.axes is None or other.axes is None:
            theirs, mine = other.values.shape[other_axis], self.values.shape[axis]
            if mine != theirs:
                raise InputError(f"There are {theirs:,} {names[0]} but {mine:,} {names[1]}; they must agree.")
            return self
        wanted, present = as_labels(other.axes[other_axis], names[0]), as_labels(self.axes[axis], names[1])
        if set(wanted) != set(present):
            lists = f"the list of {names[0]}", f"the list of {names[1]}"
            difference = describe_difference(wanted, present, lists)
            raise InputError(f"Labels must agree, but {difference} To go by position, pass plain arrays.")
        order = pd.Index(present).get_indexer(pd.Index(wanted))
        axes = (*self.axes[:axis], self.axes[axis][order], *self.axes[axis + 1 :])
        return replace(self, values=self.values.take(order, axis), axes=axes)

    def _side(self, axis: int) -> str:
        return f"{'elements' if self.values.ndim == 1 else ('rows', 'columns')[axis]} of {self.argument}"


def as_grades(given: Any, argument: str) -> Grades:
    """A fuzzy set or relation with every grade from 0 to 1."""
    if isinstance(given, Dendrogram):
        raise InputError(f"{argument} must be a relation, not a tree. Use fuzzy.similarity(tree).")
    if isinstance(given, Mapping):
        given = pd.Series(given)
    table = numeric_table(given, argument)
    values, lowest, highest = table.values, table.values.min(), table.values.max()
    if lowest < -ROUNDING or highest > 1 + ROUNDING:
        outside = (values < -ROUNDING) | (values > 1 + ROUNDING)
        raise InputError(
            f"{argument} must hold grades from 0 to 1, but has {table.values[outside][0]:g} at "
            f"{table.name_cells(outside)}. Scale it first."
        )
    if lowest < 0 or highest > 1:
        values = values.clip(0, 1)
    axes = tuple(given.axes) if isinstance(given, pd.Series | pd.DataFrame) else None
    return Grades(values[:, 0] if np.ndim(given) == 1 else values, axes, argument)


def as_square(given: Any, argument: str = "r") -> Grades:
    """A relation of a set with itself, with its columns in the order of its rows."""
    grades = as_grades(given, argument)
    shape = grades.values.shape
    if shape == (len(grades.values),) * 2 and (grades.axes is None or grades.axes[0].equals(grades.axes[1])):
        return replace(grades, axes=grades.axes and (grades.axes[0],) * 2)
    values = square_table(grades.like(grades.values), argument).values
    if grades.axes is None:
        return replace(grades, values=values)
    rows, columns = grades.axes
    is_unlabelled = isinstance(rows, pd.RangeIndex) and set(map(str, rows)) != set(map(str, columns))
    return Grades(values, (columns if is_unlabelled else rows,) * 2, argument)


def named_relations(relations: Any, argument: str) -> dict[str, Any]:
    """A list or dict of relations or trees by name: its keys, or ``S1``, ``S2``, ..."""
    if getattr(relations, "ndim", None) == 2 or not isinstance(relations, Iterable):
        kind = type(relations).__name__
        raise InputError(f"{argument} must be a list or dict of relations, not one {kind}.")
    if isinstance(relations, Mapping):
        named = dict(zip(as_labels(relations, argument), relations.values(), strict=True))
    else:
        named = {f"S{number}": relation for number, relation in enumerate(relations, 1)}
    if not named:
        raise InputError(f"{argument} is empty; give at least one relation.")
    return {name: _tree_if_linkage(given) for name, given in named.items()}


def _tree_if_linkage(given: Any) -> Any:
    """A linkage matrix holds node numbers above 1, so no relation is taken for one."""
    if isinstance(given, np.ndarray) and given.dtype.kind == "f" and given.max(initial=0) >= 2:
        with suppress(InputError):
            return as_tree(given)
    return given


def symmetrized(values: Floats) -> Floats | None:
    """The relation made exactly symmetric by its larger grades, or None if more than rounding forbids."""
    if issymmetric(values):
        return values
    return np.maximum(values, values.T) if (values - values.T).max() <= ROUNDING else None


def aligned(all_grades: list[Grades]) -> tuple[Grades, list[Floats]]:
    """The first that has labels (or else the first), and the values of all in its order."""
    model = next((grades for grades in all_grades if grades.axes), all_grades[0])
    values = []
    for grades in all_grades:
        if grades.values.ndim != model.values.ndim:
            both = f"{model.argument} and {grades.argument}"
            raise InputError(f"{both} must both be sets or both be relations.")
        for axis in range(model.values.ndim):
            grades = grades.matched(axis, model, axis)
        values.append(grades.values)
    return model, values
