"""The words and commands of a Nexus file, and the names of its taxa."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ..newick.parsing import comment_end, fault, quoted_word, skip_blank

_WORD = re.compile(r"[^\s\[;,=]+|.", re.DOTALL)
# Private blocks use apostrophes freely, so only a quote that opens a word and ends on its line counts.
_SKIPPED = re.compile(r"""[;\[]|(?<![\w'])'[^'\n]*+'|(?<![\w"])"[^"\n]*+\"""")
_PLAIN_WORD = r"""[^\s\[;,='"]++|'[^'\n]++'(?!')"""
_PLAIN_COMMAND = re.compile(rf"(?:\s++|,|{_PLAIN_WORD})*+;")
_PLAIN_WORDS = re.compile(f"{_PLAIN_WORD}|,")
_STATE = r"\{[^{}]*+\}|\([^()]*+\)|[^\s\[]"
_COMMENT = r"\[[^\[\]]*+\]"
_REST_OF_LINE = re.compile(rf"(?:[^\n\[]++|{_COMMENT})*+")
COMMA = "\0"  # stands for a comma that is no part of a quoted word


class Word(NamedTuple):
    """A word or a punctuation mark."""

    text: str
    quoted: bool


class Words:
    """A place in Nexus text, which moves on as words are read."""

    def __init__(self, text: str, position: int = 0) -> None:
        self.text, self.position = text, position

    def next(self) -> Word | None:
        """The next word, or None at the end of the text."""
        start = skip_blank(self.text, self.position)
        if quoted := quoted_word(self.text, start):
            self.position = quoted[1]
            return Word(quoted[0], True)
        found = _WORD.match(self.text, start)
        self.position = found.end() if found else start
        return Word(found[0], False) if found else None

    def until(self, mark: str) -> Iterator[Word]:
        """The words before `mark`, which must come within this command."""
        start = self.position
        while (word := self.next()) != (mark, False):
            if word is None or word == (";", False):
                raise fault(self.text, start, f"this command lacks its {mark!r}.")
            yield word

    def with_commas(self) -> list[str]:
        """The rest of the command, with `COMMA` for each comma."""
        if plain := _PLAIN_COMMAND.match(self.text, self.position):
            self.position = plain.end()
            return [COMMA if word == "," else word.strip("'") for word in _PLAIN_WORDS.findall(plain[0])]
        return [COMMA if word == (",", False) else word.text for word in self.until(";")]

    def arguments(self) -> list[str]:
        """The rest of the command, without its commas."""
        return [word for word in self.with_commas() if word != COMMA]

    def skip_command(self) -> str:
        """Move past the next semicolon, and give the text before it."""
        start = self.position
        while found := _SKIPPED.search(self.text, self.position):
            self.position = comment_end(self.text, found.start()) if found[0] == "[" else found.end()
            if found[0] == ";":
                return self.text[start : found.start()]
        self.position = len(self.text)
        return self.text[start:]


class Taxa:
    """The taxa of one block: those of its TAXLABELS, or else the names in its matrix."""

    def __init__(self) -> None:
        self.title = self.settings = self.matrix = ""
        self.listed: list[str] = []

    @cached_property
    def names(self) -> list[str]:
        """In order. A matrix is read only if a tree needs it."""
        return self.listed or _matrix_names(self.matrix, self.settings)

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        keys = list(map(folded, self.names))
        uses = Counter(keys)
        return {key: name for key, name in zip(keys, self.names, strict=True) if uses[key] == 1}

    def respelt(self, words: Sequence[str]) -> list[str]:
        """The words, with each that names a taxon spelt as the block has it."""
        known = set(self.names)
        if not known:
            return list(words)
        return [word if word in known else self._by_spelling.get(folded(word), word) for word in words]


def folded(word: str) -> str:
    """Nexus overlooks case, and takes an underscore for a space."""
    return word.replace("_", " ").casefold()


def _matrix_names(matrix: str, settings: str) -> list[str]:
    """The first word of each row. Unless it is interleaved, a row runs on until it has all its states."""
    stated = dict(re.findall(r"(\w+)\s*=\s*(\w+)", settings.lower()))
    flags = set(re.findall(r"\w+", settings.lower()))
    if flags & {"transpose", "nolabels"}:
        return []
    is_interleaved = "interleave" in flags and stated.get("interleave") != "no"
    n_states = stated.get("nchar", "")
    row = _REST_OF_LINE
    if not is_interleaved and n_states.isdecimal() and len(n_states) < 10:
        state = r"[^\s\[]++" if stated.get("datatype") == "continuous" else _STATE
        row = re.compile(rf"(?:(?:\s|{_COMMENT})*+(?:{state})){{{int(n_states)}}}+")
    words, names = Words(matrix), dict[str, None]()
    while (name := words.next()) is not None:
        if (states := row.match(matrix, words.position)) is None:
            return []
        names[name.text], words.position = None, states.end()
    return list(names) if stated.get("ntax", str(len(names))) == str(len(names)) else []
