"""What every widget shares: its keys, its height, errors in place, and a picture where no kernel runs."""

import base64
import io
import traceback
from collections.abc import Callable, Collection, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import anywidget
import ipywidgets
from IPython.display import display

from ...errors import InputError, check_number
from ...tanglegram import Tanglegram
from .browser import script, stylesheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VIEW = "application/vnd.jupyter.widget-view+json"

# In a trusted notebook JupyterLab prefers a dead widget to the picture in the same output. So a second,
# hidden output holds the picture too, and this rule reveals it while the output above shows neither.
_DEAD = ".jp-OutputArea-child:not(:has(.dendrolab-widget, img))"
_SPARE = (
    f"<style>{_DEAD} + .jp-OutputArea-child .dendrolab-spare {{display: block !important}}"
    f"{_DEAD}:has(+ .jp-OutputArea-child .dendrolab-spare) {{display: none}}</style>"
)


class _Shell(anywidget.AnyWidget):
    """Keeps the keys of the widget around it from the notebook, and says when the kernel cannot answer."""

    _esm = script("shell/shell.js")
    _css = stylesheet("shell/shell.css")

    def __init__(self) -> None:
        super().__init__()
        self.add_class("dl-shell")
        self.on_msg(lambda *_: self.send("here"))


class InteractiveView(ipywidgets.VBox):
    """The base of the widgets. A subclass supplies `figure`, and passes each callback through `_guarded`.

    `error` holds the message of the last callback if it failed, and is empty otherwise.
    """

    def __init__(self, children: Sequence[ipywidgets.Widget] = ()) -> None:
        super().__init__()
        self.add_class("dendrolab-widget")
        self.error = ""
        self._error_box = ipywidgets.HTML(layout={"display": "none"})
        self._shell = _Shell()
        self._arrange(*children)

    def _arrange(self, *children: ipywidgets.Widget) -> None:
        """Stack these widgets, under the place where errors appear."""
        self.children = (self._shell, self._error_box, *children)

    def figure(self) -> "Figure":
        """The present state as a matplotlib figure."""
        raise NotImplementedError

    def _guarded(self, callback: Callable[..., object]) -> Callable[..., None]:
        """Wrap a callback so that its errors appear in the widget, where Jupyter would only log them."""

        def run(*arguments: Any) -> None:
            self._show_error("")
            try:
                callback(*arguments)
            except InputError as error:
                self._show_error(str(error))
            except KeyboardInterrupt:
                self._show_error("Interrupted.")
            except Exception as error:
                self._show_error(f"{type(error).__name__}: {error}", traceback.format_exc())

        return run

    def _show_error(self, message: str, details: str = "") -> None:
        self.error = message
        content = escape(message)
        if details:
            content += f"<details><summary>Traceback</summary><pre>{escape(details)}</pre></details>"
        alert = f'<div role="alert" class="dl-error tex2jax_ignore mathjax_ignore">{content}</div>'
        self._error_box.value = alert if message else ""
        self._error_box.layout.display = None if message else "none"

    def _button(self, text: str, action: Callable[[], object], tooltip: str, icon: str = "") -> Any:
        button = ipywidgets.Button(description=text, tooltip=tooltip, icon=icon, layout={"width": "auto"})
        button.on_click(self._guarded(lambda _: action()))
        return button

    def _watch(self, control: ipywidgets.Widget, action: Callable[[Any], object]) -> None:
        control.observe(self._guarded(lambda change: action(change.new)), "value")

    def _stepping(self, steps: ipywidgets.IntSlider) -> list[ipywidgets.Widget]:
        """A slider, and two buttons that move it by one."""

        def move(by: int) -> None:
            steps.value += by

        back = self._button("Back", lambda: move(-1), "The step before", "step-backward")
        return [steps, back, self._button("Next", lambda: move(1), "The next step", "step-forward")]

    def close(self) -> None:
        """Release this widget and all its controls."""
        waiting = list(self.children) if self.comm else []
        while waiting:
            child = waiting.pop()
            waiting.extend(getattr(child, "children", ()))
            child.close()
        super().close()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        picture = io.BytesIO()
        self.figure().savefig(picture, format="png", dpi=100, facecolor="white")
        # Written out, because ipywidgets 7 has no such method to extend.
        return {
            _VIEW: {"version_major": 2, "version_minor": 0, "model_id": self.model_id},
            "text/plain": repr(self),
            "image/png": base64.b64encode(picture.getvalue()).decode(),
        }

    def _ipython_display_(self) -> None:
        bundle = self._repr_mimebundle_()
        display(bundle, raw=True)
        spare = (
            f'{_SPARE}<div class="dendrolab-spare" style="display: none">'
            f'<img alt="{escape(repr(self))}" src="data:image/png;base64,{bundle["image/png"]}">'
            "<p><em>A static picture. Run the cell to use the widget.</em></p></div>"
        )
        display({"text/html": spare}, raw=True, metadata={"dendrolab": {"spare": True}})


def row(*children: ipywidgets.Widget) -> ipywidgets.HBox:
    """Controls side by side, which wrap in a narrow window."""
    return ipywidgets.HBox(children, layout={"flex_flow": "row wrap", "align_items": "center"})


def spread(*groups: ipywidgets.Widget) -> ipywidgets.HBox:
    """Groups of controls in one row, with the spare room between them."""
    box = row(*groups)
    box.layout.justify_content = "space-between"
    return box


def menu(description: str, options: Collection[str] | Mapping[str, Any]) -> ipywidgets.Dropdown:
    """A dropdown no wider than its words."""
    return ipywidgets.Dropdown(
        options=list(options.items() if isinstance(options, Mapping) else options),
        description=description,
        style={"description_width": "auto"},
        layout={"width": "auto", "max_width": "280px", "margin": "2px 6px"},
    )


def explained(control: Any, tooltip: str) -> Any:
    """Give a control a tooltip. In ipywidgets 7, only buttons know it by that name."""
    setattr(control, "tooltip" if control.has_trait("tooltip") else "description_tooltip", tooltip)
    return control


def text_box(description: str, width: int, **options: str) -> ipywidgets.Text:
    """A box whose text a button reads.

    It is sent once, on leaving the box. Letter by letter, a slow kernel would get the click before the end.
    """
    return ipywidgets.Text(
        description=description,
        continuous_update=False,
        style={"description_width": "auto"},
        layout={"width": f"{width}px"},
        **options,
    )


def slider(description: str, control: Any) -> Any:
    """Name a slider, and let it take the rest of its row."""
    control.description, control.style.description_width = description, "auto"
    control.layout.flex, control.layout.margin = "1 1 220px", "2px 6px"
    return control


def as_time_limit(seconds: float | None) -> float | None:
    """A number of seconds, or None for no limit."""
    return None if seconds in (None, float("inf")) else check_number(seconds, "time_limit", 0)


def was_cut_short(result: Tanglegram, time_limit: float | None) -> bool:
    """Whether a method ran into its time limit, which it tells only by a warning that a widget would lose."""
    return time_limit is not None and not result.is_optimal and (result.seconds or 0) >= time_limit
