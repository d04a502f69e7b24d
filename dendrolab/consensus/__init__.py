"""Many trees into one, and the evidence for each merge of the result."""

from .match import match_chain, match_table
from .methods import METHOD_TITLES, METHODS, combine
from .rooting import reroot
from .support import merge_table, with_support

__all__ = [
    "METHODS",
    "METHOD_TITLES",
    "combine",
    "match_chain",
    "match_table",
    "merge_table",
    "reroot",
    "with_support",
]
