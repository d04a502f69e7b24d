"""Clustering the classes of a confusion matrix."""

from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np

from ..arrays import Bools
from ..errors import InputError, listed, warn
from ..table_checks import Table, confusion_table
from ..tree import Dendrogram
from .agglomerative import check_method, cluster_rows


def cluster_confusion(
    matrix: Any, method: str = "average", *, metric: str = "euclidean", labels: Iterable[object] | None = None
) -> Dendrogram:
    """Cluster the true classes of a confusion matrix by how their cases were predicted.

    Parameters
    ----------
    matrix : DataFrame or 2-D array
        True classes in the rows, predictions in the columns. Each row is scaled to sum to 1. Margins are left
        out, and a class that never occurs joins at the root; a warning tells of each.
    method, metric : str
        As for `cluster`.
    labels : iterable, optional
        The names of classes that the matrix only numbers, as scikit-learn's does.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.cluster_confusion([[6, 4, 0], [3, 7, 0], [0, 1, 9]]).leaves
    ('2', '0', '1')
    """
    check_method(method, metric)
    counts, classes, predicted = confusion_table(matrix, labels=labels)
    if not (occurs := counts.sum(axis=1) > 0).any():
        raise InputError("matrix holds only zeros, so no class occurs. Check the counts.")
    absent = list(compress(classes, ~occurs))
    is_used = counts.any(axis=0) | ~np.isin(predicted, absent)
    shares = counts[occurs][:, is_used] / counts[occurs].sum(axis=1, keepdims=True)
    present = Table(shares, tuple(compress(classes, occurs)), tuple(compress(predicted, is_used)))
    tree = cluster_rows(present, method, metric, standardize=False)
    if not absent:
        return tree
    warn(
        f"The confusion matrix has only zeros in the row of {listed(absent)}. Such a class joins at the "
        "root, which says nothing about the classifier.",
        code="empty_class",
    )
    return _joined_at_root(tree, classes, occurs)


def _joined_at_root(tree: Dendrogram, classes: tuple[str, ...], occurs: Bools) -> Dendrogram:
    """The tree of the classes that occur, and then each of the others in a merge at its top."""
    merges = tree.to_linkage()[:, :3]
    nodes = np.append(np.flatnonzero(occurs), len(classes) + np.arange(len(merges)))
    merges[:, :2] = nodes[merges[:, :2].astype(np.int64)]
    rows, top = merges.tolist(), nodes[-1]
    for leaf in np.flatnonzero(~occurs):
        rows.append([top, leaf, tree.heights.max()])
        top = len(classes) + len(rows) - 1
    return Dendrogram.from_linkage(rows, classes)
