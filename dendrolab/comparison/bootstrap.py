"""How firmly a table supports the clusters found in it."""

from typing import Any

import numpy as np

from ..arrays import Ints
from ..clustering import cluster
from ..errors import InputError, Option, check_integer, warn, withheld
from ..jobs import run_tasks, seeded_batches
from ..table_checks import Admitted, Columns, admitted, numeric_table
from ..tree import Dendrogram
from . import multiscale
from .replicates import Replicates

# A batch has one seed, so the first of these is part of what a seed means.
_REPLICATES_PER_TASK, _SCALED_REPLICATES_PER_TASK = 10, 200


def bootstrap_support(
    table: Any,
    method: str = "average",
    metric: str = "euclidean",
    standardize: bool = False,
    *,
    columns: Columns | None = None,
    unbiased: bool = False,
    replicates: int = 1000,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
) -> Dendrogram:
    """Cluster a table, and give each cluster its bootstrap support.

    Each replicate draws the columns with replacement and clusters the same rows again. A cluster that is
    there only because a tie was broken, at the height of its parent, does not count. Replicates for which
    the metric is undefined are left out, with a warning.

    Parameters
    ----------
    table, method, metric, standardize, columns
        As for `dendrolab.cluster`. R's pvclust clusters columns, and so takes the transpose.
    unbiased : bool
        Whether to give pvclust's approximately unbiased values instead of plain shares. They take
        `replicates` at each of ten sizes, from half the columns to 1.4 times as many.
    replicates : int
        The number of draws.
    seed : int
        It alone decides the draws.
    workers : int, optional
        The number of threads, or -1 for all cores.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    Dendrogram
        With ``support`` from 0 to 1. If `unbiased`, its ``data`` also holds each cluster's plain share
        ``bp``, the standard error ``au_error``, and ``fit_p``, which is small where the theory's curve does
        not fit. The last two are NaN for a cluster that is found always or never, whose value is 1 or 0.

    Examples
    --------
    >>> tree = dl.comparison.bootstrap_support(dl.datasets.iris16(), unbiased=True, replicates=100)
    >>> tree.support[tree.root].item()
    1.0
    """
    replicates = check_integer(replicates, "replicates", 1)
    frame = admitted(table, columns, metric=metric, standardize=standardize)
    if metric != "gower":  # which takes categories, truth values and gaps as they are
        checked = numeric_table(frame, skip_text=True)
        frame = Admitted(checked.values, frame.index, list(checked.columns))
    n_columns, fewest = frame.shape[1], multiscale.FEWEST_SCALES if unbiased else 2
    if n_columns < fewest:
        raise InputError(
            f"The bootstrap resamples columns, so table needs at least {fewest} of numbers, not {n_columns}."
        )
    sizes = multiscale.sample_sizes(n_columns) if unbiased else np.array([n_columns])
    batches = _batches(sizes, replicates, seed)
    tree = cluster(frame, method, metric, standardize, progress=progress)
    if tree.n_leaves == 1:
        return tree.replace(support=[np.nan])
    with withheld():  # the whole table has raised every warning that it deserves
        count = Replicates(tree, frame, method, metric, standardize, shortcuts=unbiased).count_clusters
    counts = np.array(run_tasks(count, batches, "Resampling", workers, progress))
    found = counts.reshape(len(sizes), -1, tree.n_nodes).sum(axis=1)
    usable = found[:, tree.root]
    _check_usable(usable, sizes == n_columns, replicates, metric)
    shares = np.where(tree.sizes > 1, found[usable > 0] / usable[usable > 0, None], np.nan)
    made = {"replicates": replicates, "unbiased": bool(unbiased), "drawn": n_columns}
    tree = tree.replace(recipe={**tree.recipe, "by": "bootstrap_support", **made})
    if not unbiased:
        return tree.replace(support=shares[0])
    sizes, usable = sizes[usable > 0], usable[usable > 0]
    fits = [multiscale.fitted(shares[:, node], usable, sizes / n_columns) for node in tree.interior]
    au, au_error, fit_p = np.vstack((np.full((tree.n_leaves, 3), np.nan), fits)).T
    data = {"bp": shares[sizes == n_columns][0], "au_error": au_error, "fit_p": fit_p}
    return tree.replace(support=au, data=data, branch_columns=data)


def _batches(sizes: Ints, replicates: int, seed: int) -> list[tuple[int, int, np.random.SeedSequence]]:
    """The columns to draw, the replicates and the seed of each task, a size at a time."""
    if len(sizes) == 1:
        return [(int(sizes[0]), *batch) for batch in seeded_batches(replicates, _REPLICATES_PER_TASK, seed)]
    batches = seeded_batches(replicates, _SCALED_REPLICATES_PER_TASK, seed)
    return [(size, count, own.spawn(1)[0]) for size in sizes.tolist() for count, own in batches]


def _check_usable(usable: Ints, is_full_size: np.ndarray, replicates: int, metric: str) -> None:
    tried, kept = replicates * len(usable), int(usable.sum())
    if kept < tried:
        problem = f"The {metric} distance is undefined in {tried - kept:,} of {tried:,} replicates"
        n_sizes = np.count_nonzero(usable)
        if not usable[is_full_size].all() or n_sizes < min(len(usable), multiscale.FEWEST_SCALES):
            raise InputError(f"{problem}. Choose another ", Option("metric"), ".")
        warn(f"{problem}; support comes from the other {kept:,}.", code="undefined_replicates")
