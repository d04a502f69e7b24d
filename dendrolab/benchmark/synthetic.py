"""Seeded pairs of made-up trees, most of them hard to untangle."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError, Option, check_choice, check_integer, warn
from ..tree import Dendrogram

SHAPES = ("similar", "unrelated", "splits", "chains", "blobs", "noise")

_LINKAGES = ("single", "complete")
_MISPLACED_SHARE = 0.05
# Clustering holds every distance: 1.6 GB of them.
_MOST_CLUSTERED = 20_000


def hard_pair(
    kind: str, leaves: int, *, seed: int | None = None, linkages: Sequence[str] = _LINKAGES
) -> tuple[Dendrogram, Dendrogram]:
    """Two synthetic binary trees of the same leaves.

    Parameters
    ----------
    kind : str
        ``"blobs"`` and ``"noise"`` are two clusterings of points in twelve overlapping groups, or in none.
        ``"splits"`` cuts the same points again and again, in random directions. ``"unrelated"`` trees join
        random clusters, and ``"chains"`` add one leaf at a time in unrelated orders. ``"similar"`` is the
        easy case: a random tree, and a copy in which one leaf in twenty has changed places.
    leaves : int
    seed : int, optional
        By default 0, but for blobs the number of leaves.
    linkages : (str, str)
        SciPy's methods for the two clusterings.

    Returns
    -------
    (Dendrogram, Dendrogram)

    Examples
    --------
    >>> dl.untangle(*dl.benchmark.hard_pair("noise", 100)).crossings
    755
    """
    kind, leaves = check_choice(kind, SHAPES, "kind"), check_integer(leaves, "leaves", 2)
    seed = check_integer((leaves if kind == "blobs" else 0) if seed is None else seed, "seed")
    rng = np.random.default_rng(seed)
    if kind in ("blobs", "noise"):
        return _clustered(kind, leaves, seed, linkages)
    if tuple(linkages) != _LINKAGES:
        said = f" does not apply to the kind {kind!r}, and is ignored."
        warn(Option("linkages", linkages), said, code="ignored_option", remedy="Leave it out.")
    if kind == "splits":
        points = rng.normal(size=(leaves, 3))
        return _cut_at_random(points, rng), _cut_at_random(points, rng)
    if kind == "chains":
        return _chain(leaves, rng), _chain(leaves, rng)
    left = _joined_at_random(leaves, rng)
    return left, _joined_at_random(leaves, rng) if kind == "unrelated" else _disturbed(left, rng)


def two_linkages(linkages: Sequence[str]) -> Sequence[str]:
    """Refuse any other number of names."""
    if np.array(linkages, dtype=object).shape != (2,):
        raise InputError(f"linkages must name two linkages, such as {list(_LINKAGES)}, not {linkages!r}.")
    return linkages


def _clustered(kind: str, leaves: int, seed: int, linkages: Sequence[str]) -> tuple[Dendrogram, Dendrogram]:
    from scipy.cluster.hierarchy import linkage

    check_integer(leaves, f"The leaves of {kind!r}, which are clustered,", 2, _MOST_CLUSTERED)
    known = ("single", "complete", "average", "weighted", "centroid", "median", "ward")
    methods = [check_choice(name, known, "Each of linkages") for name in two_linkages(linkages)]
    if kind == "blobs":
        from sklearn.datasets import make_blobs

        points = make_blobs(leaves, n_features=10, centers=12, cluster_std=3, random_state=seed)[0]
    else:
        points = np.random.default_rng(seed).normal(size=(leaves, 8))
    left, right = (Dendrogram.from_linkage(linkage(points, method)) for method in methods)
    return left, right


def _joined_at_random(leaves: int, rng: np.random.Generator) -> Dendrogram:
    tops, rows = list(range(leaves)), []
    for row in range(leaves - 1):
        first = tops.pop(rng.integers(len(tops)))
        rows.append((first, tops.pop(rng.integers(len(tops))), row + 1))
        tops.append(leaves + row)
    return Dendrogram.from_linkage(rows)


def _disturbed(tree: Dendrogram, rng: np.random.Generator) -> Dendrogram:
    labels = np.arange(tree.n_leaves)
    moved = rng.choice(tree.n_leaves, round(_MISPLACED_SHARE * tree.n_leaves), replace=False)
    labels[moved] = np.roll(moved, 1)
    return tree.replace(labels=labels).sort_children(rng.random(tree.n_nodes))


def _chain(leaves: int, rng: np.random.Generator) -> Dendrogram:
    order, rows = rng.permutation(leaves), np.arange(leaves - 1)
    tops = np.append(order[0], leaves + rows[:-1])
    return Dendrogram.from_linkage(np.column_stack((tops, order[1:], rows + 1)))


def _cut_at_random(points: Floats, rng: np.random.Generator) -> Dendrogram:
    """Depth first. `waiting` holds the parts still to cut, each pair above the height of its merge."""
    waiting: list[np.ndarray | int] = [np.arange(len(points))]
    tops: list[int] = []
    rows: list[tuple[int, int, int]] = []
    while waiting:
        part = waiting.pop()
        if isinstance(part, int):
            rows.append((tops.pop(-2), tops.pop(), part))
            tops.append(len(points) + len(rows) - 1)
        elif len(part) == 1:
            tops.append(part[0])
        else:
            part = part[np.argsort(points[part] @ rng.normal(size=3))]
            cut = int(min(max(len(part) * rng.uniform(0.3, 0.7), 1), len(part) - 1))
            waiting += [len(part), part[cut:], part[:cut]]
    return Dendrogram.from_linkage(rows)
