"""Tables that sum up the rows of `run_grid`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import InputError, check_choice
from .pairs import as_list
from .running import MINIMA, TITLES

_PLACE = ["leaves", "pair"]
_RESAMPLES = 400


def summarize(
    results: pd.DataFrame, *, by: Sequence[str] = ("method", "leaves"), intervals: bool = False
) -> pd.DataFrame:
    """A row for each group of runs. Failed runs are left out, and methods go by their titles.

    Parameters
    ----------
    results : pandas.DataFrame
        From `run_grid`.
    by : list of str
        The columns that make the groups.
    intervals : bool
        Whether to add each figure's 95% bootstrap interval over the pairs, as ``_low`` and ``_high``.

    Returns
    -------
    pandas.DataFrame
        `crossings`, `entanglement` and `depth` are means; `seconds` and `work` are medians. `time_ratio`
        divides the seconds by the optimal method's on the same pairs. For each measure, ``extra_`` is the
        mean distance above the minimum, ``excess_`` the percentage by which the group's sum is above the
        sum of the minima, and ``minimal_`` the percentage of runs that reach the minimum. These count only
        the pairs whose minimum is proved, and ``known_`` says how many those are.

    Examples
    --------
    >>> pairs = dl.benchmark.sample_pairs(dl.benchmark.load_table("wine"), [12], repeats=3)
    >>> summary = dl.benchmark.summarize(dl.benchmark.run_grid(pairs, methods=[]), by=["method"])
    >>> float(summary.loc["optimal (crossings)", "minimal_crossings"])
    100.0
    """
    runs = finished_runs(results, by)
    optimal = results[results["method"] == "optimal"].set_index(_PLACE)["seconds"]
    runs = runs.join(optimal.rename("optimal_seconds"), on=_PLACE).reset_index(drop=True)
    table = _figures(runs, by)
    if not intervals or runs.empty:
        return table
    rng = np.random.default_rng(0)
    groups = runs.groupby(list(by), observed=True).indices.values()
    drawn = np.hstack([rng.choice(rows, (_RESAMPLES, len(rows))) for rows in groups])
    resampled = runs.iloc[drawn.ravel()].assign(draw=np.arange(_RESAMPLES).repeat(drawn.shape[1]))
    draws = _figures(resampled.reset_index(drop=True), [*by, "draw"]).groupby(list(by), observed=True)
    low, high = (draws.quantile(share, interpolation="nearest") for share in (0.025, 0.975))
    return table.join([low.add_suffix("_low"), high.add_suffix("_high")])


def _figures(runs: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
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
        table[f"extra_{measure}"] = sums["above"] / sums["known"]
    if "work" in runs:
        table["work"] = groups["work"].median()
    return table


def time_slopes(
    results: pd.DataFrame, *, by: Sequence[str] = ("method",), of: str = "seconds", intervals: bool = False
) -> pd.DataFrame:
    """For each group, the least-squares line of log median time on log leaves.

    Runs that the time limit cut short count with the time they took, so a slope is too low if they set a
    median.

    Parameters
    ----------
    results, by
        As for `summarize`.
    of : {"seconds", "work"}
        The measure of time.
    intervals : bool
        Whether to add the slope's `margin`: half its 95% confidence interval, which takes three sizes.

    Returns
    -------
    pandas.DataFrame
        The time is about ``factor * leaves ** slope``. A group with too few `sizes` has no row.

    Examples
    --------
    >>> pairs = dl.benchmark.sample_pairs(dl.benchmark.load_table("wine"), [20, 40, 80], repeats=3)
    >>> results = dl.benchmark.run_grid(pairs, methods=["step1side"])
    >>> dl.benchmark.time_slopes(results, of="work")["slope"].round(1).tolist()
    [2.0]
    """
    from scipy import stats

    runs = finished_runs(results, by)
    runs = runs[runs[check_choice(of, ("seconds", "work"), "of")] > 0]
    medians = runs.groupby([*by, "leaves"], observed=True)[of].median()
    groups = medians.reset_index().groupby(list(by), observed=True)
    table = groups.size().to_frame("sizes").assign(slope=np.nan, factor=np.nan, margin=np.nan)
    for row, (_, group) in enumerate(groups):
        if len(group) > 1:
            line = stats.linregress(np.log(group["leaves"]), np.log(group[of]))
            margin = line.stderr * stats.t.ppf(0.975, len(group) - 2)
            table.iloc[row, 1:] = line.slope, np.exp(line.intercept), margin
    return (table if intervals else table.drop(columns="margin")).dropna()


def finished_runs(results: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The runs that did not fail, with titles for methods. The columns `by` must exist."""
    if not isinstance(results, pd.DataFrame) or not {"method", "error", "seconds"} <= set(results.columns):
        raise InputError("results must be the table that run_grid returns, or some of its rows.")
    for name in as_list(by, "by", "['method'], of columns", least=1):
        check_choice(name, results.columns, "Each of by")
    runs = results[results["error"].fillna("") == ""]
    titles = runs["method"].replace(TITLES)
    return runs.assign(method=pd.Categorical(titles, titles.unique()))
