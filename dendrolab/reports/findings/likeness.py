"""Sentences on how alike trees are: one pair, a few trees or a sample, and what each test rejects."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...comparison import PermutationTest
from ...comparison.measures import RECORDS
from ...comparison.record import Measure
from ...comparison.samples import FEWEST_FOR_OUTLIERS, between_trees, centrality, ranking_table
from ...conflict.cophylogeny import ADJUSTMENT_TITLES, LEVEL, METHOD_TITLES, Congruence
from ...errors import counted
from ..escaping import names, text
from ..steps import Comparison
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
            said.append(_tested(table, p_values, found.pairs.attrs["recipe"]["permutations"]))
    return said + list(dict.fromkeys(sentence for table in tables for sentence in _caveats(table)))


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
    record, values = between_trees(table)
    pairs = values.to_numpy()[np.triu_indices(len(values), 1)]
    known, measure = pairs[~np.isnan(pairs)], _in_prose(table)
    if not len(known):
        return f"{measure} is undefined"
    low, high, median = (_number(value, record) for value in (known.min(), known.max(), np.median(known)))
    span = f"is {low}" if low == high else f"runs from {low} to {high}, with a median of {median}"
    span += " (0 is full agreement)" * record.is_distance
    n_missing = len(pairs) - len(known)
    return f"{measure} {span}" + f", but is undefined for {counted(n_missing, 'pair')}" * bool(n_missing)


def _standing(table: pd.DataFrame) -> list[str]:
    """Which trees are the most central, and which the farthest out."""
    record, ranked = RECORDS[table.attrs["measure"]], centrality(table).dropna()
    if ranked["mean"].nunique() < 2:
        return []

    def holders(mean: float) -> str:
        first, *tied = ranked.index[ranked["mean"] == mean]
        others = names(tied) if len(tied) < _MOST_NAMED else f"{len(tied):,} others"
        return f"{text(first)} ({_number(mean, record)})" + f", tied with {others}" * bool(tied)

    measure = _in_prose(table)
    said = [f"Averaging {measure} to all the others, the most central is {holders(ranked['mean'].iloc[0])}."]
    outliers = ranked[ranked["is_outlier"]].sort_values("rank", ascending=False, kind="stable")["mean"]
    if 0 < len(outliers) <= _MOST_NAMED:
        means = ", ".join(_number(mean, record) for mean in outliers)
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


def _tested(table: pd.DataFrame, p_values: pd.Series, permutations: int) -> str:
    opening = f"By {RECORDS[table.attrs['measure']].prose},"
    if len(p_values) == 1:
        outcome = _verdict("more alike", p_values.iloc[0], permutations)
        return f"{opening} {names(p_values.index[0])} are {outcome}."
    if 1 / (permutations + 1) > LEVEL:
        return f"{opening} {counted(permutations, 'shuffle')} cannot show a likeness beyond chance."
    return (
        f"{opening} {(p_values <= LEVEL).sum():,} of the {len(p_values):,} pairs tested are more alike than "
        f"chance would make them (p ≤ {LEVEL}, not adjusted for their number)."
    )


def _in_prose(table: pd.DataFrame) -> str:
    """The table's measure, as a sentence names it."""
    record, recipe = RECORDS[table.attrs["measure"]], table.attrs["recipe"]
    form = " without roots" if not recipe["rooted"] and record.root == "optional" else ""
    return record.prose + (f" at {recipe['k']:,} clusters" if recipe["k"] else "") + form


def _number(value: float, record: Measure) -> str:
    """Three decimals, or as many as keep a near miss from reading as full agreement."""
    if record.is_count:
        return f"{value:,.1f}".removesuffix(".0")
    gap = abs(value - (not record.is_distance))
    digits = next((digits for digits in range(3, 10) if round(gap, digits)), 3)
    return f"{round(value, digits) + 0.0:.{digits}f}".rstrip("0").rstrip(".")


def _verdict(claim: str, p_value: float, permutations: int) -> str:
    """`claim`, such as "more alike", with or without a denial, and the evidence."""
    evidence = f"p = {p_value:.3g} from {counted(permutations, 'shuffle')}"
    if 1 / (permutations + 1) > LEVEL:
        evidence += f", too few to reach {LEVEL}"
    elif p_value * (permutations + 1) < 1.5:
        evidence += ", the least that they can give"
    return f"{'' if p_value <= LEVEL else 'not shown to be '}{claim} than chance would make them ({evidence})"


@sentences.register
def _permutation_test(test: PermutationTest) -> list[str]:
    record = RECORDS[test.measure]
    said = [
        f"The two trees are {_verdict('more alike', test.p_value, len(test.null))}: {record.prose} is "
        f"{_number(test.observed, record)}, and {_number(test.null.mean(), record)} on average with one "
        "tree's labels shuffled."
    ]
    said += ["The outgroup, on which both were rooted, stayed in place."] * bool(test.fixed)
    return said + ["That says that they are related, not that they are the same."] * (test.p_value <= LEVEL)


@sentences.register
def _congruence(test: Congruence) -> list[str]:
    said = [
        f"The two trees and their links are {_verdict('more congruent', test.p_value, test.permutations)}, "
        f"by {METHOD_TITLES[test.method]} on {test.distances}, with the {test.shuffle} shuffled."
    ]
    if not test.is_suited:
        return [*said, "That may mislead, because this kind of shuffle does not suit these links."]
    if test.p_value > LEVEL:
        return said
    links, n_hosts = test.links, test.links["left"].nunique()
    said += [
        "The test does not say why: a shared history gives this, and so do switches between relatives.",
        f"For {(links['p_adjusted'] <= LEVEL).sum():,} of the {len(links):,} links, the link's own test "
        f"rejects that there is no congruence at all (p ≤ {LEVEL} after {ADJUSTMENT_TITLES[test.adjust]}); "
        "a random link among congruent ones can pass that too.",
    ]
    if 1 / n_hosts > LEVEL:
        return [*said, f"Given the other links, none can reach p ≤ {LEVEL} with only {n_hosts} linked hosts."]
    return [
        *said,
        f"Given the other links, the host suits the parasite better than a random one would in "
        f"{(links['p_given_others'] <= LEVEL).sum():,} of them (p ≤ {LEVEL}, not adjusted).",
    ]
