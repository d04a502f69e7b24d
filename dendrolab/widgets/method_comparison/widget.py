"""`MethodComparison`: untangling methods side by side, and one of them step by step."""

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets
import pandas as pd

from ... import plot, untangling
from ...errors import InputError, check_integer, counted
from ...plot.content.scene import Scene
from ...plot.content.scene_from_options import tanglegram_scene
from ...tanglegram import Links, Tanglegram, as_tanglegram
from ...tree import TreeLike
from ..scene.canvas import SceneCanvas, fitting_height
from ..scene.minima import Minimum
from ..shell.base import InteractiveView, as_time_limit, menu, row, slider, spread, was_cut_short

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED_NODES = 4
_VIEWS = ("Side by side", "Step by step")
_STEPLESS = ("optimal", "ladderize", "random")
# Two tiny trees for a first run, or a method's time would include the loading of its code.
_WARM_UP = ([[0, 1, 1], [2, 3, 2], [4, 5, 3]], [[0, 2, 1], [1, 3, 2], [4, 5, 3]])


class MethodComparison(InteractiveView):
    """Run untangling methods from one start, which is a `Tanglegram` or two trees, and show them together.

    Each method runs once, when it is first chosen. The optimal method always runs, to give the minimum. The
    slider steps through the rotations that a method accepted.

    Parameters
    ----------
    left, right, links
        The start, as for `dendrolab.untangle`.
    methods : list of str
        The methods to show at first.
    time_limit : float or None
        Seconds for each method.
    seed : int
        For the methods that draw at random.

    Attributes
    ----------
    methods : tuple of str
        The methods on show. It can be assigned.
    results : dict
        The `Tanglegram` of each.
    step : Tanglegram or None
        The layout at the slider.

    Examples
    --------
    >>> comparison = dl.widgets.MethodComparison(*dl.datasets.lithofacies().values())
    >>> comparison.table()["crossings"].to_dict()
    {'step2side': 21, 'shuntan': 17, 'optimal': 17}
    """

    def __init__(
        self,
        left: Tanglegram | TreeLike,
        right: TreeLike | None = None,
        links: Links = None,
        *,
        methods: Iterable[str] = ("step2side", "shuntan", "optimal"),
        time_limit: float | None = 10,
        seed: int = 0,
    ) -> None:
        self._start = as_tanglegram(left, right, links)
        self._limits: dict[str, Any] = {
            "time_limit": as_time_limit(time_limit),
            "seed": check_integer(seed, "seed"),
        }
        self._runs: dict[str, Tanglegram] = {}
        self._chosen = self._run_all(methods)
        self._minimum = Minimum.of(self._runs[self._run("optimal")])
        self._scene = tanglegram_scene(self._start, mark_unique=False, style=plot.Style(scale=False))
        super().__init__()
        self._panels: dict[str, ipywidgets.VBox] = {}
        self._boxes = {name: self._checkbox(name) for name in untangling.METHODS}
        self._summary = ipywidgets.HTML()
        columns = "repeat(auto-fit, minmax(min(270px, 100%), 1fr))"
        self._grid = ipywidgets.GridBox(layout={"grid_template_columns": columns, "grid_gap": "6px"})
        self._stepper = _Stepper(self, self._scene, fitting_height(self._start, 17, 350))
        self._view = ipywidgets.ToggleButtons(options=_VIEWS, style={"button_width": "auto"})
        self._watch(self._view, lambda _: self._refresh())
        heading = spread(self._summary, self._view)
        self._arrange(row(*self._boxes.values()), heading, self._grid, self._stepper.box)
        self._refresh()

    @property
    def methods(self) -> tuple[str, ...]:
        """The methods on show. Assign a list to choose others."""
        return tuple(self._chosen)

    @methods.setter
    def methods(self, methods: Iterable[str]) -> None:
        self._chosen = self._run_all(methods)
        self._refresh()

    @property
    def results(self) -> dict[str, Tanglegram]:
        """The result of each method on show."""
        return {name: self._runs[name] for name in self._chosen}

    @property
    def step(self) -> Tanglegram | None:
        """The layout at the slider, or None if no method on show has steps."""
        return self._stepper.layout

    def table(self) -> pd.DataFrame:
        """Tabulate the methods on show.

        Returns
        -------
        pandas.DataFrame
            A row for each. Without a proof, ``above_minimum`` counts from the lower bound.
        """
        rows = [
            (result.crossings, result.entanglement, result.seconds, self._excess(result))
            for result in self.results.values()
        ]
        columns = ["crossings", "entanglement", "seconds", "above_minimum"]
        return pd.DataFrame(rows, pd.Index(self._chosen, name="method"), columns)

    def figure(self) -> "Figure":
        """Draw the methods on show. Their times are left out, so that the figure repeats.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ...plot.painting.figure import new_figure

        layouts = {untangling.METHOD_TITLES[name]: result for name, result in self.results.items()}
        layouts = layouts or {"Start": self._start}
        leaves = max(self._start.left.n_leaves, self._start.right.n_leaves)
        columns = min(len(layouts), 2)
        rows = -(-len(layouts) // columns)
        figure = new_figure(4.5 * columns, rows * min(1.3 + 0.16 * leaves, 7))
        for number, (title, layout) in enumerate(layouts.items(), 1):
            heading = (
                f"{title}: {counted(layout.crossings, 'crossing')}, {self._standing(layout)}\n"
                f"entanglement {layout.entanglement:.4f}"
            )
            ax = figure.add_subplot(rows, columns, number)
            plot.tanglegram(layout, title=heading, caption=False, style=plot.Style(legend=False), ax=ax)
        return figure

    def close(self) -> None:
        """Release this widget and all its controls."""
        if self.comm:
            self._grid.children = tuple(self._panels.values())
        super().close()

    def __repr__(self) -> str:
        scores = (f"{name} {counted(result.crossings, 'crossing')}" for name, result in self.results.items())
        return f"<MethodComparison: {', '.join(scores)}>"

    def _run(self, method: str) -> str:
        """Run a method unless it has run, and give its usual name."""
        name = untangling.method_name(method)
        if name not in self._runs:
            untangling.untangle(*_WARM_UP, name, time_limit=None, progress=False)
            self._runs[name] = untangling.untangle(
                self._start, method=name, trace=name not in _STEPLESS, progress=False, **self._limits
            )
        return name

    def _run_all(self, methods: Iterable[str]) -> list[str]:
        if isinstance(methods, str) or not isinstance(methods, Iterable):
            raise InputError(f"methods must be a list such as ['step2side', 'optimal'], not {methods!r}.")
        return list(dict.fromkeys(map(self._run, methods)))

    def _checkbox(self, name: str) -> ipywidgets.Checkbox:
        box = ipywidgets.Checkbox(
            name in self._chosen,
            description=untangling.METHOD_TITLES[name],
            indent=False,
            layout={"width": "auto", "margin": "0 14px 0 0"},
        )
        box.observe(lambda change: self._tick(name, change.new), "value")
        return box

    def _tick(self, name: str, is_ticked: bool) -> None:
        if is_ticked != (name in self._chosen):
            self._summary.value = f"Running {escape(untangling.METHOD_TITLES[name])}…"
            others = [other for other in self._chosen if other != name]
            self._guarded(setattr)(self, "methods", [*others, name] if is_ticked else others)
            if self.error:
                self._refresh()

    def _refresh(self) -> None:
        for name, box in self._boxes.items():
            box.value = name in self._chosen
        for name in self._chosen:
            if name not in self._panels:
                self._panels[name] = self._panel(name)
        self._grid.children = tuple(self._panels[name] for name in self._chosen)
        low, high = self._minimum
        minimum = f"is {high:,}, proved" if self._minimum.is_proved else f"lies from {low:,.0f} to {high:,}"
        self._summary.value = (
            f'<span class="dl-quiet">Each method starts from {counted(self._start.crossings, "crossing")}. '
            f"The minimum {minimum}.</span>"
        )
        stepping = {name: run for name, run in self.results.items() if run.trace is not None}
        self._stepper.offer(stepping)
        self._view.disabled = not stepping
        shows_steps = bool(stepping) and self._view.value == _VIEWS[1]
        self._stepper.box.layout.display = None if shows_steps else "none"
        self._grid.layout.display = "none" if shows_steps else None

    def _excess(self, layout: Tanglegram) -> int:
        return round(layout.crossings - self._minimum.low)

    def _standing(self, layout: Tanglegram) -> str:
        if self._minimum.is_met_by(layout.crossings):
            return "the minimum"
        return f"{self._excess(layout):,} above the {'minimum' if self._minimum.is_proved else 'lower bound'}"

    def _panel(self, name: str) -> ipywidgets.VBox:
        result = self._runs[name]
        canvas = SceneCanvas(height=fitting_height(result, 17, 370))
        canvas.show(self._scene.rearranged(result))
        seconds = result.seconds or 0
        time = f"{1000 * seconds:.1f} ms" if seconds < 1 else f"{seconds:.1f} s"
        if was_cut_short(result, self._limits["time_limit"]):
            time += ", stopped at the time limit"
        heading = ipywidgets.HTML(
            f"<b>{escape(untangling.METHOD_TITLES[name])}</b><br>{counted(result.crossings, 'crossing')}, "
            f'<span class="{"" if self._excess(result) else "dl-good"}">{self._standing(result)}</span><br>'
            f'<span class="dl-quiet">entanglement {result.entanglement:.4f} · {time}</span>'
        )
        return ipywidgets.VBox([heading, canvas]).add_class("dl-panel")


class _Stepper:
    """A slider over the layouts that one method passed through."""

    def __init__(self, owner: InteractiveView, scene: Scene, height: int) -> None:
        self._scene = scene
        self.layout: Tanglegram | None = None
        self._results: dict[str, Tanglegram] = {}
        self._method = menu("Step through", ())
        self._slider = slider("Step", ipywidgets.IntSlider(max=0))
        self._caption = ipywidgets.HTML()
        self._canvas = SceneCanvas(height=height)
        owner._watch(self._method, lambda _: self._rewind())
        owner._watch(self._slider, lambda _: self._show())
        controls = row(self._method, *owner._stepping(self._slider))
        self.box = ipywidgets.VBox([controls, self._caption, self._canvas], layout={"margin": "6px 0"})
        self.box.add_class("dl-panel")

    def offer(self, results: dict[str, Tanglegram]) -> None:
        """List these methods, and stay with the present one if it is among them."""
        method, step, self._results = self._method.value, self._slider.value, results
        self._method.options = [(untangling.METHOD_TITLES[name], name) for name in results]
        self._method.value = method if method in results else next(iter(results), None)
        self._rewind(step if method in results else 0)

    def _trace(self) -> Any:
        result = self._results.get(self._method.value)
        return result.trace if result else ()

    def _rewind(self, step: int = 0) -> None:
        self._slider.max = max(len(self._trace()) - 1, 0)
        self._slider.value = step
        self._show()

    def _show(self) -> None:
        trace, self.layout = self._trace(), None
        if not len(trace):
            return
        number = min(self._slider.value, len(trace) - 1)
        layout, rotated = trace[number]
        scores = f"{counted(layout.crossings, 'crossing')}, entanglement {layout.entanglement:.4f}"
        if number:
            nodes = " and ".join(f"{side} node {node}" for side, node in rotated)
            nodes = nodes if 0 < len(rotated) <= _MOST_NAMED_NODES else counted(len(rotated), "node")
            before = trace[number - 1].layout
            self._caption.value = (
                f"<b>Step {number:,} of {len(trace) - 1:,}</b> rotates {nodes}: {scores} "
                f'<span class="dl-quiet">(from {before.crossings:,} and {before.entanglement:.4f})</span>'
            )
        else:
            self._caption.value = f"<b>The start</b>, {counted(len(trace) - 1, 'step')} to go: {scores}"
        self._canvas.show(self._scene.rearranged(layout), marked=rotated)
        self.layout = layout
