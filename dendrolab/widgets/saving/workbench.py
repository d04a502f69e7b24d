"""What the editor and the builder share: a history, a selection, and a file that follows every change."""

import shutil
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import ipywidgets
import traitlets

from ...errors import InputError, Option, Part, check_choice, check_integer, warn
from ...io.atomic import replacing
from ...labels import look_up
from ...plot.content.scene import Scene
from ...tanglegram.pair import SideNode
from ...tree import Dendrogram
from ..scene.canvas import SceneCanvas
from ..shell.base import InteractiveView, row
from .keeping import FOLDER, FileControls, Keeper, Version, as_file, digest_of, not_newick

State = TypeVar("State")

_MOST_UNDOS = 1_000


class Workbench(InteractiveView, ipywidgets.ValueWidget, Generic[State]):
    """A widget whose whole state is one immutable object, so that any change can be undone and saved.

    A subclass supplies the methods that raise `NotImplementedError`, and a method ``_on_NAME`` for each
    action that the browser asks for. Those named in `_NODELESS` hold whichever trees are on screen.
    `_CARRY` is the button that brings saved work over to other data.
    """

    value: Any = traitlets.Any(help="What is on screen.")
    selection: Any = traitlets.Any((), help="The labels of the selected leaves.")

    _NODELESS: ClassVar[tuple[str, ...]] = ("undo", "redo", "save", "deselect")
    _USUAL_FILE: ClassVar[str]
    _CARRY: ClassVar[str]
    _scene: Scene

    def __init__(
        self, start: State, file: str | PathLike[str] | None, role: str, height: int, pixels: int | None
    ) -> None:
        height = height if pixels is None else check_integer(pixels, "pixels", 100)
        self._file = None if file is None else not_newick(as_file(file, "file"))
        self._start = self._state = start
        # Each state, and whether the change between it and its neighbour was a step.
        self._past: deque[tuple[State, bool]] = deque(maxlen=_MOST_UNDOS)
        self._future: list[tuple[State, bool]] = []
        self._side = "left"
        self._notice = ""
        self._score: list[dict[str, Any]] = []
        super().__init__()
        if pixels is not None:
            self.layout.max_height = "none"
        self._canvas = SceneCanvas(role=role, height=height)
        self._canvas.on_msg(self._receive)
        self._question, self._is_question_lasting = ipywidgets.VBox(), False
        self._keeper = Keeper(self._check_files)
        self._files = FileControls(self._file or Path(self._USUAL_FILE), self._describe)
        self._watch(self._files.box, lambda _: self._offer_versions())
        take_back = self._guarded(self._take_back)
        self._files.versions.observe(lambda change: change.new and take_back(change.new), "value")
        save = self._button("Save", self._on_save, "Save under this name (Ctrl+S)", "save")
        self._file_tools = (self._files.box, save, self._files.versions)
        self._undo = self._button("Undo", self.undo, "Take back the last change (Z)", "undo")
        self._redo = self._button("Redo", self.redo, "Make it again (Y)", "repeat")
        self._reset = self._button("Reset", self.reset, "Go back to what this cell's code gives")

    def undo(self) -> None:
        """Take back the last change, if there is one."""
        if not self._past:
            return self._say("There is nothing to undo.")
        state, is_step = self._past.pop()
        self._future.append((self._state, is_step))
        self._show(state, "Undone.", is_step=True)

    def redo(self) -> None:
        """Make the last undone change again, if there is one."""
        if not self._future:
            return self._say("There is nothing to redo.")
        state, is_step = self._future.pop()
        self._past.append((self._state, is_step))
        self._show(state, "Redone.", is_step=is_step)

    def reset(self) -> None:
        """Go back to what the widget was given, before any saved work. This too can be undone."""
        self._change(self._start, "Back at the start.", is_step=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the work on screen as a versioned JSON file, atomically.

        Parameters
        ----------
        path : str or path
            The file. A new widget resumes from it if it is given as `file`.
        """
        file = as_file(path, "path")
        kept = self._write_file(file, self._write, self._state)
        if file == self._file:
            self._ask("", {})
        self._say(f"Saved {file}.{kept}")

    @property
    def is_saved(self) -> bool:
        """Whether what is on screen is in a file, or is just what the widget was given."""
        return self._place() is not None or self._state == self._start

    def close(self) -> None:
        """Release this widget and all its controls."""
        if self.comm:
            self._keeper.close()
        super().close()

    # What a subclass supplies

    def _value_of(self, state: State) -> Any:
        return state

    def _state_for(self, value: Any) -> State:
        return value

    def _trees(self) -> Mapping[str, Dendrogram]:
        """The trees, by side, whose leaves can be selected."""
        raise NotImplementedError

    def _follow(self, before: State) -> None:
        """Bring the scene, the score and the controls up to date with a new state."""
        raise NotImplementedError

    def _write(self, path: Path) -> None:
        raise NotImplementedError

    def _read(self, path: Path, present: State | None = None) -> tuple[State, list[str]]:
        """The state in a file, and how the `present` data, or else the start's, differs from that in it."""
        raise NotImplementedError

    def _describe(self, path: Path) -> str:
        """A few words that tell a saved state from others."""
        raise NotImplementedError

    def _carried(self, saved: State, present: State) -> State:
        """The `present` data, with as much of the saved work as suits it."""
        raise NotImplementedError

    # Changes

    def _open(self, advise: Callable[[State], str], *, is_blank: bool = False) -> None:
        """Show the saved state if it is of the same data. A blank start makes no file until it is changed."""
        file, state, resumed, changes = self._file, self._start, "", list[str]()
        if file and digest_of(file):
            try:
                saved, changes = self._read(file)
            except InputError as error:
                remedy: Part = [" To start afresh, give another name as ", Option("file"), "."]
                raise InputError(error.parts, remedy) from None
            self._keeper.note(file, saved)
            if not changes:
                state, resumed = saved, f"Resumed from {file.name}. "
        elif file and not (is_blank and file.parent.is_dir()):
            self._keeper.write(file, self._write, state)
        if versions := self._offer_versions():
            resumed += f"Other work is under Earlier versions, such as {versions[0].path.name}. "
        self._show(state, resumed + advise(state), saves=False)
        if file and changes:
            problem = f"{file.name} was saved from another version: since then, {'; '.join(changes)}."
            answers = {
                self._CARRY: lambda: self._carry(saved, self._start),
                "Open the saved version": lambda: self._change(saved, "This is the saved version."),
                "Start afresh": lambda: self._show(self._state, advise(self._start)),
            }
            self._ask(f"{problem} The new one is shown. Whatever you choose, the old is kept.", answers)
            self._is_question_lasting = True
            offer = f"The widget shows the new one, and offers to {self._CARRY.lower()}."
            warn(problem, code="saved_from_other_trees", remedy=offer)

    def _carry(self, saved: State, present: State) -> None:
        self._change(self._carried(saved, present), "Carried over what still applies.", is_step=False)

    def _change(self, state: State, notice: str, *, is_step: bool = True, saves: bool = True) -> None:
        """A change that is no step, such as a reset, leaves the work so far behind, so that is kept."""
        if state != self._state:
            self._past.append((self._state, is_step))
            self._future.clear()
        self._show(state, notice, is_step=is_step, saves=saves)

    def _show(self, state: State, notice: str, *, is_step: bool = False, saves: bool = True) -> None:
        before, self._state = self._state, state
        self._follow(before)
        self._say(notice)
        self._undo.disabled, self._redo.disabled = not self._past, not self._future
        if self._question.children and not self._is_question_lasting:
            self._ask("", {})
        if saves and self._file:
            self._autosave(self._file, before if is_step else None)
        self._show_saving()
        # Last, so that the user's observers can neither delay the picture nor, by failing, lose the work.
        self.value = self._value_of(state)
        labels = self._trees()[self._side].leaf_ids
        if not all(label in labels for label in self.selection):
            self.selection = [label for label in self.selection if label in labels]

    def _say(self, notice: str, marked: Sequence[SideNode] = ()) -> None:
        self._notice = notice
        self._paint(marked)

    @traitlets.observe("value")
    def _follow_assignment(self, change: Any) -> None:
        if change.new is not self._value_of(self._state):
            self._change(self._state_for(change.new), "", is_step=False)

    # The files

    def _write_file(self, file: Path, save: Callable[[Path], object], *states: State | None) -> str:
        """Write as `Keeper.write` does. Returns a sentence for the notice, on where the old content went."""
        if version := self._keeper.write(file, save, *states):
            self._offer_versions()
        self._show_saving()
        return f" What {file.name} held is under Earlier versions, as {version.name}." if version else ""

    def _autosave(self, file: Path, follows: State | None) -> None:
        try:
            is_changed, last = self._keeper.is_changed(file), self._keeper.known.get(file)
            if last and last.state is self._state and self._keeper.place_of(file) == file:
                return
            kept = self._write_file(file, self._write, self._state, follows)
        except InputError as error:
            self._show_error(f"This change is not saved. {error}")
            return warn("This change is not saved. ", error.parts, code="not_saved")
        if kept and is_changed:
            problem = f"Something else, perhaps another widget, has changed {file.name}."
            self._say(f"{self._notice} {problem}{kept}".strip())
            warn(problem, kept, code="file_changed", remedy="Give each widget a file of its own.")
        elif kept:
            self._say((self._notice + kept).strip())

    def _press(self, suffix: str, write: Callable[[Path], object]) -> None:
        """What a button does. It asks before it replaces a file that is none of this widget's."""
        file = self._files.path(suffix)
        if file == self._file or not self._keeper.is_changed(file):
            write(file)
        else:
            answers = {"Cancel": lambda: None, "Replace it": lambda: write(file)}
            self._ask(f"{file.name} exists. If you replace it, a copy is kept in {FOLDER}.", answers)

    def _load(self, file: Path) -> str:
        """Show a saved state. One of other data is not saved until the user agrees: returns what differs."""
        present, (saved, changes) = self._state, self._read(file, self._state)
        self._keeper.note(file, saved)
        self._change(saved, f"Loaded {file.name}.", is_step=False, saves=not changes)
        if not changes:
            return ""
        problem = f"{file.name} holds other trees, which are now shown. Since then, {'; '.join(changes)}."
        answers = {
            self._CARRY: lambda: self._carry(saved, present),
            "Keep the saved trees": lambda: self._show(saved, ""),
            "Cancel": lambda: self._show(self._past.pop()[0], "Nothing was loaded.", saves=False),
        }
        if saved != present:
            self._ask(problem, answers)
        return problem

    def _take_back(self, version: Version) -> None:
        """Show a version of this widget's work, or offer to put that of another file back in its place."""

        def copy(file: Path) -> None:
            with replacing(file) as scratch:
                shutil.copyfile(version.path, scratch)

        def put_back() -> None:
            kept = self._write_file(version.file, copy)
            del self._keeper.known[version.file]
            self._say(f"Put {version.file.name} back.{kept}")

        if version in self._offer_versions():
            with suppress(InputError):  # it may have been any other file
                self._load(version.path)
                return
        answers = {"Cancel": lambda: None, "Put it back": put_back}
        self._ask(f"{version.path.name} is what {version.file.name} held earlier.", answers)

    def _offer_versions(self) -> list[Version]:
        written = {file: known.state for file, known in self._keeper.known.items() if known.is_own}
        own = {self._file, *(file for file, state in written.items() if state is not None)}
        with suppress(InputError):
            own.add(self._files.path(".json"))
        return self._files.offer(list(filter(None, own)), written)

    def _check_files(self) -> None:
        self._offer_versions()
        self._show_saving()

    def _place(self) -> Path | None:
        """The file that holds what is on screen. It is looked at, since anything may have changed it."""
        for file, known in reversed(self._keeper.known.items()):
            if known.state == self._state and (place := self._keeper.place_of(file)):
                return place
        return None

    def _show_saving(self) -> None:
        place, is_start = self._place(), self._state == self._start
        if place:
            text = f"Saved in {place.name}"
        elif self._file:
            text = "Nothing to save yet" if is_start else "Not saved"
        else:
            text = "Give file= to save every change" if is_start else "Unsaved: press Save, or give file="
        facts = {"path": str(place or ""), "is_safe": bool(place) or is_start, "writes": self._keeper.writes}
        self._canvas.saving = {"text": text, **facts}

    def _ask(self, question: str, answers: Mapping[str, Callable[[], object]]) -> None:
        """Put a question above the picture, in place of any other. It goes once it is answered."""

        def answer(action: Callable[[], object]) -> None:
            asked = self._question.children
            action()
            if self._question.children is asked:
                self._ask("", {})

        buttons = [self._button(text, partial(answer, action), text) for text, action in answers.items()]
        words = ipywidgets.HTML(
            f'<span role="alert" class="tex2jax_ignore mathjax_ignore">{escape(question)}</span>'
        )
        self._is_question_lasting = False
        self._question.children = [row(words, *buttons).add_class("dl-question")] if question else []

    # The selection

    @traitlets.validate("selection")
    def _check_selection(self, proposal: Any) -> tuple[str, ...]:
        given = () if proposal.value is None else proposal.value
        if isinstance(given, str) or not hasattr(given, "__iter__"):
            raise InputError(f"selection must be a list of labels, not {given!r}.")
        labels, trees = tuple(dict.fromkeys(map(str, given))), self._trees()
        for side in (self._side, *trees):
            if all(label in trees[side].leaf_ids for label in labels):
                self._side = side
                return labels
        look_up(labels, trees[self._side].leaf_ids, "selection", f"the {self._side} tree")
        return labels

    @traitlets.observe("selection")
    def _follow_selection(self, _: Any) -> None:
        self._paint()

    def _select(self, side: str, labels: Sequence[str]) -> None:
        self._side = side
        self.selection = labels
        self._paint()

    def _paint(self, marked: Sequence[SideNode] = (), **extras: Any) -> None:
        ids = self._trees()[self._side].leaf_ids
        selected = self._side, [ids[label] for label in self.selection if label in ids]
        self._canvas.show(self._scene, marked, selected, score=self._score, notice=self._notice, **extras)

    # Requests from the browser

    def _receive(self, _canvas: object, message: dict[str, Any], _buffers: object) -> None:
        if message["action"] == "check":  # no request of the user's, so nothing waits for it
            return self._check_files()
        self._guarded(self._obey)(message)
        self._canvas.send("done")

    def _obey(self, message: dict[str, Any]) -> None:
        details = dict(message)
        actions = [name.removeprefix("_on_") for name in dir(type(self)) if name.startswith("_on_")]
        action = check_choice(details.pop("action"), actions, "action")
        meant = details.pop("trees", self._canvas.scene["trees"])
        if meant != self._canvas.scene["trees"] and action not in self._NODELESS:
            return self._say("The tree changed before that arrived, so nothing was done. Try it again.")
        getattr(self, f"_on_{action}")(**details)

    _on_undo, _on_redo = undo, redo

    def _on_save(self) -> None:
        self._press(".json", self.save)

    def _on_select(self, side: str, node: int) -> None:
        self._select(side, self._trees()[side].leaves_under(node))

    def _on_deselect(self) -> None:
        self.selection = ()


def shifted(tree: Dendrogram, node: int, by: int) -> list[int]:
    """A node and its siblings, with the node moved so many places, or as far as it goes."""
    children = list(tree.children(int(tree.parents[node])))
    place = max(0, children.index(node) + by)
    children.remove(node)
    children.insert(place, node)
    return children
