"""The exercises on fuzzy relations. Each draws its own numbers, and knows its likely mistakes."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from ... import fuzzy
from ...errors import InputError
from ...tree import Dendrogram
from .notation import Unreadable, read_labels, read_newick, read_numbers

_THINGS = list("abcde")
_read_things = partial(read_labels, known=_THINGS)


class Problem(NamedTuple):
    """A question and its worked solution in Markdown, a right answer, and the arguments of `check_answer`.

    `form` is an answer that is right for no seed, and `read` turns such text into a value.
    """

    question: str
    form: str
    read: Callable[[str], Any]
    working: str
    answer: Any
    hint: str | Callable[..., str] = ""
    mistakes: Mapping[str, Any] | None = None
    expected: Any = None  # where that is more than the one answer


def _read_grades(*shape: int, names: Collection[str] = ()) -> Callable[[str], Any]:
    return partial(read_numbers, shape=shape, names=names, largest=1)


def _grades(rng: Generator, count: int) -> list[float]:
    """Different multiples of 0.05, neither 0 nor 1."""
    return (rng.choice(np.arange(1, 20), count, replace=False) / 20).tolist()


def _written(grades: Iterable[float]) -> str:
    return ", ".join(f"{grade:g}" for grade in grades)


def _matrix(name: str, rows: Any) -> str:
    cells = r" \\ ".join(" & ".join(f"{grade:g}" for grade in row) for row in np.asarray(rows))
    return rf"{name} = \begin{{pmatrix}} {cells} \end{{pmatrix}}"


def _similarity(rng: Generator, n: int) -> pd.DataFrame:
    values = np.eye(n)
    values[np.triu_indices(n, 1)] = _grades(rng, n * (n - 1) // 2)
    return pd.DataFrame(np.maximum(values, values.T), _THINGS[:n], _THINGS[:n])


def _strongest_path(r: pd.DataFrame, first: str, last: str) -> list[str]:
    """One with the fewest steps."""
    level, paths = fuzzy.closure(r).at[first, last], [[first]]
    for path in paths:
        paths += [[*path, thing] for thing in r if thing not in path and r.at[path[-1], thing] >= level]
    return next(path for path in paths if path[-1] == last)


def _strength(r: pd.DataFrame, path: list[str]) -> str:
    grades = [r.at[step] for step in pairwise(path)]
    return rf"{'–'.join(path)} has the strength $\min({_written(grades)}) = {min(grades):g}$"


def sets(rng: Generator) -> Problem:
    """Intersection and complement."""
    a, b = np.reshape(_grades(rng, 6), (2, 3))
    while (a <= 1 - b + 1e-9).all():  # the answer would be A itself
        a, b = np.reshape(_grades(rng, 6), (2, 3))
    result = np.minimum(a, 1 - b).round(2)
    return Problem(
        rf"Three things have the grades {_written(a)} in $A$, and {_written(b)} in $B$. Give their grades in "
        r"$A \cap \bar B$.",
        "0.12, 0.34, 0.56",
        _read_grades(3),
        rf"In $\bar B$ the grades are {_written(1 - b)}. The smaller of each and its grade in $A$ gives "
        f"{_written(result)}.",
        result.tolist(),
        lambda entry: (
            f"Thing {entry + 1} has the grade {b[entry]:g} in B. Find its grade in not B, and take the "
            f"smaller of that and its grade in A, {a[entry]:g}."
        ),
        {
            "Those are the grades in not B, and they are right. Now intersect them with A.": 1 - b,
            "You have intersected A with B itself. Take the complement of B first.": np.minimum(a, b),
            "That is the union. An intersection takes the smaller grade.": np.maximum(a, 1 - b),
            "The bar is over B alone. Take the complement first, and then intersect.": 1 - np.minimum(a, b),
            "You have taken the complement of A. The bar is over B.": np.minimum(1 - a, b),
            "The complement is right. An intersection takes the smaller grade, not the product.": a * (1 - b),
        },
    )


def composition(rng: Generator) -> Problem:
    """Max-min composition."""
    p, q = np.reshape(_grades(rng, 8), (2, 2, 2))
    result, swapped = fuzzy.compose(p, q), 1 - fuzzy.compose(1 - p, 1 - q)
    lines = [
        rf"- Row {i + 1}, column {j + 1}: $\max(\min({p[i, 0]:g}, {q[0, j]:g}), \min({p[i, 1]:g}, "
        rf"{q[1, j]:g})) = {result[i, j]:g}$."
        for i, j in np.ndindex(2, 2)
    ]
    return Problem(
        f"With ${_matrix('P', p)}$ and ${_matrix('Q', q)}$, give $P \\circ Q$, row by row.",
        "0.12 0.34; 0.56 0.78",
        _read_grades(2, 2),
        "Each entry pairs a row of $P$ with a column of $Q$.\n\n" + "\n".join(lines),
        result.tolist(),
        lambda i, j: (
            f"Pair row {i + 1} of P ({_written(p[i])}) with column {j + 1} of Q ({_written(q[:, j])}). "
            "Take the smaller of each pair, then the larger of those."
        ),
        {
            "You have composed Q with P. The order matters.": fuzzy.compose(q, p),
            "You have paired rows with rows. Pair a row of P with a column of Q.": fuzzy.compose(p, q.T),
            "You have compared the matrices cell by cell. Pair a row with a column.": np.minimum(p, q),
            "Min and max are swapped: a path is as strong as its weakest line.": swapped,
            "That is the ordinary product. Take min in place of times, and max in place of plus.": p @ q,
            "Those are the right grades, column by column. Write them row by row.": result.T,
        },
    )


def triangle(rng: Generator) -> Problem:
    """The third side of a transitive triangle."""
    ab, bc = _grades(rng, 2)

    def is_transitive_with(grade: Any) -> bool:
        if not 0 <= (ac := float(grade)) <= 1:
            raise InputError("Give one grade, a number from 0 to 1.")
        r = pd.DataFrame([[1, ab, ac], [ab, 1, bc], [ac, bc, 1]], _THINGS[:3], _THINGS[:3])
        for first, via, last, *_ in fuzzy.transitivity_violations(r).head(1).to_numpy():
            raise InputError(f"Then the detour from {first} through {via} to {last} beats their direct line.")
        return True

    return Problem(
        f"Among three things, a is like b to the grade {ab:g}, and b is like c to the grade {bc:g}. What "
        "grade for a and c makes the relation transitive?",
        "0.12",
        _read_grades(),
        f"The detour through b rules out anything below {min(ab, bc):g}. Anything above it would give the "
        "weaker of the two given pairs a stronger detour. So in every triangle of an equivalence relation, "
        "**the two smallest grades are equal**.",
        min(ab, bc),
        expected=is_transitive_with,
    )


def closure(rng: Generator) -> Problem:
    """The closure of four things."""
    r = _similarity(rng, 4)
    closed = fuzzy.closure(r)
    raised = [pair for pair in combinations(r, 2) if closed.at[pair] > r.at[pair]]
    squared = fuzzy.compose(r, r)
    lines = [f"- The path {_strength(r, _strongest_path(r, *pair))}." for pair in raised]
    return Problem(
        f"Give the transitive closure of this relation on a to d, row by row.\n\n$${_matrix('R', r)}$$",
        "1 0.1 0.2 0.3; 0.1 1 0.4 0.5; 0.2 0.4 1 0.6; 0.3 0.5 0.6 1",
        _read_grades(4, 4),
        "These pairs have a path that beats their direct line; the others keep their grades.\n\n"
        + "\n".join(lines),
        closed.to_numpy().tolist(),
        lambda i, j: f"How strong is the strongest path from {r.index[i]} to {r.index[j]}?",
        {
            "That is R itself. Find a triangle whose two smallest grades differ.": r,
            "That is right after one round, but a path of three lines is stronger still.": squared,
        },
        expected=closed,
    )


def cut(rng: Generator) -> Problem:
    """A class of an alpha-cut."""
    s = fuzzy.closure(_similarity(rng, 5))
    thing = str(rng.choice([thing for thing in s if s[thing].nunique() > 2]))
    alpha = round(np.unique(s[thing])[1] - 0.02, 2)
    members = set(s.index[s[thing] >= alpha])
    return Problem(
        f"This is an equivalence relation on a to e. Which things are in the class of {thing} when it is cut "
        f"at {alpha:g}? Include {thing} itself.\n\n$${_matrix('S', s)}$$",
        "{x, y, z}",
        _read_things,
        f"Row {thing} holds {_written(s[thing])}. The grades that reach {alpha:g} are those of "
        f"{', '.join(sorted(members))}.",
        members,
        f"Read along row {thing}, and keep the things whose grades are at least {alpha:g}.",
        {f"The others are right, but {thing} is in its own class too.": members - {thing}},
    )


def path(rng: Generator) -> Problem:
    """The chain behind a grade of the closure."""
    r = _similarity(rng, 5)
    first, last = (fuzzy.closure(r) - r).stack().idxmax()
    best = _strongest_path(r, first, last)

    def is_strongest(things: Any) -> bool:
        if not isinstance(things, list | tuple) or not things or not set(things) <= set(r):
            raise Unreadable("Some of the things a to e are needed, in order.")
        if (things[0], things[-1]) != (first, last):
            raise InputError(f"The path must start at {first} and end at {last}.")
        one, other = min(pairwise(things), key=lambda step: r.at[step])
        if (grade := r.at[one, other]) < fuzzy.closure(r).at[first, last]:
            raise InputError(f"Your weakest step is from {one} to {other}, at {grade:g}. Go round it.")
        return True

    return Problem(
        f"This is a similarity relation on a to e. Find a path that gives {first} and {last} their grade in "
        f"its closure. List its things in order, from {first} to {last}.\n\n$${_matrix('R', r)}$$",
        "x-y-z",
        _read_things,
        f"Allow the lines one by one, from the strongest, until {first} and {last} are connected. The path "
        f"{_strength(r, best)}, and its weakest line is the one that connected them.",
        best,
        expected=is_strongest,
    )


def dissent(rng: Generator) -> Problem:
    """A tree that joins two leaves through another tree's merge."""
    a, b, c, d = rng.permutation(_THINGS[:4]).tolist()
    near, wanted, far = (int(step) / 20 for step in np.sort(rng.choice(np.arange(2, 12), 3, replace=False)))
    theirs = f"(({a}:{near:g},{b}:{near:g}):{1 - near:g},({c}:{far:g},{d}:{far:g}):{1 - far:g});"
    mine = f"({a}:1,({b}:0.1,{d}:0.1):0.9,{c}:1);"

    def joins_by_stealth(tree: Any) -> bool:
        if set(tree.labels) != {a, b, c, d}:
            raise InputError("Write a tree of exactly a, b, c and d.")
        own, experts = fuzzy.similarity(tree), Dendrogram.from_newick(theirs)
        if (alone := own.at[a, d]) > 0:
            raise InputError(f"Your tree gives {a} and {d} the grade {alone:.2g}. Join them at its root.")
        if (together := fuzzy.match([experts, own]).at[a, d]) >= 1 - wanted - 1e-9:
            return True
        top = tree.common_ancestor(tree.labels)
        if tree.common_ancestor((b, d)) == top:
            advice = "Which of the experts' merges is strong enough to borrow?"
        elif tree.lengths is not None and np.isnan(tree.lengths[:top]).any():
            advice = f"Joining {b} to {d} is right. Now give every branch a length, so that they join low."
        else:
            advice = f"Joining {b} to {d} is right, but gives them {own.at[b, d]:.2g}. Let them join lower."
        raise InputError(f"The strongest chain from {a} to {d} reaches only {together:.2g}. {advice}")

    return Problem(
        f"Be the dissenter. Nine experts agree on this tree:\n\n`{theirs}`\n\nThat is Newick text: brackets "
        f"make a cluster, and each number is the length of the branch above it. So {a} and {b} join at the "
        f"height {near:g}, {c} and {d} at {far:g}, and all four at 1. In the same way, write a tree that "
        f"itself gives {a} and {d} the grade 0, yet raises them to at least {1 - wanted:g} when MATCH "
        "combines all ten.",
        "((w:0.2,x:0.2):0.8,y:1,z:1);",
        read_newick,
        f"The experts' grade for {c} and {d}, {1 - far:g}, is too weak to use. But they give {a} and {b} the "
        f"grade {1 - near:g}, so join {b} to {d} and leave {a} far from both.",
        mine,
        expected=joins_by_stealth,
    )


def means(rng: Generator) -> Problem:
    """Four aggregators of one pair's grades."""
    low, middle, high = sorted(_grades(rng, 3))
    grades, plain = [high, low, middle], (low + middle + high) / 3
    result = [low, round((2 * high + low + middle) / 4, 4), round((middle + high) / 2, 4), high]
    advice = [
        "The minimum is the least grade, whatever the weights.",
        "Multiply each grade by its weight, and divide the sum by the sum of the weights.",
        "Count the first grade twice, sort the four, and go halfway between the middle two.",
        "The maximum is the greatest grade, whatever the weights.",
    ]
    return Problem(
        f"Three trees give one pair the grades {_written(grades)}. The first has the weight 2, and the "
        "others 1. List the pair's minimum, mean, median and maximum.",
        "0.12, 0.34, 0.56, 0.78",
        _read_grades(4, names=("minimum", "mean", "median", "maximum")),
        f"A weight of 2 counts a tree twice, so the grades are {_written([low, middle, high, high])}. Their "
        f"mean is {result[1]:g}, and halfway between the middle two is {result[2]:g}.",
        result,
        advice.__getitem__,
        {
            "You have left out the weights. Count the first tree twice.": [low, plain, middle, high],
            "The mean needs the weights too. Count the first tree twice.": [low, plain, *result[2:]],
            "Divide by the sum of the weights, not by 3.": [low, plain + high / 3, *result[2:]],
            "You have swapped the mean and the median.": [low, result[2], result[1], high],
        },
    )


def bracket(rng: Generator) -> Problem:
    """The three recoveries of one triangle."""
    low, middle, high = sorted(_grades(rng, 3))
    result = [low, round((low + middle) / 2, 4), middle]
    advice = [
        "An opening may only lower grades, until the two smallest are equal.",
        "Average linkage joins the closest two, and gives the third the mean of its grades with them.",
        "The closure may only raise grades, until the two smallest are equal.",
    ]
    return Problem(
        f"An aggregate gives a and b the grade {high:g}, b and c {middle:g}, and a and c {low:g}. All three "
        "recoveries join a and b first. List the grade at which c joins them in the opening, under average "
        "linkage, and in the closure.",
        "0.12, 0.34, 0.56",
        _read_grades(3, names=("opening", "average linkage", "closure")),
        f"The two grades of c must become equal. The opening lowers {middle:g} to {low:g}, the closure "
        f"raises {low:g} to {middle:g}, and average linkage meets halfway, at {result[1]:g}.",
        result,
        advice.__getitem__,
        {"You have swapped the opening and the closure. Which of them may only raise grades?": result[::-1]},
    )


PROBLEMS = (sets, composition, triangle, closure, cut, path, dissent, means, bracket)
