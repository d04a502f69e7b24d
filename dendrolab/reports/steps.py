"""From trees as read to findings: the steps that the commands and the report on a user's own trees share."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import dendrolab as dl

from ..errors import InputError, Option, check_choice, counted, issue, listed, warn, withheld
from ..io.duplicates import spelt_alike
from ..io.leaf_names import with_labels
from ..labels import look_up, spelling
from ..tanglegram import Tanglegram
from ..tree import Dendrogram, Trees, as_trees
from ..tree.alarms import arbitrarily_rooted, count_length_gaps, path_measure, warn_of_length_gaps

if TYPE_CHECKING:
    import pandas as pd

PerTree = float | Sequence[float | None] | None


def prepare_trees(
    trees: Trees,
    *,
    rename: Mapping[str, str] | None = None,
    match_loosely: bool = False,
    rooted: bool = False,
    outgroup: str | Sequence[str] = (),
    midpoint: bool = False,
    leave_out: Iterable[str] = (),
    keep_shared: bool = False,
    collapse_support: PerTree = None,
    collapse_length: PerTree = None,
) -> dict[str, Dendrogram]:
    """Rename, root, collapse and prune several trees alike, in that order.

    Collapsing comes first, so that two branches which pruning joins stay if either is well supported.

    Parameters
    ----------
    trees : list or dict of trees
    rename : dict, optional
        From old label to new. The later options use the new ones.
    match_loosely : bool
        Give labels that differ only in case, spaces and underscores one spelling.
    rooted, outgroup, midpoint
        Take the roots as meant; or root each tree on those of these leaves that it has; or at its midpoint.
    leave_out : list of labels
        Leaves to remove. They may be the outgroup.
    keep_shared : bool
        Prune to the leaves that all the trees have. A warning names the others.
    collapse_support, collapse_length : float or list, optional
        Dissolve branches with less support than this, or no longer than this; one for all, or one each.

    Returns
    -------
    dict of Dendrogram
        By name. Each tree's `history` tells what was done to its root and branches.

    Examples
    --------
    >>> tree = dl.Dendrogram.from_newick("(((a,b)41,c)96,d,out);")
    >>> ready = dl.reports.prepare_trees({"x": tree}, outgroup="out", leave_out=["out"], collapse_support=70)
    >>> ready["x"].to_newick()
    '((a,b,c)96,d);'
    """
    named = as_trees(trees)
    ready = [tree if tree.name == name else tree.replace(name=name) for name, tree in named.items()]
    ready = with_labels(ready, rename) if rename else ready
    ready = spelt_alike(ready) if match_loosely else ready
    ready = _with_roots(ready, rooted, _known(outgroup, ready, "outgroup"), midpoint)
    lengths = _one_per_tree(collapse_length, len(ready), "collapse_length")
    supports = _one_per_tree(collapse_support, len(ready), "collapse_support")
    ready = list(map(_collapsed, ready, lengths, supports))
    if unwanted := _known(leave_out, ready, "leave_out"):
        ready = [tree.prune(tree.leaf_ids.keys() - unwanted) for tree in ready]
    if keep_shared:
        ready = _on_shared_leaves(ready)
    return dict(zip(named, ready, strict=True))


def _known(words: Iterable[str], trees: Sequence[Dendrogram], argument: str) -> set[str]:
    """The labels that these words name. A comma parts two labels, unless it belongs to one."""
    if not (words := [str(word) for word in ([words] if isinstance(words, str) else words) if word != ""]):
        return set()
    known = {label: 0 for tree in trees for label in tree.labels}
    labels = [
        part for word in words for part in ([word] if word in known else map(str.strip, word.split(",")))
    ]
    look_up(labels, known, argument, "every tree")
    return set(labels)


def _with_roots(
    trees: list[Dendrogram], rooted: bool, outgroup: set[str], midpoint: bool
) -> list[Dendrogram]:
    if outgroup and midpoint:
        ways = Option("outgroup"), " or ", Option("midpoint", True)
        raise InputError("A tree has one root. Pass ", ways, ", not both.")
    if lacking := [tree.name for tree in trees if outgroup and outgroup.isdisjoint(tree.labels)]:
        fault = f"No leaf of the outgroup is in {listed(lacking, 3)}, so the root stays as it was read there."
        warn(fault, code="outgroup_absent")
    result = []
    for tree in trees:
        try:
            if own := outgroup.intersection(tree.labels):
                result.append(tree.reroot(own))
            elif midpoint:
                result.append(tree.reroot_at_midpoint())
            else:
                result.append(tree.replace(rooted=True) if rooted else tree)
        except InputError as error:
            raise InputError(f"In {tree.name!r}: ", error.parts) from None
    return result


def _on_shared_leaves(trees: list[Dendrogram]) -> list[Dendrogram]:
    pruned: list[Any] = list(dl.keep_shared(trees))
    kept = pruned[0].leaf_ids
    if lost := dict.fromkeys(label for tree in trees for label in tree.labels if label not in kept):
        shared = counted(len(kept), "shared leaf", "shared leaves")
        warn(f"Kept the {shared}, and left out {listed(lost)}.", code="pruned_to_shared")
    return pruned


def _one_per_tree(given: PerTree, n_trees: int, argument: str) -> list[float | None]:
    values = list(given) if isinstance(given, Sequence) else [given]
    if len(values) > 1 and len(values) != n_trees:
        problem = f" has {len(values)} values for {counted(n_trees, 'tree')}."
        raise InputError(Option(argument), problem, " Give one for all, or one for each.")
    return values if len(values) > 1 else (values or [None]) * n_trees


def _collapsed(tree: Dendrogram, length: float | None, support: float | None) -> Dendrogram:
    tree = tree if length is None else tree.collapse(length)
    try:
        return tree if support is None else tree.collapse(support=support)
    except InputError as error:
        raise InputError(f"In {tree.name!r}: ", error.parts, " Each tree may have its own limit.") from None


def carry_links(
    as_read: Tanglegram, trees: Trees, rename: Mapping[str, str] | None = None
) -> list[tuple[str, str]]:
    """Carry the links between two trees over to what `prepare_trees` made of them.

    Parameters
    ----------
    as_read : Tanglegram
        The two trees before, with their links.
    trees : list or dict of two trees
        The same two afterwards.
    rename : dict, optional
        As given to `prepare_trees`.

    Returns
    -------
    list of tuple
        The links under their leaves' present labels, without those of leaves that were removed.

    Examples
    --------
    >>> hosts, lice = map(dl.Dendrogram.from_newick, ["(a,b,c);", "(x,y);"])
    >>> pair = dl.Tanglegram(hosts, lice, [("a", "x"), ("b", "y")])
    >>> dl.reports.carry_links(pair, dl.reports.prepare_trees([hosts, lice], leave_out=["b"]))
    [('a', 'x')]
    """

    def present(before: Dendrogram, after: Dendrogram) -> dict[str, str | None]:
        names = {label: (rename or {}).get(label, label) for label in before.labels}
        respelt = {spelling(label): label for label in after.leaf_ids.keys() - names.values()}
        return {
            old: new if new in after.leaf_ids else respelt.get(spelling(new)) for old, new in names.items()
        }

    left, right = map(present, (as_read.left, as_read.right), as_trees(trees).values())
    links = [(left[first], right[second]) for first, second in as_read.links]
    return [(first, second) for first, second in links if first is not None and second is not None]


def doubtful_roots(trees: Trees) -> list[str]:
    """The names of the trees whose roots look arbitrary, alone or beside the others.

    Parameters
    ----------
    trees : list or dict of trees

    Returns
    -------
    list of str

    Examples
    --------
    >>> dl.reports.doubtful_roots(map(dl.Dendrogram.from_newick, ["(a,b,(c,d));", "(c,d,(a,b));"]))
    ['tree 1', 'tree 2']
    """
    return arbitrarily_rooted(as_trees(trees))


def usual_measures(trees: Trees, *, rooted: bool = True) -> tuple[str, ...]:
    """The measures that suit these trees, with the most telling correlation first.

    Parameters
    ----------
    trees : list or dict of trees
        Where the tips of any differ in depth, the patristic correlation leads; or kinship, if any lacks
        branch lengths, or has passed those of its weak branches on by collapsing.
    rooted : bool
        False leaves out the measures that need a root.

    Returns
    -------
    tuple of str

    Examples
    --------
    >>> dl.reports.usual_measures(dl.datasets.lithofacies())
    ('cophenetic', 'bakers_gamma', 'robinson_foulds')
    """
    given = as_trees(trees).values()
    has_gaps = any(map(count_length_gaps, given))
    paths = path_measure(given)
    if not rooted:
        return (paths, "robinson_foulds")
    usual = ("cophenetic", "bakers_gamma", "robinson_foulds")
    return usual if not has_gaps and all(tree.has_level_tips for tree in given) else (paths, *usual)


class Comparison(NamedTuple):
    """What `compare_pairs` found: `pairs`, with a row for each, and each measure's table in `squares`.

    Examples
    --------
    >>> pairs, squares = dl.reports.compare_pairs(dl.datasets.lithofacies(), ["cophenetic"])
    >>> pairs.shape, squares["cophenetic"].shape
    ((1, 1), (2, 2))
    """

    pairs: "pd.DataFrame"
    squares: "dict[str, pd.DataFrame]"


def compare_pairs(
    trees: Trees,
    measures: Sequence[str] | None = None,
    *,
    k: int | None = None,
    rooted: bool = True,
    leaves: str = "same",
    tested: Sequence[str] | bool = (),
    permutations: int = 999,
    seed: int = 0,
    progress: bool = True,
) -> Comparison:
    """Measure every two trees in several ways. Each kind of doubt is mentioned once.

    Parameters
    ----------
    trees : list or dict of trees
    measures : list of str, optional
        By default the `usual_measures`.
    k : int, optional
        The number of clusters for the measures that cut. If there is none, it adds the Fowlkes-Mallows index.
    rooted, leaves, progress
        As for `compare`. Pairwise leaves add the column ``shared_leaves``.
    tested : list of str, or True for all
        The measures that get a p-value, in a column such as ``p_cophenetic``.
    permutations, seed
        As for `comparison.permutation_test`.

    Returns
    -------
    Comparison
        Its `pairs` are indexed by the names ``first`` and ``second``.

    Examples
    --------
    >>> dl.reports.compare_pairs(dl.datasets.lithofacies()).pairs["robinson_foulds"].tolist()
    [30]
    """
    import pandas as pd

    from ..comparison.measures import MEASURES, RECORDS

    named = as_trees(trees, at_least=2)
    measures = measures or usual_measures(named, rooted=rooted)
    chosen = [check_choice(name, MEASURES, "measure") for name in measures]
    if k is not None and not any(RECORDS[name].takes_k for name in chosen):
        chosen.append("fowlkes_mallows")
    cuts = {name: k if RECORDS[name].takes_k else None for name in chosen}
    if rooted and (by_height := [name for name in cuts if RECORDS[name].reads == "heights"]):
        subject = "each of the measures" if by_height[1:] else "the measure"
        warn_of_length_gaps(named, f"{subject} {listed(by_height)}")
    squares = {}
    shared_options: dict[str, Any] = {"rooted": rooted, "progress": progress}
    with withheld("missing_lengths"), withheld("arbitrary_root", "zero_branches", "near_miss") as doubts:
        for measure, cut in cuts.items():
            squares[measure] = dl.compare(named, measure, k=cut, leaves=leaves, **shared_options)
    for doubt in {doubt.code: doubt for doubt in doubts}.values():
        issue(doubt)
    counts = {"shared_leaves": dl.comparison.shared_leaves(named)} if leaves == "pairwise" else {}
    upper = np.triu_indices(len(named), 1)
    pairs = pd.DataFrame(
        {name: square.to_numpy()[upper] for name, square in (counts | squares).items()},
        index=pd.MultiIndex.from_tuples(list(combinations(named, 2)), names=("first", "second")),
    )
    pairs = pairs.astype({name: int for name in cuts if RECORDS[name].is_count and pairs[name].notna().all()})
    pairs.attrs["recipe"] = {"by": "compare_pairs", "permutations": permutations}

    def p_value(pair: tuple[str, str], measure: str) -> float:
        own: dict[str, Any] = {"k": cuts[measure], "permutations": permutations, "seed": seed}
        with withheld():
            left, right = dl.keep_shared([named[name] for name in pair])
            return dl.comparison.permutation_test(left, right, measure, **own, **shared_options).p_value

    for measure in cuts if tested is True else tested or ():
        defined = pairs[measure].dropna().index
        pairs[f"p_{measure}"] = pd.Series([p_value(pair, measure) for pair in defined], defined, dtype=float)
    return Comparison(pairs, squares)


class Conflict(NamedTuple):
    """What `find_conflict` found: a `subtree`, a `forest` and a `congruence`, or None for any not sought.

    Examples
    --------
    >>> subtree, forest, test = dl.reports.find_conflict(dl.Tanglegram(*dl.datasets.lithofacies().values()))
    >>> len(subtree.kept), forest.moves, test
    (10, 7, None)
    """

    subtree: "dl.conflict.AgreementSubtree | None"
    forest: "dl.conflict.AgreementForest | None"
    congruence: "dl.conflict.Congruence | None"


def find_conflict(
    pair: Tanglegram,
    *,
    agreement: bool = True,
    congruence: str | None = None,
    time_limit: float | None = 10,
    progress: bool = True,
    **options: Any,
) -> Conflict:
    """Say where two linked trees disagree, and whether their links follow them more than chance would.

    Parameters
    ----------
    pair : Tanglegram
    agreement : bool
        Find the agreement subtree and forest, if each leaf has at most one link.
    congruence : {"parafit", "paco"}, optional
        The test of the links.
    time_limit, progress
        As for `agreement_forest`.
    **options
        Those of `congruence`, such as ``permutations`` and ``seed``.

    Returns
    -------
    Conflict

    Examples
    --------
    >>> dl.reports.find_conflict(dl.Tanglegram(*dl.datasets.lithofacies().values())).forest.moves
    7
    """
    subtree = forest = None
    if agreement and all(len(set(ends.tolist())) == len(ends) for ends in pair.link_ids):
        subtree = dl.agreement_subtree(pair)
        with withheld("arbitrary_root", "zero_branches", "unlinked_leaves"):  # as the subtree has said
            forest = dl.agreement_forest(pair, time_limit=time_limit, progress=progress)
    test = None if congruence is None else dl.congruence(pair, method=congruence, **options)
    return Conflict(subtree, forest, test)
