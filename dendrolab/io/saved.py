"""Saved work: one versioned JSON file that holds a tanglegram or a single tree, and an editor's state.

Version 2 adds node data, rootedness and history to each tree, and the entries "editor" and "reroot".
Version 3 adds each tree's recipe, and the numbers behind each change in its history.
"""

import hashlib
import json
import math
import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from .. import limits
from ..arrays import Floats, offsets_of
from ..errors import InputError, check_choice, check_integer, check_number, listed
from ..tanglegram import SIDES, Tanglegram
from ..tree import Change, Dendrogram
from ..tree.columns import BUILT_IN, Column
from .atomic import write_text

FORMAT = "dendrolab-tanglegram"
TREE_FORMAT = "dendrolab-tree"
VERSION = 3

Document = dict[str, Any]
Saved = TypeVar("Saved")

_MEASURES = ("crossings", "entanglement")
_FINDINGS = ("method", "objective", "fixed", "lower_bound", "is_optimal", "seconds", "depth")
_TREE_KEYS = ("name", "labels", "children", "heights", "lengths", "support", "node_labels")
_LATER_TREE_KEYS = ("rooted", "arbitrary_root", "history", "data", "recipe")
_WRITERS = {FORMAT: ("tanglegram", "Tanglegram.save"), TREE_FORMAT: ("tree", "TreeBuilder")}
_KIND_NAMES = {dict: "an object", list: "a list", str: "text", bool: "true or false"}
# Version 2 held these numbers only in a phrase, which is therefore part of that format.
_LIMIT = r"(\d+(?:\.\d+)?(?:e[-+]\d+)?)"
_COLLAPSE_IN_VERSION_2 = re.compile(
    rf"(?:(\d[\d,]*)|no) branch(?:es)? (?:with support below {_LIMIT}|no longer than {_LIMIT}|of zero)"
)
_IF_EDITED = 'If you edited the file on purpose, delete its "findings" and "checksum" entries.'


def save_tanglegram(
    tanglegram: Tanglegram, path: str | PathLike[str], *, editor: Document | None = None
) -> None:
    """Write everything but the `trace` to `path`, atomically."""
    document = tanglegram_document(tanglegram, editor)
    write_text(path, _formatted(document | {"checksum": _checksum(document)}) + "\n")


def tanglegram_document(tanglegram: Tanglegram, editor: Document | None = None) -> Document:
    """What `save_tanglegram` writes, but for the checksum. Without its "findings", it needs none."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "left": _tree_entry(tanglegram.left),
        "right": _tree_entry(tanglegram.right),
        "links": tanglegram.links,
        "pinned": tanglegram.pinned,
        "findings": {name: getattr(tanglegram, name) for name in (*_MEASURES, *_FINDINGS, "reroot")},
        "editor": editor or {},
    }


def save_tree(tree: Dendrogram, path: str | PathLike[str], *, editor: Document | None = None) -> None:
    """Write one tree, with all its data, atomically."""
    document = {"format": TREE_FORMAT, "version": VERSION, "tree": _tree_entry(tree), "editor": editor or {}}
    write_text(path, _formatted(document) + "\n")


def load_tanglegram(path: str | PathLike[str]) -> Tanglegram:
    """Restore a saved tanglegram. A damaged, contradictory or newer file raises `InputError`."""
    return load_tanglegram_and_editor(path)[0]


def load_tanglegram_and_editor(path: str | PathLike[str]) -> tuple[Tanglegram, Document]:
    """A saved tanglegram, and the state that an editor saved with it."""
    return _load(path, FORMAT, _tanglegram_from)


def load_tree(path: str | PathLike[str]) -> Dendrogram:
    """Restore what `save_tree` wrote."""
    return load_tree_and_editor(path)[0]


def load_tree_and_editor(path: str | PathLike[str]) -> tuple[Dendrogram, Document]:
    """A saved tree, and the state that an editor saved with it."""
    return _load(path, TREE_FORMAT, _single_tree_from)


def _load(
    path: str | PathLike[str], form: str, restore: Callable[[Document], Saved]
) -> tuple[Saved, Document]:
    noun, writer = _WRITERS[form]
    document = _read(path, noun, writer)
    if not isinstance(document, dict) or document.get("format") != form:
        raise InputError(
            f'{path} is not a saved {noun}: it lacks "format": "{form}". Give a file written by {writer}.'
        )
    version = document.get("version")
    if isinstance(version, int | float) and version > VERSION:
        raise InputError(
            f"{path} has format version {version}, from a newer dendrolab; this one reads versions up to "
            f"{VERSION}. Upgrade dendrolab to open it."
        )
    try:
        return restore(document), _of_kind(document.get("editor", {}), dict, "editor")
    except (InputError, OverflowError) as error:
        raise _damaged(path, str(error)) from None
    except RecursionError:
        raise _damaged(path, "its brackets are nested too deeply.") from None


def _tree_entry(tree: Dendrogram) -> dict[str, Any]:
    ids = tree.child_ids.tolist()
    return {
        "name": tree.name,
        "labels": tree.labels,
        "children": [ids[start:stop] for start, stop in pairwise(tree.child_offsets.tolist())],
        "heights": tree.heights.tolist(),
        "lengths": _numbers_entry(tree.lengths),
        "support": _numbers_entry(tree.support),
        "node_labels": sorted(tree.node_labels.items()),
        "rooted": tree.rooted,
        "arbitrary_root": tree._arbitrary_root,
        "history": [[*change, change.facts] for change in tree.history],
        "recipe": dict(tree.recipe),
        "data": {
            name: _column_entry(column, name in tree.branch_columns)
            for name, column in tree.columns.items()
            if name not in BUILT_IN
        },
    }


def _column_entry(column: Column, of_branch: bool) -> Document:
    values = {"values": column.tolist()} if column.dtype == object else {"numbers": _numbers_entry(column)}
    return {"of_branch": of_branch, **values}


def _numbers_entry(values: Floats | None) -> list[float | str | None] | None:
    """JSON has no NaN or infinity, so they become null and ``"inf"``."""
    if values is None:
        return None
    return [x if math.isfinite(x) else None if math.isnan(x) else str(x) for x in values.tolist()]


def _dumps(value: Any, **options: Any) -> str:
    return json.dumps(value, default=lambda scalar: scalar.item(), **options)


def _formatted(value: Any, indent: str = "") -> str:
    """One entry a line, so that the files of two layouts differ only where the layouts do."""
    if not (isinstance(value, dict) and value):
        # A label read from a badly named file can hold a lone surrogate, which UTF-8 cannot.
        return _dumps(value, ensure_ascii=False).encode("utf-8", "backslashreplace").decode()
    lines = [
        f"{indent}  {_formatted(str(key))}: {_formatted(entry, indent + '  ')}"
        for key, entry in value.items()
    ]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _checksum(document: dict[str, Any]) -> str:
    """A digest of the content alone: spacing, key order and ``1`` for ``1.0`` do not change it."""
    unsigned = ("checksum", "editor")
    content = json.loads(_dumps({k: v for k, v in document.items() if k not in unsigned}), parse_int=float)
    return hashlib.sha256(_dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _damaged(path: str | PathLike[str], problem: str) -> InputError:
    return InputError(f"{path} is damaged: {problem} Restore it from a copy, or save it again.")


def _read(path: str | PathLike[str], noun: str, writer: str) -> Any:
    if not isinstance(path, str | PathLike):
        raise InputError(f"path must name a saved {noun}, not {path!r}.")
    file = Path(path).expanduser()
    try:
        if (size := file.stat().st_size) > limits.MAX_FILE_BYTES:
            raise InputError(
                f"{path} has {size:,} bytes; the limit is {limits.MAX_FILE_BYTES:,}. "
                "Raise dendrolab.limits.MAX_FILE_BYTES to read it."
            )
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from None
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path} is not a saved {noun} in UTF-8: byte {error.start:,} is not text. "
            "If an editor changed its encoding, save it as UTF-8 again."
        ) from None
    except json.JSONDecodeError as error:
        if not error.doc.lstrip().startswith("{"):
            raise InputError(
                f"{path} is not a saved {noun}: it {'is not JSON' if error.doc.strip() else 'is empty'}. "
                f"Give a file written by {writer}; read_tree reads other files of trees."
            ) from None
        raise _damaged(
            path, f"its JSON breaks at line {error.lineno}, column {error.colno} ({error.msg})."
        ) from None
    except RecursionError:
        raise _damaged(path, "its brackets are nested too deeply.") from None
    except ValueError as error:
        raise _damaged(path, str(error)) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if repeated := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise InputError(f"it has the entry {listed(repeated)} twice.")
    return dict(pairs)


def _of_kind(value: Any, kind: type, place: str, *, or_null: bool = False) -> Any:
    if isinstance(value, kind) or (or_null and value is None):
        return value
    raise InputError(f"{place} must be {_KIND_NAMES[kind]}, not {_dumps(value)[:40]}.")


def _object(
    value: Any, place: str, required: tuple[str, ...], optional: tuple[str, ...] = (), version: int = VERSION
) -> Any:
    if missing := [key for key in required if key not in _of_kind(value, dict, place)]:
        raise InputError(f"{place} lacks {listed(missing)}.")
    if unknown := [key for key in value if key not in required + optional]:
        raise InputError(f"{place} has {listed(unknown)}, which version {version} does not define.")
    return value


def _pairs(value: Any, place: str) -> list[list[Any]]:
    for number, pair in enumerate(_of_kind(value, list, place)):
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError(f"{place}[{number}] must be a pair, not {_dumps(pair)[:40]}.")
    return value


def _numbers(value: Any, place: str) -> list[float] | None:
    if _of_kind(value, list, place, or_null=True) is None:
        return None
    for number, entry in enumerate(value):
        if type(entry) not in (int, float) and entry not in (None, "inf", "-inf"):
            raise InputError(f"{place}[{number}] must be a number, not {_dumps(entry)[:40]}.")
    return [math.nan if entry is None else float(entry) for entry in value]


def _tree_from(value: Any, side: str) -> Dendrogram:
    entry = _object(value, f"the {side} tree", _TREE_KEYS, _LATER_TREE_KEYS)
    try:
        labels = [_of_kind(label, str, "a label") for label in _of_kind(entry["labels"], list, "labels")]
        rows = [_of_kind(row, list, "a node") for row in _of_kind(entry["children"], list, "children")]
        data = _of_kind(entry.get("data", {}), dict, "data")
        last = len(labels) + len(rows) - 1
        return Dendrogram(
            labels,
            offsets_of([len(row) for row in rows]),
            [check_integer(child, "a child", 0, last) for row in rows for child in row],
            _numbers(entry["heights"], "heights") or [],
            lengths=_numbers(entry["lengths"], "lengths"),
            support=_numbers(entry["support"], "support"),
            node_labels={
                check_integer(node, "a labelled node"): _of_kind(text, str, "a node's label")
                for node, text in _pairs(entry["node_labels"], "node_labels")
            },
            name=_of_kind(entry["name"], str, "name", or_null=True),
            data={name: _column_from(column, f"data[{name!r}]") for name, column in data.items()},
            branch_columns=[name for name, column in data.items() if column["of_branch"]],
            rooted=_of_kind(entry.get("rooted"), bool, "rooted", or_null=True),
            arbitrary_root=_of_kind(entry.get("arbitrary_root"), bool, "arbitrary_root", or_null=True),
            history=list(map(_change_from, _of_kind(entry.get("history", []), list, "history"))),
            recipe=_of_kind(entry.get("recipe", {}), dict, "recipe"),
        )
    except InputError as error:
        raise InputError(f"in the {side} tree, {error}") from None


def _change_from(value: Any) -> Change:
    if len(_of_kind(value, list, "a change")) not in (2, 3):
        raise InputError(f"a change must have a kind, a text and its facts, not {_dumps(value)[:40]}.")
    kind, text = _of_kind(value[0], str, "a change's kind"), _of_kind(value[1], str, "a change's text")
    facts = _of_kind(value[2], dict, "a change's facts") if len(value) == 3 else _facts_of_version_2(text)
    for name, fact in facts.items():
        if name == "outgroup":
            facts[name] = [_of_kind(label, str, "a label") for label in _of_kind(fact, list, name)]
        else:
            check_number(fact, f"a change's {name}", 0)
    return Change(kind, text, facts)


def _facts_of_version_2(text: str) -> dict[str, Any]:
    found = _COLLAPSE_IN_VERSION_2.match(text)
    if found is None:
        return {}
    count, support, tolerance = found.groups()
    limit = {"support": float(support)} if support else {"tolerance": float(tolerance or 0)}
    return {"branches": int((count or "0").replace(",", "")), **limit}


def _column_from(value: Any, place: str) -> list[Any]:
    entry = _object(value, place, ("of_branch",), ("numbers", "values"))
    _of_kind(entry["of_branch"], bool, f"of_branch in {place}")
    if "numbers" in entry:
        return _numbers(entry["numbers"], place) or []
    return _of_kind(entry.get("values"), list, place)


def _single_tree_from(document: Document) -> Dendrogram:
    _object(document, "it", ("format", "version", "tree"), ("editor",))
    version = check_integer(document["version"], "version", 1, VERSION)
    tree = _tree_from(document["tree"], "saved")
    return tree if version > 2 else tree.replace(recipe={"by": "builder"})


def _tanglegram_from(document: dict[str, Any]) -> Tanglegram:
    version = check_integer(document.get("version"), "version", 1, VERSION)
    required = ("format", "version", *SIDES, "links", "pinned")
    _object(document, "it", required, ("findings", "checksum", "editor"), version)
    left, right = (_tree_from(document[side], side) for side in SIDES)
    links = [
        tuple(_of_kind(end, str, "a link's end") for end in link)
        for link in _pairs(document["links"], "links")
    ]
    if repeated := [link for link, count in Counter(links).items() if count > 1]:
        raise InputError(f"links repeats {listed(repeated, 3)}.")
    pinned = [(side, node) for side, node in _pairs(document["pinned"], "pinned")]
    layout = Tanglegram(left, right, links, pinned=pinned)
    if "findings" in document:
        layout = layout._derive(**_findings_from(document["findings"], layout))
    # Recounting cannot show that a bound was ever proved, so findings are believed only under a checksum.
    if document.keys() & {"findings", "checksum"} and document.get("checksum") != _checksum(document):
        raise InputError(f"its content does not match its checksum. {_IF_EDITED}")
    return layout


def _findings_from(value: Any, layout: Tanglegram) -> dict[str, Any]:
    found = _object(value, "findings", _MEASURES + _FINDINGS, ("reroot",))
    if found.get("reroot") is not None:
        check_choice(found["reroot"], (*SIDES, "both"), "reroot")
    _of_kind(found["method"], str, "method", or_null=True)
    _of_kind(found["is_optimal"], bool, "is_optimal")
    for name in ("lower_bound", "seconds"):
        if found[name] is not None:
            check_number(found[name], name, 0)
    if found["fixed"] is not None:
        check_choice(found["fixed"], SIDES, "fixed")
    if found["depth"] is not None:
        check_integer(found["depth"], "depth")
    if found["objective"] is not None or found["lower_bound"] is not None:
        check_choice(found["objective"], _MEASURES, "objective")
    if contradiction := _contradiction(found, layout):
        raise InputError(f"its findings contradict its layout: {contradiction}. {_IF_EDITED}")
    return {name: found.get(name) for name in (*_FINDINGS, "reroot")}


def _contradiction(found: dict[str, Any], layout: Tanglegram) -> str | None:
    for measure in _MEASURES:
        stated, actual = check_number(found[measure], measure), getattr(layout, measure)
        if not _same(stated, actual):
            return f"they give {measure} as {found[measure]}, but the layout has {actual}"
    bound = found["lower_bound"]
    if bound is None:
        return "they call it optimal without a lower bound" if found["is_optimal"] else None
    actual = getattr(layout, found["objective"])
    if not _same(bound, actual) and (bound > actual or found["is_optimal"]):
        claim = "is below" if bound > actual else "is called optimal but does not meet"
        return f"with {found['objective']} {actual}, it {claim} the lower bound {bound}"
    return None


def _same(stated: float, actual: float) -> bool:
    """Sums of powers may differ in their last digits from one machine to the next."""
    return math.isclose(stated, actual, rel_tol=0, abs_tol=1e-9)
