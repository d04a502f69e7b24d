"""Writing a tree as Newick text."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...errors import withheld
from ...tree import Dendrogram, TreeLike, as_tree
from ...tree.columns import BUILT_IN, SUPPORT, Column, is_given
from ..annotations import escaped, exact_label_comment, number, spelt
from ..support_values import SupportReader, are_node_numbers, is_support_name, support_in_labels
from ..written import WrittenTree

_NEEDS_QUOTES = re.compile(r"""[(),:;\[\]'"\s={}\ufeff]|^$|^#|^//|#[A-Z]+\d+$""")
_LINE_BREAKS = re.compile(r"[\r\n]+")


def format_newick(tree: TreeLike, *, data: bool = False, leaves: Sequence[str] | None = None) -> str:
    """Newick text with the tree's drawing order, labels, branch lengths and support.

    A tree that was never given lengths, such as a clustering, takes them from its heights. Support is
    written as the node's label, or as ``[&support=0.9]`` where the node has a label already. With `data`, the
    other columns become annotations: before the length if about the node, behind it if about the branch.
    `leaves` is the text to write for each leaf in place of its label.
    """
    tree = as_tree(tree)
    columns = [name for name in tree.columns if name not in BUILT_IN] if data else []
    names, stated = _interior_names(tree, is_contested=any(map(is_support_name, columns)))
    names[: tree.n_leaves] = map(quoted, tree.labels) if leaves is None else leaves
    lengths, in_labels = branch_lengths(tree), _values_in_labels(tree) if columns else {}
    on_nodes = {node: [f"{SUPPORT}={value}"] for node, value in stated.items()}
    on_branches: dict[int, list[str]] = {}
    for name in columns:
        column, key = tree.columns[name], escaped(name)
        nodes = np.flatnonzero(is_given(column) & (column != in_labels.get(name)))
        is_behind = ~np.isnan(lengths[nodes]) & (name in tree.branch_columns)
        for node, value, behind in zip(nodes.tolist(), column[nodes].tolist(), is_behind, strict=True):
            (on_branches if behind else on_nodes).setdefault(node, []).append(f"{key}={spelt(value)}")
    for node, notes in on_nodes.items():
        names[node] += f"[&{','.join(notes)}]"
    pieces = [
        name if math.isnan(length) else f"{name}:{repr(length).removesuffix('.0')}"
        for name, length in zip(names, lengths.tolist(), strict=True)
    ]
    for node, notes in on_branches.items():
        pieces[node] += f"[&{','.join(notes)}]"

    before = np.bincount(tree.starts[tree.n_leaves :], minlength=tree.n_leaves).tolist()
    for position, leaf in enumerate(tree.order.tolist()):
        pieces[leaf] = ("," if position else "") + "(" * before[position] + pieces[leaf]
    pieces[tree.n_leaves :] = [")" + piece for piece in pieces[tree.n_leaves :]]
    # A node is written once its last leaf is, and after the lower nodes that end there too.
    as_written = np.argsort(tree.starts + tree.sizes, kind="stable")
    return "".join([pieces[node] for node in as_written.tolist()]) + ";"


def _values_in_labels(tree: Dendrogram) -> dict[str, Column]:
    """The columns that a reader makes of labels such as IQ-TREE's 87.5/99, and that need no annotation."""
    written = WrittenTree(
        parents=tree.parents.tolist(),
        lengths=[math.nan] * tree.n_nodes,
        leaves=list(range(tree.n_leaves)),
        node_labels=dict(tree.node_labels),
    )
    with withheld():
        SupportReader().take(written)
    return written.data


def _interior_names(tree: Dendrogram, *, is_contested: bool) -> tuple[list[str], dict[int, str]]:
    """The label to write for each interior node, and the support that must be stated in a comment.

    Support `is_contested` if another value that is written could be taken for it.
    """
    support = np.full(tree.n_nodes, np.nan) if tree.support is None else tree.support
    values = {node: spelt(float(support[node])) for node in np.flatnonzero(np.isfinite(support)).tolist()}
    labels = {node: value for node, value in values.items() if node >= tree.n_leaves} | dict(tree.node_labels)
    names = [labels.get(node, "") for node in range(tree.n_nodes)]
    is_contested = is_contested or are_node_numbers(support, tree.n_leaves)
    stated = {node: value for node, value in values.items() if is_contested or node < tree.n_leaves}
    if not tree.node_labels:
        return names, stated
    numeric = {node for node, label in tree.node_labels.items() if number(label) is not None}
    implied = support_in_labels(labels, numeric, tree.n_nodes, tree.n_leaves)
    is_misread = np.isfinite(implied) & (implied != support)
    is_doubted = is_misread.any() or np.isfinite(implied[list(numeric)]).any()
    for node, label in tree.node_labels.items():
        is_name = np.isfinite(implied[node]) and (node in numeric or node not in values)
        is_exact = bool(is_name or (is_doubted and node in numeric))
        names[node] = quoted(label, always=node in numeric, exact=is_exact)
        if node in values and (is_doubted or implied[node] != support[node]):
            stated[node] = values[node]
    return names, stated


def branch_lengths(tree: Dendrogram) -> Floats:
    """The lengths as they were given, or else from the heights."""
    if tree.lengths is not None:
        return tree.lengths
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


def quoted(label: str, *, always: bool = False, exact: bool = False) -> str:
    """The label as one word. With `exact`, or if it has line breaks, a comment repeats it as a mere name."""
    if not (always or exact or _NEEDS_QUOTES.search(label)):
        return label
    one_line = _LINE_BREAKS.sub(" ", label)
    comment = exact_label_comment(label) if exact or one_line != label else ""
    return "'" + one_line.replace("'", "''") + "'" + comment
