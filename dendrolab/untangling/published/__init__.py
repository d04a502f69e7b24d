"""The heuristics of Galili (2015) and Nguyen et al. (2022), scored a rotation at a time."""

from .resolution import Trace
from .search import Search

__all__ = ["Search", "Trace"]
