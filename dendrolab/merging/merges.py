"""`merge_classes` and `merge_scores`."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError, check_choice, check_integer
from ..tree import Dendrogram, TreeLike, Trees, alarms, as_tree, as_trees, is_one_tree
from .cases import Cases, as_cases, checked_pairs, fitted
from .cuts import EXACT_UP_TO, Cutter
from .scoring import SCORES, intervals, merged, resampled, scores

_MOST_NAMED = 4
_ENDS = ["low", "high", "difference", "difference_low", "difference_high"]
_COLUMNS = [f"{score}_{end}" for score in SCORES for end in _ENDS]


@dataclass(frozen=True, repr=False, eq=False)
class Merge:
    """Classes merged into groups, and how well a classifier tells those apart.

    Attributes
    ----------
    groups : Series
        Each class's group, by name, ready for ``y.map(merge.groups)``.
    confusion : DataFrame
        The merged counts, summed over all matrices.
    accuracy, kappa, bits, largest_share : float
        The share of cases in the right group, Cohen's kappa, the mutual information of the true and the
        predicted group, and the share of cases that truly belong to the largest group.
    unmerged : Series
        The same four before merging.
    intervals : DataFrame or None
        The ``low`` and ``high`` end of each score's 95% interval. A single matrix gives none.
    cut : {"level", "best", "search"}
        ``"best"`` is proved, and ``"search"`` is the best that a search found.
    is_tied : bool
        Whether another cut has the same level, or for a best cut the same bits.
    n_matrices : int
    stability : float
        The share of several matrices for which the others chose these very groups. Below 1, the scores are
        partly those of other groups.

    Examples
    --------
    >>> counts = [[6, 4, 0], [3, 7, 0], [0, 1, 9]]
    >>> dl.merge_classes(counts, dl.cluster_confusion(counts), k=2)
    <Merge of 3 classes into 2 groups: accuracy 0.967, kappa 0.923, 0.725 of 0.797 bits>
    """

    groups: pd.Series
    confusion: pd.DataFrame
    accuracy: float
    kappa: float
    bits: float
    largest_share: float
    unmerged: pd.Series
    intervals: pd.DataFrame | None
    cut: str
    is_tied: bool
    n_matrices: int
    stability: float

    def __repr__(self) -> str:
        return (
            f"<Merge of {len(self.groups):,} classes into {len(self.confusion):,} groups: accuracy "
            f"{self.accuracy:.3f}, kappa {self.kappa:.3f}, {self.bits:.3f} of {self.unmerged.bits:.3f} bits>"
        )


def merge_classes(
    confusion: Any, tree: TreeLike, k: int, *, cut: str = "level", apart: Any = (), seed: int = 0
) -> Merge:
    """Merge a classifier's classes into `k` clades of a tree, and score the result.

    Parameters
    ----------
    confusion : DataFrame, 2-D array, or dict of them
        Counts, with the true classes in the rows. A dict holds a matrix for each well, site or fold, with no
        case in two of them. It gives intervals, and a best cut is scored on matrices that did not choose it.
        An array's classes are 0, 1, 2 and so on: give any others as the index and header of a DataFrame.
    tree : Dendrogram
        With a leaf for each class that occurs. A node's name names its group.
    k : int
        The number of groups. Classes that never occur are in none.
    cut : {"level", "best"}
        Cut at one height, or take the clades, at any heights, that keep the most bits. That is exact up to
        30 classes, and may be a search beyond.
    apart : list of pairs
        Classes that must be in different groups.
    seed : int
        For the bootstrap.

    Returns
    -------
    Merge

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("((0,1)soft,2);")
    >>> dl.merge_classes([[6, 4, 0], [3, 7, 0], [0, 1, 9]], tree, k=2).groups.to_dict()
    {0: 'soft', 1: 'soft', 2: '2'}
    """
    cases, tree = as_cases(confusion), as_tree(tree)
    counts, n = cases.counts, len(cases.classes)
    cutters = _cutters({"tree": tree}, cases, cut, apart, check_integer(k, "k", 1, n))
    groups, groupings, how = cutters["tree"].choose(k, cut, counts)
    values, total = scores(counts, groupings, resampled(len(counts), seed)), counts.sum(axis=0)
    names = pd.Index(_group_names(tree, cases, groups))
    table = pd.DataFrame(merged(total, groups), names.rename("true"), names.rename("predicted"))
    return Merge(
        pd.Series(names[groups], cases.classes, name="group"),
        table.astype(float if (total % 1).any() else int),
        **dict(zip(SCORES, values[0].tolist(), strict=True), **how),
        unmerged=pd.Series(scores(total[None], [np.arange(n)], np.ones((1, 1)))[0], SCORES),
        intervals=pd.DataFrame(_intervals(values, counts, k), SCORES, _ENDS[:2]) if len(counts) > 1 else None,
        n_matrices=len(counts),
        stability=float(np.equal(groupings, groups).all(axis=1).mean()) if len(counts) > 1 else np.nan,
    )


def merge_scores(
    confusion: Any,
    trees: Trees,
    k: int | Iterable[int] | None = None,
    *,
    cut: str = "level",
    apart: Any = (),
    against: str | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Score the merges that each tree offers, for each number of groups.

    Parameters
    ----------
    confusion, cut, apart, seed
        As for `merge_classes`.
    trees : list or dict of trees, or one tree
    k : int or list of int, optional
        By default from 2 to 30, and the number of classes, which is no merging.
    against : str, optional
        The tree from which differences are taken. By default, the one with the most bits at each k.

    Returns
    -------
    DataFrame
        By tree and k: ``accuracy``, ``kappa``, ``bits``, ``largest_share``, ``cut`` and ``is_tied``, as in a
        `Merge`. A row is empty where the tree has no such cut. Several matrices add ``bits_low``,
        ``bits_high``, ``bits_difference``, ``bits_difference_low`` and ``bits_difference_high``, the same for
        the other scores, and ``against``. Every tree is scored on the same resamples.

    Examples
    --------
    >>> counts = [[6, 4, 0], [3, 7, 0], [0, 1, 9]]
    >>> dl.merge_scores(counts, {"own": dl.cluster_confusion(counts)})["bits"].round(2).to_dict()
    {('own', 2): 0.72, ('own', 3): 0.8}
    """
    cases, named = as_cases(confusion), as_trees([trees] if is_one_tree(trees) else trees)
    counts, n = cases.counts, len(cases.classes)
    wanted: Any = [*range(2, min(n, EXACT_UP_TO + 1)), n] if k is None else k if np.iterable(k) else [k]
    ks = sorted({check_integer(each, "k", 1, n) for each in list(wanted) or [k]})
    against = against and check_choice(against, named, "against")
    cutters = _cutters(named, cases, cut, apart, max((each for each in ks if each < n), default=1))
    weights, rows = resampled(len(counts), seed), {}
    for size in ks:
        values = {}
        for name, cutter in cutters.items():
            with suppress(InputError):  # the tree has no such cut
                _, groupings, how = cutter.choose(size, cut, counts)
                values[name] = scores(counts, groupings, weights)
                rows[name, size] = dict(zip(SCORES, values[name][0], strict=True), **how)
        for name in values if len(counts) > 1 else ():
            other = against or max(values, key=lambda name: round(rows[name, size]["bits"], 12))
            gaps = values[name] - values.get(other, np.nan)
            ends = np.column_stack(
                (_intervals(values[name], counts, size), gaps[0], *intervals(gaps, counts))
            )
            rows[name, size].update(zip(_COLUMNS, ends.ravel(), strict=True), against=other)
    if not rows:
        cutter.choose(ks[-1], cut, counts)  # raises the reason
    index = pd.MultiIndex(
        [list(named), ks], np.indices((len(named), len(ks))).reshape(2, -1), names=["tree", "k"]
    )
    table = pd.DataFrame([rows.get(key, {}) for key in index], index)
    table.attrs["recipe"] = {"by": "merge_scores", "classes": n, "matrices": len(counts)}
    return table


def _cutters(trees: dict[str, Dendrogram], cases: Cases, cut: str, apart: Any, k: int) -> dict[str, Cutter]:
    is_level, pairs = check_choice(cut, ["level", "best"], "cut") == "level", checked_pairs(apart, cases)
    (alarms.warn_of_heights if is_level else alarms.warn_of_roots)(trees, "a merge of classes")
    return {name: Cutter(fitted(tree, cases, name), pairs, k) for name, tree in trees.items()}


def _intervals(values: Floats, counts: Floats, k: int) -> Floats:
    return np.clip(intervals(values, counts), [0, -1, 0, 0], [1, 1, np.log2(k), 1]).T


def _group_names(tree: Dendrogram, cases: Cases, groups: Ints) -> list[str]:
    """A node's name, or else the members. No two groups get one name, which would merge them."""
    labels, sizes = np.array(cases.labels, dtype=object), cases.counts.sum(axis=(0, 2))
    given: dict[frozenset[str], str] = {}
    for node, name in tree.node_labels.items():
        leaves = frozenset(tree.leaves_under(node))
        if len(present := leaves.intersection(labels)) > 1 or len(leaves) == 1:
            given.setdefault(present, name)
    names, plain = [], []
    for group in range(groups.max() + 1):
        members = labels[groups == group]
        if len(shown := list(members)) > _MOST_NAMED:
            commonest = members[np.argsort(-sizes[groups == group], kind="stable")[: _MOST_NAMED - 1]]
            shown = [*commonest[:-1], f"{commonest[-1]} and {len(members) - len(commonest):,} more"]
        plain.append(" + ".join(shown))
        names.append(given.get(frozenset(members), "").strip() or plain[-1])
    return [f"{a} ({b})" if a != b and names.count(a) > 1 else a for a, b in zip(names, plain, strict=True)]
