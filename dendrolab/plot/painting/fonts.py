"""Finding installed fonts for the letters that the default one lacks, such as Chinese and Japanese."""

import logging
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from ...errors import listed, warn

# Plain faces that cover these scripts on Linux, macOS and Windows. Any other font is tried after them.
_PREFERRED = (
    "Noto Sans CJK",
    "Source Han Sans",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "PingFang",
    "Hiragino Sans",
    "WenQuanYi",
    "Arial Unicode",
    "Noto Sans",
)
_NO_TRUE_LETTERS = ("Last Resort", "LastResort", "Emoji")

_reported: set[str] = set()


@cache
def _has(file: str, letter: str) -> bool:
    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return False
    return bool(font.get_char_index(ord(letter))) and font.scalable


def _installed() -> Iterator[font_manager.FontEntry]:
    """matplotlib's fonts, the likeliest first; then those installed since it made its list."""

    def preference(font: font_manager.FontEntry) -> tuple[Any, ...]:
        rank = next((n for n, name in enumerate(_PREFERRED) if font.name.startswith(name)), len(_PREFERRED))
        return rank, font.style != "normal", font.weight not in (400, "normal"), font.name

    manager = font_manager.fontManager
    yield from sorted(manager.ttflist, key=preference)
    count, known = len(manager.ttflist), {Path(font.fname) for font in manager.ttflist}
    for file in sorted(set(map(Path, font_manager.findSystemFonts())) - known):
        try:
            manager.addfont(file)
        except (OSError, RuntimeError):
            continue
    yield from sorted(manager.ttflist[count:], key=preference)


_found: list[font_manager.FontEntry] = []


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A stand-in font often has no bold face, which matplotlib would report for every heading."""
    message = record.getMessage()
    return not ("font weight" in message and any(font.name in message for font in _found))


@cache
def _family_with(letter: str) -> str | None:
    for fonts in (_found, _installed()):  # one font for a whole script looks better, and is quick to find
        for font in fonts:
            if not any(word in font.name for word in _NO_TRUE_LETTERS) and _has(font.fname, letter):
                if font not in _found:
                    _found.append(font)
                    logging.getLogger(font_manager.__name__).addFilter(_is_worth_logging)
                return font.name
    return None


def families_for(text: str) -> list[str]:
    """The default font, then others for the letters that it lacks. Warns once if no font has some."""
    families = list(mpl.rcParams["font.family"])
    if text.isascii():
        return families
    default = font_manager.findfont(font_manager.FontProperties())
    lacking = [letter for letter in dict.fromkeys(text) if letter.isprintable() and not _has(default, letter)]
    if (unknown := [letter for letter in lacking if not _family_with(letter)]) and not _reported:
        _reported.update(unknown)
        warn(
            f"No installed font has {listed(unknown, 3)}, so such letters are drawn as boxes.",
            code="missing_letters",
            remedy="Install one that does, such as Noto Sans CJK for Chinese, Japanese and Korean.",
        )
    return families + list(dict.fromkeys(filter(None, map(_family_with, lacking))))


def literal(text: str) -> dict[str, Any]:
    """The properties that make matplotlib set this text as it is, whatever its settings."""
    return {"parse_math": False, "usetex": False, "family": families_for(text)}
