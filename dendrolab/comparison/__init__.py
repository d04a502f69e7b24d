"""How alike trees are, whatever their rotation, and how far that likeness can be trusted."""

from .bootstrap import bootstrap_support
from .cuts import fowlkes_mallows_curve
from .fit import fit_table
from .leaves import disagreement
from .measures import MEASURE_TITLES, MEASURES
from .pairwise import shared_leaves
from .permutation import PermutationTest, permutation_test
from .samples import centrality
from .table import compare

__all__ = [
    "MEASURES",
    "MEASURE_TITLES",
    "PermutationTest",
    "bootstrap_support",
    "centrality",
    "compare",
    "disagreement",
    "fit_table",
    "fowlkes_mallows_curve",
    "permutation_test",
    "shared_leaves",
]
