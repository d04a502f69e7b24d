"""Named values on nodes, as comments hold them: BEAST's ``[&rate=0.2,hpd={1,2}]`` and NHX's ``:S=human``."""

import math
import re
from itertools import count
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from ..tree.columns import Column
from .written import check_columns

Notes = list[tuple[int, str]]  # comments that hold values, each with its node

NUMBER = r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
EXACT_LABEL = "&exact_label="

_NUMBER = re.compile(NUMBER)
_NEXT = "\0"  # stands between the comments of two nodes, as a name of its own
_PAIR = re.compile(
    r"""[&,]\s*+("[^"\0]*+"|[^=,&\0]++|\0)=\s*+("[^"\0]*+"|\{(?:[^{}\0]++|\{[^{}\0]*+\})*+\}|[^,\0]*+)"""
)
NHX = "&&NHX"
_NHX_FIELD = re.compile(r":([^:=]+)=([^:]*)")
_ITEM = re.compile(r'"[^"]*"|[^,]+')
_ABOUT_BRANCH = re.compile(
    r"(.*\.)?(rate|length|brlen|prob|posterior|support|boot|mutations)s?([\W_].*)?|[gs](CF|DF|N).*|(pp|q|f)[123]"
    r"|QC|EN|localPP|[CS]ULength"
)
_UNSAFE = re.compile(r"""[\x00-\x1f\[\]{}(),;:=&'"\\\x7f]|%(?=[0-7][0-9A-F])""")
_ESCAPED = re.compile(r"%[0-7][0-9A-F]")
_TRUTH = {"true": True, "false": False}


def number(text: str) -> float | None:
    """The finite number that `text` spells, if it does. Python's own ``1_000`` and ``inf`` do not count."""
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def is_about_branch(name: str) -> bool:
    """Whether programs use this name for a value of the branch above a node, and not of the node."""
    return _ABOUT_BRANCH.fullmatch(name) is not None


def read_annotations(notes: Notes, n_nodes: int) -> dict[str, Column]:
    """A column for each name in the nodes' comments. All are split at once, which is far quicker."""
    nodes, comments = [node for node, _ in notes], [comment for _, comment in notes]
    text = f",{_NEXT}=,".join(comments)
    if NHX in text:
        text = f",{_NEXT}=,".join(_from_nhx(each) if each.startswith(NHX) else each for each in comments)
    pieces = _PAIR.split(text)
    names, values = pieces[1::3], np.array(pieces[2::3], dtype=object)
    known = dict(zip(dict.fromkeys([_NEXT, *names]), count()))
    check_columns(len(known), n_nodes, len(names))
    codes = np.fromiter(map(known.__getitem__, names), dtype=np.int64, count=len(names))
    owners = np.asarray(nodes, dtype=np.int64).take(np.cumsum(codes == 0), mode="clip")
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(codes, minlength=1))[:-1])
    columns = {}
    for spelt, places in zip(list(known)[1:], groups[1:], strict=True):
        name = _unescaped(spelt.strip().strip('"'))
        given = _typed(values[places].tolist(), quotes_count=not (is_about_branch(name) or name == "label"))
        columns[name] = np.full(n_nodes, None if given.dtype == object else np.nan, dtype=given.dtype)
        columns[name][owners[places]] = given
    return columns


def _from_nhx(comment: str) -> str:
    fields = _NHX_FIELD.findall(comment)
    return "&" + ",".join(f'{name}="{text}"' if "," in text else f"{name}={text}" for name, text in fields)


def _typed(texts: list[str], *, quotes_count: bool) -> Column:
    """Numbers if all are. IQ-TREE and FigTree put support in quotes, where others mark text so."""
    joined = _NEXT.join(texts)
    if not quotes_count and '"' in joined:
        joined = joined.replace('"NA"', "nan").replace('""', "nan")
    try:
        if "_" in joined:
            raise ValueError(joined)
        if joined.startswith("{") and joined.count("{") == joined.count(",") == len(texts):
            ends = map(float, joined[1:-1].replace(f"}}{_NEXT}{{", ",").split(","))
            if all(text.count(",") == 1 for text in texts):  # intervals, the commonest of sets
                return np.fromiter(zip(ends, ends, strict=True), dtype=object, count=len(texts))
        spelt = texts if quotes_count or '"' not in joined else joined.replace('"', "").split(_NEXT)
        return np.fromiter(map(float, spelt), dtype=np.float64, count=len(texts))
    except ValueError:
        read = {text: _value(text.strip()) for text in set(texts)}
        return np.fromiter(map(read.__getitem__, texts), dtype=object, count=len(texts))


def _value(text: str) -> Any:
    if text.startswith("{") and text.endswith("}") and text.count("{") == 1:
        return tuple(_scalar(item.strip()) for item in _ITEM.findall(text[1:-1]))
    return _scalar(text)


def _scalar(text: str) -> Any:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        return _unescaped(text[1:-1])
    return float(text) if _NUMBER.fullmatch(text) else _TRUTH.get(text.lower(), _unescaped(text) or None)


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda found: unquote(found[0]), text) if "%" in text else text


def escaped(text: str) -> str:
    """The text with each mark that could end a comment, or confuse a reader of one, as in a URL: ``%2C``."""
    return _UNSAFE.sub(lambda found: f"%{ord(found[0]):02X}", text)


def spelt(value: object) -> str:
    """A value as a comment holds it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float | int):
        return repr(value).removesuffix(".0")
    if isinstance(value, tuple):
        return "{" + ",".join(map(spelt, value)) + "}"
    return f'"{escaped(str(value))}"'


def exact_label_comment(label: str) -> str:
    """A comment that keeps a label which Newick cannot hold, or which would be taken for support."""
    return f"[{EXACT_LABEL}{quote(label, safe='', errors='surrogatepass')}]"
