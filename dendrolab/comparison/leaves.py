"""The leaves on which two trees disagree."""

from typing import cast

import numpy as np
import pandas as pd

from ..descriptors.matrices import Description
from ..errors import InputError, check_choice
from ..jobs import run_tasks
from ..matching import aligned_trees
from ..tree import TreeLike
from .choosing import checked_measure, summaries_of, undefined_for, why_undefined
from .correlation import Standardized
from .measures import RECORDS

_LEAVES_PER_TASK = 500


def disagreement(
    left: TreeLike,
    right: TreeLike,
    measure: str = "cophenetic",
    *,
    rooted: bool = True,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Each leaf's part in the two trees' disagreement, the largest first.

    One minus the correlation is a sum over pairs of leaves, and each pair gives half its term to each of its
    leaves. Takes O(n^2) time and linear memory.

    Parameters
    ----------
    left, right : tree
    measure : {"cophenetic", "bakers_gamma", "kinship", "patristic"}
    rooted, workers, progress
        As for `dendrolab.compare`.

    Returns
    -------
    DataFrame
        By label. ``disagreement`` sums to one minus the correlation, and ``share`` to 1 if they differ.

    Examples
    --------
    >>> left, right = dl.datasets.lithofacies().values()
    >>> round(float(1 - dl.comparison.disagreement(left, right)["disagreement"].sum()), 4)
    0.4738
    """
    check_choice(measure, [name for name, record in RECORDS.items() if record.is_correlation], "measure")
    trees = aligned_trees({"left": left, "right": right})
    measure = checked_measure(trees, measure, None, rooted)
    sides = cast(dict[str, Standardized], summaries_of(trees, measure, None, rooted))
    if undefined := undefined_for(sides):
        raise InputError(f"{why_undefined(measure, undefined)} No leaf can stand out.")
    labels = trees["left"].labels
    values, leaves = [side.values for side in sides.values()], range(len(labels))
    tasks = [(*values, leaves[start : start + _LEAVES_PER_TASK]) for start in leaves[::_LEAVES_PER_TASK]]
    # Rounding keeps noise in the last digits from ranking leaves that tie.
    parts = np.concatenate(run_tasks(_parts, tasks, "Comparing leaves", workers, progress)).round(15)
    table = pd.DataFrame({"disagreement": parts, "share": parts / (parts.sum() or 1)}, list(labels))
    return table.rename_axis("label").sort_values(["disagreement", "label"], ascending=[False, True])


def _parts(first: Description, second: Description, leaves: range) -> list[float]:
    parts = []
    for leaf in leaves:
        difference = first.row(leaf) - second.row(leaf)
        difference[leaf] = 0
        parts.append(float(np.einsum("i,i", difference, difference)) / 4)
    return parts
