"""From a tree of classes and a confusion matrix to a decision: which classes to merge."""

from .merges import Merge, merge_classes, merge_scores

__all__ = ["Merge", "merge_classes", "merge_scores"]
