"""Reading an answer as a student writes it. Text that could mean two things is refused, never guessed."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from ...errors import InputError, counted, withheld
from ...tree import Dendrogram

LONGEST_ANSWER = 2000

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_NUMBER = re.compile(rf"([-+]?{_DECIMAL})(?:/({_DECIMAL}))?(%?)")
# After a lone 0, or between the only two runs of digits: 0,25 and 2,5 but not 1,2,3 or 0,0.5 or 1,000.
_DECIMAL_COMMA = re.compile(r"(?<![\d.])(0|(?<!\d,)\d+(?!,\d{3}\b)(?=,\d++(?!,\d))),(\d++)(?!\.\d)")
_ROW_END = r"[\n|\\\])}]"
_BETWEEN = r"[\s,;&|\\()[\]{}]+"
_LABEL = re.compile(r"(?<![\w.])([^\W\d][^\d,;\n:=<>!([{]*+(?:\d\s*+(?=[:=]))?)([:=]?)")
# The only equals sign or colon follows a name or the working: "P∘Q =", "min(0.3, 0.5) =", "a and c:".
_LEAD = r"^(?:[^=]*(?<![<>!])=(?=[^=]*$)|[^\d:([{]*:(?=[^:]*$))"
_PLAINER = str.maketrans(
    dict.fromkeys("\"'`‘’“”„«»$*", " ") | dict.fromkeys("–—−‐", "-") | {"⁄": "/", "\b": r"\b", "\f": r"\f"}
)


class Unreadable(InputError):
    """An answer that is neither right nor wrong, since it cannot be understood."""


def is_blank(answer: Any) -> bool:
    """Whether nothing has taken the place of the dots."""
    return not answer.strip().strip(".…") if isinstance(answer, str) else answer is None or answer is Ellipsis


def read_numbers(
    text: str, shape: tuple[int, ...] = (), names: Collection[Any] = (), largest: float = math.inf
) -> Any:
    """A number, list or matrix by rows. Entries may go by their `names`, in any order.

    A comma may part two numbers or mark decimals, and a slash may make a fraction or end a row. Each reading
    gives another count of numbers, so at most one fits the shape.
    """
    text = _unlabelled(re.sub(r"\b(and|then)\b", ",", _plain(text)), [str(name).casefold() for name in names])
    commas = list(dict.fromkeys([_DECIMAL_COMMA.sub(r"\1.\2", text), text]))
    slashes = ["/", "\n"] if len(shape) == 2 else ["/"]
    readings = [re.sub(r"\s+/\s*|/\s+", slash, reading) for reading in commas for slash in slashes]
    reasons = []
    for reading in readings:
        try:
            numbers = _shaped(reading, shape)
        except Unreadable as reason:
            reasons.append(reason)
        else:
            if len(commas) == 1 or numbers.max() <= largest:
                return numbers.tolist()
            reasons.append(Unreadable("Its commas may part the numbers, or mark their decimals."))
    raise reasons[0]


def read_labels(text: str, known: Collection[str], *, others: bool = False) -> list[str]:
    """Labels in order, spelt as the `known` ones are, and maybe `others`. Letters may be run together."""
    spelt = {_plain(label): label for label in known}
    if len(spelt) < len(known):
        raise Unreadable('Case matters here, so give each member its own quotes, as in {"x", "X"}.')
    whole = "".join(rf"{re.escape(label)}(?!\w)|" for label in sorted(spelt, key=len, reverse=True) if label)
    found = []
    for word in re.findall(whole + r"[^\s,;:()[\]{}&=>→⇒↔-]+", _plain(text)):
        if word in spelt or set(word) <= spelt.keys():
            found += [spelt[word]] if word in spelt else [spelt[letter] for letter in word]
        elif word not in ("and", "to", "then", "the", "path", "class", "set", "is"):
            if not others:
                raise Unreadable(f"{word[:40]!r} is not one of the things asked about.")
            found.append(word)
    return found


def read_newick(text: str) -> Dendrogram:
    """A tree whose labels are letters, in any brackets, with lengths written as other numbers may be."""
    text = re.sub(r"\[&.*?\]|[ \t]", "", _plain(text)).translate(str.maketrans("[]{}", "()()"))
    text = re.sub(r":([\d./]+(?:,\d[\d./]*)*)(?=[,);\n]|$)", lambda found: f":{read_numbers(found[1])}", text)
    try:
        with withheld():
            return Dendrogram.from_newick(text)
    except InputError:
        raise Unreadable("Check its brackets and commas, and that no leaf is there twice.") from None


def check_rows(rows: Iterable[Collection[Any]], width: int, error: type[InputError]) -> None:
    """Name the first row that has another length."""
    for place, row in enumerate(rows, 1):
        if len(row) != width:
            raise error(f"Row {place} has {counted(len(row), 'number')}, but needs {width}.")


def _plain(text: str) -> str:
    """The text in lower case, without quotes, LaTeX, leftover dots, or what leads up to the answer."""
    if len(text) > LONGEST_ANSWER:
        raise Unreadable("It is too long.")
    text = unicodedata.normalize("NFKC", text).translate(_PLAINER).casefold()
    text = re.sub(r"\\[dt]?frac\{(.*?)\}\{(.*?)\}", r"\1/\2", text)
    text = re.sub(r"\\(begin|end)\{\w*matrix\}|\\(left|right|to)\b|\\(?=[{}])", " ", text)
    text = re.sub(r"^\s*\.{3}|^\s*(the |my )?answer( is)?:?|\.+\s*$", "", text)
    return re.sub(_LEAD, "", text).strip()


def _unlabelled(text: str, names: Sequence[str]) -> str:
    """Without words such as ``mean`` or ``row 1:``. Named entries are put in the order of the names."""
    before, *parts = _LABEL.split(text)
    labels, signs, entries = parts[::3], parts[1::3], parts[2::3]
    if not labels:
        return text
    meant = [[name for name in names if _is_named(label, name)] for label in labels]
    if not re.search(r"\d", before):
        if sorted(meant) == [[name] for name in sorted(names)]:
            return " ; ".join(entries[meant.index([name])] for name in names)
        if all(signs) and labels == sorted(labels) and (len(labels) == 1 or not names):
            return "\n".join(entries)
    stranger = labels[meant.index([]) if [] in meant else 0]
    raise Unreadable(f"A number is needed in place of {stranger.strip()[:40]!r}.")


def _is_named(label: str, name: str) -> bool:
    """By the whole name, or by three or more of its first letters."""
    return label.strip() == name or any(len(word) > 2 and name.startswith(word) for word in label.split())


def _shaped(text: str, shape: tuple[int, ...]) -> np.ndarray:
    """Semicolons end rows only where nothing else does, since they also part numbers with decimal commas."""
    for row_end in (_ROW_END, ";"):
        rows = [row for line in re.split(row_end, text) if (row := _numbers(line))]
        if len(rows) > 1:
            break
    numbers = [number for row in rows for number in row]
    if len(shape) == 2 and 1 < len(rows) < len(numbers):
        check_rows(rows, shape[1], Unreadable)
    if len(numbers) != math.prod(shape):
        raise Unreadable(f"It has {counted(len(numbers), 'number')}, but needs {math.prod(shape)}.")
    return np.reshape(numbers, shape)


def _numbers(text: str) -> list[float]:
    numbers = []
    for word in filter(None, re.split(_BETWEEN, re.sub(r"\s+%", "%", text))):
        if not (found := _NUMBER.fullmatch(word)) or not float(found[2] or 1):
            raise Unreadable(f"A number is needed in place of {word[:40]!r}.")
        numbers.append(float(found[1]) / float(found[2] or 1) / (100 if found[3] else 1))
    return numbers
