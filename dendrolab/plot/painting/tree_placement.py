"""Where a tree lies on a sheet: along a straight line or round a circle.

A place is given by *along*, the fraction of the way from the first leaf to the last, and *out*, the points
beyond the line of the leaves. The tree itself lies at negative *out*, its labels at positive.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats


@dataclass(frozen=True)
class Frame:
    """A straight frame whose root is on this `side`. The leaves run rightward or downward from `origin`."""

    side: str
    origin: tuple[float, float]
    length: float
    depth: float

    @property
    def is_upright(self) -> bool:
        """Whether the leaves stand side by side, not one above the other."""
        return self.side in ("top", "bottom")

    def xy(self, along: Any, out: Any) -> Floats:
        """Places as points on the sheet, in a new last axis."""
        along, out = np.broadcast_arrays(along, out)
        out = out if self.side in ("left", "bottom") else -out
        moves = (along * self.length, out) if self.is_upright else (out, -along * self.length)
        return np.stack(moves, axis=-1) + self.origin

    def spokes(self, along: Any, starts: Any, ends: Any) -> Floats:
        """Lines that run outward."""
        return np.stack(np.broadcast_arrays(self.xy(along, starts), self.xy(along, ends)), axis=-2)

    def bars(self, starts: Floats, ends: Floats, out: Any) -> Any:
        """Lines that run along."""
        return np.stack((self.xy(starts, out), self.xy(ends, out)), axis=-2)

    def bands(self, starts: Floats, ends: Floats, inner: float, outer: float) -> Any:
        """Outlines of the areas between two bars."""
        sides = zip(self.bars(starts, ends, inner), self.bars(ends, starts, outer), strict=True)
        return [np.concatenate(both) for both in sides]

    def heading(self, along: float) -> float:
        """The direction of outward, in degrees."""
        return {"left": 0, "bottom": 90, "right": 180, "top": 270}[self.side]

    def onward_text(self) -> dict[str, Any]:
        """How to turn and align text so that it runs on past the last leaf."""
        return {"ha": "left"} if self.is_upright else {"ha": "right", "rotation": 90}

    def outward_text(self, along: float) -> dict[str, Any]:
        """How to turn and align text so that it runs outward and is never upside down."""
        angle = self.heading(along) % 360
        flipped = 90 < angle <= 270
        return {"rotation": angle - 180 * flipped, "ha": "right" if flipped else "left"}


@dataclass(frozen=True)
class CircularFrame(Frame):
    """The leaves run clockwise for `length` points, `radius` from `origin`. The gap ends at the top."""

    radius: float = 1.0

    def _angles(self, along: Any) -> Any:
        return math.pi / 2 - np.asarray(along) * self.length / self.radius

    def xy(self, along: Any, out: Any) -> Floats:
        angles, radii = np.broadcast_arrays(self._angles(along), self.radius + np.asarray(out))
        return np.stack((radii * np.cos(angles), radii * np.sin(angles)), axis=-1) + self.origin

    def bars(self, starts: Floats, ends: Floats, out: Any) -> Any:
        starts, ends, out = np.broadcast_arrays(starts, ends, out)
        counts = 2 + (np.abs(ends - starts) * 240).astype(int)
        arcs = list(self.xy(np.column_stack((starts, ends)), out[:, None]))
        for bar in np.flatnonzero(counts > 2).tolist():
            arcs[bar] = self.xy(np.linspace(starts[bar], ends[bar], counts[bar]), out[bar])
        return arcs

    def heading(self, along: float) -> float:
        return math.degrees(self._angles(along))

    def onward_text(self) -> dict[str, Any]:
        return {"ha": "left", "rotation": (self.heading(1) - 90) % 360}
