"""The height axis of each tree in a picture: its true title, and a scale in common where that is fair."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .geometry import TreeGeometry

FROM_ROOT = "distance from the root"

# Trees whose depths differ more than this are seldom in one unit, and the shallower would be a smear.
_MOST_UNEQUAL = 5
_MOST_UNEQUAL_PHYLOGRAMS = 3  # most of their leaves stop well short of the deepest


class Axis(NamedTuple):
    """`span` holds the heights at the leaves' and the root's edge, and `ends` the numbers printed there."""

    span: tuple[float, float]
    ends: tuple[float, float]
    label: str
    is_whole: bool = False

    def part(self, low: float, high: float) -> "Axis":
        """The stretch between two fractions of it."""
        span, ends = (
            (first + low * (last - first), first + high * (last - first))
            for first, last in (self.span, self.ends)
        )
        return self._replace(span=span, ends=ends)

    def reaching(self, number: float) -> "Axis":
        """The axis made longer, if need be, so that its numbers rise to this one."""
        (low, high), (first, last) = self.span, self.ends
        more = max(number - max(first, last), 0)
        if first < last:
            return self._replace(span=(low, high + more), ends=(first, last + more))
        return self._replace(span=(low - more, high), ends=(first + more, last))


def height_title(geometry: TreeGeometry) -> str:
    """What the drawn heights are, for an axis that counts up from the leaves."""
    if geometry.is_ranked:
        return "rank"
    return "height above the deepest leaf" if _is_phylogram(geometry) else "height"


def _is_phylogram(geometry: TreeGeometry) -> bool:
    tree = geometry.tree
    return not geometry.is_ranked and tree.lengths is not None and not tree.has_level_tips


@dataclass(frozen=True)
class AxisRule:
    """The caller's `label` for heights, and whether scales are `shared`; None leaves each to the trees."""

    label: str | None = None
    shared: bool | None = None

    def axes(self, geometries: Sequence[TreeGeometry], spans: Sequence[tuple[float, float]]) -> list[Axis]:
        """An axis for each tree that covers its span of heights."""
        spans = [(float(low), float(high if high > low else low + max(1, abs(low)))) for low, high in spans]
        # One phylogram makes the others count from the root too, which is as true of them.
        from_root = self.label is None and any(map(_is_phylogram, geometries))
        axes = []
        for geometry, (low, high) in zip(geometries, spans, strict=True):
            if from_root and not geometry.is_ranked:
                root = float(geometry.heights[-1])
                axes.append(Axis((low, high), (root - low, root - high), FROM_ROOT))
            else:
                label = height_title(geometry) if self.label is None else self.label
                axes.append(Axis((low, high), (low, high), label, geometry.is_ranked))
        for is_whole in (False, True):
            alike = [number for number, axis in enumerate(axes) if axis.is_whole == is_whole]
            for number, axis in zip(alike, self._in_common([axes[n] for n in alike]), strict=True):
                axes[number] = axis
        return axes

    def _in_common(self, axes: list[Axis]) -> list[Axis]:
        if len(axes) < 2 or self.shared is False:
            return axes
        low, high = min(min(axis.ends) for axis in axes), max(max(axis.ends) for axis in axes)
        most = _MOST_UNEQUAL_PHYLOGRAMS if axes[0].label == FROM_ROOT else _MOST_UNEQUAL
        if not self.shared and high - low > most * min(axis.span[1] - axis.span[0] for axis in axes):
            return axes
        if axes[0].ends[0] < axes[0].ends[1]:
            return [axis._replace(span=(low, high), ends=(low, high)) for axis in axes]
        roots = [axis.span[0] + axis.ends[0] for axis in axes]
        return [
            axis._replace(span=(root - high, root - low), ends=(high, low))
            for axis, root in zip(axes, roots, strict=True)
        ]
