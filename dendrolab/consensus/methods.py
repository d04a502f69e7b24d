"""`combine`: the one door to all consensus methods."""

from ..errors import InputError, check_choice, check_integer, check_number
from ..matching import aligned_trees
from ..tree import Dendrogram, Trees
from .averaging import MeanDescriptor
from .majority import majority
from .match import Match
from .rooting import reroot, warn_if_unrooted
from .weights import Weights, checked_weights

METHOD_TITLES = {
    "match": "MATCH",
    "average": "Average",
    "least_squares": "Least squares",
    "majority": "Majority rule",
}
METHODS = tuple(METHOD_TITLES)


def combine(
    trees: Trees,
    method: str = "match",
    descriptor: str = "cophenetic",
    *,
    weights: Weights = None,
    threshold: float | None = None,
    outgroup: object = None,
    rounds: int = 32,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
) -> Dendrogram:
    """One tree from a list or dict of trees with the same leaves, numbered as in the first.

    Each tree's `descriptor` is scaled to [0, 1], and the result's heights stay on that scale.

    - ``match``: the min-transitive closure of the union. Any one tree can force a merge.
    - ``average``: average linkage on the mean of the descriptors.
    - ``least_squares``: the tree closest to the descriptors that a search of so many `rounds` finds from
      `seed`. It is never farther than ``average``, but not proved the closest.
    - ``majority``: the rooted clusters found in more than half the trees and in at least the share
      `threshold` (1 is the strict consensus). Each node's share is its `support`.

    `weights` is a list, or a dict by name; MATCH takes none. `outgroup` first reroots each tree on that
    leaf, which unrooted trees need. ``match`` and ``majority`` hold no n x n matrix.
    """
    _check_options(method, weights, threshold)
    rounds, seed = check_integer(rounds, "rounds"), check_integer(seed, "seed")
    named = aligned_trees(trees)
    if outgroup is not None:
        named = {name: reroot(tree, outgroup) for name, tree in named.items()}
    inputs, counts = list(named.values()), checked_weights(weights, named)
    if method == "match":
        return Match(named, descriptor).consensus
    if method == "majority":
        if outgroup is None:
            warn_if_unrooted(inputs)
        return majority(inputs, counts, descriptor, threshold or 0.5)
    mean = MeanDescriptor(inputs, counts, descriptor, progress)
    merges = mean.average_linkage()
    if method == "least_squares" and len(mean.labels) > 2:
        from .least_squares import closest_merges

        merges = closest_merges(mean.values, merges[0], rounds, seed, workers, progress)
    return mean.tree(*merges)


def _check_options(method: str, weights: Weights, threshold: float | None) -> None:
    check_choice(method, METHODS, "method")
    if method == "match" and weights is not None:
        raise InputError(
            "weights have no meaning for method='match', where the lowest merge wins however little its tree "
            "counts. Leave them out, or use 'average', 'least_squares' or 'majority'."
        )
    if threshold is not None:
        if method != "majority":
            raise InputError(f"threshold belongs to method='majority', not {method!r}. Leave it out.")
        check_number(threshold, "threshold", 0.5, 1)
