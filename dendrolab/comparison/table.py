"""`compare`: every measure between every two of several trees."""

from collections.abc import Callable, Sequence
from functools import wraps
from itertools import chain, pairwise, takewhile
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import Advice, Option, Part, check_choice, counted, warn
from ..jobs import run_tasks
from ..matching import aligned_trees, warn_of_near_misses
from ..tree import Dendrogram, Trees, as_trees, is_one_tree
from ..tree.alarms import arbitrarily_rooted, has_zero_branches, warn_of_zero_branches
from ..tree.clade_keys import clade_keys
from .choosing import Named, checked_measure, summaries_of, undefined_for, why_undefined
from .measures import RECORDS
from .pairwise import Counts, Patchy, fewest_leaves, leaves_held, shared_leaves
from .record import Summary

Jobs = tuple[int | None, bool]

_MOST_TASKS = 64
# The alarm about branches of zero length looks at this many trees, each beside the next.
_MOST_INSPECTED = 20


def _gathering_trees(function: Callable[..., pd.DataFrame]) -> Callable[..., pd.DataFrame]:
    """Let ``function(a, b, ...)`` mean ``function([a, b], ...)``, so that a measure may follow."""

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> pd.DataFrame:
        loose = list(takewhile(lambda argument: not isinstance(argument, str), arguments))
        if len(loose) > 1 and is_one_tree(loose[0]):
            arguments = (loose, *arguments[len(loose) :])
        return function(*arguments, **options)

    return call


@_gathering_trees
def compare(
    trees: Trees,
    measure: str = "cophenetic",
    *,
    k: int | None = None,
    rooted: bool = True,
    leaves: str = "same",
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """A square table of how alike the trees are, whatever their rotation.

    Parameters
    ----------
    trees : list or dict of trees
        Or the trees one by one, as in ``compare(a, b)``.
    measure : str
        - ``cophenetic``: Pearson's correlation, over all pairs of leaves, of the heights at which they merge.
        - ``patristic``: Pearson's correlation of the lengths of the paths between them.
        - ``bakers_gamma``: Spearman's correlation of the cuts at which they part.
        - ``kinship``: Pearson's correlation of the number of edges between them.
        - ``robinson_foulds``: the number of clusters that only one of two trees has. 0 is the same.
        - ``information``: the clustering information distance between their splits, from 0 (the same) to 1.
          It alone holds a matrix of all pairs.
        - ``fowlkes_mallows``: with both cut into `k` clusters, the pairs together in both over the geometric
          mean of the pairs together in each.
        - ``adjusted_rand``: the same pairs, scaled so that chance gives 0 and equal cuts 1.
    k : int, optional
        The number of clusters, for the last two only.
    rooted : bool
        If False, roots do not count: ``robinson_foulds`` counts splits, and ``cophenetic`` is ``patristic``.
    leaves : {"same", "pairwise"}
        Whether all trees must have the same leaves, or each pair is compared on those that it shares.
    workers : int, optional
        The number of threads, or -1 for all cores.
    progress : bool
        Whether a long run shows a bar.

    Returns
    -------
    DataFrame
        NaN, with a warning, where a pair shares too few leaves, or a correlation is undefined because a tree
        treats all pairs alike. With ``leaves="pairwise"``, ``attrs["shared_leaves"][a][b]`` counts the leaves
        behind each entry.

    Examples
    --------
    >>> runs = [dl.Dendrogram.from_newick(text) for text in ("(a,b,(c,(d,e)));", "(d,e,(c,(a,b)));")]
    >>> int(dl.compare(runs, "robinson_foulds", rooted=False).iloc[0, 1])
    0
    """
    named = as_trees(trees)
    is_pairwise = check_choice(leaves, ("same", "pairwise"), "leaves") == "pairwise"
    named = named if is_pairwise else aligned_trees(named, remedy=_for_other_leaves(list(named.values())))
    measure = checked_measure(named, measure, k, rooted)
    table = (_patchy_table if is_pairwise else _whole_table)(named, measure, k, rooted, (workers, progress))
    table.attrs |= {"measure": measure} if rooted else {"measure": measure, "rooted": False}
    root_counts = rooted and RECORDS[measure].root != "ignored"
    options = {"measure": measure, "k": k and int(k), "rooted": bool(rooted), "trees": len(named)}
    is_doubtful = bool(root_counts and arbitrarily_rooted(named))
    table.attrs["recipe"] = {"by": "compare", **options, "doubtful_roots": is_doubtful}
    if RECORDS[measure].reads == "shape":
        _warn_of_zero_branches(list(named.values())[:_MOST_INSPECTED], root_counts)
    return table


def _for_other_leaves(trees: Sequence[Dendrogram]) -> Part:
    if len(trees) == 2 and trees[0].leaf_ids.keys().isdisjoint(trees[1].labels):
        remedy = Advice("use congruence(left, right, links).", "pass --links FILE.")
        return ["If they are linked, as hosts and parasites are, ", remedy]
    return ["Pass ", Option("leaves", "pairwise"), " to compare each pair on the leaves that it shares."]


def _whole_table(trees: Named, measure: str, k: int | None, rooted: bool, jobs: Jobs) -> pd.DataFrame:
    record, summaries = RECORDS[measure], summaries_of(trees, measure, k, rooted)
    if undefined := undefined_for(summaries):
        warn(
            f"{why_undefined(measure, undefined)} Those entries are NaN.",
            code="undefined_measure",
            remedy=[Option("measure", "robinson_foulds"), " is always defined."],
        )
    values = _all_pairs(list(summaries.values()), *jobs)
    np.fill_diagonal(values, [np.nan if name in undefined else not record.is_distance for name in trees])
    return pd.DataFrame(values.astype(np.int64) if record.is_count else values, list(trees), list(trees))


def _patchy_table(trees: Named, measure: str, k: int | None, rooted: bool, jobs: Jobs) -> pd.DataFrame:
    warn_of_near_misses(trees)
    record, held = RECORDS[measure], zip(trees.values(), *leaves_held(trees.values()), strict=True)
    patchy = [Patchy(*each, record, k, rooted) for each in held]
    values = _all_pairs(patchy, *jobs)
    np.fill_diagonal(values, [np.round(tree.against(tree), 9) for tree in patchy])
    if missing := int(np.isnan(values[np.triu_indices(len(values), 1)]).sum()):
        warn(
            f"The result is NaN for {counted(missing, 'pair')} of trees, which share fewer than "
            f"{fewest_leaves(record, k, rooted)} leaves, or only leaves on which {measure!r} is undefined.",
            code="undefined_pairs",
        )
    table = pd.DataFrame(values, list(trees), list(trees))
    table.attrs["shared_leaves"] = Counts(shared_leaves(trees).to_dict())
    return table


def _all_pairs(summaries: Sequence[Summary], workers: int | None, progress: bool) -> Floats:
    m = len(summaries)
    # Dealing the rows out in turn gives each task a like share of the triangle.
    shares = [range(first, m, _MOST_TASKS) for first in range(min(m, _MOST_TASKS))]
    done = run_tasks(_rows, [(summaries, rows) for rows in shares], "Comparing", workers, progress)
    values = np.empty((m, m))
    for row, result in zip(chain(*shares), chain(*done), strict=True):
        values[row, :row] = values[:row, row] = result
    return values


def _rows(summaries: Sequence[Summary], rows: range) -> list[Floats]:
    return [np.array(summaries[row].against_each(summaries[:row])) for row in rows]


def _warn_of_zero_branches(trees: Sequence[Dendrogram], rooted: bool) -> None:
    if not any(map(has_zero_branches, trees)):
        return
    conflicts = []
    for first, second in pairwise(trees):
        if labels := [label for label in first.labels if label in second.leaf_ids]:
            pair = first.prune(labels), second.prune(labels).renumber(labels)
            mine, theirs = (clade_keys(tree, rooted=rooted) for tree in pair)
            conflicts += [(pair[0], ~np.isin(mine, theirs)), (pair[1], ~np.isin(theirs, mine))]
    warn_of_zero_branches(conflicts)
