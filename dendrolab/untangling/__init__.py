"""Rotating nodes so that links cross as little as possible: with a proof, or as the literature does it."""

from .hint import Rotation, best_rotation
from .methods import METHOD_TITLES, METHODS, OBJECTIVES, method_name, untangle, untangle_row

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
