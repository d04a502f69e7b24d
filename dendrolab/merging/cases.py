"""Confusion matrices on one list of classes, and trees fitted to that list."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, listed, warn
from ..labels import look_up, suggestions
from ..table_checks import numeric_table
from ..tree import Dendrogram


class Cases(NamedTuple):
    """`counts` by matrix, true class and predicted class. `classes` are as the user's table has them."""

    counts: Floats
    classes: pd.Index
    unseen: list[str]

    @property
    def labels(self) -> list[str]:
        """The classes as text."""
        return list(map(str, self.classes))


def as_cases(confusion: Any) -> Cases:
    """One matrix or a dict of them. A matrix that lacks a class has no cases of it."""
    if isinstance(confusion, Mapping) and confusion:
        given = {f"confusion[{key!r}]": matrix for key, matrix in confusion.items()}
    else:
        given = {"confusion": confusion}
    tables = [numeric_table(matrix, argument) for argument, matrix in given.items()]
    if len({table.values.shape for table in tables}) > 1 and not all(
        hasattr(m, "columns") for m in given.values()
    ):
        raise InputError(
            "The matrices differ in size, and not all name their classes. Pass DataFrames, or give "
            "scikit-learn's confusion_matrix the same labels= each time."
        )
    labels = pd.Index(list(dict.fromkeys(label for table in tables for label in table.rows + table.columns)))
    counts = np.zeros((len(tables), len(labels), len(labels)))
    for argument, table, own in zip(given, tables, counts, strict=True):
        if not table.values.any():
            raise InputError(f"{argument} has no cases. Leave it out.")
        own[np.ix_(labels.get_indexer(table.rows), labels.get_indexer(table.columns))] = table.values
    is_true, is_predicted = counts.any(axis=(0, 2)), counts.any(axis=(0, 1))
    seen = is_true | is_predicted
    if unseen := list(labels[~seen]):
        warn(
            f"No case is, or is taken for, {listed(unseen)}. Such a class gets no group.",
            code="unseen_classes",
        )
    if predicted := list(labels[seen & ~is_true]):
        warn(f"Some cases are taken for {listed(predicted)}, but none truly is.", code="only_predicted")
    # The user's own values, so that y.map(groups) finds the class 3 as well as "3".
    as_given = {
        str(name): name
        for side in ("columns", "index")
        for matrix in given.values()
        for name in (getattr(matrix, side) if hasattr(matrix, "iloc") else range(len(matrix)))
    }
    classes = pd.Index([as_given.get(label, label) for label in labels[seen]], name="class")
    return Cases(counts[:, seen][:, :, seen], classes, unseen)


def fitted(tree: Dendrogram, cases: Cases, name: str) -> Dendrogram:
    """The tree with just these classes as its leaves, in their order."""
    labels = cases.labels
    known = {*labels, *cases.unseen}
    others = [label for label in tree.labels if label not in known]
    if lacking := [label for label in labels if label not in tree.leaf_ids]:
        raise InputError(
            f"The confusion matrix has cases of {listed(lacking)}, which {name} lacks."
            + (f" Only the tree has {listed(others)}.{suggestions(lacking, others)}" if others else "")
            + " Give each class a leaf of its name, or drop its row and column."
        )
    if others:
        warn(
            f"The confusion matrix lacks {listed(others)}, which {name} has. Such a class gets no group.",
            code="classes_not_in_matrix",
        )
    return tree.prune(labels).without_single_children().renumber(labels)


def checked_pairs(apart: Any, cases: Cases) -> list[tuple[str, str]]:
    """The pairs to keep apart. A class without cases is in no group, so its pairs hold already."""
    pairs, known = [], dict.fromkeys([*cases.labels, *cases.unseen], 0)
    for pair in apart if np.iterable(apart) else [apart]:
        names = [] if isinstance(pair, str) or not np.iterable(pair) else list(map(str, pair))
        if len(names) != 2 or names[0] == names[1]:
            raise InputError(f"apart must list pairs of two classes, as in [('a', 'b')], but holds {pair!r}.")
        look_up(names, known, "apart", "the confusion matrix")
        if set(names).isdisjoint(cases.unseen):
            pairs.append((names[0], names[1]))
    return pairs
