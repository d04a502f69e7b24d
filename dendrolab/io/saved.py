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
from typing import Any, TypeVar

from ..arrays import Floats, offsets_of
from ..errors import InputError, check_choice, check_integer, check_number, listed
from ..tanglegram import SIDES, Tanglegram
from ..tree import Change, Dendrogram
from ..tree.columns import BUILT_IN
from .atomic import write_text
from .text import PathLike, read_bytes

FORMAT = "dendrolab-tanglegram"
TREE_FORMAT = "dendrolab-tree"
VERSION = 3

Document = dict[str, Any]
Keys = tuple[str, ...]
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
_DAMAGED = "is damaged: {} Restore it from a copy, or save it again."
_IF_EDITED = 'If you edited the file on purpose, delete its "findings" and "checksum" entries.'


def save_tanglegram(tanglegram: Tanglegram, path: PathLike, *, editor: Document | None = None) -> None:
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


def save_tree(tree: Dendrogram, path: PathLike, *, editor: Document | None = None) -> None:
    """Write one tree, with all its data, atomically."""
    document = {"format": TREE_FORMAT, "version": VERSION, "tree": _tree_entry(tree), "editor": editor or {}}
    write_text(path, _formatted(document) + "\n")


def load_tanglegram(path: PathLike) -> Tanglegram:
    """Restore a saved tanglegram. A damaged, contradictory or newer file raises `InputError`."""
    return load_tanglegram_and_editor(path)[0]


def load_tanglegram_and_editor(path: PathLike) -> tuple[Tanglegram, Document]:
    """A saved tanglegram, and the state that an editor saved with it."""
    return _load(path, FORMAT, _tanglegram_from)


def load_tree(path: PathLike) -> Dendrogram:
    """Restore what `save_tree` wrote."""
    return load_tree_and_editor(path)[0]


def load_tree_and_editor(path: PathLike) -> tuple[Dendrogram, Document]:
    """A saved tree, and the state that an editor saved with it."""
    return _load(path, TREE_FORMAT, _single_tree_from)


def _load(path: PathLike, form: str, restore: Callable[[Document], Saved]) -> tuple[Saved, Document]:
    noun, writer = _WRITERS[form]
    content, remedy = read_bytes(path), f"Give a file written by {writer}"
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
        version = document.get("version") if isinstance(document, dict) else None
        if not isinstance(document, dict) or document.get("format") != form:
            fault = f'is not a saved {noun}: it lacks "format": "{form}". {remedy}.'
        elif isinstance(version, int | float) and version > VERSION:
            fault = (
                f"has format version {version}, from a newer dendrolab; this one reads versions up to "
                f"{VERSION}. Upgrade dendrolab to open it."
            )
        else:
            return restore(document), _of_kind(document.get("editor", {}), dict, "editor")
    except UnicodeDecodeError as error:
        fault = (
            f"is not a saved {noun} in UTF-8: byte {error.start:,} is not text. "
            "If an editor changed its encoding, save it as UTF-8 again."
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        fault = _DAMAGED.format(f"its JSON breaks at {place} ({error.msg}).")
        if not error.doc.lstrip().startswith("{"):
            state = "is not JSON" if error.doc.strip() else "is empty"
            fault = f"is not a saved {noun}: it {state}. {remedy}; read_tree reads other files of trees."
    except RecursionError:
        fault = _DAMAGED.format("its brackets are nested too deeply.")
    except (ValueError, OverflowError) as error:
        fault = _DAMAGED.format(error)
    raise InputError(f"{path} {fault}")


def _tree_entry(tree: Dendrogram) -> Document:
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
        "data": {name: _column_entry(tree, name) for name in tree.columns if name not in BUILT_IN},
    }


def _column_entry(tree: Dendrogram, name: str) -> Document:
    column = tree.columns[name]
    values = {"values": column.tolist()} if column.dtype == object else {"numbers": _numbers_entry(column)}
    return {"of_branch": name in tree.branch_columns, **values}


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
    deeper = indent + "  "
    lines = [f"{deeper}{_formatted(str(key))}: {_formatted(entry, deeper)}" for key, entry in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _checksum(document: Document) -> str:
    """A digest of the content alone: spacing, key order and ``1`` for ``1.0`` do not change it."""
    unsigned = ("checksum", "editor")
    content = json.loads(_dumps({k: v for k, v in document.items() if k not in unsigned}), parse_int=float)
    return hashlib.sha256(_dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    if repeated := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise InputError(f"it has the entry {listed(repeated)} twice.")
    return dict(pairs)


def _of_kind(value: Any, kind: type, place: str, *, or_null: bool = False) -> Any:
    if isinstance(value, kind) or (or_null and value is None):
        return value
    raise InputError(f"{place} must be {_KIND_NAMES[kind]}, not {_dumps(value)[:40]}.")


def _list_of(value: Any, kind: type, place: str) -> list[Any]:
    return [_of_kind(entry, kind, f"each entry of {place}") for entry in _of_kind(value, list, place)]


def _object(value: Any, place: str, required: Keys, optional: Keys, version: int = VERSION) -> Any:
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
        labels, rows = _list_of(entry["labels"], str, "labels"), _list_of(entry["children"], list, "children")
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
            history=map(_change_from, _list_of(entry.get("history", []), list, "history")),
            recipe=_of_kind(entry.get("recipe", {}), dict, "recipe"),
        )
    except InputError as error:
        raise InputError(f"in the {side} tree, {error}") from None


def _change_from(value: list[Any]) -> Change:
    if len(value) not in (2, 3):
        raise InputError(f"a change must have a kind, a text and its facts, not {_dumps(value)[:40]}.")
    kind, text = _of_kind(value[0], str, "a change's kind"), _of_kind(value[1], str, "a change's text")
    facts = _of_kind(value[2], dict, "a change's facts") if len(value) == 3 else _facts_of_version_2(text)
    for name, fact in facts.items():
        if name == "outgroup":
            _list_of(fact, str, name)
        else:
            check_number(fact, f"a change's {name}", 0)
    return Change(kind, text, facts)


def _facts_of_version_2(text: str) -> Document:
    if not (found := _COLLAPSE_IN_VERSION_2.match(text)):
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


def _tanglegram_from(document: Document) -> Tanglegram:
    version = check_integer(document.get("version"), "version", 1, VERSION)
    required = ("format", "version", *SIDES, "links", "pinned")
    _object(document, "it", required, ("findings", "checksum", "editor"), version)
    left, right = (_tree_from(document[side], side) for side in SIDES)
    links = [tuple(_list_of(link, str, "a link")) for link in _pairs(document["links"], "links")]
    if repeated := [link for link, count in Counter(links).items() if count > 1]:
        raise InputError(f"links repeats {listed(repeated, 3)}.")
    layout = Tanglegram(left, right, links, pinned=list(map(tuple, _pairs(document["pinned"], "pinned"))))
    if "findings" in document:
        layout = layout._derive(**_findings_from(document["findings"], layout))
    # Recounting cannot show that a bound was ever proved, so findings are believed only under a checksum.
    if document.keys() & {"findings", "checksum"} and document.get("checksum") != _checksum(document):
        raise InputError(f"its content does not match its checksum. {_IF_EDITED}")
    return layout


def _findings_from(value: Any, layout: Tanglegram) -> Document:
    found = _object(value, "findings", _MEASURES + _FINDINGS, ("reroot",))
    _of_kind(found["method"], str, "method", or_null=True)
    _of_kind(found["is_optimal"], bool, "is_optimal")
    for name, choices in (("reroot", (*SIDES, "both")), ("fixed", SIDES), ("objective", _MEASURES)):
        if found.get(name) is not None:
            check_choice(found[name], choices, name)
    for name, check in (("lower_bound", check_number), ("seconds", check_number), ("depth", check_integer)):
        if found[name] is not None:
            check(found[name], name, 0)
    if contradiction := _contradiction(found, layout):
        raise InputError(f"its findings contradict its layout: {contradiction}. {_IF_EDITED}")
    return {name: found.get(name) for name in (*_FINDINGS, "reroot")}


def _contradiction(found: Document, layout: Tanglegram) -> str | None:
    for measure in _MEASURES:
        stated, actual = check_number(found[measure], measure), getattr(layout, measure)
        if not _same(stated, actual):
            return f"they give {measure} as {found[measure]}, but the layout has {actual}"
    bound = found["lower_bound"]
    if bound is None:
        return "they call it optimal without a lower bound" if found["is_optimal"] else None
    actual = getattr(layout, check_choice(found["objective"], _MEASURES, "objective"))
    if not _same(bound, actual) and (bound > actual or found["is_optimal"]):
        claim = "is below" if bound > actual else "is called optimal but does not meet"
        return f"with {found['objective']} {actual}, it {claim} the lower bound {bound}"
    return None


def _same(stated: float, actual: float) -> bool:
    """Sums of powers may differ in their last digits from one machine to the next."""
    return math.isclose(stated, actual, rel_tol=0, abs_tol=1e-9)
