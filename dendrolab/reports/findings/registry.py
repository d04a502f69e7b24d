"""Which function words which result. Each gives a list of sentences in Markdown, with no formulas."""

from collections.abc import Callable
from functools import singledispatch
from typing import Any, TypeAlias

from ...errors import InputError

Teller: TypeAlias = Callable[[Any], list[str]]

_BY_MAKER: dict[str, Teller] = {}


def made_by(maker: str) -> Callable[[Teller], Teller]:
    """Registers the sentences on a tree or a table whose recipe names this function under ``"by"``."""
    return lambda teller: _BY_MAKER.setdefault(maker, teller)


@singledispatch
def sentences(result: Any) -> list[str]:
    """A result with a class of its own registers here. Trees and DataFrames go by what made them."""
    attrs = getattr(result, "attrs", None)
    recipe = attrs.get("recipe", {}) if isinstance(attrs, dict) else getattr(result, "recipe", {})
    if teller := _BY_MAKER.get(recipe.get("by", "")):
        return teller(result)
    raise InputError(
        f"There is no finding on this {type(result).__name__}. Pass what one of dendrolab's functions "
        "returned, such as untangle, compare, combine, congruence or agreement_forest."
    )
