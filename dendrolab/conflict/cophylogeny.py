"""`congruence`: whether related hosts have related parasites, by ParaFit or PACo."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import limits
from ..arrays import Floats, Ints, inverse
from ..consensus.rooting import common_outgroup
from ..errors import InputError, Option, check_choice, check_integer, counted, warn
from ..jobs import run_tasks, seeded_batches
from ..tanglegram import Links, Tanglegram, as_tanglegram
from ..tree import Dendrogram, TreeLike
from .coordinates import CORRECTION_TITLES, has_lengths, inner_products, path_lengths, principal_coordinates
from .nulls import check_draws, p_given_others, shuffled

if TYPE_CHECKING:
    import pandas as pd

METHOD_TITLES = {"parafit": "ParaFit", "paco": "PACo"}
ADJUSTMENT_TITLES = {"fdr": "the Benjamini-Hochberg correction", "holm": "Holm's correction"}
LEVEL = 0.05
_SHUFFLES_PER_TASK = 50
# A shuffle that ties with the observed value must count, whatever the rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Congruence:
    """The result of `congruence`.

    Attributes
    ----------
    method : str
        ``"parafit"`` or ``"paco"``.
    statistic : float
        ParaFit's global statistic, which rises with congruence; or PACo's sum of squares, which falls.
    p_value : float
        The share of arrangements, the observed one included, that are at least as congruent.
    links : pandas.DataFrame
        A row for each link: its ``left`` and ``right`` labels, its ``statistic`` (ParaFit's F1, or PACo's
        squared residual), its ``p_value`` against no congruence at all, and that ``p_adjusted`` for the
        number of links. Where the other links are congruent, a random one often passes that test.
        ``p_given_others`` takes them as they are: it is the share of the linked hosts that would suit the
        link's parasite at least as well as its own host does.
    permutations : int
        The number of shuffles.
    distances : str
        In words, the distances that were used.
    shuffle, adjust : str
        The options as they were applied.
    is_suited : bool
        False if a warning said that the shuffles do not suit the links, so that p-values may mislead.

    Examples
    --------
    >>> test = dl.congruence(*dl.datasets.lithofacies().values(), permutations=99)
    >>> list(test.links)
    ['left', 'right', 'statistic', 'p_value', 'p_adjusted', 'p_given_others']
    """

    method: str
    statistic: float
    p_value: float
    links: "pd.DataFrame"
    permutations: int
    distances: str
    shuffle: str
    adjust: str
    is_suited: bool = True

    def summary(self) -> str:
        """One line: the test, on what, and how many links reject that there is no congruence at all."""
        n_firm = int((self.links["p_adjusted"] <= LEVEL).sum())
        return (
            f"{METHOD_TITLES[self.method]} {self.statistic:.4g} on {self.distances}, p = {self.p_value:.3g} "
            f"from {counted(self.permutations, 'shuffle')} of the {self.shuffle}; {n_firm:,} of "
            f"{len(self.links):,} links reject 'no congruence at all' at p ≤ {LEVEL} after "
            f"{ADJUSTMENT_TITLES[self.adjust]}"
        )

    def __repr__(self) -> str:
        return f"<Congruence: {self.summary()}>"


def congruence(
    left: TreeLike | Tanglegram,
    right: TreeLike | None = None,
    links: Links = None,
    method: str = "parafit",
    *,
    permutations: int = 999,
    seed: int = 0,
    correction: str = "sqrt",
    shuffle: str = "hosts",
    adjust: str = "fdr",
    workers: int | None = None,
    progress: bool = True,
) -> Congruence:
    """Test whether two linked trees agree more than chance would make them, overall and link by link.

    Both methods turn each tree's patristic distances into principal coordinates, so roots play no part.
    In a tree without lengths each branch counts as 1, with a warning. Leaves without links count in the
    statistics, as in R, but in no p-value.

    Parameters
    ----------
    left, right : Dendrogram or linkage matrix
        The hosts and the parasites, in that order. A `Tanglegram` may stand for both and their links.
    links : pairs of labels or "shared", optional
        Any number for each leaf. By default equal labels are linked.
    method : {"parafit", "paco"}
        ParaFit (Legendre et al. 2002), or PACo (Balbuena et al. 2013).
    permutations : int
        The number of shuffles. No p-value is below ``1 / (permutations + 1)``.
    seed : int
        The same seed gives the same result, whatever the rotation or the order of the links.
    correction : {"sqrt", "cailliez", "lingoes", "none"}
        How the distances are made Euclidean. Their square roots always are, unless a length is negative.
    shuffle : {"hosts", "links"}
        What chance means. With ``"hosts"``, the hosts swap places and keep their parasites, so the pattern
        of the links stays. With ``"links"``, as in both papers, each parasite draws as many hosts as it has,
        and no host is left bare. A warning tells if the links do not look drawn in that way.
    adjust : {"fdr", "holm"}
        The correction for many links: Benjamini and Hochberg's false discovery rate, or Holm's.
    workers : int, optional
        Threads, through joblib.
    progress : bool
        Show a bar if the test is long.

    Returns
    -------
    Congruence
        The `statistic`, its `p_value`, and the table of `links`.

    Examples
    --------
    >>> dl.congruence(*dl.datasets.lithofacies().values()).p_value
    0.001
    """
    import pandas as pd

    check_choice(method, METHOD_TITLES, "method")
    check_choice(correction, CORRECTION_TITLES, "correction")
    check_choice(shuffle, ("hosts", "links"), "shuffle")
    check_choice(adjust, ADJUSTMENT_TITLES, "adjust")
    batches = seeded_batches(check_integer(permutations, "permutations", 1), _SHUFFLES_PER_TASK, seed)
    pair = as_tanglegram(left, right, links)
    _check_testable(pair)
    # Holm's correction multiplies the smallest p-value by the number of links.
    if adjust == "holm" and permutations < (needed := round(len(pair.links) / LEVEL) - 1):
        warn(
            f"With {counted(permutations, 'shuffle')}, none of {len(pair.links):,} links can reach "
            f"p ≤ {LEVEL} after Holm's correction, however well it fits.",
            code="few_shuffles",
            remedy=["Pass at least ", Option("permutations", needed), ", or ", Option("adjust", "fdr"), "."],
        )
    hosts, all_hosts = _sides(pair.left, pair.link_ids[0], correction, "the left tree")
    parasites, all_parasites = _sides(pair.right, pair.link_ids[1], correction, "the right tree")
    fitting = _ParaFit if method == "parafit" else _Paco
    statistics = fitting(all_hosts, all_parasites).values(all_hosts.ends)

    order = np.lexsort((hosts.ends, parasites.ends))
    hosts, parasites = (side._replace(ends=side.ends[order]) for side in (hosts, parasites))
    fit = fitting(hosts, parasites)
    # Links between the outgroups on which both trees were rooted agree by the user's doing, so they stay.
    outgroup = common_outgroup([pair.left, pair.right])
    is_forced = np.array([outgroup.issuperset(link) for link in pair.links])[order]
    free = np.flatnonzero(~np.isin(hosts.ends, hosts.ends[is_forced]))
    tasks = [(fit, (hosts.ends, parasites.ends), free, shuffle, *batch) for batch in batches]
    as_good = np.sum(run_tasks(_count_as_good, tasks, "Shuffling", workers, progress), axis=0)
    p_values = (1 + as_good) / (1 + permutations)
    if shuffle == "links":
        is_suited = check_draws(hosts.ends, parasites.ends)
    else:
        is_suited = not isinstance(fit, _Paco) or p_values[0] > LEVEL or _check_crowding(fit, hosts.ends)

    as_given = 1 + inverse(order)
    table = pd.DataFrame(list(pair.links), columns=["left", "right"]).assign(
        statistic=statistics[1:],
        p_value=p_values[as_given],
        p_adjusted=_adjusted(p_values[as_given], adjust),
        p_given_others=p_given_others(*hosts, *parasites)[inverse(order)],
    )
    distances = CORRECTION_TITLES[correction]
    if not (has_lengths(pair.left) and has_lengths(pair.right)):
        distances += " (counting branches where a tree has no lengths)"
    overall = float(statistics[0]), float(p_values[0])
    return Congruence(method, *overall, table, permutations, distances, shuffle, adjust, bool(is_suited))


def _check_testable(pair: Tanglegram) -> None:
    for side, ends in zip(("left", "right"), pair.link_ids, strict=True):
        if (n_linked := len(np.unique(ends))) < 3:
            raise InputError(
                f"A test of congruence needs at least 3 linked leaves in each tree, but the {side} tree has "
                f"{n_linked}. Give more in ",
                Option("links"),
                ".",
            )
    limits.check_square(max(len(pair.links), pair.left.n_leaves, pair.right.n_leaves), "A test of congruence")


class _Side(NamedTuple):
    """One tree's leaves in the order of their labels, and the leaf at which each link ends."""

    products: Floats
    ends: Ints


def _sides(tree: Dendrogram, ends: Ints, correction: str, name: str) -> tuple[_Side, _Side]:
    """The linked leaves, and all leaves. A far leaf without links would pull the centre, and sway a test."""
    distances = path_lengths(tree, name)

    def side(leaves: Iterable[int]) -> _Side:
        order = sorted(leaves, key=tree.labels.__getitem__)
        places = np.zeros(tree.n_leaves, dtype=np.int64)
        places[order] = np.arange(len(order))
        return _Side(inner_products(distances[np.ix_(order, order)], correction, name), places[ends])

    linked = side(set(ends.tolist()))
    return linked, linked if len(linked.products) == tree.n_leaves else side(range(tree.n_leaves))


class _ParaFit:
    """The sum, over all pairs of links, of their hosts' product times their parasites'."""

    better = 1

    def __init__(self, hosts: _Side, parasites: _Side) -> None:
        self.hosts = hosts.products
        self.parasites = parasites.products[np.ix_(parasites.ends, parasites.ends)]
        self.scale = np.abs(self.hosts).max() * np.abs(self.parasites).sum()

    def values(self, host_ends: Ints) -> Floats:
        """The whole sum, then what it would lose without each link."""
        terms = self.hosts[host_ends][:, host_ends] * self.parasites
        by_link = terms.sum(axis=1)
        return np.append(by_link.sum(), 2 * by_link - terms.diagonal())


class _Paco:
    """What is left when the links' parasites are moved, turned and scaled onto their hosts."""

    better = -1

    def __init__(self, hosts: _Side, parasites: _Side) -> None:
        self.hosts = principal_coordinates(hosts.products)
        self.points, self.ends = principal_coordinates(parasites.products), parasites.ends
        self.scale = np.abs(hosts.products).max() * len(self.ends)

    def values(self, host_ends: Ints, parasite_ends: Ints | None = None) -> Floats:
        """The sum of squares, then each link's squared residual."""
        points = self.hosts[host_ends], self.points[self.ends if parasite_ends is None else parasite_ends]
        hosts, parasites = (side - side.mean(axis=0) for side in points)
        spreads = (parasites**2).sum(axis=1)
        host_axes, strengths, parasite_axes = np.linalg.svd(hosts.T @ parasites, full_matrices=False)
        # Axes of no strength could be paired in any way, so they are left unpaired.
        used = strengths > _ROUNDING * strengths[0]
        overlaps = ((hosts @ host_axes[:, used]) * (parasites @ parasite_axes[used].T)).sum(axis=1)
        stretch = strengths.sum() / spreads.sum()
        squares = np.maximum((hosts**2).sum(axis=1) - 2 * stretch * overlaps + stretch**2 * spreads, 0)
        return np.append(squares.sum(), squares)


def _check_crowding(fit: _Paco, host_ends: Ints) -> bool:
    """Many links to related hosts leave PACo little to fit, whatever the parasites. So shuffle those too."""
    if not np.ptp(np.bincount(host_ends)):
        return True
    rng = np.random.default_rng(0)
    others = [fit.values(host_ends, rng.permutation(len(fit.points))[fit.ends])[0] for _ in range(99)]
    if is_doubtful := np.mean(np.array(others) <= fit.values(host_ends)[0]) > 2 * LEVEL:
        warn(
            "PACo's small p-value may come from which hosts have many links, and not from congruence: "
            "shuffled parasites often fit as well.",
            code="unsuited_shuffle",
            remedy=["Pass ", Option("method", "parafit"), ", which that sways less."],
        )
    return not is_doubtful


def _count_as_good(
    fit: _ParaFit | _Paco,
    links: tuple[Ints, Ints],
    free: Ints,
    shuffle: str,
    count: int,
    seed: np.random.SeedSequence,
) -> Ints:
    """For the whole and for each link, the shuffles that fit at least as well as the observed links."""
    rng, observed = np.random.default_rng(seed), fit.values(links[0])
    as_good = np.zeros(len(observed), dtype=np.int64)
    ends, (hosts, places) = links[0].copy(), np.unique(links[0][free], return_inverse=True)
    for _ in range(count):
        if len(free):
            ends[free] = hosts[shuffled(rng, places, links[1][free], shuffle)]
        as_good += fit.better * (fit.values(ends) - observed) >= -_ROUNDING * fit.scale
    return as_good


def _adjusted(p_values: Floats, adjust: str) -> Floats:
    order, count = np.argsort(p_values), len(p_values)
    ranked, ranks = p_values[order], np.arange(1, count + 1)
    if adjust == "holm":
        ranked = np.maximum.accumulate(ranked * ranks[::-1])
    else:
        ranked = np.minimum.accumulate((ranked * count / ranks)[::-1])[::-1]
    # Rounded, so that a value of exactly 0.05 is not found to be above it.
    return np.minimum(ranked, 1).round(12)[inverse(order)]
