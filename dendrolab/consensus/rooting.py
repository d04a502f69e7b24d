"""Giving unrooted trees a common root."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..descriptors.clusters import covering_nodes
from ..errors import InputError, Option, warn
from ..tree import Dendrogram, TreeLike, as_tree
from ..tree.alarms import share_a_root_leaf, warn_of_roots


def reroot(tree: TreeLike, outgroup: object) -> Dendrogram:
    """Root a tree on an outgroup, as `combine` does with its inputs.

    The clusters and heights are those of `Dendrogram.reroot`, but the rotation may differ: here each node's
    children keep their order, and its former parent comes last.

    Parameters
    ----------
    tree : tree
    outgroup : label or list of labels

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.consensus.reroot(dl.Dendrogram.from_newick("(a,b,(c,d));"), "c").to_newick()
    '(c,(d,(a,b)));'
    """
    given = as_tree(tree)
    rerooted = given.reroot(outgroup)
    if rerooted.n_leaves == 1:
        return rerooted
    covering = covering_nodes(rerooted, given)
    was_clade = given.sizes[covering] == rerooted.sizes
    keys = np.where(was_clade, given.starts[covering], given.n_leaves)
    keys[rerooted.children(rerooted.root)[0]] = -1  # the outgroup
    return rerooted.sort_children(keys)


def common_outgroup(trees: Iterable[Dendrogram]) -> set[str]:
    """The leaves on which the trees were rooted, if all were rooted on an outgroup."""
    own = [{label for change in tree.history for label in change.facts.get("outgroup", ())} for tree in trees]
    return set().union(*own) if all(own) else set()


def with_roots_settled(
    trees: Mapping[str, Dendrogram], method: str, outgroup: object, rooted: bool
) -> dict[str, Dendrogram]:
    """The trees that `combine` works on: rooted on the `outgroup`, or as they are."""
    if rooted not in (True, False):
        raise InputError(f"rooted must be True or False, not {rooted!r}.")
    if not rooted and method != "majority":
        cause = f"The method {method!r} combines the heights of merges, which only rooted trees have."
        raise InputError(cause, " Pass ", Option("outgroup"), ", or ", Option("method", "majority"), ".")
    if not rooted:
        if outgroup is not None:
            idle = " has no effect on an unrooted consensus."
            warn(Option("outgroup"), idle, code="ignored_option", remedy="Reroot the result instead.")
    elif outgroup is not None:
        return {name: tree.reroot(outgroup) for name, tree in trees.items()}
    elif method != "majority":
        warn_of_roots(trees, "the consensus", Option("outgroup"))
    elif not share_a_root_leaf(trees.values()):
        warn_of_roots(trees, "the consensus", Option("rooted", False), Option("outgroup"))
    return dict(trees)
