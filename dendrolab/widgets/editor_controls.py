"""The buttons and menus around the editor's picture."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import ipywidgets

from .. import untangling
from ..errors import InputError
from ..plot.geometry import HEIGHTS
from .base import menu, row

if TYPE_CHECKING:
    from .editor import TanglegramEditor

_EXPORTS = {"SVG": ".svg", "PDF": ".pdf", "PNG": ".png", "Newick": ".nwk"}
_FIXED = {"both trees": "", "left only": "right", "right only": "left"}


class EditorControls:
    """`above` changes the layout; `below` holds the files. Each button calls a method of the editor."""

    def __init__(self, editor: "TanglegramEditor", heights: str) -> None:
        self._editor, button = editor, editor._button
        self._replaceable: Path | None = None
        self._written: dict[Path, int] = {}
        self._undo = button("Undo", editor.undo, "Take back the last change (Z)", "undo")
        self._redo = button("Redo", editor.redo, "Make it again (Y)", "repeat")
        self._unpin = button("Unpin all", self._unpin_all, "Release every pinned node")
        self._run = button("Untangle", self._untangle, "Run the method from this layout, keeping the pins")
        self._run.button_style = "primary"
        self.method = menu("Method", {untangling.METHOD_TITLES[name]: name for name in untangling.METHODS})
        self.method.value = "optimal"
        self.objective = menu("Minimise", untangling.OBJECTIVES)
        self.objective.tooltip = "For hints and the optimal method. The published methods lower entanglement."
        self.fixed = menu("Rotate", _FIXED)
        self.heights = menu("Heights", HEIGHTS)
        self.heights.value = heights
        editor._watch(self.heights, lambda _: editor._say(""))
        self.file = ipywidgets.Text(
            "layout.json", description="File", style={"description_width": "auto"}, layout={"width": "220px"}
        )
        reset = button("Reset", editor.reset, "Go back to the first layout")
        hint = button("Hint", editor.hint, "Show the best single rotation (H)", "lightbulb-o")
        exports = [
            button(name, lambda suffix=suffix: self._write(editor.export, suffix), f"Export as {name}")  # type: ignore[misc]
            for name, suffix in _EXPORTS.items()
        ]
        self.above = _spread(
            row(self._undo, self._redo, reset, hint, self._unpin),
            row(self.method, self.objective, self.fixed, self._run),
        )
        self.below = _spread(
            row(
                self.file,
                button("Save", lambda: self._write(editor.save, ".json"), "Save the layout", "save"),
                button("Load", lambda: editor.load(self._path(".json")), "Load a layout", "folder-open"),
            ),
            row(ipywidgets.Label("Export"), *exports),
            self.heights,
        )

    def enable(self, *, undo: bool, redo: bool, unpin: bool) -> None:
        """Grey out the buttons that have nothing to do."""
        self._undo.disabled, self._redo.disabled, self._unpin.disabled = not undo, not redo, not unpin

    def _unpin_all(self) -> None:
        self._editor._change(self._editor.value.with_pins(()), "Released every pin.")

    def _untangle(self) -> None:
        method = self.method.value
        # The other methods each have an objective of their own.
        options = {"objective": self.objective.value} if method == "optimal" else {}
        self._run.disabled = True
        self._editor._say(f"Running {self.method.label}…")
        try:
            self._editor.untangle(method, fixed=self.fixed.value or None, **options)
        except BaseException:
            self._editor._say("")
            raise
        finally:
            self._run.disabled = False

    def _path(self, suffix: str) -> Path:
        path = Path(self.file.value.strip()).expanduser()
        if not path.name:
            raise InputError("Type a file name first, such as layout.json.")
        has_format = path.suffix.lower() in (".json", *_EXPORTS.values())
        if path.suffix.lower() == suffix:
            return path
        return path.with_name((path.stem if has_format else path.name) + suffix)

    def _write(self, write: Callable[[Path], None], suffix: str) -> None:
        """A file that this editor did not write is replaced only at the second press."""
        path = self._path(suffix).resolve()
        is_foreign = path.exists() and self._written.get(path) != path.stat().st_mtime_ns
        if is_foreign and self._replaceable != path:
            self._replaceable = path
            return self._editor._say(f"{path.name} exists. Press again to replace it, or change the name.")
        write(path)
        self._replaceable, self._written[path] = None, path.stat().st_mtime_ns


def _spread(*groups: ipywidgets.Widget) -> ipywidgets.HBox:
    box = row(*groups)
    box.layout.justify_content = "space-between"
    return box
