"""`TanglegramEditor`: rotating and exploring a tanglegram by hand."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import traitlets

from ... import plot, untangling
from ...errors import InputError, Option, Part, check_integer, counted, listed, warn, withheld
from ...io.atomic import write_text
from ...io.saved import load_tanglegram_and_editor, save_tanglegram
from ...plot.figures.tanglegrams import draw
from ...tanglegram import SIDES, Links, Tanglegram, as_tanglegram
from ...tanglegram.pair import SideNode
from ...tree import Dendrogram, TreeLike
from ...tree.roots import reroot_above
from ..page.writing import write_picture
from ..saving import changed_trees
from ..saving.keeping import NEWICK_SUFFIXES, as_file
from ..saving.workbench import Workbench, shifted
from ..scene.canvas import fitting_height
from ..scene.minima import Findings, shown
from ..shell.base import as_time_limit, was_cut_short
from . import looks
from .controls import Commands, EditorControls
from .picture import Picture, is_finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURE_SUFFIXES = (".svg", ".pdf", ".png")


class TanglegramEditor(Workbench[Picture]):
    """Rotate, fold, reroot and explore a tanglegram by hand. Every change can be undone.

    Parameters
    ----------
    left : Tanglegram, Dendrogram or linkage matrix
        The layout to start from, or its left tree.
    right, links : optional
        The right tree and the links, as for `Tanglegram`.
    file : str or path, optional
        Every change is saved here at once, and a new editor resumes from it.
    time_limit : float or None
        Seconds for the search for the fewest crossings when the editor opens, and for each method it runs.
    heights : {"auto", "true", "ranked"}
        How high the nodes are drawn.
    pixels : int, optional
        The height of the picture. By default the whole editor fits a laptop's window.
    **options
        The look: `color`, `k`, `strips`, `support`, `evidence` and the rest of `plot.tanglegram`'s options.

    Attributes
    ----------
    value : Tanglegram
        The layout on screen. It can be observed and assigned.
    selection : tuple of str
        The labels of the selected leaves. It can be observed and assigned.

    Examples
    --------
    >>> editor = dl.widgets.TanglegramEditor(*dl.datasets.lithofacies().values(), k=4)
    >>> editor.untangle()
    >>> editor.value.crossings
    17
    """

    _NODELESS = (*Workbench._NODELESS, "hint", "forest", "restyle")
    _USUAL_FILE, _CARRY = "layout.json", "Carry the order over"

    def __init__(
        self,
        left: Tanglegram | TreeLike,
        right: TreeLike | None = None,
        links: Links = None,
        *,
        file: str | PathLike[str] | None = None,
        time_limit: float | None = 10,
        heights: str = "auto",
        pixels: int | None = None,
        **options: Any,
    ) -> None:
        layout = as_tanglegram(left, right, links)
        self._time_limit = as_time_limit(time_limit)
        self._given = options if heights == "auto" else options | {"heights": heights}
        start = Picture.of(layout, self._given, Findings(layout, self._time_limit))
        origin = changed_trees.fingerprint([layout.left, layout.right], layout.links)
        self._provenance = {"origin": origin, "given": looks.digests(looks.pack_options(self._given))}
        self._packed: tuple[object, dict[str, Any]] = (None, {})
        self._listed_color: object = None
        super().__init__(start, file, "editor", fitting_height(layout, 21, 560), pixels)
        commands = Commands(self.hint, self.untangle, self.restyle, self.load, self.export)
        self._controls = EditorControls(self, commands)
        self._arrange(self._question, *self._controls.above, self._canvas, self._controls.below)
        self._open(self._advice)

    def rotate(self, side: str, node: int) -> None:
        """Reverse the children of a node.

        Parameters
        ----------
        side : {"left", "right"}
        node : int
            An interior node that is not pinned. ``tree.common_ancestor(labels)`` finds one.
        """
        self._check_free(side, node)
        self._rearrange(self.value.rotate(side, node), f"Rotated {side} node {node}.")

    def reorder(self, side: str, node: int, children: Sequence[int]) -> None:
        """Put the children of a node in any order.

        Parameters
        ----------
        side, node
            As for `rotate`.
        children : list of int
            The node's children, in the order wanted.
        """
        self._check_free(side, node)
        self._rearrange(self.value.reorder(side, node, children), f"Reordered {side} node {node}.")

    def pin(self, side: str, node: int) -> None:
        """Hold a node's children in their present order, against clicks, hints and methods.

        Parameters
        ----------
        side, node
            As for `rotate`.
        """
        pinned = self.value.with_pins([*self.value.pinned, (side, node)])
        self._rearrange(pinned, f"Pinned {side} node {node}. Untangle will keep its order.")

    def unpin(self, side: str, node: int) -> None:
        """Release a pinned node.

        Parameters
        ----------
        side, node
            As for `rotate`.
        """
        if (side, node) not in self.value.pinned:
            raise InputError(f"{(side, node)!r} is not pinned. The pins are in editor.value.pinned.")
        rest = [pin for pin in self.value.pinned if pin != (side, node)]
        self._rearrange(self.value.with_pins(rest), f"Unpinned {side} node {node}.")

    def collapse(self, side: str, node: int) -> None:
        """Draw a clade as one wedge. The tree itself stays as it is.

        Parameters
        ----------
        side, node
            As for `rotate`.
        """
        clade = self._clade(side, node)
        picture = self._state.with_folds(self._state.folded | {clade})
        self._change(picture, f"Collapsed {self._leaves(*clade)}.")

    def expand(self, side: str, node: int) -> None:
        """Open a collapsed clade. Those collapsed within it stay so.

        Parameters
        ----------
        side, node
            As for `rotate`.
        """
        clade = self._clade(side, node)
        self._change(self._state.with_folds(self._state.folded - {clade}), f"Opened {self._leaves(*clade)}.")

    def focus_on(self, side: str, node: int) -> None:
        """Show only a clade and the leaves linked to it. ``restyle(focus=None)`` shows all again.

        Parameters
        ----------
        side, node
            As for `rotate`.
        """
        clade = self._clade(side, node)
        notice = f"In focus: {self._leaves(*clade)} and their partners. The score counts all links."
        self._change(self._state.focused(clade), notice)

    def reroot(self, side: str, node: int) -> None:
        """Put the root of one tree on the branch above a node. Pins off the root's way stay.

        Parameters
        ----------
        side : {"left", "right"}
        node : int
            A leaf, or any interior node but the root.
        """
        tree = self.value.tree(side)
        layout = self.value._rebuilt(side, reroot_above(tree, node))
        if (
            len(changed_trees.same_clades(tree, layout.tree(side)))
            == tree.n_nodes
            == layout.tree(side).n_nodes
        ):
            return self._rearrange(layout, f"The root of the {side} tree is on that branch already.")
        lost = len(self.value.pinned) - len(layout.pinned)
        released = f" That released {counted(lost, 'pin')}." if lost else ""
        notice = f"Rerooted the {side} tree. Its clades, and the minimum, are now others.{released}"
        self._rearrange(layout, notice)

    def restyle(self, **options: Any) -> None:
        """Change the look.

        Parameters
        ----------
        **options
            Any of the constructor's, such as ``k=3`` or ``color="forest"``. The rest stay as they are.
        """
        picture = self._state.restyled(options)
        self._change(picture, " ".join(picture.staged.remarks))

    def hint(self) -> "untangling.Rotation | None":
        """Mark the single rotation that helps most.

        It follows the menus "Minimise" and "Rotate", which at first say crossings and both trees. A layout
        that was untangled with one tree fixed sets "Rotate" to keep that tree still.

        Returns
        -------
        Rotation or None
            Its side, node and gain, or None if no rotation helps.
        """
        layout, measure, fixed = self.value, self._controls.objective.value, self._controls.fixed.value
        best = untangling.best_rotation(layout, objective=measure, fixed=fixed or None)
        if best is not None:
            after = shown(getattr(layout.rotate(best.side, best.node), measure), measure)
            advice = (
                f"Rotate the ringed node ({best.side} node {best.node}) to bring {measure} down to {after}."
                " Click it, or press Enter."
            )
            picture = self._state.revealing(best.side, best.node)
            if picture != self._state:
                self._change(picture, "")
            self._say(advice, [(best.side, best.node)])
            return best
        minimum, reason = self._state.findings.minimum(layout, measure), "."
        if minimum and minimum.is_met_by(getattr(layout, measure)):
            reason = f": this is the proved minimum{' with these pins' if layout.pinned else ''}."
        elif fixed:
            reason = f" while the {fixed} tree is fixed."
        elif minimum and minimum.high < getattr(layout, measure):
            reason = f", but several changes together bring {measure} down to {shown(minimum.high, measure)}."
        self._say(f"No single rotation helps{reason}")
        return None

    def untangle(self, method: str = "optimal", **options: Any) -> None:
        """Run a method from the layout on screen, keeping the pins.

        Parameters
        ----------
        method, **options
            As for `dendrolab.untangle`.
        """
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
        self._change(self._state_for(result), notice, is_step=result == before)

    def load(self, path: str | PathLike[str], *, carry_over: bool = False) -> None:
        """Show a saved layout in its look. This can be undone.

        Parameters
        ----------
        path : str or path
            A file from `save`, from `Tanglegram.save` or from a page.
        carry_over : bool
            Keep the trees on screen, and give them the saved order and pins as far as those apply. Otherwise
            the saved trees are shown, and a warning says how they differ from those they replace.
        """
        file = as_file(path, "path")
        if carry_over:
            self._carry(self._read(file, self._state)[0], self._state)
        elif problem := self._load(file):
            remedy: Part = ["To take only the order, pass ", Option("carry_over", True), "."]
            warn(problem, code="saved_from_other_trees", remedy=remedy)

    def export(self, path: str | PathLike[str], **options: Any) -> None:
        """Write what is on screen, in the format that the suffix names.

        Parameters
        ----------
        path : str or path
            ``.svg``, ``.pdf`` or ``.png`` for a figure, ``.html`` for a page that needs no kernel, or
            ``.nwk`` for two lines of Newick: the left tree, then the right.
        **options
            For a figure, those of `figure`. For a page, changes to the look.
        """
        file, suffix = as_file(path, "path"), Path(path).suffix.lower()
        if suffix not in (known := (*_PICTURE_SUFFIXES, ".html", *NEWICK_SUFFIXES)):
            raise InputError(f"Cannot tell a format from the name {str(path)!r}. End it in {listed(known)}.")
        if suffix in NEWICK_SUFFIXES and options:
            raise InputError(f"Newick takes no options, but got {listed(options)}. Leave them out.")

        def write(_: Path) -> None:
            if suffix in _PICTURE_SUFFIXES:
                plot.save(self.figure(**options), path)
            elif suffix == ".html":
                write_picture(self._state.restyled(options), Path(path), self._score, self._provenance)
            else:
                write_text(path, f"{self.value.left.to_newick()}\n{self.value.right.to_newick()}\n")

        self._say(f"Exported {file}.{self._write_file(file, write)}")

    def figure(self, *, visible: bool = False, **options: Any) -> "Figure":
        """Draw what is on screen: the same order, colours, cut, wedges and focus.

        Parameters
        ----------
        visible : bool
            Draw only the part that is scrolled into view.
        **options
            Those of `plot.tanglegram`, for this figure alone.

        Returns
        -------
        matplotlib.figure.Figure
        """
        size, ax, rows = (options.pop(name, None) for name in ("size", "ax", "rows"))
        scene = self._state.restyled(options).scene
        if scene.style.overflow == "auto" and (scene.style.width_cm or scene.style.max_height_cm):
            # To fit a page, a figure would collapse clades that are open on screen.
            scene = replace(scene, style=replace(scene.style, overflow="thin"))
        across = None
        if visible and self._canvas.in_view:
            stretches = zip(scene.trees, self._canvas.in_view, strict=True)
            rows = [tuple(len(own.tips) * end for end in stretch["along"]) for own, stretch in stretches]
            across = [tuple(stretch["across"]) for stretch in self._canvas.in_view]
        return draw(scene if rows is None else scene.with_windows(rows, across), size, ax)

    def __repr__(self) -> str:
        return f"<TanglegramEditor: {self._state.layout.summary()}>"

    @traitlets.validate("value")
    def _check_value(self, proposal: Any) -> Tanglegram:
        if not isinstance(proposal.value, Tanglegram):
            raise InputError(f"value must be a Tanglegram, not a {type(proposal.value).__name__}.")
        return proposal.value

    def _advice(self, picture: Picture) -> str:
        """The first notice: what the picture does unasked, and how to begin."""
        advice = [*picture.staged.remarks, "Click a node to rotate it. Right-click for its menu."]
        if picture.findings is not self._start.findings:
            advice.insert(0, "It holds trees that were rerooted or loaded; Reset brings back those given.")
        if picture.folded:
            advice.append("A click opens a wedge.")
        elif picture.is_crowded:
            advice.append("Where nodes overlap, zoom in or set Heights to ranked.")
        if sides := [side for side in SIDES if picture.layout.tree(side).has_arbitrary_root]:
            advice.append(f"The root looks arbitrary on the {' and '.join(sides)}: the menu can reroot.")
        return " ".join(advice)

    def _check_free(self, side: str, node: int) -> None:
        if (side, node) in self.value.pinned:
            raise InputError(f"The {side} node {node} is pinned. Unpin it first.")

    def _clade(self, side: str, node: int) -> SideNode:
        tree = self.value.tree(side)
        return side, check_integer(node, "node, which must head a clade,", tree.n_leaves, tree.root)

    def _leaves(self, side: str, node: int) -> str:
        return f"{counted(int(self.value.tree(side).sizes[node]), 'leaf', 'leaves')} of the {side} tree"

    def _rearrange(self, layout: Tanglegram, notice: str) -> None:
        self._change(self._state_for(layout), notice)

    # What the workbench asks for

    def _value_of(self, state: Picture) -> Tanglegram:
        return state.layout

    def _state_for(self, value: Tanglegram) -> Picture:
        return self._state.with_layout(value)

    def _trees(self) -> Mapping[str, Dendrogram]:
        return {side: self._state.layout.tree(side) for side in SIDES}

    def _follow(self, before: Picture) -> None:
        picture, findings, self._scene = self._state, self._state.findings, self._state.scene
        findings.learn(picture.layout)
        earlier = before.layout if self._score and before.findings is findings else None
        self._score = [findings.score(picture.layout, earlier, measure) for measure in untangling.OBJECTIVES]
        self._controls.follow(picture)

    def _paint(self, marked: Sequence[SideNode] = (), **extras: Any) -> None:
        super()._paint(marked, **self._state.extras)
        is_listed = self._canvas.forest.get("trees") == self._canvas.scene["trees"]
        if is_listed and self._state.options.get("color") is not self._listed_color:
            self._on_forest()

    def _write(self, path: Path) -> None:
        picture = self._state
        if self._packed[0] is not picture.options:
            self._packed = picture.options, looks.pack_options(picture.options)
        entry = self._provenance | {"options": self._packed[1]} | looks.view_entry(picture)
        save_tanglegram(picture.layout, path, editor=entry)

    def _describe(self, path: Path) -> str:
        saved = load_tanglegram_and_editor(path)[0]
        return f"{counted(saved.crossings, 'crossing')}, {counted(len(saved.pinned), 'pin')}"

    def _read(self, path: Path, present: Picture | None = None) -> tuple[Picture, list[str]]:
        saved, entry = load_tanglegram_and_editor(path)
        model = present or self._start
        changes = changed_trees.differences(saved, model.layout)
        is_other = bool(changes)
        # The trees in hand may carry newer names and data, so they take the order where nothing else differs.
        layout = saved if is_other else changed_trees.carried(saved, model.layout)
        given = dict(self._given) if present is None else {}
        if is_other and is_finding(given.get("color")):
            del given["color"]
        # Trees that were rerooted or loaded in an editor of the same data are its own work.
        if entry.get("origin") == self._provenance["origin"] and present is None:
            changes = []
        picture = model.with_layout(layout)
        # What the cell gives may well not suit other trees.
        with withheld("damaged_look") if is_other else nullcontext():
            return looks.restored(path, layout, saved, entry, given, picture.findings) or picture, changes

    def _carried(self, saved: Picture, present: Picture) -> Picture:
        picture = present.with_layout(changed_trees.carried(saved.layout, present.layout))
        if picture.folded:
            return picture
        return picture.with_folds(changed_trees.carried_nodes(saved.folded, saved.layout, picture.layout))

    # What the browser asks for

    _on_focus, _on_reroot, _on_hint, _on_restyle = focus_on, reroot, hint, restyle

    def _on_rotate(self, side: str, node: int) -> None:
        if not self._tells_of_pin(side, node):
            self.rotate(side, node)

    def _on_move(self, side: str, node: int, by: int) -> None:
        tree = self.value.tree(side)
        if node != tree.root and not self._tells_of_pin(side, parent := int(tree.parents[node])):
            self.reorder(side, parent, shifted(tree, node, by))

    def _tells_of_pin(self, side: str, node: int) -> bool:
        if is_pinned := (side, node) in self.value.pinned:
            self._say(f"The {side} node {node} is pinned. Shift-click it, or press P, to release it.")
        return is_pinned

    def _on_pin(self, side: str, node: int) -> None:
        (self.unpin if (side, node) in self.value.pinned else self.pin)(side, node)

    def _on_fold(self, side: str, node: int) -> None:
        (self.expand if (side, node) in self._state.folded else self.collapse)(side, node)

    def _on_unfold(self, side: str, node: int) -> None:
        self._change(self._state.unfolded_below(side, node), f"Opened all {self._leaves(side, node)}.")

    def _on_reveal(self, side: str, leaves: list[int]) -> None:
        picture = self._state.showing(side, leaves)
        if picture != self._state:
            self._change(picture, "")
        self._select(side, [self.value.tree(side).labels[leaf] for leaf in leaves])

    def _on_forest(self) -> None:
        self._listed_color = self._state.options.get("color")
        entry = self._state.findings.forest_entry(self._listed_color)
        self._canvas.forest = entry | {"trees": self._canvas.scene["trees"]}
