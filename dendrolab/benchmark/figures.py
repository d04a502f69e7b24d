"""The benchmark's two kinds of figure. A method has the same colour and marker in all of them."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from ..errors import InputError, check_choice
from ..plot.figure import new_figure, tidy_axes
from ..plot.palette import FAINT, INK, MUTED, PALETTE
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
    "random": (PALETTE[3], ">"),
    "dendextend": (PALETTE[7], "s"),
    "phytools": (PALETTE[9], "^"),
    "tanglegram": (PALETTE[6], "D"),
    "dotanglegram": (PALETTE[3], "P"),
}
_LOOK_BY_TITLE = {TITLES[method]: look for method, look in _LOOKS.items()}
_WIDE_RANGE = 50
_PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:,.10g}")


def plot_by_size(
    table: pd.DataFrame,
    columns: Mapping[str, str],
    *,
    log: Collection[str] = (),
    slopes: pd.DataFrame | None = None,
) -> Figure:
    """A panel for each of `columns` (name: axis label) against the number of leaves, with a line a group.

    `table` is indexed by a group and then by leaves, as from `summarize` or `measure_scaling`. The columns
    named in `log` get two logarithmic axes. With `slopes` from `time_slopes`, its lines replace those that
    join the points of ``seconds``.
    """
    if not isinstance(table, pd.DataFrame) or table.index.nlevels < 2 or table.index.names[-1] != "leaves":
        raise InputError("table must be indexed by a group and by leaves, as summarize returns it.")
    figure, axes = _panels(table, columns, 3.7)
    levels = list(range(table.index.nlevels - 1))
    groups = table.groupby(level=levels if len(levels) > 1 else 0, observed=True, sort=False)
    for ax, (column, label) in zip(axes, columns.items(), strict=True):
        for number, (key, group) in enumerate(groups):
            leaves, look = group.index.get_level_values("leaves").to_numpy(), _look(key, number, table)
            if slopes is not None and column == "seconds" and key in slopes.index:
                line = slopes.loc[key]
                (fit,) = ax.plot(leaves, line["factor"] * leaves ** line["slope"], **look)
                fit.set(marker="", label="_fit")
                look["linestyle"] = ""
            ax.plot(leaves, group[column].to_numpy(float), **look)
        ax.set(xlabel="Leaves", ylabel=label)
        _scale(ax, np.unique(table.index.get_level_values("leaves")), column in log)
    handles, labels = axes[0].get_legend_handles_labels()
    rows = -(-len(labels) // (3 * len(columns)))
    options: dict[str, Any] = {"frameon": False, "fontsize": 8, "labelcolor": INK, "columnspacing": 1.4}
    figure.legend(
        handles, labels, loc="outside lower center", ncols=-(-len(labels) // max(rows, 1)) or 1, **options
    )
    return figure


def plot_by_method(results: pd.DataFrame, columns: Mapping[str, str], *, log: Collection[str] = ()) -> Figure:
    """A panel for each of `columns` (name: axis label) of `run_grid`, with a box a method. Dots are means."""
    groups = dict(list(finished_runs(results, ["method"]).groupby("method", observed=True)))
    figure, axes = _panels(results, columns, 0.9 + 0.3 * len(groups))
    for ax, (column, label) in zip(axes, columns.items(), strict=True):
        for place, (title, runs) in enumerate(groups.items()):
            color = _LOOK_BY_TITLE.get(title, (MUTED,))[0]
            values = runs[column].dropna().to_numpy(float)
            low, first, median, third, high = np.percentile(
                values if len(values) else np.nan, range(0, 101, 25)
            )
            ax.hlines(place, low, high, color=color, linewidth=0.8)
            ax.barh(place, third - first, 0.56, first, color=color, alpha=0.3, linewidth=0)
            ax.vlines(median, place - 0.28, place + 0.28, color=color, linewidth=1.4)
            ax.plot(runs[column].mean(), place, "o", color=color, markersize=4, markeredgecolor="white")
        ax.use_sticky_edges = False
        ax.set(xlabel=label, ylim=(len(groups) - 0.5, -0.5))
        ax.set_yticks(range(len(groups)), list(groups) if ax is axes[0] else [""] * len(groups), color=INK)
        ax.grid(axis="x", color=FAINT, linewidth=0.5)
        if column in log:
            ax.set_xscale("log")
            ax.xaxis.set(major_formatter=_PLAIN_NUMBERS, minor_formatter=NullFormatter())
    return figure


def _panels(table: pd.DataFrame, columns: Mapping[str, str], height: float) -> tuple[Figure, list[Axes]]:
    if not isinstance(columns, Mapping) or not columns:
        raise InputError(f"columns must be a dict such as {{'seconds': 'Time (s)'}}, not {columns!r}.")
    for column in columns:
        check_choice(column, table.columns, "Each of columns")
    figure = new_figure(5.6 if len(columns) == 1 else 8.6, height)
    axes = list(figure.subplots(1, len(columns), squeeze=False, gridspec_kw={"wspace": 0.06})[0])
    for ax in axes:
        tidy_axes(ax)
        ax.set_axisbelow(True)
    return figure, axes


def _look(key: Any, number: int, table: pd.DataFrame) -> dict[str, Any]:
    """The first part of a group's key sets its colour and marker, and a second part its dashes."""
    name, *rest = key if isinstance(key, tuple) else (key,)
    color, marker = _LOOK_BY_TITLE.get(name, (PALETTE[number % len(PALETTE)], "os^D"[number % 4]))
    look = {"color": color, "marker": marker, "markersize": 4, "linewidth": 1.2, "label": str(name)}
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
        top = values[np.isfinite(values)].max(initial=0) or 1
        ax.set_ylim(-0.03 * top, 1.06 * top)
    if len(sizes) <= 4:
        ax.set_xticks(sizes)


def _log_ticks(axis: Axis) -> None:
    low, high = axis.get_data_interval()
    locator = LogLocator(subs=(1,) if high > _WIDE_RANGE * low else (1, 2, 3, 5))
    axis.set(major_locator=locator, major_formatter=_PLAIN_NUMBERS, minor_locator=NullLocator())
