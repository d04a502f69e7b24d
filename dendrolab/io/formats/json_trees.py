"""Trees in JSON: Nextstrain's Auspice, and the nested ``name`` and ``children`` that D3 draws."""

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ... import limits
from ...errors import InputError, warn
from ..newick.finding import newick_trees
from ..reading import Faulty, Reading
from ..written import WrittenTree, from_nested

Node = dict[str, Any]

_NAMES = ("name", "strain", "label", "id")
_LENGTHS = ("branch_length", "branchLength", "length", "dist")
_CHILDREN = ("children", "branchset")
_DEPTHS = ("div", "num_date")
_HEIGHTS = ("height", "distance")
_EDGE_NUMBER = re.compile(r"\{\d+\}|\[\d+\]")
_MARK = re.compile(r"\s*+([\[\]{},:]?)")


def trees_in_json(text: str, reading: Reading) -> Iterator[WrittenTree | Faulty]:
    """Each tree of the document."""
    document = _load(text)
    is_object = isinstance(document, dict)
    held = document.get("tree", document.get("newick", document)) if is_object else document
    if isinstance(held, str):
        if is_object and "placements" in document:
            warn("It is a jplace file, whose tree was read without the placements.", code="passed_over")
            held = _EDGE_NUMBER.sub("", held)
        yield from newick_trees(held, reading)
        return
    roots = held if isinstance(held, list) else [held]
    if not roots or not all(isinstance(root, dict) and _children(root) for root in roots):
        raise InputError(
            'This JSON holds no tree: that would be nodes with a "name" and "children", as Auspice has them. '
            "Export the tree so, or as Newick."
        )
    for root in roots:
        tree, nodes = from_nested(root, _children)
        values = list(map(_values, nodes))
        tree.lengths = _lengths(tree, values)
        names = [next((node[key] for key in _NAMES if _is_plain(node.get(key))), "") for node in nodes]
        tree.describe(list(map(str, names)), values, reading.number_duplicates)
        tree.rooted, tree.names_only = True, set(tree.node_labels)
        yield tree


def _children(node: Node) -> list[Node]:
    children: Any = next((node[key] for key in _CHILDREN if node.get(key)), [])
    if not isinstance(children, list) or not all(isinstance(child, dict) for child in children):
        raise InputError('In this JSON, some "children" are no list of nodes. Export the tree again.')
    return children


def _is_plain(value: object) -> bool:
    return isinstance(value, str | int | float)


def _values(node: Node) -> dict[str, Any]:
    """Auspice keeps a node's values in ``node_attrs`` (``attr`` in version 1), most as ``{"value": 3}``."""
    values = {key: value for key, value in node.items() if key not in (*_NAMES, *_CHILDREN)}
    for group in ("attr", "node_attrs"):
        if isinstance(node.get(group), dict):
            values |= node[group]
    plain = {key: value.get("value") if isinstance(value, dict) else value for key, value in values.items()}
    return {key: value for key, value in plain.items() if _is_plain(value)}


def _lengths(tree: WrittenTree, values: list[dict[str, Any]]) -> list[float]:
    """From each node's distance from the root, or its own length, or its height."""

    def column(key: str) -> list[float]:
        given: list[Any] = [own.get(key) for own in values]
        return [float(one) if type(one) in (int, float) and abs(one) < 1e300 else math.nan for one in given]

    def steps(depths: list[float]) -> list[float]:
        return [depths[node] - depths[parent] for node, parent in enumerate(tree.parents[:-1])] + [math.nan]

    for key in _DEPTHS:
        depths = column(key)
        if key == "div" and math.isnan(depths[-1]):
            depths[-1] = 0.0
        if not any(map(math.isnan, depths)):
            return steps(depths)
    for key in _HEIGHTS:
        heights = column(key)
        is_level = not any(heights[leaf] > 0 for leaf in tree.leaves)
        if is_level and heights[-1] > 0:
            return steps([0.0 if math.isnan(height) else -height for height in heights])
    for key in (*_LENGTHS, "distance"):
        if not all(map(math.isnan, lengths := column(key))):
            for own in values:
                own.pop(key, None)
            return lengths
    if any(key in own for own in values for key in _DEPTHS):
        warn("Some nodes have neither a divergence nor a date, so no lengths were read.", code="no_lengths")
    return [math.nan] * len(values)


def _load(text: str) -> Any:
    try:
        if limits.MAX_NESTING > 10_000:
            with suppress(RecursionError):
                return json.loads(text)
        return _load_without_recursion(text)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"It is not valid JSON ({error}). Export the tree again.") from None


def _load_without_recursion(text: str) -> Any:
    """Slower than Python's own reader, which gives up at a few hundred levels of a tree."""
    scalar, position = json.JSONDecoder().raw_decode, 0
    opened: list[tuple[str, list[Any]]] = [("", [])]  # each open bracket's closer, and its items so far
    expects_item = True
    while (found := _MARK.match(text, position)) and (found[1] or found.end() < len(text)):
        mark, position, (closer, items) = found[1], found.end(), opened[-1]
        separator = ":" if closer == "}" and len(items) % 2 else ","
        if expects_item and mark in ("[", "{") and not (closer == "}" and separator == ","):
            opened.append(("]" if mark == "[" else "}", []))
            limits.check_nesting(len(opened) - 1)
        elif expects_item and not mark and (closer != "}" or separator == ":" or text[position] == '"'):
            value, position = scalar(text, position)
            items.append(value)
            expects_item = False
        elif not expects_item and closer and mark == separator:
            expects_item = True
        elif mark and mark == closer and separator == "," and not (expects_item and items):
            opened.pop()
            opened[-1][1].append(items if closer == "]" else dict(zip(items[::2], items[1::2], strict=True)))
            expects_item = False
        else:
            raise json.JSONDecodeError("Unexpected mark", text, position - len(mark))
    if len(opened) > 1 or expects_item:
        raise json.JSONDecodeError("It ends too soon", text, len(text))
    return opened[0][1][0]
