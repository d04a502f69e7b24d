"""The explorer's heat map and trees: as SVG in the browser, and as a still picture."""

from dataclasses import replace
from textwrap import fill
from typing import Any

import anywidget
import numpy as np
import pandas as pd
import traitlets
from matplotlib.figure import Figure

from .. import plot
from ..errors import counted
from ..plot.defaults import as_style
from ..plot.figure import new_figure, on_page
from ..plot.fonts import literal
from ..plot.palette import BRANCH
from ..plot.scene import Scene
from ..plot.staging import tree_scene
from ..plot.style import Style
from .browser import integers, script, stylesheet, tree_order, tree_shape
from .explorer_model import Combination, cut_height
from .explorer_text import cut_summary, shown_summary

_MOST_INPUTS = 30
_MOST_TREES_PRINTED = 6
_TREES_PER_ROW = 3
_LETTERS_PER_INCH = 15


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
        steps = [] if chain is None else chain.to_dict("records")
        for number, step in enumerate(steps, 1):
            leaves = [ids[step["from"]], ids[step["to"]]]
            step.update(number=number, tree=names.index(step["tree"]), leaves=leaves)
        self.chain = {"picked": picked, "steps": steps}

    def _repr_keys(self) -> list[str]:
        return []


def _color_codes(scene: Scene) -> bytes:
    """Leaves on their own get no colour, so that they follow the theme."""
    codes = scene.trees[0].codes
    return integers(np.where(np.char.upper(scene.colors)[codes] == BRANCH.upper(), -1, codes))


def explorer_figure(
    model: Combination, alpha: float, view: str, step: int, pair: tuple[str, str] | None, style: Style | None
) -> Figure:
    """The heat map of a view or a step, with its partition, above the cut through each tree."""
    *inputs, consensus = model.panels
    panels, style = [*inputs[: _MOST_TREES_PRINTED - 1], consensus], as_style(style)
    style = replace(style, font_size=style.font_size or 7.5)
    columns = min(len(panels), _TREES_PER_ROW)
    rows = -(-len(panels) // columns)
    tree_inches = min(1.3 + 0.125 * consensus.n_leaves, 4.2)
    map_inches = tree_inches + 0.5
    figure = new_figure(*on_page((8.5, map_inches + rows * tree_inches), style))
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=[map_inches] + [tree_inches] * rows)
    look: dict[str, Any] = model.look(alpha) | {"orientation": "left", "height_label": "1 − alpha"}
    relation, changed = model.shown(view, step)
    plot.heatmap(
        relation,
        order=consensus.leaves,
        groups=model.partition(alpha),
        marked=changed,
        limits=(0, 1),
        value_label="similarity",
        title=cut_summary(model.partition(alpha), alpha),
        style=style,
        ax=figure.add_subplot(grid[0, :]),
    )
    for place, tree in enumerate(panels):
        ax = figure.add_subplot(grid[1 + place // columns, place % columns])
        plot.dendrogram(tree, axis_max=1, style=replace(style, legend=False), ax=ax, **look)
    notes = [shown_summary(model, view, step)]
    if pair is not None:
        notes.append(f"{pair[0]} and {pair[1]} have similarity {relation.at[pair]:.2f}.")
    if hidden := len(inputs) + 1 - len(panels):
        notes.append(f"{counted(hidden, 'more input tree')} not drawn.")
    note = fill(" ".join(notes), int(_LETTERS_PER_INCH * figure.get_figwidth()))
    figure.supxlabel(note, fontsize=8, **literal(note))
    return figure
