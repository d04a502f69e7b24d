"""Giving values by label the index of the user's own table, so that they can be assigned as a column."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Ints
from ..errors import InputError, Option, counted, listed, warn
from ..labels import suggestions
from .structure import Structure

if TYPE_CHECKING:
    import pandas as pd


def lined_up(tree: Structure, values: "pd.Series", like: Any) -> "pd.Series":
    """`values`, one for each leaf id, under the index of `like`. A row that is no leaf gets a missing one.

    Without `like` they stay by label, and a tree says once if they will not align with its own table.
    """
    if like is None and tree.recipe.get("text_index") is False and not vars(tree).get("_has_warned_of_index"):
        vars(tree)["_has_warned_of_index"] = True
        warn(
            "The result is indexed by the labels as text, and the table's index was not text, so the two "
            "will not align: assigned as a column, it would be all NaN.",
            code="text_index",
            remedy=["To get the table's own index, pass ", Option("like"), "table."],
        )
    if like is None or like is tree.labels:
        return values
    index = _index_of(tree, like)
    # The rows of a long table are known by its column of objects.
    header = getattr(like, "columns", ()) if "object" in tree.recipe else ()
    named = [name for name in header if str(name) == tree.recipe["object"]]
    leaves = leaves_of_rows(tree, _index_of(tree, list(like[named[0]])) if named else index, "like")
    if (strangers := leaves < 0).any():
        warn(
            f"The tree has no leaf for {counted(int(strangers.sum()), 'row')} of the table, so the result is "
            f"missing there: {listed(map(str, index[strangers]))}.",
            code="rows_without_leaf",
        )
        values = values.convert_dtypes()
    if len(absent := np.setdiff1d(np.arange(tree.n_leaves), leaves)):
        warn(
            f"The table has no row for {counted(len(absent), 'leaf', 'leaves')}, so the result leaves out "
            f"{listed(tree.labels[leaf] for leaf in absent)}.",
            code="leaves_without_row",
        )
    return values.reset_index(drop=True).reindex(leaves).set_axis(index)


def _index_of(tree: Structure, like: Any) -> "pd.Index":
    import pandas as pd

    from ..table_checks import as_frame

    if isinstance(like, pd.DataFrame | pd.Series):
        return like.index
    if isinstance(like, list | tuple | range) or getattr(like, "ndim", None) == 1:
        return like if isinstance(like, pd.Index) else pd.Index(like)
    if not (is_table := hasattr(type(like), "columns")) and not hasattr(like, "shape"):
        raise InputError(f"like must be a table, a Series or an index, not a {type(like).__name__}.")
    index = as_frame(like, "like").index if is_table else pd.RangeIndex(like.shape[0])
    has_lost_rows = tree.recipe.get("missing") == "drop_rows" and len(index) > tree.n_leaves
    if isinstance(index, pd.RangeIndex) and len(index) != tree.n_leaves and not has_lost_rows:
        raise InputError(
            f"like has no index, so its {len(index):,} rows could be any of the {tree.n_leaves:,} leaves. "
            "Pass the table that was clustered, or a list of the rows' labels."
        )
    return index


def leaves_of_rows(tree: Structure, index: "pd.Index", argument: str) -> Ints:
    """The leaf id of each row of a table, or -1. At least one row must have a leaf."""
    rows = list(map(str, index))
    leaves = np.array([tree.leaf_ids.get(row, -1) for row in rows], dtype=np.int64)
    if len(rows) == tree.n_leaves and _is_numbered_by_position(tree):
        in_order = np.arange(tree.n_leaves)
        if (leaves < 0).any() or (leaves == in_order).all():
            return in_order
        raise InputError(
            f"The tree's leaves are numbered by position, but the row numbers of {argument} are out of "
            "order, so a row could be either of two leaves. Cluster the DataFrame itself, or give the tree "
            "its labels with tree.rename(dict(enumerate(table.index)))."
        )
    if (leaves < 0).any() and index.dtype.kind in "iufM":
        leaves = np.where(leaves < 0, _by_value(tree, index), leaves)
    if (leaves < 0).all():
        raise InputError(
            f"The rows of {argument} ({listed(rows, 3)}) name no leaf of the tree ({listed(tree.labels, 3)})."
            f"{suggestions(rows, tree.leaf_ids)} Index it by label, with table.set_index(column)."
        )
    return leaves


def _is_numbered_by_position(tree: Structure) -> bool:
    """Whether it came from an array, which has no index, as a linkage matrix or a scikit-learn model does."""
    return "text_index" not in tree.recipe and tree.labels == tuple(map(str, range(tree.n_leaves)))


def _by_value(tree: Structure, index: "pd.Index") -> Ints:
    """A file writes 456.20 or 2024-01-31 for what pandas prints as 456.2 or 2024-01-31 00:00:00."""
    import pandas as pd

    labels = pd.Index(tree.labels)
    with suppress(ValueError, TypeError, pd.errors.InvalidIndexError):
        is_time = index.dtype.kind == "M"
        values = pd.to_datetime(labels, format="ISO8601") if is_time else pd.to_numeric(labels)
        return np.asarray(values.get_indexer(index), dtype=np.int64)
    return np.full(len(index), -1)
