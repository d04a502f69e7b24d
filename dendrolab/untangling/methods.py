"""`untangle` and `untangle_row`: checking the options, and handing the work to a method."""

import re
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from ..errors import Advice, InputError, Option, check_choice, check_integer, check_number, warn
from ..tanglegram import SIDES, Links, Step, Tanglegram, TanglegramRow, as_tanglegram
from ..tree import TreeLike, Trees, is_one_tree
from . import alarms, baselines
from .clock import Clock, OutOfTime
from .optimal.solver import solve
from .problem import Layout, Problem
from .roots.root_search import search_roots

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
        "labels": "labels",
        "dendser": "DendSer",
    }
)
METHODS = tuple(METHOD_TITLES)

_WITH_A_MEASURE = tuple(name for name in METHODS if name not in ("ladderize", "labels", "dendser"))
_SHUFFLING = ("shuf_s2s", "shuntan")
# The options that only some methods have: each one's default, and those methods.
_OWN_OPTIONS: Mapping[str, tuple[object, tuple[str, ...]]] = {
    "reroot": (None, ("optimal",)),
    "objective": ("crossings", _WITH_A_MEASURE),
    "p": (2, _WITH_A_MEASURE),
    "max_depth": (None, _SHUFFLING),
    "fine": (True, ("shuntan",)),
    "tries": (100, ("random",)),
}
_SPELLINGS = {name.replace("_", ""): name for name in METHODS} | {"s&u": "shuntan"}


def method_name(method: str) -> str:
    """The name in `METHODS` for any accepted spelling, such as ``"stepBothSides"`` or ``"S&U"``.

    Parameters
    ----------
    method : str

    Returns
    -------
    str

    Examples
    --------
    >>> dl.untangling.method_name("S&U")
    'shuntan'
    """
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
    reroot: str | None = None,
    p: float = 2,
    max_depth: int | None = None,
    fine: bool = True,
    tries: int = 100,
    trace: bool = False,
    progress: bool = True,
) -> Tanglegram | Any:
    """Rotate two trees, or the trees of a `Tanglegram`, so that their links cross as little as possible.

    No input is changed, and node numbers are kept unless a root moves. An option that the chosen method does
    not have draws a warning.

    Parameters
    ----------
    left, right : tree
        Two trees; or, alone, a `Tanglegram` or a list or dict of trees. Three or more go to `untangle_row`.
    method : str
        ``"optimal"`` minimises the `objective` and proves it; a minimal layout is left as it is. The other
        `METHODS` are the published heuristics, which prove nothing.
    objective : {"crossings", "entanglement"}
    links : pairs of labels, "shared" or "loose", optional
        As for `Tanglegram`.
    time_limit : float or None
        After so many seconds, the result is the best layout found, which is never worse than the start.
    seed : int
    fixed : {"left", "right"}, optional
        A tree to hold still.
    pinned : list of (side, node), optional
        Nodes whose child order must stay, in place of the tanglegram's own.
    reroot : {"left", "right", "both"}, optional
        Also choose the root of that tree, anywhere but below a pinned node. The proof and the bound then hold
        over all such roots. The root is chosen for the picture, and is no finding.
    p : float
        The power of the entanglement that the published methods lower.
    max_depth : int, optional
        Cuts the shuffling methods off at that m.
    fine : bool
        Whether ShUnTan takes its fine step.
    tries : int
        The number of layouts that ``"random"`` tries.
    trace : bool
        Whether to keep the accepted steps.
    progress : bool
        Whether a long run shows a bar.

    Returns
    -------
    Tanglegram
        Its `is_optimal` and `lower_bound` say what was proved. More than two trees give a `TanglegramRow`.

    Examples
    --------
    >>> dl.untangle(*dl.datasets.lithofacies().values())
    <Tanglegram: 20 x 20 leaves, 17 crossings (proved minimal), entanglement 0.2244, method optimal>
    """
    given: Any = left
    if is_several := right is None and not is_one_tree(given):
        given = given if isinstance(given, Mapping) else list(given)
    if (right is None and isinstance(given, TanglegramRow)) or (is_several and len(given) > 2):
        is_plain = (method, objective, fixed, pinned, reroot) == ("optimal", "crossings", None, None, None)
        if trace or not is_plain:
            raise InputError(
                "A row of trees takes only links, time_limit, seed and progress. Pass two trees."
            )
        _check_options(method, p=p, max_depth=max_depth, fine=fine, tries=tries)
        return untangle_row(given, links=links, time_limit=time_limit, seed=seed, progress=progress)
    with Clock(time_limit, progress) as clock:
        method = method_name(method)
        seed, tries = check_integer(seed, "seed"), check_integer(tries, "tries", 1)
        p = check_number(p, "p", 1)
        if max_depth is not None:
            check_integer(max_depth, "max_depth", 1)
        if reroot is not None:
            check_choice(reroot, (*SIDES, "both"), "reroot")
        start = as_tanglegram(given, right, links)
        start = start if pinned is None else start.with_pins(pinned)
        problem = Problem.of_pair(start, objective, fixed)
        _check_options(
            method, reroot=reroot, objective=objective, p=p, max_depth=max_depth, fine=fine, tries=tries
        )
        findings: dict[str, Any] = {}
        if method == "optimal" and reroot is not None:
            moved, cost, bound = search_roots(start, reroot, objective, fixed, seed, clock)
            layout: Layout = moved.left, moved.right
            findings = _proof(problem, layout, cost, bound) | {"reroot": reroot, "pinned": moved.pinned}
            findings["trace"] = (Step(start, ()), Step(moved, ())) if trace else None
        elif method == "optimal":
            best = solve(problem, seed, clock)
            layout, findings = best.layout, _proof(problem, best.layout, best.cost, best.bound)
        elif method == "ladderize":
            layout = baselines.ladderized(problem)
        elif method == "labels":
            layout = baselines.by_labels(problem)
        elif method == "dendser":
            from .seriation import seriations

            layout = _last(seriations(problem), problem, method, clock)
        elif method == "random":
            layouts = baselines.random_search(problem, p, tries, np.random.default_rng(seed))
            layout, findings = _last(layouts, problem, method, clock), {"objective": "entanglement"}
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
        result = start._derive(**trees, **findings, method=method, fixed=fixed, seconds=clock.elapsed)
        alarms.warn_of_pair(result)
        return result


def untangle_row(
    trees: Trees | TanglegramRow,
    *,
    links: Any = None,
    time_limit: float | None = 10,
    seed: int = 0,
    progress: bool = True,
) -> TanglegramRow:
    """Rotate two or more trees in a row together, for the fewest crossings between neighbours in all.

    Parameters
    ----------
    trees : list or dict of trees, or TanglegramRow
    links : optional
        As for `TanglegramRow`.
    time_limit, seed, progress
        As for `untangle`, whose proof it shares.

    Returns
    -------
    TanglegramRow

    Examples
    --------
    >>> dl.untangle_row(dl.datasets.lithofacies())
    <TanglegramRow: numerical | geologist, 17 crossings (proved minimal)>
    """
    with Clock(time_limit, progress) as clock:
        if isinstance(trees, TanglegramRow) and links is not None:
            raise InputError("A TanglegramRow has its own links; leave out links=, or pass the trees.")
        start = trees if isinstance(trees, TanglegramRow) else TanglegramRow(trees, links)
        best = solve(Problem.of_row(start), check_integer(seed, "seed"), clock)
        result = start._derive(best.layout, lower_bound=int(best.bound), is_optimal=best.is_proved)
        alarms.warn_of_trees(result.trees, result.pairs)
        return result


def _check_options(method: str, **given: object) -> None:
    if method == "optimal" and given["p"] != 2:
        own = "The optimal method minimises crossings, or entanglement at the power 2."
        raise InputError(Option("p", given["p"]), " is for the published methods. ", own)
    for name, value in given.items():
        default, owners = _OWN_OPTIONS[name]
        if value != default and method not in owners:
            idle = f" does not apply to the method {method!r}, and is ignored."
            belongs = f"It belongs to {' and '.join(map(repr, owners))}." if len(owners) < 3 else ""
            warn(Option(name, value), idle, code="ignored_option", remedy=belongs)


def _proof(problem: Problem, layout: Layout, cost: int, bound: int) -> dict[str, Any]:
    proof = {"objective": problem.objective, "lower_bound": problem.value(bound), "is_optimal": cost == bound}
    if problem.objective == "entanglement" and cost == bound:
        # The measure's own rounding, so that a proved bound equals the value to the last digit.
        proof["lower_bound"] = problem.entanglement(layout)
    return proof


def _last(layouts: Iterable[Layout], problem: Problem, method: str, clock: Clock) -> Layout:
    layout = problem.trees
    try:
        for layout in layouts:  # noqa: B007
            clock.check()
    except OutOfTime:
        _warn_cut_short(method, clock)
    return layout


def _warn_cut_short(method: str, clock: Clock) -> None:
    warn(
        f"{METHOD_TITLES[method]} was stopped after ",
        Option("time_limit", int(clock.limit) if clock.limit % 1 == 0 else clock.limit),
        " seconds, so this is its best layout so far, not its result.",
        code="time_limit",
        remedy=Advice("Raise time_limit, or pass None.", "Raise the limit."),
    )


def _one_leap(start: Tanglegram, end: Tanglegram) -> tuple[Step, ...]:
    """The trace of a method that takes no steps: the start, and the end if it differs."""
    rotated = []
    for side in SIDES:
        before, after = start.tree(side), end.tree(side)
        nodes = np.unique(before.slot_parents[before.child_ids != after.child_ids])
        rotated += [(side, node) for node in nodes.tolist()]
    return (Step(start, ()), Step(end, tuple(rotated))) if rotated else (Step(start, ()),)
