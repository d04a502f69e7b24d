"""What the consensus explorer shows, apart from how it shows it."""

import numpy as np
import pandas as pd

from .. import consensus, fuzzy
from ..descriptors import describe
from ..errors import InputError
from ..fuzzy.grades import ROUNDING
from ..matching import aligned_trees
from ..plot.geometry import uniform_codes
from ..tree import Dendrogram, Trees, folds

ALGORITHMS = {"match": "MATCH", "square": "square"}

# Past this, a cell of the heat map is smaller than a pixel.
MOST_LEAVES = 500


class Combination:
    """Trees and their MATCH consensus, all with heights on the scale of one minus alpha.

    The `inputs` are rotated to follow the consensus, so that the eye can go from one to the next.
    """

    def __init__(self, trees: Trees, descriptor: str) -> None:
        self._trees, self._descriptor = aligned_trees(trees), descriptor
        if (n := next(iter(self._trees.values())).n_leaves) > MOST_LEAVES:
            raise InputError(
                f"The explorer draws every pair of up to {MOST_LEAVES} leaves, but these trees have {n:,}. "
                "Prune them, or use combine and consensus.match_chain, which take any size."
            )
        self.consensus = consensus.combine(self._trees, "match", descriptor)
        self._similarities = {name: fuzzy.similarity(tree, descriptor) for name, tree in self._trees.items()}
        self.inputs = {name: self._scaled(name) for name in self._trees}
        self.relation = 1 - describe(self.consensus, "cophenetic")
        self.merge_alphas = np.unique(self.relation)
        self._steps: dict[str, list[fuzzy.Step]] = {}

    @property
    def middle_alpha(self) -> float:
        """A round alpha that leaves about a quarter of the merges undone."""
        first = len(self.merge_alphas) // 4
        return float(self.merge_alphas[first : first + 2].mean().round(2))

    def panels(self) -> list[Dendrogram]:
        """The inputs and then the consensus, each with its title as its name."""
        return [*self.inputs.values(), self.consensus.replace(name="consensus")]

    def steps(self, algorithm: str | None) -> list[fuzzy.Step]:
        """The compositions of an algorithm, worked out when first asked for; none for None."""
        if algorithm is None:
            return []
        if algorithm not in self._steps:
            run = fuzzy.match_steps if algorithm == "match" else fuzzy.square_steps
            self._steps[algorithm] = run(self._similarities)
        return self._steps[algorithm]

    def partition(self, alpha: float) -> pd.Series:
        """The clusters of the consensus: label -> cluster."""
        return self.consensus.cut(height=cut_height(alpha))

    def chain(self, first: str, second: str) -> pd.DataFrame:
        """The merges that join two leaves."""
        return consensus.match_chain(self._trees, first, second, descriptor=self._descriptor)

    def color_codes(self, partition: pd.Series) -> np.ndarray:
        """For each leaf id, its cluster's colour, counted down the consensus; -1 for a leaf on its own."""
        clusters = partition.to_numpy()
        grouped = self.consensus.order[np.bincount(clusters)[clusters[self.consensus.order]] > 1]
        codes = np.full(len(clusters), -1)
        codes[grouped] = pd.factorize(clusters[grouped])[0]
        return codes

    def node_colors(self, tree: Dendrogram, leaf_codes: np.ndarray, alpha: float) -> np.ndarray:
        """For each node under the cut, the colour of the consensus cluster that it lies in."""
        return np.where(tree.heights <= cut_height(alpha), uniform_codes(tree, leaf_codes), -1)

    def _scaled(self, name: str) -> Dendrogram:
        tree = self._trees[name]
        firsts, lasts = tree.order[tree.starts], tree.order[tree.starts + tree.sizes - 1]
        heights = 1 - self._similarities[name].to_numpy()[firsts, lasts]
        # The closure lowers a merge that stands above one of its ancestors.
        scaled = tree.replace(heights=folds.path_minima(tree.parents, heights), name=name)
        return scaled.sort_children(tree.sum_leaves(self.consensus.positions) / tree.sizes)


def cut_height(alpha: float) -> float:
    """The height on the common scale up to which merges hold at this alpha."""
    return 1 - alpha + ROUNDING
