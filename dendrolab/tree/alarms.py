"""Saying, once in a call, that an answer rests on a root, branches or lengths that mean nothing."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import islice, pairwise

import numpy as np

from ..arrays import Bools
from ..errors import Advice, Part, counted, either, listed, warn, withheld
from .clade_keys import clade_keys, marks_of_links
from .structure import Structure

REROOT = Advice(
    "give the trees a true root with tree.reroot(outgroup) or tree.reroot_at_midpoint()",
    "give the trees a true root with --outgroup or --midpoint",
)
_MEANT = Advice(
    "If the root is meant, say so with tree.replace(rooted=True).", "If the root is meant, pass --rooted."
)

# Likelihood programs write no branch shorter than about a millionth, where the data say zero.
_SHORTEST = 3e-6
_MANY = 0.2
_MOST_COMPARED = 10

# Silences these alarms inside a call that has raised its own, or has no use for them.
quietly = partial(withheld, "arbitrary_root", "missing_lengths", "zero_branches")


def warn_of_roots(trees: Mapping[str, Structure], subject: str, *remedies: Part) -> None:
    """Warn if any of the named trees has an arbitrary root, on which `subject` depends.

    `subject` is singular, like ``"the number of crossings"``. `remedies` are options to pass; rerooting the
    trees is always offered too.
    """
    if names := arbitrarily_rooted(trees):
        who = f"The trees {listed(names, 3)} look" if len(names) > 1 else f"The tree {names[0]!r} looks"
        options = ["pass ", either(remedies), ", or "] if remedies else []
        warn(
            f"{'The tree looks' if names == ['tree'] else who} unrooted, and {subject} depends on the root, ",
            "which here is only where a program happened to put it.",
            code="arbitrary_root",
            remedy=["To mend that, ", options, REROOT, ". ", _MEANT],
        )


def arbitrarily_rooted(trees: Mapping[str, Structure]) -> list[str]:
    """The names of the trees whose roots seem to mean nothing."""
    if names := [name for name, tree in trees.items() if tree.has_arbitrary_root]:
        return names
    # One bare topology with a three-way root may be a classification. Several that start at different
    # leaves are a program's output.
    is_output = len(trees) > 1 and all(map(_is_bare_unrooted, trees.values()))
    if is_output and not share_a_root_leaf(trees.values()):
        return list(trees)
    # Polytomies hide what one tree's root means, but two such trees can give each other away.
    wide = {name: tree for name, tree in trees.items() if _has_wide_root(tree)}
    neighbours = pairwise(islice(wide.values(), _MOST_COMPARED))
    return list(wide) if any(_are_rooted_apart(*pair) for pair in neighbours) else []


def _has_wide_root(tree: Structure) -> bool:
    """Whether it came as a phylogram with three or more branches at a root that nothing vouches for."""
    if tree.rooted or tree.lengths is None or tree.n_leaves < 4 or tree.child_counts[-1] < 3:
        return False
    is_as_read = all(change.kind != "collapse" for change in tree.history)
    return is_as_read and bool(np.isfinite(tree.lengths[:-1]).all()) and not tree.has_level_tips


def _are_rooted_apart(one: Structure, other: Structure) -> bool:
    """Whether a branch that both trees have lies between their roots: each has the other's clade's rest."""
    shared = [label for label in one.labels if label in other.leaf_ids]
    splits = []
    for tree in (one, other):
        leaves = np.array([tree.leaf_ids[label] for label in shared], dtype=np.int64)
        inside = tree.sum_leaves(np.bincount(leaves, minlength=tree.n_leaves))
        nodes, marks = np.flatnonzero((inside > 1) & (inside < len(shared))), marks_of_links(tree, leaves)
        as_splits, as_clades = (clade_keys(tree, nodes, marks, rooted=rooted) for rooted in (False, True))
        splits.append(set(zip(as_splits.tolist(), as_clades.tolist(), strict=True)))
    return not {split for split, _ in splits[0] - splits[1]}.isdisjoint(split for split, _ in splits[1])


def _is_bare_unrooted(tree: Structure) -> bool:
    if tree.rooted or tree.n_leaves < 4 or tree.lengths is None or not np.isnan(tree.lengths).all():
        return False
    return bool(tree.child_counts[-1] == 3 and (tree.child_counts[:-1] == 2).all())


def share_a_root_leaf(trees: Iterable[Structure]) -> bool:
    """Whether one leaf hangs from every tree's root, so that their clusters stand for their splits."""
    at_roots = [{own.labels[node] for node in own.children(own.root) if node < own.n_leaves} for own in trees]
    return bool(set.intersection(*at_roots))


def lacks_leaf_lengths(tree: Structure) -> bool:
    """Whether the paths between its leaves have no true lengths, as in a bare topology or ASTRAL's tree."""
    n = tree.n_leaves
    return tree.lengths is not None and n > 2 and bool(np.isnan(tree.lengths[:n]).all())


def count_length_gaps(tree: Structure) -> int:
    """How many branches lack a length where others have one."""
    if tree.lengths is None or tree.n_leaves < 3 or np.isnan(tree.lengths[:-1]).all():
        return 0
    gaps = np.flatnonzero(np.isnan(tree.lengths) & (tree.sizes < tree.n_leaves))
    # The two branches at a root are one, and some programs write its length on one side only.
    is_one_sided = len(gaps) == 1 and tree.parents[gaps[0]] == tree.root and tree.child_counts[-1] == 2
    return 0 if is_one_sided else len(gaps)


def has_lost_weak_branches(tree: Structure) -> bool:
    """Whether it was collapsed by support. The lengths went to the children, so paths are now too long."""
    return any("support" in change.facts and change.facts.get("branches") for change in tree.history)


def has_true_paths(tree: Structure) -> bool:
    """Whether the paths between its leaves are as long as its source found them."""
    return not (lacks_leaf_lengths(tree) or count_length_gaps(tree) or has_lost_weak_branches(tree))


def path_measure(trees: Iterable[Structure]) -> str:
    """The measure that compares these trees by their paths: by length if all have true ones, or by steps."""
    return "patristic" if all(map(has_true_paths, trees)) else "kinship"


def warn_of_length_gaps(trees: Mapping[str, Structure], subject: str, *remedy: Part) -> None:
    """Warn if `subject` rests on lengths that a tree gives for only some of its branches.

    A tree with an arbitrary root is left to `warn_of_roots`.
    """
    gaps = {name: count_length_gaps(tree) for name, tree in trees.items() if not tree.has_arbitrary_root}
    if names := [name for name, count in gaps.items() if count]:
        warn(
            f"In {'the tree' if names == ['tree'] else listed(names, 3)}, "
            f"{counted(sum(gaps.values()), 'branch has', 'branches have')} no length, while others have one. "
            f"A missing length counts as 0, so {subject} rests on heights that are partly made up.",
            code="missing_lengths",
            remedy=["To go by shape alone, pass ", *remedy, "."] if remedy else [],
        )


def warn_of_heights(trees: Mapping[str, Structure], subject: str) -> None:
    """Both alarms for a `subject` that rests on the heights of merges, which need a root and all lengths."""
    warn_of_roots(trees, subject)
    warn_of_length_gaps(trees, subject)


def _is_zero(tree: Structure) -> Bools:
    """The inner branches that were written with no length to speak of. A clustering's ties are none."""
    is_zero = np.zeros(tree.n_nodes, dtype=bool)
    if tree.lengths is not None:
        shortest = _SHORTEST if np.ptp(tree.heights) > 100 * _SHORTEST and not tree.has_level_tips else 0.0
        is_zero[tree.n_leaves : -1] = np.abs(tree.lengths[tree.n_leaves : -1]) <= shortest
    return is_zero


def has_zero_branches(tree: Structure) -> bool:
    """Whether `warn_of_zero_branches` could have anything to say of this tree."""
    return bool(_is_zero(tree).any())


def warn_of_zero_branches(conflicts: Sequence[tuple[Structure, Bools]]) -> None:
    """Warn if many of the marked nodes, which conflict with another tree, have branches of zero length."""
    lengths = [
        length
        for tree, marked in conflicts
        if tree.lengths is not None
        for length in tree.lengths[marked & _is_zero(tree)].tolist()
    ]
    total = sum(int(marked.sum()) for _, marked in conflicts)
    if len(lengths) >= max(2, _MANY * total):
        tolerance = f"{_SHORTEST:g}" if any(lengths) else ""
        warn(
            f"{len(lengths):,} of the {total:,} clades in conflict stand on branches of "
            f"{'nearly ' if tolerance else ''}zero length, so no data put them there.",
            code="zero_branches",
            remedy=Advice(
                f"Collapse those first, with tree.collapse({tolerance}).",
                f"Collapse those with --collapse-length {tolerance or 0}.",
            ),
        )
