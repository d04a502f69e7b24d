"""The explorer's heat map and trees as SVG in the browser."""

import anywidget
import numpy as np
import pandas as pd
import traitlets

from ..plot.geometry import tree_geometry
from ..plot.palette import PALETTE
from .browser import integers, script, stylesheet, tree_order, tree_shape
from .explorer_model import Combination, cut_height


class ConsensusCanvas(anywidget.AnyWidget):
    """Each trait follows one control, so that moving alpha does not send the matrix again."""

    _esm = script("consensus.js")
    _css = stylesheet("consensus.css")

    scene = traitlets.Dict().tag(sync=True)
    relation = traitlets.Dict().tag(sync=True)
    cut = traitlets.Dict().tag(sync=True)
    chain = traitlets.Dict().tag(sync=True)

    def __init__(self, model: Combination) -> None:
        self._model, self._panels = model, model.panels()
        geometries = [tree_geometry(tree, "true") for tree in self._panels]
        trees = [tree_shape(geometry) | tree_order(geometry) for geometry in geometries]
        super().__init__(scene={"trees": trees, "palette": list(PALETTE)})

    def show_relation(self, relation: pd.DataFrame, changed: pd.DataFrame | None) -> None:
        """Fill the heat map, and mark the cells that a step changed."""
        order = self._model.consensus.order
        cells = np.ix_(order, order)
        self.relation = {
            # In double precision, so that a grade equal to alpha falls on the same side as in Python.
            "grades": relation.to_numpy("<f8")[cells].tobytes(),
            "changed": b"" if changed is None else changed.to_numpy(np.uint8)[cells].tobytes(),
        }

    def show_cut(self, alpha: float, partition: pd.Series) -> None:
        """Cut every tree, and outline the clusters in the heat map."""
        codes = self._model.color_codes(partition)
        self.cut = {
            "alpha": alpha,
            "least_grade": 1 - cut_height(alpha),
            "colors": [integers(self._model.node_colors(tree, codes, alpha)) for tree in self._panels],
            "counts": [len(set(tree.cut_nodes(height=cut_height(alpha)))) for tree in self._panels],
        }

    def show_chain(self, picked: list[int], chain: pd.DataFrame | None) -> None:
        """Mark the picked leaves, and trace the merges between them through the input trees."""
        ids, names = self._model.consensus.leaf_ids, list(self._model.inputs)
        steps = [
            {
                "tree": names.index(step["tree"]),
                "node": step["node"],
                "leaves": [ids[step["from"]], ids[step["to"]]],
                "decisive": step["decisive"],
            }
            for step in ([] if chain is None else chain.to_dict("records"))
        ]
        self.chain = {"picked": picked, "steps": steps}

    def _repr_keys(self) -> list[str]:
        return []
