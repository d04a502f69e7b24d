"""A seeded search for the ultrametric closest to a matrix, which is NP-hard to find for certain.

Moving subtrees soon reaches a tree that no single move improves. Each round then gives the leaves random
masses, lets the tree drift towards what suits those, and settles it again under equal masses.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..jobs import progress_bar, run_tasks, seeded_batches
from .regrafting import descend

# The standard deviation of a mass's logarithm, and the sweeps made under those masses.
_SPREAD, _DRIFTING_SWEEPS = 1.5, 2
# So many batches of rounds start from the same best tree. It is fixed, so that workers change no result.
_SIDE_BY_SIDE = 2
_MOST_ROUNDS_PER_TASK = 16
# Kernels ignore interrupts, so each call and each task visits about this many cells between returns.
_CELLS_PER_SLICE = 2_000_000


class _Fit(NamedTuple):
    merged: Ints
    heights: Floats
    error: float


def closest_merges(
    distances: Floats, start: Ints, rounds: int, seed: int, workers: int | None, progress: bool
) -> tuple[Ints, Floats]:
    """The pairs of nodes merged, and their heights, in the best tree found from the merges `start`."""
    distances = np.ascontiguousarray(distances)
    best = _settled(distances, np.ascontiguousarray(start))
    batches = seeded_batches(rounds, min(_slice_length(distances), _MOST_ROUNDS_PER_TASK), seed)
    title = "Fitting a tree"
    for first in progress_bar(range(0, len(batches), _SIDE_BY_SIDE), title, progress):
        tasks = [(distances, best, *batch) for batch in batches[first : first + _SIDE_BY_SIDE]]
        best = min(run_tasks(_improved, tasks, title, workers, False), key=lambda fit: fit.error)
    return best.merged, best.heights


def _improved(distances: Floats, best: _Fit, rounds: int, seed: np.random.SeedSequence) -> _Fit:
    for masses in np.random.default_rng(seed).lognormal(0, _SPREAD, (rounds, len(distances))):
        drifted = descend(distances, best.merged, masses, _DRIFTING_SWEEPS)[0]
        if (tried := _settled(distances, drifted)).error <= best.error:
            best = tried
    return best


def _settled(distances: Floats, merged: Ints) -> _Fit:
    masses, sweeps = np.ones(len(distances)), _slice_length(distances)
    while True:
        merged, heights, error, has_settled = descend(distances, merged, masses, sweeps)
        if has_settled:
            return _Fit(merged, heights, error)


def _slice_length(distances: Floats) -> int:
    return max(1, _CELLS_PER_SLICE // distances.size)
