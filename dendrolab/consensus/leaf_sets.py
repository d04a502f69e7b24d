"""Trees whose leaves differ: telling samples from accidents, and listing the leaves of them all."""

from collections.abc import Collection, Iterable, Mapping

from ..errors import InputError, Option, check_choice, listed, warn
from ..labels import describe_difference
from ..matching import aligned_trees
from ..tree import Dendrogram

LEAF_RULES = ("same", "pairwise")
# The column of `Dendrogram.data` by which a tree says that its leaves are a sample of a table's rows.
SAMPLED_ROW = "sampled_row"


def leaves_differ(trees: Mapping[str, Dendrogram]) -> bool:
    """Whether some tree lacks a leaf that another has."""
    first, *others = trees.values()
    return any(tree.labels != first.labels and set(tree.labels) != set(first.labels) for tree in others)


def check_unequal_leaves(trees: Mapping[str, Dendrogram], leaves: str | None, method: str) -> None:
    """Let trees with different leaves pass if that is meant, and otherwise say how they differ."""
    is_meant = leaves == "pairwise" or (leaves is None and are_samples(trees.values()))
    if method == "majority" and is_meant:
        raise InputError(
            "Majority rule votes on whole clusters, so its trees need the same leaves. Let each pair be "
            "voted on instead, with ",
            [Option("method", "aggregate"), " and ", Option("how", "median"), "."],
        )
    if leaves == "same" or method == "majority":
        aligned_trees(trees)  # refuses them, and says how they differ
    pairwise = Option("leaves", "pairwise")
    if not is_meant and method != "aggregate":
        effect = " judges each pair by the trees that hold it."
        aligned_trees(trees, remedy=["If they are meant to differ, ", pairwise, effect])
    _check_connected(trees)
    if not is_meant:
        first, *others = trees
        other = next(name for name in others if set(trees[name].labels) != set(trees[first].labels))
        difference = describe_difference(trees[first].labels, trees[other].labels, (repr(first), repr(other)))
        warn(
            f"The leaf sets differ: {difference} Each pair is judged by the trees that hold it.",
            code="leaves_differ",
            remedy=["If that is meant, pass ", pairwise, "."],
        )


def check_outgroup(trees: Mapping[str, Dendrogram], outgroup: object) -> None:
    """An outgroup that only some trees hold is no misspelling, and must not be reported as one."""
    if outgroup is None:
        return
    labels = outgroup if isinstance(outgroup, Collection) and not isinstance(outgroup, str) else [outgroup]
    for label in map(str, labels):
        lacking = [name for name, tree in trees.items() if label not in tree.leaf_ids]
        if 0 < len(lacking) < len(trees):
            raise InputError(
                f"The outgroup {label!r} is missing from {listed(lacking, 3)}. Choose a leaf that every ",
                ["tree holds, or leave out ", Option("outgroup"), "."],
            )


def checked_leaf_rule(leaves: str | None) -> str | None:
    """One of `LEAF_RULES`, or None."""
    return None if leaves is None else check_choice(leaves, LEAF_RULES, "leaves")


def all_labels(trees: Iterable[Dendrogram]) -> tuple[str, ...]:
    """Every leaf: in the order of the table that the trees sample, or else of first appearance."""
    given = list(trees)
    labels = dict.fromkeys(label for tree in given for label in tree.labels)
    if len(labels) > given[0].n_leaves and are_samples(given):
        rows: dict[str, int] = {}
        for tree in given:
            rows.update(zip(tree.labels, tree.columns[SAMPLED_ROW][: tree.n_leaves], strict=True))
        return tuple(sorted(labels, key=rows.__getitem__))
    return tuple(labels)


def are_samples(trees: Iterable[Dendrogram]) -> bool:
    """Whether every tree says that its leaves are a sample."""
    return all(SAMPLED_ROW in tree.columns for tree in trees)


def _check_connected(trees: Mapping[str, Dendrogram]) -> None:
    """Groups of trees without a common leaf join only at the top, which the user must know."""
    first, *apart = trees
    reached = set(trees[first].labels)
    while touching := {name for name in apart if not reached.isdisjoint(trees[name].labels)}:
        reached.update(*(trees[name].labels for name in touching))
        apart = [name for name in apart if name not in touching]
    if apart:
        warn(
            f"No chain of shared leaves leads from {first!r} to {listed(apart)}, so their leaves join only "
            "at the height 1.",
            code="unconnected_trees",
            remedy="Check the spelling of the labels.",
        )
