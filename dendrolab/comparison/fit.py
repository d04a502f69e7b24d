"""How well one tree stands for several."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..consensus.support import are_parts_of, renumbered_like
from ..descriptors.matrices import description
from ..errors import warn
from ..jobs import run_tasks
from ..matching import aligned_trees
from ..tree import Dendrogram, TreeLike, Trees, as_tree, as_trees
from ..tree.alarms import path_measure, warn_of_heights
from .choosing import undefined_for, why_undefined
from .correlation import Standardized
from .measures import RECORDS

_MEASURES = ("cophenetic", "bakers_gamma", "robinson_foulds")


def fit_table(
    consensus: TreeLike,
    trees: Trees,
    *,
    descriptor: str = "cophenetic",
    leaves: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """How well `consensus` fits each of `trees`: a row per tree. No large matrix is made.

    Parameters
    ----------
    consensus : tree
    trees : list or dict of trees
    descriptor : str
        The one that the consensus was made from; see `dendrolab.describe`.
    leaves : {"same", "pairwise"}, optional
        With ``"pairwise"``, the default for the samples of `dendrolab.ensemble`, trees may lack leaves.
        Each is then measured against the consensus pruned to its own.
    workers, progress
        As for `dendrolab.compare`.

    Returns
    -------
    DataFrame
        ``squared_error`` sums, over all pairs of leaves, the squared difference between their height in the
        consensus, as it stands, and the tree's scaled `descriptor`. It is what ``least_squares`` minimises.
        ``rms_error`` is the root of its mean. The other columns are measures of `dendrolab.compare`. An
        unrooted consensus has only ``patristic`` (``kinship``, if a tree lacks true lengths) and
        ``robinson_foulds``, which then counts splits.

    Examples
    --------
    >>> trees = dl.datasets.lithofacies()
    >>> dl.comparison.fit_table(dl.combine(trees), trees)["cophenetic"].round(4).tolist()
    [0.6052, 0.8303]
    """
    combined, named = as_tree(consensus, "consensus"), as_trees(trees)
    if not (are_parts := are_parts_of(combined, named, leaves)):
        named = aligned_trees(named)
        combined = renumbered_like(combined, named, "consensus")
    rooted = combined.rooted is not False
    if rooted:
        warn_of_heights(named, "the fit")
    measures = _MEASURES if rooted else (path_measure(named.values()), "robinson_foulds")
    whole = _prepared(combined, measures, rooted)
    tasks = [(combined, whole, tree, descriptor, are_parts) for tree in named.values()]
    rows = run_tasks(_fit, tasks, "Measuring the fit", workers, progress)
    table = pd.DataFrame(rows, index=pd.Index(list(named), name="tree"))
    for measure, own in whole.items():
        culprits = undefined_for({"consensus": own}) or list(table.index[table[measure].isna()])
        if culprits:
            warn(f"{why_undefined(measure, culprits)} Those entries are NaN.", code="undefined_measure")
    return table


def _prepared(tree: Dendrogram, measures: Iterable[str], rooted: bool) -> dict[str, Any]:
    return {measure: RECORDS[measure].summary(tree, None, rooted) for measure in measures}


def _fit(
    consensus: Dendrogram, prepared: dict[str, Any], tree: Dendrogram, descriptor: str, is_part: bool
) -> dict[str, float]:
    rooted = consensus.rooted is not False
    if is_part:
        prepared = _prepared(consensus.prune(tree.labels).renumber(tree.labels), prepared, rooted)
    own = _prepared(tree, prepared, rooted)
    measures = {name: prepared[name].against(own[name]) for name in prepared}
    if not rooted:
        return measures
    n_pairs = math.comb(tree.n_leaves, 2)
    first, second = prepared["cophenetic"], Standardized(description(tree, descriptor).scaled())
    mismatch = 1 - np.nan_to_num(first.against(second))
    spreads = (first.spread - second.spread) ** 2 + 2 * first.spread * second.spread * mismatch
    error = n_pairs * (first.mean - second.mean) ** 2 + spreads
    return {"squared_error": error, "rms_error": math.sqrt(error / max(n_pairs, 1))} | measures
