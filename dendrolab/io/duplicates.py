"""Labels that files repeat, exactly or nearly: refused, reported, numbered or spelt alike."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ..errors import InputError, Option, Part, counted, listed, warn
from ..labels import loose, spelling
from ..tree import Dendrogram


def unique_labels(labels: Sequence[str], number_duplicates: bool, other_way: Part = "") -> Sequence[str]:
    """The labels, which must differ unless `number_duplicates`."""
    if len(set(labels)) == len(labels):
        return labels
    if number_duplicates:
        return numbered(labels)
    repeated = [label for label, count in Counter(labels).items() if count > 1]
    said = f"There are duplicate labels: {listed(repeated)}. Give each its own name, or pass "
    raise InputError(said, Option("number_duplicates", True), " to number them.", other_way)


def warn_of_near_duplicates(names: Iterable[str], what: str) -> None:
    """Name those that differ only in case, spaces, underscores or a final full stop: likely slips."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        spellings.setdefault(loose(name).rstrip("."), []).append(name)
    if alike := [name for group in spellings.values() if len(group) > 1 for name in group]:
        warn(f"These {what} are spelt almost alike, but differ: {listed(alike)}.", code="near_duplicates")


def spelt_alike(trees: Sequence[Dendrogram]) -> list[Dendrogram]:
    """Give labels that differ only in case, spaces and underscores the spelling that comes first.

    Where one tree has two such labels, they are different leaves, and stay as they are in every tree.
    """
    keys = [[spelling(label) for label in tree.labels] for tree in trees]
    clashing = {key for own in keys for key, count in Counter(own).items() if count > 1}
    first: dict[str, str] = {}
    result = []
    for tree, own in zip(trees, keys, strict=True):
        pairs = zip(tree.labels, own, strict=True)
        labels = [label if key in clashing else first.setdefault(key, label) for label, key in pairs]
        if changes := [(old, new) for old, new in zip(tree.labels, labels, strict=True) if old != new]:
            example = "such as {!r} to {!r}".format(*changes[0])
            warn(f"Respelt {counted(len(changes), 'label')} of {tree.name!r}, {example}.", code="respelt")
        result.append(tree.replace(labels=labels) if changes else tree)
    return result


def numbered(labels: Sequence[str]) -> list[str]:
    """``a, a, b`` becomes ``a, a_2, b``. A number that would clash with another label is skipped."""
    taken, last_number, result = set(labels), dict[str, int](), []
    for label in labels:
        name, number = label, last_number.get(label, 0) + 1
        if number > 1:
            while (name := f"{label}_{number}") in taken:
                number += 1
            taken.add(name)
        last_number[label] = number
        result.append(name)
    return result
