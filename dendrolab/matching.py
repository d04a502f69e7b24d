"""Matching the leaves of several trees by label."""

from collections.abc import Mapping

import numpy as np

from .arrays import Ints
from .errors import InputError
from .labels import describe_difference
from .tree import Dendrogram, Trees, as_trees


def matching_ids(first: Dendrogram, second: Dendrogram, names: tuple[str, str], remedy: str = "") -> Ints:
    """For each leaf id of `first`, the id of the same label in `second`. The leaf sets must be equal."""
    if first.labels == second.labels:
        return np.arange(first.n_leaves)
    ids = second.leaf_ids
    if first.leaf_ids.keys() != ids.keys():
        raise _differing(first, second, names, remedy)
    return np.array([ids[label] for label in first.labels], dtype=np.int64)


def _differing(first: Dendrogram, second: Dendrogram, names: tuple[str, str], remedy: str = "") -> InputError:
    shared = len(first.leaf_ids.keys() & second.leaf_ids.keys())
    prune = f"Use keep_shared(trees) to prune to the {shared:,} they share." if shared else ""
    difference = describe_difference(first.labels, second.labels, names)
    return InputError(" ".join(filter(None, ("The leaf sets differ:", difference, remedy, prune))))


def aligned_trees(trees: Trees, argument: str = "trees", *, at_least: int = 1) -> dict[str, Dendrogram]:
    """The trees by name, all with the first one's leaf ids. Their leaf sets must be equal."""
    named = as_trees(trees, argument, at_least=at_least)
    first_name, first = next(iter(named.items()))
    for name, tree in named.items():
        if tree.labels != first.labels:
            try:
                named[name] = tree.renumber(first.labels)
            except InputError:
                raise _differing(first, tree, (repr(first_name), repr(name))) from None
    return named


def keep_shared(trees: Trees) -> list[Dendrogram] | dict[str, Dendrogram]:
    """Prune each tree to the leaves that all of them have. A dict gives a dict, a list a list."""
    named = as_trees(trees)
    shared = set.intersection(*(set(tree.labels) for tree in named.values()))
    if not shared:
        raise InputError("The trees have no leaf label in common. Check their spelling, or use links=.")
    pruned = {name: tree.prune(shared) for name, tree in named.items()}
    return pruned if isinstance(trees, Mapping) else list(pruned.values())
