"""Finding the trees in Newick text, among the names, counts and table cells that programs put around them."""

import re
from collections.abc import Iterable, Iterator

from ...errors import Advice, InputError, Option, warn
from ...tree import Dendrogram
from ..reading import Faulty, Reading, sound
from ..written import WrittenTree
from .parsing import end_of, scan_tree, skip_blank

TREE_OPENING = re.compile(r"\((?:\(|[^\s(),;]++(?::[-\d.]|\[&|,\()|[^\s(),;:]++:[-\d.]|'[^'\n]++'[:,])")

_TREE_ON_A_LINE = re.compile(r"^[ \t]*+(\([^\n;,]*+,[^\n;]*+;)[ \t]*+$", re.MULTILINE)
_REMARKS = re.compile(r"(?:(?:#|//)[^\n]*+\n\s*+)*+")
# What may stand before a tree: lines without marks, such as PAML's counts or a table's header, then a name.
_BEFORE_TREE = re.compile(
    r"""(?:[^()\[\];\n]*+\n)*+(?:[^()\[\];,\n]*+|[^()\[\];\n"]*,"|"[^();\n]*,")(?=[(\[])"""
)
_AFTER_TREE = re.compile(r"""["\t ,][^()\[\];\n]*+(?:\n|\Z)""")
_NO_MORE_TREES = re.compile(r"[^(;][^;]*+\Z")
_COUNTS = re.compile(r"\d+(?:[ \t]+\d+)?\s*")
_DECIMAL_POINT = re.compile(r":\s*+-?\d*+\.\d")
_COMMA_IN_LENGTH = re.compile(r":\s*+-?\d++,(\d++)(?:[eE][-+]?\d++)?(?=\s*+(?:\[[^\[\]]*+\])?[,);])")
_LEAF_WITH_LENGTH = re.compile(r"\((?:[^(),:;\[]|\[[^\[\]]*+\])++:")
_DECIMAL_COMMA = re.compile(
    r"('[^'\n]*+')|([:=\]]\s*+-?\d++),(?=\d++(?:[eE][-+]?\d++)?\s*+(?:\[[^\[\]]*+\])?[,);\]])|(\)\d++),(?=\d++:)"
)


def parse_newick(text: str, *, number_duplicates: bool = False) -> Dendrogram:
    """The one tree in `text`. With `number_duplicates`, a repeated label ``a`` becomes ``a_2``, ..."""
    if not isinstance(text, str):
        raise InputError(f"text must be Newick text, not {text!r:.60}. For a file, use read_tree(path).")
    reading = Reading(number_duplicates)
    trees = reading.trees(newick_trees(text.removeprefix("\ufeff").replace("\r\n", "\n"), reading))
    if len(trees) > 1:
        advice = Advice(" Read such a file with read_trees().", "")
        raise InputError(f"The text holds {len(trees):,} trees, not one.", advice)
    return sound(trees[0])


def newick_trees(text: str, reading: Reading) -> Iterator[WrittenTree | Faulty]:
    """Every tree in `text`."""
    text, position, has_tree = with_decimal_points(_without_report(text), reading.decimal), 0, False
    while True:
        comments: list[str] = []
        position = skip_blank(text, end_of(_REMARKS, text, skip_blank(text, position, comments)), comments)
        if position == len(text):
            return
        if text[position] == ";":
            position += 1
            continue
        if has_tree and _NO_MORE_TREES.match(text, position):
            rest = text[position : position + 40].strip()
            warn(f"The text after the last tree was passed over: {rest!r}.", code="passed_over")
            return
        start, name = _start_of_tree(text, position, comments)
        found, has_tree = reading.attempt(name, scan_tree, text, start, reading.number_duplicates), True
        if isinstance(found, Faulty):
            position = end_of_faulty(text, start, found)
            yield found
            continue
        tree, position = found
        tree.name, tree.rooted = name, stated_rooting(comments)
        yield tree
        end = text.rfind(";", start, position) + 1
        if end > start and "\n" not in text[end:position]:
            position = max(position, end_of(_AFTER_TREE, text, end))


def end_of_faulty(text: str, start: int, tree: Faulty) -> int:
    """Only after a tree on a line of its own is it sure where the next starts, and so what its number is."""
    end = text.find("\n", start) + 1 or len(text)
    if (line := text[start:end].rstrip()).count(";") != 1 or not line.endswith(";"):
        raise tree.error
    return end


def is_report(text: str) -> bool:
    """Whether the first parenthesis belongs to prose, and a whole tree stands on a later line."""
    first = text.find("(")
    start, end = text.rfind("\n", 0, first) + 1, text.find("\n", first)
    line = text[start:end]
    is_prose = 0 <= first < end and line.lstrip()[:1].isalnum() and ";" not in line
    is_prose = is_prose and line.count("(") == line.count(")") and not TREE_OPENING.match(text, first)
    return is_prose and _TREE_ON_A_LINE.search(text, end) is not None


def _without_report(text: str) -> str:
    """IQ-TREE and PAML print each tree on a line of its own, in a report that may hold parentheses too."""
    if not is_report(text):
        return text
    trees = _TREE_ON_A_LINE.findall(text)
    warn(f"It is a report, of which only lines with a tree were read: {len(trees):,}.", code="passed_over")
    return "\n".join(trees)


def _start_of_tree(text: str, position: int, comments: list[str]) -> tuple[int, str | None]:
    """Where the tree opens, and the name before it: a word, or the first cell of its row."""
    end = end_of(_BEFORE_TREE, text, position)
    start = skip_blank(text, end, comments) if end > position else position
    if end == position or not text.startswith("(", start):
        return position, None
    *above, line = text[position:end].split("\n")
    if not line.strip() and above and above[-1].startswith(">"):
        line = above[-1]
    name = re.split(r"[\t,]", line.strip())[0].strip(" >=:'\"")
    is_count = "\t" not in line and _COUNTS.fullmatch(line)
    return start, None if is_count else re.sub(r"(?i)^u?tree\s+(?=\S)", "", name) or None


def stated_rooting(comments: Iterable[str]) -> bool | None:
    """What ``[&R]`` or ``[&U]`` before a tree says."""
    flags = {comment.strip().upper() for comment in comments}
    return True if "&R" in flags else False if "&U" in flags else None


def _are_fractions(found: list[str], n_numbered: int) -> bool:
    """Whether these digits, each behind a length and a comma, can hardly be leaves."""
    if any(digits.startswith("0") for digits in found):
        return True
    return len(found) > 1 and max(map(float, found)) > n_numbered


def with_decimal_points(text: str, decimal: str | None, n_numbered: int = 0) -> str:
    """The text with points for the decimal commas that some programs write under a European locale.

    The numbers up to `n_numbered` are known to stand for leaves.
    """
    if decimal is None and not _DECIMAL_POINT.search(text):
        # The digits could also be a numbered leaf without a length, beside leaves that have one.
        found = _COMMA_IN_LENGTH.search(text) if _LEAF_WITH_LENGTH.search(text) else None
        if found and _are_fractions(_COMMA_IN_LENGTH.findall(text), n_numbered):
            decimal = ","
            said = f"Its lengths were read with decimal commas, as in {found[0][1:].strip()!r}."
            warn(said, code="decimal", remedy=["If those are leaves, pass ", Option("decimal", "."), "."])
    if decimal != ",":
        return text
    return _DECIMAL_COMMA.sub(lambda found: found[1] or f"{found[2] or found[3]}.", text)
