"""A confusion matrix as counts of true classes by predicted ones: the right way round, without margins."""

import re
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, Option, Part, listed, warn
from ..labels import as_labels, names_by_number
from .door import Admitted
from .frames import Table, as_text, labelled_frame, numeric_table

TRUE = r"true|truth|actuals?|reference|ref|observed|obs|gold|gt|expected|real|target|stimulus|y ?test"
PREDICTED = (
    r"preds?|predicted|predictions?|classified|estimated?|assigned|output|forecast|guess|y ?hat|vorhersage"
)
ROLE = re.compile(rf"\b(?:(?P<true>{TRUE})|(?P<predicted>{PREDICTED}))\b", re.IGNORECASE)
AFFIXES = rf"^(?:{TRUE}|{PREDICTED})(?: class| label)?[\W_]+(?=.)", rf"(?<=.)[\W_]+(?:{TRUE}|{PREDICTED})\W*$"
MARGIN = re.compile(
    r"(.*[\W_])?(all|totals?|sum|recall|precision|support|f1(.score)?|accuracy|acc|errors?|correct|rate|"
    r"sensitivity|specificity)\W*",
    re.IGNORECASE,
)


def confusion_table(
    matrix: Any, argument: str = "matrix", labels: Iterable[object] | None = None, *, square: bool = False
) -> Table:
    """Counts with the true classes in the rows, and the predictions matched to them by name.

    With `square`, a class that one side lacks gets zeros there. `labels` names the
    classes of a matrix that only numbers them. An `Admitted` one is turned, and has no margins.
    """
    frame = labelled_frame(matrix, argument)
    rows = as_labels(map(as_text, frame.index), f"The index of {argument}")
    columns = as_labels(map(as_text, frame.columns), f"The header of {argument}")
    down, across = (roles_in(str(axis.name)) for axis in frame.axes)
    if len(rows) == len(columns) and _numbered(rows) != _numbered(columns) and set(rows).isdisjoint(columns):
        rows = columns = columns if _numbered(rows) else rows
    frame = frame.set_axis(list(rows)).set_axis(list(columns), axis=1)
    if not isinstance(matrix, Admitted):
        values = numeric_table(frame, argument, allow_gaps=True).values
        frame = without_margins(pd.DataFrame(values, frame.index, frame.columns), None)
        if down != across and (down == ["predicted"] or across == ["true"]):
            finding = f"Its axes say that {argument} has the predictions in its rows, so it was turned."
            warn(finding, code="orientation", remedy=f"Pass {argument}.T to confirm that, or rename them.")
            frame = frame.T
        if finding := doubt_of_shares(frame):
            remedy = f"If the true classes are in its columns, pass {argument}.T; or else pass the counts."
            warn(finding, code="orientation", remedy=remedy)
    frame = frame if labels is None else _named(frame, as_labels(labels), argument)
    checked = numeric_table(frame, argument)
    if (negative := checked.values < 0).any():
        raise InputError(f"{argument} holds counts, but is negative at {checked.name_cells(negative)}.")
    if square and set(checked.rows).isdisjoint(checked.columns):
        sides = f"{argument} ({listed(checked.rows, 3)}) and its columns ({listed(checked.columns, 3)})"
        raise InputError(f"The rows of {sides} share no class. Give both the same names.")
    classes, predicted = dict.fromkeys([*checked.rows, *checked.columns]), set(checked.columns)
    rows = tuple(classes) if square else checked.rows
    columns = tuple(name for name in classes if square or name in predicted)
    counts = pd.DataFrame(checked.values, checked.rows, checked.columns)
    return Table(counts.reindex(index=rows, columns=columns, fill_value=0).to_numpy(), rows, columns)


def _numbered(labels: Iterable[str]) -> bool:
    return all(label == str(place) for place, label in enumerate(labels))


def _named(frame: pd.DataFrame, labels: tuple[str, ...], argument: str) -> pd.DataFrame:
    """Numbers take the labels in their order."""
    classes = list(dict.fromkeys([*frame.index, *frame.columns]))
    if set(labels) == set(classes) and not (all(map(str.isdecimal, classes)) and _numbered(frame.index)):
        return frame  # they are its names already, even if they are numbers
    if not all(map(str.isdecimal, classes)):
        raise InputError(f"{argument} names its classes, {listed(classes, 3)}. Omit ", Option("labels"), ".")
    name_of = names_by_number({name: int(name) for name in classes}, labels, "classes")
    return frame.rename(index=name_of, columns=name_of)


def roles_in(text: str) -> list[str]:
    """``true`` and ``predicted``, in the order in which the text names them."""
    spaced = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", text)
    return list(dict.fromkeys(str(found.lastgroup) for found in ROLE.finditer(spaced)))


def without_margins(frame: pd.DataFrame, keep: Collection[str] | None) -> pd.DataFrame:
    """Without totals and scores, such as recall. Only a file has names to `keep`."""
    names = dict.fromkeys([*frame.index, *frame.columns])
    named = [name for name in names if MARGIN.fullmatch(name) and not _is_class(frame, name)]
    values = frame.to_numpy()
    are_sums = all(np.allclose(side[-1], side[:-1].sum(axis=0)) for side in (values, values.T))
    if not named and are_sums and min(values.shape) > 2 and values[-1, -1]:  # margins may have any name
        named = [frame.index[-1], frame.columns[-1]]
    rest = frame.drop(index=named, columns=named, errors="ignore")
    found = {*named, *_derived_columns(rest), *_derived_columns(rest.T)}.difference(keep or ())
    if margins := [name for name in names if name in found]:
        finding = f"Margins and scores are no classes, and were left out: {listed(margins)}."
        remedy: Part = "" if keep is None else ["For a class, pass ", Option("keep", margins[0]), "."]
        warn(finding, code="margins", remedy=remedy)
    frame = frame.drop(index=margins, columns=margins, errors="ignore")
    _doubt_extra_columns(frame, keep or ())
    return frame


def _doubt_extra_columns(frame: pd.DataFrame, keep: Collection[str]) -> None:
    """Name those that are no row's class, and number the rows or outweigh every other count in each."""
    if not 2 < len(frame) < frame.shape[1]:
        return
    is_largest = frame.eq(frame.max(axis=1), axis=0).all()
    extra = frame.drop(columns=[*frame.index, *keep], errors="ignore")
    counting = [list(range(start, start + len(frame))) for start in (0, 1)]
    counts_rows = {name: len(frame) > 4 and sorted(extra[name]) in counting for name in extra}
    if names := [name for name in extra if is_largest[name] or counts_rows[name]]:
        finding = f"Columns that look like totals or numbers of rows count as predictions: {listed(names)}."
        remedy: Part = ["Drop them, or for a file state the classes with ", Option("columns"), "."]
        warn(finding, code="extra_columns", remedy=remedy)


@np.errstate(invalid="ignore")
def _derived_columns(frame: pd.DataFrame) -> list[str]:
    """The columns, of any name, that are no row's class and hold totals or scores in place of counts."""
    classes = frame.index.intersection(frame.columns)
    counts = frame.loc[classes, classes].fillna(0).to_numpy()
    if len(classes) < 2 or not (totals := counts.sum(axis=1)).all():
        return []
    right = np.diagonal(counts) / totals
    scores = [(share * scale, 0.006 * scale) for share in (right, 1 - right) for scale in (1, 100)]

    def is_derived(column: Floats) -> bool:
        is_fraction = (column % 1 > 0).any() and not (counts % 1).any()
        is_score = column.any() and any(np.allclose(column, score, atol=slack) for score, slack in scores)
        return bool(is_fraction or is_score or np.allclose(column, totals, rtol=0.001))

    others = frame.columns.difference(classes)
    return [name for name in others if is_derived(frame.loc[classes, name].to_numpy())]


def _is_class(frame: pd.DataFrame, name: str) -> bool:
    own = frame.loc[name, name] if name in frame.index and name in frame.columns else np.nan
    return not (np.isnan(own) or np.isclose(2 * own, frame.loc[name].sum()))


def doubt_of_shares(frame: pd.DataFrame) -> str:
    """What to say if the predictions, and not the true classes, all have the same sum."""
    sums = [totals[totals > 0] for totals in (frame.sum(axis=axis).to_numpy() for axis in (1, 0))]
    by_true, by_predicted = (len(each) > 2 and np.allclose(each, each[0], rtol=0.02) for each in sums)
    if by_true or not by_predicted:
        return ""
    finding = f"As it was read, it is each prediction that sums to {sums[1].max():.3g}."
    return f"{finding} Shares of the predictions give another tree than counts."
