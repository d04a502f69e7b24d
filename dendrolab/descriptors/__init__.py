"""Descriptions of a tree that do not depend on its rotation: six matrices, and its set of clusters."""

from .matrices import DESCRIPTORS, describe, is_ultrametric

__all__ = ["DESCRIPTORS", "describe", "is_ultrametric"]
