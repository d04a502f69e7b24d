"""Zones along a depth: Ward's merges between neighbouring rows only, as in Grimm's CONISS."""

import heapq
from contextlib import suppress

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import counted, warn


def zone_linkage(values: Floats) -> Floats:
    """The linkage matrix whose heights are the total sum of squares within zones. Ties merge from the top."""
    n = len(values)
    centres = list(values - values[0])
    # A zone is known by its first row, and its node says whether a queued merge is still about it.
    sizes, nodes, above = [1] * n, list(range(n)), list(range(-1, n))
    costs = (np.diff(values, axis=0) ** 2).sum(axis=1) / 2
    queue = [(cost, row, row + 1, row, row + 1) for row, cost in enumerate(costs.tolist())]
    heapq.heapify(queue)
    merges: list[tuple[int, int, float, int]] = []
    total = 0.0
    while queue:
        cost, top, base, upper, lower = heapq.heappop(queue)
        if nodes[top] != upper or nodes[base] != lower:
            continue
        total += cost
        sizes[top] += sizes[base]
        centres[top] += (centres[base] - centres[top]) * (sizes[base] / sizes[top])
        nodes[top], nodes[base], above[top + sizes[top]] = n + len(merges), -1, top
        merges.append((upper, lower, total, sizes[top]))
        for a, b in ((above[top], top), (top, top + sizes[top])):
            if a >= 0 and b < n:
                step = centres[a] - centres[b]
                cost = float(step.dot(step)) * sizes[a] * sizes[b] / (sizes[a] + sizes[b])
                heapq.heappush(queue, (cost, a, b, nodes[a], nodes[b]))
    return np.reshape(merges, (-1, 4))


def warn_of_breaks(rows: tuple[str, ...]) -> None:
    """Where the labels are depths or dates, say which neighbouring rows are not neighbours by them."""
    steps = np.diff(_positions(rows))
    if len(steps) < 2:
        return
    steps *= np.sign(np.median(steps)) or 1
    if (backwards := steps < 0).any():
        warn(
            f"The rows are zoned as they stand, but their labels turn back {_where(backwards, rows)}.",
            code="rows_out_of_order",
            remedy="If the labels are depths or times, sort the rows by them.",
        )
        return
    usual, long = np.quantile(steps, [0.5, 0.9], method="lower")
    # One missing sample is a gap in an even log, but not in a core that was sampled at will.
    if (gaps := steps > long * (1.5 if long < 1.2 * usual else 5)).any():
        warn(
            f"The rows have {counted(int(gaps.sum()), 'gap')}, {_where(gaps, rows)}. The rows on either side "
            "count as neighbours, so a zone may span a gap.",
            code="gaps_in_order",
        )


def _positions(rows: tuple[str, ...]) -> Floats:
    with suppress(ValueError):
        return np.array(rows, dtype=np.float64)
    with suppress(ValueError):
        moments = pd.to_datetime(list(rows), format="ISO8601", utc=True)
        return np.asarray((moments - moments[0]).total_seconds())
    return np.empty(0)


def _where(steps: np.ndarray, rows: tuple[str, ...]) -> str:
    places = np.flatnonzero(steps)
    shown = ", ".join(f"from {rows[place]} to {rows[place + 1]}" for place in places[:4])
    return shown + (f" and {len(places) - 4:,} more" if len(places) > 4 else "")
