"""The trees of Biopython, DendroPy, scikit-bio and ETE. They are read by attribute, so none is imported."""

import math
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any

import numpy as np

from ..errors import InputError, listed
from ..tree import Dendrogram
from .annotations import read_annotations
from .support_values import SupportReader
from .written import WrittenTree, from_nested


def _shape(
    root: Any, children: Callable[[Any], Iterable[Any]], name: Callable[[Any], Any], length: str
) -> tuple[WrittenTree, list[Any]]:
    tree, nodes = from_nested(root, children)
    labels = ["" if (label := name(node)) is None else str(label) for node in nodes]
    if unnamed := [place for place, leaf in enumerate(tree.leaves, 1) if not labels[leaf]]:
        raise InputError(f"Leaf number {listed(unnamed)} of the tree has no name. Name every leaf.")
    tree.describe(labels, [], number=False)
    tree.lengths = _numbers(map(attrgetter(length), nodes)).tolist()
    return tree, nodes


def _numbers(values: Iterable[Any]) -> np.ndarray:
    return np.array([math.nan if value is None else float(value) for value in values])


def _annotate(tree: WrittenTree, comments: Iterable[str | None]) -> None:
    notes = [(node, text) for node, text in enumerate(comments) if text and text.startswith("&")]
    tree.data = read_annotations(notes, len(tree.parents))


def _of_biopython(given: Any) -> tuple[WrittenTree, np.ndarray]:
    def name(clade: Any) -> str | None:
        taxa = getattr(clade, "taxonomies", ())
        return clade.name or next((taxon.scientific_name or taxon.code for taxon in taxa), None)

    def confidence(clade: Any) -> Any:
        several = getattr(clade, "confidences", None)
        return several[0].value if several else clade.confidence

    tree, clades = _shape(given.root, attrgetter("clades"), name, "branch_length")
    _annotate(tree, (getattr(clade, "comment", None) for clade in clades))
    if given.root is not given:
        # Its Newick reader calls every tree unrooted, so only the opposite says anything.
        tree.name, tree.rooted = given.name or None, given.rooted or None
    return tree, _numbers(map(confidence, clades))


def _of_dendropy(given: Any) -> tuple[WrittenTree, np.ndarray]:
    def name(node: Any) -> str | None:
        return node.label if node.taxon is None else node.taxon.label

    def comment(node: Any) -> str:
        notes = [note for note in (*node.annotations, *node.edge.annotations) if np.isscalar(note.value)]
        return "&" + ",".join(f"{note.name}={note.value}" for note in notes) if notes else ""

    tree, nodes = _shape(getattr(given, "seed_node", given), lambda n: n.child_nodes(), name, "edge.length")
    _annotate(tree, map(comment, nodes))
    if hasattr(given, "seed_node"):
        tree.name, tree.rooted = given.label or None, given.is_rooted
    return tree, _numbers(getattr(node, "support", None) for node in nodes)


def _of_scikit_bio(given: Any) -> tuple[WrittenTree, np.ndarray]:
    tree, nodes = _shape(given, attrgetter("children"), attrgetter("name"), "length")
    return tree, _numbers(getattr(node, "support", None) for node in nodes)


def _of_ete(given: Any) -> tuple[WrittenTree, np.ndarray]:
    """ETE 3 fills in 1 for every length and support that it was not given."""
    tree, nodes = _shape(given, attrgetter("children"), attrgetter("name"), "dist")
    if set(tree.lengths[:-1]) == {1.0}:
        tree.lengths = [math.nan] * len(nodes)
    support = _numbers(node.support for node in nodes)
    support[tree.leaves] = support[-1] = np.nan
    if np.nan_to_num(support - 1).any():
        return tree, support
    return tree, np.full(len(nodes), np.nan)


_READERS = {
    "Bio": _of_biopython,
    "dendropy": _of_dendropy,
    "skbio": _of_scikit_bio,
    "ete3": _of_ete,
    "ete4": _of_ete,
}


def read_object(given: Any, library: str) -> Dendrogram:
    """The tree with its names, lengths and support. Where the library left support in labels, it is read."""
    tree, stated = _READERS[library](given)
    found = SupportReader().take(tree)
    support = stated if found is None else np.where(np.isnan(stated), found, stated)
    return tree.build(False, support if np.isfinite(support).any() else None)
