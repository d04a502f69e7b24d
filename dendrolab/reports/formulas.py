"""LaTeX mathematics as MathML for the page, and from that in typst's notation: typst reads no LaTeX."""

import re
from html import escape, unescape
from itertools import pairwise
from typing import NamedTuple
from unicodedata import normalize
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

from ..errors import warn
from .escaping import typst_string

_MATRICES = {f"{kind}matrix" for kind in ("", "p", "b", "B", "v", "V", "small")}
_ENVIRONMENTS = {"aligned", "gathered", "split", "cases", "array", *_MATRICES}
_DISPLAY = re.compile(
    r"\\begin\{(equation|multline|align|flalign|eqnarray|gather)(\*?)\}(.*)\\end\{\1\2\}", re.S
)
_NUMBERING = re.compile(r"\\(label|tag\*?)\s*\{((?:[^{}]|\{[^{}]*\})*)\}|\\(?:nonumber|notag)\b")
_OPENING, _CLOSING = tuple("([{|‖⟨"), tuple(")]}|‖⟩")
_ACCENTS = {"^": "hat", "~": "tilde", "˙": "dot", "¨": "dot.double", "→": "arrow", "ˇ": "caron", "˘": "breve"}
_OVER = _ACCENTS | {"¯": "overline", "‾": "overline", "―": "overline", "⏞": "overbrace"}
_UNDER = {"―": "underline", "_": "underline", "\N{COMBINING LOW LINE}": "underline", "⏟": "underbrace"}
_VARIANTS = {
    "normal": "upright({})",
    "bold": "bold(upright({}))",
    "italic": "italic({})",
    "bold-italic": "bold({})",
    "double-struck": "bb({})",
    "script": "cal({})",
    "fraktur": "frak({})",
    "sans-serif": "sans(upright({}))",
    "monospace": "mono({})",
}
# The places that the children after the first take.
_SCRIPTS = {"msub": "b", "msup": "t", "msubsup": "bt", "munder": "b", "mover": "t", "munderover": "bt"}
_WITH_LIMITS = {"max", "min", "lim", "sup", "inf", "argmax", "argmin"}
_NOTHING = '""'


class Equation(NamedTuple):
    """A displayed formula. Its `tag` is None if it has no number, and empty if it takes the next one."""

    latex: str
    tag: str | None
    label: str


def equations(display: str) -> list[Equation]:
    """A display, cut after each row that has a number. LaTeX's rules say which do, and a label gives one."""
    found = _DISPLAY.fullmatch(display.strip())
    name, star, body = found.groups() if found else ("equation", "*", display)
    rows = [body] if name in ("equation", "multline") else _latex_rows(body)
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


def _latex_rows(body: str) -> list[str]:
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


def typst_formula(latex: str, display: str) -> str:
    """LaTeX mathematics in typst's markup. `display` is "inline" or "block"."""
    root = parsed(latex)  # as if inline: typst knows where an operator's limits go
    if root is None:
        return f"#raw({typst_string(latex)});"
    body = _row(list(root)).strip() or _NOTHING
    return f"$ {body} $" if display == "block" else f"${body}$"


def _characters(text: str) -> str:
    """By code point, so that none joins its neighbour in a name, a shorthand or a pair of brackets."""
    return "".join(f"\\u{{{ord(character):x}}}" for character in text)


def _token(element: Element) -> str:
    text = element.text or ""
    if element.tag == "mtext":
        written = f"upright({typst_string(text)})"
    elif re.fullmatch(r"\d+(\.\d+)?", text):
        written = text
    elif len(text) > 1 and text[0].isalpha():
        written = f"op({typst_string(text)}, limits: #{str(text in _WITH_LIMITS).lower()})"
    elif text == "|" or text == "‖":  # spaced as TeX does, where typst would take it for a relation
        written = f'class("normal", {_characters(text)})'
    elif size := re.fullmatch(r"[\d.]+em", element.get("minsize", "")):
        written = f"stretch({_characters(text)}, size: #{size[0]})"
    else:
        written = _characters(text)
    return _VARIANTS.get(element.get("mathvariant", ""), "{}").format(written) if written else ""


def _is_tall(element: Element) -> bool:
    return element.tag == "mtable" or element.get("linethickness") == "0"


def _fenced(opening: Element, inside: list[Element], closing: Element | None) -> str:
    if [element.tag for element in inside] == ["mtable"] and inside[0].get("displaystyle") != "true":
        marks = [opening.text, None if closing is None else closing.text]
        return _table(inside[0], f"({', '.join(typst_string(mark) if mark else 'none' for mark in marks)})")
    right = _characters(closing.text or "") if closing is not None else ""
    return f"lr({_characters(opening.text or '')}{_row(inside)}{right})"


def _row(children: list[Element]) -> str:
    if children and children[0].get("form") == "prefix" and children[0].get("fence"):
        if len(children) > 1 and children[-1].get("form") == "postfix":
            return _fenced(children[0], children[1:-1], children[-1])
        return _fenced(children[0], children[1:], None)
    written, place = [], 0
    while place < len(children):
        first, *rest = children[place : place + 3]
        if len(rest) == 2 and first.text in _OPENING and _is_tall(rest[0]) and rest[1].text in _CLOSING:
            written.append(_fenced(first, rest[:1], rest[1]))  # the converter leaves these three loose
            place += 3
        else:
            written.append(_written(first))
            place += 1
    return "".join(written)


def _argument(element: Element) -> str:
    return _written(element) or _NOTHING


def _scripted(element: Element) -> str:
    base, *scripts = element
    marks = {"mover": _OVER, "munder": _UNDER}.get(element.tag, {})
    if scripts and scripts[0].tag == "mo" and scripts[0].text in marks:
        return f"{marks[scripts[0].text or '']}({_argument(base)})"
    nucleus = _argument(base) if element.tag.startswith("ms") else f"limits({_argument(base)})"
    attached = []
    for place, script in zip(_SCRIPTS[element.tag], scripts, strict=False):
        written = "".join(script.itertext())
        if place == "t" and written in ("′", "″", "‴"):
            attached.append(f"tr: primes(#{'′″‴'.index(written) + 1})")
        else:
            attached.append(f"{place}: {_argument(script)}")
    return f"attach({nucleus}, {', '.join(attached)})"


def _table(element: Element, delimiters: str = "none") -> str:
    rows = [[_argument(cell) for cell in row] for row in element]
    if element.get("displaystyle") == "true":  # aligned equations
        return "\\ ".join("&".join(row) for row in rows)
    is_cases = any(cell.get("columnalign") == "left" for cell in element.iter("mtd"))
    options = ", align: #left, column-gap: #1em" if is_cases else ""
    return f"mat(delim: #{delimiters}{options}, {'; '.join(', '.join(row) for row in rows)})"


def _written(element: Element) -> str:
    children = list(element)
    match element.tag:
        case "mi" | "mo" | "mn" | "mtext":
            return _token(element)
        case "mspace" if element.get("linebreak"):
            return "\\ "
        case "mspace":
            width = re.fullmatch(r"-?[\d.]+(em|pt|cm|mm|in)", element.get("width", ""))
            return f"#h({width[0]});" if width else ""
        case "mfrac" if len(children) == 2 and _is_tall(element):
            return f"vec(delim: #none, {_argument(children[0])}, {_argument(children[1])})"
        case "mfrac" if len(children) == 2:
            return f"frac({_argument(children[0])}, {_argument(children[1])})"
        case "mroot" if len(children) == 2:
            return f"root({_argument(children[1])}, {_argument(children[0])})"
        case "msqrt":
            return f"sqrt({_row(children) or _NOTHING})"
        case "mphantom":
            return f"#hide(${_row(children)}$);"
        case "mtable":
            return _table(element)
        case "mstyle" if element.get("displaystyle") and children:
            return f"{'display' if element.get('displaystyle') == 'true' else 'inline'}({_row(children)})"
        case "mrow" if len(children) == 1 and children[0].tag == "mo" and children[0].text in (",", "="):
            return f'class("normal", {_written(children[0])})'  # as in 1{,}000
        case tag if tag in _SCRIPTS and len(children) > 1:
            return _scripted(element)
    return _row(children)
