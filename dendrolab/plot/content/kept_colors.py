"""Keeping one colour for one cluster from figure to figure."""

from collections.abc import Collection, Sequence
from itertools import count
from typing import NamedTuple

_MOST_REMEMBERED = 400


class Group(NamedTuple):
    """Some labels, and the name they go by. A cluster's number is no name: it changes from tree to tree."""

    name: str | None
    members: frozenset[str]


def _likeness(first: Group, second: Group) -> float:
    """Above a half if they are the same group: Jaccard's index, or more for one name."""
    common = len(first.members & second.members)
    overlap = common / (len(first.members) + len(second.members) - common or 1)
    if first.name is not None and first.name == second.name:
        return 2 + overlap
    return overlap


def _first_outside(taken: set[int]) -> int:
    return next(number for number in count() if number not in taken)


class ColorMemory:
    """The groups that have been drawn, each with the number of its colour in a palette."""

    def __init__(self) -> None:
        self._known: dict[Group, int] = {}

    def numbers(
        self, groups: Sequence[Sequence[Group]], n_colors: int, avoided: Collection[int] = ()
    ) -> list[int]:
        """A different colour for each group of one figure, which is given as it stands in each tree.

        A group keeps the colour of one that has its name, or else most of the same members. Any other takes
        a colour that no group of these labels has had, as long as there is one among the first `n_colors`.
        """
        if len(groups) > _MOST_REMEMBERED:
            return list(range(len(groups)))
        matches = [
            (likeness, -place, number)
            for place, forms in enumerate(groups)
            for group in forms
            for known, number in self._known.items()
            if number not in avoided and (likeness := _likeness(group, known)) > 0.5
        ]
        chosen: dict[int, int] = {}
        for _, place, number in sorted(matches, key=lambda match: match[:2], reverse=True):
            if -place not in chosen and number not in chosen.values():
                chosen[-place] = number
        labels = frozenset().union(*(group.members for forms in groups for group in forms))
        spoken_for = {number for known, number in self._known.items() if known.members & labels}
        spoken_for |= set(avoided)
        for place in range(len(groups)):
            if place not in chosen:
                taken = set(chosen.values())
                choices = [_first_outside(taken | others) for others in (spoken_for, set(avoided))]
                chosen[place] = next((each for each in choices if each < n_colors), choices[-1])
        for place, forms in enumerate(groups):
            for group in forms[: max(_MOST_REMEMBERED - len(self._known), 0)]:
                self._known.setdefault(group, chosen[place])
        return [chosen[place] for place in range(len(groups))]
