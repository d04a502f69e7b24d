"""The heuristics of Galili (2015) and Nguyen et al. (2022), scored a rotation at a time."""

from .search import Search, Trace

__all__ = ["Search", "Trace"]
