"""The trees of a Nexus file. Blocks and commands that hold no tree or taxon name are passed over."""

import re
from collections.abc import Iterator

from ..errors import InputError, listed
from ..tree import Dendrogram
from .newick.parsing import WrittenTree, scan_tree
from .newick.scanning import comment_end, fault, quoted_word, skip_blank

_WORD = re.compile(r"[^\s\[;,=]+|.", re.DOTALL)
# Private blocks use apostrophes freely, so only a quote that opens a word and ends on its line counts.
_SKIPPED = re.compile(r"""[;\[]|(?<![\w'])'[^'\n]*+'|(?<![\w"])"[^"\n]*+\"""")


def is_nexus(text: str) -> bool:
    """Whether the text opens as a Nexus file does."""
    return re.match(r"\s*(\[[^\]]*\]\s*)*+(#nexus|begin\s+\w+\s*;)", text, re.IGNORECASE) is not None


def parse_nexus(text: str, *, number_duplicates: bool = False) -> list[Dendrogram]:
    """Every tree of every TREES block, named as in the file."""
    reader = _Reader(text, number_duplicates)
    reader.read()
    if not reader.trees:
        raise InputError(
            f"This Nexus file holds no tree. Its blocks are: {listed(reader.blocks) or 'none'}; a tree "
            "belongs in a TREES block, as 'TREE name = ((a,b),c);'."
        )
    return reader.trees


class _Reader:
    def __init__(self, text: str, number_duplicates: bool) -> None:
        self.text, self.position, self.number_duplicates = text, 0, number_duplicates
        self.blocks: list[str] = []
        self.taxa: list[str] = []
        self.translation: dict[str, str] = {}
        self.trees: list[Dendrogram] = []

    def read(self) -> None:
        block, n_before = "", 0
        while (word := self._word()) is not None:
            command = word[0].upper()
            if command == "BEGIN":
                block = "".join(self._arguments()).upper()
                self.blocks.append(block)
                self.translation, n_before = {}, len(self.trees)
            elif command == "TAXLABELS" and block in ("TAXA", "DATA", "CHARACTERS"):
                self.taxa = list(self._arguments())
            elif command == "TRANSLATE" and block == "TREES":
                self._read_translation()
            elif command in ("TREE", "UTREE") and block == "TREES":
                self._read_tree()
            elif command not in ("#NEXUS", ";"):
                if command in ("END", "ENDBLOCK"):
                    block = ""
                    self._drop_working_copies(n_before)
                self._skip_command()

    def _word(self) -> tuple[str, bool] | None:
        """The next word or punctuation mark, and whether it was quoted."""
        start = skip_blank(self.text, self.position)
        if quoted := quoted_word(self.text, start):
            self.position = quoted[1]
            return quoted[0], True
        found = _WORD.match(self.text, start)
        self.position = found.end() if found else start
        return (found[0], False) if found else None

    def _words_until(self, mark: str) -> Iterator[tuple[str, bool]]:
        start = self.position
        while (word := self._word()) != (mark, False):
            if word is None or word == (";", False):
                raise fault(self.text, start, f"this command lacks its {mark!r}.")
            yield word

    def _arguments(self) -> Iterator[str]:
        return (word for word, quoted in self._words_until(";") if quoted or word != ",")

    def _skip_command(self) -> None:
        while found := _SKIPPED.search(self.text, self.position):
            self.position = comment_end(self.text, found.start()) if found[0] == "[" else found.end()
            if found[0] == ";":
                return
        self.position = len(self.text)

    def _read_translation(self) -> None:
        start, entries = self.position, [list[str]()]
        for word, quoted in self._words_until(";"):
            if word == "," and not quoted:
                entries.append([])
            else:
                entries[-1].append(word)
        for key, *words in filter(None, entries):
            if not words or key in self.translation:
                raise fault(self.text, start, f"TRANSLATE must give {key!r} exactly one name.")
            self.translation[key] = " ".join(words)

    def _read_tree(self) -> None:
        name = " ".join(word for word, _ in self._words_until("=")).lstrip("* ")
        start = self.position
        written, self.position = scan_tree(self.text, start, self.number_duplicates)
        self._translate(written, start)
        self.trees.append(written.build(self.number_duplicates, name or None))

    def _translate(self, tree: WrittenTree, start: int) -> None:
        names = self.translation
        if not names and not set(tree.labels) <= set(self.taxa):
            names = {str(number): taxon for number, taxon in enumerate(self.taxa, 1)}
            names |= {taxon: taxon for taxon in self.taxa}
        if not names:
            return
        if unknown := [label for label in tree.labels if label not in names and label.isdecimal()]:
            known = {*names.values(), *self.taxa}
            if unknown := [label for label in unknown if label not in known]:
                problem = f"neither TRANSLATE nor TAXLABELS names the leaves {listed(unknown)}. Add them."
                raise fault(self.text, start, problem)
        # Numbers on interior nodes are support, unless each is a taxon that no other node takes.
        inner = tree.node_numbers
        unused = self.translation.keys() - tree.labels if inner else set()
        if len(unused.intersection(inner.values())) == len(inner):
            tree.node_labels |= {node: names[key] for node, key in inner.items()}
            inner.clear()
        tree.labels = [names.get(label, label) for label in tree.labels]

    def _drop_working_copies(self, n_before: int) -> None:
        """SplitsTree saves its input trees again as its working trees."""
        is_copy = 0 < 2 * n_before == len(self.trees) and self.blocks[0].startswith("SPLITSTREE")
        if is_copy and self.trees[:n_before] == self.trees[n_before:]:
            del self.trees[n_before:]
