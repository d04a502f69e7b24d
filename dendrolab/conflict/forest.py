"""`agreement_forest`: the fewest clades that must move to turn one tree into the other."""

from dataclasses import dataclass

from ..errors import counted
from ..tanglegram import Links, Tanglegram
from ..tree import Dendrogram, TreeLike
from ..untangling.clock import Clock
from .pairing import paired


@dataclass(frozen=True, repr=False)
class AgreementForest:
    """The result of `agreement_forest`. It is one of possibly many forests with as few moves.

    Attributes
    ----------
    parts : tuple of tuple of str
        Groups of leaves on which the trees agree. The first stays with the root, and is empty in the rare
        case that no leaf does. The others have moved, the largest first.
    lower_bound : int
        No forest has fewer moves.

    Examples
    --------
    >>> left, right = map(dl.Dendrogram.from_newick, ["((((a,b),c),d),e);", "(((b,c),d),(e,a));"])
    >>> dl.agreement_forest(left, right).parts
    (('b', 'c', 'd', 'e'), ('a',))
    """

    parts: tuple[tuple[str, ...], ...]
    lower_bound: int

    @property
    def moved(self) -> tuple[tuple[str, ...], ...]:
        """The parts that are pruned and regrafted."""
        return self.parts[1:]

    @property
    def moves(self) -> int:
        """How many parts have moved."""
        return len(self.moved)

    @property
    def is_optimal(self) -> bool:
        """Whether it is proved that no forest has fewer moves."""
        return self.moves == self.lower_bound

    def summary(self) -> str:
        """One line: the moves, what is proved of them, and the leaves that they carry."""
        if not self.moves:
            return "no move is needed: the trees do not conflict"
        proof = "proved fewest" if self.is_optimal else f"not proved fewest; at least {self.lower_bound:,}"
        carried, total = (sum(map(len, parts)) for parts in (self.moved, self.parts))
        return (
            f"{counted(self.moves, 'move')} ({proof}) carrying {carried:,} of {total:,} leaves, "
            "in one of possibly many such forests"
        )

    def __repr__(self) -> str:
        return f"<AgreementForest: {self.summary()}>"


def agreement_forest(
    left: TreeLike | Tanglegram,
    right: TreeLike | None = None,
    time_limit: float | None = 10,
    *,
    links: Links = None,
    progress: bool = True,
) -> AgreementForest:
    """Find the fewest clades that must move to turn one rooted tree into the other.

    A move prunes a subtree and regrafts it elsewhere. A polytomy means "unresolved": it agrees with every
    way of resolving it, and costs no move.

    Parameters
    ----------
    left, right : Dendrogram or linkage matrix
        Two rooted trees of the same leaves. A `Tanglegram` may stand for both.
    time_limit : float or None
        Seconds, after which the best forest so far is returned with its bound. None sets no limit.
    links : pairs of labels or "shared", optional
        One-to-one partners, where the labels differ. The result uses the left labels, and a warning names
        the leaves that have no partner.
    progress : bool
        Show a bar if the search is long.

    Returns
    -------
    AgreementForest
        Its `parts` and `moves`, a `lower_bound` on the moves, and whether it `is_optimal`.

    Examples
    --------
    >>> forest = dl.agreement_forest(*dl.datasets.lithofacies().values())
    >>> forest.moves, forest.is_optimal
    (7, True)
    """
    with Clock(time_limit, progress) as clock:
        from .pieces import search  # loading the solver counts against the limit

        clock.title = "Finding moves"
        sides = paired(left, right, links, "the agreement forest")
        one, other = (Dendrogram.from_parents(sides[0][1], tree.renumber(own).parents) for tree, own in sides)
        (rooted, moved), gap = search(one, other, clock)
    ranked = sorted(map(sorted, moved), key=lambda part: (-len(part), part))
    parts = tuple(tuple(one.labels[leaf] for leaf in part) for part in (sorted(rooted), *ranked))
    # Trees that do not conflict need no search, so any move at all shows that one is needed.
    return AgreementForest(parts, max(len(moved) - gap, min(len(moved), 1)))
