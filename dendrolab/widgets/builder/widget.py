"""`TreeBuilder`: an expert's own tree, made by hand beside the data's."""

from collections.abc import Iterable, Mapping, Set
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets
import numpy as np
import pandas as pd
import traitlets

from ... import plot
from ...consensus import METHODS, combine
from ...errors import InputError, counted, listed, warn
from ...io.atomic import write_text
from ...io.saved import load_tree_and_editor, save_tree
from ...plot.content.scene_from_options import tanglegram_scene, tree_scene
from ...tanglegram import Tanglegram
from ...tree import Dendrogram, TreeLike, as_tree, is_one_tree
from ...tree.alarms import quietly
from ...untangling import untangle
from ..saving import changed_trees
from ..saving.keeping import not_newick
from ..saving.workbench import Workbench, shifted
from ..scene.canvas import SceneCanvas, fitting_height
from ..scene.minima import Findings
from ..shell.base import menu, row, spread, text_box
from . import grouping
from .grouping import Members

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ADVICE = "Click labels to select them, then press Group. Drag a label onto another, or a group sideways."
_SECONDS_PER_CHANGE = 0.5
_SECONDS_TO_TIDY = 3


class TreeBuilder(Workbench[Dendrogram]):
    """Make a tree by hand: group leaves, move them, name the groups and set their levels.

    A move that cannot be made raises an `InputError` that says why, and changes nothing. Where a method
    takes `members`, they are labels or the names of groups: one, or a list.

    Parameters
    ----------
    start : list of labels, Dendrogram or linkage matrix
        Bare labels hang from one root at level 1, so that levels run from 0 to 1.
    against : Dendrogram or linkage matrix, optional
        The data's tree. The tanglegram against it, and the consensus of the two, follow every change.
    file : str or path, optional
        Every change is saved here at once. A new builder resumes from it, and `read_tree` opens it.
    name : str, optional
        The name of the tree.
    pixels : int, optional
        The height of the picture. By default the whole builder fits a laptop's window.

    Attributes
    ----------
    value : Dendrogram
        The tree so far. It can be observed and assigned.
    selection : tuple of str
        The labels of the selected leaves. It can be observed and assigned.
    tanglegram : Tanglegram or None
        The tree so far, and `against` rotated to face it.
    consensus : Dendrogram or None
        Their consensus on the leaves they share, by the method that the menu shows.

    Examples
    --------
    >>> builder = dl.widgets.TreeBuilder(["sand", "silt", "marl", "chalk"])
    >>> builder.group(["sand", "silt"], level=0.25, name="clastic")
    >>> builder.group(["clastic", "marl"], level=0.5)
    >>> builder.value.cut(2).to_dict()
    {'sand': 1, 'silt': 1, 'marl': 1, 'chalk': 2}
    """

    # Leaves keep their numbers through every change.
    _NODELESS = (*Workbench._NODELESS, "group", "toggle", "extend", "reveal", "forest")
    _USUAL_FILE, _CARRY = "expert.json", "Carry the groups over"

    def __init__(
        self,
        start: Iterable[object] | TreeLike,
        *,
        against: TreeLike | None = None,
        file: str | PathLike[str] | None = None,
        name: str | None = None,
        pixels: int | None = None,
    ) -> None:
        self._against = None if against is None else as_tree(against, "against")
        tree = self._checked(_first_tree(start))
        tree = tree.replace(name=name or tree.name or "by hand")
        self._given_name = name
        self._origin = changed_trees.fingerprint([tree])
        self.tanglegram: Tanglegram | None = None
        self.consensus: Dendrogram | None = None
        self._anchor = 0
        advice = self._warn_of_unshared(tree) or _ADVICE
        super().__init__(tree, file, "builder", fitting_height(Tanglegram(tree, tree), 21, 560), pixels)
        self._arrange(self._question, self._tools(), self._pictures(), self._file_row())
        self._open(lambda _: advice, is_blank=len(tree.interior) == 1)

    def group(self, members: Members, level: float | None = None, name: str | None = None) -> None:
        """Join leaves and whole groups into a new group.

        Parameters
        ----------
        members : list of str
            They must hang side by side: a group is never split to make another.
        level : float, optional
            How unlike the members are. It must lie above their own levels and below that of the group
            around them, and is halfway between by default.
        name : str, optional
            A name for the group.
        """
        leaves = grouping.leaves_of(self.value, members)
        tree = grouping.group(self.value, leaves, level, name)
        node = tree.common_ancestor(leaves)
        notice = f"Grouped {counted(len(leaves), 'leaf', 'leaves')} at level {tree.heights[node]:g}."
        self._change(tree, notice)

    def ungroup(self, members: Members) -> None:
        """Dissolve a group. Its members go to the group around it.

        Parameters
        ----------
        members : str or list of str
            The labels or names that make up the group, exactly.
        """
        self._change(grouping.ungroup(self.value, self._node(members)), "Ungrouped.")

    def move(self, members: Members, onto: Members) -> None:
        """Move one leaf or group.

        Parameters
        ----------
        members : str or list of str
            The leaf or group to move. A group that it leaves with a single member is dissolved.
        onto : str or list of str
            A group, which it joins. With a leaf, or a group at its own level, it makes a new group.
        """
        before = self.value
        tree = grouping.move(before, self._node(members), self._node(onto))
        gone = set(before.node_labels.values()) - set(tree.node_labels.values())
        notice = f"Moved. The group {listed(gone)} had one member left, and is gone." if gone else "Moved."
        self._change(tree, notice)

    def set_level(self, members: Members, level: float) -> None:
        """Put a group at another level.

        Parameters
        ----------
        members : str or list of str
            The labels or names that make up the group, exactly.
        level : float
            Above the levels of its members, and below that of the group around it.
        """
        tree = grouping.set_level(self.value, self._node(members), level)
        self._change(tree, f"Set the level to {level:g}.")

    def name_group(self, members: Members, name: str) -> None:
        """Name a group.

        Parameters
        ----------
        members : str or list of str
            The labels or names that make up the group, exactly.
        name : str
            No leaf or other group may have it. An empty one removes the name.
        """
        self._change(grouping.rename(self.value, self._node(members), name), "Named.")

    def figure(self, **options: Any) -> "Figure":
        """Draw the tanglegram, or the tree alone if there is none.

        Parameters
        ----------
        **options
            Those of `plot.tanglegram`, or of `plot.dendrogram`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        if self.tanglegram is None:
            options.setdefault("orientation", "left")
            return plot.dendrogram(self.value, **options)
        return plot.tanglegram(self.tanglegram, **options)

    def __repr__(self) -> str:
        leaves, groups = self._state.n_leaves, len(self._state.interior) - 1
        return f"<TreeBuilder: {counted(leaves, 'leaf', 'leaves')}, {counted(groups, 'group')}>"

    @traitlets.validate("value")
    def _check_value(self, proposal: Any) -> Dendrogram:
        return self._checked(as_tree(proposal.value, "value"))

    def _checked(self, tree: Dendrogram) -> Dendrogram:
        if self._against and not self._shared(tree):
            raise InputError(
                f"against shares no label with the tree to build: it has {listed(self._against.labels, 3)}, "
                f"not {listed(tree.labels, 3)}. Rename the leaves of one, or start from against.labels."
            )
        return _by_hand(tree)

    def _node(self, members: Members) -> int:
        return grouping.node_of(self.value, members)

    def _shared(self, tree: Dendrogram) -> list[str]:
        return [label for label in tree.labels if self._against and label in self._against.leaf_ids]

    def _warn_of_unshared(self, tree: Dendrogram) -> str:
        if self._against is None:
            return ""
        shared = set(self._shared(tree))
        alone = [label for label in (*tree.labels, *self._against.labels) if label not in shared]
        if not alone:
            return ""
        problem = f"The links and the consensus leave out the leaves of one tree only: {listed(alone, 4)}."
        warn(problem, code="leaves_in_one_tree")
        return problem

    # The controls

    def _tools(self) -> ipywidgets.Widget:
        self._level = text_box("Level", 115, placeholder="halfway")
        self._name = text_box("Name", 150, placeholder="none")
        group = self._button(
            "Group", self._on_group, "Group the selection, or give its group this level and name (G)"
        )
        group.button_style = "primary"
        ungroup = self._button("Ungroup", lambda: self.ungroup(self.selection), "Dissolve the selected group")
        tidy = self._button("Untangle", self._tidy, "Rotate your tree too, for the fewest crossings")
        tools = [row(self._undo, self._redo, self._reset), row(self._level, self._name, group, ungroup)]
        return spread(*tools) if self._against is None else spread(*tools, tidy)

    def _pictures(self) -> ipywidgets.Widget:
        self._consensus_canvas = SceneCanvas(height=self._canvas.height)
        self._consensus_words = ipywidgets.HTML().add_class("tex2jax_ignore").add_class("mathjax_ignore")
        beside = {"flex": "1 1 0", "margin": "2px 0 2px 6px", "overflow": "hidden"}
        panel = ipywidgets.VBox([self._consensus_words, self._consensus_canvas], layout=beside)
        panel.layout.display = "none" if self._against is None else None
        self._canvas.layout.flex = "3 1 0"
        return ipywidgets.HBox([self._canvas, panel.add_class("dl-panel")]).add_class("dl-beside")

    def _file_row(self) -> ipywidgets.Widget:
        def export(file: Path) -> None:
            kept = self._write_file(file, lambda path: write_text(path, f"{self.value.to_newick()}\n"))
            self._say(f"Exported {file}.{kept}")

        newick = self._button("Newick", lambda: self._press(".nwk", export), "Export as Newick")
        self._method = menu("Consensus", METHODS)
        self._watch(self._method, lambda _: self._show_consensus())
        files = row(*self._file_tools, newick)
        return files if self._against is None else spread(files, self._method)

    def _tidy(self) -> None:
        with quietly():
            best = untangle(self.tanglegram, time_limit=_SECONDS_TO_TIDY, progress=False)
        self.tanglegram = best
        self._change(best.left, "Rotated both trees. Groups and levels are as they were.")

    def _show_consensus(self) -> None:
        assert self._against is not None
        shared, method = self._shared(self._state), self._method.value
        self._consensus_canvas.layout.display = None
        try:
            with quietly():
                trees = [self._state.prune(shared), self._against.prune(shared)]
                self.consensus = combine(trees, method, progress=False)
        except InputError as error:
            # The user's own tree is sound all the same, and must go on being shown and saved.
            self.consensus, self._consensus_canvas.layout.display = None, "none"
            self._consensus_words.value = f"<b>No consensus.</b> {escape(str(error))}"
            return
        self.consensus = changed_trees.in_order_of(self._state, self.consensus)
        self._consensus_canvas.show(tree_scene(self.consensus.replace(name=None), height_label=""))
        groups = counted(len(self.consensus.interior) - 1, "group")
        words = f'<b>Consensus</b> <span class="dl-quiet">{escape(method)}, {groups}</span>'
        self._consensus_words.value = words

    # What the workbench asks for

    def _trees(self) -> Mapping[str, Dendrogram]:
        return {"left": self._state}

    def _follow(self, before: Dendrogram) -> None:
        tree = self._state
        if self._against is None:
            self._scene = tree_scene(tree, heights="true", height_label="level")
            return
        facing = self._against if self.tanglegram is None else self.tanglegram.right
        with quietly():
            pair = untangle(
                tree, facing, links="shared", fixed="left", time_limit=_SECONDS_PER_CHANGE, progress=False
            )
        self.tanglegram = pair
        self._scene = tanglegram_scene(pair, heights="true", height_label="level", shared_scale=False)
        note = "fewest with your order" if pair.is_optimal else "with your order"
        self._score = [{"name": "crossings", "value": f"{pair.crossings:,}", "change": "", "note": note}]
        self._show_consensus()

    def _write(self, path: Path) -> None:
        save_tree(self._state, not_newick(path), editor={"origin": self._origin})

    def _describe(self, path: Path) -> str:
        tree = load_tree_and_editor(path)[0]
        names = listed(tree.node_labels.values(), 2)
        return counted(len(tree.interior) - 1, "group") + (names and f" ({names})")

    def _read(self, path: Path, present: Dendrogram | None = None) -> tuple[Dendrogram, list[str]]:
        saved, entry = load_tree_and_editor(path)
        saved = _by_hand(saved).replace(name=self._given_name or saved.name)
        if present is not None:
            return self._checked(saved), changed_trees.leaf_differences(saved, present, "the tree")
        if entry.get("origin") == self._origin:
            return saved, []
        # Bare labels say nothing of groups, so any tree of them may be their sequel.
        is_bare = len(self._start.interior) == 1
        compare = changed_trees.leaf_differences if is_bare else changed_trees.tree_differences
        return saved, compare(saved, self._start, "the tree")

    def _carried(self, saved: Dendrogram, present: Dendrogram) -> Dendrogram:
        return grouping.with_leaves(saved, present.labels)

    # What the browser asks for

    def _on_toggle(self, leaves: list[int]) -> None:
        labels = [self.value.labels[leaf] for leaf in leaves]
        self._anchor = leaves[0] if leaves else self._anchor
        if set(labels) <= set(self.selection):
            self.selection = [label for label in self.selection if label not in set(labels)]
        else:
            self.selection = [*self.selection, *labels]

    def _on_extend(self, leaves: list[int]) -> None:
        places = self.value.positions[[*leaves, self._anchor] if self.selection else leaves]
        if len(places):
            self.selection = [*self.selection, *self.value.leaves[places.min() : places.max() + 1]]

    def _on_reveal(self, side: str, leaves: list[int]) -> None:
        tree = self.tanglegram.tree(side) if self.tanglegram else self.value
        self.selection = [tree.labels[leaf] for leaf in leaves if tree.labels[leaf] in self.value.leaf_ids]

    def _on_forest(self) -> None:
        assert self.tanglegram is not None
        findings = Findings(self.tanglegram, None)
        self._canvas.forest = findings.forest_entry() | {"trees": self._canvas.scene["trees"]}

    def _on_group(self) -> None:
        level = self._level.value.strip()
        self.group(self.selection, _as_level(level) if level else None, self._name.value.strip() or None)
        self._level.value = self._name.value = ""
        self.selection = ()

    def _on_gather(self, side: str, node: int) -> None:
        self._change(grouping.gather(self.value, self.selection, node), "Moved.")
        self.selection = ()

    def _on_join(self, node: int, onto: int) -> None:
        self.move(self.value.leaves_under(node), self.value.leaves_under(onto))

    def _on_level(self, node: int, answer: str) -> None:
        self.set_level(self.value.leaves_under(node), _as_level(answer))

    def _on_name(self, node: int, answer: str) -> None:
        self.name_group(self.value.leaves_under(node), answer)

    def _on_ungroup(self, side: str, node: int) -> None:
        self.ungroup(self.value.leaves_under(node))

    def _on_rotate(self, side: str, node: int) -> None:
        self._change(self.value.rotate(node), "Rotated.")

    def _on_move(self, side: str, node: int, by: int) -> None:
        tree = self.value
        if side == "left" and node != tree.root:
            self._change(tree.reorder(int(tree.parents[node]), shifted(tree, node, by)), "Reordered.")


def _first_tree(start: Any) -> Dendrogram:
    if start is None or isinstance(start, PathLike) or np.isscalar(start):
        raise InputError(
            f"Start from a list of labels or a tree, not {start!r}. For a file, use read_tree(path)."
        )
    if isinstance(start, pd.DataFrame) and not pd.api.types.is_integer_dtype(start.index):
        raise InputError("start is a table. Start from its labels, table.index, or from cluster(table).")
    if is_one_tree(start):
        return as_tree(start, "start").without_single_children()
    items = sorted(start, key=str) if isinstance(start, Set) else list(start)
    if items and all(isinstance(item, list | tuple | np.ndarray) for item in items):
        return as_tree(items, "start")
    for place, item in enumerate(items, 1):
        if not pd.api.types.is_scalar(item) or pd.isna(item) or not str(item).strip():
            raise InputError(f"Label {place} of start is {item!r}. Give each leaf a name, or leave it out.")
    return grouping.ungrouped(items)


def _by_hand(tree: Dendrogram) -> Dendrogram:
    """Figures write the names of the groups in a tree that has this recipe."""
    if tree.recipe.get("by") == "builder":
        return tree
    kept = {key: each for key, each in tree.recipe.items() if key == "text_index"}
    return tree.replace(recipe={"by": "builder", **kept})


def _as_level(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"A level must be a number such as 0.25, not {text!r}.") from None
