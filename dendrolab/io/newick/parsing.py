"""Reading one Newick tree in one pass, and the words, quotes and comments that Nexus shares with it."""

import math
import re
from collections import Counter
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from ... import limits
from ...errors import Advice, InputError, Part, listed, warn
from ...tree.columns import SUPPORT, is_given
from .. import annotations
from ..annotations import Notes
from ..text import check_leaves
from ..written import NAME_THEM, NO_NETWORKS, UNNAMED, WrittenTree

# One match reads most nodes whole: a label, an annotation, and a length with its annotation on either side.
_NOTE = r"(?:\[(&(?!exact_label=)[^\[\]]*+)\])?+"
_USUAL_NODE = re.compile(
    rf"""([^(),:;\[\]'"\s]*+){_NOTE}(?::{_NOTE}({annotations.NUMBER}){_NOTE})?+([(),;])\s*+"""
)
_COMMENT_OR_QUOTE = re.compile(r"\[[^\]]*+\]?|'[^']*+'?")
_TREE_END = re.compile(r";|\)\n\(")
_NO_LENGTH = ("", "NA", "NaN", "nan")
# Labels of IQ-TREE and ASTRAL, after a program has moved them or dropped their quotes.
_VALUES_IN_COMMENT = re.compile(r"[\d.]++(?:/[\d.]++)++|(?:\w++=[-+.\w]++;)++\w++=[-+.\w]++")
_CERTAINTIES = re.compile(r"(-?[01]\.\d++),(-?[01]\.\d++)")  # RAxML's internode certainty
_HYBRID = re.compile(r"(?:#(?:H|LGT|R)|^#)\d+$")
_SPACE = re.compile(r"\s*")
_BRACKET = re.compile(r"[\[\]]")
_LINE_BREAK = re.compile(r"[\r\n]")
# SplitsTree doubles the quotes around a label. Everywhere else, a doubled quote is an apostrophe.
_QUOTED = re.compile(r"""''([^'\s(),:;\[][^'\n]*+)''|'((?:[^']++|'')*+)'|"((?:[^"]++|"")*+)\"""")
_BARE = re.compile(r"[^(),:;\[\]]*")
# A doubtful genus stands in brackets, which many programs leave unquoted: [Aus]_bus, g__[Aus], [Aus] bus.
_WORD, _BRACKETED = r"[^(),:;\[\]\n]", r"\[(?![&!%])[^(),:;\[\]\n=]++\]"
_NAME_WITH_BRACKETS = re.compile(
    rf"""(?=[^(),:;\[\]\n]*+(?<=_){_BRACKETED}
          | [^(),:;\[\]\n]*+{_BRACKETED}_
          | [^(),:;\[\]\n]++{_BRACKETED}[ ]*+[^(),:;\[\]\s]
          | \[[A-Z][a-z]++\][ ]?[a-z]{{2}})
        (?:{_WORD}++|{_BRACKETED})++""",
    re.VERBOSE,
)
_SHORTEST_WRAPPED_LINE = 40
# Two lines show no common width, so the first must have one that editors, terminals or mail programs use.
_USUAL_WIDTHS = {60, 70, 72, 76, 78, 79, 80, 100, 120, 132, 255, 256, 990, 998, 1000, 1023, 1024, 2048, 4096}


class NodeText(NamedTuple):
    """All that stands between two of the marks ``( ) , ;``. At the end of the text, `mark` is empty.

    `fields` follow colons: the length and, in rich Newick, support and a probability. `comments` stand before
    the first colon and `branch_comments` after it.
    """

    label: str
    quoted: bool
    fields: list[str]
    comments: list[str]
    branch_comments: list[str]
    mark: str
    end: int


def scan_tree(text: str, position: int, name_unnamed: bool) -> tuple[WrittenTree, int]:
    """Read from `position` to the end of one tree; also gives the position after it."""
    _check_size_ahead(text, position)
    tree, usual_node, beginning = WrittenTree(), _USUAL_NODE.match, position
    parents, lengths, leaves, labels = tree.parents, tree.lengths, tree.leaves, tree.labels
    on_nodes, on_branches = Notes(), Notes()
    waiting: list[int] = []  # nodes whose parent has not ended yet
    opened: list[int] = []  # for each open parenthesis, how many were waiting before it
    closed = False
    while True:
        start, node, quoted = position, len(parents), False
        if usual := usual_node(text, position):
            label, note, before_length, length, after_length, mark = usual.groups()
            position = usual.end()
        else:
            unusual = node_text(text, position, is_leaf=not closed)
            label, quoted, mark, position = unusual.label, unusual.quoted, unusual.mark, unusual.end
            length = ":".join(unusual.fields)
        if mark == "(":
            if not (closed or label or length or quoted):
                opened.append(len(waiting))
                continue
            position = _before_next_tree(text, start, position, is_whole=closed and len(opened) == 1)
            mark = ";"

        parents.append(-1)
        if usual:
            lengths.append(float(length) if length else math.nan)
            if note:
                on_nodes.append((node, note))
            if before_length and after_length:
                on_branches.append((node, f"{before_length},{after_length}"))
            elif before_length or after_length:
                on_branches.append((node, before_length or after_length))
        else:
            lengths.append(_field(text, start, unusual.fields[0]) if length else math.nan)
            is_clade = closed and len(opened) > 1
            label = _sort_comments(tree, node, unusual, on_nodes, on_branches, is_clade=is_clade)
            for name, spelt in zip((SUPPORT, "inheritance"), unusual.fields[1:], strict=False):
                if not math.isnan(_field(text, start, spelt)):
                    on_branches.append((node, f"&{name}={spelt}"))
        if closed:
            first = opened.pop()
            for child in waiting[first:]:
                parents[child] = node
            del waiting[first:]
            if label or quoted:
                tree.node_labels[node] = label
        else:
            if not (label or quoted or name_unnamed) and mark:
                raise fault(
                    text, start, "a leaf has no label. Name it, remove the extra comma, or ", NAME_THEM
                )
            leaves.append(node)
            labels.append(label if label or quoted else UNNAMED)
        waiting.append(node)
        closed = mark == ")"

        if not opened or mark not in (",", ")"):
            _check_ending(text, text.rfind(mark, start, position), mark, len(opened), len(parents))
            if any(map(math.isinf, lengths)):
                raise fault(text, start, "a branch length in the tree that ends here is too large.")
            check_leaves(len(leaves))
            if text.find("#", beginning, position) >= 0:
                _refuse_network(tree)
            _add_notes(tree, on_nodes, on_branches)
            return tree, position


def _check_size_ahead(text: str, position: int) -> None:
    """Refuse a tree that is too large by its commas, before the slower work of reading it."""
    if len(text) - position > limits.MAX_LEAVES:
        found = _TREE_END.search(text, position)
        end = found.start() if found else len(text)
        if text.count(",", position, end) >= limits.MAX_LEAVES:
            check_leaves(_COMMENT_OR_QUOTE.sub("", text[position:end]).count(",") + 1)


def _sort_comments(
    tree: WrittenTree, node: int, written: NodeText, on_nodes: Notes, on_branches: Notes, *, is_clade: bool
) -> str:
    """Keep the comments that hold values, and give the node's label."""
    label = written.label
    if written.quoted:
        tree.quoted.add(node)
    for comments, notes in ((written.comments, on_nodes), (written.branch_comments, on_branches)):
        for comment in comments:
            if comment.startswith(annotations.EXACT_LABEL):
                label = unquote(comment.removeprefix(annotations.EXACT_LABEL))
                tree.names_only.add(node)
            elif comment.startswith("&"):
                notes.append((node, comment))
            elif is_clade and annotations.number(comment.strip()) is not None:  # as RAxML writes support
                on_branches.append((node, f"&{SUPPORT}={comment}"))
            elif is_clade and (found := _CERTAINTIES.fullmatch(comment)):
                on_branches.append((node, f"&IC={found[1]},ICA={found[2]}"))
            elif is_clade and not label and _VALUES_IN_COMMENT.fullmatch(comment):
                label = f"[{comment}]" if "=" in comment else comment
    return label


def _add_notes(tree: WrittenTree, on_nodes: Notes, on_branches: Notes) -> None:
    for notes in (on_nodes, on_branches):
        columns = annotations.read_annotations(notes, len(tree.parents)) if notes else {}
        # NHX puts everything behind the length, whether it is about the node or the branch.
        if notes is on_branches and not any(note.startswith(annotations.NHX) for _, note in notes[:10]):
            tree.branch_columns.update(columns)
        for name, column in columns.items():
            earlier = tree.data.get(name, column)
            tree.data[name] = column if earlier is column else np.where(is_given(earlier), earlier, column)


def _field(text: str, position: int, spelt: str) -> float:
    value = math.nan if spelt in _NO_LENGTH else annotations.number(spelt)
    if spelt.startswith("{"):
        raise fault(text, position, "this is a SIMMAP tree, with states on its branches. Save it as Newick.")
    if value is None:
        remedy = "Check for a missing comma, and put a label that holds a colon in single quotes."
        raise fault(text, position, f"the branch length {spelt[:40]!r} is not a finite number. {remedy}")
    return value


def _before_next_tree(text: str, start: int, end: int, *, is_whole: bool) -> int:
    """The place of a '(' that follows a node. Only a whole tree may be followed so, on a new line."""
    opening = text.rfind("(", start, end)
    if "," not in text:
        raise fault(
            text, opening, "spaces part its clades, as TNT writes them. Export it as Nexus or Newick."
        )
    if not (is_whole and text[text.rfind(")", 0, opening) : opening].rstrip(" \t").endswith("\n")):
        remedy = "Add the missing comma or semicolon before it, or put its label in single quotes."
        raise fault(text, opening, f"a '(' cannot stand here. {remedy}")
    return opening


def _check_ending(text: str, position: int, mark: str, n_open: int, n_nodes: int) -> None:
    if n_open:
        remedy = "Add the missing ')', if it is not cut short."
        raise fault(text, position, f"the tree ends with {n_open:,} '(' still open. {remedy}")
    if mark in (",", ")"):
        raise fault(text, position, f"this {mark!r} is outside all parentheses. Add the missing '('.")
    if not mark and n_nodes == 1:
        advice = Advice(" For a file, use read_tree(path).", "")
        raise fault(text, position, "this is not a Newick tree, which looks like '((a,b),c);'.", advice)


def _refuse_network(tree: WrittenTree) -> None:
    """Extended Newick writes a node with several parents once for each, under one tag such as ``#H1``."""
    leaves = dict(zip(tree.leaves, tree.labels, strict=True))
    bare = {node: label for node, label in (leaves | tree.node_labels).items() if node not in tree.quoted}
    tags = {node: found[0] for node, label in bare.items() if (found := _HYBRID.search(label))}
    uses = Counter(tags.values())
    if hybrids := sorted({tag for node, tag in tags.items() if node in leaves and uses[tag] > 1}):
        raise InputError(f"It is a network in extended Newick, with hybrids {listed(hybrids)}. {NO_NETWORKS}")


def fault(text: str, position: int, *problem: Part) -> InputError:
    """An error that gives the line, the column and the text around them."""
    position = end_of(_SPACE, text, position)
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    nearby = text[max(position - 20, 0) : position + 20].strip()
    return InputError(f"Line {line:,}, column {column:,}, near {nearby!r}: ", problem)


def skip_blank(text: str, position: int, comments: list[str] | None = None) -> int:
    """The position after any space and comments, which are added to `comments`."""
    while True:
        position = end_of(_SPACE, text, position)
        if not text.startswith("[", position):
            return position
        end = comment_end(text, position)
        if comments is not None:
            comments.append(text[position + 1 : end - 1])
        position = end


def comment_end(text: str, start: int) -> int:
    """The position after the comment that opens at `start`. Comments nest."""
    depth = 0
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if not depth:
            return bracket.end()
    raise fault(text, start, "this comment is never closed. Add the missing ']'.")


def quoted_word(text: str, start: int) -> tuple[str, int] | None:
    """The quoted word that opens at `start`, if one does, and the position after it."""
    quote = text[start : start + 1]
    if quote not in ("'", '"'):
        return None
    found = _QUOTED.match(text, start)
    if found is None:
        raise fault(text, start, f"this quote is never closed. Add the missing {quote}.")
    return _unwrapped(found[found.lastindex or 0].replace(2 * quote, quote)), found.end()


def node_text(text: str, position: int, *, is_leaf: bool) -> NodeText:
    """Read ``label:length`` and the mark after it. Comments may stand between any two of these."""
    comments, branch_comments, fields = list[str](), list[str](), list[str]()
    quoted, bracketed = None, None
    if is_leaf:
        start = end_of(_SPACE, text, position)
        bracketed = None if text.startswith(("'", '"'), start) else _NAME_WITH_BRACKETS.match(text, start)
    if bracketed:
        label, position = bracketed[0].strip(), bracketed.end()
        warn("Square brackets in a leaf's name were read as part of it, not as a comment.", code="brackets")
    else:
        position = skip_blank(text, position, comments)
        quoted = quoted_word(text, position)
        label, position = quoted or _bare_word(text, position)
    position = skip_blank(text, position, comments)
    while text.startswith(":", position) and len(fields) < 3:
        field, position = _bare_word(text, skip_blank(text, position + 1, branch_comments))
        fields.append(field)
        position = skip_blank(text, position, branch_comments)
    mark = text[position : position + 1]
    if mark not in "(),;":
        remedy = "A label that holds ( ) [ ] , : ; must be in single quotes, with its apostrophes doubled."
        raise fault(text, position, f"expected a comma, a parenthesis or a semicolon, not {mark!r}. {remedy}")
    return NodeText(label, quoted is not None, fields, comments, branch_comments, mark, position + len(mark))


def _bare_word(text: str, start: int) -> tuple[str, int]:
    end = end_of(_BARE, text, start)
    word = text[start:end].strip()
    for line_break in _LINE_BREAK.finditer(text, start, start + len(word)):
        if not _is_wrapped_at(text, line_break.start()):
            remedy = "Add the missing comma; or, if they are one label, remove the break."
            raise fault(text, line_break.start(), f"a line break stands between two labels. {remedy}")
        warn("Its lines are cut at a fixed width within words, which were rejoined.", code="joined_lines")
    return _unwrapped(word), end


def _is_wrapped_at(text: str, end: int) -> bool:
    """Whether the line that ends here is long, breaks within a word, and is as wide as its neighbours."""
    start = text.rfind("\n", 0, end) + 1
    width = end - start
    if width < _SHORTEST_WRAPPED_LINE or text[end - 1].isspace() or text[end + 1].isspace():
        return False
    following = text[end + 1 : end + width + 2].partition("\n")[0]
    preceding = text[max(start - width - 2, 0) : max(start - 1, 0)].rpartition("\n")[2]
    if ";" not in following:
        return len(following) == width
    is_first_line = ("(" not in preceding and "," not in preceding) or ";" in preceding
    return len(following) <= width and (len(preceding) == width or (is_first_line and width in _USUAL_WIDTHS))


def _unwrapped(word: str) -> str:
    """Some tools wrap lines at a fixed width, even in the middle of a word."""
    return _LINE_BREAK.sub("", word)


def end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    """The position after what `pattern` matches at `start`, if anything."""
    found = pattern.match(text, start)
    return found.end() if found else start
