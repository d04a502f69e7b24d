"""Markdown and code as HTML that needs no script and no network, with numbered equations and footnotes."""

import base64
import copy
import mimetypes
import re
from collections.abc import Callable, MutableMapping, Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..errors import warn
from .formulas import equations, mathml
from .record import PAGE_FILE

SVG = "image/svg+xml"

_EQUATION_REFERENCE = r"(?P<tie>~?)\\(?P<command>eqref|ref)\{(?P<label>[^{}]+)\}"
_MARK = r"\[\^(?P<of>[^\]\s]+)\]"
_FOOTNOTE = r"^ {0,3}\[\^(?P<key>[^\]\s]+)\]:(?P<note>.*(?:\n(?:\n+ {4}|(?!\[\^|#)) *\S.*)*)"
# LaTeX outside a formula, and what pandoc, MyST and GitHub add to Markdown.
_OTHER_DIALECTS = (
    r"(?<![\w:])\\[a-zA-Z]{2,}|\\[a-zA-Z]+(?=\{)|\[-?@[^\]]+\](?!\()|\^\[|\[![A-Z]+\]|:::|\{#[^}]+\}"
)


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        reference = re.fullmatch(_EQUATION_REFERENCE, body.strip())
        return _equation_link(reference) if reference else mathml(body)

    def block_math(self, body: str) -> str:
        written = []
        for latex, tag, label in equations(body):
            numbering = "" if tag is None else f' data-tag="{escape(tag)}" data-label="{escape(label)}"'
            written.append(f'<span class="equation"{numbering}>{mathml(latex, "block")}</span>')
        return "".join(written)

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")

    def block_code(self, code: str, info: str | None = None) -> str:
        if info and info.startswith("{"):  # a directive of MyST or Quarto
            _unset(f"```{info}")
        return super().block_code(code, info)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return f'<img src="{escape(url)}" alt="{escape(text)}">'


def _equation_link(reference: re.Match[str]) -> str:
    link = f'<a href="#equation-{quote(reference["label"])}">?</a>'
    space = "&nbsp;" if reference["tie"] else ""
    return space + (f"({link})" if reference["command"] == "eqref" else link)


def _unset(found: re.Match[str] | str) -> str:
    words = found if isinstance(found, str) else found[0]
    warn(f"A report cannot set {words!r}.", code="unset_markdown", remedy="Write it in plain Markdown.")
    return escape(words)


def _markdown() -> MarkdownWithMath:
    """Jupyter's Markdown, with footnotes and references to equations, which get their numbers later."""
    markdown = MarkdownWithMath(renderer=_Renderer(escape=False, exclude_anchor_links=True))

    def note(found: re.Match[str]) -> str:
        words = _markdown().render(re.sub(r"\n\s*", " ", found["note"].strip())).strip()
        return f'<div data-note="{escape(found["key"])}">{words}</div>'

    def add(parser: Any, name: str, pattern: str, html: Callable[[re.Match[str]], str], before: str) -> None:
        def parse(_: Any, found: re.Match[str], state: Any) -> int:
            state.append_token({"type": "inline_html", "raw": html(found)})
            return found.end()

        parser.register(name, pattern, parse, before=before)

    add(markdown.block, "footnote", _FOOTNOTE, note, "ref_link")
    add(markdown.inline, "mark", _MARK, lambda found: f'<a data-mark="{escape(found["of"])}"></a>', "link")
    add(markdown.inline, "equation", _EQUATION_REFERENCE, _equation_link, "link")
    add(markdown.inline, "dialect", _OTHER_DIALECTS, _unset, "link")
    return markdown


def code_html(source: str) -> str:
    """Python source, coloured."""
    return highlight(source, PythonLexer(), HtmlFormatter())


def data_uri(mime: str, content: bytes | str) -> str:
    """A picture to embed. Text is taken to be in base 64 already, except SVG, as in a notebook."""
    if isinstance(content, str) and mime == SVG:
        content = content.encode()
    encoded = base64.b64encode(content).decode() if isinstance(content, bytes) else "".join(content.split())
    return f"data:{mime};base64,{encoded}"


def prose_html(markdown: str, folder: Path, attachments: MutableMapping[str, Any] | None = None) -> Tag:
    """Render Markdown, with pictures embedded and links to notebooks led to their reports.

    A picture that is read from `folder` is added to `attachments`.
    """
    soup = soup_of(_markdown().render(markdown))
    for box in soup.select("input[type=checkbox]"):
        box.replace_with("[x] " if box.has_attr("checked") else "[ ] ")
    for live in soup.select("iframe, video, audio, script, svg, .mermaid"):
        _unset("mermaid" if live.name == "pre" else f"<{live.name}>")
    for accented in soup.find_all("mover"):
        _draw_overline(accented)
    for image in soup.find_all("img"):
        _embed(image, folder, {} if attachments is None else attachments)
    for cited in soup.select("[data-cite]"):
        cited.name, cited["href"] = "a", "#cite-" + "".join(str(cited.attrs.pop("data-cite")).split())
    for link in soup.find_all("a", href=True):
        target = urlsplit(str(link["href"]))
        if target.path and not target.scheme:
            path = Path(unquote(target.path))
            if path.suffix == ".ipynb":
                link["href"] = f"../{quote(path.stem)}/{PAGE_FILE}#{target.fragment}".rstrip("#")
            else:  # relative to the notebook, so it would lead nowhere from the report
                link.unwrap()
    return soup


def _draw_overline(accented: Tag) -> None:
    """Leave a bar to CSS: Chromium does not stretch the character, and a complement would go unseen."""
    accent = accented.find_all(recursive=False)[-1]
    if accent.get_text() in ("\N{MACRON}", "\N{OVERLINE}", "\N{HORIZONTAL BAR}"):
        accent.decompose()
        accented.name, accented.attrs = "mrow", {"class": "overline"}


def _embed(image: Tag, folder: Path, attachments: MutableMapping[str, Any]) -> None:
    source = str(image.get("src", ""))
    file, mime = folder / unquote(source), mimetypes.guess_type(source)[0] or ""
    if source.startswith("data:"):
        return
    if bundle := attachments.get(unquote(source.removeprefix("attachment:"))):
        image["src"] = data_uri(*next(iter(bundle.items())))
    elif mime.startswith("image/") and not urlsplit(source).scheme and file.is_file():
        content = file.read_bytes()
        stored = content.decode(errors="replace") if mime == SVG else base64.b64encode(content).decode()
        attachments[unquote(source)] = {mime: stored}
        image["src"] = data_uri(mime, stored)
    else:  # on the network, or missing: a link keeps the page offline
        remedy = "Keep a copy beside the notebook."
        warn(f"The picture {source!r} is no file here, so it is left out.", code="no_picture", remedy=remedy)
        description = str(image.get("alt") or source)
        image.name, image.attrs, image.can_be_empty_element = "a", {"href": source}, False
        image.string = description


def number_equations(parts: Sequence[Tag], prefix: str) -> dict[str, str]:
    """Write each equation's number beside it, and return the numbers by anchor."""
    numbers: dict[str, str] = {}
    count = 0
    for equation in (found for part in parts for found in part.select(".equation[data-tag]")):
        count += not equation["data-tag"]
        anchor = f"equation-{equation['data-label'] or f'unnamed_{len(numbers) + 1}'}"
        number = str(equation["data-tag"]) or f"{prefix}{count}"
        if anchor in numbers or number in numbers.values():
            said = f"Equation ({number}) has the label or the number of an earlier one."
            warn(said, code="repeated_label", remedy="Change its label or tag.")
        equation["id"] = anchor = f"{anchor}_{len(numbers) + 1}" if anchor in numbers else anchor
        numbers[anchor] = number
        equation.append(tag("span", f"({number})", "number"))
    return numbers


def number_footnotes(parts: Sequence[Tag]) -> None:
    """Number each mark, and put its note at the end of its part. A key may be used again in a later cell."""
    notes = [(at, note.extract()) for at, part in enumerate(parts) for note in part.select("[data-note]")]
    unused, count = {str(note["data-note"]) for _, note in notes}, 0
    for place, part in enumerate(parts):
        for mark in part.select("[data-mark]"):
            key = str(mark["data-mark"])
            keyed = [(where < place, note) for where, note in notes if note["data-note"] == key and note.p]
            if not keyed:
                warn(f"The footnote [^{key}] has no text.", code="footnote", remedy=f"Add a line [^{key}]: …")
                mark.replace_with(f"[^{key}]")
                continue
            unused.discard(key)
            count += 1
            note = copy.copy(min(keyed, key=lambda pair: pair[0])[1].select("p")[0])
            note.name, note.attrs = "small", {"class": "footnote", "id": f"footnote-{count}"}
            note.insert(0, tag("sup", str(count)))
            part.append(note)
            mark["href"] = f"#footnote-{count}"
            mark.append(tag("sup", str(count)))
    for key in sorted(unused):
        warn(f"Nothing refers to the footnote [^{key}], so it is left out.", code="footnote")


def soup_of(html: str = "") -> BeautifulSoup:
    """A piece of HTML, parsed."""
    return BeautifulSoup(html, "html.parser")


def tag(name: str, words: str, kind: str = "") -> Tag:
    """An element that holds plain words."""
    made = Tag(name=name, attrs={"class": kind} if kind else {})
    made.string = words
    return made
