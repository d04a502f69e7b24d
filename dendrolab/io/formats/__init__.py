"""The formats of text that hold trees as they are: how each is recognised and read."""

import re
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import PurePath
from typing import NamedTuple

from ..reading import Faulty, Reading
from ..written import WrittenTree


class Format(NamedTuple):
    """A format's name in prose, how its text opens, and its reader, which loads only when needed."""

    title: str
    opening: str
    reader: str


_XML = r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:phyloxml|nexml|recPhylo))"
FORMATS = {
    "newick": Format(
        "Newick",
        r"\s*+(?:(?:\[[^\]]*+\]|#[^\n]*+\n)\s*+)*+(?:\d++\s*+){0,2}\((?!\w++\)[\t ,]++\w)",
        ".newick.finding.newick_trees",
    ),
    "nexus": Format("Nexus", r"\s*+(?:\[[^\]]*+\]\s*+)*+(?:#nexus|begin\s+\w+\s*;)", "nexus.nexus_trees"),
    "nexml": Format("NeXML", rf"(?={_XML})[\s\S]{{0,5000}}?<(?:\w+:)?nexml\b", "xml_trees.nexml_trees"),
    "phyloxml": Format("PhyloXML", _XML, "xml_trees.phyloxml_trees"),
    "json": Format("JSON", r'\s*+(?:\[\s*+)?\{\s*+"', "json_trees.json_trees"),
    "jane": Format("Jane", r"\s*+HOSTTREE\s", "jane.jane_trees"),
}
NEWICK_SUFFIXES = (
    *(".nwk", ".newick", ".new", ".nw", ".nh", ".nhx", ".tre", ".tree", ".trees", ".treefile"),
    *(".contree", ".dnd", ".ph", ".phb", ".ufboot", ".boottrees"),
)

_BY_SUFFIX = {".json": "json", ".xml": "phyloxml", ".phyloxml": "phyloxml", ".nexml": "nexml"}
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_TREE_OPENING = re.compile(r"\((?:\(|[^\s(),;]++(?::[-\d.]|\[&|,\()|[^\s(),;:]++:[-\d.]|'[^'\n]++'[:,])")
_TREE_ENDING = re.compile(r"\)[^,;\n]*;[^()]*\Z")

TREE_ON_A_LINE = re.compile(r"^[ \t]*+(\([^\n;,]*+,[^\n;]*+;)[ \t]*+$", re.MULTILINE)


def is_report(text: str) -> bool:
    """Whether the first parenthesis belongs to prose, and a whole tree stands on a later line."""
    first = text.find("(")
    start, end = text.rfind("\n", 0, first) + 1, text.find("\n", first)
    line = text[start:end]
    is_prose = 0 <= first < end and line.lstrip()[:1].isalnum() and ";" not in line
    is_prose = is_prose and line.count("(") == line.count(")") and not _TREE_OPENING.match(text, first)
    return is_prose and TREE_ON_A_LINE.search(text, end) is not None


def format_of(text: str, path: PurePath) -> str | None:
    """The name of the text's format, or None for a table."""
    found = [name for name, each in FORMATS.items() if re.match(each.opening, text, re.IGNORECASE)]
    if others := [name for name in found if name != "newick"]:
        return others[0]
    suffix = path.suffix.lower()
    if suffix in NEWICK_SUFFIXES or (found and suffix not in _TABLE_SUFFIXES):
        return "newick"
    # A table's cells may hold parentheses too, but do not open and end as trees do.
    opens = found or _TREE_OPENING.match(text, max(text.find("("), 0))
    if (opens and _TREE_ENDING.search(text[-1000:])) or (suffix not in _TABLE_SUFFIXES and is_report(text)):
        return "newick"
    return _BY_SUFFIX.get(suffix)


def reader_of(name: str) -> Callable[[str, Reading], Iterable[WrittenTree | Faulty]]:
    """The function that finds the trees in text of this format."""
    module, function = FORMATS[name].reader.rsplit(".", 1)
    found: Callable[[str, Reading], Iterable[WrittenTree | Faulty]] = getattr(
        import_module(f".{module}", __name__), function
    )
    return found
