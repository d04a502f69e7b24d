"""Markdown and code as HTML that needs no script and no network: formulas become MathML."""

import base64
import mimetypes
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit
from xml.etree.ElementTree import tostring

from bs4 import BeautifulSoup, Tag
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..errors import warn
from .formulas import parsed
from .record import PAGE_FILE

SVG = "image/svg+xml"


def mathml(latex: str, display: str = "inline") -> str:
    """A formula as MathML that keeps its source. One that cannot be converted is code, with a warning."""
    root = parsed(latex, display)
    if root is None:
        warn(f"The formula {latex.strip()!r} could not be typeset, so the report shows its source.")
        return f'<code class="formula">{escape(latex)}</code>'
    root.set("alttext", latex.strip())
    return tostring(root, encoding="unicode", short_empty_elements=False)


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return mathml(body)

    def block_math(self, body: str) -> str:
        return f'<span class="equation">{mathml(body, "block")}</span>'

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return f'<img src="{escape(url)}" alt="{escape(text)}">'


def code_html(source: str) -> str:
    """Python source, coloured."""
    return highlight(source, PythonLexer(), HtmlFormatter())


def code_style() -> str:
    """The CSS that colours `code_html`."""
    return "\n".join(HtmlFormatter(style="default").get_token_style_defs(".highlight"))


def data_uri(mime: str, content: bytes | str) -> str:
    """A picture to embed. Text is taken to be in base 64 already, except SVG, as in a notebook."""
    if isinstance(content, str) and mime == SVG:
        content = content.encode()
    encoded = base64.b64encode(content).decode() if isinstance(content, bytes) else "".join(content.split())
    return f"data:{mime};base64,{encoded}"


def prose_html(markdown: str, folder: Path, attachments: dict[str, Any] | None = None) -> BeautifulSoup:
    """Render Markdown, with pictures embedded and links to notebooks led to their reports.

    A picture that is read from `folder` is added to `attachments`.
    """
    renderer = _Renderer(escape=False, exclude_anchor_links=True)
    soup = BeautifulSoup(MarkdownWithMath(renderer=renderer).render(markdown), "html.parser")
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


def _embed(image: Tag, folder: Path, attachments: dict[str, Any]) -> None:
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
        description = str(image.get("alt") or source)
        image.name, image.attrs, image.can_be_empty_element = "a", {"href": source}, False
        image.string = description
