"""Labels are unique text. This module makes them so, and explains those that do not match."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from .arrays import Ints
from .errors import Argument, InputError, Option, counted, listed

# Spelling suggestions compare every pair, so they look only at this many candidates.
_MOST_CANDIDATES = 5_000


def as_labels(values: Iterable[object], argument: str = "labels") -> tuple[str, ...]:
    """The values as text; duplicates are refused by name."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{argument} must be a list of labels, not {values!r}.")
    labels = tuple(map(str, values))
    if len(set(labels)) < len(labels):
        repeated = [label for label, count in Counter(labels).items() if count > 1]
        raise InputError(f"{argument} has duplicate labels: {listed(repeated)}. Give each its own name.")
    return labels


def names_by_number(numbers: Mapping[str, int], labels: Iterable[object], noun: str) -> dict[str, str]:
    """The option `labels` for objects that are only numbered: each old label with its name, by number."""
    names = as_labels(labels)
    if len(names) != len(numbers):
        raise InputError(
            Option("labels"),
            f" has {counted(len(names), 'name')} for {len(numbers):,} {noun}. Give one for each.",
        )
    return dict(zip(sorted(numbers, key=numbers.__getitem__), names, strict=True))


def loose(label: str) -> str:
    """The label without regard to case, spaces and underscores."""
    return re.sub(r"[\s_]+", "", label).casefold()


def spelling(label: str) -> str:
    """Stricter than `loose`, for a match that is acted on: 1_12 is not 11_2."""
    words = re.sub(r"[\s_]+", " ", unicodedata.normalize("NFC", label)).strip().casefold()
    return re.sub(r"(?<!\d) | (?!\d)", "", words)


def near_misses(first: Collection[str], second: Collection[str]) -> dict[str, str]:
    """For labels that only `first` has, the one label only in `second` that is another spelling of it."""
    in_first, in_second = set(first), set(second)
    if not (in_first - in_second and in_second - in_first):
        return {}
    mine = {label: spelling(label) for label in first if label not in in_second}
    theirs = {label: spelling(label) for label in second if label not in in_first}
    counts, by_loose = Counter([*mine.values(), *theirs.values()]), {v: k for k, v in theirs.items()}
    return {label: by_loose[key] for label, key in mine.items() if key in by_loose and counts[key] == 2}


def suggestions(unknown: Sequence[str], candidates: Collection[str]) -> str:
    """`` Did you mean 'marl' for 'Marl'?`` for the first few unknown labels, or nothing."""
    by_loose = {loose(candidate): candidate for candidate in candidates}
    found = []
    for label in unknown[:8]:
        near = [loose(label)] if loose(label) in by_loose else []
        if not near and len(by_loose) <= _MOST_CANDIDATES:
            near = difflib.get_close_matches(loose(label), by_loose, n=1, cutoff=0.8)
        if near:
            found.append(f"{by_loose[near[0]]!r} for {label!r}")
    return f" Did you mean {', '.join(found)}?" if found else ""


def look_up(wanted: Iterable[object], index: Mapping[str, int], argument: str, place: str) -> Ints:
    """The number of each wanted label in `index`; unknown ones are listed, with near matches.

    Parameters
    ----------
    wanted : list of labels
    index : dict
        The number of each known label.
    argument, place : str
        What an error calls `wanted` and `index`.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> dl.reports.look_up(["b"], {"a": 0, "b": 1}, "leave_out", "the tree").tolist()
    [1]
    """
    labels = list(map(str, wanted))
    try:
        return np.array([index[label] for label in labels], dtype=np.int64)
    except KeyError:
        unknown = list(dict.fromkeys(label for label in labels if label not in index))
        raise InputError(
            Argument(argument), f" names {listed(unknown)}, which {place} lacks.{suggestions(unknown, index)}"
        ) from None


def describe_difference(first: Sequence[str], second: Sequence[str], names: tuple[str, str]) -> str:
    """Say which labels each of two named lists lacks, and suggest matches among them.

    Parameters
    ----------
    first, second : list of str
    names : (str, str)
        What to call the two lists.

    Returns
    -------
    str

    Examples
    --------
    >>> dl.reports.describe_difference(["a", "b"], ["a"], ("one", "two"))
    "two lacks 1 of the labels in one: 'b'."
    """
    in_first, in_second = set(first), set(second)
    only_first = [label for label in first if label not in in_second]
    only_second = [label for label in second if label not in in_first]
    clauses = [
        f"{lacking} lacks {len(labels):,} of the labels in {having}: {listed(labels)}"
        for labels, having, lacking in ((only_first, *names), (only_second, *names[::-1]))
        if labels
    ]
    return f"{'; '.join(clauses)}.{suggestions(only_first, only_second)}" if clauses else ""
