"""Labels that a file repeats: refused by name, or numbered on request."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ..errors import InputError, listed, warn
from ..labels import loose


def unique_labels(labels: Sequence[str], number_duplicates: bool, other_way: str = "") -> Sequence[str]:
    """The labels, which must differ unless `number_duplicates`."""
    if len(set(labels)) == len(labels):
        return labels
    if number_duplicates:
        return numbered(labels)
    repeated = [label for label, count in Counter(labels).items() if count > 1]
    raise InputError(
        f"There are duplicate labels: {listed(repeated)}. Give each its own name, or pass "
        f"number_duplicates=True to number them.{other_way}"
    )


def warn_of_near_duplicates(names: Iterable[str], what: str) -> None:
    """Name those that differ only in case, spaces, underscores or a final full stop: likely slips."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        spellings.setdefault(loose(name).rstrip("."), []).append(name)
    if alike := [name for group in spellings.values() if len(group) > 1 for name in group]:
        warn(f"These {what} are spelt almost alike, but count as different: {listed(alike)}.")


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
