"""The evidence for a tree of a table: whether it has clusters, how many, and how faithful its linkage is."""

import zlib
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from scipy.fft import dct, idct

from ..arrays import Floats, Ints, offsets_of
from ..clustering.metrics import scipy_name
from ..errors import InputError, Option, check_integer, either, issue, listed, warn, withheld
from ..jobs import run_tasks, seeded_batches
from ..labels import describe_difference
from ..tree import Dendrogram, TreeLike, Trees, as_tree, as_trees
from ..tree.alarms import warn_of_heights
from .distances import PLAIN, PRECOMPUTED, Rows, recipe_of, rows_of, sample_of, warn_of_mismatch

_MOST_SIMULATED = 3_000  # rows


class _Unsaid:
    """A default that the tree's recipe overrules. It reads as the value that holds where there is none."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __repr__(self) -> str:
        return repr(self.value)


_EUCLIDEAN: Any = _Unsaid("euclidean")
_UNSCALED: Any = _Unsaid(False)


def choose_k(
    tree: TreeLike,
    table: Any = None,
    trees: Trees | None = None,
    *,
    max_k: int = 20,
    simulations: int = 0,
    seed: int = 0,
    method: str | None = None,
    metric: str = _EUCLIDEAN,
    standardize: bool = _UNSCALED,
    missing: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Weigh each number of clusters at which a tree can be cut, and test whether there are clusters at all.

    Parameters
    ----------
    tree : tree
        The tree to cut.
    table : DataFrame or 2-D array, optional
        Its observations, matched by label, for the silhouette and the test.
    trees : list or dict of trees, optional
        An `ensemble`, for the stability, made as the tree was. Their leaves may differ.
    max_k : int
        The most clusters to try.
    simulations : int
        How many tables without clusters to draw and cluster, for ``p_value``. 99 allow a p of 0.01.
    seed : int
        It alone decides the draws.
    method, metric, standardize, missing : optional
        As for `cluster`. By default, those that the tree was made with, or that the inputs of a consensus or
        `trees` share; or else Euclidean distances, unscaled. The metric is ``"precomputed"`` for distances.
    workers : int, optional
        The number of threads, or -1 for all cores.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each ``k`` from 2 to one below the number of leaves, except those that a polytomy skips.
        ``gap`` is the range of heights over which the cut has k clusters. ``silhouette`` is the mean
        silhouette width; a zone is set against its neighbours only. ``stability`` is the mean adjusted Rand
        index between the cut and each of `trees` cut into k clusters, on the leaves that both have. Those two
        are NaN without their input. ``smallest`` is the size of the smallest cluster. ``p_value`` sets the
        share of the variance that the cut explains against that in one Gaussian of the same covariance (for
        zones, one as smooth), and allows for trying every k. `dendrolab.plot.choose_k` draws the table.

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> dl.choose_k(dl.cluster(iris), iris, dl.ensemble(iris)).idxmax().to_dict()
    {'gap': 3, 'silhouette': 3, 'stability': 3, 'smallest': 2}
    """
    tree, simulations = as_tree(tree), check_integer(simulations, "simulations")
    check_integer(seed, "seed")
    if isinstance(table, list | tuple) and any(isinstance(each, Dendrogram) for each in table):
        raise InputError("table holds trees, not observations. Pass them as ", Option("trees"), ".")
    warn_of_heights({"tree": tree}, "the choice of k")
    ks, gaps = _cuts(tree, check_integer(max_k, "max_k", 2))
    named, cuts = {} if trees is None else as_trees(trees), _runs(tree, ks)
    result = pd.DataFrame({"gap": gaps, "silhouette": np.nan, "stability": np.nan}, pd.Index(ks, name="k"))
    result["smallest"] = [np.bincount(runs).min() for runs in cuts]
    said = {"method": method, "metric": metric, "standardize": standardize, "missing": missing}
    said = {name: None if isinstance(value, _Unsaid) else value for name, value in said.items()}
    with withheld("sampled_rows", "recipe_mismatch") as caveats:
        if table is not None:
            rows = rows_of(tree, table, named.values(), **said)
            result["silhouette"] = _silhouettes(tree, cuts, rows)
            if simulations:
                result["p_value"] = _p_values(tree, ks, rows, simulations, seed, workers, progress)
        elif simulations:
            raise InputError(Option("simulations"), " needs the observations. Pass ", Option("table"), ".")
        elif any(value and value != "euclidean" for value in said.values()):
            idle = either(map(Option, said))
            warn("Setting ", idle, " has no effect without ", Option("table"), ".", code="ignored_option")
        if named:
            _warn_of_other_making(recipe_of(tree), list(map(recipe_of, named.values())))
            tasks = [(tree, cuts, ks, *each) for each in named.items()]
            agreements = run_tasks(_agreements, tasks, "Cutting the trees", workers, progress)
            result["stability"] = pd.DataFrame(np.sort(agreements, axis=0)).mean().to_numpy()
    for caveat in caveats:
        issue(caveat)
    told = {"rows": tree.n_leaves, "simulations": simulations, "caveats": [each.finding for each in caveats]}
    ordered = bool(recipe_of(tree, named.values()).get("ordered"))
    result.attrs["recipe"] = {"by": "choose_k", "ordered": ordered} | told
    return result


def _cuts(tree: Dendrogram, max_k: int) -> tuple[Ints, Floats]:
    """Each number of clusters that undoing the last merges gives, and the gap in height in which it holds."""
    last_first = tree.merge_order[::-1]
    last_first = last_first[tree.child_counts[last_first - tree.n_leaves] > 1]
    counts = 1 + offsets_of(tree.child_counts[last_first - tree.n_leaves] - 1)
    if len(counts) < 3:
        raise InputError("The tree has at most one merge, so there is no k to choose.")
    if (first := int(counts[1])) > max_k:
        raise InputError(f"The first cut has {first:,} clusters. Pass at least ", Option("max_k", first), ".")
    wanted = counts[1:-1] <= max_k
    return counts[1:-1][wanted], -np.diff(tree.monotone_heights[last_first])[wanted]


def _runs(tree: Dendrogram, ks: Ints) -> Ints:
    """For each k, each leaf's cluster, in drawing order. If a polytomy skips k, the next finer cut."""
    last_first, before = tree.merge_order[::-1], np.zeros(tree.n_nodes, dtype=np.int64)
    before[last_first] = 1 + offsets_of(tree.child_counts[last_first - tree.n_leaves] - 1)[:-1]
    return np.array([offsets_of(before[tree.gap_nodes] < k) for k in ks])


def _silhouettes(tree: Dendrogram, cuts: Ints, rows: Rows) -> Floats:
    """The mean silhouette of each cut. They nest, so one pass over the distances serves them all."""
    finest = np.flatnonzero(np.diff(cuts[-1], prepend=-1))
    sample = sample_of(tree.n_leaves, "the silhouettes")
    blocks = rows.between(tree.order[sample], tree.order)
    sums = np.vstack([np.add.reduceat(each, finest, axis=1) for each in blocks])
    means = []
    for runs in cuts:
        sizes, own, k = np.bincount(runs), runs[sample], runs[-1] + 1
        apart = np.add.reduceat(sums, runs[finest].searchsorted(np.arange(k)), axis=1) / sizes
        within = apart[np.arange(len(own)), own] * sizes[own] / np.maximum(sizes[own] - 1, 1)
        is_rival = own[:, None] != np.arange(k)
        if rows.recipe["ordered"]:  # a rock that returns further down is no reason to doubt a zone
            depths = tree.order[offsets_of(sizes)[:-1]].argsort().argsort()
            is_rival = np.abs(depths[own, None] - depths) == 1
        nearest = apart.min(axis=1, where=is_rival, initial=np.inf)
        widths = (nearest - within) / np.maximum(np.maximum(nearest, within), np.finfo(float).tiny)
        means.append(np.where(sizes[own] > 1, widths, 0).mean())
    return np.array(means)


def _p_values(tree: Dendrogram, ks: Ints, rows: Rows, count: int, seed: int, *jobs: Any) -> Floats:
    """For each k, the chance that a table without clusters has as unusual a cut, at any k at all.

    This is Westfall and Young's maximum over z-scores, which leaves the user free to pick the best k.
    """
    if not rows.is_plain:
        needs = f"it needs a table of numbers without gaps, and one of the metrics {listed(PLAIN)}"
        raise InputError(Option("simulations"), f" draws Gaussian measurements, so {needs}. Leave it out.")
    if rows.recipe["method"] is None:
        cause = "The tree does not say how it was made, so no other table can be clustered alike."
        raise InputError(cause, " If one linkage made it, pass that as ", Option("method"), ".")
    sample = rows.places[sample_of(tree.n_leaves, "the p-values", _MOST_SIMULATED, seed)]
    rows = replace(rows, frame=rows.frame.iloc[sample], values=rows.values[sample])
    # The table has a part in the seed, or an unlucky seed would bend the p-values of all tables one way.
    seed += zlib.crc32(rows.values[:, 0].argsort(kind="stable").astype("<i8").tobytes()) << 32
    tasks = [(rows, ks, own) for _, own in [(0, None), *seeded_batches(count, 1, seed)]]
    scores = np.array(run_tasks(_simulated, tasks, "Simulating", *jobs))
    if len(sample) == tree.n_leaves and not np.allclose(scores[0], _explained(tree, ks, rows), atol=0.01):
        finding = f"The p-values are those of {rows.recipe['method']} linkage, whose cuts are not the tree's."
        warn_of_mismatch(finding, "Pass the table and the options that the tree was made with.")
    unusual = (scores - scores.mean(axis=0)) / np.maximum(scores.std(axis=0), 1e-9)
    return np.asarray((unusual.max(axis=1)[:, None] >= unusual[0] - 1e-6).mean(axis=0))


def _simulated(rows: Rows, ks: Ints, seed: np.random.SeedSequence | None) -> Floats:
    """The scores of one table without clusters or, without a seed, of the table itself."""
    if seed is not None:
        draw = one_series if rows.recipe["ordered"] else one_gaussian
        rows = replace(rows, values=draw(rows.values, np.random.default_rng(seed)))
    return _explained(rows.tree(rows.recipe["method"], np.arange(len(rows.values))), ks, rows)


def _explained(tree: Dendrogram, ks: Ints, rows: Rows) -> Floats:
    """The share of the variance that lies between clusters. Unlike a silhouette, it owes outliers little."""
    values = rows.values[tree.order]
    if rows.metric in ("correlation", "cosine"):  # these see only a row's direction
        values = values - values.mean(axis=1, keepdims=True) * (rows.metric == "correlation")
        values /= np.linalg.norm(values, axis=1, keepdims=True)
    values = values - values.mean(axis=0)
    between = [
        (np.add.reduceat(values, offsets_of(sizes)[:-1]) ** 2).sum(axis=1) @ (1 / sizes)
        for sizes in map(np.bincount, _runs(tree, ks))
    ]
    return np.array(between) / (float((values**2).sum()) or 1)


def one_gaussian(values: Floats, rng: np.random.Generator) -> Floats:
    """Gaussian rows with exactly the same mean and covariance.

    Given those two, all such tables are equally likely under one Gaussian, so that the test is exact.
    """
    mean = values.mean(axis=0)
    _, spreads, axes = np.linalg.svd(values - mean, full_matrices=False)
    rank = min(len(values) - 1, len(spreads))
    noise = rng.normal(size=(len(values), rank))
    scores, triangle = np.linalg.qr(noise - noise.mean(axis=0))
    return np.asarray(mean + (scores * np.sign(triangle.diagonal()) * spreads[:rank]) @ axes[:rank])


def one_series(values: Floats, rng: np.random.Generator) -> Floats:
    """Rows that are as smooth and have the same covariance, but no steps: its cosine waves, in random signs.

    Against shuffled rows any smooth curve would have zones, and against Fourier's waves any that drifts.
    """
    waves = dct(values, axis=0)
    waves[1:] *= rng.choice([-1, 1], (len(values) - 1, 1))
    return np.asarray(idct(waves, axis=0))


def _warn_of_other_making(made: dict[str, Any], recipes: list[dict[str, Any]]) -> None:
    if not all("by" in each for each in (made, *recipes)):
        return
    names = ["method", "ordered"]
    if PRECOMPUTED not in (made["metric"], recipes[0]["metric"]):
        names += ["metric", "standardize"]
        used, drawn = set(made["columns"]), set(recipes[0]["columns"])
        names += ["columns"] if used != drawn and used & drawn else []  # an array's go by other names
    if differing := [n for n in names if all(scipy_name(each[n]) != scipy_name(made[n]) for each in recipes)]:
        own, theirs = (", ".join(str(Option(n, each[n])) for n in differing) for each in (made, recipes[0]))
        finding = f"The tree was made with {own}, but the ensemble with {theirs}, which bends the stability."
        warn_of_mismatch(finding, f"Pass {own} to ensemble().")


def _agreements(tree: Dendrogram, cuts: Ints, ks: Ints, name: str, other: Dendrogram) -> list[float]:
    """For each k, how well `other` agrees."""
    from sklearn.metrics import adjusted_rand_score

    shared = [label for label in other.labels if label in tree.leaf_ids]
    if not shared:
        difference = describe_difference(tree.labels, other.labels, ("tree", repr(name)))
        raise InputError(f"{name!r} has no leaf in common with the tree: {difference}")
    here, there = (each.positions[[each.leaf_ids[label] for label in shared]] for each in (tree, other))
    return [
        adjusted_rand_score(own[here], theirs[there]) if k < len(shared) else np.nan
        for k, own, theirs in zip(ks, cuts, _runs(other, ks), strict=True)
    ]


def cophenetic_correlation(
    tree: TreeLike, table: Any, *, metric: str | None = None, standardize: bool | None = None
) -> float:
    """The correlation, over all pairs of rows, between their distance and the height at which they join.

    It tells how faithful a linkage is to the distances, and not whether its clusters are of any use.

    Parameters
    ----------
    tree : tree
    table : DataFrame or 2-D array
        Past 20,000 rows, the pairs are those of a sample of rows with all the others, with a warning.
    metric, standardize : optional
        As for `choose_k`; by default the tree's own.

    Returns
    -------
    float

    Examples
    --------
    >>> iris = dl.datasets.iris16()
    >>> round(dl.cophenetic_correlation(dl.cluster(iris, "average"), iris), 2)
    0.82
    """
    tree = as_tree(tree)
    warn_of_heights({"tree": tree}, "the cophenetic correlation")
    rows = rows_of(tree, table, metric=metric, standardize=standardize)
    order, gaps = tree.order, tree.gap_nodes
    sample, moments, centre = sample_of(len(order), "the cophenetic correlation"), np.zeros((3, 3)), None
    for at, own in zip(sample, chain.from_iterable(rows.between(order[sample], order)), strict=True):
        joins = np.append(np.maximum.accumulate(gaps[:at][::-1])[::-1], np.maximum.accumulate(gaps[at:]))
        pairs = np.stack((np.delete(own, at), tree.heights[joins], np.ones(len(joins))))
        centre = pairs[:2, :1].copy() if centre is None else centre  # so that no digits cancel
        pairs[:2] -= centre
        moments += pairs @ pairs.T
    scatter = moments[:2, :2] - np.outer(moments[2, :2], moments[2, :2]) / max(moments[2, 2], 1)
    if not (scatter.diagonal() > 0).all():
        raise InputError("All pairs have the same distance or the same height, so there is no correlation.")
    return float(scatter[0, 1] / np.sqrt(scatter.diagonal()).prod())
