"""Two trees face to face: their links, their crossings and their entanglement."""

from .links import Links
from .measures import crossings, entanglement
from .pair import SIDES, Step, Tanglegram, as_tanglegram
from .row import TanglegramRow

__all__ = [
    "SIDES",
    "Links",
    "Step",
    "Tanglegram",
    "TanglegramRow",
    "as_tanglegram",
    "crossings",
    "entanglement",
]
