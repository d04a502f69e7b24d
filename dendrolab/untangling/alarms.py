"""Saying when a layout's crossings come from an arbitrary root, or from branches of zero length."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Bools, Ints, inverse
from ..errors import Option, Part
from ..tanglegram import SIDES, Tanglegram
from ..tree import Dendrogram, folds
from ..tree.alarms import arbitrarily_rooted, has_zero_branches, warn_of_roots, warn_of_zero_branches


def warn_of_pair(result: Tanglegram) -> None:
    """Raise the alarms that a result of `untangle` calls for."""
    if result.reroot and not result.crossings:
        return
    trees = {side: result.tree(side) for side in SIDES}
    free = [side for side in SIDES if side in arbitrarily_rooted(trees) and side != result.fixed]
    can_reroot = free and result.method == "optimal"
    remedies = [Option("reroot", "both" if len(free) == 2 else free[0])] if can_reroot else []
    names = [tree.name for tree in trees.values() if tree.name]
    named = dict(zip(names, trees.values(), strict=True)) if len(set(names)) == 2 else trees
    warn_of_trees(named, [result], *remedies)


def warn_of_trees(trees: Mapping[str, Dendrogram], pairs: Sequence[Tanglegram], *remedies: Part) -> None:
    """Raise the alarms that these trees call for, as they stand in the `pairs` of a result."""
    unexplained = {
        name: tree for name, tree in trees.items() if all(change.kind != "picture" for change in tree.history)
    }
    warn_of_roots(unexplained, "the number of crossings", *remedies)
    if any(map(has_zero_branches, trees.values())):
        conflicts = []
        for pair in pairs:
            left, right = pair.link_positions
            conflicts += [
                (pair.left, _torn(pair.left, pair.link_ids[0], inverse(np.lexsort((left, right))))),
                (pair.right, _torn(pair.right, pair.link_ids[1], inverse(np.lexsort((right, left))))),
            ]
        warn_of_zero_branches(conflicts)


def _torn(tree: Dendrogram, leaf_ids: Ints, ranks: Ints) -> Bools:
    """The interior nodes whose links do not stand together in their `ranks` on the other side."""
    last, first = np.full((2, tree.n_nodes), -len(ranks))
    np.maximum.at(last, leaf_ids, ranks)
    np.maximum.at(first, leaf_ids, -ranks)
    spans = folds.subtree_maxima(tree.parents, last) + folds.subtree_maxima(tree.parents, first) + 1
    is_torn = spans > tree.sum_leaves(np.bincount(leaf_ids, minlength=tree.n_leaves))
    is_torn[: tree.n_leaves] = False
    return is_torn
