"""Confusion matrices on one list of classes, and trees fitted to that list."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, listed, warn
from ..labels import look_up, suggestions
from ..table_checks import confusion_table
from ..table_checks.frames import labelled_frame
from ..tree import Dendrogram

_NAME_THEM = " An array numbers its classes from 0: name them with pd.DataFrame(matrix, classes, classes)."


class Cases(NamedTuple):
    """`counts` by matrix, true class and predicted class. `classes` are as the user's table has them."""

    counts: Floats
    classes: pd.Index
    labels: list[str]
    unseen: list[str]


def _label(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def as_cases(confusion: Any) -> Cases:
    """One matrix or a dict of them. A matrix that lacks a class has no cases of it."""
    if isinstance(confusion, list | np.ndarray) and any(np.ndim(first) == 2 for first in confusion[:1]):
        confusion = dict(enumerate(confusion))
    given = {"confusion": confusion}
    if isinstance(confusion, Mapping) and confusion:
        given = {f"confusion[{key!r}]": matrix for key, matrix in confusion.items()}
    tables = [confusion_table(matrix, argument, square=True) for argument, matrix in given.items()]
    labels = pd.Index(list(dict.fromkeys(label for table in tables for label in table.rows)))
    counts, values = np.zeros((len(tables), len(labels), len(labels))), dict[str, Any]()
    for (argument, matrix), table, own in zip(given.items(), tables, counts, strict=True):
        if not table.values.any():
            raise InputError(f"{argument} has no cases. Leave it out.")
        if not hasattr(matrix, "columns") and min(np.shape(matrix)) < len(labels):
            raise InputError(f"{argument} lacks a class, and does not say which. Name them in a DataFrame.")
        own[np.ix_(*[labels.get_indexer(pd.Index(table.rows))] * 2)] = table.values
        # The user's own values, so that y.map(groups) finds the class 3, which is not "3".
        axes = labelled_frame(matrix, argument).axes[::-1]
        values |= {_label(value): value for axis in axes for value in axis}
    is_true, seen = counts.any(axis=(0, 2)), counts.any(axis=(0, 2)) | counts.any(axis=(0, 1))
    if unseen := list(labels[~seen]):
        warn(f"No case is, or is taken for, {listed(unseen)}, so it gets no group.", code="unseen_class")
    if predicted := list(labels[seen & ~is_true]):
        warn(f"Some cases are taken for {listed(predicted)}, but none truly is.", code="only_predicted")
    totals = counts.sum(axis=2)[counts.any(axis=2)]
    if (counts % 1).any() and np.allclose(totals, totals[0], rtol=0.02):
        warn("The rows hold shares, so the scores take all classes for equally common.", code="shares")
    classes = pd.Index([values.get(label, label) for label in labels[seen]], name="class")
    return Cases(counts[:, seen][:, :, seen], classes, list(labels[seen]), unseen)


def fitted(tree: Dendrogram, cases: Cases, name: str) -> Dendrogram:
    """The tree with just these classes as its leaves, in their order."""
    labels, name = cases.labels, "the tree" if name == "tree" else f"the tree {name!r}"
    others = sorted(set(tree.labels).difference(labels, cases.unseen))
    if lacking := [label for label in labels if label not in tree.leaf_ids]:
        raise InputError(
            f"The confusion matrix has cases of {listed(lacking)}, which {name} lacks."
            + (f" Only the tree has {listed(others)}.{suggestions(lacking, others)}" if others else "")
            + (_NAME_THEM if labels[0] == "0" else " Give each class a leaf, or drop its row and column.")
        )
    if others:
        warn(f"The confusion matrix lacks {listed(others)}, so it gets no group.", code="class_not_in_matrix")
    return tree.prune(labels).without_single_children().renumber(labels)


def checked_pairs(apart: Any, cases: Cases) -> list[tuple[str, str]]:
    """The pairs to keep apart. A class without cases is in no group, so its pairs hold already."""
    pairs, known = [], dict.fromkeys([*cases.labels, *cases.unseen], 0)
    for pair in apart if np.iterable(apart) else [] if apart is None else [apart]:
        names = [] if isinstance(pair, str) or not np.iterable(pair) else list(map(_label, pair))
        if len(names) != 2 or names[0] == names[1]:
            raise InputError(f"apart must list pairs of two classes, as in [('a', 'b')], but holds {pair!r}.")
        look_up(names, known, "apart", "the confusion matrix")
        if set(names).isdisjoint(cases.unseen):
            pairs.append((names[0], names[1]))
    return pairs
