"""A tree's leaves as points whose distances come from its branch lengths."""

import numpy as np

from ..arrays import Floats
from ..descriptors.matrices import Description
from ..errors import InputError, Option, counted, either, warn
from ..tree import Dendrogram, folds
from ..tree.alarms import has_lost_weak_branches

CORRECTION_TITLES = {
    "sqrt": "square roots of patristic distances",
    "cailliez": "patristic distances with Cailliez's correction where needed",
    "lingoes": "patristic distances with Lingoes's correction where needed",
    "none": "patristic distances",
}
_NEGLIGIBLE = 1e-10  # of the largest eigenvalue


def path_lengths(tree: Dendrogram, name: str) -> Floats:
    """The patristic distances, by leaf id."""
    depths = folds.path_sums(tree.parents, _branch_lengths(tree, name))
    return Description(tree, -2 * depths, depths[: tree.n_leaves]).matrix()


def inner_products(distances: Floats, correction: str, name: str) -> Floats:
    """The centred products of the principal coordinates of leaves at these distances."""
    if not distances.any():
        raise InputError(f"All linked leaves of {name} are at distance 0, so there is nothing to test.")
    products = _centred(distances if correction == "sqrt" else distances**2)
    eigenvalues = np.linalg.eigvalsh(products)
    if eigenvalues[0] >= -_NEGLIGIBLE * eigenvalues[-1]:
        return products
    others = 1 - np.eye(len(distances))
    if correction == "lingoes":
        return _centred(distances**2 - 2 * eigenvalues[0] * others)
    if correction == "cailliez":
        special = np.block([[0 * others, 2 * products], [others - 1, -4 * _centred(distances)]])
        return _centred((distances + np.linalg.eigvals(special).real.max() * others) ** 2)
    remedies = [Option("correction", each) for each in ("sqrt", "cailliez", "lingoes") if each != correction]
    cause = ", because it has branches of negative length" if correction == "sqrt" else ""
    raise InputError(
        f"The {CORRECTION_TITLES[correction]} of {name} fit no Euclidean space{cause}. Pass ",
        either(remedies),
        ".",
    )


def principal_coordinates(products: Floats) -> Floats:
    """Points, one in each row, that have these products."""
    eigenvalues, vectors = np.linalg.eigh(products)
    kept = eigenvalues > _NEGLIGIBLE * eigenvalues[-1]
    return vectors[:, kept] * np.sqrt(eigenvalues[kept])


def has_lengths(tree: Dendrogram) -> bool:
    """False for a bare topology, whose heights only count levels."""
    return tree.lengths is None or not np.isnan(tree.lengths[:-1]).all()


def _branch_lengths(tree: Dendrogram, name: str) -> Floats:
    if not has_lengths(tree):
        warn(f"There are no branch lengths in {name}, so each branch counts as 1.", code="no_lengths")
        return np.append(np.ones(tree.root), 0)
    if tree.lengths is not None and (n_missing := int(np.isnan(tree.lengths[:-1]).sum())):
        branches = counted(n_missing, "branch", "branches")
        warn(f"In {name}, 0 stands for the missing length of {branches}.", code="missing_lengths")
    if has_lost_weak_branches(tree):
        fault = f"Collapsing the weak branches of {name} lengthened its paths."
        warn(fault, code="collapsed_paths", remedy="Test it uncollapsed.")
    return tree.heights[tree.parents] - tree.heights


def _centred(squares: Floats) -> Floats:
    means = squares.mean(axis=0)
    return (means + means[:, None] - means.mean() - squares) / 2
