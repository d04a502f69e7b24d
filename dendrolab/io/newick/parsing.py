"""Reading Newick trees in one pass."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from ... import limits
from ...arrays import inverse
from ...errors import InputError
from ...tree import Dendrogram
from ..duplicates import unique_labels
from ..text import check_leaves
from . import annotations
from .scanning import NodeText, fault, node_text, skip_blank

# Most nodes have no quotes, comments or spaces, and one match reads them whole.
_PLAIN_NODE = re.compile(rf"""([^(),:;\[\]'"\s]*+)(?::({annotations.NUMBER}))?([(),;])""")
_COMMENT_OR_QUOTE = re.compile(r"\[[^\]]*+\]?|'[^']*+'?")
_NO_LENGTH = ("", "NA", "NaN", "nan")
_UNNAMED = "unnamed"
_NO_LABEL = (
    "a leaf has no label. Name it, remove the extra comma, or pass number_duplicates=True to number "
    "the unnamed leaves."
)


@dataclass
class WrittenTree:
    """A tree as its text gives it. Nodes are numbered as they end, so children precede parents."""

    parents: list[int] = field(default_factory=list)
    lengths: list[float] = field(default_factory=list)
    leaves: list[int] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    node_labels: dict[int, str] = field(default_factory=dict)
    node_numbers: dict[int, str] = field(default_factory=dict)  # support, unless Nexus translates them
    support: dict[int, float] = field(default_factory=dict)

    def build(self, number_duplicates: bool, name: str | None = None) -> Dendrogram:
        """The tree, with its leaves numbered in written order."""
        is_interior = np.ones(len(self.parents), dtype=bool)
        is_interior[self.leaves] = False
        written = np.argsort(is_interior, kind="stable")
        renumbered = np.append(inverse(written), -1)
        given = {node: float(text) for node, text in self.node_numbers.items()} | self.support
        support = np.full(len(written), np.nan)
        support[list(given)] = list(given.values())
        return Dendrogram.from_parents(
            unique_labels(self.labels, number_duplicates),
            renumbered[np.array(self.parents)[written]],
            lengths=np.array(self.lengths)[written],
            support=support[written] if given else None,
            node_labels={int(renumbered[node]): text for node, text in self.node_labels.items()},
            sibling_keys=written,
            name=name,
        )

    def annotate(self, node: int, label: str, quoted: bool, comments: list[str], *, is_root: bool) -> None:
        """Sort an interior node's label and comments into its name and its support."""
        support = annotations.support_in_comments(comments, is_clade=not is_root) if comments else None
        if not quoted and annotations.number(label) is not None:
            if support is None:
                self.node_numbers[node] = label
            else:
                self.node_labels[node] = label
        elif label or quoted:
            self.node_labels[node] = label
            if support is None and not quoted:
                support = annotations.support_in_label(label)
        if support is not None:
            self.support[node] = support


def parse_newick(text: str, *, number_duplicates: bool = False) -> Dendrogram:
    """The one tree in `text`. With `number_duplicates`, a repeated label ``a`` becomes ``a_2``, ..."""
    if not isinstance(text, str):
        raise InputError(f"text must be Newick text, not {text!r:.60}. For a file, use read_tree(path).")
    trees = parse_newick_trees(text.removeprefix("\ufeff"), number_duplicates=number_duplicates)
    if len(trees) > 1:
        raise InputError(f"The text holds {len(trees):,} trees, not one. Read such a file with read_trees().")
    return trees[0]


def parse_newick_trees(text: str, *, number_duplicates: bool = False) -> list[Dendrogram]:
    """Every tree in `text`; there must be at least one."""
    trees, position = [], skip_blank(text, 0)
    while position < len(text):
        if text[position] == ";":
            position += 1
        else:
            written, position = scan_tree(text, position, number_duplicates)
            trees.append(written.build(number_duplicates))
        position = skip_blank(text, position)
    if not trees:
        raise InputError("There is no tree in it. A Newick tree looks like '((a,b),c);'.")
    return trees


def scan_tree(text: str, position: int, name_unnamed: bool) -> tuple[WrittenTree, int]:
    """Read from `position` to the end of one tree; also gives the position after it."""
    _check_size_ahead(text, position)
    tree, plain_node = WrittenTree(), _PLAIN_NODE.match
    parents, lengths, leaves, labels = tree.parents, tree.lengths, tree.leaves, tree.labels
    waiting: list[int] = []  # nodes whose parent has not ended yet
    opened: list[int] = []  # for each open parenthesis, how many were waiting before it
    closed, none = False, list[str]()
    while True:
        start = position
        if plain := plain_node(text, position):
            label, length, mark = plain.groups()
            quoted, comments, position = False, none, plain.end()
        else:
            label, quoted, length, comments, mark, position = _annotated(node_text(text, position))
        if mark == "(":
            if closed or label or length or quoted:
                _check_opening(text, position - 1, label, at_start=not (parents or opened or length))
            opened.append(len(waiting))
            continue

        node = len(parents)
        parents.append(-1)
        lengths.append(float(length) if plain and length else _length(text, start, length))
        if closed:
            first = opened.pop()
            for child in waiting[first:]:
                parents[child] = node
            del waiting[first:]
            if label or quoted or comments:
                tree.annotate(node, label, quoted, comments, is_root=not opened)
        else:
            if not (label or quoted or name_unnamed) and mark:
                raise fault(text, start, _NO_LABEL)
            leaves.append(node)
            labels.append(label if label or quoted else _UNNAMED)
            if comments and (value := annotations.support_in_comments(comments, is_clade=False)) is not None:
                tree.support[node] = value
        waiting.append(node)
        closed = mark == ")"

        if not opened or mark not in (",", ")"):
            _check_ending(text, position - len(mark), mark, len(opened), len(parents))
            if any(map(math.isinf, lengths)):
                raise fault(text, start, "a branch length in the tree that ends here is too large.")
            check_leaves(len(leaves))
            return tree, position


def _check_size_ahead(text: str, position: int) -> None:
    """Refuse a tree that is too large by its commas, before the slower work of reading it."""
    end = text.find(";", position) % (len(text) + 1)
    if text.count(",", position, end) >= limits.MAX_LEAVES:
        check_leaves(_COMMENT_OR_QUOTE.sub("", text[position:end]).count(",") + 1)


def _annotated(node: NodeText) -> NodeText:
    exact = annotations.exact_label(node.comments) if node.comments else None
    return node if exact is None else node._replace(label=exact)


def _length(text: str, position: int, spelt: str | None) -> float:
    if spelt is None or spelt in _NO_LENGTH:
        return math.nan
    value = annotations.number(spelt)
    if value is None:
        raise fault(
            text,
            position,
            f"the branch length {spelt[:40]!r} is not a finite number. Check for a missing comma, and put "
            "a label that holds a colon in single quotes.",
        )
    return value


def _check_opening(text: str, position: int, label: str, *, at_start: bool) -> None:
    # PHYLIP and its followers put a count before the tree.
    if not (at_start and label.isdecimal()):
        raise fault(
            text,
            position,
            "a '(' cannot stand here. Add the missing comma or semicolon before it, or put a label that "
            "holds parentheses in single quotes.",
        )


def _check_ending(text: str, position: int, mark: str, n_open: int, n_nodes: int) -> None:
    if n_open:
        problem = (
            f"the tree ends with {n_open:,} '(' still open. Add the missing ')', if it is not cut short."
        )
    elif mark in (",", ")"):
        problem = f"this {mark!r} is outside all parentheses. Add the missing '('."
    elif not mark and n_nodes == 1:
        problem = "this is not a Newick tree, which looks like '((a,b),c);'. For a file, use read_tree(path)."
    else:
        return
    raise fault(text, position, problem)
