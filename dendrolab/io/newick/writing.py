"""Writing a tree as Newick text."""

import math
import re

import numpy as np

from ...arrays import Floats
from ...tree import TreeLike, as_tree
from ...tree.dendrogram import Dendrogram
from . import annotations

_NEEDS_QUOTES = re.compile(r"""[(),:;\[\]'"\s={}\ufeff]|^$""")
_LINE_BREAKS = re.compile(r"[\r\n]+")


def format_newick(tree: TreeLike) -> str:
    """Newick text with the tree's drawing order, labels, branch lengths and support.

    A tree that was never given lengths, such as a clustering, takes them from its heights. Support is
    written as the node's label, or as ``[&support=0.9]`` where the node has a label already.
    """
    tree = as_tree(tree)
    names = [*map(_quoted, tree.labels), *[""] * len(tree.interior)]
    support = np.full(tree.n_nodes, np.nan) if tree.support is None else tree.support
    in_label = set()
    for node, label in tree.node_labels.items():
        implied = annotations.support_in_label(label)
        if implied == support[node]:
            in_label.add(node)
        # Quotes keep a name that looks like support from being read as such.
        mistakable = annotations.number(label) is not None or (implied is not None and node not in in_label)
        names[node] = _quoted(label, always=mistakable)
    for node in np.flatnonzero(np.isfinite(support)).tolist():
        if node not in in_label:
            value = _spelt(float(support[node]))
            names[node] += f"[&support={value}]" if names[node] else value

    lengths = _lengths_from_heights(tree) if tree.lengths is None else tree.lengths
    before = np.bincount(tree.starts[tree.n_leaves :], minlength=tree.n_leaves).tolist()
    pieces = [
        name if math.isnan(length) else f"{name}:{_spelt(length)}"
        for name, length in zip(names, lengths.tolist(), strict=True)
    ]
    for position, leaf in enumerate(tree.order.tolist()):
        pieces[leaf] = "," * (position > 0) + "(" * before[position] + pieces[leaf]
    pieces[tree.n_leaves :] = [")" + piece for piece in pieces[tree.n_leaves :]]
    # A node is written once its last leaf is, and after the lower nodes that end there too.
    as_written = np.argsort(tree.starts + tree.sizes, kind="stable")
    return "".join([pieces[node] for node in as_written.tolist()]) + ";"


def _lengths_from_heights(tree: Dendrogram) -> Floats:
    # Subtraction leaves noise in the last digits: 0.7404 - 0.74 should read 0.0004.
    tallest = float(np.abs(tree.heights).max())
    if 1e-100 < tallest < 1e100:
        decimals = 14 - math.floor(math.log10(tallest))
        heights = tree.heights.round(decimals)
        lengths = (heights[tree.parents] - heights).round(decimals)
    else:
        lengths = tree.heights[tree.parents] - tree.heights
    lengths[tree.root] = np.nan
    return lengths


def _spelt(value: float) -> str:
    return repr(value).removesuffix(".0")


def _quoted(label: str, *, always: bool = False) -> str:
    if not (always or _NEEDS_QUOTES.search(label)):
        return label
    one_line = _LINE_BREAKS.sub(" ", label)
    exact = "" if one_line == label else annotations.exact_label_comment(label)
    return "'" + one_line.replace("'", "''") + "'" + exact
