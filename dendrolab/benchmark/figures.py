"""The benchmark's two kinds of figure. A method has the same colour and marker in all of them."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from ..errors import InputError, check_choice
from ..plot.content.palette import FAINT, INK, MUTED, PALETTE
from ..plot.painting.figure import panels
from .running import TITLES
from .summaries import finished_runs

_LOOKS = {
    "step2side": (PALETTE[0], "o"),
    "step_both_sides": (PALETTE[4], "s"),
    "shuf_s2s": (PALETTE[2], "^"),
    "shuntan": (PALETTE[1], "D"),
    "optimal": (INK, "o"),
    "optimal_entanglement": (MUTED, "X"),
    "step1side": (PALETTE[5], "v"),
    "ladderize": (PALETTE[8], "<"),
    "labels": (PALETTE[6], "P"),
    "dendser": (PALETTE[9], "*"),
    "random": (PALETTE[3], ">"),
    "dendextend": (PALETTE[7], "s"),
    "phytools": (PALETTE[9], "^"),
    "tanglegram": (PALETTE[6], "D"),
    "dotanglegram": (PALETTE[3], "P"),
}
_LOOK_BY_TITLE = {TITLES.get(method): look for method, look in _LOOKS.items()}
_WIDE_RANGE = 50
_BAND_ROOM = 1.3
_PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:,.10g}")


def plot_by_size(
    table: pd.DataFrame,
    columns: Mapping[str, str],
    *,
    log: Collection[str] = (),
    slopes: pd.DataFrame | Mapping[str, pd.DataFrame] | None = None,
) -> Figure:
    """A panel for each of `columns` against the number of leaves, with a line a group.

    Parameters
    ----------
    table : pandas.DataFrame
        Indexed by a group and then by leaves, as from `summarize` or `measure_scaling`. Its intervals, if
        it has any, are drawn as bands. Infinite values are left out.
    columns : dict
        The axis label of each column to draw.
    log : list of str
        The columns that get two logarithmic axes.
    slopes : pandas.DataFrame or dict, optional
        From `time_slopes`. Its lines replace those that join the points of ``seconds``. A dict gives such a
        table for each of several columns.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> pairs = dl.benchmark.sample_pairs(dl.benchmark.load_table("wine"), [8, 12], repeats=3)
    >>> summary = dl.benchmark.summarize(dl.benchmark.run_grid(pairs), intervals=True)
    >>> figure = dl.benchmark.plot_by_size(summary, {"crossings": "Mean crossings"})
    """
    if not isinstance(table, pd.DataFrame) or table.index.nlevels < 2 or table.index.names[-1] != "leaves":
        raise InputError("table must be indexed by a group and by leaves, as summarize returns it.")
    figure, axes = _panels(table, columns, 3.2)
    fits = {"seconds": slopes} if isinstance(slopes, pd.DataFrame) else slopes or {}
    levels = list(range(table.index.nlevels - 1))
    finite = table.replace([np.inf, -np.inf], np.nan)
    groups = finite.groupby(level=levels if len(levels) > 1 else 0, observed=True, sort=False)
    handles = []
    for number, (key, group) in enumerate(groups):
        look = _look(key, number, table)
        for ax, column in zip(axes, columns, strict=True):
            is_fitted = column in fits and key in fits[column].index
            _draw_curve(ax, group, column, look, fits[column].loc[key] if is_fitted else None)
        if group[list(columns)].notna().any(axis=None):
            handles.append(Line2D([], [], **look))
    for ax, (column, label) in zip(axes, columns.items(), strict=True):
        ax.set(xlabel="Leaves", ylabel=label)
        _scale(ax, np.unique(table.index.get_level_values("leaves")), column in log)
    rows = max(1, -(-len(handles) // (2 * len(columns) + 1)))
    options: dict[str, Any] = {"frameon": False, "fontsize": 8, "labelcolor": INK, "columnspacing": 1.4}
    figure.legend(handles=handles, loc="outside lower center", ncols=-(-len(handles) // rows) or 1, **options)
    return figure


def _draw_curve(
    ax: Axes, group: pd.DataFrame, column: str, look: dict[str, Any], fit: pd.Series | None
) -> None:
    leaves, values = group.index.get_level_values("leaves").to_numpy(), group[column].to_numpy(float)
    if np.isnan(values).all():
        return
    if fit is not None:
        line: dict[str, Any] = look | {"marker": "", "label": "_fit"}
        ax.plot(leaves, fit["factor"] * leaves ** fit["slope"], **line)
        look = look | {"linestyle": ""}
    sns.lineplot(x=leaves, y=values, estimator=None, legend=False, ax=ax, **look)
    if f"{column}_low" in group:
        low, high = group[[f"{column}_low", f"{column}_high"]].to_numpy(float).T
        ax.fill_between(leaves, low, high, color=look["color"], alpha=0.13, linewidth=0)


def plot_by_method(results: pd.DataFrame, columns: Mapping[str, str], *, log: Collection[str] = ()) -> Figure:
    """A panel for each of `columns`, with a box a method: its range, quartiles and median. Dots are means.

    Parameters
    ----------
    results : pandas.DataFrame
        From `run_grid`.
    columns : dict
        The axis label of each column to draw.
    log : list of str
        The columns that get a logarithmic axis.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> pairs = dl.benchmark.sample_pairs(dl.benchmark.load_table("wine"), [12], repeats=5)
    >>> figure = dl.benchmark.plot_by_method(dl.benchmark.run_grid(pairs), {"crossings": "Crossings"})
    """
    runs = finished_runs(results, ["method"])
    colors = {title: _LOOK_BY_TITLE.get(title, (MUTED,))[0] for title in runs["method"].unique()}
    figure, axes = _panels(results, columns, 0.9 + 0.3 * len(colors))
    for ax, (column, label) in zip(axes, columns.items(), strict=True):
        if column in log:
            ax.set_xscale("log")
            ax.xaxis.set(major_formatter=_PLAIN_NUMBERS, minor_formatter=NullFormatter())
        where = {"data": runs, "x": column, "y": "method", "hue": "method", "palette": colors, "ax": ax}
        with warnings.catch_warnings():
            for category in (DeprecationWarning, PendingDeprecationWarning):
                warnings.simplefilter("ignore", category)  # seaborn 0.13 uses what matplotlib means to retire
            sns.boxplot(
                **where, whis=(0, 100), fill=False, linewidth=0.9, width=0.6, dodge=False, legend=False
            )
        means = runs.groupby("method", observed=True)[column].mean()
        ax.scatter(means, range(len(means)), s=14, c=list(colors.values()), zorder=3)
        ax.set(xlabel=label, ylabel="")
        ax.tick_params(axis="y", labelleft=ax is axes[0], labelcolor=INK)
        ax.grid(axis="x", color=FAINT, linewidth=0.5)
    return figure


def _panels(table: pd.DataFrame, columns: Mapping[str, str], height: float) -> tuple[Figure, list[Axes]]:
    if not isinstance(columns, Mapping) or not columns:
        raise InputError(f"columns must be a dict such as {{'seconds': 'Time (s)'}}, not {columns!r}.")
    for column in columns:
        check_choice(column, table.columns, "Each of columns")
    size = 5.6 if len(columns) == 1 else 8.6, height
    figure = panels(1, len(columns), size=size, subplot_kw={"axisbelow": True})[0]
    return figure, figure.axes


def _look(key: Any, number: int, table: pd.DataFrame) -> dict[str, Any]:
    """The first part of a group's key sets its colour and marker, and a second part its dashes."""
    name, *rest = key if isinstance(key, tuple) else (key,)
    color, marker = _LOOK_BY_TITLE.get(name, (PALETTE[number % len(PALETTE)], "os^D"[number % 4]))
    look = {"color": color, "marker": marker, "markersize": 4, "linewidth": 1.2, "label": str(name)}
    look |= {"markeredgecolor": color, "markeredgewidth": 0.8}
    if rest:
        variant = sorted(table.index.unique(1)).index(rest[0])
        look["label"] = f"{name}, {table.index.names[1]} {rest[0]}"
        look["linestyle"] = ("-", "--", ":", "-.")[variant % 4]
        look["markerfacecolor"] = "white" if variant % 2 else color
    return look


def _scale(ax: Axes, sizes: np.ndarray, is_log: bool) -> None:
    ax.grid(axis="y", color=FAINT, linewidth=0.5)
    values = np.concatenate([np.empty(0), *(np.asarray(line.get_ydata(), float) for line in ax.lines)])
    ax.xaxis.set(major_locator=MaxNLocator(7, integer=True), major_formatter=_PLAIN_NUMBERS)
    if is_log or (len(sizes) and sizes[-1] > _WIDE_RANGE * sizes[0]):
        ax.set_xscale("log")
        _log_ticks(ax.xaxis)
    if is_log and (values > 0).any():
        ax.set_yscale("log")
        _log_ticks(ax.yaxis)
    else:
        # A wide band is cut off, lest it flatten the lines.
        top = min(_BAND_ROOM * values.max(initial=0), max(0, ax.dataLim.y1)) or 1
        ax.set_ylim(-0.03 * top, 1.06 * top)
    if len(sizes) <= 4:
        ax.set_xticks(sizes)


def _log_ticks(axis: Axis) -> None:
    low, high = axis.get_data_interval()
    locator = LogLocator(subs=(1,) if high > _WIDE_RANGE * low else (1, 2, 3, 5))
    axis.set(major_locator=locator, major_formatter=_PLAIN_NUMBERS, minor_locator=NullLocator())
