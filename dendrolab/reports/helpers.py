"""What a notebook needs to check its parameters and its results, and to word them, under public names."""

from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal, InvalidOperation

import pandas as pd

from ..errors import InputError
from ..errors import check_choice as check_choice
from ..errors import check_integer as check_integer
from ..errors import check_number as check_number
from ..errors import counted as counted
from ..labels import describe_difference as describe_difference
from ..labels import look_up as look_up
from ..tree import as_trees as as_trees


def beside_published(
    values: Mapping[Hashable, tuple[float, str]], names: Sequence[str] = ("quantity",)
) -> pd.DataFrame:
    """A table of ``ours``, ``published`` and ``agrees``, from a dict of (our value, the printed text).

    A value agrees if it rounds to the printed one, so ``"0.240"`` asks more than ``"0.24"``. A printed
    whole number is taken to be exact.

    Parameters
    ----------
    values : dict
        For each quantity, our value and the text that the source prints.
    names : sequence of str
        The headings of the keys: one for each part of a tuple.

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> dl.reports.beside_published({"start": (0.4554, "0.46")})["agrees"].tolist()
    [True]
    """
    rows = [(ours, printed, _agrees(ours, printed)) for ours, printed in values.values()]
    table = pd.DataFrame(rows, pd.Index(list(values)), ["ours", "published", "agrees"], dtype=object)
    return table.astype({"agrees": bool}).rename_axis(list(names))


def _agrees(ours: float, printed: str) -> bool:
    try:
        decimals = -int(Decimal(printed.strip()).as_tuple().exponent)
    except (AttributeError, InvalidOperation, ValueError):
        raise InputError(f"A published value must be text as printed ('0.24'), not {printed!r}.") from None
    rounding = 0.5 * 10.0**-decimals if decimals else 0.0
    return bool(abs(ours - float(printed)) <= rounding + 1e-12)
