"""What a result says in words. The commands, the notebooks and users' chapters all take them from here."""

import html
import pkgutil
import re
from importlib import import_module
from typing import Any

from ...tanglegram import Tanglegram, TanglegramRow
from .registry import sentences


def finding(result: Any) -> str:
    """Say in a few sentences what a result shows, and what it does not.

    Parameters
    ----------
    result : object
        A tanglegram, consensus, agreement subtree or forest, comparison, test, merge of classes or profile,
        or the table that `compare`, `choose_k` or `merge_scores` returned.

    Returns
    -------
    str
        Markdown for `say`, with the user's labels escaped.

    Examples
    --------
    >>> "17 crossings" in dl.reports.finding(dl.untangle(*dl.datasets.lithofacies().values()))
    True
    """
    # Each module registers the results that it words. Most need pandas, which `untangle` should not wait for.
    is_layout = isinstance(result, Tanglegram | TanglegramRow)
    for name in ["layouts"] if is_layout else [module.name for module in pkgutil.iter_modules(__path__)]:
        import_module(f"{__name__}.{name}")
    return " ".join(sentences(result))


def plain_finding(result: Any) -> str:
    """The finding as plain text, for a terminal."""
    return html.unescape(re.sub(r"</?span>", "", finding(result)))
