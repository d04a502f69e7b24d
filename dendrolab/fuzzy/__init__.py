"""Fuzzy sets and relations, their tie with dendrograms, and MATCH and the square algorithm step by step.

A fuzzy set is a Series, dict or list of grades from 0 to 1; a relation is a DataFrame or a 2-D array.
Labelled input is matched by label and gives labelled output. Composition takes O(n^3) time, so this is the
place to learn and to check; `dendrolab.combine` reaches the same result without a matrix.
"""

from .algorithms import Step, closure, closure_steps, match, match_steps, square, square_steps
from .hierarchy import partition, partition_tree, partitions, similarity
from .operations import alpha_cut, complement, compose, intersection, union
from .properties import (
    is_antireflexive,
    is_equivalence,
    is_reflexive,
    is_similarity,
    is_subset,
    is_symmetric,
    is_transitive,
    transitivity_violations,
)

__all__ = [
    "Step",
    "alpha_cut",
    "closure",
    "closure_steps",
    "complement",
    "compose",
    "intersection",
    "is_antireflexive",
    "is_equivalence",
    "is_reflexive",
    "is_similarity",
    "is_subset",
    "is_symmetric",
    "is_transitive",
    "match",
    "match_steps",
    "partition",
    "partition_tree",
    "partitions",
    "similarity",
    "square",
    "square_steps",
    "transitivity_violations",
    "union",
]
