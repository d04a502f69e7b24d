"""The buttons and menus around the editor's picture."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import ipywidgets
import pandas as pd

from ... import untangling
from ...conflict import AgreementForest, AgreementSubtree
from ...plot.content.geometry import HEIGHTS
from ...tanglegram import Tanglegram
from ...tree.columns import BUILT_IN
from ..saving.workbench import Workbench
from ..scene.minima import Findings
from ..shell.base import explained, menu, row, spread
from .picture import Picture, is_finding

_EXPORTS = {"SVG": ".svg", "PDF": ".pdf", "PNG": ".png", "Newick": ".nwk", "HTML": ".html"}
_FIXED = {"both trees": "", "left only": "right", "right only": "left"}
_SHARED = "shared subtrees, or clusters"
_MOVED = "moved clades"  # the released value; a part need not be a clade of either tree
_COLORS = {_SHARED: "shared", _MOVED: "forest", "nothing": None}


class Commands(NamedTuple):
    """What the editor can do beyond any workbench."""

    hint: Callable[[], object]
    untangle: Callable[..., None]
    restyle: Callable[..., None]
    load: Callable[..., None]
    export: Callable[..., None]


class EditorControls:
    """`above` changes the layout and the look; `below` holds the files."""

    def __init__(self, editor: Workbench[Picture], commands: Commands) -> None:
        self._editor, self._commands, button = editor, commands, editor._button
        self._unpin = button("Unpin all", self._unpin_all, "Release every pinned node")
        self._run = button("Untangle", self._untangle, "Run the method from this layout, keeping the pins")
        self._run.button_style = "primary"
        self.method = menu("Method", {untangling.METHOD_TITLES[name]: name for name in untangling.METHODS})
        self.method.value = "optimal"
        self.objective = menu("Minimise", untangling.OBJECTIVES)
        explained(self.objective, "For hints and the optimal method. Published methods lower entanglement.")
        self.fixed = explained(menu("Rotate", _FIXED), "For hints and methods")
        self._visible = _checkbox("only what is in view")
        self._look = _LookControls(editor, commands.restyle)
        self._layout: Tanglegram | None = None
        hinting = button("Hint", commands.hint, "Show the best single rotation (H)", "lightbulb-o")
        loading = button("Load", self._load, "Load a layout", "folder-open")
        exports = [
            button(name, partial(self._export, suffix), f"Export as {name}")
            for name, suffix in _EXPORTS.items()
        ]
        self.above = [
            spread(
                row(editor._undo, editor._redo, editor._reset, hinting),
                row(self.method, self.objective, self.fixed, self._run),
            ),
            row(*self._look.controls, self._unpin),
        ]
        self.below = spread(
            row(*editor._file_tools, loading),
            row(ipywidgets.Label("Export"), *exports, self._visible),
        )

    def follow(self, picture: Picture) -> None:
        """Show a picture's settings, and grey out what has nothing to do."""
        self._unpin.disabled = not picture.layout.pinned
        if picture.layout.fixed and picture.layout is not self._layout:
            self.fixed.value = picture.layout.fixed
        self._layout = picture.layout
        self._look.follow(picture)

    def _unpin_all(self) -> None:
        editor = self._editor
        editor._change(editor._state_for(editor.value.with_pins(())), "Released every pin.", is_step=False)

    def _untangle(self) -> None:
        method = self.method.value
        # The other methods each have an objective of their own.
        options = {"objective": self.objective.value} if method == "optimal" else {}
        self._run.disabled = True
        self._editor._say(f"Running {self.method.label}…")
        try:
            self._commands.untangle(method, fixed=self.fixed.value or None, **options)
        except BaseException:
            self._editor._say("")
            raise
        finally:
            self._run.disabled = False

    def _load(self) -> None:
        self._commands.load(self._editor._files.path(".json"))

    def _export(self, suffix: str) -> None:
        options = {"visible": True} if self._visible.value and suffix in (".svg", ".pdf", ".png") else {}
        self._editor._press(suffix, lambda file: self._commands.export(file, **options))


class _LookControls:
    """Colour, cut, heights, support and folds. They follow the picture, so undoing moves them too."""

    def __init__(self, editor: Workbench[Picture], restyle: Callable[..., None]) -> None:
        self._editor, self._restyle, self._is_following = editor, restyle, False
        self._followed: Picture | None = None
        self._findings: Findings | None = None
        self._colors: dict[str, Any] = dict(_COLORS)
        self._palettes: dict[str, Any] = {}
        self._color = menu("Colour", self._colors.keys())
        self._k = ipywidgets.BoundedIntText(description="Clusters", style={"description_width": "auto"})
        self._k.layout.width, self._k.layout.margin = "120px", "2px 6px"
        explained(self._k, "Cut both trees into so many. 0 is no cut.")
        self._heights = menu("Heights", HEIGHTS)
        self._support = _checkbox("Support")
        expand = partial(restyle, folded=())
        self._expand = editor._button("Expand all", expand, "Open every collapsed clade")
        self._restyle_on(
            self._color, lambda name: {"color": self._colors[name], "palette": self._palettes.get(name)}
        )
        self._restyle_on(self._k, lambda k: {"k": k or None, "height": None})
        self._restyle_on(self._heights, lambda heights: {"heights": heights})
        self._restyle_on(self._support, lambda support: {"support": support})
        self.controls = (self._color, self._k, self._heights, self._support, self._expand)

    def _restyle_on(self, control: ipywidgets.Widget, options_for: Any) -> None:
        def restyle(value: Any) -> None:
            try:
                self._restyle(**options_for(value))
            finally:
                self._followed = None
                self.follow(self._editor._state)

        guarded = self._editor._guarded(restyle)
        control.observe(lambda change: self._is_following or guarded(change.new), "value")

    def follow(self, picture: Picture) -> None:
        self._expand.disabled = not picture.folded
        if self._followed and self._followed.staged is picture.staged:
            return
        self._followed, self._is_following = picture, True
        options, trees = picture.options, (picture.layout.left, picture.layout.right)
        if picture.findings is not self._findings:
            self._findings = picture.findings
            standing = {name: color for name, color in self._colors.items() if not is_finding(color)}
            self._colors = _COLORS | standing
        try:
            for name, values in _metadata(picture).items():
                self._colors.setdefault(name, values)
            chosen = self._color_name(options.get("color", "shared"))
            self._palettes[chosen] = options.get("palette")
            self._color.options = [("moved parts" if name == _MOVED else name, name) for name in self._colors]
            self._color.value = chosen
            self._k.max = min(tree.n_leaves for tree in trees)
            self._k.value = options.get("k") or 0
            self._heights.value = options.get("heights", "auto")
            self._support.value = options.get("support", False) is not False
            self._support.disabled = all(tree.support is None for tree in trees)
        finally:
            self._is_following = False

    def _color_name(self, color: Any) -> str:
        """The menu's name for a colouring. One that came from Python joins the menu."""
        if color is None or isinstance(color, str):
            name = next(name for name, value in _COLORS.items() if value == color)
        elif isinstance(color, AgreementForest):
            name = _MOVED
        elif isinstance(color, AgreementSubtree):
            name = "leaves that disagree"
        else:
            known = (name for name, value in self._colors.items() if value is color)
            name = next(known, _column_name(getattr(color, "name", None)))
        self._colors[name] = color
        return name


def _metadata(picture: Picture) -> dict[str, pd.Series]:
    """What else the leaves could be coloured by: the strips, and the data on either tree's leaves."""
    found: dict[str, pd.Series] = {}
    for tree in (picture.layout.left, picture.layout.right):
        for name, column in tree.columns.items():
            values = pd.Series(column[: tree.n_leaves], tree.labels, name=name).dropna()
            if name not in BUILT_IN and len(values) and not isinstance(values.iloc[0], tuple):
                found[name] = found[name].combine_first(values) if name in found else values
    strips = picture.options.get("strips")
    if isinstance(strips, pd.Series | pd.DataFrame):
        found |= {str(name): column for name, column in pd.DataFrame(strips).items()}
    return {_column_name(name): values for name, values in found.items()}


def _column_name(name: object) -> str:
    return "as given" if name is None else f"by {name}"


def _checkbox(description: str) -> ipywidgets.Checkbox:
    return ipywidgets.Checkbox(
        description=description, indent=False, layout={"width": "auto", "margin": "2px 6px"}
    )
