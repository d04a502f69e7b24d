"""Exploring a table: many trees from it, the evidence for a linkage and a cut, and what each cluster is."""

from .cutting import choose_k, cophenetic_correlation
from .profiles import Profile, profile
from .sampling import ensemble

__all__ = ["Profile", "choose_k", "cophenetic_correlation", "ensemble", "profile"]
