"""A tanglegram as one HTML page that needs no kernel and no network. It runs the widgets' own scripts."""

import base64
import hashlib
import json
import re
import zlib
from html import escape
from os import PathLike
from pathlib import Path
from string import Template
from typing import Any

from ...io.atomic import write_text
from ...io.saved import tanglegram_document
from ...tanglegram import SIDES, Tanglegram
from ..editor import looks
from ..editor.picture import Picture
from ..scene.minima import Findings, known_minimum
from ..shell.browser import scene_facts, scene_order, script, static_text, stylesheet

_ADVICE = "Click a node to rotate it, or right-click for its menu. Ctrl and the wheel zoom."
_COMMENT_OR_INDENT = re.compile(r"^ *(/\*.*?\*/\n|//[^\n]*\n)|^ +", re.MULTILINE | re.DOTALL)


def write_page(layout: Tanglegram, path: str | PathLike[str], **options: Any) -> None:
    """Write a layout in the look that the options of `plot.tanglegram` give it."""
    picture = Picture.of(layout, options, Findings(layout, None))
    score = [known_minimum(layout, name) for name in ("crossings", "entanglement")]
    write_picture(picture, Path(path), score, {})


def write_picture(picture: Picture, path: Path, score: list[Any], provenance: dict[str, Any]) -> None:
    """Write a picture. The page counts for itself, and takes from `score` only the words on the minimum."""
    scene, layout = picture.scene, picture.layout
    entry = {**provenance, "options": looks.pack_options(picture.options), **looks.view_entry(picture)}
    document = tanglegram_document(layout, entry)
    del document["findings"]  # They would not hold after a rotation.
    numbers = {"number": 1, "trees": 1}
    minima = [{key: measure[key] for key in ("name", "minimum", "rests_on")} for measure in score]
    forest = picture.extras["colors_forest"] and picture.findings.forest_entry(picture.options["color"])
    content = {
        "scene": scene_facts(scene) | picture.extras | numbers,
        "order": scene_order(scene) | {"scene": 1, "score": minima, "notice": _ADVICE},
        "forest": forest and forest | numbers,
        "height": 300,
        "layout": document,
        "file_name": path.with_suffix(".json").name,
    }
    code = _COMMENT_OR_INDENT.sub("", script("page/page.js"))
    notes = [*layout.notes, *scene.remarks]
    if isinstance(picture.options.get("caption"), str):
        notes.insert(0, picture.options["caption"])
    page = Template(static_text("page/page.html")).substitute(
        title=_as_text(
            scene.title or " and ".join(filter(None, (own.name for own in scene.trees))) or "Tanglegram"
        ),
        notes=_as_text(" ".join(notes)),
        style=_COMMENT_OR_INDENT.sub("", stylesheet("scene/tanglegram.css")),
        content=_embedded(content),
        script=code,
        digest=base64.b64encode(hashlib.sha256(code.encode()).digest()).decode(),
    )
    write_text(path, page)


def _embedded(content: dict[str, Any]) -> str:
    """The content as JSON. It is compressed, but for the labels, by which a file search can find the page."""
    labels = {side: content["scene"][side].pop("labels") for side in SIDES}
    rest = zlib.compress(json.dumps(content, default=_plain, separators=(",", ":")).encode())
    # Without "<", no label can end the element that holds it.
    return json.dumps({"labels": labels, "rest": rest}, default=_plain).replace("<", "\\u003c")


def _plain(value: Any) -> Any:
    return {"base64": base64.b64encode(value).decode()} if isinstance(value, bytes) else value.item()


def _as_text(text: str) -> str:
    return escape(text).encode("utf-8", "replace").decode()
