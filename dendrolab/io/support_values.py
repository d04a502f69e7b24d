"""Which of the values on a tree's nodes is its support. Programs put it in labels or under many names."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..errors import InputError, Option, either, listed, warn, withheld
from ..labels import loose
from ..tree import folds
from ..tree.columns import LABEL, LENGTH, SUPPORT, is_given
from .annotations import NUMBER, is_about_branch, read_annotations
from .written import WrittenTree

_NUMBER = re.compile(NUMBER)
_VALUE = rf"(?:{NUMBER}%?|NA|NaN|nan|[-*?]|)"
# One or several values, and perhaps a name: IQ-TREE's 87.5/99, GTDB's 98.0:g__Aus, TreeKnit's 99__K3v04.
_VALUES = re.compile(
    rf"(?=.*?\d)(?:Node\d+/)?({_VALUE}(?: ?[/|] ?{_VALUE})*)(?:(?::|__)(?=.*[^\W\d_]).*)?", re.DOTALL
)
_SEPARATOR = re.compile(r" ?[/|] ?")
_LONGEST_LABEL, _MOST_VALUES = 1_000, 12
_ASTRAL = re.compile(r"\[\w+=[^\[\]]*\]")
# In order of preference. ASTRAL calls its posterior pp1 or localPP, MrBayes prob, and NHX calls support B.
_SUPPORT_NAMES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"posterior([\W_]*prob\w*)?|prob(ability)?|pp1?|localpp|bpp",
        r"(.*[\W_])?(uf|ultrafast[\W_]*|ml)?(boot|bootstrap|bs|bp)s?([\W_]*(values?|support))?|ufb|(?-i:B)",
        r"(.*[\W_])?(support|confidence)s?([\W_]*(values?|\(%\)))?|jackknife|tbe|fbp|(sh[\W_]*)?alrt|abayes",
    )
]
_MAYBE_SUPPORT = re.compile(
    r"q1|[gs]CF|ICA?|(node[\W_]*)?(values?|labels?)|.*(supp|boot|prob|conf).*", re.IGNORECASE
)
_NO_SUPPORT = re.compile(r"height|length|rate|age|date|time|index|size|id$", re.IGNORECASE)


@dataclass
class SupportReader:
    """Finds the support of each tree of one file, by the same choice for all of them."""

    wanted: str | int | None = None
    offered: dict[str, None] = field(default_factory=dict)
    was_found: bool = False
    places: dict[int, int] = field(default_factory=dict)  # of the bootstrap, by the number of values

    def take(self, tree: WrittenTree) -> Floats | None:
        """The tree's support. Values in labels join its data, and a label that is only the support goes."""
        _labels_from_data(tree)
        if self.wanted == LENGTH and LENGTH not in tree.data:
            self.was_found = True
            return _from_lengths(tree)
        bare, several = _values_in_labels(tree)
        if self.wanted is None:
            support = self._usual(tree, bare, several)
        else:
            support = self._chosen(tree, bare, several)
            if np.isfinite(bare).any():
                tree.data.setdefault("support_1", bare)
                tree.branch_columns.add("support_1")
        tree.branch_columns.update(filter(_rank, tree.data), tree.support_columns)
        is_value = np.isfinite(bare) & ((bare == support) | (self.wanted is not None))
        for node in np.flatnonzero(is_value).tolist():
            if _NUMBER.fullmatch(tree.node_labels[node]):
                del tree.node_labels[node]
        if SUPPORT in tree.data and (tree.data[SUPPORT] == support)[is_given(tree.data[SUPPORT])].all():
            del tree.data[SUPPORT]
        return support if np.isfinite(support).any() else None

    def check_found(self) -> None:
        """Refuse a name that no tree of the file has."""
        if self.wanted is not None and not self.was_found:
            has = f"Choose one of {listed(self.offered, 20)}" if self.offered else "They have none at all"
            wanted = Option("support", self.wanted)
            raise InputError("No value on its nodes answers to ", wanted, f". {has}; or leave that out.")

    def _usual(self, tree: WrittenTree, bare: Floats, several: Floats) -> Floats:
        numeric = [name for name in _numeric(tree) if not _is_length(tree, name)]
        names = sorted(filter(_rank, numeric), key=_rank)
        names += [name for name in tree.support_columns if name in numeric and name not in names]
        support = np.full(len(bare), np.nan)
        if SUPPORT in numeric:
            support = tree.data[SUPPORT]
        elif names:
            support = _on_clades(tree, names[0])
            others = [n for n in names if not np.array_equal(_on_clades(tree, n), support, equal_nan=True)]
            if others:
                said = f"Of several values on a node, {names[0]!r} was taken as support."
                _doubt(said, "chosen_support", "Or pass ", others)
        if are_node_numbers(bare, len(tree.leaves)):
            bare = np.full(len(bare), np.nan)
        if several.size and np.isnan(support[np.isfinite(several).any(axis=1)]).any():
            bare = np.where(np.isnan(bare), several[:, self._usual_place(several)], bare)
        support = np.where(np.isnan(support), bare, support)
        if np.isnan(support).all():
            if _has_counts_for_lengths(tree):
                said = "Its branch lengths look like counts of trees, as PHYLIP's consense writes them."
                _doubt(said, "support_in_lengths", "If they are, pass ", [LENGTH])
            if likely := [name for name in numeric if _could_be_support(tree, name)]:
                said = "No value on its nodes is known to be support."
                _doubt(said, "unknown_support", "To take one as such, pass ", likely[:4])
        return support

    def _usual_place(self, several: Floats) -> int:
        width = several.shape[1]
        if width not in self.places:
            place = self.places[width] = _bootstrap_place(several)
            before = several[:, -2]
            # SH-aLRT and aBayes have decimals, so a second column of whole numbers may be the bootstrap.
            has_rival = not (before % 1 > 0).any() and (np.abs(before - several[:, -1]) > 0).sum() > 1
            is_no_bootstrap = (several[:, place] % 1 > 0).any() and not _is_share(several[:, place])
            if is_no_bootstrap or place < width - 1 or ((width > 2 or has_rival) and not _is_share(before)):
                row = several[np.argmax(np.isfinite(several).sum(axis=1))]
                _doubt(
                    f"Its nodes have several values, such as {'/'.join(f'{value:g}' for value in row)}, and "
                    f"number {place + 1} was taken as support; IQ-TREE puts its concordance factors after "
                    "the bootstrap.",
                    "chosen_support",
                    "To confirm that or take another, pass its place or its name, as in ",
                    [place + 1, "gCF"],
                )
        return self.places[width]

    def _chosen(self, tree: WrittenTree, bare: Floats, several: Floats) -> Floats:
        numeric = _numeric(tree)
        choices = _by_iqtree_name(several) if several.size else {}
        if several.size or np.isfinite(bare).any():
            in_labels = several.T if several.size else [bare]
            choices |= {str(place): column for place, column in enumerate(in_labels, 1)}
        choices |= {name: _on_clades(tree, name) for name in numeric}
        self.offered |= dict.fromkeys(choices)
        by_spelling = {_spelling(name): column for name, column in choices.items()} | choices
        found = by_spelling.get(str(self.wanted), by_spelling.get(_spelling(str(self.wanted))))
        self.was_found |= found is not None
        return np.full(len(bare), np.nan) if found is None else found


def _doubt(finding: str, code: str, advice: str, choices: Iterable[object]) -> None:
    warn(finding, code=code, remedy=[advice, either(Option("support", each) for each in choices), "."])


def _spelling(name: str) -> str:
    return loose(name.replace("-", ""))


def _rank(name: str) -> int:
    """From 1 for the name that is most surely support; 0 for any other."""
    return next((rank for rank, names in enumerate(_SUPPORT_NAMES, 1) if names.fullmatch(name)), 0)


def is_support_name(name: str) -> bool:
    """Whether a reader would take a value of this name as support."""
    return bool(_rank(name))


def are_node_numbers(values: Floats, n_leaves: int) -> bool:
    """Whether these values, by node, count through all interior nodes, from 0 or 1 or on from the leaves."""
    given = np.sort(values[~np.isnan(values)])
    if len(given) < 2 or len(given) + n_leaves != len(values) or (np.diff(given) != 1).any():
        return False
    return given[0] in (n_leaves, n_leaves + 1) or (given[0] in (0, 1) and len(given) > 2)


def _is_length(tree: WrittenTree, name: str) -> bool:
    """GeneRax repeats the length under B, which in other NHX files is the bootstrap."""
    if name != "B":
        return False
    values = _on_clades(tree, name)
    is_given_here = np.isfinite(values)
    return np.allclose(values[is_given_here], np.array(tree.lengths)[is_given_here], rtol=1e-4, atol=1e-6)


def _has_counts_for_lengths(tree: WrittenTree) -> bool:
    """Every leaf is in all of the trees, and some clade in fewer, which leaves the tips uneven."""
    total = tree.lengths[tree.leaves[0]]
    if not (total >= 5 and total.is_integer()) or any(tree.lengths[leaf] != total for leaf in tree.leaves):
        return False
    lengths = np.array(tree.lengths[:-1])
    depths = folds.path_sums(np.array(tree.parents), np.append(lengths, 0.0))
    are_counts = ((lengths > 0) & (lengths <= total)).all() and (lengths < total).any()
    return bool(are_counts and np.ptp(depths[tree.leaves]) > 0)


def _from_lengths(tree: WrittenTree) -> Floats | None:
    """The lengths of the inner branches, which the tree then loses."""
    support = np.array(tree.lengths)
    support[tree.leaves] = support[-1] = np.nan
    tree.lengths = [np.nan] * len(support)
    return support if np.isfinite(support).any() else None


def _could_be_support(tree: WrittenTree, name: str) -> bool:
    """By its name; or as the one value that every clade has and no leaf, within the range of support."""
    if _MAYBE_SUPPORT.fullmatch(name):
        return True
    if len(tree.data) > 1 or _NO_SUPPORT.search(name) or np.isfinite(tree.data[name][tree.leaves]).any():
        return False
    clades = np.delete(tree.data[name][:-1], [leaf for leaf in tree.leaves if leaf < len(tree.parents) - 1])
    return len(clades) > 1 and bool(((clades >= 0) & (clades <= 100)).all())


def _numeric(tree: WrittenTree) -> list[str]:
    """The columns of numbers that say something of a clade."""
    numeric = [name for name, column in tree.data.items() if column.dtype != object]
    return [name for name in numeric if name == SUPPORT or np.isfinite(_on_clades(tree, name)).any()]


def _on_clades(tree: WrittenTree, name: str) -> Floats:
    """A column without the leaves and the root, where programs put weights and trivial values."""
    values = np.where(np.isfinite(tree.data[name]), tree.data[name], np.nan)
    values[tree.leaves] = values[-1] = np.nan
    return values


def _labels_from_data(tree: WrittenTree) -> None:
    """FigTree moves the labels of interior nodes into an annotation, under a name of its user's choice."""
    texts = (name for name, column in tree.data.items() if column.dtype == object and _rank(name))
    name = LABEL if LABEL in tree.data else next(texts, None)
    if name is None:
        return
    column, is_leaf = tree.data.pop(name).astype(object), set(tree.leaves)
    for node, value in enumerate(column.tolist()):
        if value is None or value != value:
            column[node] = None
        elif node not in is_leaf and node not in tree.node_labels:
            tree.node_labels[node], column[node] = str(value).removesuffix(".0"), None
    if is_given(column).any():
        tree.data[name] = column


def _values_in_labels(tree: WrittenTree) -> tuple[Floats, Floats]:
    """Each node's single value, and a row for each node with a column for each of several values."""
    n_nodes = len(tree.parents)
    labels = {node: label for node, label in tree.node_labels.items() if node not in tree.names_only}
    bare, rows, listing = np.full(n_nodes, np.nan), {}, {}
    parsed = {label: _values(label) for label in set(labels.values())}
    single = {label: values[0] for label, values in parsed.items() if len(values) == 1}
    bare[list(labels)] = [single.get(label, np.nan) for label in labels.values()]
    if len(single) < len(parsed):
        rows = {node: parsed[label] for node, label in labels.items() if len(parsed[label]) > 1}
        listing = {node: label for node, label in labels.items() if _ASTRAL.fullmatch(label)}
    several = np.full((n_nodes, max(map(len, rows.values()), default=0)), np.nan)
    for node, values in rows.items():
        several[node, : len(values)] = values
    doubtful = [node for node in tree.quoted.intersection(labels) if _NUMBER.fullmatch(labels[node])]
    if doubtful and not _are_all_support(labels, parsed, n_nodes - 1):
        bare[doubtful] = np.nan
    columns = {f"support_{place}": column for place, column in enumerate(several.T, 1)}
    if listing:
        notes = [(node, "&" + label[1:-1].replace(";", ",")) for node, label in listing.items()]
        columns |= read_annotations(notes, n_nodes)
    tree.data = columns | tree.data
    tree.branch_columns.update(columns, filter(is_about_branch, tree.data))
    return bare, several


def _values(label: str) -> list[float]:
    if _NUMBER.fullmatch(label):
        return [float(label)] if np.isfinite(float(label)) else []
    found = _VALUES.fullmatch(label) if len(label) <= _LONGEST_LABEL else None
    parts = [part.removesuffix("%") for part in _SEPARATOR.split(found[1])] if found else []
    values = [float(part) if _NUMBER.fullmatch(part) else np.nan for part in parts]
    # Dates and codes such as 2019/03 look alike, but support ends at 100, or at a count of replicates.
    return [] if len(values) > _MOST_VALUES or any(abs(value) > 1_000 for value in values) else values


def _are_all_support(labels: Mapping[int, str], parsed: Mapping[str, list[float]], root: int) -> bool:
    """Quotes make a number a name, unless several clades have numbers and all could be support."""
    clades = [parsed[label] for node, label in labels.items() if node != root and parsed[label]]
    return len(clades) > 1 and all(0 <= values[0] <= 100 for values in clades)


def _is_share(column: Floats) -> bool:
    return not (column > 1).any()


def _bootstrap_place(several: Floats) -> int:
    """IQ-TREE's order is SH-aLRT, aBayes, bootstrap, gCF, sCF, and only the bootstrap must be whole."""
    last = several.shape[1] - 1
    filled = [place for place, column in enumerate(several.T) if np.isfinite(column).any()]
    whole = [at for at in filled if not (several[:, at] % 1 > 0).any() and not _is_share(several[:, at])]
    if not whole or (last == 1 and last in filled and _is_share(several[:, last])):
        return filled[-1] if filled else last
    is_last = last in whole and (len(whole) == 1 or last == 1 or _is_share(several[:, last - 1]))
    return last if is_last else whole[0]


def _by_iqtree_name(several: Floats) -> dict[str, Floats]:
    """The values by the names that they have if IQ-TREE wrote them."""
    columns, place = list(several.T), _bootstrap_place(several)
    before, after = columns[:place], columns[place + 1 :]
    if len(columns) == 2 and _is_share(columns[1]):
        return {"SH-aLRT": columns[0], "aBayes": columns[1]}
    if (columns[place] % 1 > 0).any():
        return {"gCF": columns[-2], "sCF": columns[-1]}
    names = {"UFBoot": columns[place], "bootstrap": columns[place]}
    if before:
        names["SH-aLRT"] = before[0]
        names |= {"aBayes": before[-1]} if _is_share(before[-1]) else {}
    return names | ({"gCF": after[0], "sCF": after[-1]} if after else {})


def support_in_labels(
    labels: Mapping[int, str], quoted: Collection[int], n_nodes: int, n_leaves: int
) -> Floats:
    """The support that a reader finds in these labels of interior nodes, for a writer to check."""
    tree = WrittenTree([-1] * n_nodes, [np.nan] * n_nodes, list(range(n_leaves)))
    tree.node_labels, tree.quoted = dict(labels), set(quoted)
    with withheld():
        support = SupportReader().take(tree)
    return np.full(n_nodes, np.nan) if support is None else support
