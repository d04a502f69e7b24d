"""Findings on a consensus, from the counts in its recipe."""

from collections.abc import Mapping
from typing import Any

from ...consensus import method_title
from ...descriptors.clusters import informative_nodes
from ...errors import counted
from ...tree import Dendrogram
from ..escaping import text
from .registry import made_by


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
