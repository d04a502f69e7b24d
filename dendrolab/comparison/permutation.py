"""Whether two trees are more alike than chance would make them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, frozen
from ..consensus.rooting import common_outgroup
from ..errors import InputError, check_integer
from ..jobs import run_tasks, seeded_batches
from ..matching import aligned_trees
from ..tree import TreeLike
from .choosing import checked_measure, summaries_of, undefined_for, why_undefined
from .measures import MEASURE_TITLES, RECORDS
from .record import Summary

_SHUFFLES_PER_TASK = 25
# A shuffle that ties with the observed value must count, whatever the rounding.
_ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class PermutationTest:
    """A `measure`'s `observed` value, and its values under shuffled labels (`null`).

    The leaves in `fixed`, an outgroup on which both trees were rooted, were not shuffled.

    Examples
    --------
    >>> test = dl.comparison.permutation_test(*dl.datasets.lithofacies().values(), permutations=9)
    >>> round(test.observed, 4), len(test.null)
    (0.4738, 9)
    """

    measure: str
    observed: float
    null: Floats
    fixed: tuple[str, ...] = ()

    @property
    def p_value(self) -> float:
        """The share of labellings, the observed one included, that make the trees at least as alike."""
        as_alike = np.count_nonzero(RECORDS[self.measure].sign * (self.null - self.observed) >= -_ROUNDING)
        return (1 + int(as_alike)) / (1 + len(self.null))

    def __repr__(self) -> str:
        return (
            f"<{MEASURE_TITLES[self.measure]} {self.observed:.4g}, by chance {self.null.mean():.4g}: "
            f"p = {self.p_value:.3g} from {len(self.null):,} permutations>"
        )


def permutation_test(
    left: TreeLike,
    right: TreeLike,
    measure: str = "cophenetic",
    *,
    k: int | None = None,
    rooted: bool = True,
    permutations: int = 999,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
) -> PermutationTest:
    """Test any measure of `compare` against shuffles of one tree's labels, which keep both shapes.

    The test is one-sided: a small `p_value` says that the trees are more alike than unrelated ones. It is
    never below ``1 / (permutations + 1)``. If both trees were rerooted on an outgroup, it stays in place,
    since they would agree on it however unrelated they were.

    Parameters
    ----------
    left, right : tree
    measure, k, rooted, workers, progress
        As for `dendrolab.compare`.
    permutations : int
        The number of shuffles.
    seed : int
        The same seed gives the same result with any `workers`.

    Returns
    -------
    PermutationTest

    Examples
    --------
    >>> left, right = dl.datasets.lithofacies().values()
    >>> dl.comparison.permutation_test(left, right, permutations=99).p_value
    0.01
    """
    batches = seeded_batches(check_integer(permutations, "permutations", 1), _SHUFFLES_PER_TASK, seed)
    trees = aligned_trees({"left": left, "right": right})
    labels = sorted(trees["left"].labels)
    measure = checked_measure(trees, measure, k, rooted)
    sides = summaries_of({name: tree.renumber(labels) for name, tree in trees.items()}, measure, k, rooted)
    if undefined := undefined_for(sides):
        raise InputError(f"{why_undefined(measure, undefined)} There is nothing to test.")
    outgroup = common_outgroup(trees.values())
    free = np.flatnonzero([label not in outgroup for label in labels])
    tasks = [(sides["left"], sides["right"], len(labels), free, *batch) for batch in batches]
    null = np.concatenate(run_tasks(_shuffled, tasks, "Permuting", workers, progress))
    fixed = tuple(label for label in labels if label in outgroup)
    return PermutationTest(measure, sides["left"].against(sides["right"]), frozen(null, np.float64), fixed)


def _shuffled(
    first: Summary, second: Summary, n: int, free: Ints, count: int, seed: np.random.SeedSequence
) -> list[float]:
    rng, partners, values = np.random.default_rng(seed), np.arange(n), []
    for _ in range(count):
        partners[free] = rng.permutation(free)
        values.append(first.against(second, partners))
    return values
