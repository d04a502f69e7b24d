"""How the clusters of a consensus stand to its inputs, counted while those are at hand."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Bools, Ints
from ..descriptors.clusters import informative_nodes
from ..errors import Option, counted, warn
from ..tree import Dendrogram
from ..tree.alarms import arbitrarily_rooted
from ..tree.columns import SUPPORT
from .leaf_sets import leaves_differ
from .rooting import common_outgroup
from .support import with_support

_FEWEST_IN_A_SAMPLE = 10


def account_of(consensus: Dendrogram, trees: Mapping[str, Dendrogram], rooted: bool) -> dict[str, Any]:
    """The part of a consensus's recipe that comes from its trees."""
    indexes = [tree.recipe["text_index"] for tree in trees.values() if "text_index" in tree.recipe]
    return {
        "by": "combine",
        "trees": len(trees),
        "rooted": rooted,
        "doubtful_roots": rooted and bool(arbitrarily_rooted(trees)),
        "leaves_differ": leaves_differ(trees),
        "counts": _tally(consensus, trees, rooted),
    } | ({"text_index": all(indexes)} if indexes else {})


def _tally(consensus: Dendrogram, trees: Mapping[str, Dendrogram], rooted: bool) -> dict[str, int]:
    """Count its clusters or splits, those that an outgroup forces, and how the trees vote on the others.

    A tree that lacks leaves votes only where it has enough to tell.
    """
    nodes = informative_nodes(consensus, rooted=rooted)
    is_forced = _is_forced(consensus, nodes, common_outgroup(trees.values())) & rooted
    shares = consensus.support  # majority rule has counted already
    if shares is None:
        shares = with_support(consensus, trees, rooted=True, leaves="pairwise").columns[SUPPORT]
    shares = shares[nodes[~is_forced]]
    # Where every tree has one leaf beside its root, a program may have put it there.
    all_but_one = shares[consensus.sizes[nodes[~is_forced]] == consensus.n_leaves - 1]
    return {
        "leaves": consensus.n_leaves,
        "clusters": len(nodes),
        "forced": int(is_forced.sum()),
        "in_all": int((shares == 1).sum()),
        "in_none": int((shares == 0).sum()),
        "all_but_one": int((all_but_one == 1).sum()),
    }


def _is_forced(consensus: Dendrogram, nodes: Ints, outgroup: set[str]) -> Bools:
    """Which nodes hold just the outgroup on which all the trees were rooted, or just the other leaves."""
    is_out = np.array([label in outgroup for label in consensus.labels], dtype=np.int64)
    inside, sizes, n_out = consensus.sum_leaves(is_out)[nodes], consensus.sizes[nodes], is_out.sum()
    return np.where(inside == 0, sizes == consensus.n_leaves - n_out, (inside == n_out) & (sizes == n_out))


def warn_of_match_on_a_sample(recipe: Mapping[str, Any], trees: Sequence[Dendrogram]) -> None:
    """Many trees from a file are replicates or draws, among which one tree's word is no evidence."""
    is_sample = len(trees) >= _FEWEST_IN_A_SAMPLE and all(tree.lengths is not None for tree in trees)
    if is_sample and not recipe["leaves_differ"] and (n_new := recipe["counts"]["in_none"]):
        warn(
            f"MATCH lets any one of the {len(trees):,} trees force a merge, and has made "
            f"{counted(n_new, 'clade')} that no tree has.",
            code="match_on_a_sample",
            remedy=["To sum up a sample, use majority rule: ", Option("method", "majority"), "."],
        )
