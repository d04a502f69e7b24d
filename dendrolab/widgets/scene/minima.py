"""What is known about one pair of trees: its least crossings and entanglement, and its moved parts."""

from functools import cached_property
from typing import Any, NamedTuple

from ... import untangling
from ...conflict import AgreementForest, agreement_forest
from ...errors import InputError, issue, withheld
from ...tanglegram import Tanglegram
from ...tree.alarms import quietly

# Up to this many links a proof usually takes a moment, so it is worth trying without being asked.
_QUICK_LINKS = {"crossings": 300, "entanglement": 60}
_QUICK_SECONDS = 2.0
_ROUNDING = 1e-9


class Minimum(NamedTuple):
    """The least value of a measure lies from `low`, which is proved, to `high`, which was reached."""

    low: float
    high: float

    @classmethod
    def of(cls, result: Tanglegram) -> "Minimum":
        """What a result of `untangle` shows of its objective."""
        value = getattr(result, result.objective or "crossings")
        return cls(value if result.is_optimal else result.lower_bound or 0, value)

    @property
    def is_proved(self) -> bool:
        return self.high <= self.low + _ROUNDING

    def is_met_by(self, value: float) -> bool:
        return value <= self.low + _ROUNDING


class Findings:
    """What has been found out about one pair of trees. All its rotations share it."""

    def __init__(self, start: Tanglegram, time_limit: float | None) -> None:
        self._start, self._time_limit = start.with_pins(()), time_limit
        # The seconds for a search that the user did not ask for.
        self.quick_limit = _QUICK_SECONDS if time_limit is None else min(time_limit, _QUICK_SECONDS)
        self._known: dict[tuple[str, tuple[Any, ...]], Minimum] = {}
        self._doubts: list[str] = []
        self.learn(start)

    @cached_property
    def forest(self) -> AgreementForest:
        # A warning from a button's callback would reach only Jupyter's log, so the list repeats it.
        with withheld() as doubts:
            forest = agreement_forest(self._start, time_limit=self.quick_limit, progress=False)
        for doubt in doubts:
            self._doubts.append(str(doubt))
            issue(doubt)
        return forest

    def forest_entry(self, color: object = None) -> dict[str, Any]:
        """The moved parts for the list of conflicts, as left leaves, or why there are none.

        If the picture's `color` is a forest, the list is of that one.
        """
        try:
            forest = color if isinstance(color, AgreementForest) else self.forest
        except InputError as error:
            return {"moved": [], "note": str(error)}
        ids, summary = self._start.left.leaf_ids, forest.summary()
        moved = [[ids[label] for label in part] for part in forest.moved]
        return {"moved": moved, "note": " ".join([f"{summary[0].upper()}{summary[1:]}.", *self._doubts])}

    def learn(self, result: Tanglegram) -> None:
        """Take note of the bound that a result of `untangle` carries, if it holds with both trees free."""
        if result.lower_bound is None or result.objective is None or result.fixed:
            return
        key, found = _key(result, result.objective), Minimum.of(result)
        known = self._known.get(key, found)
        self._known[key] = Minimum(max(known.low, found.low), min(known.high, found.high))

    def minimum(self, layout: Tanglegram, measure: str) -> Minimum | None:
        """The minimum under this layout's pins, if it is known or quick to find."""
        self._search(self._start, "crossings", self._time_limit)
        if len(layout.link_ids[0]) <= _QUICK_LINKS[measure]:
            self._search(layout, measure, self.quick_limit)
        known = self._known.get(_key(layout, measure))
        return known and Minimum(known.low, min(known.high, getattr(layout, measure)))

    def _search(self, layout: Tanglegram, measure: str, seconds: float | None) -> None:
        if _key(layout, measure) not in self._known:
            with quietly():
                self.learn(untangling.untangle(layout, objective=measure, time_limit=seconds, progress=False))

    def score(self, layout: Tanglegram, before: Tanglegram | None, measure: str) -> dict[str, Any]:
        """One measure in words, for the editor's score board."""
        value, minimum, scope = getattr(layout, measure), self.minimum(layout, measure), ""
        is_with_pins = bool(layout.pinned and minimum)
        if layout.pinned:
            scope = " with pins" if is_with_pins else " without pins"
            minimum = minimum or self.minimum(layout.with_pins(()), measure)
        change = 0 if before is None else _difference(value, getattr(before, measure))
        is_minimal = minimum is not None and minimum.is_met_by(value)
        note = words = _minimum_text(minimum, measure, scope)
        if minimum and minimum.is_proved:
            note += f" · {shown(_difference(value, minimum.low), measure)} to go"
        return {
            "name": measure,
            "value": shown(value, measure),
            "amount": round(float(value), 4),
            "change": f"{'+' if change > 0 else '−'}{shown(abs(change), measure)}" if change else "",
            "note": f"✓ the proved minimum{scope}" if is_minimal else note,
            "minimum": words,
            "rests_on": ["pins"] if is_with_pins else [],
            "progress": self._progress(value, minimum.low if minimum else 0, measure),
            "is_minimal": is_minimal,
        }

    def _progress(self, value: float, low: float, measure: str) -> float:
        """The share of the way to the minimum from the start, or from a random layout if that is worse."""
        links = len(self._start.link_ids[0])
        by_chance = links * (links - 1) / 4 if measure == "crossings" else 0.5**0.5
        worst = max(getattr(self._start, measure), by_chance, value)
        return 1.0 if worst <= low else min(1.0, (worst - value) / (worst - low))


def known_minimum(result: Tanglegram, measure: str) -> dict[str, Any]:
    """The words on any minimum that a result of `untangle` carries, and what must stay as it is for them."""
    text, rests_on = "", [*filter(None, [result.fixed]), *(["pins"] if result.pinned else [])]
    if result.lower_bound is not None and result.objective == measure:
        scope = f" with the {result.fixed} tree fixed" if result.fixed else ""
        text = _minimum_text(Minimum.of(result), measure, scope + (" with pins" if result.pinned else ""))
    return {"name": measure, "minimum": text, "rests_on": rests_on}


def shown(value: float, measure: str) -> str:
    """A value of a measure as text."""
    return f"{value:,.0f}" if measure == "crossings" else f"{value:.4f}"


def _difference(value: float, other: float) -> float:
    """The difference of two values as they are shown, so that the figures on screen add up."""
    return round(value, 4) - round(other, 4)


def _key(layout: Tanglegram, measure: str) -> tuple[str, tuple[Any, ...]]:
    return measure, tuple((side, layout.tree(side).children(node)) for side, node in layout.pinned)


def _minimum_text(minimum: Minimum | None, measure: str, scope: str) -> str:
    """What is known of the minimum, in words that stay true under any rotation."""
    if minimum is None:
        return "no minimum sought yet"
    low, high = shown(minimum.low, measure), shown(minimum.high, measure)
    return f"proved minimum {low}{scope}" if minimum.is_proved else f"minimum between {low} and {high}{scope}"
