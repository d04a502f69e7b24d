"""`untangle` and `untangle_row`: checking the options, and handing the work to a method."""

import math
import re
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from ..errors import InputError, check_choice, check_integer, check_number, warn
from ..tanglegram import SIDES, Links, Step, Tanglegram, TanglegramRow, as_tanglegram
from ..tanglegram.measures import measure_entanglement
from ..tree import TreeLike, Trees
from . import baselines
from .clock import Clock, OutOfTime
from .problem import Layout, Problem

METHOD_TITLES: Mapping[str, str] = MappingProxyType(
    {
        "optimal": "optimal",
        "step1side": "step1side",
        "step2side": "step2side",
        "step_both_sides": "stepBothSides",
        "shuf_s2s": "shufS2S",
        "shuntan": "ShUnTan",
        "ladderize": "ladderize",
        "random": "random",
    }
)
METHODS = tuple(METHOD_TITLES)
OBJECTIVES = ("crossings", "entanglement")

_SPELLINGS = {name.replace("_", ""): name for name in METHODS} | {"s&u": "shuntan"}


def method_name(method: str) -> str:
    """The name in `METHODS` for any accepted spelling, such as ``"stepBothSides"`` or ``"S&U"``."""
    return check_choice(_SPELLINGS.get(re.sub("[ _-]", "", str(method).lower()), method), METHODS, "method")


def untangle(
    left: TreeLike | Tanglegram,
    right: TreeLike | None = None,
    method: str = "optimal",
    objective: str = "crossings",
    links: Links = None,
    time_limit: float | None = 10,
    seed: int = 0,
    *,
    fixed: str | None = None,
    pinned: Iterable[tuple[str, int]] | None = None,
    p: float = 2,
    max_depth: int | None = None,
    fine: bool = True,
    tries: int = 100,
    trace: bool = False,
    progress: bool = True,
) -> Tanglegram:
    """Rotate two trees, or the trees of a `Tanglegram`, so that their links cross as little as possible.

    The ``"optimal"`` method minimises the `objective`, crossings or entanglement, and proves it: see the
    result's `is_optimal` and `lower_bound`. After `time_limit` seconds (None for no limit) it gives the
    best layout found, which is never worse than the start. A minimal layout is left as it is.

    The other `METHODS` are the published heuristics, which lower entanglement at the power `p` and
    prove nothing. `max_depth` cuts the shuffling methods off at that m, ``fine=False`` leaves out
    ShUnTan's fine step, `tries` is the number of random layouts, and `trace` keeps the accepted steps.

    `fixed` holds the ``"left"`` or ``"right"`` tree still. `pinned` lists (side, node) pairs whose child
    order must stay, in place of the tanglegram's own. Node numbers are kept, and no input is changed.

    >>> from dendrolab import datasets
    >>> untangle(*datasets.lithofacies().values())
    <Tanglegram: 20 x 20 leaves, 17 crossings (proved minimal), entanglement 0.2244, method optimal>
    """
    with _started_clock(time_limit, progress) as clock:
        method = method_name(method)
        check_choice(objective, OBJECTIVES, "objective")
        seed, p, tries = (
            check_integer(seed, "seed"),
            check_number(p, "p", 1),
            check_integer(tries, "tries", 1),
        )
        if fixed is not None:
            check_choice(fixed, SIDES, "fixed")
        if max_depth is not None:
            check_integer(max_depth, "max_depth", 1)
        start = as_tanglegram(left, right, links)
        start = start if pinned is None else start.with_pins(pinned)
        problem = Problem.of_pair(start, objective, fixed)
        findings: dict[str, Any] = {}
        if method == "optimal":
            layout, findings = _optimal(problem, p, seed, clock)
        elif method == "ladderize":
            layout = baselines.ladderized(problem)
        elif method == "random":
            layout, findings = _random(problem, p, tries, seed, clock), {"objective": "entanglement"}
        else:
            from .published import Search, Trace

            search = Search(problem, p, clock)
            if not search.run(method, max_depth, fine):
                _warn_cut_short(method, clock)
            layout, findings = search.layout(), {"objective": "entanglement", "depth": search.depth}
            if trace:
                findings["trace"] = Trace(start, search.resolution, search.best.moves)
        trees = dict(zip(SIDES, layout, strict=True))
        if trace and "trace" not in findings:
            findings["trace"] = _one_leap(start, start._derive(**trees))
        return start._derive(**trees, **findings, method=method, fixed=fixed, seconds=clock.elapsed)


def untangle_row(
    trees: Trees | TanglegramRow,
    *,
    links: Any = None,
    time_limit: float | None = 10,
    seed: int = 0,
    progress: bool = True,
) -> TanglegramRow:
    """Rotate two or more trees in a row together, for the fewest crossings between neighbours in all.

    `links` is as for `TanglegramRow`. The proof and the time limit are those of `untangle`.
    """
    with _started_clock(time_limit, progress) as clock:
        if isinstance(trees, TanglegramRow) and links is not None:
            raise InputError("A TanglegramRow has its own links; leave out links=, or pass the trees.")
        start = trees if isinstance(trees, TanglegramRow) else TanglegramRow(trees, links)
        layout, findings = _optimal(Problem.of_row(start), 2, check_integer(seed, "seed"), clock)
        return start._derive(layout, lower_bound=findings["lower_bound"], is_optimal=findings["is_optimal"])


def _started_clock(time_limit: float | None, progress: bool) -> Clock:
    unlimited = time_limit is None or time_limit == math.inf
    return Clock(math.inf if unlimited else check_number(time_limit, "time_limit", 0), progress)


def _optimal(problem: Problem, p: float, seed: int, clock: Clock) -> tuple[Layout, dict[str, Any]]:
    if p != 2:
        raise InputError(
            f"p={p:g} is for the published methods. The optimal method minimises crossings, or "
            "entanglement at p=2."
        )
    from .optimal import solve

    best = solve(problem, seed, clock)
    proof = {"lower_bound": problem.value(best.bound), "is_optimal": best.is_proved}
    if problem.objective == "entanglement" and best.is_proved:
        # The measure's own rounding, so that a proved bound equals the value to the last digit.
        (left, right), ((left_ids, right_ids),) = best.layout, problem.links
        proof["lower_bound"] = measure_entanglement(left.positions[left_ids], right.positions[right_ids])
    return best.layout, {"objective": problem.objective, **proof}


def _random(problem: Problem, p: float, tries: int, seed: int, clock: Clock) -> Layout:
    layout = problem.trees
    try:
        for layout in baselines.random_search(problem, p, tries, np.random.default_rng(seed)):  # noqa: B007
            clock.check()
    except OutOfTime:
        _warn_cut_short("random", clock)
    return layout


def _warn_cut_short(method: str, clock: Clock) -> None:
    warn(
        f"{METHOD_TITLES[method]} was stopped after time_limit={clock.limit:g} seconds, so this is its best "
        "layout so far, not its result. Raise time_limit, or pass None."
    )


def _one_leap(start: Tanglegram, end: Tanglegram) -> tuple[Step, ...]:
    """The trace of a method that takes no steps: the start, and the end if it differs."""
    rotated = []
    for side in SIDES:
        before, after = start.tree(side), end.tree(side)
        nodes = np.unique(before.slot_parents[before.child_ids != after.child_ids])
        rotated += [(side, node) for node in nodes.tolist()]
    return (Step(start, ()), Step(end, tuple(rotated))) if rotated else (Step(start, ()),)
