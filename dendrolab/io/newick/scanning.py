"""The words, quotes and comments that Newick and Nexus share."""

import re
from typing import NamedTuple

from ...errors import InputError

_SPACE = re.compile(r"\s*")
_BRACKET = re.compile(r"[\[\]]")
_LINE_BREAK = re.compile(r"[\r\n]")
# SplitsTree doubles the quotes around a label. Everywhere else, a doubled quote is an apostrophe.
_QUOTED = re.compile(r"""''([^'\s(),:;\[][^'\n]*+)''|'((?:[^']++|'')*+)'|"((?:[^"]++|"")*+)\"""")
_BARE = re.compile(r"[^(),:;\[\]]*")


class NodeText(NamedTuple):
    """All that stands between two of the marks ``( ) , ;``. At the end of the text, `mark` is empty."""

    label: str
    quoted: bool
    length: str
    comments: list[str]
    mark: str
    end: int


def fault(text: str, position: int, problem: str) -> InputError:
    """An error that gives the line, the column and the text around them."""
    position = _end_of(_SPACE, text, position)
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    nearby = text[max(position - 20, 0) : position + 20].strip()
    return InputError(f"Line {line:,}, column {column:,}, near {nearby!r}: {problem}")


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


def node_text(text: str, position: int) -> NodeText:
    """Read ``label:length`` and the mark after it. Comments may stand between any two of these."""
    comments: list[str] = []
    position = skip_blank(text, position, comments)
    quoted = quoted_word(text, position)
    label, position = quoted or _bare_word(text, position)
    position, length = skip_blank(text, position, comments), ""
    if text.startswith(":", position):
        length, position = _bare_word(text, skip_blank(text, position + 1, comments))
        position = skip_blank(text, position, comments)
    mark = text[position : position + 1]
    if mark not in "(),;":
        raise fault(
            text,
            position,
            f"expected a comma, a parenthesis or a semicolon, not {mark!r}. A label that holds any of "
            "( ) [ ] , : ; must be in single quotes, with its own apostrophes doubled.",
        )
    return NodeText(label, quoted is not None, length, comments, mark, position + len(mark))


def _bare_word(text: str, start: int) -> tuple[str, int]:
    end = _end_of(_BARE, text, start)
    return _unwrapped(text[start:end].strip()), end


def _unwrapped(word: str) -> str:
    """Some tools wrap lines at a fixed width, even in the middle of a word."""
    return _LINE_BREAK.sub("", word)


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start
