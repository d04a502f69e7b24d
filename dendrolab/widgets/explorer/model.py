"""What the consensus explorer shows, apart from how it shows it."""

import math
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import consensus, fuzzy
from ...consensus.aggregators import How, checked_how
from ...consensus.leaf_sets import all_labels, check_unequal_leaves, checked_leaf_rule, leaves_differ
from ...consensus.pooling import pooled_levels
from ...consensus.recovery import RECOVERIES, recovered
from ...consensus.weights import given_weights
from ...descriptors import describe
from ...descriptors.matrices import scaled_levels
from ...errors import InputError, check_choice
from ...fuzzy.grades import ROUNDING
from ...matching import aligned_trees
from ...plot.content.palette import BRANCH, PALETTE
from ...tree import Dendrogram, Trees, as_trees, folds
from ...tree.alarms import warn_of_heights

ALGORITHMS = {"match": "MATCH", "square": "square", "spanning": "spanning tree"}
VIEWS = {
    "result": "the result",
    "aggregate": "the aggregate",
    "closure": "its closure",
    "opening": "its opening",
}
ALONE = "alone"

# Past this, a cell of the heat map is smaller than a pixel.
MOST_LEAVES = 500
# Every step keeps a matrix, and the spanning tree takes a step for each leaf.
_MOST_CELLS_STEPPED = 30_000_000


class Recipe(NamedTuple):
    """A member of the family: an aggregator, a weight for each tree, and a recovery."""

    how: How
    weights: Any  # a tuple of floats, once a Combination has checked them
    recovery: str

    @property
    def is_match(self) -> bool:
        """Whether it is the maximum with closure."""
        return self.how == math.inf and self.recovery == "closure"


class Inputs:
    """The checked trees by name, all with heights on the scale of one minus alpha."""

    def __init__(self, trees: Trees, descriptor: str, leaves: str | None) -> None:
        named, leaves = as_trees(trees), checked_leaf_rule(leaves)
        self.is_partial = leaves_differ(named)
        if self.is_partial:
            check_unequal_leaves(named, leaves, "match")
        self.trees, self.descriptor = named if self.is_partial else aligned_trees(named), descriptor
        self.labels = all_labels(self.trees.values())
        if (n := len(self.labels)) > MOST_LEAVES:
            raise InputError(
                f"The explorer draws every pair of up to {MOST_LEAVES} leaves, but these trees have {n:,}. "
                "Prune them, or use combine and consensus.match_chain, which take any size."
            )
        warn_of_heights(self.trees, "the consensus")
        self.scaled = {name: _scaled(tree, name, descriptor) for name, tree in self.trees.items()}


class Combination:
    """The consensus that one recipe makes of the inputs."""

    def __init__(self, inputs: Inputs, recipe: Recipe) -> None:
        how, weights = checked_how(recipe.how), given_weights(recipe.weights, inputs.trees)
        check_choice(recipe.recovery, RECOVERIES, "recovery")
        self.recipe = Recipe(how, tuple(weights.tolist()), recipe.recovery)
        self.inputs, self.counted = inputs, dict(compress(inputs.trees.items(), weights))
        trees, shares = list(inputs.trees.values()), weights / weights.max()
        self._levels = pooled_levels(trees, inputs.labels, shares, inputs.descriptor, how, progress=False)
        self.consensus = recovered(self._levels, recipe.recovery, progress=False)
        self._relations = {"result": 1 - describe(self.consensus)}
        grades = np.unique(self._relations["result"])
        self.merge_alphas = grades[np.diff(grades, prepend=-1) > 2 * ROUNDING]
        self._steps: dict[str, list[fuzzy.Step]] = {}

    @property
    def middle_alpha(self) -> float:
        """A round alpha that leaves about a quarter of the merges undone."""
        first = len(self.merge_alphas) // 4
        return float(self.merge_alphas[first : first + 2].mean().round(2))

    def next_alpha(self, alpha: float, direction: int) -> float:
        """The roundest alpha that holds one merge more (-1) or less (1). Merges of one grade go together."""
        levels = self.merge_alphas
        place = np.clip(np.count_nonzero(~fuzzy.alpha_cut(levels, alpha)) + direction, 0, len(levels) - 1)
        level, below = levels[place], levels[place - 1] if place else -1
        rounded = (math.floor((level + ROUNDING / 2) * 10**digits) / 10**digits for digits in range(2, 12))
        return float(next((each for each in rounded if each > below + 2 * ROUNDING), level))

    @cached_property
    def panels(self) -> list[Dendrogram]:
        """The inputs, rotated to follow the consensus, and then the consensus, each under its title."""
        panels = []
        for tree in self.inputs.scaled.values():
            places = self.consensus.positions[self.leaf_ids(tree)]
            panels.append(tree.sort_children(tree.sum_leaves(places) / tree.sizes))
        return [*panels, self.consensus.replace(name="consensus")]

    def leaf_ids(self, tree: Dendrogram) -> list[int]:
        """The id in the consensus of each of the tree's leaves."""
        return [self.consensus.leaf_ids[label] for label in tree.labels]

    def relation(self, view: str) -> pd.DataFrame:
        """One of `VIEWS`, worked out when first asked for."""
        if view == "aggregate" and view not in self._relations:
            labels = list(self.inputs.labels)
            self._relations[view] = pd.DataFrame(1 - self._levels.matrix(), labels, labels)
        elif view not in self._relations:
            self._relations[view] = 1 - describe(recovered(self._levels, view))
        return self._relations[view]

    def steps(self, algorithm: str | None) -> list[fuzzy.Step]:
        """The steps by which an algorithm reaches MATCH, worked out when first asked for; none for None."""
        if algorithm is None:
            return []
        if algorithm == "spanning" and (n := len(self.inputs.labels)) ** 3 > _MOST_CELLS_STEPPED:
            fault = f"The spanning tree of {n:,} leaves has too many steps to keep."
            raise InputError(fault, " Prune the trees to 300.")
        if algorithm not in self._steps:
            relations = {name: self._similarity(tree) for name, tree in self.counted.items()}
            self._steps[algorithm] = getattr(fuzzy, f"{algorithm}_steps")(relations)
        return self._steps[algorithm]

    def shown(self, view: str, number: int) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """The relation of a view, or that of an algorithm's step with the cells that it changed."""
        step = self.steps(view)[number] if view in ALGORITHMS else None
        return (step.relation, step.changed) if step else (self.relation(view), None)

    def partition(self, alpha: float) -> pd.Series:
        """The clusters of the consensus: label -> cluster."""
        return self.consensus.cut(height=cut_height(alpha), like=self.consensus.labels)

    def chain(self, first: str, second: str) -> pd.DataFrame | None:
        """The merges that join two leaves, where such a chain sets their grade."""
        if not self.recipe.is_match or self.inputs.is_partial:
            return None
        return consensus.match_chain(self.counted, first, second, descriptor=self.inputs.descriptor)

    def votes(self, first: str, second: str) -> dict[str, float]:
        """The pair's grade in each tree that counts and holds both."""
        return {
            name: 1 - tree.heights[tree.common_ancestor((first, second))]
            for name, tree in self.inputs.scaled.items()
            if name in self.counted and first in tree.leaf_ids and second in tree.leaf_ids
        }

    def look(self, alpha: float) -> dict[str, Any]:
        """The options of `plot.dendrogram` that cut a panel and colour it by the consensus's clusters."""
        clusters = self.partition(alpha).iloc[self.consensus.order]
        groups = clusters.map("cluster {}".format).where(clusters.duplicated(keep=False), ALONE)
        names = [name for name in groups.unique() if name != ALONE]
        palette = {name: PALETTE[number % len(PALETTE)] for number, name in enumerate(names)}
        palette[ALONE] = BRANCH
        return {"height": cut_height(alpha), "heights": "true", "color": groups, "palette": palette}

    def _similarity(self, tree: Dendrogram) -> pd.DataFrame:
        """With the grade 0, which the maximum ignores, for leaves that the tree lacks."""
        labels = list(self.inputs.labels)
        own = fuzzy.similarity(tree, self.inputs.descriptor).reindex(labels, columns=labels, fill_value=0)
        return own.mask(np.eye(len(labels), dtype=bool), 1)


def _scaled(tree: Dendrogram, name: str, descriptor: str) -> Dendrogram:
    levels = scaled_levels(tree, descriptor).at_node
    heights = levels[[tree.common_ancestor(tree.leaves_under(node)) for node in range(tree.n_nodes)]]
    # The closure lowers a merge that stands above one of its ancestors.
    return tree.replace(heights=folds.path_minima(tree.parents, heights), name=name)


def cut_height(alpha: float) -> float:
    """The height on the common scale up to which merges hold at this alpha."""
    return 1 - alpha + ROUNDING
