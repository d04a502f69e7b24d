"""Sentences on how alike trees are: one pair, a few trees, or a sample judged whole."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...comparison.measures import RECORDS
from ...comparison.record import Measure
from ...comparison.samples import FEWEST_FOR_OUTLIERS, between_trees, centrality, ranking_table
from ...errors import counted
from ..escaping import names, text
from ..steps import Comparison
from .chance import LEVEL, in_prose, number, verdict
from .registry import made_by, sentences

_MOST_NAMED = 6


@made_by("compare")
def _table(table: pd.DataFrame) -> list[str]:
    return [_spread([table]), *_standing(table), *_caveats(table)]


@sentences.register
def _comparison(found: Comparison) -> list[str]:
    tables = list(found.squares.values())
    said = [_spread(tables), *_standing(ranking_table(tables))]
    for name, table in found.squares.items():
        if len(p_values := found.pairs.get(f"p_{name}", pd.Series()).dropna()):
            said.append(_tested(_record(table), p_values, found.pairs.attrs["recipe"]["permutations"]))
    return said + list(dict.fromkeys(sentence for table in tables for sentence in _caveats(table)))


def _record(table: pd.DataFrame) -> Measure:
    return RECORDS[table.attrs["measure"]]


def _spread(tables: Sequence[pd.DataFrame]) -> str:
    """For each measure, the value of the one pair, or the range over all."""
    trees, n_compared = tables[0].index, tables[0].attrs["recipe"]["trees"]
    *others, last = map(_range, tables)
    ranges = f"{'; '.join(others)}; and {last}" if others else last
    if len(trees) == 2:
        return f"Between {names(trees)}, {ranges}."
    among = f"{len(trees):,} of the {n_compared:,}" if len(trees) < n_compared else f"all {n_compared:,}"
    return f"Over the {math.comb(len(trees), 2):,} pairs among {among} trees, {ranges}."


def _range(table: pd.DataFrame) -> str:
    (record, values), recipe = between_trees(table), table.attrs["recipe"]
    pairs = values.to_numpy()[np.triu_indices(len(values), 1)]
    known, measure = pairs[~np.isnan(pairs)], in_prose(record, recipe["k"], recipe["rooted"])
    if not len(known):
        return f"{measure} is undefined"
    low, high, median = (number(value, record) for value in (known.min(), known.max(), np.median(known)))
    span = f"is {low}" if low == high else f"runs from {low} to {high}, with a median of {median}"
    span += " (0 is full agreement)" * record.is_distance
    n_missing = len(pairs) - len(known)
    return f"{measure} {span}" + f", but is undefined for {counted(n_missing, 'pair')}" * bool(n_missing)


def _standing(table: pd.DataFrame) -> list[str]:
    """Which trees are the most central, and which the farthest out."""
    record, ranked = _record(table), centrality(table).dropna()
    if ranked["mean"].nunique() < 2:
        return []

    def holders(mean: float) -> str:
        first, *tied = ranked.index[ranked["mean"] == mean]
        others = names(tied) if len(tied) < _MOST_NAMED else f"{len(tied):,} others"
        return f"{text(first)} ({number(mean, record)})" + f", tied with {others}" * bool(tied)

    measure = in_prose(record, table.attrs["recipe"]["k"], table.attrs["recipe"]["rooted"])
    said = [f"Averaging {measure} to all the others, the most central is {holders(ranked['mean'].iloc[0])}."]
    outliers = ranked[ranked["is_outlier"]].sort_values("rank", ascending=False, kind="stable")["mean"]
    if 0 < len(outliers) <= _MOST_NAMED:
        means = ", ".join(number(mean, record) for mean in outliers)
        subject = "outliers, the farthest first, are" if len(outliers) > 1 else "one outlier is"
        return [*said, f"The {subject} {names(outliers.index)} ({means})."]
    if len(ranked) >= FEWEST_FOR_OUTLIERS:
        said.append(f"There are {len(outliers) or 'no'} outliers.")
    return [*said, f"The farthest from the others is {holders(ranked['mean'].iloc[-1])}."]


def _caveats(table: pd.DataFrame) -> list[str]:
    recipe = table.attrs["recipe"]
    caveats = {
        "Each pair is compared on the leaves that it shares.": "shared_leaves" in table.attrs,
        "Some roots look arbitrary, and can make equal trees seem to differ.": recipe["doubtful_roots"],
    }
    return [caveat for caveat, holds in caveats.items() if holds]


def _tested(record: Measure, p_values: pd.Series, permutations: int) -> str:
    opening = f"By {in_prose(record)},"
    if len(p_values) == 1:
        outcome = verdict("more alike", p_values.iloc[0], permutations)
        return f"{opening} {names(p_values.index[0])} are {outcome}."
    if 1 / (permutations + 1) > LEVEL:
        return f"{opening} {counted(permutations, 'shuffle')} cannot show a likeness beyond chance."
    return (
        f"{opening} {(p_values <= LEVEL).sum():,} of the {len(p_values):,} pairs tested are more alike than "
        f"chance would make them (p ≤ {LEVEL}, not adjusted for their number)."
    )
