"""The explorer's controls for the aggregator, the weights and the recovery."""

import math
from collections.abc import Callable, Sequence

import ipywidgets

from ..consensus.aggregators import How
from ..consensus.recovery import RECOVERY_TITLES
from .base import menu, row, slider
from .explorer_model import Recipe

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
