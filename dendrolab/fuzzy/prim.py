"""The closure of a symmetric relation from its maximum spanning tree, in O(n^2) time.

The strongest chain between two objects runs along that tree, so their grade is its weakest edge between them.
"""

from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, inverse
from ..errors import InputError
from .grades import as_square, symmetrized


def spanning_tree(r: Any) -> pd.DataFrame:
    """Find the n - 1 grades that decide the closure of a symmetric relation.

    The tree grows from the first object, always by the strongest edge that leaves it.

    Parameters
    ----------
    r : relation
        Symmetric.

    Returns
    -------
    pandas.DataFrame
        A row for each step, ``from`` an object in the tree ``to`` the one that joins, with their ``grade``.

    Examples
    --------
    >>> dl.fuzzy.spanning_tree([[1, 0.2, 0.8], [0.2, 1, 0.5], [0.8, 0.5, 1]]).to_numpy().tolist()
    [['0', '2', 0.8], ['2', '1', 0.5]]
    """
    grades = as_square(r)
    order, neighbours, strengths = grown(checked_symmetric(grades.values, "r"))
    labels = np.array(grades.labels, dtype=object)
    edges = {"from": labels[neighbours], "to": labels[order], "grade": strengths}
    return pd.DataFrame(edges).rename_axis("step").iloc[1:]


def checked_symmetric(values: Floats, argument: str) -> Floats:
    """The relation made exactly symmetric, or an error."""
    if (even := symmetrized(values)) is None:
        raise InputError(f"{argument} must be symmetric for a spanning tree; fuzzy.closure takes any other.")
    return even


def grown(values: Floats) -> tuple[Ints, Ints, Floats]:
    """Prim's tree: the objects in the order that they join, each one's neighbour, and their grade."""
    n = len(values)
    rows = values.T if values.flags.f_contiguous else values
    order, neighbours, grades = np.zeros(n, np.int64), np.zeros(n, np.int64), np.ones(n)
    outside, offers, offered_by = np.ones(n, bool), np.full(n, -1.0), np.zeros(n, np.int64)
    newest = 0
    for step in range(1, n):
        outside[newest], offers[newest] = False, -1.0
        better = np.flatnonzero(outside & (rows[newest] > offers))
        offers[better], offered_by[better] = rows[newest, better], newest
        order[step] = newest = int(offers.argmax())
        neighbours[step], grades[step] = offered_by[newest], offers[newest]
    return order, neighbours, grades


def spanning_closure(values: Floats) -> Floats:
    """The min-transitive closure of a symmetric matrix."""
    order, _, grades = grown(values)
    # Prim's tree takes in a whole cluster before it leaves by a weaker edge. So the weakest edge between two
    # objects is the weakest of those added from the one to the other.
    places, closed, row = inverse(order), np.empty(values.shape), np.empty(len(values))
    for place, member in enumerate(order.tolist()):
        np.minimum.accumulate(grades[place + 1 :], out=row[place + 1 :])
        np.minimum.accumulate(grades[place:0:-1], out=row[:place][::-1])
        row[place] = values[member, member]
        row[place] = row.max()  # there and back along its strongest edge
        closed[member] = row[places]
    return closed
