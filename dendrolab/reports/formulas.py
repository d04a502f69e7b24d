"""LaTeX mathematics as MathML, which the page shows and the PDF is set from."""

import re
from html import escape, unescape
from itertools import pairwise
from typing import NamedTuple
from unicodedata import normalize
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from ..errors import warn

_MATRICES = {f"{kind}matrix" for kind in ("", "p", "b", "B", "v", "V", "small")}
_ENVIRONMENTS = {"aligned", "gathered", "split", "cases", "array", *_MATRICES}
_DISPLAY = re.compile(
    r"\\begin\{(equation|multline|align|flalign|eqnarray|gather)(\*?)\}(.*)\\end\{\1\2\}", re.S
)
_NUMBERING = re.compile(r"\\(label|tag\*?)\s*\{((?:[^{}]|\{[^{}]*\})*)\}|\\(?:nonumber|notag)\b")


class Equation(NamedTuple):
    """A displayed formula. Its `tag` is None if it has no number, and empty if it takes the next one."""

    latex: str
    tag: str | None
    label: str


def equations(display: str) -> list[Equation]:
    """A display, cut after each row that has a number. LaTeX's rules say which do, and a label gives one."""
    found = _DISPLAY.fullmatch(display.strip())
    name, star, body = found.groups() if found else ("equation", "*", display)
    rows = [body] if name in ("equation", "multline") else _rows(body)
    stack = "gathered" if name in ("gather", "multline") else "aligned"
    cut: list[Equation] = []
    for row in rows:
        marks = dict(_NUMBERING.findall(row))
        tag = marks.get("tag", marks.get("tag*", None if "" in marks or (star and not marks) else ""))
        latex = _NUMBERING.sub("", re.sub("&([^&]*)&", r"&\1", row) if name == "eqnarray" else row).strip()
        if tag and "$" in tag and (symbol := parsed(tag.replace("$", ""))) is not None:
            tag = "".join(symbol.itertext())
        if cut and cut[-1].tag is None:
            latex = rf"{cut.pop().latex} \\ {latex}"
        cut.append(Equation(latex, tag, marks.get("label", "")))
    if name != "equation":
        cut = [part._replace(latex=rf"\begin{{{stack}}}{part.latex}\end{{{stack}}}") for part in cut]
    return cut


def _rows(body: str) -> list[str]:
    """The rows of an environment, but not those of a matrix inside it."""
    rows, depth = [""], 0
    for part in re.split(r"(\\\\(?:\[[\d.]+\w\w\])?|\\begin|\\end|\\.|[{}])", body):
        depth += (part in ("{", r"\begin")) - (part in ("}", r"\end"))
        if part.startswith("\\\\") and not depth:
            rows.append("")
        else:
            rows[-1] += part
    return [row for row in rows if row.strip()]


def with_plain_operators(latex: str) -> str:
    """``\\operatorname{arg\\,min}`` as two operators: no converter takes a space inside one."""
    return re.sub(r"(\\operatorname\*?)\{(\w+)\\[,; ](\w+)\}", r"\\operatorname{\2}\\,\1{\3}", latex)


def parsed(latex: str, display: str = "inline") -> Element | None:
    """A formula as a tree of MathML, or None if it is broken or has a command that is not known."""
    if set(re.findall(r"\\begin\{(\w+)", latex)) - _ENVIRONMENTS or _NUMBERING.search(latex):
        return None
    # The converter knows align* but not its twins.
    source = with_plain_operators(re.sub(r"\\(begin|end)\{(aligned|gathered)\}", r"\\\1{align*}", latex))
    source = re.sub(r"\\arg(?![a-z])", r"\\operatorname{arg}", source)
    source = re.sub(r"\\mathrm\{([A-Za-z])\}", r"{\\mathrm \1}", source)  # or a lone letter stays italic
    if display == "block":  # TeX would set these limits below the operator; the converter must be told
        source = re.sub(r"\\(sum|prod|max|min|bigcup|bigcap|bigvee|bigwedge)(?=_)", r"\\\1\\limits", source)
    bare = re.sub(r"\\.", "", source)
    if bare.count("{") != bare.count("}"):
        return None
    try:
        root = convert_to_element(source.strip(), display=display)
    except Exception:  # the converter's errors share no base class
        return None
    for element in root.iter():
        element.text = element.text and unescape(element.text)
    for parent in root.iter():
        _strike_negated(parent)
    is_unknown = any(re.match(r"\\[a-zA-Z]", element.text or "") for element in root.iter("mi"))
    return None if is_unknown else root


def mathml(latex: str, display: str = "inline") -> str:
    """A formula as MathML that keeps its source. One that cannot be converted is code, with a warning."""
    latex = re.sub(r"\\(begin|end)\{(align|gather)\*?\}", r"\\\1{\2ed}", latex)  # inside another formula
    root = parsed(latex, display)
    if root is None:
        warn(
            f"The formula {latex.strip()!r} could not be typeset, so the report shows its source.",
            code="bad_formula",
            remedy="Check its braces, and keep to the commands of LaTeX and amsmath.",
        )
        return f'<code class="formula">{escape(latex)}</code>'
    root.set("alttext", latex.strip())
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _strike_negated(parent: Element) -> None:
    """The converter lays a slash over what ``\\not`` negates, by a trick that only browsers know."""
    for slash, relation in pairwise(list(parent)):
        if slash.tag == "mpadded" and "".join(slash.itertext()) == "\N{BIG SOLIDUS}" and relation.text:
            relation.text = normalize("NFC", relation.text + "\N{COMBINING LONG SOLIDUS OVERLAY}")
            parent.remove(slash)


def is_formula(latex: str) -> bool:
    """Whether what stands between two dollar signs in a caption is mathematics that TeX would take."""
    bare = re.sub(r"\\.", "", latex)
    has_stray_marks = bool({"%", "#"} & set(bare)) or ("&" in bare and r"\begin" not in latex)
    has_two_scripts = re.search(r"([_^])\w+\1|[_^]$", bare) is not None  # as in a file's name
    return not has_stray_marks and not has_two_scripts and parsed(latex) is not None
