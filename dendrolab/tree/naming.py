"""New names and data for leaves, matched by label and never by position."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError, counted, listed, warn
from ..labels import as_labels, near_misses, suggestions
from .columns import BUILT_IN, Column, as_column, free_name
from .structure import Structure

Names: TypeAlias = Mapping[Any, Any] | Callable[[str], object] | Any


def renamed(labels: Sequence[str], names: Names, argument: str = "names") -> list[str]:
    """Each label's new name. Those that `names` lacks, or gives no value, stay."""
    if hasattr(names, "items") and getattr(names, "ndim", 1) == 1:
        by_label: dict[str, object] = {}
        for key, to in names.items():
            if str(first := by_label.setdefault(str(key), to)) != str(to):
                raise InputError(f"{argument} gives {str(key)!r} two names, {first!r} and {to!r}. Keep one.")
        _check_keys(labels, by_label, argument)
        given = [by_label.get(label) for label in labels]
    elif callable(names):
        given = [names(label) for label in labels]
    else:
        raise InputError(
            f"{argument} must be a dict or a Series from old label to new, or a function, not a "
            f"{type(names).__name__}. From a table, pass table.set_index(old)[new]."
        )
    new = [old if _is_missing(name) else str(name) for old, name in zip(labels, given, strict=True)]
    if len(set(new)) < len(new):
        name = Counter(new).most_common(1)[0][0]
        sharing = [old for old, each in zip(labels, new, strict=True) if each == name]
        raise InputError(f"{argument} would call {listed(sharing)} all {name!r}. Give each its own name.")
    return new


def _is_missing(value: object) -> bool:
    return value is None or (not isinstance(value, str) and str(value) in ("nan", "<NA>", "NaT"))


def _check_keys(labels: Sequence[str], by_label: Mapping[str, object], argument: str) -> None:
    if near := near_misses(labels, by_label):
        label, key = next(iter(near.items()))
        warn(
            f"{argument} misses {counted(len(near), 'label')} by case, spaces or underscores alone, such as "
            f"{key!r} for {label!r}. Those leaves keep their labels.",
            code="near_miss",
        )
    elif by_label and by_label.keys().isdisjoint(labels):
        warn(
            f"{argument} is keyed by {listed(by_label, 3)}, none of which is a label of the tree "
            f"({listed(labels, 3)}), so nothing is renamed.",
            code="nothing_renamed",
            remedy="It must lead from old label to new.",
        )


def is_keyed(names: object, labels: Sequence[str]) -> bool:
    """Whether `names` leads from old labels to new, and is no plain list of new ones.

    A table's column with one name for each leaf is a list, unless its row numbers are the labels.
    """
    if isinstance(names, Mapping) or callable(names):
        return True
    index = getattr(names, "index", None)
    if index is None or callable(index):
        return False
    is_numbered = index.dtype.kind in "iu" and len(index) == len(labels)
    return not is_numbered or set(map(str, index)) == set(labels)


def linkage_labels(labels: Iterable[object] | None, n_leaves: int) -> tuple[str, ...]:
    """The labels of a linkage matrix's leaves, from a list in their order or a dict by leaf id."""
    numbers = as_labels(range(n_leaves)) if labels is None or isinstance(labels, Mapping) else ()
    if isinstance(labels, Mapping):
        if unknown := sorted(set(map(str, labels)) - set(numbers)):
            raise InputError(
                f"labels has the keys {listed(unknown, 3)}, but the linkage matrix has the leaves "
                f"0 to {n_leaves - 1}. Key it by those numbers, or pass a list in their order."
            )
        return tuple(renamed(numbers, labels, "labels"))
    names = numbers if labels is None else as_labels(labels)
    if len(names) != n_leaves:
        raise InputError(f"The linkage matrix has {n_leaves:,} leaves, but labels has {len(names):,}.")
    index: Any = getattr(labels, "index", None)
    is_numbered = hasattr(index, "dtype") and index.dtype == np.int64
    if is_numbered and list(index) != sorted(index) == [*range(n_leaves)]:
        warn(
            "labels is a Series whose row numbers are out of order, and it is read from top to bottom.",
            code="labels_out_of_order",
            remedy="Pass list(labels) if the rows were clustered in that order, or labels.to_dict() to go by "
            "number.",
        )
    return names


def joined(tree: Structure, table: Any) -> dict[str, Column]:
    """The tree's columns, with those of `table` added at the leaves."""
    frame = _indexed_by_label(tree, table)
    rows = as_labels(frame.index, "The table's index")
    leaves = np.array([tree.leaf_ids.get(row, -1) for row in rows], dtype=np.int64)
    if unused := [row for row in rows if row not in tree.leaf_ids]:
        hint = suggestions(unused, tree.leaf_ids.keys() - set(rows))
        if len(unused) == len(rows):
            raise InputError(
                f"The table's rows ({listed(rows, 3)}) name no leaf of the tree ({listed(tree.labels, 3)})."
                f"{hint} Index it by label, with table.set_index(column)."
            )
        warn(
            f"The tree has no leaf for {counted(len(unused), 'row')} of the table: {listed(unused)}.",
            code="rows_without_leaf",
            remedy=hint.strip(),
        )
    columns, titles = dict(tree.columns), as_labels(frame.columns, "The table's heading")
    for place, title in enumerate(titles):
        name = free_name(title, (*BUILT_IN, *titles)) if title in BUILT_IN else title
        if name != title:
            warn(f"The tree has its own {title!r}, so the table's is called {name!r}.", code="column_renamed")
        given = frame.iloc[leaves >= 0, place]
        values = columns[name].astype(object) if name in columns else np.full(tree.n_nodes, None)
        values[leaves[leaves >= 0]] = given.astype(object).where(given.notna(), None).to_numpy()
        columns[name] = as_column(values, tree.n_nodes, title)
    return columns


def _indexed_by_label(tree: Structure, table: Any) -> Any:
    import pandas as pd

    from ..table_checks import as_frame

    if isinstance(table, pd.Series):
        table = table.to_frame("value" if table.name is None else table.name)
    elif isinstance(table, Mapping) and table and all(hasattr(entry, "items") for entry in table.values()):
        by_leaf = all(str(key) in tree.leaf_ids for key in table)
        table = pd.DataFrame.from_dict(dict(table), orient="index" if by_leaf else "columns")
    elif isinstance(table, Mapping) and any(str(key) in tree.leaf_ids for key in table):
        table = pd.Series(table).to_frame("value")
    elif hasattr(table, "columns"):
        table = table if isinstance(table, pd.DataFrame) else as_frame(table, "table")
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"table must be a DataFrame or Series indexed by label, or a dict by label, not {table!r:.60}."
        )

    def matches(values: Iterable[object]) -> int:
        return len(tree.leaf_ids.keys() & set(map(str, values)))

    # Unnamed row numbers are no labels, so a column that names at least as many leaves goes before them.
    if table.index.name is None and table.index.dtype.kind in "iu" and table.columns.is_unique:
        best = max(table.columns, key=lambda column: matches(table[column]), default=None)
        found, numbered = 0 if best is None else matches(table[best]), matches(table.index)
        if found >= max(numbered, 1) and (not numbered or (table.shape[1] > 1 and table[best].is_unique)):
            return table.set_index(best)
    return table
