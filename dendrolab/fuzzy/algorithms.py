"""The transitive closure, MATCH and the square algorithm, one composition at a time."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..labels import as_labels
from ..tree import Dendrogram
from .grades import Grades, aligned, as_square
from .hierarchy import similarity
from .operations import max_min
from .properties import is_reflexive


@dataclass(frozen=True, eq=False)
class Step:
    """The relation S after one step of an algorithm.

    `formula` says what was done, in plain text. `changed` marks the cells that differ from the step before.
    `round` counts passes through the algorithm's loop; what comes before the loop is round 0.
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


class _State(NamedTuple):
    formula: str
    round: int
    values: Floats


def closure(r: Any) -> Any:
    """The smallest transitive relation that contains `r`: ``S = S ∪ (S ∘ S)`` until nothing changes."""
    grades = as_square(r)
    return _last(grades, _closure_states(grades.values))


def closure_steps(r: Any) -> list[Step]:
    """Every step of `closure`, from `r` itself to the step that changes nothing."""
    grades = as_square(r)
    return _steps(grades, _closure_states(grades.values))


def match(similarities: Iterable[Any] | Mapping[Any, Any]) -> Any:
    """Mirzaei and Rahmati's MATCH on a list or dict of similarity relations, or of trees.

    From the identity, ``S = S ∪ (S ∘ Si)`` for each input in turn, until a whole round changes nothing. The
    result is the transitive closure of their union.
    """
    model, inputs = _inputs(similarities)
    return _last(model, _match_states(inputs))


def match_steps(similarities: Iterable[Any] | Mapping[Any, Any]) -> list[Step]:
    """Every step of `match`, from the identity to the end of the round that changes nothing."""
    model, inputs = _inputs(similarities)
    return _steps(model, _match_states(inputs))


def square(similarities: Iterable[Any] | Mapping[Any, Any]) -> Any:
    """The thesis's square algorithm: compose the inputs, then repeat ``S = S ∘ S`` until nothing changes.

    The result is that of `match`, in at most ``m + log2(n)`` compositions for m relations on n objects.
    """
    model, inputs = _inputs(similarities)
    return _last(model, _square_states(inputs))


def square_steps(similarities: Iterable[Any] | Mapping[Any, Any]) -> list[Step]:
    """Every step of `square`, from the first input to the squaring that changes nothing."""
    model, inputs = _inputs(similarities)
    return _steps(model, _square_states(inputs))


def _closure_states(values: Floats) -> Iterator[_State]:
    yield _State("S = R", 0, values)
    yield from _squarings(values, "S = S ∪ (S ∘ S)")


def _match_states(inputs: dict[str, Floats]) -> Iterator[_State]:
    values = np.eye(len(next(iter(inputs.values()))))
    yield _State("S = I", 0, values)
    for number in count(1):
        before = values
        for name, relation in inputs.items():
            values = np.maximum(values, max_min(values, relation))
            yield _State(f"S = S ∪ (S ∘ {name})", number, values)
        if np.array_equal(values, before):
            return


def _square_states(inputs: dict[str, Floats]) -> Iterator[_State]:
    (name, values), *others = inputs.items()
    yield _State(f"S = {name}", 0, values)
    for name, relation in others:
        values = max_min(values, relation)
        yield _State(f"S = S ∘ {name}", 0, values)
    # A reflexive S lies within S ∘ S, so the union in the loop adds nothing here.
    yield from _squarings(values, "S = S ∘ S")


def _squarings(values: Floats, formula: str) -> Iterator[_State]:
    for number in count(1):
        before, values = values, np.maximum(values, max_min(values, values))
        yield _State(formula, number, values)
        if np.array_equal(values, before):
            return


def _last(model: Grades, states: Iterator[_State]) -> Any:
    return model.like(deque(states, maxlen=1)[0].values)


def _steps(model: Grades, states: Iterator[_State]) -> list[Step]:
    every = list(states)
    return [
        Step(state.formula, state.round, model.like(state.values), model.like(state.values != before.values))
        for before, state in zip(every[:1] + every, every, strict=False)
    ]


def _inputs(similarities: Any) -> tuple[Grades, dict[str, Floats]]:
    """The relations by name, in one order of rows and columns."""
    if getattr(similarities, "ndim", None) == 2 or not isinstance(similarities, Iterable):
        raise InputError(
            f"similarities must be a list or dict of relations, not one {type(similarities).__name__}."
        )
    if isinstance(similarities, Mapping):
        named = dict(zip(as_labels(similarities, "similarities"), similarities.values(), strict=True))
    else:
        named = {f"S{number}": relation for number, relation in enumerate(similarities, 1)}
    if not named:
        raise InputError("similarities is empty; give at least one relation.")
    checked = []
    for name, given in named.items():
        grades = as_square(
            similarity(given) if isinstance(given, Dendrogram) else given, f"relation {name!r}"
        )
        if not is_reflexive(grades.values):
            raise InputError(
                f"The relation {name!r} must have 1 on its diagonal, but has "
                f"{np.diagonal(grades.values).min():g}. For a dissimilarity, take fuzzy.complement() first."
            )
        checked.append(grades)
    model, values = aligned(checked)
    return model, dict(zip(named, values, strict=True))
