"""Writing trees as PhyloXML."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from ... import limits
from ...errors import InputError
from ...tree import Dendrogram
from ...tree.columns import BUILT_IN, is_given
from ..newick.writing import branch_lengths

OWN_PREFIX = "dendrolab:"
# A property's name may hold only letters, digits and underscores. Others are spelt as XML tools do: _x0020_.
OWN_ESCAPE = re.compile(r"_x([0-9A-F]{4,6})_")

_NOT_IN_NAME = re.compile(r"[^A-Za-z0-9_]|_(?=x[0-9A-F]{4})")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def format_phyloxml(trees: Sequence[Dendrogram], names: Sequence[str], *, data: bool) -> str:
    """One phylogeny for each tree. Support is a confidence, and the other node data are properties."""
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<phyloxml xmlns="http://www.phyloxml.org">']
    for tree, name in zip(trees, names, strict=True):
        limits.check_nesting(int(tree.depths.max()) + 4)
        lines.append(f'<phylogeny rooted="{str(not tree.has_arbitrary_root).lower()}">')
        lines += [_name(name), *_clades(tree, data)]
        rooted = "unknown" if tree.rooted is None else str(tree.rooted).lower()
        lines += [_property("rooted", rooted, "phylogeny"), "</phylogeny>"]
    return "\n".join([*lines, "</phyloxml>", ""])


def _clades(tree: Dendrogram, data: bool) -> Iterator[str]:
    names = dict(enumerate(tree.labels)) | dict(tree.node_labels)
    texts = ["<clade>" + (_name(names[node]) if node in names else "") for node in range(tree.n_nodes)]
    for node, length in enumerate(branch_lengths(tree).tolist()):
        if not math.isnan(length):
            texts[node] += f"<branch_length>{length!r}</branch_length>"
    for node, support in enumerate([] if tree.support is None else tree.support.tolist()):
        if math.isfinite(support):
            texts[node] += f'<confidence type="support">{support!r}</confidence>'
    for name, column in tree.columns.items():
        if data and name not in BUILT_IN:
            part = "parent_branch" if name in tree.branch_columns else "node"
            nodes = np.flatnonzero(is_given(column))
            for node, value in zip(nodes.tolist(), column[nodes].tolist(), strict=True):
                texts[node] += _property(name, value, part)
    ending = np.bincount(tree.starts + tree.sizes - 1).tolist()
    # A clade opens before those within it, which have lower numbers.
    for node in np.lexsort((-np.arange(tree.n_nodes), tree.starts)).tolist():
        yield texts[node] + ("</clade>" * ending[tree.starts[node]] if node < tree.n_leaves else "")


def _name(name: str) -> str:
    kept = ' xml:space="preserve"' if name != name.strip() else ""
    return f"<name{kept}>{_text(name)}</name>"


def _property(name: str, value: object, part: str) -> str:
    if isinstance(value, bool):
        datatype, text = "boolean", str(value).lower()
    elif isinstance(value, int | float):
        datatype, text = "double", repr(value)
    elif isinstance(value, tuple):
        datatype, text = "token", json.dumps(value)
    else:
        datatype, text = "string", str(value)
    ref = OWN_PREFIX + _NOT_IN_NAME.sub(lambda found: f"_x{ord(found[0]):04X}_", name)
    return f'<property ref="{ref}" datatype="xsd:{datatype}" applies_to="{part}">{_text(text)}</property>'


def _text(text: str) -> str:
    if _NOT_IN_XML.search(text):
        raise InputError(f"XML cannot hold the control character in {text[:60]!r}. Remove it, or use Newick.")
    return escape(text, quote=False).replace("\r", "&#13;")
