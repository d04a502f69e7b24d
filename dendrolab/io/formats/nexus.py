"""The trees and links of a Nexus file. Blocks and commands that hold neither are passed over."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from ...errors import InputError, Option, listed, warn
from ...tree import Dendrogram
from ...tree.columns import SUPPORT
from ..newick import format_newick
from ..newick.finding import end_of_faulty, stated_rooting, with_decimal_points
from ..newick.parsing import comment_end, fault, quoted_word, scan_tree, skip_blank
from ..newick.writing import quoted
from ..reading import Faulty, Reading, sound
from ..written import WrittenTree

_JANE_BLOCKS = ("HOST", "PARASITE", "SYMBIONT", "ASSOCIATE")
_ROOTED = re.compile(r"\brooted\s*=\s*(?:(yes|true)|no|false)", re.IGNORECASE)
_N_TAXA = re.compile(r"\bNTAX\s*=\s*(\d{1,9})", re.IGNORECASE)
_RANGE_WORD = re.compile(r"'(?:[^']|'')*+'|\[[^\]]*+\]|:|[^\s,:'\[]+")
_WEIGHT = re.compile(r"&W\s+(\S+)\s*", re.IGNORECASE)
_PUNCTUATION = re.compile(r"[-+*/\\<>`&]|^\d+$")
_WORD = re.compile(r"[^\s\[;,=]+|.", re.DOTALL)
# Private blocks use apostrophes freely, so only a quote that opens a word and ends on its line counts.
_SKIPPED = re.compile(r"""[;\[]|(?<![\w'])'[^'\n]*+'|(?<![\w"])"[^"\n]*+\"""")
_PLAIN_WORD = r"""[^\s\[;,='"]++|'[^'\n]++'(?!')"""
_PLAIN_COMMAND = re.compile(rf"(?:\s++|,|{_PLAIN_WORD})*+;")
_PLAIN_WORDS = re.compile(f"{_PLAIN_WORD}|,")
_STATE = r"\{[^{}]*+\}|\([^()]*+\)|[^\s\[]"
_COMMENT = r"\[[^\[\]]*+\]"
_REST_OF_LINE = re.compile(rf"(?:[^\n\[]++|{_COMMENT})*+")
_COMMA = "\0"  # stands for a comma that is no part of a quoted word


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
    leaves = _Taxa()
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


class _Words:
    """A place in Nexus text, which moves on as words are read."""

    def __init__(self, text: str, position: int = 0) -> None:
        self.text, self.position, self.was_quoted = text, position, False

    def next(self) -> str | None:
        """The next word or punctuation mark, or None at the end of the text."""
        start = skip_blank(self.text, self.position)
        quoted, bare = quoted_word(self.text, start), _WORD.match(self.text, start)
        self.was_quoted = quoted is not None
        word, self.position = quoted or ((bare[0], bare.end()) if bare else (None, start))
        return word

    def until(self, mark: str, comma: str = ",") -> Iterator[str]:
        """The words before `mark`, which must come within this command."""
        start = self.position
        while (word := self.next()) != mark or self.was_quoted:
            if word is None or (word == ";" and not self.was_quoted):
                raise fault(self.text, start, f"this command lacks its {mark!r}.")
            yield comma if word == "," and not self.was_quoted else word

    def with_commas(self) -> list[str]:
        """The rest of the command, with `_COMMA` for each comma."""
        if plain := _PLAIN_COMMAND.match(self.text, self.position):
            self.position = plain.end()
            return [_COMMA if word == "," else word.strip("'") for word in _PLAIN_WORDS.findall(plain[0])]
        return list(self.until(";", _COMMA))

    def arguments(self) -> list[str]:
        """The rest of the command, without its commas."""
        return [word for word in self.with_commas() if word != _COMMA]

    def skip_command(self) -> str:
        """Move past the next semicolon, and give the text before it."""
        start = self.position
        while found := _SKIPPED.search(self.text, self.position):
            self.position = comment_end(self.text, found.start()) if found[0] == "[" else found.end()
            if found[0] == ";":
                return self.text[start : found.start()]
        self.position = len(self.text)
        return self.text[start:]


class _Taxa:
    """The taxa of one block: those of its TAXLABELS, or else the names in its matrix."""

    def __init__(self) -> None:
        self.title = self.settings = self.matrix = ""
        self.listed: list[str] = []

    @cached_property
    def names(self) -> list[str]:
        """In order. A matrix is read only if a tree needs it."""
        return self.listed or _matrix_names(self.matrix, self.settings)

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        keys = list(map(_folded, self.names))
        uses = Counter(keys)
        return {key: name for key, name in zip(keys, self.names, strict=True) if uses[key] == 1}

    def respelt(self, words: Sequence[str]) -> list[str]:
        """The words, with each that names a taxon spelt as the block has it."""
        known = set(self.names)
        if not known:
            return list(words)
        return [word if word in known else self._by_spelling.get(_folded(word), word) for word in words]


class _Reader:
    def __init__(self, text: str, reading: Reading) -> None:
        self.words, self.reading = _Words(text), reading
        self.blocks: list[str] = []
        self.all_taxa: list[_Taxa] = []
        self.links: list[tuple[str, str]] = []
        self.n_trees = 0
        self.weights: dict[str, None] = {}
        self.texts_before: set[str] = set()
        self._begin("")

    def _begin(self, block: str) -> None:
        self.block, self.taxa = block, _Taxa()
        self.linked: _Taxa | None = None
        self.translation: dict[str, str] = {}
        self.rooted: bool | None = None
        self.texts: list[str] = []

    def trees(self) -> Iterator[WrittenTree | Faulty]:
        while (word := self.words.next()) is not None:
            command = word.upper()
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
        runs = groupby(self.words.with_commas(), _COMMA.__eq__)
        return [list(entry) for is_comma, entry in runs if not is_comma]

    def _read_link(self) -> None:
        start, words = self.words.position, [_folded(word) for word in self.words.arguments() if word != "="]
        if "taxa" in words[:-1]:
            title = words[words.index("taxa") + 1]
            self.linked = next((taxa for taxa in self.all_taxa if _folded(taxa.title) == title), None)
            if self.linked is None and len(self.all_taxa) > 1:
                titles = listed(taxa.title for taxa in self.all_taxa)
                raise fault(self.words.text, start, f"LINK names no TAXA block. Their titles are {titles}.")

    def _read_translation(self) -> None:
        start, words = self.words.position, self.words.with_commas()
        keys, names, commas = words[::3], words[1::3], words[2::3]
        if _COMMA not in words and len(words) % 2 == 0 and all(map(str.isdecimal, words[::2])):
            keys, names = words[::2], words[1::2]
        elif not (len(keys) == len(names) and words.count(_COMMA) == commas.count(_COMMA) == len(commas)):
            self.words.position = start
            entries = self._entries()
            keys, names = (
                [entry[0] for entry in entries],
                [" ".join(entry[1:]) or _COMMA for entry in entries],
            )
        names = self._own_taxa().respelt(names)
        self.translation = dict(zip(keys, names, strict=True))
        for key, name in zip(keys, names, strict=True):
            if name == _COMMA or self.translation[key] != name:
                raise fault(self.words.text, start, f"TRANSLATE must give {key!r} exactly one name.")

    def _own_taxa(self) -> _Taxa:
        return self.linked or (self.all_taxa[-1] if self.all_taxa else self.taxa)

    def _attempt_tree(self, *, is_unrooted: bool) -> Iterator[WrittenTree | Faulty]:
        name = " ".join(self.words.until("=")).lstrip("* ") or None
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


def _folded(word: str) -> str:
    """Nexus overlooks case, and takes an underscore for a space."""
    return word.replace("_", " ").casefold()


def _matrix_names(matrix: str, settings: str) -> list[str]:
    """The first word of each row. Unless it is interleaved, a row runs on until it has all its states."""
    stated = dict(re.findall(r"(\w+)\s*=\s*(\w+)", settings.lower()))
    flags = set(re.findall(r"\w+", settings.lower()))
    if flags & {"transpose", "nolabels"}:
        return []
    is_interleaved = "interleave" in flags and stated.get("interleave") != "no"
    n_states = stated.get("nchar", "")
    row = _REST_OF_LINE
    if not is_interleaved and n_states.isdecimal() and len(n_states) < 10:
        state = r"[^\s\[]++" if stated.get("datatype") == "continuous" else _STATE
        row = re.compile(rf"(?:(?:\s|{_COMMENT})*+(?:{state})){{{int(n_states)}}}+")
    words, names = _Words(matrix), dict[str, None]()
    while (name := words.next()) is not None:
        if (states := row.match(matrix, words.position)) is None:
            return []
        names[name], words.position = None, states.end()
    return list(names) if stated.get("ntax", str(len(names))) == str(len(names)) else []
