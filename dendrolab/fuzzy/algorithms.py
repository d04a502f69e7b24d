"""The transitive closure, and three algorithms that combine relations by it, one step at a time."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .grades import ROUNDING, Grades, aligned, as_square, named_relations, symmetrized
from .hierarchy import as_relation
from .operations import composed
from .prim import checked_symmetric, grown, spanning_closure

# Products of the same grades in another order differ by this share, which is no gain.
_NOISE = 1e-14
_State: TypeAlias = tuple[str, int, Floats]  # the formula, the round and S


@dataclass(frozen=True, eq=False)
class Step:
    """The relation S after one step of an algorithm.

    Parameters
    ----------
    formula : str
        What was done, in plain text.
    round : int
        The pass through the algorithm's loop; what comes before the loop is round 0.
    relation : relation
        S after the step.
    changed : crisp relation
        The cells that differ from the step before.

    Examples
    --------
    >>> dl.fuzzy.closure_steps([[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]])[1]
    <Step in round 1: S = S ∪ (S ∘ S), 2 changed>
    """

    formula: str
    round: int
    relation: Any
    changed: Any

    @property
    def n_changed(self) -> int:
        """The number of cells that this step changed."""
        return int(np.count_nonzero(self.changed))

    def __repr__(self) -> str:
        return f"<Step in round {self.round}: {self.formula}, {self.n_changed:,} changed>"


def closure(r: Any, *, tnorm: str = "min") -> Any:
    """Find the smallest transitive relation that contains `r`.

    A symmetric relation under the minimum takes O(n^2) time, by its `spanning_tree`. Any other repeats
    ``S = S ∪ (S ∘ S)`` until nothing changes, in O(n^3 log n) time.

    Parameters
    ----------
    r : relation
        Of a set with itself.
    tnorm : {"min", "product", "lukasiewicz"}
        As for `compose`.

    Returns
    -------
    relation
        Each grade is the strength of the strongest chain.

    Examples
    --------
    >>> dl.fuzzy.closure([[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]])[0]
    array([1. , 0.8, 0.5])
    """
    grades = as_square(r)
    if tnorm == "min" and (even := symmetrized(grades.values)) is not None:
        return grades.like(spanning_closure(even))
    return _last(grades, _closure_states(grades.values, tnorm))


def closure_steps(r: Any, *, tnorm: str = "min") -> list[Step]:
    """Repeat ``S = S ∪ (S ∘ S)``, and keep every step on the way to the `closure`.

    Parameters
    ----------
    r : relation
        Of a set with itself.
    tnorm : {"min", "product", "lukasiewicz"}
        As for `compose`.

    Returns
    -------
    list of Step
        From `r` itself to the step that changes nothing.

    Examples
    --------
    >>> [step.n_changed for step in dl.fuzzy.closure_steps([[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]])]
    [0, 2, 0]
    """
    grades = as_square(r)
    return _steps(grades, _closure_states(grades.values, tnorm))


def match(similarities: Iterable[Any] | Mapping[Any, Any]) -> Any:
    """Combine relations by Mirzaei and Rahmati's MATCH.

    From the identity, ``S = S ∪ (S ∘ Si)`` for each input in turn, until a whole round changes nothing.

    Parameters
    ----------
    similarities : list or dict
        Reflexive relations, or trees.

    Returns
    -------
    relation
        The transitive closure of their union.

    Examples
    --------
    >>> dl.fuzzy.is_equivalence(dl.fuzzy.match(dl.datasets.lithofacies()))
    True
    """
    model, inputs = _inputs(similarities)
    return _last(model, _match_states(inputs))


def match_steps(similarities: Iterable[Any] | Mapping[Any, Any]) -> list[Step]:
    """Keep every step of `match`.

    Parameters
    ----------
    similarities : list or dict
        Reflexive relations, or trees.

    Returns
    -------
    list of Step
        From the identity to the end of the round that changes nothing.

    Examples
    --------
    >>> dl.fuzzy.match_steps(dl.datasets.lithofacies())[1].formula
    'S = S ∪ (S ∘ numerical)'
    """
    model, inputs = _inputs(similarities)
    return _steps(model, _match_states(inputs))


def square(similarities: Iterable[Any] | Mapping[Any, Any]) -> Any:
    """Combine relations by the thesis's square algorithm.

    It composes the inputs, then repeats ``S = S ∘ S`` until nothing changes: about ``m + log2(n)``
    compositions at most, for m relations on n objects.

    Parameters
    ----------
    similarities : list or dict
        Reflexive relations, or trees.

    Returns
    -------
    relation
        The transitive closure of their union.

    Examples
    --------
    >>> trees = dl.datasets.lithofacies()
    >>> dl.fuzzy.square(trees).equals(dl.fuzzy.match(trees))
    True
    """
    model, inputs = _inputs(similarities)
    return _last(model, _square_states(inputs))


def square_steps(similarities: Iterable[Any] | Mapping[Any, Any]) -> list[Step]:
    """Keep every step of `square`.

    Parameters
    ----------
    similarities : list or dict
        Reflexive relations, or trees.

    Returns
    -------
    list of Step
        From the first input to the squaring that changes nothing.

    Examples
    --------
    >>> dl.fuzzy.square_steps(dl.datasets.lithofacies())[-1].formula
    'S = S ∘ S'
    """
    model, inputs = _inputs(similarities)
    return _steps(model, _square_states(inputs))


def spanning(similarities: Iterable[Any] | Mapping[Any, Any]) -> Any:
    """Combine relations by a maximum spanning tree, in O(n^2) time for each.

    The `spanning_tree` of the union takes in one object at a time. The newcomer's grade with each object in
    the tree is its neighbour's grade with that object, or their own edge if that is weaker.

    Parameters
    ----------
    similarities : list or dict
        Reflexive and symmetric relations, or trees.

    Returns
    -------
    relation
        The transitive closure of their union.

    Examples
    --------
    >>> trees = dl.datasets.lithofacies()
    >>> dl.fuzzy.spanning(trees).equals(dl.fuzzy.match(trees))
    True
    """
    model, inputs = _inputs(similarities)
    return model.like(spanning_closure(_symmetric_union(inputs)))


def spanning_steps(similarities: Iterable[Any] | Mapping[Any, Any]) -> list[Step]:
    """Keep every step of `spanning`.

    Parameters
    ----------
    similarities : list or dict
        Reflexive and symmetric relations, or trees.

    Returns
    -------
    list of Step
        The union, and then a step for each object that joins the tree.

    Examples
    --------
    >>> dl.fuzzy.spanning_steps([[[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]]])[-1]
    <Step in round 2: attach 2 to 1 at 0.5, 2 changed>
    """
    model, inputs = _inputs(similarities)
    return _steps(model, _spanning_states(inputs, model.labels))


def _closure_states(values: Floats, tnorm: str) -> Iterator[_State]:
    yield "S = R", 0, values
    yield from _squarings(values, "S = S ∪ (S ∘ S)", tnorm)


def _symmetric_union(inputs: dict[str, Floats]) -> Floats:
    return checked_symmetric(reduce(np.maximum, inputs.values()), "The union of similarities")


def _spanning_states(inputs: dict[str, Floats], labels: tuple[str, ...]) -> Iterator[_State]:
    values = _symmetric_union(inputs).copy()
    yield "S = " + " ∪ ".join(inputs), 0, values
    order, neighbours, grades = grown(values)
    for step in range(1, len(order)):
        new, near, inside = order[step], neighbours[step], order[:step]
        values[new, inside] = values[inside, new] = np.minimum(values[near, inside], grades[step])
        yield f"attach {labels[new]} to {labels[near]} at {grades[step]:.4g}", step, values


def _match_states(inputs: dict[str, Floats]) -> Iterator[_State]:
    values = np.eye(len(next(iter(inputs.values()))))
    yield "S = I", 0, values
    for number in count(1):
        before = values
        for name, relation in inputs.items():
            values = np.maximum(values, composed(values, relation))
            yield f"S = S ∪ (S ∘ {name})", number, values
        if np.array_equal(values, before):
            return


def _square_states(inputs: dict[str, Floats]) -> Iterator[_State]:
    (name, values), *others = inputs.items()
    yield f"S = {name}", 0, values
    for name, relation in others:
        values = composed(values, relation)
        yield f"S = S ∘ {name}", 0, values
    # A reflexive S lies within S ∘ S, so the union in the loop adds nothing here.
    yield from _squarings(values, "S = S ∘ S")


def _squarings(values: Floats, formula: str, tnorm: str = "min") -> Iterator[_State]:
    margin = 0 if tnorm == "min" else _NOISE
    for number in count(1):
        before, squared = values, composed(values, values, tnorm)
        values = np.where(squared > before * (1 + margin), squared, before)
        yield formula, number, values
        if np.array_equal(values, before):
            return


def _last(model: Grades, states: Iterator[_State]) -> Any:
    return model.like(deque(states, maxlen=1)[0][-1])


def _steps(model: Grades, states: Iterator[_State]) -> list[Step]:
    steps: list[Step] = []
    for formula, number, values in states:
        changed = values != np.asarray(steps[-1].relation if steps else values)
        steps.append(Step(formula, number, model.like(values.copy()), model.like(changed)))
    return steps


def _inputs(similarities: Any) -> tuple[Grades, dict[str, Floats]]:
    """The relations by name, in one order of rows and columns."""
    named = named_relations(similarities, "similarities")
    checked = []
    for name, given in named.items():
        grades = as_square(as_relation(given), f"relation {name!r}")
        if (least := np.diagonal(grades.values).min()) < 1 - ROUNDING:
            raise InputError(
                f"The relation {name!r} must have 1 on its diagonal, but has {least:g}. "
                "For a dissimilarity, take fuzzy.complement() first."
            )
        checked.append(grades)
    model, values = aligned(checked)
    return model, dict(zip(named, values, strict=True))
