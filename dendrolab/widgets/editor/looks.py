"""A picture's look as JSON, for the ``"editor"`` entry of a saved layout, and back."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ...conflict import AgreementForest
from ...errors import warn
from ...io.saved import load_tanglegram_and_editor
from ...plot.style import Style, stated
from ...tanglegram import Tanglegram
from ..saving.changed_trees import carried_nodes, is_rotation
from ..scene.minima import Findings
from .picture import VIEW_OPTIONS, Picture, amended


def saved_look(path: str | PathLike[str]) -> dict[str, Any]:
    """The look that a layout had in the editor: its colours, cut, wedges, focus and so on.

    Parameters
    ----------
    path : str or path
        A file from the editor, from a page or from `Tanglegram.save`, which saves no look.

    Returns
    -------
    dict
        Options for `plot.tanglegram` or `TanglegramEditor`, to go with ``Tanglegram.load(path)``.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dl.widgets.TanglegramEditor(*dl.datasets.lithofacies().values(), k=4).save(f"{folder}/mine.json")
    ...     dl.widgets.saved_look(f"{folder}/mine.json")
    {'k': 4, 'folded': [], 'focus': None}
    """
    layout, entry = load_tanglegram_and_editor(path)
    picture = restored(path, layout, layout, entry, {}, Findings(layout, None))
    if picture is None:
        return {}
    look = {**picture.options, "folded": sorted(picture.folded), "focus": picture.focus}
    return look | {"color": picture.findings.forest} if picture.extras["colors_forest"] else look


def pack_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that JSON can hold. The others, such as a test's result, must be given again."""
    packed = {}
    for name, value in options.items():
        try:
            packed[name] = _packed(value)
        except TypeError:
            continue
    return packed


def _packed(value: Any) -> Any:
    if isinstance(value, AgreementForest):
        return "forest"
    if isinstance(value, Style):
        return {"stated": {name: _packed(each) for name, each in stated(value).items()}}
    if isinstance(value, pd.DataFrame):
        return {"table": [_packed(column) for _, column in value.items()]}
    if isinstance(value, pd.Series):
        is_ordered = isinstance(value.dtype, pd.CategoricalDtype)
        return {
            "series": [list(map(_packed_key, value.index)), _packed(list(value))],
            "name": _packed(value.name),
            "categories": _packed(list(value.cat.categories)) if is_ordered else None,
        }
    if isinstance(value, Mapping):
        return {"pairs": [[_packed_key(key), _packed(each)] for key, each in value.items()]}
    if isinstance(value, list | tuple | np.ndarray):
        return [_packed(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or value is pd.NA or (isinstance(value, float) and not np.isfinite(value)):
        return None
    if isinstance(value, str | int | float):
        return value
    raise TypeError(type(value).__name__)


def _packed_key(key: Any) -> Any:
    """A date, say, is matched to a label as text."""
    return _packed(key) if isinstance(key, tuple | Real) else str(key)


def _unpacked(value: Any) -> Any:
    if isinstance(value, list):
        return [_unpacked(each) for each in value]
    if not isinstance(value, dict):
        return value
    if "stated" in value:
        return Style(**value["stated"])
    if "style" in value:  # the first release wrote every field, given or not
        return Style(**{name: each for name, each in value["style"].items() if each != getattr(Style, name)})
    if "table" in value:
        return pd.concat(_unpacked(value["table"]), axis=1)
    if "series" in value:
        labels, values = value["series"]
        dtype = value["categories"] and pd.CategoricalDtype(value["categories"])
        return pd.Series(values, pd.Index(map(_as_key, labels)), dtype, value["name"])
    return {_as_key(key): _unpacked(each) for key, each in value["pairs"]}


def _as_key(value: Any) -> Any:
    """A link is a pair of labels, which JSON turns into a list."""
    return tuple(value) if isinstance(value, list) else value


def digests(packed: Mapping[str, Any]) -> dict[str, str]:
    """A short stand-in for each packed option, to tell later whether it is still the same."""
    return {
        name: hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16] for name, value in packed.items()
    }


def view_entry(picture: Picture) -> dict[str, Any]:
    """The folds and the focus."""
    return {"folded": sorted(picture.folded), "focus": picture.focus, "parked": sorted(picture.parked)}


def restored(
    path: str | PathLike[str],
    layout: Tanglegram,
    saved: Tanglegram,
    entry: Mapping[str, Any],
    given: Mapping[str, Any],
    findings: Findings,
) -> Picture | None:
    """`layout` in the look that was stored beside `saved`; None if there is none, or it is damaged.

    A `given` option wins if it has been edited since. Otherwise the one chosen in the widget does.
    """
    if not entry:
        return None
    try:
        stored = entry.get("options", {})
        now, then, chosen = digests(pack_options(given)), entry.get("given", {}), digests(stored)
        edited = {name for name in given if now.get(name) != then.get(name)}
        overridden = {name for name in chosen if chosen[name] != then.get(name)} - edited
        standing = {name: value for name, value in given.items() if name not in overridden}
        options = {name: _unpacked(value) for name, value in stored.items()} | standing
        picture = Picture.of(layout, amended(options, {name: given[name] for name in edited}), findings)
        if "folded" not in entry or edited.intersection(VIEW_OPTIONS):
            return picture

        def nodes(pairs: Any) -> list[Any]:
            found = [(side, node) for side, node in pairs]
            return found if is_rotation(layout, saved) else carried_nodes(found, saved, layout)

        focus = next(iter(nodes([entry["focus"]])), None) if entry.get("focus") else None
        picture = picture.restyled({"focus": focus, "folded": nodes(entry.get("parked", []))})
        return replace(picture.restyled({"folded": nodes(entry["folded"])}), parked=picture.folded)
    except (TypeError, ValueError, KeyError, AttributeError) as error:
        warn(f"{path}: Its look cannot be restored ({error}). The layout is whole.", code="damaged_look")
        return None
