"""Numbering a chapter's equations and footnotes, which may be referred to from any of its cells."""

import copy
from collections.abc import Sequence

from bs4 import Tag

from ..errors import warn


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
    notes = [
        (place, note.extract()) for place, part in enumerate(parts) for note in part.select("[data-note]")
    ]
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


def tag(name: str, words: str, kind: str = "") -> Tag:
    """An element that holds plain words."""
    made = Tag(name=name, attrs={"class": kind} if kind else {})
    made.string = words
    return made
