"""`write_trees`: Newick, Nexus or PhyloXML, with all that is known of the nodes."""

import gzip
import re
from collections.abc import Sequence
from pathlib import Path
from typing import cast

from ..errors import Advice, InputError, check_choice, warn
from ..tree import Dendrogram, TreeLike, Trees, as_tree, as_trees, is_one_tree
from .atomic import replacing
from .formats import NEWICK_SUFFIXES
from .formats.nexus import format_nexus, rooting_flag
from .formats.xml_trees import format_phyloxml
from .newick import format_newick
from .text import PathLike, about

SUFFIXES = {
    "newick": NEWICK_SUFFIXES,
    "nexus": (".nex", ".nexus", ".nxs"),
    "phyloxml": (".xml", ".phyloxml"),
}
_QUOTED = re.compile(r"'[^']*'")


def write_trees(
    trees: TreeLike | Trees, path: PathLike, *, kind: str | None = None, data: bool = True
) -> None:
    """Write one tree or several, with their order, lengths, support, rootedness and node data.

    The file is written whole or not at all, and `read_trees` gives the same trees back.

    Parameters
    ----------
    trees : tree, list of trees or dict of trees
        Nexus and PhyloXML also keep their names.
    path : path
        Its suffix gives the format: ``.nwk``, ``.nex`` or ``.xml``, or another usual one. A further ``.gz``
        compresses it.
    kind : {"newick", "nexus", "phyloxml"}, optional
        The format, whatever the suffix.
    data : bool
        False leaves out the node data and Newick's ``[&R]``, for programs that stumble over comments.

    Examples
    --------
    >>> import tempfile
    >>> tree = dl.Dendrogram.from_newick("((a:1,b:1)90:1,c:2);").with_data({"host": {"a": "bat"}})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dl.write_trees(tree, f"{folder}/tree.nex")
    ...     dl.read_tree(f"{folder}/tree.nex").data["host"][0]
    'bat'
    """
    if not isinstance(path, str | Path) and not hasattr(path, "__fspath__"):
        raise InputError(f"path must be the path of a file, not this {type(path).__name__}.")
    file = Path(path)
    is_packed = file.suffix.lower() == ".gz"
    suffix = Path(file.stem).suffix if is_packed else file.suffix
    kind = kind or next((name for name, own in SUFFIXES.items() if suffix.lower() in own), None)
    if kind is None:
        suffixes = ".nwk for Newick, .nex for Nexus or .xml for PhyloXML"
        raise InputError(f"Cannot tell what to write to {path}. End its name in {suffixes}.")
    check_choice(kind, SUFFIXES, "kind")
    named = as_trees([as_tree(trees, "trees")] if is_one_tree(trees) else cast(Trees, trees))
    formatter = {"newick": _format_newick, "nexus": format_nexus, "phyloxml": format_phyloxml}[kind]
    with about(path):
        text = formatter(list(named.values()), list(named), data=data)
    content = text.encode("utf-8", "backslashreplace")
    with replacing(path) as scratch:
        scratch.write_bytes(gzip.compress(content, mtime=0) if is_packed else content)


def _format_newick(trees: Sequence[Dendrogram], _: Sequence[str], *, data: bool) -> str:
    texts = [format_newick(tree, data=data) for tree in trees]
    if any("[&" in _QUOTED.sub("", text) for text in texts):
        without = Advice(" For IQ-TREE, leave them out with data=False." if data else "", "")
        warn(
            "Its nodes' data are written as annotations, which FigTree and IQ-TREE do not read in Newick.",
            code="annotated_newick",
            remedy=["FigTree needs Nexus (.nex) for them.", without],
        )
    flags = (rooting_flag(tree) if data else "" for tree in trees)
    return "".join(f"{flag}{text}\n" for flag, text in zip(flags, texts, strict=True))
