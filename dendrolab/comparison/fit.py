"""How well one tree stands for several."""

import math

import numpy as np
import pandas as pd

from ..consensus.support import renumbered_like
from ..descriptors.matrices import description
from ..errors import warn
from ..jobs import run_tasks
from ..matching import aligned_trees
from ..tree import Dendrogram, TreeLike, Trees, as_tree
from .correlation import Standardized
from .measures import Summary, summary, undefined_for, why_undefined

_MEASURES = ("cophenetic", "bakers_gamma", "robinson_foulds")


def fit_table(
    consensus: TreeLike,
    trees: Trees,
    *,
    descriptor: str = "cophenetic",
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """How well `consensus` fits each of `trees`: a row per tree. No large matrix is made.

    ``squared_error`` sums, over all pairs of leaves, the squared difference between their height in the
    consensus, as it stands, and the tree's scaled `descriptor`. It is what ``least_squares`` minimises.
    ``rms_error`` is the root of its mean. The other columns are measures of `compare`.
    """
    named = aligned_trees(trees)
    combined = renumbered_like(as_tree(consensus, "consensus"), named, "consensus")
    own = {measure: summary(combined, measure) for measure in _MEASURES}
    heights = Standardized(description(combined, "cophenetic"))
    tasks = [(heights, own, tree, descriptor) for tree in named.values()]
    rows = run_tasks(_fit, tasks, "Measuring the fit", workers, progress)
    table = pd.DataFrame(rows, index=pd.Index(list(named), name="tree"))
    for measure in _MEASURES:
        culprits = undefined_for({"consensus": own[measure]}) or list(table.index[table[measure].isna()])
        if culprits:
            warn(f"{why_undefined(measure, culprits)} Those entries are NaN.")
    return table


def _fit(
    heights: Standardized, own: dict[str, Summary], tree: Dendrogram, descriptor: str
) -> dict[str, float]:
    n_pairs = math.comb(tree.n_leaves, 2)
    error = _squared_error(heights, Standardized(description(tree, descriptor).scaled()), n_pairs)
    measures = {measure: own[measure].against(summary(tree, measure)) for measure in _MEASURES}
    return {"squared_error": error, "rms_error": math.sqrt(error / max(n_pairs, 1))} | measures


def _squared_error(first: Standardized, second: Standardized, n_pairs: int) -> float:
    mismatch = 1 - np.nan_to_num(first.against(second))
    spreads = (first.spread - second.spread) ** 2 + 2 * first.spread * second.spread * mismatch
    return n_pairs * (first.mean - second.mean) ** 2 + spreads
