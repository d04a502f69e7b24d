"""The promised names that few people need. They work as any other, but Tab leaves them out."""

from collections.abc import Callable, Iterable

import lazy_loader

_NAMES = {
    "dendrolab": """Advice Option TanglegramRow benchmark best_rotation clustering conflict descriptors
        ensembles io is_ultrametric merging untangling""",
    "dendrolab.plot": "PALETTE pages",
    "dendrolab.reports": """Comparison Conflict NotebookError Reference as_trees beside_published carry_links
        check_choice check_integer check_number copy_notebooks describe_difference doubtful_roots look_up
        usual_measures""",
    "Dendrogram": """branch_columns child_counts child_ids child_offsets columns cut_nodes from_parents
        gap_nodes has_level_tips leaf_ids levels merge_order monotone_heights order positions renumber
        slot_parents starts sum_leaves without_single_children""",
    "Tanglegram": "depth link_ids link_positions",
}
PLUMBING = {owner: frozenset(names.split()) for owner, names in _NAMES.items()}


def for_tab(owner: str, names: Iterable[str]) -> list[str]:
    """Those of a module's or a class's names that are no plumbing."""
    return [name for name in names if name not in PLUMBING[owner]]


def attach(package: str, file: str) -> tuple[Callable[[str], object], Callable[[], list[str]], list[str]]:
    """A package's ``__getattr__``, ``__dir__`` and ``__all__``. The names of its stub load on first use."""
    load, _, names = lazy_loader.attach_stub(package, file)
    return load, lambda: for_tab(package, names), names
