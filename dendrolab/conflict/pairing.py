"""Making two trees into trees of the same leaves, which the agreement subtree and forest need."""

from collections import Counter

from ..arrays import Bools
from ..descriptors.clusters import covering_nodes
from ..errors import Advice, InputError, counted, listed, warn
from ..tanglegram import Links, Tanglegram, as_tanglegram
from ..tree import Dendrogram, TreeLike
from ..tree.alarms import has_zero_branches, warn_of_roots, warn_of_zero_branches
from .shapes import resolved_by

# A tree with no single children, and its leaves in the order of their partners' labels on the left.
Side = tuple[Dendrogram, tuple[str, ...]]


def paired(left: TreeLike | Tanglegram, right: TreeLike | None, links: Links, subject: str) -> list[Side]:
    """The linked leaves of both trees, sorted so that no rotation or order of a file sways a tie."""
    pair = as_tanglegram(left, right, links)
    _check_one_to_one(pair, subject)
    names = (pair.left.name or "left", pair.right.name or "right")
    if names[0] == names[1]:
        names = ("left", "right")
    warn_of_roots(dict(zip(names, (pair.left, pair.right), strict=True)), subject)
    lefts, rights = zip(*sorted(pair.links), strict=True)
    unlinked = [
        label
        for tree, linked in ((pair.left, set(lefts)), (pair.right, set(rights)))
        for label in tree.labels
        if label not in linked
    ]
    if unlinked:
        warn(
            f"{subject.capitalize()} covers the {len(lefts):,} linked leaves, and leaves out "
            f"{counted(len(unlinked), 'leaf', 'leaves')} without a partner: {listed(unlinked)}.",
            code="unlinked_leaves",
        )
    sides = [(_pruned(pair.left, lefts), lefts), (_pruned(pair.right, rights), rights)]
    if any(has_zero_branches(tree) for tree, _ in sides):
        one, other = (tree.renumber(labels) for tree, labels in sides)
        warn_of_zero_branches([(one, _conflicting(one, other)), (other, _conflicting(other, one))])
    return sides


def _pruned(tree: Dendrogram, labels: tuple[str, ...]) -> Dendrogram:
    return (tree.prune(labels) if len(labels) < tree.n_leaves else tree).without_single_children()


def _conflicting(tree: Dendrogram, other: Dendrogram) -> Bools:
    """The clades of `tree` that no way of resolving the polytomies of `other` has."""
    resolved = resolved_by(other, tree)
    return resolved.sizes[covering_nodes(tree, resolved)] != tree.sizes


def _check_one_to_one(pair: Tanglegram, subject: str) -> None:
    if not pair.links:
        raise InputError(f"links is empty, so there is nothing to make {subject} of.")
    ends = zip(*pair.links, strict=True)
    shared = [label for side in ends for label, count in Counter(side).items() if count > 1]
    if shared:
        raise InputError(
            f"{subject.capitalize()} needs each leaf linked to at most one other, but several links meet at "
            f"{listed(shared, 4)}. Keep one link for each leaf, or ",
            Advice("test the links as they are with congruence()", "test the links with dendrolab compare"),
            ".",
        )
