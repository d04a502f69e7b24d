"""The explorer's parts on screen: the recipe's controls, and its heat map and trees, live or still."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from textwrap import fill
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import pandas as pd
import traitlets
from matplotlib.figure import Figure

from ... import plot
from ...consensus.aggregators import How
from ...consensus.recovery import RECOVERY_TITLES
from ...errors import counted
from ...plot.content.palette import BRANCH
from ...plot.content.scene import Scene
from ...plot.content.scene_from_options import tree_scene
from ...plot.defaults import as_style
from ...plot.painting.figure import new_figure, on_page
from ...plot.painting.fonts import literal
from ...plot.style import Style
from ..shell.base import menu, row, slider
from ..shell.browser import integers, script, stylesheet, tree_order, tree_shape
from .model import Combination, Recipe, cut_height
from .sentences import cut_summary, shown_summary

_MOST_INPUTS = 30
_MOST_TREES_PRINTED = 6
_TREES_PER_ROW = 3
_LETTERS_PER_INCH = 15
_POWERS = (-math.inf, -16, -8, -4, -2, -1, 0, 0.5, 1, 2, 4, 8, 16, math.inf)
_POWER_NAMES: dict[How, str] = {-math.inf: "min", 1: "mean", math.inf: "max"}
_ENDS = '<div class="dl-ends dl-quiet"><span>min: all must agree</span><span>max: one is enough</span></div>'
_HEAVIEST = 5.0


class RecipeControls:
    """They show a recipe, and hand each change that the user makes to `choose`."""

    def __init__(self, names: Sequence[str], choose: Callable[[Recipe], object]) -> None:
        self._choose, self._is_showing = choose, False
        self._kind = menu("Aggregate", ("power mean", "median"))
        self._power = slider("Power", ipywidgets.SelectionSlider(options=[""]))
        self._power.layout.flex, self._power.layout.width = "none", "auto"
        ends = ipywidgets.HTML(_ENDS, layout={"margin": "-7px 6px 0"})
        power = ipywidgets.VBox([self._power, ends], layout={"flex": "1 1 260px"})
        self._recovery = menu("Recover", {title: name for name, title in RECOVERY_TITLES.items()})
        self._tree = menu("Tree", {name: number for number, name in enumerate(names)})
        self._tree.layout.max_width = "170px"
        self._weight = slider("Weight", ipywidgets.FloatSlider(step=0.25))
        self._weight.layout.flex, self._weight.layout.width = "1 1 170px", "auto"
        self.box = row(self._kind, power, self._recovery, self._tree, self._weight)
        for control in (self._kind, self._power, self._recovery, self._weight):
            control.observe(self._changed, "value")
        self._tree.observe(lambda _: self.show(self._recipe), "value")

    def show(self, recipe: Recipe) -> None:
        """Move the controls, without choosing anything."""
        self._recipe, self._is_showing = recipe, True
        is_median = recipe.how == "median"
        self._kind.value, self._power.disabled = "median" if is_median else "power mean", is_median
        power = self._power.value if is_median else recipe.how
        power = 1 if power == "" else power
        if self._power.value == "" or power not in dict(self._power.options).values():
            powers = sorted({*_POWERS, power})
            self._power.options = [(_POWER_NAMES.get(each, f"{each:g}"), each) for each in powers]
        self._power.value, self._recovery.value = power, recipe.recovery
        self._weight.max = max(_HEAVIEST, *recipe.weights)
        self._weight.value = recipe.weights[self._tree.value]
        # A search takes too long to repeat at every stop of a drag.
        self._power.continuous_update = self._weight.continuous_update = recipe.recovery != "least_squares"
        self._is_showing = False

    def _changed(self, _: object) -> None:
        if not self._is_showing:
            how: How = "median" if self._kind.value == "median" else float(self._power.value)
            weights = list(self._recipe.weights)
            weights[self._tree.value] = self._weight.value
            self._choose(Recipe(how, tuple(weights), self._recovery.value))
            self.show(self._recipe)


class ConsensusCanvas(anywidget.AnyWidget):
    """Each trait follows one control, so that moving alpha does not send the matrix again."""

    _esm = script("explorer/consensus.js")
    _css = stylesheet("explorer/consensus.css")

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
            drawn = tree_scene(tree, heights="true").trees[0]
            trees.append(tree_shape(drawn) | tree_order(drawn) | {"ids": model.leaf_ids(tree)})
        self.scene = {"trees": trees, "hidden": len(inputs[_MOST_INPUTS:])}

    def show_relation(self, relation: pd.DataFrame, changed: pd.DataFrame | None) -> None:
        """Fill the heat map, and mark the cells that a step changed."""
        order = self._model.consensus.order
        cells = np.ix_(order, order)
        marks = b"" if changed is None else changed.to_numpy(np.uint8)[cells].tobytes()
        # In double precision, so that a grade equal to alpha falls on the same side as in Python.
        self.relation = {"grades": relation.to_numpy("<f8")[cells].tobytes(), "changed": marks}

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
