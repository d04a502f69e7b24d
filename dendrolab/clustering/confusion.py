"""Clustering the classes of a confusion matrix."""

from typing import Any

import numpy as np

from ..errors import InputError, listed, warn
from ..table_checks import numeric_table
from ..tree import Dendrogram
from .agglomerative import check_method, cluster_rows


def cluster_confusion(matrix: Any, method: str = "average", *, metric: str = "euclidean") -> Dendrogram:
    """Cluster the true classes of a confusion matrix by how their cases were predicted.

    Parameters
    ----------
    matrix : DataFrame or 2-D array
        True classes in the rows, predictions in the columns. Each row is scaled to sum to 1. A class that
        never occurs stays as a row of zeros, with a warning.
    method, metric : str
        As for `cluster`.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.cluster_confusion([[6, 4, 0], [3, 7, 0], [0, 1, 9]]).leaves
    ('2', '0', '1')
    """
    check_method(method, metric)
    checked = numeric_table(matrix, "matrix")
    if (negative := checked.values < 0).any():
        raise InputError(f"matrix holds counts, but is negative at {checked.name_cells(negative)}.")
    totals = checked.values.sum(axis=1)
    if empty := [label for label, total in zip(checked.rows, totals, strict=True) if total == 0]:
        warn(
            f"The confusion matrix has only zeros in the row of {listed(empty)}. Its place in the tree "
            "says nothing about the classifier."
        )
    shares = checked.values / np.where(totals == 0, 1, totals)[:, None]
    return cluster_rows(checked._replace(values=shares), method, metric, standardize=False)
