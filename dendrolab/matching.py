"""Matching the leaves of several trees by label."""

from collections.abc import Mapping

import numpy as np

from .arrays import Ints
from .errors import Advice, InputError, Option, Part, counted, warn
from .labels import describe_difference, near_misses
from .tree import Dendrogram, Trees, as_trees

_MATCH_THEM = Advice(
    "Use keep_shared(trees, loose=True) to match them.", "Pass --match-loosely to match them."
)


def matching_ids(first: Dendrogram, second: Dendrogram, names: tuple[str, str], remedy: Part = "") -> Ints:
    """For each leaf id of `first`, the id of the same label in `second`. The leaf sets must be equal."""
    if first.labels == second.labels:
        return np.arange(first.n_leaves)
    ids = second.leaf_ids
    if first.leaf_ids.keys() == ids.keys():
        return np.array([ids[label] for label in first.labels], dtype=np.int64)
    parts: list[Part] = ["The leaf sets differ: ", describe_difference(first.labels, second.labels, names)]
    if near := near_misses(first.labels, second.labels):
        parts += [" ", describe_near_misses(near), " ", _MATCH_THEM]
    if remedy:
        parts += [" ", remedy]
    if shared := len(first.leaf_ids.keys() & second.leaf_ids.keys()):
        prune = f"to prune to the {shared:,} they share."
        parts += [" ", Advice(f"Use keep_shared(trees) {prune}", f"Pass --keep-shared {prune}")]
    raise InputError(parts)


def describe_near_misses(near: Mapping[str, str]) -> str:
    """A sentence that counts them and shows one."""
    first, second = next(iter(near.items()))
    return (
        f"{counted(len(near), 'label')} {'differs' if len(near) == 1 else 'differ'} between the trees only "
        f"in case, spaces or underscores, as {first!r} and {second!r} do."
    )


def _respellings(trees: Mapping[str, Dendrogram]) -> dict[str, dict[str, str]]:
    """For each tree, the labels that an earlier tree spells differently, with that spelling."""
    seen: dict[str, None] = {}
    found = {}
    for name, tree in trees.items():
        found[name] = near = near_misses(tree.labels, seen)
        seen |= dict.fromkeys(label for label in tree.labels if label not in near)
    return found


def warn_of_near_misses(trees: Mapping[str, Dendrogram]) -> None:
    """Warn of leaves that are left out of a comparison only for their spelling."""
    if near := {old: new for names in _respellings(trees).values() for old, new in names.items()}:
        effect = " Such leaves count as different ones."
        warn(describe_near_misses(near), effect, code="near_miss", remedy=_MATCH_THEM)


def aligned_trees(
    trees: Trees, argument: str = "trees", *, at_least: int = 1, remedy: Part = ""
) -> dict[str, Dendrogram]:
    """The trees by name, all with the first one's leaf ids. Their leaf sets must be equal."""
    named = as_trees(trees, argument, at_least=at_least)
    first_name, first = next(iter(named.items()))
    for name, tree in named.items():
        if tree.labels != first.labels:
            matching_ids(first, tree, (repr(first_name), repr(name)), remedy)  # refuses other leaves
            named[name] = tree.renumber(first.labels)
    return named


def keep_shared(trees: Trees, *, loose: bool = False) -> list[Dendrogram] | dict[str, Dendrogram]:
    """Prune each tree to the leaves that all of them have.

    Parameters
    ----------
    trees : list or dict of trees
    loose : bool
        Whether labels that differ only in case, spaces and underscores are one leaf. It is then spelt as in
        the first tree. Otherwise such labels draw a warning.

    Returns
    -------
    list or dict of Dendrogram
        A dict gives a dict, a list a list.

    Examples
    --------
    >>> trees = [dl.Dendrogram.from_newick(text) for text in ("((a_b,c),d);", "(('A b',e),c);")]
    >>> dl.keep_shared(trees, loose=True)[1].leaves
    ('a_b', 'c')
    """
    named = as_trees(trees)
    if loose:
        named = {name: named[name].rename(near) for name, near in _respellings(named).items()}
    else:
        warn_of_near_misses(named)
    shared = set.intersection(*(set(tree.labels) for tree in named.values()))
    if not shared:
        raise InputError(
            "The trees have no leaf label in common. Check their spelling, or use ", Option("links"), "."
        )
    pruned = {name: tree.prune(shared) for name, tree in named.items()}
    return pruned if isinstance(trees, Mapping) else list(pruned.values())
