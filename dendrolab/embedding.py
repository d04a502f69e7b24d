"""Branching embedding (Oku 2018): a tree as a scatter plot, and how much of the tree that keeps."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

from . import limits
from .arrays import Floats
from .clustering import LINKAGES, cluster
from .comparison.correlation import Standardized
from .descriptors.matrices import description
from .errors import InputError, check_choice, check_integer, check_number, withheld
from .ordering.scores import by_leaf, table_for
from .table_checks import Admitted
from .tree import Dendrogram, TreeLike, as_tree
from .tree.alarms import warn_of_heights

__all__ = ["ANGLES", "embed", "goodness", "score_angles"]

Angle = float | str

ANGLES: tuple[Angle, ...] = ("random", 0, 15, 30, 45, 60, 75, 90, "even")
"""The nine settings that the paper compares."""

# 0 is left out because it puts every leaf on one line.
_AUTOMATIC_ANGLES = range(5, 91, 5)
_MEASURES = ("cophenetic", "kinship")
_path_sums = partial(spsolve_triangular, lower=False, unit_diagonal=True)


def embed(tree: TreeLike, angle: Angle = 15, *, method: str = "average", seed: int = 0) -> pd.DataFrame:
    """A point for each leaf: the columns ``x`` and ``y`` by label, in time linear in the leaves.

    From the root down, each cluster splits into two that stand its height apart and keep its centre of
    mass. The first child leaves at `angle` degrees from the direction of the cluster's sister. Strictly
    between 0 and 30 degrees the smaller child goes first, so that the larger is pushed clear.

    A polytomy splits a child at a time.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
        The tree to embed.
    angle : float or {"random", "even", "auto"}
        Degrees, or a rule. "even" keeps both children equally far from the sister, and turns left or right
        at random. "auto" is whichever of 5, 10, ..., 90 has the best mean in `score_angles`.
    method : str
        The linkage by which "auto" clusters the points.
    seed : int
        For the random turns.

    Returns
    -------
    pandas.DataFrame
        Its ``attrs["angle"]`` holds the angle used.

    Examples
    --------
    >>> dl.embed([[0, 1, 2.0]]).round(6).x.tolist()
    [-1.0, 1.0]
    """
    tree = as_tree(tree)
    angle, seed = check_angle(angle, ("auto",)), check_integer(seed, "seed")
    check_choice(method, (*LINKAGES, "log_ward"), "method")
    warn_of_heights({"tree": tree}, "the embedding")
    if angle == "auto":
        angle = _best_angle(tree, method, seed)
    (places,) = _embeddings(tree, [angle], seed)
    points = pd.DataFrame(places, pd.Index(tree.labels, name="label"), ["x", "y"])
    points.attrs["angle"] = angle
    return points


def goodness(tree: TreeLike, points: Any, *, method: str = "average", metric: str = "euclidean") -> pd.Series:
    """Cluster `points` again, and correlate that tree with this one: ``cophenetic`` and ``kinship``.

    If the points' tree treats all pairs alike, it keeps nothing and scores 0. Time and memory are quadratic.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
        The tree that was embedded.
    points : DataFrame or array
        Any coordinates by label, so other embeddings can be judged too.
    method, metric : str
        How the points are clustered. The method is usually the one that made the tree.

    Returns
    -------
    pandas.Series
        The two correlations.

    Examples
    --------
    >>> tree = dl.cluster(dl.datasets.iris16(), "average")
    >>> dl.embedding.goodness(tree, dl.embed(tree)).round(2).to_dict()
    {'cophenetic': 0.79, 'kinship': 0.87}
    """
    tree = as_tree(tree)
    limits.check_square(tree.n_leaves, "goodness", "Use score_angles(), which takes a sample")
    table = table_for(tree.labels, by_leaf(tree, points, "points"), "points")
    return pd.Series(next(_scores(tree, [table.values], method, metric)), _MEASURES, name="goodness")


def score_angles(
    tree: TreeLike,
    angles: Iterable[Angle] = ANGLES,
    *,
    method: str = "average",
    metric: str = "euclidean",
    sample: int = 2_000,
    seed: int = 0,
) -> pd.DataFrame:
    """`goodness` of the embedding at each of `angles`, a row for each.

    Parameters
    ----------
    tree : Dendrogram or linkage matrix
        The tree to embed.
    angles : list
        Degrees, "random" or "even".
    method, metric : str
        How the points are clustered.
    sample : int
        A larger tree is embedded whole, but judged on this many of its leaves.
    seed : int
        For the sample and the random turns.

    Returns
    -------
    pandas.DataFrame
        Its ``attrs["leaves"]`` says how many leaves were judged.

    Examples
    --------
    >>> tree = dl.cluster(dl.datasets.iris16(), "average")
    >>> dl.embedding.score_angles(tree, [15, "even"]).shape
    (2, 2)
    """
    tree, seed = as_tree(tree), check_integer(seed, "seed")
    if isinstance(angles, str) or not isinstance(angles, Iterable):
        raise InputError(f"angles must be a list, such as [15, 60, 'even'], not {angles!r}.")
    checked = [check_angle(angle) for angle in angles]
    judged, leaves = tree, np.arange(tree.n_leaves)
    if tree.n_leaves > check_integer(sample, "sample", 3):
        leaves = np.sort(np.random.default_rng(seed).choice(tree.n_leaves, sample, replace=False))
        judged = tree.prune(tree.labels[leaf] for leaf in leaves)
    limits.check_square(len(leaves), "score_angles", "Lower sample")
    embeddings = (points[leaves] for points in _embeddings(tree, checked, seed))
    rows = list(_scores(judged, embeddings, method, metric))
    table = pd.DataFrame(rows, pd.Index(checked, dtype=object, name="angle"), list(_MEASURES))
    table.attrs["leaves"] = len(leaves)
    return table


def check_angle(angle: object, other_names: tuple[str, ...] = ()) -> Angle:
    """Degrees, as an int where they are whole, or the name of a rule."""
    if isinstance(angle, str):
        return check_choice(angle, ("even", "random", *other_names), "angle, if not a number of degrees,")
    degrees = check_number(angle, "angle", -360, 360)
    return int(degrees) if degrees.is_integer() else degrees


def has_goodness(tree: Dendrogram) -> bool:
    """Whether the tree tells some pairs of leaves from others, so that something can correlate with it."""
    merges = tree.heights[tree.n_leaves :][tree.child_counts > 1]
    return len(merges) > 1 and bool(np.ptp(merges) > 0)


def _best_angle(tree: Dendrogram, method: str, seed: int) -> Angle:
    if not has_goodness(tree):
        return 90
    return score_angles(tree, _AUTOMATIC_ANGLES, method=method, seed=seed).mean(axis=1).idxmax()


def _embeddings(tree: Dendrogram, angles: list[Angle], seed: int) -> Iterator[Floats]:
    """The leaves' points at each angle. Both the headings and the places are sums along paths from the root.

    The tree is taken as splits in two, of which row ``i`` is node ``n + i``. Sums up and down it are sparse
    triangular solves. They are linear, as `tree.folds` is, but on a million leaves they finish sooner than
    numba can load.
    """
    if (n := tree.n_leaves) == 1:
        yield from np.zeros((len(angles), 1, 2))
        return
    if tree.is_binary:
        pairs, heights = tree.child_ids.reshape(-1, 2), tree.heights[n:]
    else:
        rows = tree.to_linkage()
        pairs, heights = rows[:, :2].astype(np.int64), rows[:, 2]
    parents = np.zeros(2 * n - 1, dtype=np.int64)  # as rows; the root's is never used
    parents[pairs] = np.arange(n - 1)[:, None]
    edges = np.array((np.arange(n - 2), parents[n:-1]), dtype=np.int32)
    to_parent = sparse.csr_array((np.ones(n - 2), tuple(edges)), shape=(n - 1, n - 1))
    less_parent = sparse.eye_array(n - 1, format="csr") - to_parent
    sizes = spsolve_triangular(less_parent.T, (pairs < n).sum(axis=1) * 1.0, unit_diagonal=True)
    first_share = np.concatenate((np.ones(n), sizes))[pairs[:, 0]] / sizes
    for angle in angles:
        swapped = (first_share >= 0.5) & (not isinstance(angle, str) and 0 < angle < 30)
        first, second = np.where(swapped, pairs.T[::-1], pairs.T)
        share = np.where(swapped, 1 - first_share, first_share)
        moves = np.zeros(2 * n - 1)  # along the parent's heading, as a part of its height
        moves[first], moves[second] = 1 - share, -share
        # A second child finds its sister along the parent's heading, and a first child the opposite way.
        turns, rng = np.where(moves[n:] > 0, np.pi, 0.0), np.random.default_rng(seed)
        if angle == "even":
            lead, to_sister = ((1 - 2 * first_share) * heights)[:-1], heights[parents[n:-1]]
            cosines = np.divide(lead, 2 * to_sister, out=np.zeros_like(lead), where=to_sister != 0)
            turns[:-1] += rng.choice((-1, 1), n - 2) * np.arccos(np.clip(cosines, -1, 1))
        else:
            turns[:-1] += rng.uniform(0, 2 * np.pi, n - 2) if angle == "random" else np.radians(angle)
        headings = _path_sums(less_parent, turns)
        apart = heights[:, None] * np.column_stack((np.cos(headings), np.sin(headings)))
        steps = moves[:, None] * apart.take(parents, axis=0)
        yield _path_sums(less_parent, steps[n:]).take(parents[:n], axis=0) + steps[:n]


def _scores(tree: Dendrogram, embeddings: Iterable[Floats], method: str, metric: str) -> Iterator[Floats]:
    """Both correlations of each embedding with the tree, which is prepared once."""
    if not has_goodness(tree):
        raise InputError(
            "Goodness is undefined for this tree, in which all pairs of leaves are equally far apart. "
            "It needs at least three leaves, and merges at two different heights."
        )
    originals = {name: Standardized(description(tree, name)) for name in ("cophenetic", "path")}
    for points in embeddings:
        table = pd.DataFrame(points / (np.abs(points).max() or 1.0), pd.Index(tree.labels))
        with withheld("unsuited_metric"):  # the paper's protocol takes correlations of points in the plane
            converted = cluster(Admitted(table), method, metric, allow_square=True)
        kept = (old.against(Standardized(description(converted, name))) for name, old in originals.items())
        yield np.fromiter(kept, float) if has_goodness(converted) else np.zeros(2)
