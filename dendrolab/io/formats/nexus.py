"""The trees and links of a Nexus file. Blocks and commands that hold neither are passed over."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...errors import InputError, Option, listed, warn
from ...tree import Dendrogram
from ...tree.columns import SUPPORT
from ..newick import format_newick
from ..newick.finding import end_of_faulty, stated_rooting, with_decimal_points
from ..newick.parsing import fault, scan_tree, skip_blank
from ..newick.writing import quoted
from ..reading import Faulty, Reading, sound
from ..written import WrittenTree
from .nexus_words import COMMA, Taxa, Words, folded

_JANE_BLOCKS = ("HOST", "PARASITE", "SYMBIONT", "ASSOCIATE")
_ROOTED = re.compile(r"\brooted\s*=\s*(?:(yes|true)|no|false)", re.IGNORECASE)
_N_TAXA = re.compile(r"\bNTAX\s*=\s*(\d{1,9})", re.IGNORECASE)
_RANGE_WORD = re.compile(r"'(?:[^']|'')*+'|\[[^\]]*+\]|:|[^\s,:'\[]+")
_WEIGHT = re.compile(r"&W\s+(\S+)\s*", re.IGNORECASE)
_PUNCTUATION = re.compile(r"[-+*/\\<>`&]|^\d+$")


def nexus_trees(text: str, reading: Reading) -> Iterator[WrittenTree | Faulty]:
    """Every tree of the file, named as there."""
    declared = _N_TAXA.search(text, 0, 10_000)
    text = with_decimal_points(text, reading.decimal, int(declared[1]) if declared else 0)
    reader = _Reader(text, reading)
    yield from reader.trees()
    if len(reader.weights) > 1:
        said = f"Its trees have unequal weights, such as {listed(reader.weights, 2)}, which were not read."
        remedy = ("In a consensus each tree counts once, unless you pass ", Option("weights"), ".")
        warn(said, code="tree_weights", remedy=remedy)
    if not reader.n_trees:
        said = f"This Nexus file holds no tree. Its blocks are: {listed(reader.blocks) or 'none'}"
        raise InputError(f"{said}; a tree belongs in a TREES block, as 'TREE name = ((a,b),c);'.")


def nexus_links(text: str) -> list[tuple[str, str]]:
    """(host, parasite) pairs, from Jane's and TreeMap's RANGE or from CoRe-PA's PHI."""
    if not re.search(r"(?i)\bbegin\s+(distribution|cophylogeny)\s*;", text):
        return []
    reader = _Reader(text, Reading(number_duplicates=True))
    leaves = Taxa()
    leaves.listed = list(dict.fromkeys(label for tree in reader.trees() for label in sound(tree).labels))
    return [(host, parasite) for host, parasite in map(leaves.respelt, reader.links)]


def format_nexus(trees: Sequence[Dendrogram], names: Sequence[str], *, data: bool) -> str:
    """A Nexus file with a TAXA block, and the trees by the numbers of their taxa."""
    taxa = list(dict.fromkeys(label for tree in trees for label in tree.labels))
    if broken := [label for label in taxa if "\n" in label or "\r" in label]:
        raise InputError(f"Nexus cannot hold line breaks, as in {listed(broken, 3)}. Rename, or use Newick.")
    numbers = {label: str(number) for number, label in enumerate(taxa, 1)}
    words = list(map(_word, taxa))
    lines = ["#NEXUS", "BEGIN TAXA;", f"\tDIMENSIONS NTAX = {len(taxa)};", "\tTAXLABELS"]
    lines += [*(f"\t\t{word}" for word in words), "\t;", "END;", "BEGIN TREES;", "\tTRANSLATE"]
    lines += [",\n".join(f"\t\t{number}\t{word}" for number, word in enumerate(words, 1)), "\t;"]
    for tree, name in zip(trees, names, strict=True):
        newick = format_newick(tree, data=data, leaves=[numbers[label] for label in tree.labels])
        lines.append(f"\tTREE {_word(' '.join(name.split()))} = {rooting_flag(tree)}{newick}")
    return "\n".join([*lines, "END;", ""])


def rooting_flag(tree: Dendrogram) -> str:
    """What stands before a tree to call it rooted or unrooted."""
    return {True: "[&R] ", False: "[&U] ", None: ""}[tree.rooted]


def _word(label: str) -> str:
    return quoted(label, always=_PUNCTUATION.search(label) is not None)


class _Reader:
    def __init__(self, text: str, reading: Reading) -> None:
        self.words, self.reading = Words(text), reading
        self.blocks: list[str] = []
        self.all_taxa: list[Taxa] = []
        self.links: list[tuple[str, str]] = []
        self.n_trees = 0
        self.weights: dict[str, None] = {}
        self.texts_before: set[str] = set()
        self._begin("")

    def _begin(self, block: str) -> None:
        self.block, self.taxa = block, Taxa()
        self.linked: Taxa | None = None
        self.translation: dict[str, str] = {}
        self.rooted: bool | None = None
        self.texts: list[str] = []

    def trees(self) -> Iterator[WrittenTree | Faulty]:
        while (word := self.words.next()) is not None:
            command = word.text.upper()
            if command == "BEGIN":
                self.texts_before.update(self.texts)
                self._begin("".join(self.words.arguments()).upper())
                self.blocks.append(self.block)
            elif command in ("END", "ENDBLOCK"):
                self.words.skip_command()
                self.block = ""
            elif command in ("TREE", "UTREE") and self.block in ("TREES", *_JANE_BLOCKS):
                yield from self._attempt_tree(is_unrooted=command == "UTREE")
            elif command not in ("#NEXUS", ";"):
                self._read_command(command)

    def _read_command(self, command: str) -> None:
        words, taxa = self.words, self.taxa
        match self.block, command:
            case "TAXA", "TITLE":
                taxa.title = " ".join(words.arguments())
            case "TAXA" | "DATA" | "CHARACTERS", "TAXLABELS":
                taxa.listed = words.arguments()
                self.all_taxa.append(taxa)
            case "DATA" | "CHARACTERS", "DIMENSIONS" | "FORMAT":
                taxa.settings += " " + words.skip_command()
            case "DATA" | "CHARACTERS", "MATRIX" if not self.all_taxa:
                taxa.matrix = words.skip_command()
                self.all_taxa.append(taxa)
            case "TREES", "LINK":
                self._read_link()
            case "TREES", "PROPERTIES":
                found = _ROOTED.search(words.skip_command())
                self.rooted = bool(found[1]) if found else None
            case "TREES" | "HOST" | "PARASITE", "TRANSLATE":
                self._read_translation()
            case "DISTRIBUTION", "RANGE":
                self.links += _range_links(words.skip_command())
            case "COPHYLOGENY", "PHI":
                self.links += [(host, entry[0]) for entry in self._entries() for host in entry[1:]]
            case _:
                words.skip_command()

    def _entries(self) -> list[list[str]]:
        runs = groupby(self.words.with_commas(), COMMA.__eq__)
        return [list(entry) for is_comma, entry in runs if not is_comma]

    def _read_link(self) -> None:
        start, words = self.words.position, [folded(word) for word in self.words.arguments() if word != "="]
        if "taxa" in words[:-1]:
            title = words[words.index("taxa") + 1]
            self.linked = next((taxa for taxa in self.all_taxa if folded(taxa.title) == title), None)
            if self.linked is None and len(self.all_taxa) > 1:
                titles = listed(taxa.title for taxa in self.all_taxa)
                raise fault(self.words.text, start, f"LINK names no TAXA block. Their titles are {titles}.")

    def _read_translation(self) -> None:
        start, words = self.words.position, self.words.with_commas()
        keys, names, commas = words[::3], words[1::3], words[2::3]
        if COMMA not in words and len(words) % 2 == 0 and all(map(str.isdecimal, words[::2])):
            keys, names = words[::2], words[1::2]
        elif not (len(keys) == len(names) and words.count(COMMA) == commas.count(COMMA) == len(commas)):
            self.words.position = start
            entries = self._entries()
            keys, names = [entry[0] for entry in entries], [" ".join(entry[1:]) or COMMA for entry in entries]
        names = self._own_taxa().respelt(names)
        self.translation = dict(zip(keys, names, strict=True))
        for key, name in zip(keys, names, strict=True):
            if name == COMMA or self.translation[key] != name:
                raise fault(self.words.text, start, f"TRANSLATE must give {key!r} exactly one name.")

    def _own_taxa(self) -> Taxa:
        return self.linked or (self.all_taxa[-1] if self.all_taxa else self.taxa)

    def _attempt_tree(self, *, is_unrooted: bool) -> Iterator[WrittenTree | Faulty]:
        name = " ".join(word.text for word in self.words.until("=")).lstrip("* ") or None
        start, self.n_trees = self.words.position, self.n_trees + 1
        tree = self.reading.attempt(name, self._read_tree, name, is_unrooted)
        if isinstance(tree, Faulty):
            self.words.position = end_of_faulty(self.words.text, start, tree)
        if tree is not None:
            yield tree

    def _read_tree(self, name: str | None, is_unrooted: bool) -> WrittenTree | None:
        words, comments = self.words, list[str]()
        start = skip_blank(words.text, words.position, comments)
        tree, words.position = scan_tree(words.text, start, self.reading.number_duplicates)
        if self.blocks[0].startswith("SPLITSTREE"):  # which saves its input trees again as its working trees
            self.texts.append(words.text[start : words.position].strip())
            if self.texts[-1] in self.texts_before:
                return None
        if self.block in _JANE_BLOCKS:
            self.rooted = True
            tree.data.pop(SUPPORT, None)  # a number in brackets is a time zone there
        self.weights |= {found[1]: None for found in map(_WEIGHT.fullmatch, comments) if found}
        stated = stated_rooting(comments)
        tree.name = name
        tree.rooted = stated if stated is not None else False if is_unrooted else self.rooted
        self._name_interior(tree)
        tree.labels = self._leaf_names(tree.labels, start)
        return tree

    def _leaf_names(self, words: list[str], start: int) -> list[str]:
        """A leaf is a key of TRANSLATE, or else a taxon's name, or else a taxon's number."""
        translation = self.translation
        if translation.keys() >= set(words):
            return [translation[word] for word in words]
        taxa = self._own_taxa()
        pairs = zip(words, taxa.respelt(words), strict=True)
        names = [translation.get(word, name) for word, name in pairs]
        known = {*translation, *translation.values(), *taxa.names}
        numbers = [word for word in words if word.isdecimal() and word not in known]
        if not numbers or not (known or taxa.matrix):
            return names
        by_number = {} if translation else {str(at): name for at, name in enumerate(taxa.names, 1)}
        if unknown := [word for word in numbers if word not in by_number]:
            problem = f"neither TRANSLATE nor TAXLABELS names the leaves {listed(unknown)}. Add them."
            raise fault(self.words.text, start, problem)
        own_blocks = self.blocks[-3:-1]
        if self.linked is None and len(self.all_taxa) > 1 and own_blocks != ["TREES", "TAXA"]:
            said = "It has several TAXA blocks, and no LINK. Each tree took the last one before it."
            remedy = "If that is wrong, add 'LINK TAXA = title;' to the TREES block."
            warn(said, code="taxa_block", remedy=remedy)
        return [by_number.get(word, name) for word, name in zip(words, names, strict=True)]

    def _name_interior(self, tree: WrittenTree) -> None:
        """A number on an interior node is support, unless it can only be a taxon that no leaf takes."""
        translation, inner = self.translation, tree.node_labels
        if len(translation) <= len(tree.labels) or not inner:
            return
        unused = translation.keys() - tree.labels
        names_all = len(tree.parents) - 1 in inner and sorted(inner.values()) == sorted(unused)
        n_children = np.bincount(tree.parents[:-1])
        for node, key in inner.items():
            # BEAST writes a sampled ancestor as a node with one child.
            if key in unused and (names_all or not key.isdecimal() or n_children[node] == 1):
                inner[node] = translation[key]
                tree.names_only.add(node)


def _range_links(text: str) -> Iterator[tuple[str, str]]:
    """Each parasite stands before a colon, and its hosts behind it."""
    words = [word for word in _RANGE_WORD.findall(text) if not word.startswith("[")]
    words = [word[1:-1].replace("''", "'") if word.startswith("'") else word for word in words]
    if words and words[-1].upper() in ("END", "ENDBLOCK"):
        words.pop()
    parasite = None
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if following == ":":
            parasite = word
        elif word != ":" and parasite is not None:
            yield word, parasite
