"""`ConsensusExplorer`: MATCH's relation, its partitions and its trees, linked by one alpha."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import ipywidgets
import numpy as np
import pandas as pd

from .. import fuzzy
from ..errors import InputError, check_choice, check_integer, check_number
from ..labels import look_up
from ..tree import Trees
from . import explorer_text
from .base import InteractiveView, menu, row, slider
from .explorer_canvas import ConsensusCanvas
from .explorer_model import ALGORITHMS, Combination

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NO_LEAF = -1


class ConsensusExplorer(InteractiveView):
    """Explore the MATCH consensus of a list or dict of trees, with up to 500 leaves.

    Four settings follow the controls and can be assigned: `alpha`, `algorithm`, `step` and `pair`.
    `relation`, `partition` and `chain` give what is on screen. By default `alpha` leaves about a quarter of
    the merges undone.
    """

    def __init__(
        self,
        trees: Trees,
        *,
        descriptor: str = "cophenetic",
        alpha: float | None = None,
        pair: Sequence[object] | None = None,
    ) -> None:
        self._model = model = Combination(trees, descriptor)
        super().__init__()
        self._canvas = ConsensusCanvas(model)
        self._canvas.on_msg(self._guarded(lambda _canvas, message, _buffers: self._pick(message["leaves"])))
        self._alpha = slider("Alpha", ipywidgets.FloatSlider(max=1, step=0.01, readout_format=".3f"))
        self._algorithm = menu(
            "Show", {"the result": ""} | {title: name for name, title in ALGORITHMS.items()}
        )
        self._step = slider("Step", ipywidgets.IntSlider(max=0))
        leaves = [("", _NO_LEAF), *sorted(model.consensus.leaf_ids.items())]
        self._first, self._second = menu("Explain", ()), menu("and", ())
        for control in (self._first, self._second):
            control.options, control.value = leaves, _NO_LEAF
        self._step_text, self._partition_text, self._chain_text = (ipywidgets.HTML() for _ in range(3))
        self._stepping_controls = self._stepping(self._step)
        looser = self._button("Merge", lambda: self._jump(-1), "Lower alpha to the next merge")
        stricter = self._button("Split", lambda: self._jump(1), "Raise alpha past the last merge")
        clear = self._button("Clear", lambda: setattr(self, "pair", None), "Forget the two leaves")
        self._arrange(
            row(self._alpha, looser, stricter),
            row(self._algorithm, *self._stepping_controls),
            self._step_text,
            self._canvas,
            self._partition_text,
            row(self._first, self._second, clear),
            self._chain_text,
        )
        self.alpha, self.pair = model.middle_alpha if alpha is None else alpha, pair
        for control, show in (
            (self._alpha, self._show_cut),
            (self._algorithm, self._rewind),
            (self._step, self._show_relation),
            (self._first, self._show_chain),
            (self._second, self._show_chain),
        ):
            show()
            self._watch(control, lambda _, show=show: show())  # type: ignore[misc]

    @property
    def alpha(self) -> float:
        """The level of the cut, from 0 (one cluster) to 1."""
        return self._alpha.value

    @alpha.setter
    def alpha(self, alpha: float) -> None:
        self._alpha.value = check_number(alpha, "alpha", 0, 1)

    @property
    def algorithm(self) -> str | None:
        """``"match"`` or ``"square"`` to step through it, or None for the result."""
        return self._algorithm.value or None

    @algorithm.setter
    def algorithm(self, algorithm: str | None) -> None:
        self._algorithm.value = "" if algorithm is None else check_choice(algorithm, ALGORITHMS, "algorithm")

    @property
    def step(self) -> int:
        """The number of compositions of `algorithm` that the heat map has had."""
        return self._step.value

    @step.setter
    def step(self, step: int) -> None:
        if self.algorithm is None:
            raise InputError("The result has no steps. Set algorithm to 'match' or 'square' first.")
        self._step.value = check_integer(step, "step", 0, self._step.max)

    @property
    def pair(self) -> tuple[str, str] | None:
        """The two leaves whose level is explained, or None."""
        labels, picked = self._model.consensus.labels, self._picked()
        return (labels[picked[0]], labels[picked[1]]) if len(picked) == 2 else None

    @pair.setter
    def pair(self, pair: Sequence[object] | None) -> None:
        if pair is not None and (isinstance(pair, str) or np.shape(pair) != (2,)):  # type: ignore[arg-type]
            raise InputError(f"pair must be two labels or None, not {pair!r}.")
        ids = self._model.consensus.leaf_ids
        leaves = [_NO_LEAF] * 2 if pair is None else look_up(pair, ids, "pair", "each tree").tolist()
        self._first.value, self._second.value = leaves

    @property
    def relation(self) -> pd.DataFrame:
        """The relation in the heat map."""
        steps = self._model.steps(self.algorithm)
        return (steps[self.step].relation if steps else self._model.relation).copy()

    @property
    def partition(self) -> pd.Series:
        """The clusters of the consensus at `alpha`: label -> cluster."""
        return self._model.partition(self.alpha)

    @property
    def chain(self) -> pd.DataFrame | None:
        """The `consensus.match_chain` of `pair`, or None."""
        return None if self.pair is None else self._model.chain(*self.pair)

    def figure(self) -> "Figure":
        """The heat map and the cut through each tree as a matplotlib figure."""
        from .explorer_figure import explorer_figure

        return explorer_figure(self._model, self.relation, self.alpha, self._present_step())

    def __repr__(self) -> str:
        return f"<ConsensusExplorer: {explorer_text.cut_summary(self.partition, self.alpha)}>"

    def _picked(self) -> list[int]:
        return [leaf for leaf in (self._first.value, self._second.value) if leaf != _NO_LEAF]

    def _present_step(self) -> fuzzy.Step | None:
        steps = self._model.steps(self.algorithm)
        return steps[self.step] if steps else None

    def _pick(self, leaves: list[int]) -> None:
        """A cell picks two leaves. A label completes a pair, or begins a new one."""
        picked = self._picked()
        if len(leaves) == 1 and len(picked) == 1:
            leaves = [] if leaves == picked else picked + leaves
        self._first.value, self._second.value = [*leaves, _NO_LEAF, _NO_LEAF][:2]

    def _jump(self, direction: int) -> None:
        levels = self._model.merge_alphas
        present = int(np.count_nonzero(~fuzzy.alpha_cut(levels, self.alpha)))
        self.alpha = levels[np.clip(present + direction, 0, len(levels) - 1)]

    def _show_cut(self) -> None:
        partition = self.partition
        self._canvas.show_cut(self.alpha, partition)
        self._partition_text.value = explorer_text.partition_html(self._model, partition, self.alpha)

    def _rewind(self) -> None:
        self._step.value = 0
        self._step.max = max(len(self._model.steps(self.algorithm)) - 1, 0)
        for control in self._stepping_controls:
            control.disabled = self.algorithm is None
        self._show_relation()

    def _show_relation(self) -> None:
        step = self._present_step()
        self._canvas.show_relation(self.relation, step.changed if step else None)
        self._step_text.value = explorer_text.step_html(self._model, self.algorithm, self.step)

    def _show_chain(self) -> None:
        chain = self.chain
        self._canvas.show_chain(self._picked(), chain)
        self._chain_text.value = explorer_text.chain_html(chain)
