from itertools import chain, combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import accuracy_score, cohen_kappa_score, mutual_info_score

import dendrolab as dl
from dendrolab.errors import withheld
from dendrolab.merging import cuts

SCORES = ["accuracy", "kappa", "bits", "largest_share"]
ROCKS = dl.Dendrogram.from_newick("((sand:1,silt:1)Clastics:2,(lime:2,chalk:2):1);")
COUNTS = pd.DataFrame(
    [[30, 9, 1, 0], [7, 20, 2, 1], [0, 1, 12, 6], [1, 0, 5, 3]], list(ROCKS.labels), list(ROCKS.labels)
)


def problem(n, seed, widest=2):
    """Random counts, and a random tree whose nodes have up to `widest` children."""
    rng = np.random.default_rng(seed)
    parts = list(map(str, rng.permutation(n)))
    while len(parts) > 1:
        rng.shuffle(parts)
        size = rng.integers(2, widest + 1)
        parts = [f"({','.join(parts[:size])})", *parts[size:]]
    counts = rng.poisson(rng.lognormal(0, 1.5, (n, n))) + np.diag(rng.integers(1, 30, n))
    return counts, dl.Dendrogram.from_newick(f"{parts[0]};")


def every_cut(tree, node):
    below = product(*(every_cut(tree, child) for child in tree.children(node)))
    return [[tree.leaves_under(node)], *(list(chain(*parts)) for parts in below if parts)]


def plain_bits(counts, clades):
    members = [list(map(int, clade)) for clade in clades]
    p = np.array([[counts[np.ix_(a, b)].sum() for b in members] for a in members]) / counts.sum()
    return sum(p[a, b] * np.log2(p[a, b] / p[a].sum() / p[:, b].sum()) for a, b in np.argwhere(p))


@pytest.mark.slow
@settings(max_examples=20)
@given(st.integers(3, 9), st.integers(0, 999), st.sampled_from(["level", "best"]), st.data())
def test_scores_are_scikit_learns_on_the_relabelled_cases(n, seed, cut, data):
    counts, tree = problem(n, seed)
    merge = dl.merge_classes(counts, tree, data.draw(st.integers(2, n)), cut=cut)
    true, predicted = (
        pd.Series(side.ravel().repeat(counts.ravel())).map(merge.groups) for side in np.indices((n, n))
    )
    assert merge.accuracy == pytest.approx(accuracy_score(true, predicted))
    assert merge.kappa == pytest.approx(cohen_kappa_score(true, predicted))
    assert merge.bits == pytest.approx(mutual_info_score(true, predicted) / np.log(2))
    assert merge.largest_share == pytest.approx(true.value_counts(normalize=True).max())
    assert pd.crosstab(true, predicted).stack().to_dict() == merge.confusion.stack().to_dict()


@pytest.mark.slow
@given(st.integers(3, 8), st.integers(0, 999), st.integers(2, 4), st.data())
def test_the_best_cut_is_that_of_brute_force(n, seed, widest, data):
    counts, tree = problem(n, seed, widest)
    k = data.draw(st.integers(1, n))
    apart = data.draw(st.lists(st.sampled_from(list(combinations(tree.labels, 2))), max_size=2))
    allowed = [
        cut
        for cut in every_cut(tree, tree.root)
        if len(cut) == k and not any(set(pair) <= set(clade) for pair in apart for clade in cut)
    ]
    if not allowed:
        with pytest.raises(dl.InputError) as refusal:
            dl.merge_classes(counts, tree, k, cut="best", apart=apart)
        assert dl.Option("k", k) in refusal.value.remedies
        return
    merge = dl.merge_classes(counts, tree, k, cut="best", apart=apart)
    assert merge.bits == pytest.approx(max(plain_bits(counts, cut) for cut in allowed))
    assert merge.cut == "best" and merge.groups.nunique() == k
    assert all(merge.groups[int(first)] != merge.groups[int(second)] for first, second in apart)


@pytest.mark.slow
def test_thirty_classes_with_the_most_cuts_are_exact():
    tree = dl.cluster([[sum(3**bit * (row >> bit & 1) for bit in range(5))] for row in range(30)])
    assert set(dl.merge_scores(problem(30, 0)[0], tree, cut="best")["cut"]) == {"best"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_search_says_what_it_is_and_comes_close(seed, monkeypatch):
    counts, tree = problem(36, seed)
    found, level = (dl.merge_classes(counts, tree, 18, cut=cut) for cut in ("best", "level"))
    monkeypatch.setattr(cuts, "EXACT_UP_TO", 36)
    exact = dl.merge_classes(counts, tree, 18, cut="best")
    assert (found.cut, exact.cut) == ("search", "best")
    assert max(level.bits, 0.98 * exact.bits) <= found.bits <= exact.bits + 1e-12


def test_a_level_cut_is_the_trees_own_and_nodes_name_their_groups():
    merge = dl.merge_classes(COUNTS, ROCKS, k=2)
    assert merge.groups.tolist() == ["Clastics", "Clastics", "lime + chalk", "lime + chalk"]
    assert merge.confusion.to_numpy().tolist() == [[66, 4], [2, 26]]
    assert merge.intervals is None and not merge.is_tied
    assert dl.merge_classes(COUNTS.iloc[::-1], ROCKS, k=3).groups["silt"] == "Clastics"


@pytest.mark.parametrize(
    "newick",
    [
        "((sand,silt)x,(lime,chalk)x);",
        "((sand,silt)lime,lime,chalk);",
        "((sand,silt),(lime,chalk)'sand + silt');",
    ],
)
def test_groups_never_share_a_name(newick):
    tree = dl.Dendrogram.from_newick(newick)
    k = len(tree.children(tree.root))
    assert dl.merge_classes(COUNTS, tree, k).groups.nunique() == k


def test_ties_are_told():
    even = dl.Dendrogram.from_newick("((0:1,1:1):1,(2:1,3:1):1);")
    assert dl.merge_classes(np.eye(4), even, 3).is_tied
    assert dl.merge_classes(np.eye(4), even, 3, cut="best").is_tied
    assert not dl.merge_classes(np.diag([1, 2, 3, 4]), even, 3, cut="best").is_tied


@pytest.mark.parametrize("classes", [[30, 10, 20], [3.0, 1.0, 2.0], ["30", "10", "20"]])
def test_groups_map_the_users_own_values(classes):
    truth, predicted = pd.Series(classes * 3), pd.Series(classes * 2 + classes[:1] * 3)
    counts = pd.crosstab(truth, predicted)
    assert (
        truth.map(dl.merge_classes(counts, dl.cluster_confusion(counts), 2).groups).nunique(dropna=False) == 2
    )


def test_classes_without_cases_and_unshared_ones_are_named():
    tree = dl.Dendrogram.from_newick("(((sand,silt,tuff)Clastics,(lime,chalk)),coal);")
    padded = COUNTS.reindex([*COUNTS, "coal"], columns=[*COUNTS, "coal"], fill_value=0)
    with withheld() as held:
        merge = dl.merge_classes(padded, tree, 2)
    told = {warning.code: warning.finding for warning in held}
    assert "'coal'" in told["unseen_class"] and "'tuff'" in told["class_not_in_matrix"]
    assert merge.groups.equals(dl.merge_classes(COUNTS, ROCKS, 2).groups)
    with pytest.raises(dl.InputError, match="'Lime' for 'lime'"):
        dl.merge_classes(COUNTS, ROCKS.rename({"lime": "Lime"}), 2)


@pytest.mark.parametrize(
    ("counts", "code"),
    [(COUNTS.drop("chalk"), "only_predicted"), (COUNTS.div(COUNTS.sum(axis=1), axis=0), "shares")],
)
def test_doubtful_matrices_are_warned_of(counts, code):
    with withheld() as held:
        assert len(dl.merge_classes(counts, ROCKS, 2).groups) == 4
    assert [warning.code for warning in held] == [code]


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"k": 5}, "from 1 to 4"),
        ({"cut": "bset"}, "'best'"),
        ({"apart": ("sand", "silt")}, "pairs"),
        ({"apart": [("sand", "sand")]}, "pairs"),
        ({"apart": [("sand", "Silt")]}, "'silt' for 'Silt'"),
        ({"apart": [("sand", "silt")]}, 'cut="best"'),
        ({"apart": [("sand", "silt")], "cut": "best"}, "3 groups"),
        ({"confusion": {"a": COUNTS, "b": 0 * COUNTS}}, r"\['b'\]"),
        ({"confusion": {"a": np.eye(4), "b": np.eye(3)}}, r"\['b'\]"),
    ],
)
def test_bad_input_is_refused(options, named):
    with pytest.raises(dl.InputError, match=named):
        dl.merge_classes(**{"confusion": COUNTS, "tree": ROCKS, "k": 2} | options)


def test_matrices_are_added_up_by_name():
    wells = {"a": COUNTS, "b": COUNTS.loc[["lime", "sand"], ["sand", "lime", "silt"]]}
    merge, summed = (
        dl.merge_classes(each, ROCKS, 3) for each in (wells, COUNTS.add(wells["b"], fill_value=0))
    )
    assert (merge.bits, merge.kappa) == pytest.approx((summed.bits, summed.kappa))
    assert dl.merge_classes(list(wells.values()), ROCKS, 3).intervals.equals(merge.intervals)
    assert merge.intervals.loc["bits", "low"] < merge.bits < merge.intervals.loc["bits", "high"]


def test_the_table_holds_each_merge_and_is_empty_where_there_is_none():
    trees = {"rocks": ROCKS, "flat": dl.Dendrogram.from_newick("((sand,silt,lime),chalk);")}
    wells = {"a": COUNTS, "b": COUNTS.T + 1, "c": COUNTS**2}
    scores, merge = dl.merge_scores(wells, trees, cut="best"), dl.merge_classes(wells, ROCKS, 2, cut="best")
    assert list(scores.index) == list(product(trees, [2, 3, 4]))
    assert scores.loc["rocks", 2][SCORES].tolist() == [getattr(merge, score) for score in SCORES]
    assert scores.loc["rocks", 2][["bits_low", "bits_high"]].tolist() == merge.intervals.loc["bits"].tolist()
    assert scores.loc["flat", 3].isna().all()
    assert scores["bits_difference"]["flat", 2] == pytest.approx(scores["bits"]["flat", 2] - merge.bits)
    assert scores.loc["flat", 4][["bits_difference_low", "bits_difference_high"]].tolist() == [0, 0]
    assert not dl.merge_scores(COUNTS, trees).columns.str.endswith("low").any()


@pytest.mark.slow
def test_a_best_cut_is_scored_without_the_luck_that_chose_it():
    # All cuts of these trees into six are equally good, so choosing can gain only luck.
    tree, rng = dl.Dendrogram.from_newick("((0,1),(2,3),(4,5),(6,7));"), np.random.default_rng(0)
    gains = []
    for _ in range(80):
        wells = dict(enumerate(rng.poisson(2 + 12 * np.eye(8), (5, 8, 8))))
        held_out, level = (dl.merge_classes(wells, tree, 6, cut=cut).bits for cut in ("best", "level"))
        gains.append(
            (held_out - level, dl.merge_classes(sum(wells.values()), tree, 6, cut="best").bits - level)
        )
    (honest, lucky), errors = np.mean(gains, axis=0), np.std(gains, axis=0) / np.sqrt(len(gains))
    assert abs(honest) < 3 * errors[0] and lucky > 4 * errors[1]


@pytest.mark.slow
@pytest.mark.parametrize(("n_wells", "spread", "cut"), [(4, 0, "level"), (8, 0.6, "best")])
def test_intervals_cover_at_their_rate(n_wells, spread, cut):
    rng, runs = np.random.default_rng(1), 200
    truth = (COUNTS + 1).to_numpy() / (COUNTS + 1).to_numpy().sum()
    trees = [dl.Dendrogram.from_newick(text) for text in ("((0:1,1:1):2,(2:2,3:2):1);", "(((1,2),0),3);")]
    wanted = dl.merge_scores(1e6 * truth, trees, 3, cut=cut)[SCORES[:3]]
    wanted = {f"{score}_": wanted[score].iloc[1] for score in wanted} | {
        "bits_difference_": wanted["bits"].diff().iloc[1]
    }
    covered = dict.fromkeys(wanted, 0)
    for _ in range(runs):
        shares = rng.dirichlet(60 * truth.ravel(), n_wells)  # wells differ, as real ones do
        counts = rng.multinomial(np.ceil(400 * rng.lognormal(0, spread, n_wells)).astype(int), shares)
        row = dl.merge_scores(
            dict(enumerate(counts.reshape(-1, 4, 4))), trees, 3, cut=cut, against="tree 1"
        ).iloc[1]
        for name, value in wanted.items():
            covered[name] += row[f"{name}low"] <= value <= row[f"{name}high"]
    assert all(0.9 <= count / runs < 1 for count in covered.values()), covered


def test_the_force_lithologies(corpus):
    counts = dl.read_table(corpus / "tables/force2020_confusion_Olawale.csv", "confusion")
    penalties = dl.read_table(corpus / "tables/force2020_penalty_matrix.csv")
    counts, penalties = (each.drop(index="Basement", columns="Basement") for each in (counts, penalties))
    trees = {"classifier": dl.cluster_confusion(counts), "expert": dl.cluster_distances(penalties)}
    trees["MATCH"] = dl.combine(trees)
    for cut, row, wanted in [
        ("level", ("expert", 11), [0.8053, 0.6706, 1.0941, 0.5868]),
        ("level", ("classifier", 6), [0.9143, 0.8062, 0.8485, 0.7274]),
        ("level", ("MATCH", 6), [0.9542, 0.8341, 0.5942, 0.8402]),
        ("best", ("MATCH", 6), [0.9140, 0.8063, 0.8353, 0.7255]),
        ("best", ("expert", 6), [0.8481, 0.7336, 0.9481, 0.5868]),
    ]:
        assert dl.merge_scores(counts, trees, cut=cut)[SCORES].loc[row].round(4).tolist() == wanted
