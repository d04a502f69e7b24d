"""Reading PhyloXML and NeXML, and writing PhyloXML. No entity is expanded, and nothing is fetched."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from ... import limits
from ...errors import InputError
from ...tree import Dendrogram
from ...tree.columns import BUILT_IN, SUPPORT, is_given
from ..annotations import number
from ..newick.writing import branch_lengths
from ..reading import Faulty, Reading
from ..written import NO_NETWORKS, WrittenTree, from_edges, from_nested

_NAMES = (
    *("name", "sequence/name", "taxonomy/scientific_name", "taxonomy/code", "taxonomy/common_name"),
    *("sequence/symbol", "sequence/accession", "taxonomy/id", "node_id"),
)
_DESCRIBED = ("taxonomy", "sequence", "events", "date", "distribution")
_NUMERIC_TYPES = ("double", "float", "decimal", "integer", "int", "long", "short", "nonNegativeInteger")
_OWN_PREFIX = "dendrolab:"
# A property's name may hold only letters, digits and underscores. Others are spelt as XML tools do: _x0020_.
_OWN_ESCAPE = re.compile(r"_x([0-9A-F]{4,6})_")

_NOT_IN_NAME = re.compile(r"[^A-Za-z0-9_]|_(?=x[0-9A-F]{4})")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _Builder(TreeBuilder):
    """Drops namespaces, which programs spell in many ways, and keeps the limit on nesting."""

    depth = 0

    def start(self, tag: Any, attrs: Any) -> Element:
        self.depth += 1
        limits.check_nesting(self.depth)
        return super().start(_local(tag), {_local(name): value for name, value in attrs.items()})

    def end(self, tag: Any) -> Element:
        self.depth -= 1
        return super().end(_local(tag))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _document(text: str) -> Element:
    parser = DefusedXMLParser(target=_Builder())
    try:
        parser.feed(text.lstrip())
        root: Element = parser.close()
    except ParseError as error:
        raise InputError(f"It is not well-formed XML ({error}). Export the tree again.") from None
    except DefusedXmlException:
        raise InputError("It declares entities, which are never expanded. Remove its DOCTYPE.") from None
    return root


def phyloxml_trees(text: str, reading: Reading) -> Iterator[WrittenTree | Faulty]:
    """Each phylogeny, with its confidences, properties, taxonomy and events as node data."""
    document = _document(text)
    phylogenies = [each for each in document.iter("phylogeny") if each.find("clade") is not None]
    if not phylogenies:
        said = f"It is XML that opens with <{document.tag}>, and holds no PhyloXML or NeXML tree."
        raise InputError(f"{said} Export the tree as one of those, or as Newick.")
    for phylogeny in phylogenies:
        name = (phylogeny.findtext("name") or "").strip() or None
        yield reading.attempt(name, _phylogeny, phylogeny, name, reading)


def _phylogeny(phylogeny: Element, name: str | None, reading: Reading) -> WrittenTree:
    top, *others = phylogeny.findall("clade")
    tree, clades = from_nested(phylogeny if others else top, lambda clade: clade.findall("clade"))
    tree.lengths = [_length(each.get("branch_length") or each.findtext("branch_length")) for each in clades]
    values = [_clade_values(clade, tree) for clade in clades]
    tree.describe(list(map(_clade_name, clades)), values, reading.number_duplicates)
    if tree.support_columns:
        tree.names_only = set(tree.node_labels)
    tree.name = name
    tree.rooted = _truth(phylogeny.get("rooted"))
    for own in phylogeny.findall("property"):
        if own.get("ref") == f"{_OWN_PREFIX}rooted":  # the format itself has no word for "not known"
            tree.rooted, tree.names_only = _truth(own.text), set(tree.node_labels)
    return tree


def _clade_name(clade: Element) -> str:
    if (name := clade.find("name")) is not None and name.get("space") == "preserve":
        return name.text or ""
    return next((text.strip() for path in _NAMES if (text := clade.findtext(path)) and text.strip()), "")


def _clade_values(clade: Element, tree: WrittenTree) -> dict[str, Any]:
    """Also notes in `tree` which of the values are support, and which are about the branch."""
    values: dict[str, Any] = {}
    for child in clade:
        if child.tag == "confidence":
            name = child.get("type", SUPPORT)
            name = SUPPORT if name in ("", "unknown") else name
            values[name] = number((child.text or "").strip())
            if name not in tree.support_columns:
                tree.support_columns.append(name)
        elif child.tag == "property":
            ref = child.get("ref", "")
            name = ref.partition(":")[2] or ref
            if ref.startswith(_OWN_PREFIX):
                name = _OWN_ESCAPE.sub(lambda found: chr(min(int(found[1], 16), 0x10FFFF)), name)
            values[name] = _typed(child.text or "", child.get("datatype", ""))
            if child.get("applies_to") == "parent_branch":
                tree.branch_columns.add(name)
        elif child.tag in _DESCRIBED:
            fields = [field for field in child if (field.text or "").strip() and field.tag != "mol_seq"]
            for field in fields:
                name = field.tag if child.tag == "taxonomy" else f"{child.tag}_{field.tag}"
                values[name] = _typed(str(field.text).strip(), "double" if child.tag == "date" else "")
    return values


def _typed(text: str, datatype: str) -> Any:
    kind = datatype.rpartition(":")[2]
    if kind in _NUMERIC_TYPES:
        return value if (value := number(text.strip())) is not None else text.strip() or None
    if kind == "token" and text.startswith("["):
        try:
            items = json.loads(text)
        except (ValueError, RecursionError):
            return text
        return text if any(isinstance(item, list | dict) for item in items) else items
    return _truth(text) if kind == "boolean" else text


def _truth(text: str | None) -> bool | None:
    return {"true": True, "1": True, "false": False, "0": False}.get((text or "").strip().lower())


def _length(text: str | None) -> float:
    spelt = (text or "").strip()
    value = math.nan if spelt in ("", "NA", "NaN") else number(spelt.replace(",", "."))
    if value is None:
        raise InputError(f"The branch length {spelt[:40]!r} is not a finite number. Correct it.")
    return value


def nexml_trees(text: str, reading: Reading) -> Iterator[WrittenTree | Faulty]:
    """Each tree, with the literal values of its nodes and edges as node data."""
    document = _document(text)
    taxa = {otu.get("id"): otu.get("label") or otu.get("id") for otu in document.iter("otu")}
    graphs = [each for block in document.iter("trees") for each in block if each.tag in ("tree", "network")]
    if not graphs:
        raise InputError("This NeXML file holds no <tree>. Export it again, with its trees.")
    for graph in graphs:
        name = graph.get("label") or graph.get("id")
        yield reading.attempt(name, _graph, graph, name, taxa, reading)


def _graph(graph: Element, name: str | None, taxa: dict[Any, Any], reading: Reading) -> WrittenTree:
    nodes = {node.get("id"): node for node in graph.findall("node")}
    edges = graph.findall("edge")
    by_target = {edge.get("target"): edge for edge in (*graph.findall("rootedge"), *edges)}
    if graph.tag == "network" and len({edge.get("target") for edge in edges}) < len(edges):
        raise InputError(f"{graph.get('id')!r} is a network, with hybrid nodes. {NO_NETWORKS}")
    pairs = [(edge.get("source"), edge.get("target")) for edge in edges]
    is_one_node = len(nodes) == 1 and not pairs
    tree, ids = from_nested(next(iter(nodes)), lambda _: ()) if is_one_node else from_edges(pairs)
    if strays := nodes.keys() ^ set(ids):
        raise InputError(f"Its nodes and edges do not agree on {min(map(str, strays))!r}. Export it again.")
    none, leaves = Element(""), set(tree.leaves)
    tree.lengths = [_length(by_target.get(key, none).get("length")) for key in ids]
    on_edges = [_meta(by_target.get(key, none)) for key in ids]
    tree.branch_columns = set().union(*on_edges)
    labels = [
        taxa.get(nodes[key].get("otu")) or nodes[key].get("label") or (str(key) if at in leaves else "")
        for at, key in enumerate(ids)
    ]
    values = [_meta(nodes[key]) | own for key, own in zip(ids, on_edges, strict=True)]
    tree.describe(labels, values, reading.number_duplicates)
    tree.name = name
    tree.rooted = any(_truth(node.get("root")) for node in nodes.values())
    return tree


def _meta(element: Element) -> dict[str, Any]:
    """Programs give numbers the type of text too, so the type is not trusted."""
    metas = [meta for meta in element.findall("meta") if meta.get("property")]
    return {
        meta.attrib["property"].rpartition(":")[2]: _typed(meta.get("content") or meta.text or "", "double")
        for meta in metas
    }


def format_phyloxml(trees: Sequence[Dendrogram], names: Sequence[str], *, data: bool) -> str:
    """One phylogeny for each tree. Support is a confidence, and the other node data are properties."""
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<phyloxml xmlns="http://www.phyloxml.org">']
    for tree, name in zip(trees, names, strict=True):
        limits.check_nesting(int(tree.depths.max()) + 4)
        lines.append(f'<phylogeny rooted="{str(not tree.has_arbitrary_root).lower()}">')
        lines += [_name(name), *_clades(tree, data)]
        rooted = "unknown" if tree.rooted is None else str(tree.rooted).lower()
        lines += [_property("rooted", rooted, "phylogeny"), "</phylogeny>"]
    return "\n".join([*lines, "</phyloxml>", ""])


def _clades(tree: Dendrogram, data: bool) -> Iterator[str]:
    names = dict(enumerate(tree.labels)) | dict(tree.node_labels)
    texts = ["<clade>" + (_name(names[node]) if node in names else "") for node in range(tree.n_nodes)]
    for node, length in enumerate(branch_lengths(tree).tolist()):
        if not math.isnan(length):
            texts[node] += f"<branch_length>{length!r}</branch_length>"
    for node, support in enumerate([] if tree.support is None else tree.support.tolist()):
        if math.isfinite(support):
            texts[node] += f'<confidence type="support">{support!r}</confidence>'
    for name, column in tree.columns.items():
        if data and name not in BUILT_IN:
            part = "parent_branch" if name in tree.branch_columns else "node"
            nodes = np.flatnonzero(is_given(column))
            for node, value in zip(nodes.tolist(), column[nodes].tolist(), strict=True):
                texts[node] += _property(name, value, part)
    ending = np.bincount(tree.starts + tree.sizes - 1).tolist()
    # A clade opens before those within it, which have lower numbers.
    for node in np.lexsort((-np.arange(tree.n_nodes), tree.starts)).tolist():
        yield texts[node] + ("</clade>" * ending[tree.starts[node]] if node < tree.n_leaves else "")


def _name(name: str) -> str:
    kept = ' xml:space="preserve"' if name != name.strip() else ""
    return f"<name{kept}>{_text(name)}</name>"


def _property(name: str, value: object, part: str) -> str:
    if isinstance(value, bool):
        datatype, text = "boolean", str(value).lower()
    elif isinstance(value, int | float):
        datatype, text = "double", repr(value)
    elif isinstance(value, tuple):
        datatype, text = "token", json.dumps(value)
    else:
        datatype, text = "string", str(value)
    ref = _OWN_PREFIX + _NOT_IN_NAME.sub(lambda found: f"_x{ord(found[0]):04X}_", name)
    return f'<property ref="{ref}" datatype="xsd:{datatype}" applies_to="{part}">{_text(text)}</property>'


def _text(text: str) -> str:
    if _NOT_IN_XML.search(text):
        raise InputError(f"XML cannot hold the control character in {text[:60]!r}. Remove it, or use Newick.")
    return escape(text, quote=False).replace("\r", "&#13;")
