"""Where tools put support values: in a node's label, or in a comment beside it."""

import math
import re
from urllib.parse import quote, unquote

NUMBER = r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"

_NUMBER = re.compile(NUMBER)
_SEVERAL = re.compile(rf"(?:{NUMBER}/)++({NUMBER})")
_KEYED = re.compile(rf'[&,:](support|posterior|prob|bootstrap|B|label)="?({NUMBER})"?(?![^,:])')
_EXACT_LABEL = "&exact_label="


def number(text: str) -> float | None:
    """The finite number that `text` spells, if it does. Python's own ``1_000`` and ``inf`` do not count."""
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def support_in_label(label: str) -> float | None:
    """The last of several values such as ``87.5/100``, where IQ-TREE puts the bootstrap."""
    found = _SEVERAL.fullmatch(label)
    return number(found[1]) if found else None


def support_in_comments(comments: list[str], *, is_clade: bool) -> float | None:
    """RAxML's ``[98]``, NHX's ``B=98``, BEAST's ``posterior=``, MrBayes's ``prob=`` or ``support=``.

    On a leaf or the root, where tools put weights and trivial values, only ``support=`` counts.
    """
    for comment in comments:
        if is_clade and (value := number(comment.strip())) is not None:
            return value
        for key, spelt in _KEYED.findall(comment) if comment.startswith("&") else ():
            if is_clade or key == "support":
                return number(spelt)
    return None


def exact_label_comment(label: str) -> str:
    """A comment that keeps a label with line breaks, which Newick itself cannot hold."""
    return f"[{_EXACT_LABEL}{quote(label, safe='', errors='surrogatepass')}]"


def exact_label(comments: list[str]) -> str | None:
    """The label that `exact_label_comment` wrote, if it is among `comments`."""
    kept = [comment.removeprefix(_EXACT_LABEL) for comment in comments if comment.startswith(_EXACT_LABEL)]
    return unquote(kept[0]) if kept else None
