"""The options for a file that holds trees as they are, and the last step of reading each of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ..errors import InputError
from ..tree import Dendrogram
from .support_values import SupportReader
from .written import WrittenTree

Tree = TypeVar("Tree")


class Faulty(NamedTuple):
    """In the place of a tree that cannot be read, or of all the rest of a file."""

    name: str | None
    error: InputError


@dataclass(frozen=True)
class Reading:
    """See `read_tree`."""

    number_duplicates: bool = False
    decimal: str | None = None
    support: str | int | None = None
    is_picking: bool = False  # only one tree is wanted, so a fault in another stops nothing

    def attempt(self, name: str | None, read: Callable[..., Tree], *arguments: object) -> Tree | Faulty:
        """What `read` gives, or while picking its fault."""
        try:
            return read(*arguments)
        except InputError as error:
            if not self.is_picking:
                raise
            return Faulty(name, error)

    def trees(self, written: Iterable[WrittenTree | Faulty]) -> list[Dendrogram | Faulty]:
        """The trees of one file. Each is built as it comes, so that its text need not be kept."""
        reader, trees = SupportReader(self.support), list[Dendrogram | Faulty]()

        def build(tree: WrittenTree) -> Dendrogram:
            return tree.build(self.number_duplicates, reader.take(tree))

        built = (one if isinstance(one, Faulty) else self.attempt(one.name, build, one) for one in written)
        if rest := self.attempt(None, trees.extend, built):  # those before a fault stay
            trees.append(rest)
        if not trees:
            raise InputError("There is no tree in it. A Newick tree looks like '((a,b),c);'.")
        reader.check_found()
        return trees


def sound(tree: Tree | Faulty) -> Tree:
    """The tree; a faulty one raises its error."""
    if isinstance(tree, Faulty):
        raise tree.error
    return tree
