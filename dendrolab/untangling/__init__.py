"""Rotating nodes so that links cross as little as possible: with a proof, or as the literature does it."""

from .hint import Rotation, best_rotation
from .methods import METHOD_TITLES, METHODS, method_name, untangle, untangle_row
from .problem import OBJECTIVES

__all__ = [
    "METHODS",
    "METHOD_TITLES",
    "OBJECTIVES",
    "Rotation",
    "best_rotation",
    "method_name",
    "untangle",
    "untangle_row",
]
