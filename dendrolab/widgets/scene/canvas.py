"""A scene as SVG in the browser. It draws what it is given, and passes gestures on as messages."""

from collections.abc import Iterable, Sequence
from typing import Any

import anywidget
import traitlets

from ...plot.content.scene import Scene
from ...tanglegram import Tanglegram
from ...tanglegram.pair import SideNode
from ..saving.changed_trees import is_rotated
from ..shell.browser import scene_facts, scene_order, script, stylesheet


class SceneCanvas(anywidget.AnyWidget):
    """`scene` holds what no rotation changes and is sent once; `order` is sent with every layout.

    `role` is ``"viewer"``, ``"editor"`` or ``"builder"``. `height` is the picture's, where there is room.
    The browser keeps `in_view` up to date: for each side the stretch on screen, or nothing for the whole.
    """

    _esm = script("scene/tanglegram.js")
    _css = stylesheet("scene/tanglegram.css")

    scene = traitlets.Dict().tag(sync=True)
    order = traitlets.Dict().tag(sync=True)
    saving = traitlets.Dict().tag(sync=True)
    forest = traitlets.Dict().tag(sync=True)
    in_view: Any = traitlets.List().tag(sync=True)
    role = traitlets.Unicode("viewer").tag(sync=True)
    height = traitlets.Int(400).tag(sync=True)

    _shown: Scene | None = None

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.add_class("dl-canvas")

    def show(
        self,
        scene: Scene,
        marked: Sequence[SideNode] = (),
        selected: tuple[str, Iterable[int]] = ("left", ()),
        *,
        score: Sequence[dict[str, Any]] = (),
        notice: str = "",
        **extras: Any,
    ) -> None:
        """Move to a scene, with rings around the `marked` nodes. `extras` travel with a new scene's facts."""
        before, self._shown = self._shown, scene
        with self.hold_sync():
            if before is None or not _has_facts_of(scene, before):
                # Requests name nodes by number, and say which trees they mean by the number of `trees`.
                numbers = {"number": self.scene.get("number", 0) + 1, "trees": self.scene.get("trees", 0)}
                both = zip(scene.trees, before.trees if before else (), strict=False)
                if before is None or not all(is_rotated(a.tree, b.tree) for a, b in both):
                    numbers["trees"] += 1
                self.scene = scene_facts(scene) | extras | numbers
            words = {"scene": self.scene["number"], "score": list(score), "notice": notice}
            self.order = scene_order(scene, marked, selected) | words

    def _repr_keys(self) -> list[str]:
        return []


def _has_facts_of(scene: Scene, other: Scene) -> bool:
    """Rotating and folding pass a scene's arrays on as they are. Staging and focusing make new ones."""
    return len(scene.trees) == len(other.trees) and all(
        a.codes is b.codes and a.in_focus is b.in_focus for a, b in zip(scene.trees, other.trees, strict=True)
    )


def fitting_height(layout: Tanglegram, row: int, most: int) -> int:
    """The pixels that give each leaf a `row`, within reason."""
    return min(max(48 + row * max(layout.left.n_leaves, layout.right.n_leaves), 220), most)
