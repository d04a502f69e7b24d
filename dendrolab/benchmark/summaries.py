"""Tables that sum up the rows of `run_grid`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import InputError, check_choice
from .running import MINIMA, TITLES

_PLACE = ["leaves", "pair"]


def summarize(results: pd.DataFrame, *, by: Sequence[str] = ("method", "leaves")) -> pd.DataFrame:
    """A row for each group of runs. Failed runs are left out, and methods go by their titles.

    `crossings`, `entanglement` and `depth` are means and `seconds` is the median; `time_ratio` divides it by
    the optimal method's median on the same pairs. For each measure, ``excess_`` is the percentage by which
    the group's sum is above the sum of the minima, and ``minimal_`` the percentage of runs that reach the
    minimum. Both count only the pairs whose minimum is proved, and ``known_`` says how many those are.
    """
    runs = finished_runs(results, by)
    optimal = results[results["method"] == "optimal"].set_index(_PLACE)["seconds"]
    runs = runs.join(optimal.rename("optimal_seconds"), on=_PLACE)
    keys = [runs[name] for name in by]
    groups = runs.groupby(keys, observed=True)
    table = groups[[name for name in ("crossings", "entanglement", "depth") if name not in by]].mean()
    table.insert(0, "pairs", groups.size())
    table["seconds"] = groups["seconds"].median()
    table["time_ratio"] = table["seconds"] / groups["optimal_seconds"].median()
    for measure in MINIMA.values():
        minimum = runs[f"minimum_{measure}"]
        reached = pd.Series(np.isclose(runs[measure], minimum, rtol=1e-12, atol=0), runs.index)
        parts = {"above": (runs[measure] - minimum).mask(reached, 0), "minimum": minimum, "reached": reached}
        sums = pd.DataFrame(parts | {"known": minimum.notna()}).groupby(keys, observed=True).sum()
        excess = (100 * sums["above"] / sums["minimum"]).mask(sums["above"] == 0, 0)
        table[f"excess_{measure}"] = excess.where(sums["known"] > 0)
        table[f"minimal_{measure}"] = 100 * sums["reached"] / sums["known"]
        table[f"known_{measure}"] = sums["known"]
    return table


def time_slopes(results: pd.DataFrame, *, by: Sequence[str] = ("method",)) -> pd.DataFrame:
    """For each group, the least-squares line of log median seconds on log leaves.

    Its time is about ``factor * leaves ** slope``. Runs that the time limit cut short count with the time
    they took, so a slope is too low if they set a median. A group with fewer than two `sizes` has no row.
    """
    runs = finished_runs(results, by)
    medians = runs.groupby([*by, "leaves"], observed=True)["seconds"].median()
    groups = medians.reset_index().groupby(list(by), observed=True)
    table = groups.size().to_frame("sizes").assign(slope=np.nan, factor=np.nan)
    for row, (_, group) in enumerate(groups):
        if len(group) > 1:
            slope, intercept = np.polyfit(np.log(group["leaves"]), np.log(group["seconds"]), 1)
            table.iloc[row, 1:] = slope, np.exp(intercept)
    return table.dropna()


def finished_runs(results: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The runs that did not fail, with titles for methods. The columns `by` must exist."""
    if not isinstance(results, pd.DataFrame) or not {"method", "error", "seconds"} <= set(results.columns):
        raise InputError("results must be the table that run_grid returns, or some of its rows.")
    if isinstance(by, str) or not by:
        raise InputError(f"by must be a list of columns, such as ['method'], not {by!r}.")
    for name in by:
        check_choice(name, results.columns, "Each of by")
    runs = results[results["error"].fillna("") == ""]
    titles = runs["method"].replace(TITLES)
    return runs.assign(method=pd.Categorical(titles, titles.unique()))
