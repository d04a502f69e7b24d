"""The formats of text that hold trees as they are: how each is recognised and read."""

import re
from collections.abc import Callable, Iterable
from pathlib import PurePath
from typing import NamedTuple

from ..newick.finding import TREE_OPENING, is_report, newick_trees
from ..reading import Faulty, Reading
from ..written import WrittenTree
from .jane import jane_trees
from .json_trees import trees_in_json
from .nexus import nexus_trees
from .xml_trees import nexml_trees, phyloxml_trees


class Format(NamedTuple):
    """A format's name in prose, how its text opens, and the function that finds its trees."""

    title: str
    opening: str
    read: Callable[[str, Reading], Iterable[WrittenTree | Faulty]]


_XML = r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:phyloxml|nexml|recPhylo))"
_NEWICK = r"\s*+(?:(?:\[[^\]]*+\]|#[^\n]*+\n)\s*+)*+(?:\d++\s*+){0,2}\((?!\w++\)[\t ,]++\w)"
FORMATS = {
    "newick": Format("Newick", _NEWICK, newick_trees),
    "nexus": Format("Nexus", r"\s*+(?:\[[^\]]*+\]\s*+)*+(?:#nexus|begin\s+\w+\s*;)", nexus_trees),
    "nexml": Format("NeXML", rf"(?={_XML})[\s\S]{{0,5000}}?<(?:\w+:)?nexml\b", nexml_trees),
    "phyloxml": Format("PhyloXML", _XML, phyloxml_trees),
    "json": Format("JSON", r'\s*+(?:\[\s*+)?\{\s*+"', trees_in_json),
    "jane": Format("Jane", r"\s*+HOSTTREE\s", jane_trees),
}
NEWICK_SUFFIXES = (
    *(".nwk", ".newick", ".new", ".nw", ".nh", ".nhx", ".tre", ".tree", ".trees", ".treefile"),
    *(".contree", ".dnd", ".ph", ".phb", ".ufboot", ".boottrees"),
)

_BY_SUFFIX = {".json": "json", ".xml": "phyloxml", ".phyloxml": "phyloxml", ".nexml": "nexml"}
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_TREE_ENDING = re.compile(r"\)[^,;\n]*;[^()]*\Z")


def format_of(text: str, path: PurePath) -> str | None:
    """The name of the text's format, or None for a table."""
    found = [name for name, each in FORMATS.items() if re.match(each.opening, text, re.IGNORECASE)]
    if others := [name for name in found if name != "newick"]:
        return others[0]
    suffix = path.suffix.lower()
    if suffix in NEWICK_SUFFIXES or (found and suffix not in _TABLE_SUFFIXES):
        return "newick"
    # A table's cells may hold parentheses too, but do not open and end as trees do.
    opens = found or TREE_OPENING.match(text, max(text.find("("), 0))
    if (opens and _TREE_ENDING.search(text[-1000:])) or (suffix not in _TABLE_SUFFIXES and is_report(text)):
        return "newick"
    return _BY_SUFFIX.get(suffix)
