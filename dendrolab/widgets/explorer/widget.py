"""`ConsensusExplorer`: a consensus's relation, its partitions and its trees, linked by one alpha."""

import math
import os
from collections.abc import Sequence
from html import escape
from itertools import count, filterfalse
from pathlib import Path

import ipywidgets
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ... import plot
from ...consensus.aggregators import How
from ...consensus.weights import Weights
from ...errors import InputError, check_choice, check_integer, check_number, withheld
from ...io.atomic import write_text
from ...labels import look_up
from ...tree import Dendrogram, Trees
from ..shell.base import InteractiveView, menu, row, slider, text_box
from . import sentences
from .canvas import ConsensusCanvas, RecipeControls, explorer_figure
from .model import ALGORITHMS, VIEWS, Combination, Inputs, Recipe

_NO_LEAF = -1
_SUFFIXES = (".pdf", ".svg", ".png", ".nwk")


class ConsensusExplorer(InteractiveView):
    """Explore the ways of combining trees, with up to 500 leaves.

    These settings follow the controls and can be assigned: `how`, `weights`, `recovery`, `alpha`, `view`,
    `algorithm`, `step` and `pair`. `value`, `relation`, `partition`, `chain` and `caption` give what is on
    screen.

    Parameters
    ----------
    trees : list or dict of trees
        The inputs, such as an `ensemble`.
    descriptor : {"cophenetic", "partition_membership"}
        As for `dendrolab.combine`.
    how, weights, recovery, leaves
        As for `dendrolab.combine` with ``method="aggregate"``. The defaults give MATCH.
    alpha : float, optional
        The level of the cut. By default it leaves about a quarter of the merges undone.
    pair : two labels, optional
        The leaves whose grade is explained.

    Examples
    --------
    >>> explorer = dl.widgets.ConsensusExplorer(dl.datasets.lithofacies(), alpha=0.5)
    >>> explorer.partition.nunique()
    7
    >>> explorer.how, explorer.recovery = "min", "opening"
    >>> explorer.partition.nunique()
    16
    """

    def __init__(
        self,
        trees: Trees,
        *,
        descriptor: str = "cophenetic",
        how: How = "max",
        weights: Weights = None,
        recovery: str = "closure",
        leaves: str | None = None,
        alpha: float | None = None,
        pair: Sequence[object] | None = None,
    ) -> None:
        self._inputs = Inputs(trees, descriptor, leaves)
        self._model = Combination(self._inputs, Recipe(how, weights, recovery))
        super().__init__()
        self._canvas = ConsensusCanvas()
        self._canvas.on_msg(self._guarded(lambda _canvas, message, _buffers: self._pick(message["leaves"])))
        self._recipe_controls = RecipeControls(list(self._inputs.trees), self._guarded(self._follow))
        self._lay_out()
        self._place_alpha(self._model.middle_alpha if alpha is None else alpha)
        self.pair = pair
        self._show_all()
        self._watch(self._alpha, self._follow_slider)
        self._watch(self._shown, lambda _: self._rewind())
        self._watch(self._step, lambda _: self._show_relation())
        self._watch(self._first, lambda _: self._show_chain())
        self._watch(self._second, lambda _: self._show_chain())

    def _lay_out(self) -> None:
        self._alpha = slider("Alpha", ipywidgets.FloatSlider(max=1, step=0.01, readout_format=".2f"))
        self._shown = menu("Show", {title: name for name, title in (VIEWS | ALGORITHMS).items()})
        self._step = slider("Step", ipywidgets.IntSlider(max=0))
        self._first, self._second = menu("Explain", ()), menu("and", ())
        for control in (self._first, self._second):
            control.options = [("", _NO_LEAF), *sorted(self._model.consensus.leaf_ids.items())]
            control.value, control.layout.max_width = _NO_LEAF, "190px"
        self._step_text = ipywidgets.HTML()
        self._partition_text = ipywidgets.HTML(layout={"flex": "1 1 320px"})
        self._chain_text = ipywidgets.HTML(layout={"flex": "1 1 320px"})
        self._stepping_controls = self._stepping(self._step)
        self._file = text_box("File", 170, value="consensus.pdf")
        looser = self._button("Merge", lambda: self._jump(-1), "Lower alpha to the next merge")
        stricter = self._button("Split", lambda: self._jump(1), "Raise alpha past the last merge")
        clear = self._button("Clear", lambda: setattr(self, "pair", None), "Forget the two leaves")
        export = self._button("Export", self._export_anew, "Write .pdf, .svg, .png or .nwk")
        words = row(self._partition_text, self._chain_text)
        words.layout.align_items = "flex-start"
        self.add_class("dl-explorer")
        self._arrange(
            self._recipe_controls.box,
            row(self._alpha, looser, stricter, self._first, self._second, clear),
            row(self._shown, *self._stepping_controls, self._file, export),
            self._step_text,
            self._canvas,
            words,
        )

    @property
    def how(self) -> How:
        """The aggregator: ``"median"``, or a power from ``-inf`` to ``inf``. It also takes their names."""
        return self._model.recipe.how

    @how.setter
    def how(self, how: How) -> None:
        self._follow(self._model.recipe._replace(how=how))

    @property
    def weights(self) -> dict[str, float]:
        """How much each tree counts, by name. Assign a whole list or dict to change it."""
        return dict(zip(self._inputs.trees, self._model.recipe.weights, strict=True))

    @weights.setter
    def weights(self, weights: Weights) -> None:
        self._follow(self._model.recipe._replace(weights=weights))

    @property
    def recovery(self) -> str:
        """How the aggregate is made transitive: one of `dendrolab.consensus.RECOVERIES`."""
        return self._model.recipe.recovery

    @recovery.setter
    def recovery(self, recovery: str) -> None:
        self._follow(self._model.recipe._replace(recovery=recovery))

    @property
    def value(self) -> Dendrogram:
        """The consensus on screen."""
        return self._model.consensus

    @property
    def view(self) -> str | None:
        """The heat map's ``"result"``, ``"aggregate"``, ``"closure"`` or ``"opening"``; None for a step."""
        return self._shown.value if self._shown.value in VIEWS else None

    @view.setter
    def view(self, view: str) -> None:
        self._shown.value = check_choice(view, VIEWS, "view")

    @property
    def alpha(self) -> float:
        """The level of the cut, from 0 (one cluster) to 1."""
        return self._exact_alpha

    @alpha.setter
    def alpha(self, alpha: float) -> None:
        self._place_alpha(alpha)
        self._show_cut()

    @property
    def algorithm(self) -> str | None:
        """``"match"``, ``"square"`` or ``"spanning"`` to step through it, or None. They all lead to MATCH."""
        return self._shown.value if self._shown.value in ALGORITHMS else None

    @algorithm.setter
    def algorithm(self, algorithm: str | None) -> None:
        shown = "result" if algorithm is None else check_choice(algorithm, ALGORITHMS, "algorithm")
        self._shown.value = shown

    @property
    def step(self) -> int:
        """The number of steps of `algorithm` that the heat map has had."""
        return self._step.value

    @step.setter
    def step(self, step: int) -> None:
        if self.algorithm is None:
            raise InputError("A view has no steps. Set algorithm to 'match', 'square' or 'spanning' first.")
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
        return self._model.shown(self._shown.value, self.step)[0].copy()

    @property
    def partition(self) -> pd.Series:
        """The clusters of the consensus at `alpha`: label -> cluster."""
        return self._model.partition(self.alpha)

    @property
    def chain(self) -> pd.DataFrame | None:
        """The `consensus.match_chain` of `pair`, or None. Only MATCH on equal leaf sets has one."""
        return None if self.pair is None else self._model.chain(*self.pair)

    @property
    def caption(self) -> str:
        """What `figure` shows at present, in words."""
        shown = sentences.shown_summary(self._model, self._shown.value, self.step)
        cut = sentences.cut_summary(self.partition, self.alpha)
        return f"{shown} Outlines and colours show the consensus, with {cut}."

    def figure(self, *, style: plot.Style | None = None) -> Figure:
        """Draw the heat map and the cut through each tree.

        Parameters
        ----------
        style : dendrolab.plot.Style, optional
            Such as the size of the page.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> figure = dl.widgets.ConsensusExplorer(dl.datasets.lithofacies()).figure()
        """
        return explorer_figure(self._model, self.alpha, self._shown.value, self.step, self.pair, style)

    def export(self, path: str | os.PathLike[str], *, style: plot.Style | None = None) -> Path:
        """Write what is on screen, in the format that the suffix names.

        Parameters
        ----------
        path : path
            ``.pdf``, ``.svg`` and ``.png`` give the `figure`, and ``.nwk`` the consensus. A file of that name
            is replaced.
        style : dendrolab.plot.Style, optional
            For a figure.

        Returns
        -------
        pathlib.Path
            The file.

        Examples
        --------
        >>> import tempfile
        >>> explorer = dl.widgets.ConsensusExplorer(dl.datasets.lithofacies())
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     explorer.export(f"{folder}/consensus.nwk").exists()
        True
        """
        file = Path(path).expanduser()
        if check_choice(file.suffix.lower(), _SUFFIXES, "The file's suffix") != ".nwk":
            return plot.save(self.figure(style=style), file)
        write_text(file, self.value.to_newick() + "\n")
        return file

    def __repr__(self) -> str:
        return f"<ConsensusExplorer: {sentences.cut_summary(self.partition, self.alpha)}>"

    def _picked(self) -> list[int]:
        return [leaf for leaf in (self._first.value, self._second.value) if leaf != _NO_LEAF]

    def _pick(self, leaves: list[int]) -> None:
        """A cell picks two leaves. A label completes a pair, or begins a new one."""
        picked = self._picked()
        if len(leaves) == 1 and len(picked) == 1:
            leaves = [] if leaves == picked else picked + leaves
        self._first.value, self._second.value = [*leaves, _NO_LEAF, _NO_LEAF][:2]

    def _jump(self, direction: int) -> None:
        self.alpha = self._model.next_alpha(self.alpha, direction)

    def _place_alpha(self, alpha: float) -> None:
        """A browser would round a value between the slider's stops, and send that back as a move."""
        self._exact_alpha = check_number(alpha, "alpha", 0, 1)
        self._alpha.value = round(self._exact_alpha, 2)

    def _follow_slider(self, stop: float) -> None:
        if round(stop, 2) != round(self.alpha, 2):
            self.alpha = round(stop, 2)

    def _export_anew(self) -> None:
        """A button never replaces a file: a name that is taken gets a number."""
        wanted = Path(self._file.value.strip()).expanduser()
        numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in count(2))
        file = next(filterfalse(Path.is_file, numbered)) if wanted.is_file() else wanted
        written = escape(str(self.export(file).resolve()))
        self._step_text.value = sentences.literal(f"Exported {written}.", "dl-good")

    def _follow(self, recipe: Recipe) -> None:
        """Combine again. The algorithms show only MATCH, so any other recipe ends the stepping."""
        with withheld():  # a moving slider must not repeat what was said of unheld pairs
            self._model = Combination(self._inputs, recipe)
        with self._canvas.hold_sync():
            if not self._model.recipe.is_match and self.algorithm:
                self.view = "result"
            self._show_all()

    def _show_all(self) -> None:
        self._recipe_controls.show(self._model.recipe)
        self._canvas.show_trees(self._model)
        self._show_cut()
        self._rewind()
        self._show_chain()

    def _show_cut(self) -> None:
        self._canvas.show_cut(self.alpha)
        self._partition_text.value = sentences.partition_html(self._model, self.alpha)

    def _rewind(self) -> None:
        if self.algorithm and not self._model.recipe.is_match:
            self._follow(self._model.recipe._replace(how=math.inf, recovery="closure"))
            return
        try:
            steps = self._model.steps(self.algorithm)
        except InputError:
            self.view = "result"
            raise
        self._step.value, self._step.max = 0, max(len(steps) - 1, 0)
        for control in self._stepping_controls:
            control.disabled = not steps
        self._show_relation()

    def _show_relation(self) -> None:
        self._canvas.show_relation(*self._model.shown(self._shown.value, self.step))
        self._step_text.value = sentences.step_html(self._model, self._shown.value, self.step)

    def _show_chain(self) -> None:
        chain = self.chain
        self._canvas.show_chain(self._picked(), chain)
        self._chain_text.value = sentences.pair_html(self._model, self.pair, chain)
