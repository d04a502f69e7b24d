"""`TanglegramEditor`: rotating a tanglegram by hand."""

from collections import deque
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets
import traitlets

from .. import plot, untangling
from ..errors import InputError, check_choice, check_integer, counted, listed
from ..io.atomic import write_text
from ..plot.geometry import HEIGHTS
from ..tanglegram import Links, Tanglegram, as_tanglegram
from ..tanglegram.pair import SideNode
from ..tree import TreeLike
from .base import InteractiveView, as_time_limit, was_cut_short
from .canvas import TanglegramCanvas, fitting_height, is_crowded, is_rotation
from .editor_controls import EditorControls
from .minima import Minima, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_UNDOS = 1_000
_PICTURE_SUFFIXES = (".svg", ".pdf", ".png")
_NEWICK_SUFFIXES = (".nwk", ".newick", ".tre", ".tree")


class TanglegramEditor(InteractiveView, ipywidgets.ValueWidget):
    """Rotate the nodes of a `Tanglegram`, or of two trees, by clicking them.

    `value` is the layout on screen. It can be observed and assigned, and every change can be undone.
    The editor first looks for the fewest crossings, for at most `time_limit` seconds, which also limits
    each method that it runs. `heights` is ``"auto"``, ``"true"`` or ``"ranked"``; `pixels` is its height.
    """

    value: Any = traitlets.Any(help="The Tanglegram on screen.")

    def __init__(
        self,
        left: Tanglegram | TreeLike,
        right: TreeLike | None = None,
        links: Links = None,
        *,
        time_limit: float | None = 10,
        heights: str = "auto",
        pixels: int | None = None,
    ) -> None:
        start = as_tanglegram(left, right, links)
        self._time_limit = as_time_limit(time_limit)
        check_choice(heights, HEIGHTS, "heights")
        pixels = fitting_height(start, 21, 560) if pixels is None else check_integer(pixels, "pixels", 100)
        self._minima = Minima(start, self._time_limit)
        self._start = self._shown = start
        self._past: deque[Tanglegram] = deque(maxlen=_MOST_UNDOS)
        self._future: list[Tanglegram] = []
        super().__init__()
        self._canvas = TanglegramCanvas(editable=True, height=pixels)
        self._canvas.on_msg(self._receive)
        self._controls = EditorControls(self, heights)
        self._arrange(self._controls.above, self._canvas, self._controls.below)
        advice = " Where nodes overlap, zoom in or set Heights to ranked." * is_crowded(start, heights)
        self._show(start, f"Click a node to rotate it. Shift-click pins it.{advice}")

    def rotate(self, side: str, node: int) -> None:
        """Reverse the children of a node on the ``"left"`` or ``"right"`` side."""
        self._check_free(side, node)
        self._change(self.value.rotate(side, node), f"Rotated {side} node {node}.")

    def reorder(self, side: str, node: int, children: Sequence[int]) -> None:
        """Put the children of a node in any order."""
        self._check_free(side, node)
        self._change(self.value.reorder(side, node, children), f"Reordered {side} node {node}.")

    def pin(self, side: str, node: int) -> None:
        """Hold a node's children in their present order, against clicks, hints and methods."""
        pinned = self.value.with_pins([*self.value.pinned, (side, node)])
        self._change(pinned, f"Pinned {side} node {node}. Untangle will keep its order.")

    def unpin(self, side: str, node: int) -> None:
        """Release a pinned node."""
        if (side, node) not in self.value.pinned:
            raise InputError(f"{(side, node)!r} is not pinned. The pins are in editor.value.pinned.")
        rest = [pin for pin in self.value.pinned if pin != (side, node)]
        self._change(self.value.with_pins(rest), f"Unpinned {side} node {node}.")

    def undo(self) -> None:
        """Take back the last change, if there is one."""
        if not self._past:
            return self._say("There is nothing to undo.")
        self._future.append(self._shown)
        self._show(self._past.pop(), "Undone.")

    def redo(self) -> None:
        """Make the last undone change again, if there is one."""
        if not self._future:
            return self._say("There is nothing to redo.")
        self._past.append(self._shown)
        self._show(self._future.pop(), "Redone.")

    def reset(self) -> None:
        """Go back to the layout that the editor began with. This too can be undone."""
        self._change(self._start, "Back at the start.")

    def hint(self) -> "untangling.Rotation | None":
        """Mark and return the single rotation that helps most, or None if none helps.

        It lowers the measure chosen under "Minimise", which is crossings at first.
        """
        layout, measure = self.value, self._controls.objective.value
        best = untangling.best_rotation(layout, objective=measure)
        if best is not None:
            after = shown(getattr(layout.rotate(best.side, best.node), measure), measure)
            advice = (
                f"Rotate the ringed node ({best.side} node {best.node}) to bring {measure} down to {after}."
            )
            self._say(advice, [(best.side, best.node)])
            return best
        minimum, reason = self._minima.of(layout, measure), "."
        if minimum and minimum.is_met_by(getattr(layout, measure)):
            reason = ": this is the proved minimum" + " with these pins" * bool(layout.pinned) + "."
        elif minimum and minimum.high < getattr(layout, measure):
            reason = f", but several changes together bring {measure} down to {shown(minimum.high, measure)}."
        self._say(f"No single rotation helps{reason}")
        return None

    def untangle(self, method: str = "optimal", **options: Any) -> None:
        """Run a method from the layout on screen, keeping the pins. Options go to `dendrolab.untangle`."""
        before = self.value
        options = {"time_limit": self._time_limit, "progress": False} | options
        result = untangling.untangle(before, method=method, **options)
        title = untangling.METHOD_TITLES[untangling.method_name(method)]
        outcome = (
            f"went from {before.crossings:,} to {counted(result.crossings, 'crossing')}, "
            f"and from entanglement {before.entanglement:.4f} to {result.entanglement:.4f}"
        )
        notice = f"The {title} method {'changed nothing' if result == before else outcome}."
        if result.fixed and result.is_optimal:
            notice += f" That is the best with the {result.fixed} tree fixed."
        if was_cut_short(result, options["time_limit"]):
            notice += " It stopped at the time limit."
        self._change(result, notice)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the layout, with its trees, links and pins, as a versioned JSON file, atomically."""
        self.value.save(path)
        self._say(f"Saved {Path(path).expanduser().resolve()}.")

    def load(self, path: str | PathLike[str]) -> None:
        """Show a saved layout, even one of other trees. This can be undone."""
        self._change(Tanglegram.load(path), f"Loaded {path}.")

    def export(self, path: str | PathLike[str], **options: Any) -> None:
        """Write the whole layout in the order on screen, in the format that the suffix names.

        ``.svg``, ``.pdf`` and ``.png`` take the options of `dendrolab.plot.tanglegram`. ``.nwk`` gives two
        lines of Newick: the left tree, then the right.
        """
        suffix = Path(path).suffix.lower()
        if suffix in _PICTURE_SUFFIXES:
            plot.save(self.figure(**options), path)
        elif suffix not in _NEWICK_SUFFIXES:
            known = listed(_PICTURE_SUFFIXES + _NEWICK_SUFFIXES)
            raise InputError(f"Cannot tell a format from the name {str(path)!r}. End it in {known}.")
        elif options:
            raise InputError(f"Newick takes no options, but got {listed(options)}. Leave them out.")
        else:
            trees = (self.value.left, self.value.right)
            write_text(path, "".join(tree.to_newick().rstrip("\n") + "\n" for tree in trees))
        self._say(f"Exported {Path(path).expanduser().resolve()}.")

    def figure(self, **options: Any) -> "Figure":
        """The layout on screen as a matplotlib figure. Options go to `dendrolab.plot.tanglegram`."""
        return plot.tanglegram(self.value, **({"heights": self._controls.heights.value} | options))

    def __repr__(self) -> str:
        return f"<TanglegramEditor: {self._shown.summary()}>"

    @traitlets.validate("value")
    def _check_value(self, proposal: Any) -> Tanglegram:
        if not isinstance(proposal.value, Tanglegram):
            raise InputError(f"value must be a Tanglegram, not a {type(proposal.value).__name__}.")
        return proposal.value

    @traitlets.observe("value")
    def _follow_assignment(self, change: Any) -> None:
        if change.new is not self._shown:
            self._change(change.new, "")

    def _check_free(self, side: str, node: int) -> None:
        if (side, node) in self.value.pinned:
            raise InputError(f"The {side} node {node} is pinned. Unpin it first.")

    def _change(self, layout: Tanglegram, notice: str) -> None:
        if layout != self._shown:
            self._past.append(self._shown)
            self._future.clear()
        self._show(layout, notice)

    def _show(self, layout: Tanglegram, notice: str) -> None:
        before: Tanglegram | None = self._shown
        if not is_rotation(layout, self._shown):
            before, self._minima = None, Minima(layout, self._time_limit)
        self._minima.learn(layout)
        self._shown = layout
        self._score = [self._minima.score(layout, before, measure) for measure in untangling.OBJECTIVES]
        self._say(notice)
        self._controls.enable(undo=bool(self._past), redo=bool(self._future), unpin=bool(layout.pinned))
        # Last, so that the user's observers can neither delay the picture nor, by failing, leave it behind.
        self.value = layout

    def _say(self, notice: str, marked: Sequence[SideNode] = ()) -> None:
        heights = self._controls.heights.value
        self._canvas.show(self._shown, heights=heights, marked=marked, score=self._score, notice=notice)

    def _receive(self, _canvas: object, message: dict[str, Any], _buffers: object) -> None:
        self._guarded(self._obey)(message)
        self._canvas.send("done")

    def _obey(self, message: dict[str, Any]) -> None:
        action = check_choice(message["action"], ("click", "pin", "move", "undo", "redo", "hint"), "action")
        if action in ("undo", "redo", "hint"):
            return getattr(self, action)()
        side, node = message["side"], message["node"]
        tree = self.value.tree(side)
        changing = int(tree.parents[node]) if action == "move" else node
        is_pinned = (side, changing) in self.value.pinned
        if action == "pin":
            (self.unpin if is_pinned else self.pin)(side, node)
        elif is_pinned:
            self._say(f"The {side} node {changing} is pinned. Shift-click it, or press P, to release it.")
        elif action == "click":
            self.rotate(side, node)
        elif node != tree.root:
            children = list(tree.children(changing))
            place = max(0, children.index(node) + message["by"])
            children.remove(node)
            children.insert(place, node)
            self.reorder(side, changing, children)
