"""`ensemble`: the trees of resampled rows, resampled columns or different linkages."""

from collections.abc import Iterable
from itertools import cycle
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
    methods = _methods("ward" if ordered and method is None else method, resample, metric)
    recipe = {
        "metric": metric,
        "standardize": bool(standardize),
        "missing": missing,
        "ordered": bool(ordered),
    }
    if isinstance(table, pd.DataFrame):
        recipe["text_index"] = all(isinstance(label, str) for label in table.index)
    rows = checked_rows(table, recipe, columns)
    n_rows, n_columns = rows.frame.shape
    if resample == "linkage":
        _warn_of_idle_draws(n_trees, seed, len(methods))
        return run_tasks(_whole, [(rows, each) for each in methods], "Clustering", workers, progress)
    if resample == "rows":
        stretches = np.arange(n_rows) // (round(n_rows ** (1 / 3)) if ordered else 1)
        each_equally_often = rng.permutation(np.tile(np.unique(stretches), n_trees)).reshape(n_trees, -1)
        draws = [np.flatnonzero(np.isin(stretches, drawn)) for drawn in each_equally_often]
        return run_tasks(_of_rows, _tasks(rows, draws, methods), "Clustering", workers, progress)
    if n_columns < 2:
        held = "distances" if metric == PRECOMPUTED else "only 1 usable column"
        raise InputError(
            f"table holds {held}, so it has no columns to draw. Use ", Option("resample", "rows"), "."
        )
    tasks = _tasks(rows, rng.integers(n_columns, size=(n_trees, n_columns)), methods)
    made = run_tasks(_of_columns, tasks, "Clustering", workers, progress)
    if n_redrawn := sum(is_redrawn for _, is_redrawn in made):
        warn(
            f"The columns were drawn anew for {n_redrawn:,} of {counted(n_trees, 'tree')}, because "
            f"the first draw left a {metric} distance undefined.",
            code="columns_redrawn",
        )
    return [tree for tree, _ in made]


def _tasks(rows: Rows, draws: Iterable[Ints], methods: list[str]) -> list[tuple[Rows, str, str, Ints]]:
    """Each tree's table, name, linkage and draw. The linkages take turns."""
    return [
        (rows, f"{method} {number}", method, drawn)
        for (number, drawn), method in zip(enumerate(draws, 1), cycle(methods))
    ]


def _whole(rows: Rows, method: str) -> Dendrogram:
    return rows.tree(method, np.arange(len(rows.frame))).replace(name=method)


def _of_rows(rows: Rows, name: str, method: str, drawn: Ints) -> Dendrogram:
    places = pd.DataFrame({SAMPLED_ROW: drawn}, rows.frame.index[drawn])
    return rows.tree(method, drawn).with_data(places).replace(name=name)


def _of_columns(rows: Rows, name: str, method: str, drawn: Ints) -> tuple[Dendrogram, bool]:
    """The tree, and whether its columns had to be drawn anew.

    A draw may leave a distance undefined, as a row without any of its species does.
    """
    rng = np.random.default_rng(drawn)
    options = {key: rows.recipe[key] for key in ("metric", "standardize", "missing", "ordered")}
    for attempt in range(_MOST_DRAWS):
        try:
            with withheld():
                columns = rows.frame.iloc[:, drawn].set_axis(range(len(drawn)), axis=1)
                tree = cluster(Admitted(columns), method, progress=False, **options)
            return rows.signed(tree, method).replace(name=name), attempt > 0
        except InputError as error:
            cause = error.parts
            drawn = rng.integers(len(drawn), size=len(drawn))
    raise InputError(f"In the last of {_MOST_DRAWS} draws of columns for the tree {name!r}: ", cause)


def _methods(method: str | Iterable[str] | None, resample: str, metric: str) -> list[str]:
    if method is None and resample == "linkage":
        return [*ANY_METRIC, "ward"] if metric == "euclidean" else list(ANY_METRIC)
    if method is None:
        return ["average"]
    methods = list(method) if isinstance(method, Iterable) and not isinstance(method, str) else [method]
    if not methods:
        raise InputError("method is empty; name at least one linkage.")
    return methods


def _warn_of_idle_draws(n_trees: int, seed: int, n_methods: int) -> None:
    for option, is_idle in (
        (Option("n_trees", n_trees), n_trees not in (_DEFAULT_TREES, n_methods)),
        (Option("seed", seed), seed != 0),
    ):
        if is_idle:
            linkage, rows = Option("resample", "linkage"), Option("resample", "rows")
            warn(
                [option, " has no effect with ", linkage, ", which draws nothing and gives "],
                f"{counted(n_methods, 'tree')}, one for each linkage.",
                code="ignored_option",
                remedy=["To vary the rows as well, use ", rows, " with a list as ", Option("method"), "."],
            )
