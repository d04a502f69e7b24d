"""`Tanglegram`: two trees as they stand, and what is known about that layout."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple, cast

import numpy as np

from ..arrays import Ints, frozen
from ..errors import InputError, check_choice, check_integer, counted
from ..plumbing import for_tab
from ..tree import Dendrogram, TreeLike, as_tree, as_trees, is_one_tree
from ..tree.building import Rebuilt
from .links import Links, resolve_links
from .measures import count_crossings, measure_entanglement

SIDES = ("left", "right")

SideNode = tuple[str, int]


class Step(NamedTuple):
    """A layout that a method passed through, and the (side, node) pairs it rotated to get there."""

    layout: "Tanglegram"
    rotated: tuple[SideNode, ...]


class Tanglegram:
    """Two trees face to face, with links between their leaves. It is frozen.

    A result of `untangle` also tells its `method` and `objective`, the `seconds` it took, the shuffling
    `depth` reached and, if asked for, the `trace` of steps. `lower_bound` is a value of the objective
    that no layout with these pins and this `fixed` side can beat, under any root of the side that `reroot`
    names, and `is_optimal` says that this layout meets it. They are None and False where nothing was proved.

    Parameters
    ----------
    left, right : tree
    links : pairs of labels, "shared" or "loose", optional
        (Left label, right label) pairs, or a DataFrame of 0 and 1 with the left labels as its index. By
        default equal labels are linked. ``"shared"`` does so for trees whose leaf sets differ, and
        ``"loose"`` also overlooks case, spaces and underscores.
    pinned : list of (side, node)
        Nodes whose child order `untangle` must keep.

    Examples
    --------
    >>> dl.Tanglegram(*dl.datasets.lithofacies().values())
    <Tanglegram: 20 x 20 leaves, 104 crossings, entanglement 0.7291>
    """

    left: Dendrogram
    right: Dendrogram
    link_ids: tuple[Ints, Ints]
    pinned: tuple[SideNode, ...]
    method: str | None = None
    objective: str | None = None
    fixed: str | None = None
    reroot: str | None = None
    lower_bound: float | None = None
    is_optimal: bool = False
    seconds: float | None = None
    depth: int | None = None
    trace: Sequence[Step] | None = None

    def __init__(
        self, left: TreeLike, right: TreeLike, links: Links = None, *, pinned: Iterable[SideNode] = ()
    ) -> None:
        left, right = as_tree(left, "left"), as_tree(right, "right")
        link_ids = tuple(frozen(ids, np.int64) for ids in resolve_links(left, right, links))
        self.__dict__.update(left=left, right=right, link_ids=link_ids)
        self.__dict__["pinned"] = self._checked_pins(pinned)

    def _checked_pins(self, pinned: Iterable[SideNode]) -> tuple[SideNode, ...]:
        try:
            pins = [(side, node) for side, node in pinned]
        except (TypeError, ValueError):
            raise InputError(f'pinned must be a list of pairs like ("left", 21), not {pinned!r}.') from None
        checked = set()
        for side, node in pins:
            tree = self.tree(side)
            checked.add((side, check_integer(node, f"A pinned {side} node", tree.n_leaves, tree.root)))
        return tuple(sorted(checked))

    def _derive(self, **fields: Any) -> "Tanglegram":
        """The same links with other fields. Trees must be rotations of these; findings are not inherited."""
        derived = object.__new__(Tanglegram)
        kept = ("left", "right", "link_ids", "pinned", "links")
        derived.__dict__.update({k: v for k, v in self.__dict__.items() if k in kept}, **fields)
        return derived

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Tanglegram is frozen, so {name} cannot be set. Make a new one.")

    def __eq__(self, other: object) -> bool:
        """Equal in trees, links and pins, however the layout was found."""
        if not isinstance(other, Tanglegram):
            return NotImplemented
        same_trees = (self.left, self.right, self.pinned) == (other.left, other.right, other.pinned)
        return same_trees and set(self.links) == set(other.links)

    def __hash__(self) -> int:
        return hash((self.left, self.right))

    @cached_property
    def links(self) -> tuple[tuple[str, str], ...]:
        """The (left label, right label) pair of each link."""
        lefts, rights = self.link_ids
        pairs = zip(lefts.tolist(), rights.tolist(), strict=True)
        return tuple([(self.left.labels[a], self.right.labels[b]) for a, b in pairs])

    @property
    def link_positions(self) -> tuple[Ints, Ints]:
        """The left and the right drawing position of each link."""
        return self.left.positions[self.link_ids[0]], self.right.positions[self.link_ids[1]]

    @cached_property
    def crossings(self) -> int:
        """The number of pairs of links that cross."""
        return count_crossings(*self.link_positions)

    @cached_property
    def entanglement(self) -> float:
        """Entanglement in the default convention, ``p=2, root=True``."""
        return measure_entanglement(*self.link_positions)

    def tree(self, side: str) -> Dendrogram:
        """The tree on the ``"left"`` or ``"right"`` side.

        Parameters
        ----------
        side : {"left", "right"}

        Returns
        -------
        Dendrogram

        Examples
        --------
        >>> pair = dl.Tanglegram(*map(dl.Dendrogram.from_newick, ["((a,b),c);", "((b,a),c);"]))
        >>> pair.tree("right").leaves
        ('b', 'a', 'c')
        """
        return self.left if check_choice(side, SIDES, "side") == "left" else self.right

    def rotate(self, side: str, node: int) -> "Tanglegram":
        """A new layout with the children of one node reversed.

        Parameters
        ----------
        side : {"left", "right"}
        node : int

        Returns
        -------
        Tanglegram

        Examples
        --------
        >>> pair = dl.Tanglegram(*map(dl.Dendrogram.from_newick, ["((a,b),c);", "((b,a),c);"]))
        >>> pair.crossings, pair.rotate("left", 3).crossings
        (1, 0)
        """
        return self._derive(**{side: self.tree(side).rotate(node)})

    def reorder(self, side: str, node: int, children: Sequence[int]) -> "Tanglegram":
        """A new layout with the children of one node in the given order.

        Parameters
        ----------
        side : {"left", "right"}
        node : int
        children : list of int

        Returns
        -------
        Tanglegram

        Examples
        --------
        >>> pair = dl.Tanglegram(*map(dl.Dendrogram.from_newick, ["((a,b),c);", "((b,a),c);"]))
        >>> pair.reorder("left", 3, [1, 0]).crossings
        0
        """
        return self._derive(**{side: self.tree(side).reorder(node, children)})

    def with_pins(self, pinned: Iterable[SideNode]) -> "Tanglegram":
        """The same layout with these (side, node) pins in place of its own.

        Parameters
        ----------
        pinned : list of (side, node)

        Returns
        -------
        Tanglegram

        Examples
        --------
        >>> pair = dl.Tanglegram(*map(dl.Dendrogram.from_newick, ["((a,b),c);", "((b,a),c);"]))
        >>> dl.untangle(pair.with_pins([("left", 3), ("right", 3)])).crossings
        1
        """
        return self._derive(pinned=self._checked_pins(pinned))

    def _rebuilt(self, side: str, rebuilt: Rebuilt) -> "Tanglegram":
        """The same links with one side rebuilt. Pins follow nodes that keep their children."""
        old, (new, new_ids) = self.tree(side), rebuilt
        pinned = [pin for pin in self.pinned if pin[0] != side]
        moves = [(node, int(new_ids[node])) for where, node in self.pinned if where == side]
        pinned += [(side, to) for node, to in moves if to >= 0 and _parts(new, to) == _parts(old, node)]
        return self._derive(**{side: new}, pinned=tuple(sorted(pinned)))

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences for a caption: what was done to the roots and branches of the two trees.

        Examples
        --------
        >>> tree = dl.Dendrogram.from_newick("((a,b),(c,d));")
        >>> dl.Tanglegram(tree, tree.reroot("a")).notes
        ("Right tree: rooted on 'a'.",)
        """
        return notes_on({"Left tree": self.left, "Right tree": self.right})

    def to_html(self, path: str | PathLike[str], **options: Any) -> None:
        """Write one page that needs no kernel and no network.

        Parameters
        ----------
        path : path
        **options
            Those of `dendrolab.plot.tanglegram`.

        Examples
        --------
        >>> pair = dl.Tanglegram(*map(dl.Dendrogram.from_newick, ["((a,b),c);", "((b,a),c);"]))
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     pair.to_html(f"{folder}/pair.html", k=2)
        """
        from ..widgets.page.writing import write_page

        write_page(self, path, **options)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a versioned JSON file, atomically.

        Parameters
        ----------
        path : path

        Examples
        --------
        >>> pair = dl.Tanglegram(*map(dl.Dendrogram.from_newick, ["((a,b),c);", "((b,a),c);"]))
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     pair.save(f"{folder}/pair.json")
        ...     dl.Tanglegram.load(f"{folder}/pair.json") == pair
        True
        """
        from ..io.saved import save_tanglegram

        save_tanglegram(self, path)

    @staticmethod
    def load(path: str | PathLike[str]) -> "Tanglegram":
        """Restore what `save` wrote.

        Parameters
        ----------
        path : path

        Returns
        -------
        Tanglegram

        Examples
        --------
        >>> pair = dl.Tanglegram(*map(dl.Dendrogram.from_newick, ["((a,b),c);", "((b,a),c);"]))
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     pair.save(f"{folder}/pair.json")
        ...     dl.Tanglegram.load(f"{folder}/pair.json") == pair
        True
        """
        from ..io.saved import load_tanglegram

        return load_tanglegram(path)

    def summary(self) -> str:
        """One line: the sizes, the crossings and entanglement, and what is proved about them.

        Returns
        -------
        str

        Examples
        --------
        >>> pair = dl.Tanglegram(*map(dl.Dendrogram.from_newick, ["((a,b),c);", "((b,a),c);"]))
        >>> pair.summary()
        '3 x 3 leaves, 1 crossing, entanglement 0.5000'
        """
        parts = {
            "crossings": counted(self.crossings, "crossing"),
            "entanglement": f"entanglement {self.entanglement:.4f}",
        }
        if objective := self.objective:
            parts[objective] += proof_note(getattr(self, objective), self.lower_bound, self.is_optimal)
        if self.reroot:
            roots = "both roots" if self.reroot == "both" else f"{self.reroot} root"
            parts["roots"] = f"{roots} chosen for the picture (no finding)"
        if self.fixed:
            parts["fixed"] = f"{self.fixed} tree fixed"
        if self.pinned:
            parts["pins"] = counted(len(self.pinned), "node") + " pinned"
        if self.method:
            parts["method"] = f"method {self.method}"
        return f"{self.left.n_leaves:,} x {self.right.n_leaves:,} leaves, " + ", ".join(parts.values())

    def __dir__(self) -> list[str]:
        return for_tab("Tanglegram", super().__dir__())

    def __repr__(self) -> str:
        return f"<Tanglegram: {self.summary()}>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        from ..plot.figures.cell_output import picture_bundle

        return picture_bundle(self)


def _parts(tree: Dendrogram, node: int) -> list[tuple[str, ...]]:
    return [tree.leaves_under(child) for child in tree.children(node)]


def notes_on(trees: Mapping[str, Dendrogram]) -> tuple[str, ...]:
    """One sentence for each named tree that has a `history`, or one for all if they share it."""
    done = {name: "; ".join(change.text for change in tree.history) for name, tree in trees.items()}
    if len(done) > 1 and len(set(done.values())) == 1:
        done = {"Both trees" if len(done) == 2 else "All trees": next(iter(done.values()))}
    return tuple(f"{name}: {text}." for name, text in done.items() if text)


def as_tanglegram(left: Tanglegram | TreeLike, right: TreeLike | None, links: Links) -> Tanglegram:
    """Accept a Tanglegram alone, or two trees and their links. The two may come as one list or dict."""
    if not isinstance(left, Tanglegram):
        if right is not None:
            return Tanglegram(left, right, links)
        trees = {} if is_one_tree(left) else as_trees(cast(Any, left))
        if len(trees) != 2:
            given = counted(len(trees), "tree") if trees else f"one {type(left).__name__}"
            raise InputError(
                f"Give a Tanglegram or two trees, not {given}. Tanglegram.load(path) reads a saved layout."
            )
        if isinstance(left, Mapping):
            trees = {name: tree.replace(name=name) for name, tree in trees.items()}
        first, second = trees.values()
        return Tanglegram(first, second, links)
    if right is not None or links is not None:
        raise InputError(
            "A Tanglegram has its own right tree and links. Leave them out, and give any option by name."
        )
    return left


def proof_note(value: float, lower_bound: float | None, is_optimal: bool) -> str:
    """`` (proved minimal)``, or the bound and the gap, or without a bound nothing."""
    if lower_bound is None:
        return ""
    if is_optimal:
        return " (proved minimal)"
    style = "," if isinstance(value, int) else ".4g"
    return f" (lower bound {lower_bound:{style}}, gap {value - lower_bound:{style}})"
