"""How well one tree stands for several."""

import math

import numpy as np
import pandas as pd

from ..consensus.support import renumbered_like
from ..descriptors.matrices import description
from ..errors import warn
from ..matching import aligned_trees
from ..tree import TreeLike, Trees, as_tree
from .correlation import Standardized
from .measures import summarize, undefined_for, why_undefined

_MEASURES = ("cophenetic", "bakers_gamma", "robinson_foulds")


def fit_table(consensus: TreeLike, trees: Trees, *, descriptor: str = "cophenetic") -> pd.DataFrame:
    """How well `consensus` fits each of `trees`: a row per tree. No large matrix is made.

    ``squared_error`` sums, over all pairs of leaves, the squared difference between their height in the
    consensus, as it stands, and the tree's scaled `descriptor`. It is what ``least_squares`` minimises.
    ``rms_error`` is the root of its mean. The other columns are measures of `compare`.
    """
    named = aligned_trees(trees)
    combined = renumbered_like(as_tree(consensus, "consensus"), named, "consensus")
    n_pairs = math.comb(combined.n_leaves, 2)
    heights = Standardized(description(combined, "cophenetic"))
    errors = np.array(
        [
            _squared_error(heights, Standardized(description(tree, descriptor).scaled()), n_pairs)
            for tree in named.values()
        ]
    )
    columns: dict[str, object] = {"squared_error": errors, "rms_error": np.sqrt(errors / max(n_pairs, 1))}
    for measure in _MEASURES:
        own, others = summarize({"consensus": combined}, measure), summarize(named, measure)
        if undefined := undefined_for(own) + undefined_for(others):
            warn(f"{why_undefined(measure, undefined)} Those entries are NaN.")
        columns[measure] = [own["consensus"].against(other) for other in others.values()]
    return pd.DataFrame(columns, index=pd.Index(list(named), name="tree"))


def _squared_error(first: Standardized, second: Standardized, n_pairs: int) -> float:
    mismatch = 1 - np.nan_to_num(first.against(second))
    spreads = (first.spread - second.spread) ** 2 + 2 * first.spread * second.spread * mismatch
    return n_pairs * (first.mean - second.mean) ** 2 + spreads
