"""`TanglegramRow`: several trees side by side, each linked to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from types import MappingProxyType
from typing import Any

from ..errors import InputError, counted
from ..tree import Dendrogram, Trees, as_trees
from .links import Links, resolve_links
from .pair import Tanglegram, notes_on, proof_note


@dataclass(frozen=True, init=False, repr=False)
class TanglegramRow:
    """Two or more trees in a row, as they stand. `pairs` holds the `Tanglegram` of each two neighbours.

    In a result of `untangle_row`, `lower_bound` and `is_optimal` speak of the crossings of all pairs.

    Parameters
    ----------
    trees : list or dict of trees
    links : "shared", "loose" or list, optional
        As for `Tanglegram`. A list has the links of each neighbouring pair.

    Examples
    --------
    >>> dl.TanglegramRow(dl.datasets.lithofacies()).pairs[0].crossings
    104
    """

    names: tuple[str, ...]
    pairs: tuple[Tanglegram, ...]
    lower_bound: int | None = None
    is_optimal: bool = False

    def __init__(self, trees: Trees, links: Sequence[Links] | str | None = None) -> None:
        named = as_trees(trees, at_least=2)
        n_pairs = len(named) - 1
        each: Sequence[Links] = [links] * n_pairs if links is None or isinstance(links, str) else links
        if len(each) != n_pairs:
            wanted = f"one entry for each of the {n_pairs} pairs of neighbouring trees"
            raise InputError(f"links needs {wanted}, but has {len(each)}.")
        pairs = []
        for (first, second), between in zip(pairwise(named), each, strict=True):
            if between is None:  # so that differing leaf sets are reported under the trees' own names
                resolve_links(named[first], named[second], None, (repr(first), repr(second)))
            pairs.append(Tanglegram(named[first], named[second], between))
        self.__dict__.update(names=tuple(named), pairs=tuple(pairs))

    def _derive(self, trees: Sequence[Dendrogram], **findings: Any) -> "TanglegramRow":
        """The same row with its trees rotated."""
        derived = object.__new__(TanglegramRow)
        neighbours = zip(self.pairs, pairwise(trees), strict=True)
        pairs = [pair._derive(left=left, right=right) for pair, (left, right) in neighbours]
        derived.__dict__.update(names=self.names, pairs=tuple(pairs), **findings)
        return derived

    @property
    def trees(self) -> Mapping[str, Dendrogram]:
        """The trees by name, from left to right."""
        trees = [self.pairs[0].left, *(pair.right for pair in self.pairs)]
        return MappingProxyType(dict(zip(self.names, trees, strict=True)))

    @property
    def crossings(self) -> int:
        """The crossings of all pairs together."""
        return sum(pair.crossings for pair in self.pairs)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences for a caption: what was done to the roots and branches of the trees."""
        return notes_on(self.trees)

    def summary(self) -> str:
        """One line: the trees, their crossings, and what is proved about them.

        Returns
        -------
        str

        Examples
        --------
        >>> dl.TanglegramRow(dl.datasets.lithofacies()).summary()
        'numerical | geologist, 104 crossings'
        """
        proof = proof_note(self.crossings, self.lower_bound, self.is_optimal)
        return f"{' | '.join(self.names)}, {counted(self.crossings, 'crossing')}{proof}"

    def __repr__(self) -> str:
        return f"<TanglegramRow: {self.summary()}>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        from ..plot.figures.cell_output import picture_bundle

        return picture_bundle(self)
