"""Findings on the clusters of one tree: how many there are, what marks them, and what supports them."""

import numpy as np
import pandas as pd

from ...ensembles import Profile
from ...errors import counted
from ...tree import Dendrogram
from ..escaping import names, text
from .registry import made_by, sentences

_CRITERIA = {"gap": "the gap in height", "silhouette": "the silhouette", "stability": "stability"}
_MARKED, _MOST_MARKS, _MOST_TOLD = 0.5, 3, 12  # standard deviations; marks of a cluster; clusters
_TINY = 0.02  # of the rows
_LEVEL = 0.05


def _some(ks: pd.Index) -> str:
    return f"k = {names(ks)}" if len(ks) <= 6 else f"{len(ks)} values of k from {ks.min()} to {ks.max()}"


@made_by("choose_k")
def _choice_of_k(scores: pd.DataFrame) -> list[str]:
    recipe, known = scores.attrs["recipe"], scores.filter(list(_CRITERIA)).dropna(axis=1, how="all")
    best = {name: own.index[np.isclose(own, own.max(), 1e-9, 0)] for name, own in known.items()}
    told = _test_of_clusters(scores["p_value"], recipe) if "p_value" in scores and len(scores) else []
    if clauses := [f"{_CRITERIA[str(name)]} is highest at {_some(ks)}" for name, ks in best.items()]:
        told.append(f"Among {counted(len(scores), 'cut')}, {'; '.join(clauses)}.")
    if "p_value" not in scores:
        told.append("Noise has a best k too, and whether there are clusters at all was not tested.")
    sizes = scores.get("smallest", pd.Series(dtype=int))
    favoured = sizes[sizes.index.isin([k for ks in best.values() for k in ks])]
    if len(tiny := favoured[favoured < max(_TINY * recipe["rows"], 2)]):
        told.append(
            f"At k = {tiny.index[0]}, the smallest cluster holds only {tiny.iloc[0]:,} of the "
            f"{recipe['rows']:,} rows, so that cut may only peel off outliers."
        )
    return [*told, *map(text, recipe["caveats"])]


def _test_of_clusters(p: pd.Series, recipe: dict[str, int]) -> list[str]:
    count, kind = recipe["simulations"], "zones" if recipe["ordered"] else "clusters"
    null = "one Gaussian with the same covariance"
    if recipe["ordered"]:
        null = "one Gaussian series that is as smooth as the table"
    null += f" ({counted(count, 'simulation')}, allowing for every k tried)"
    if 1 / (count + 1) > _LEVEL:
        return [f"No p-value can reach {_LEVEL} with so few draws of {null}."]
    if not len(passed := p.index[p <= _LEVEL]):
        none = f"no cut stands out, at p = {p.min():.2g} or more, from {null}"
        return [f"There is no evidence of {kind}: {none}."]
    return [
        f"At {_some(passed)}, the {kind} explain more of the variance than in {null}, "
        f"with p down to {p.min():.2g}.",
        "That does not say which k is right, and skew or an even spread can do the same.",
    ]


@sentences.register
def _profile(clusters: Profile) -> list[str]:
    told, largest = [], clusters.sizes.nlargest(_MOST_TOLD, keep="all")
    if len(largest) > _MOST_TOLD:
        largest = largest[largest > largest.min()]
    for number, size in largest.sort_index().items():
        effects, shares = clusters.effects.loc[number], clusters._share_effects.loc[number]
        marks = [
            f"{'high' if effect > 0 else 'low'} {text(name)} ({effect:+.1f} SD)".replace("(-", "(−")
            for name, effect in effects.iloc[_strongest(effects.abs())].items()
        ]
        for (name, category), share in clusters.shares.loc[number].iloc[_strongest(shares)].items():
            marks.append(f"{text(name)} {text(category)} ({share:.0%} of its rows with a value)")
        what = f"is marked most by {', '.join(marks)}" if marks else "has no strong mark"
        told.append(f"Cluster {number} ({counted(size, 'row')}) {what}.")
    if len(rest := clusters.sizes.drop(largest.index)):
        told.append(
            f"Not described: {counted(len(rest), 'cluster')} of at most {counted(rest.max(), 'row')}."
        )
    return [*told, "This describes the clusters and tests nothing: a cut of pure noise has such marks too."]


def _strongest(effects: pd.Series) -> np.ndarray:
    """The places of the few greatest that are marks at all."""
    values = np.nan_to_num(effects.to_numpy(float))
    return np.argsort(-values, kind="stable")[: min(_MOST_MARKS, np.count_nonzero(values >= _MARKED))]


@made_by("bootstrap_support")
def _support(tree: Dendrogram) -> list[str]:
    recipe = tree.recipe
    inner = tree.data.iloc[tree.n_leaves : -1].reindex(columns=["support", "bp", "fit_p"])
    is_firm = inner["support"] >= 1 - _LEVEL
    draws = f"{counted(recipe['replicates'], 'draw')} of the {recipe['drawn']:,} columns"
    firm = f"Of {counted(len(inner), 'cluster')}, {is_firm.sum():,}"
    if not recipe["unbiased"]:
        return [f"{firm} came back in at least 95% of {draws}.", "Such a share is not a p-value."]
    told = [
        f"{firm} reached an approximately unbiased support of 0.95, and "
        f"{(inner['bp'] >= 1 - _LEVEL).sum():,} a plain share as high, from {draws} at each size.",
        "Each cluster is judged alone, so among many some pass by chance.",
    ]
    if bad := (is_firm & (inner["fit_p"] < 0.01)).sum():
        told.append(f"For {bad:,} of those that pass, the theory's curve fits too badly to trust the value.")
    return told
