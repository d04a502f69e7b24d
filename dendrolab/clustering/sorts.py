"""Card sorts: people put cards on piles, and cards that often share a pile belong together."""

import re
from collections.abc import Mapping
from itertools import combinations, compress
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError, Option, check_choice, counted, listed, warn
from ..labels import as_labels
from ..table_checks import Columns, as_frame
from ..table_checks.door import stated_frame
from ..table_checks.frames import as_text
from ..tree import Dendrogram
from .agglomerative import cluster_distances

_HEADINGS = {
    "person": "person|participant|respondent|subject|sorter|user|tester|judge|rater|assessor|informant",
    "card": "card|item|term|stimulus|topic|statement",
    "pile": "pile|group|category|cluster|bucket|stack",
}
ROLES = tuple(_HEADINGS)
# Three cards on piles numbered 1 to 3 give at most this many different pairs in their first two columns.
_PAIRS_OF_PILES = 9


def cluster_sorts(
    table: Any, method: str = "average", *, form: str | None = None, columns: Columns | None = None
) -> Dendrogram:
    """Cluster the cards of a card sort by `sort_distances`.

    With average linkage, a merge at height 0.3 joins cards that on average 70% of people put together.

    Parameters
    ----------
    table : DataFrame
        Wide, with a row per person and a column per card; or long, with the columns person, card and pile.
    method : str
        One of SciPy's seven linkages.
    form : {"wide", "long"}, optional
        Recognised unless given.
    columns : list or dict, optional
        The cards of a wide table, or the roles in a long one, as in ``{"person": 1, "card": 3, "pile": 4}``.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.cluster_sorts({"Maps": [1, 1], "Fares": [1, 2], "Jobs": [2, 3]}).to_newick()
    '(Jobs:1,(Maps:0.5,Fares:0.5):0.5);'
    """
    if columns is not None:
        form = "long" if isinstance(columns, Mapping) else "wide"
        table = stated_frame(table, columns, ROLES)
        table = table.set_axis(pd.RangeIndex(len(table), name=None if form == "long" else "person"))
        table = table.set_axis(ROLES, axis=1) if form == "long" else table
    return cluster_distances(sort_distances(table, form=form), method)


def sort_distances(table: Any, *, form: str | None = None) -> pd.DataFrame:
    """For each two cards, the share of the people who sorted both that put them on different piles.

    A pile's name counts only within one person's sort. Two cards that nobody sorted both of are at
    distance 1, with a warning.

    Parameters
    ----------
    table : DataFrame
        A ``"wide"`` table has a row per person and a column per card; a cell names a pile, or is empty if
        the card was skipped. A ``"long"`` one has a row per placement: person, card and pile.
    form : {"wide", "long"}, optional
        Recognised unless given.

    Returns
    -------
    DataFrame
        Cards by cards.

    Examples
    --------
    >>> sorts = {"Maps": [1, 1], "Fares": [1, 2], "Jobs": [2, 3]}
    >>> dl.clustering.sort_distances(sorts).loc["Maps"].tolist()
    [0.0, 0.5, 1.0]
    """
    frame = as_frame(table, "table")
    long = None if form == "wide" else _long_columns(frame, form)
    cards, placements = _wide_placements(frame) if long is None else _long_placements(long)
    limits.check_square(len(cards), "A card sort", "Use fewer cards")
    placements = placements[placements["pile"] != ""]
    if placements.empty:
        raise InputError("table puts no card on any pile: every pile is empty or missing.")
    card_ids = pd.Index(cards).get_indexer(placements["card"])
    sorted_both = _shared(placements.groupby("person").ngroup().to_numpy(), card_ids, len(cards))
    together = _shared(placements.groupby(["person", "pile"]).ngroup().to_numpy(), card_ids, len(cards))
    _warn_of_gaps(cards, sorted_both)
    distances = 1 - together / np.maximum(sorted_both, 1)
    np.fill_diagonal(distances, 0)
    return pd.DataFrame(distances, index=pd.Index(cards, name="card"), columns=list(cards))


def heading_role(heading: object) -> str | None:
    """Whether a heading such as ``Participant ID`` names the person, the card or the pile."""
    word = re.sub(r"[\W_]*(id|name|label|number|no|nr)?$", "", str(heading).strip().lower()[:80])
    return next((role for role, words in _HEADINGS.items() if word in words.split("|")), None)


def headed_places(frame: pd.DataFrame) -> list[int] | None:
    """The columns that are headed as the person, the card and the pile, if there are such.

    A card goes by its name, and a pile by its number: one person may leave several piles "Untitled".
    """
    roles = list(map(heading_role, frame.columns))
    people, cards, piles = ([place for place, role in enumerate(roles) if role == each] for each in ROLES)
    if not (people and cards and piles):
        return None
    card = min(cards, key=lambda place: _is_numbered(frame.iloc[:, place]))
    pile = max(piles, key=lambda place: _n_pairs(frame, people[0], place))
    return [people[0], card, pile]


def essential_places(frame: pd.DataFrame) -> list[int]:
    """The columns of a long table, but for those that only number its rows or the names in another column."""
    places = list(range(frame.shape[1]))
    if not 3 < len(places) <= 7:
        return places
    counts, numbered = frame.nunique().tolist(), [_is_numbered(column) for _, column in frame.items()]
    idle = {place for place in places if numbered[place] and counts[place] == len(frame) > _PAIRS_OF_PILES}
    for a, b in combinations(places, 2):
        if numbered[a] != numbered[b] and len(frame) > counts[a] == counts[b] == _n_pairs(frame, a, b):
            idle.add(a if numbered[a] else b)
    return [place for place in places if place not in idle]


def _n_pairs(frame: pd.DataFrame, first: int, second: int) -> int:
    return len(frame.iloc[:, [first, second]].drop_duplicates())


def _is_numbered(column: pd.Series) -> bool:
    return all(_as_text(cell).isdecimal() for cell in column.iloc[-20:])


def _long_columns(frame: pd.DataFrame, form: str | None) -> pd.DataFrame | None:
    """The columns person, card and pile as text, or None if the table is wide."""
    if form is not None:
        check_choice(form, ("wide", "long"), "form")
    flat = frame.reset_index(allow_duplicates=True)
    if named := headed_places(flat):
        columns = flat.iloc[:, named]
    elif len(essential := essential_places(frame)) == 3:
        columns = frame.iloc[:, essential]
    elif flat.shape[1] == 3:
        columns = flat.iloc[:, -3:]
    elif form is None:
        return None
    else:
        fault = f"A long table needs the columns person, card and pile, but table has {listed(frame.columns)}"
        raise InputError(
            f"{fault}. Rename them, or give cluster_sorts their roles as ", Option("columns"), "."
        )
    long = columns.astype(object).map(_as_text).set_axis(list(_HEADINGS), axis=1)
    # Cards may themselves be called "Items" or "Group", but only a long table repeats its people.
    repeats = long["person"].duplicated().any()
    return long if form or (repeats and (named or _looks_long(long))) else None


def _looks_long(long: pd.DataFrame) -> bool:
    """Tell unnamed person, card and pile from a wide table of three cards, whose columns share piles."""
    people, cards, piles = (set(long[role]) - {""} for role in _HEADINGS)
    once_each = not long.duplicated(["person", "card"]).any()
    has_own_words = cards.isdisjoint(people | piles) and people.isdisjoint(piles)
    return has_own_words or (once_each and (len(long) > _PAIRS_OF_PILES or cards.isdisjoint(people | piles)))


def _as_text(cell: object) -> str:
    return "" if pd.isna(cell) else as_text(cell).strip()


def _wide_placements(frame: pd.DataFrame) -> tuple[tuple[str, ...], pd.DataFrame]:
    first = str(frame.columns[0]).lower()
    names_people = heading_role(first) == "person" or first in ("id", "name", "unnamed: 0")
    if names_people and frame.index.name is None and frame.shape[1] > 1 and frame.iloc[:, 0].is_unique:
        frame = frame.iloc[:, 1:]
    cards = as_labels(frame.columns, "The header of table")
    piles = frame.astype(object).map(_as_text).to_numpy().ravel()
    people = np.repeat(np.arange(len(frame)), len(cards))
    return cards, pd.DataFrame({"person": people, "card": cards * len(frame), "pile": piles})


def _long_placements(long: pd.DataFrame) -> tuple[tuple[str, ...], pd.DataFrame]:
    for role in ("person", "card"):
        if rows := listed((np.flatnonzero(long[role] == "") + 1).tolist()):
            raise InputError(f"table names no {role} in the rows {rows} (counted from 1). Fill them in.")
    placements = long[long["pile"] != ""].drop_duplicates()
    twice = placements[placements.duplicated(["person", "card"])]
    if pairs := listed(dict.fromkeys(zip(twice["person"], twice["card"], strict=True)), 5):
        fault = f"table puts a card on more than one pile for these (person, card) pairs: {pairs}."
        raise InputError(f"{fault} Keep one pile for each.")
    return tuple(long["card"].unique()), placements


def _shared(holders: Ints, cards: Ints, n_cards: int) -> Floats:
    """For each two cards, how many holders (people, or piles) have both."""
    held = sparse.csr_array((np.ones(len(cards)), (holders, cards)), shape=(holders.max() + 1, n_cards))
    return (held.T @ held).toarray()


def _warn_of_gaps(cards: tuple[str, ...], sorted_both: Floats) -> None:
    used = np.diagonal(sorted_both) > 0
    if unused := listed(compress(cards, ~used)):
        finding = f"Nobody sorted {unused}. Such a card stays, at distance 1 from every other."
        warn(finding, code="unsorted_cards")
    apart = [(cards[a], cards[b]) for a, b in np.argwhere(np.triu(sorted_both == 0) & np.outer(used, used))]
    if apart:
        finding = f"Nobody sorted both cards of {counted(len(apart), 'pair')}, whose distance is taken as 1"
        warn(f"{finding}: {listed(apart, 5)}.", code="unsorted_cards")
