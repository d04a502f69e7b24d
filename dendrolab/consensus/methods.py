"""`combine`: the one door to all consensus methods."""

import math

from ..descriptors.matrices import LEVEL_DESCRIPTORS
from ..errors import InputError, Option, check_choice, check_integer, check_number, either, warn
from ..matching import aligned_trees
from ..tree import Dendrogram, Trees, as_trees
from ..tree.alarms import warn_of_length_gaps
from .aggregators import NAMED_POWERS, How, checked_how, how_title, warn_of_idle_weights
from .leaf_sets import all_labels, check_outgroup, check_unequal_leaves, checked_leaf_rule, leaves_differ
from .majority import majority, unrooted_majority
from .match import Match
from .pooling import mean_levels, pooled_levels
from .recovery import DEFAULT_ROUNDS, RECOVERIES, RECOVERY_TITLES, recovered
from .rooting import with_roots_settled
from .support import account_of, warn_of_match_on_a_sample
from .weights import Weights, checked_weights

METHOD_TITLES = {
    "match": "MATCH",
    "average": "Average",
    "least_squares": "Least squares",
    "majority": "Majority rule",
}
# Programs loop over these with no further option, which "aggregate" needs to differ from MATCH.
METHODS = tuple(METHOD_TITLES)
# The members of the family that have names of their own: aggregator and recovery.
_MEMBERS = {
    "match": ("max", "closure"),
    "average": ("mean", "average"),
    "least_squares": ("mean", "least_squares"),
}


def combine(
    trees: Trees,
    method: str = "match",
    descriptor: str = "cophenetic",
    *,
    how: How | None = None,
    recovery: str | None = None,
    weights: Weights = None,
    leaves: str | None = None,
    threshold: float | None = None,
    outgroup: object = None,
    rooted: bool = True,
    rounds: int = 32,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
) -> Dendrogram:
    """Make one tree from several.

    Each tree's descriptor is scaled to [0, 1], and the result's heights stay on that scale.

    Parameters
    ----------
    trees : list or dict of trees
        Their leaves are matched by label.
    method : {"match", "average", "least_squares", "majority", "aggregate"}
        ``"aggregate"`` is the whole family: it aggregates the trees' similarities by `how`, and makes the
        result transitive by `recovery`. ``"match"`` is its maximum with closure, in which any one tree can
        force a merge. ``"average"`` and ``"least_squares"`` are its mean with those recoveries.
        ``"majority"`` keeps the clusters that most trees contain, each with its share as ``support``.
        ``"match"`` and ``"majority"`` hold no n x n matrix.
    descriptor : str
        One of those of `describe`. ``"match"`` and ``"majority"`` take only ``"cophenetic"`` and
        ``"partition_membership"``.
    how : {"max", "mean", "min", "median"} or float, optional
        For ``"aggregate"``; ``"max"`` by default. A number is the power of a power mean of the
        similarities, from ``-inf`` (all must agree) through 1 (the mean) to ``inf`` (one is enough).
    recovery : {"closure", "opening", "average", "least_squares"}, optional
        For ``"aggregate"``; ``"closure"`` by default. The closure only raises grades, the opening only
        lowers them, and the other two stay close to them.
    weights : list or dict of float, optional
        How much each tree counts. MATCH takes none.
    leaves : {"same", "pairwise"}, optional
        ``"same"`` refuses trees whose leaves differ. ``"pairwise"`` judges each pair by the trees that hold
        both; a pair that none holds gets the grade of its strongest chain of held pairs, or 0 without one.
        By default the samples made by `ensemble` are taken pairwise. Other unequal trees are refused,
        except that ``"aggregate"`` takes them with a warning.
    threshold : float, optional
        For ``"majority"``: the least share of a cluster, from 0.5 to 1 (the strict consensus).
    outgroup : label or list of labels, optional
        First reroot each tree on these leaves.
    rooted : bool
        For ``"majority"``: if False, it keeps splits, wherever the roots are. The result is unrooted, and
        each branch has the mean length that it has in the trees that hold it.
    rounds, seed : int
        The length and the seed of the least-squares search. Its tree is never farther from the inputs than
        that of average linkage, but is not proved the closest.
    workers : int, optional
        The number of threads, or -1 for all cores. It changes no result.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Dendrogram
        With its leaves numbered as in the first tree, or as in the table that an ensemble samples.
        `reports.finding` tells how many of its clusters the trees have.

    Examples
    --------
    >>> trees = dl.datasets.lithofacies()
    >>> dl.combine(trees).heights.max().round(2).item()
    0.74
    >>> dl.combine(trees, "aggregate", how="min", recovery="opening").heights.max().item()
    1.0
    """
    check_choice(method, (*METHODS, "aggregate"), "method")
    power, recovery = _member(method, how, recovery)
    _check_options(method, weights, threshold)
    rounds, seed = check_integer(rounds, "rounds"), check_integer(seed, "seed")
    for name, given, default in (("rounds", rounds, DEFAULT_ROUNDS), ("seed", seed, 0)):
        if given != default and recovery != "least_squares":
            idle = " has no effect here: only least squares searches."
            warn(Option(name, given), idle, code="ignored_option", remedy="Leave it out.")
    named, leaves = as_trees(trees), checked_leaf_rule(leaves)
    if is_partial := leaves_differ(named):
        check_unequal_leaves(named, leaves, method)
        check_outgroup(named, outgroup)
    else:
        named = aligned_trees(named)
    labels, counts = all_labels(named.values()), checked_weights(weights, named)
    named = with_roots_settled(named, method, outgroup, rooted)
    inputs = list(named.values())
    if method != "majority":
        if descriptor in LEVEL_DESCRIPTORS:
            warn_of_length_gaps(named, "the consensus", Option("method", "majority"))
        warn_of_idle_weights(power, counts)
    is_match = (power, recovery) == (math.inf, "closure") and descriptor in LEVEL_DESCRIPTORS and counts.all()
    if not rooted:
        tree = unrooted_majority(inputs, counts, threshold or 0.5)
    elif method == "majority":
        tree = majority(inputs, counts, descriptor, threshold or 0.5)
    elif method == "match" or is_match:
        tree = Match(named, descriptor).consensus
    else:
        if method == "aggregate" or is_partial:
            levels = pooled_levels(inputs, labels, counts, descriptor, power, workers, progress)
        else:
            levels = mean_levels(inputs, counts, descriptor, progress)
        tree = recovered(levels, recovery, rounds, seed, workers, progress)

    voters = {name: named[name] for name, count in zip(named, counts, strict=True) if count}
    recipe = account_of(tree, voters, bool(rooted)) | {
        "method": method,
        "how": next((name for name, own in NAMED_POWERS.items() if own == power), power),
        "recovery": recovery,
        "descriptor": descriptor,
        "threshold": float(threshold or 0.5),
        "weighted": bool(counts[counts > 0].min() < 1),
    }
    if method == "match":
        warn_of_match_on_a_sample(recipe, inputs)
    return tree.replace(recipe=recipe)


def method_title(method: str = "match", *, how: How | None = None, recovery: str | None = None) -> str:
    """Name a way of combining, for a title or a caption.

    Parameters
    ----------
    method, how, recovery
        As for `combine`.

    Returns
    -------
    str
        For ``"aggregate"``, its aggregator and its recovery.

    Examples
    --------
    >>> dl.consensus.method_title("aggregate", how=2, recovery="least_squares")
    'Power mean 2, least squares'
    """
    if check_choice(method, (*METHODS, "aggregate"), "method") != "aggregate":
        return METHOD_TITLES[method]
    power, recovery = _member(method, how, recovery)
    return f"{how_title(power).capitalize()}, {RECOVERY_TITLES[recovery]}"


def _member(method: str, how: How | None, recovery: str | None) -> tuple[How, str]:
    """The checked aggregator and recovery that the options come to."""
    own_how, own_recovery = _MEMBERS.get(method, _MEMBERS["match"])
    own = checked_how(own_how), own_recovery
    asked = (
        own[0] if how is None else checked_how(how),
        own[1] if recovery is None else check_choice(recovery, RECOVERIES, "recovery"),
    )
    if method == "aggregate":
        return asked
    for name, given, wanted, fixed in zip(("how", "recovery"), (how, recovery), asked, own, strict=True):
        if given is not None and (wanted != fixed or method == "majority"):
            warn(
                [Option(name, given), " has no effect on ", Option("method", method), "."],
                code="ignored_option",
                remedy=["It belongs to ", Option("method", "aggregate"), "."],
            )
    return own


def _check_options(method: str, weights: Weights, threshold: float | None) -> None:
    if method == "match" and weights is not None:
        raise InputError(
            ["weights have no meaning for ", Option("method", "match"), ", where the lowest merge wins "],
            "however little its tree counts. Leave them out, or use ",
            [either(Option("method", other) for other in METHODS[1:]), "."],
        )
    if threshold is not None:
        if method != "majority":
            owner = Option("method", "majority")
            raise InputError("threshold belongs to ", owner, f", not {method!r}. Leave it out.")
        check_number(threshold, "threshold", 0.5, 1)
