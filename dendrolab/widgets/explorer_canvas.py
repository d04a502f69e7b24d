"""The explorer's heat map and trees as SVG in the browser."""

import anywidget
import numpy as np
import pandas as pd
import traitlets

from ..plot.palette import BRANCH
from ..plot.scene import Scene
from ..plot.staging import tree_scene
from .browser import integers, script, stylesheet, tree_order, tree_shape
from .explorer_model import Combination, cut_height

_MOST_INPUTS = 30


class ConsensusCanvas(anywidget.AnyWidget):
    """Each trait follows one control, so that moving alpha does not send the matrix again."""

    _esm = script("consensus.js")
    _css = stylesheet("consensus.css")

    scene = traitlets.Dict().tag(sync=True)
    relation = traitlets.Dict().tag(sync=True)
    cut = traitlets.Dict().tag(sync=True)
    chain = traitlets.Dict().tag(sync=True)

    def show_trees(self, model: Combination) -> None:
        """Take a new consensus. The other three traits must follow before the browser hears of it."""
        *inputs, consensus = model.panels
        self._model, self._panels = model, [*inputs[:_MOST_INPUTS], consensus]
        trees = []
        for tree in self._panels:
            geometry = tree_scene(tree, heights="true").trees[0].geometry
            trees.append(tree_shape(geometry) | tree_order(geometry) | {"ids": model.leaf_ids(tree)})
        self.scene = {"trees": trees, "hidden": len(inputs[_MOST_INPUTS:])}

    def show_relation(self, relation: pd.DataFrame, changed: pd.DataFrame | None) -> None:
        """Fill the heat map, and mark the cells that a step changed."""
        order = self._model.consensus.order
        cells = np.ix_(order, order)
        self.relation = {
            # In double precision, so that a grade equal to alpha falls on the same side as in Python.
            "grades": relation.to_numpy("<f8")[cells].tobytes(),
            "changed": b"" if changed is None else changed.to_numpy(np.uint8)[cells].tobytes(),
        }

    def show_cut(self, alpha: float) -> None:
        """Cut every tree, and outline the clusters in the heat map."""
        look = self._model.look(alpha)
        scenes = [tree_scene(tree, **look) for tree in self._panels]
        self.cut = {
            "alpha": alpha,
            "least_grade": 1 - cut_height(alpha),
            "palette": list(scenes[-1].colors),
            "colors": list(map(_color_codes, scenes)),
            "counts": [len(set(tree.cut_nodes(height=cut_height(alpha)))) for tree in self._panels],
        }

    def show_chain(self, picked: list[int], chain: pd.DataFrame | None) -> None:
        """Mark the picked leaves, and trace the merges between them through the input trees."""
        ids, names = self._model.consensus.leaf_ids, list(self._model.inputs.trees)
        steps = [
            step | {"tree": names.index(step["tree"]), "leaves": [ids[step["from"]], ids[step["to"]]]}
            for step in ([] if chain is None else chain.to_dict("records"))
        ]
        self.chain = {"picked": picked, "steps": steps}

    def _repr_keys(self) -> list[str]:
        return []


def _color_codes(scene: Scene) -> bytes:
    """Leaves on their own get no colour, so that they follow the theme."""
    codes = scene.trees[0].codes
    return integers(np.where(np.char.upper(scene.colors)[codes] == BRANCH.upper(), -1, codes))
