"""`ensemble`: the trees of resampled rows, resampled columns or different linkages."""

from collections.abc import Iterable
from itertools import count, cycle
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..clustering import cluster
from ..consensus.leaf_sets import SAMPLED_ROW
from ..errors import InputError, Option, check_choice, check_integer, counted, warn, withheld
from ..jobs import run_tasks
from ..table_checks import Admitted, Columns
from ..tree import Dendrogram
from .distances import ANY_METRIC, PRECOMPUTED, Rows, checked_rows

_DEFAULT_TREES = 25
_MOST_DRAWS = 50


def ensemble(
    table: Any,
    n_trees: int = 25,
    resample: str = "rows",
    seed: int = 0,
    *,
    method: str | Iterable[str] | None = None,
    metric: str = "euclidean",
    standardize: bool = False,
    missing: str | None = None,
    columns: Columns | None = None,
    ordered: bool = False,
    workers: int | None = None,
    progress: bool = True,
) -> list[Dendrogram]:
    """Make many trees from one table, for `combine` and `choose_k`.

    Parameters
    ----------
    table : DataFrame or 2-D array
        Observations in rows, as for `cluster`, or a square table of distances with ``metric="precomputed"``.
    n_trees : int
        The number of resamples.
    resample : {"rows", "columns", "linkage"}
        ``"rows"`` draws rows with replacement, and clusters each drawn row once, so that a tree holds about
        63% of them. The draws are balanced: every row is drawn equally often, and none is left out of all
        trees. ``"columns"`` draws columns with replacement. ``"linkage"`` draws nothing, and gives one tree
        of the whole table for each `method`.
    seed : int
        It alone decides the draws.
    method : str or list of str, optional
        The linkage, or several that take turns. The default is average linkage; for ``"linkage"`` it is
        single, complete, average and weighted, and Ward's too if the metric is Euclidean.
    metric : str
        As for `cluster`, or ``"precomputed"``.
    standardize, missing, columns
        As for `cluster`. Z-scores are those of the whole table.
    ordered : bool
        Make zones, by Ward's linkage. Rows are then drawn in short stretches, since neighbours are alike.
    workers : int, optional
        The number of threads, or -1 for all cores. It changes no result.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    list of Dendrogram
        A tree of sampled rows has each leaf's place in the table as ``sampled_row`` in its ``data``. That
        tells `combine` that the leaves are meant to differ.

    Examples
    --------
    >>> trees = dl.ensemble(dl.datasets.iris16(), n_trees=25, resample="rows", seed=0)
    >>> len(trees), dl.combine(trees, "average").n_leaves
    (25, 16)
    """
    check_choice(resample, ("rows", "columns", "linkage"), "resample")
    n_trees, rng = check_integer(n_trees, "n_trees", 1), np.random.default_rng(check_integer(seed, "seed"))
    if method is None and resample == "linkage" and not ordered:
        method = [*ANY_METRIC, "ward"] if metric == "euclidean" else ANY_METRIC
    elif method is None:
        method = "ward" if ordered else "average"
    methods = list(method) if isinstance(method, Iterable) and not isinstance(method, str) else [method]
    if not methods:
        raise InputError("method is empty; name at least one linkage.")
    recipe: dict[str, Any] = {"by": "cluster", "metric": metric, "missing": missing}
    recipe |= {"standardize": bool(standardize), "ordered": bool(ordered)}
    if isinstance(table, pd.DataFrame):
        recipe["text_index"] = all(isinstance(label, str) for label in table.index)
    rows = checked_rows(table, recipe, columns)
    n_rows, n_columns = rows.frame.shape
    if resample == "linkage":
        _warn_of_idle_draws(n_trees, seed, len(methods))
        draws = [np.arange(n_rows)] * len(methods)
    elif resample == "rows":
        stretches = np.arange(n_rows) // (round(n_rows ** (1 / 3)) if ordered else 1)
        each_equally_often = rng.permutation(np.tile(np.unique(stretches), n_trees)).reshape(n_trees, -1)
        draws = [np.flatnonzero(np.isin(stretches, drawn)) for drawn in each_equally_often]
    elif n_columns < 2:
        held = "distances" if metric == PRECOMPUTED else "only 1 usable column"
        remedy = Option("resample", "rows")
        raise InputError(f"table holds {held}, so it has no columns to draw. Use ", remedy, ".")
    else:
        draws = list(rng.integers(n_columns, size=(n_trees, n_columns)))
    tasks = [(rows, resample, *turn) for turn in zip(count(1), cycle(methods), draws)]
    made = run_tasks(_drawn_tree, tasks, "Clustering", workers, progress)
    if n_redrawn := sum(is_redrawn for _, is_redrawn in made):
        warn(
            f"The columns were drawn anew for {n_redrawn:,} of {counted(n_trees, 'tree')}, because "
            f"the first draw left a {metric} distance undefined.",
            code="columns_redrawn",
        )
    recipe |= {"metric": metric if isinstance(metric, str) else "custom", "columns": list(rows.frame.columns)}
    return [tree.replace(recipe=recipe | {"method": own}) for (tree, _), own in zip(made, cycle(methods))]


def _drawn_tree(rows: Rows, resample: str, number: int, method: str, drawn: Ints) -> tuple[Dendrogram, bool]:
    """The tree of the drawn rows or columns, and whether they had to be drawn anew.

    A draw of columns may leave a distance undefined, as a row without any of its species does.
    """
    name = f"{method} {number}"
    if resample == "linkage":
        return rows.tree(method, drawn).replace(name=method), False
    if resample == "rows":
        places = pd.DataFrame({SAMPLED_ROW: drawn}, rows.frame.index[drawn])
        return rows.tree(method, drawn).with_data(places).replace(name=name), False
    rng = np.random.default_rng(drawn)
    options = {key: rows.recipe[key] for key in ("metric", "standardize", "missing", "ordered")}
    for attempt in range(_MOST_DRAWS):
        columns = Admitted(rows.frame.iloc[:, drawn].set_axis(range(len(drawn)), axis=1))
        try:
            with withheld():
                return cluster(columns, method, progress=False, **options).replace(name=name), attempt > 0
        except InputError as error:
            cause = error.parts
            drawn = rng.integers(len(drawn), size=len(drawn))
    raise InputError(f"In the last of {_MOST_DRAWS} draws of columns for the tree {name!r}: ", cause)


def _warn_of_idle_draws(n_trees: int, seed: int, n_methods: int) -> None:
    linkage, rows = Option("resample", "linkage"), Option("resample", "rows")
    for name, value, usual in ("n_trees", n_trees, (_DEFAULT_TREES, n_methods)), ("seed", seed, (0,)):
        if value not in usual:
            warn(
                [Option(name, value), " has no effect with ", linkage, ", which draws nothing and gives "],
                f"{counted(n_methods, 'tree')}, one for each linkage.",
                code="ignored_option",
                remedy=["To vary the rows as well, use ", rows, " with a list as ", Option("method"), "."],
            )
