"""Newick text, as tools write it. Nothing here recurses, so a tree may have any depth."""

from .parsing import parse_newick, parse_newick_trees
from .writing import format_newick

__all__ = ["format_newick", "parse_newick", "parse_newick_trees"]
