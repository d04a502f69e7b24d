"""Colours from metadata: a dict, Series or table keyed by label."""

import numbers
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...errors import InputError, listed, warn
from ...labels import as_labels, suggestions
from ...tree import Dendrogram
from ...tree.lining_up import leaves_of_rows
from ..defaults import in_force
from .color_values import as_colormap, group_colors, group_name, is_color_name, nth_color, ramp_colors
from .geometry import uniform_codes
from .kept_colors import Group
from .leaf_colors import ByLabel, Coloring, Key, Palette, Strips, cluster_colors
from .palette import STRIP_PALETTE

_RAMP_STEPS = 64
_MOST_NUMBERED_GROUPS = 12
_NUMBERED = re.compile(r"(cluster|group|class|c|k)?[\s_]*[0-9]+", re.IGNORECASE)


def by_label(given: Any, labels: Sequence[str], argument: str, trees: Sequence[Dendrogram] = ()) -> pd.Series:
    """A dict or Series with its keys as text. Keys that look like misspelt `labels` are reported."""
    if not isinstance(given, Mapping | pd.Series):
        raise InputError(
            f"{argument} must be a dict or Series keyed by label, such as metadata['site'], not "
            f"{f'{given!r}' if isinstance(given, str) else f'a {type(given).__name__}'}."
        )
    series = given if isinstance(given, pd.Series) else pd.Series(list(given.values()), list(given))
    keys = as_labels(series.index, argument)
    for tree in trees if isinstance(given, pd.Series) and not set(keys) <= set(labels) else ():
        with suppress(InputError):  # the table's own index: dates, 456.20, or the rows of an array
            leaves = leaves_of_rows(tree, series.index, argument)
            keys = tuple(key if leaves[row] < 0 else tree.labels[leaves[row]] for row, key in enumerate(keys))
    in_keys, in_labels = set(keys), set(labels)
    lacking = [label for label in dict.fromkeys(labels) if label not in in_keys]
    unused = [key for key in keys if key not in in_labels]
    if len(unused) == len(keys):
        raise InputError(
            f"{argument} must be keyed by label, but its keys ({listed(keys, 3)}) are none of the labels "
            f"({listed(labels, 3)}).{suggestions(unused, lacking)}"
        )
    if lacking and unused:
        warn(
            f"{argument} has nothing for {listed(lacking)}, and names {listed(unused)}, which no leaf is "
            f"called.{suggestions(unused, lacking)}",
            code="unmatched_metadata",
        )
    return series.set_axis(pd.Index(keys, dtype=object))


def _is_measurement(values: pd.Series) -> bool:
    is_real = (isinstance(value, numbers.Real) and not isinstance(value, bool) for value in values)
    if isinstance(values.dtype, pd.CategoricalDtype) or values.empty or not all(is_real):
        return False
    return bool((values.astype(float) % 1 != 0).any() or values.nunique() > _MOST_NUMBERED_GROUPS)


def _natural_order(name: str) -> list[Any]:
    parts = re.split(r"([0-9]{1,30})", name.casefold())
    return [[int(part) if number % 2 else part for number, part in enumerate(parts)], name]


def _ramp(values: pd.Series, palette: Palette, default: str) -> tuple[Ints, list[str], tuple[float, float]]:
    if palette is not None and not isinstance(palette, str) and not callable(palette):
        raise InputError(
            "For measurements, palette must name a colour map, such as 'viridis'. "
            "If the numbers stand for groups, use .astype('category')."
        )
    ramp = as_colormap(default if palette is None else palette, "palette")
    amounts: Floats = values.to_numpy(dtype=np.float64)
    low, high = float(amounts.min()), float(amounts.max())
    codes = np.rint((amounts - low) / (high - low or 1) * (_RAMP_STEPS - 1)).astype(np.int64)
    end = 0.92 if palette is None else 1  # the default ends too pale for a line
    return codes, ramp_colors(ramp, np.linspace(0, end, _RAMP_STEPS)), (low, high)


def _strip_colors(groups: Sequence[Sequence[Group]], beside: Sequence[str]) -> list[str]:
    avoided = [number for number, color in enumerate(STRIP_PALETTE) if color in beside]
    numbers = in_force().strips.numbers(groups, len(STRIP_PALETTE), avoided)
    return [nth_color(number, STRIP_PALETTE) for number in numbers]


def color_labels(
    labels: Sequence[str],
    by: ByLabel,
    palette: Palette = None,
    argument: str = "color",
    beside: Sequence[str] | None = None,
    trees: Sequence[Dendrogram] = (),
) -> Coloring:
    """Colour labels by metadata. Colours are dealt over all of `by`, so a part keeps those of the whole.

    For a strip, `beside` holds the colours of the strips before it.
    """
    series = by_label(by, labels, argument, trees)
    values = series[~series.isin([np.inf, -np.inf])].dropna()
    limits, are_colors = None, False
    if not isinstance(palette, Mapping) and _is_measurement(values):
        codes, colors, limits = _ramp(values, palette, "viridis" if beside is None else "magma")
        names = [""] * len(colors)
    else:
        texts = [group_name(value) for value in values]
        names = sorted(set(texts), key=_natural_order)
        if isinstance(values.dtype, pd.CategoricalDtype):
            names = list(map(group_name, values.cat.categories))
        codes = pd.Index(names).get_indexer(pd.Index(texts))
        are_colors = palette is None and all(map(is_color_name, names))
        if are_colors or palette is not None:
            colors = group_colors(names, names if are_colors else palette)
        else:
            known = [None if _NUMBERED.fullmatch(name) else name for name in names]
            groups = [[Group(own, frozenset(values.index[codes == code]))] for code, own in enumerate(known)]
            colors = cluster_colors(groups) if beside is None else _strip_colors(groups, beside)
    code_of = dict(zip(values.index, codes.tolist(), strict=True))
    label_codes = [code_of.get(label, -1) for label in labels]
    used = set(label_codes)
    entries = [entry for code, entry in enumerate(zip(names, colors, strict=True)) if limits or code in used]
    key = Key("" if series.name is None else str(series.name), entries, limits, has_gaps=-1 in used)
    return Coloring([np.array(label_codes)], colors, None if are_colors and not key.title else key)


def colors_of(groups: ByLabel) -> dict[Any, str]:
    """The colour that each group has in the figures, for use in charts of your own.

    Parameters
    ----------
    groups : dict or Series
        Each label's group, such as ``tree.cut(k=3)``.

    Returns
    -------
    dict
        From group to colour, as seaborn's ``palette=`` takes it.

    Examples
    --------
    >>> dl.plot.colors_of({"a": "sand", "b": "marl", "c": "sand"})
    {'marl': '#0072B2', 'sand': '#D55E00'}
    """
    labels = [str(label) for label, _ in groups.items()] if hasattr(groups, "items") else []
    series = by_label(groups, labels, "groups").dropna()
    if _is_measurement(series):
        series = series.astype("category")
    coloring = color_labels(list(series.index), series, argument="groups")
    firsts = np.unique(coloring.codes[0], return_index=True)
    return {series.tolist()[row]: coloring.colors[code] for code, row in zip(*firsts, strict=True)}


def color_leaves(
    trees: Sequence[Dendrogram],
    by: ByLabel,
    palette: Palette = None,
    argument: str = "color",
    beside: Sequence[str] | None = None,
) -> Coloring:
    """Colour trees by metadata. A branch takes the colour that all its leaves have."""
    labels = [label for tree in trees for label in tree.labels]
    coloring = color_labels(labels, by, palette, argument, beside, trees)
    shares = np.split(coloring.codes[0], np.cumsum([tree.n_leaves for tree in trees])[:-1])
    # Metadata for one tree only, such as the hosts, has no gaps for leaving the other out.
    key = coloring.key and replace(coloring.key, has_gaps=any(own.min() < 0 <= own.max() for own in shares))
    return Coloring([uniform_codes(*both) for both in zip(trees, shares, strict=True)], coloring.colors, key)


def color_strips(trees: Sequence[Dendrogram], strips: Strips, main: Coloring) -> list[tuple[str, Coloring]]:
    """The name and colouring of each side strip. Strips have a palette of their own."""
    return list(strips_by(partial(color_leaves, trees), strips, "strips", [], main))


def strips_by(
    color: Callable[..., Coloring], strips: Any, argument: str, taken: list[str], main: Coloring | None = None
) -> Iterator[tuple[str, Coloring]]:
    """Each strip avoids the colours that are `taken`, unless it repeats the `main` colouring."""
    is_dict = isinstance(strips, Mapping) and all(isinstance(v, Mapping | pd.Series) for v in strips.values())
    is_table = is_dict or isinstance(strips, pd.DataFrame)
    for name, column in strips.items() if is_table else [(getattr(strips, "name", None), strips)]:
        title = "" if name is None else str(name)
        own = color(column, None, argument if name is None else f"{argument}[{title!r}]", taken)
        if main and main.key and main.key.title == title and all(map(np.array_equal, main.codes, own.codes)):
            own = main
        elif own.key:
            taken += own.colors
            own = replace(own, key=replace(own.key, title=title))
        yield title, own
