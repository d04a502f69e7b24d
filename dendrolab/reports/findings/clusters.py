"""Findings on the clusters of one tree: how many there are, what marks them, and what supports them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...consensus import method_title
from ...descriptors.clusters import informative_nodes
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


@made_by("combine")
def _consensus(tree: Dendrogram) -> list[str]:
    recipe = tree.recipe
    counts, rooted = recipe["counts"], recipe["rooted"]
    title = text(method_title(recipe["method"], how=recipe["how"], recovery=recipe["recovery"]))
    subject = f"The consensus of {counted(recipe['trees'], 'tree')} ({title})"
    unit, n_clusters = "cluster" if rooted else "split", len(informative_nodes(tree, rooted=rooted))
    is_rerooted = rooted and any(change.kind in ("root", "picture") for change in tree.history)
    if is_rerooted or (tree.n_leaves, n_clusters) != (counts["leaves"], counts["clusters"]):
        return [
            f"{subject} has since been pruned, collapsed or rerooted.",
            f"It now has {counted(n_clusters, unit)}; which of them the trees have was not counted again.",
        ]
    if not n_clusters:
        return [f"{subject} has no {unit} but those that any tree of these leaves has."]
    return [f"{subject} has {counted(n_clusters, unit)}{' below its root' * rooted}.", *_votes(recipe, unit)]


def _votes(recipe: Mapping[str, Any], unit: str) -> list[str]:
    counts, said = recipe["counts"], []
    if forced := counts["forced"]:
        said.append(f"Rooting on the outgroup forces {forced} of them, which is no finding.")
    if free := counts["clusters"] - forced:
        every = "every tree with the leaves to tell" if recipe["leaves_differ"] else "every tree"
        none = f", and {_are(counts['in_none'])} in no tree" if counts["in_none"] else ""
        said.append(
            f"Of {f'the other {free:,}' if forced else 'these'}, {_are(counts['in_all'])} in {every}{none}."
        )
    if counts["all_but_one"]:
        said.append("One that every tree has holds all leaves but one, and says only where the root lies.")
    if recipe["method"] == "majority" and counts["in_all"] < free:
        by_weight = ", by weight" if recipe["weighted"] else ""
        least = f"at least {100 * recipe['threshold']:g}%" if recipe["threshold"] > 0.5 else "more than half"
        said.append(f"Each {unit} is in {least} of the trees{by_weight}.")
    if counts["in_none"]:
        cause = "MATCH lets any one tree force a merge, and merges chain"
        cause = cause if recipe["method"] == "match" else "This method combines the heights of merges"
        said.append(f"{cause}, so it can make a cluster that no tree has; majority rule never does.")
    if recipe["doubtful_roots"]:
        said.append("The trees' roots look arbitrary, and these counts depend on them.")
    return said


def _are(count: int) -> str:
    return f"{count:,} {'is' if count == 1 else 'are'}" if count else "none is"
