"""What a measure is. Each file in `measures` holds one such record."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..arrays import Ints
from ..tree import Dendrogram


class Summary:
    """What a measure needs to know of one tree. The trees that meet have the same leaf ids."""

    is_constant = False  # it treats all pairs of leaves alike, so the measure is undefined

    def against(self, other: Any, partners: Ints | None = None) -> float:
        """The measure, with this tree's leaf ``i`` taken for the other's ``partners[i]``."""
        raise NotImplementedError

    def against_each(self, others: Sequence[Any]) -> list[float]:
        """One row of a table, which a measure may find more quickly all at once."""
        return [self.against(other) for other in others]


@dataclass(frozen=True)
class Measure:
    """All that the package knows of one measure."""

    prose: str  # its name within a sentence
    # From a tree, k (None unless `takes_k`), and whether its root counts.
    summary: Callable[[Dendrogram, Any, bool], Summary]
    # "optional": it has a form for rooted=False. "ignored": no root changes it.
    root: Literal["needed", "optional", "ignored"]
    reads: Literal["shape", "heights", "lengths"] = "shape"
    is_distance: bool = False  # equal trees give 0, not 1
    is_count: bool = False
    is_correlation: bool = False  # its summary is `Standardized`
    takes_k: bool = False
    unrooted: str | None = None  # the measure that stands in for it with rooted=False
    # Whether this tree's root can sway it, where an optional root counts.
    feels_root: Callable[[Dendrogram], bool] = lambda tree: True
    # A shortcut past pruning two trees to the leaves that they share; see `pairwise.Patchy`.
    on_shared: Callable[[Any, Any], float] | None = None

    @property
    def title(self) -> str:
        """Its name as a heading."""
        name = self.prose.removeprefix("the ")
        return name[0].upper() + name[1:]

    @property
    def sign(self) -> int:
        """Times this, a larger value means more alike."""
        return -1 if self.is_distance else 1
