"""The words, quotes and comments that Newick and Nexus share."""

import re
from typing import NamedTuple

from ...errors import InputError, Part, warn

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


def fault(text: str, position: int, *problem: Part) -> InputError:
    """An error that gives the line, the column and the text around them."""
    position = _end_of(_SPACE, text, position)
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    nearby = text[max(position - 20, 0) : position + 20].strip()
    return InputError(f"Line {line:,}, column {column:,}, near {nearby!r}: ", problem)


def skip_blank(text: str, position: int, comments: list[str] | None = None) -> int:
    """The position after any space and comments, which are added to `comments`."""
    while True:
        position = _end_of(_SPACE, text, position)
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
        start = _end_of(_SPACE, text, position)
        bracketed = None if text.startswith(("'", '"'), start) else _NAME_WITH_BRACKETS.match(text, start)
    if bracketed:
        label, position = bracketed[0].strip(), bracketed.end()
        warn(
            "Square brackets within the name of a leaf were read as part of it, not as a comment.",
            code="brackets",
        )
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
        raise fault(
            text,
            position,
            f"expected a comma, a parenthesis or a semicolon, not {mark!r}. A label that holds any of "
            "( ) [ ] , : ; must be in single quotes, with its own apostrophes doubled.",
        )
    return NodeText(label, quoted is not None, fields, comments, branch_comments, mark, position + len(mark))


def _bare_word(text: str, start: int) -> tuple[str, int]:
    end = _end_of(_BARE, text, start)
    word = text[start:end].strip()
    for line_break in _LINE_BREAK.finditer(text, start, start + len(word)):
        if not _is_wrapped_at(text, line_break.start()):
            raise fault(
                text,
                line_break.start(),
                "a line break stands between two labels. Add the missing comma; or, if they are one label, "
                "remove the break.",
            )
        warn(
            "Its lines are cut at a fixed width, even within words, which were joined again.",
            code="joined_lines",
        )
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


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start
