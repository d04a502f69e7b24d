"""For seeded tables of each kind, a DataFrame and its CSV raise the same doubts and give the same tree."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

import dendrolab as dl
from dendrolab.errors import withheld
from dendrolab.table_checks.rules import RULES

pytestmark = pytest.mark.slow
SEEDED = settings(max_examples=4, derandomize=True, deadline=None, database=None)
SEEDS, SIZES = st.integers(0, 2**32 - 1), st.integers(12, 40)
MEASURED = ["Ca", "Mg", "Fe", "Al"]


def measurements(random, n):
    rows = pd.Index([f"S{row}" for row in range(n)], name="sample")
    return pd.DataFrame(random.uniform(2, 60, (n, 4)).round(3), rows, MEASURED)


def depths(random, n):
    return 1200 + random.uniform(0.2, 9, n).cumsum().round(2)


def with_cells(table, value):
    return table.assign(Zn=np.where(np.arange(len(table)) < 2, value, table["Ca"] + 0.123))


# What to add to a table of n rows, and the codes that it then raises.
FAULTS = {
    "clean": (lambda t, r, n: t, set()),
    "empty": (lambda t, r, n: t.assign(Zn=np.nan), {"empty"}),
    "text": (lambda t, r, n: t.assign(rock=r.choice(["marl", "coal"], n)), {"text"}),
    "total": (lambda t, r, n: t.assign(Total=t.sum(axis=1)), {"margins"}),
    "sum below": (lambda t, r, n: pd.concat([t, t.sum().to_frame("Total").T]), {"margins"}),
    "id": (lambda t, r, n: t.assign(lab_id=r.choice(9000, n, replace=False)), {"id"}),
    "numbering": (lambda t, r, n: t.assign(dose=np.arange(n) + 1), {"numbering"}),
    "depth": (lambda t, r, n: t.assign(Depth=depths(r, n)), {"depth"}),
    "depth twice": (
        lambda t, r, n: t.assign(MD=depths(r, n), z=lambda t: 24.5 - t["MD"]),
        {"depth", "follows_depth"},
    ),
    "keys": (lambda t, r, n: t.assign(a=np.arange(n) // 4 * 3, b=np.arange(n) % 4 * 5), {"keys"}),
    "place": (lambda t, r, n: t.assign(Latitude=r.uniform(50, 60, n)), {"place"}),
    "scale": (lambda t, r, n: t.assign(t=np.arange(n) / 4 + 0.1), {"even_steps"}),
    "dates": (lambda t, r, n: t.assign(Sampled=20_190_000 + r.choice(30_000, n, replace=False)), {"serial"}),
    "class": (lambda t, r, n: t.assign(kl=r.permutation(n) % 3), {"code"}),
    "error": (lambda t, r, n: t.assign(Ca_sd=r.random(n)), {"uncertainty"}),
    "limit": (lambda t, r, n: with_cells(t, -0.05), {"negated_limit"}),
    "gap code": (lambda t, r, n: with_cells(t, 999), {"missing_code"}),
}


def outcome(function, *arguments, **options):
    with withheld() as said:
        return function(*arguments, **options), {warning.code for warning in said}


def saved(table, factory, **options):
    path = factory.mktemp("tables") / "table.csv"
    table.to_csv(path, **options)
    return path


def assert_same(tree, other):
    labels = sorted(tree.labels)
    assert labels == sorted(other.labels)
    assert np.allclose(*(dl.describe(each).loc[labels, labels] for each in (tree, other)))


def test_each_rule_is_tried_below():
    assert {rule.name for rule in RULES} <= {"piles"}.union(*(codes for _, codes in FAULTS.values()))


@pytest.mark.parametrize("fault", FAULTS)
@SEEDED
@given(SEEDS, SIZES)
def test_observations(tmp_path_factory, fault, seed, n):
    random, (add, codes) = np.random.default_rng(seed), FAULTS[fault]
    clean = measurements(random, n)
    table = add(clean, random, n)
    path = saved(table, tmp_path_factory)
    assert outcome(dl.cluster, table)[1] == outcome(dl.read_tree, path)[1] == codes
    for read, source in ((dl.cluster, table), (dl.read_tree, path)):
        tree, said = outcome(read, source, columns=MEASURED)
        assert_same(tree, dl.cluster(clean))
        assert said == ({"margins"} if fault == "sum below" else set())
    shuffled = table.sample(frac=1, random_state=seed)
    said = outcome(dl.cluster, shuffled)[1]
    assert said == outcome(dl.read_tree, saved(shuffled, tmp_path_factory))[1]
    assert len(said) == len(codes)


@SEEDED
@given(SEEDS, SIZES)
def test_a_long_table(tmp_path_factory, seed, n):
    wide = measurements(np.random.default_rng(seed), n).set_axis([2011, 2012, 2014, 2019], axis=1)
    long = wide.rename_axis(columns="year").stack().rename("count").reset_index()
    long = long.sample(frac=1, random_state=seed)
    path, roles = saved(long, tmp_path_factory, index=False), ["sample", "year", "count"]
    with withheld() as said:
        dl.cluster(long)
    with pytest.raises(dl.InputError) as refusal:  # its first column cannot give the labels
        dl.read_tree(path)
    by_year = long[["year", "sample", "count"]]
    assert outcome(dl.read_tree, saved(by_year, tmp_path_factory, index=False))[1] == {"long_table", "text"}
    assert {warning.code for warning in said} == {"long_table", "text"}
    remedy = dl.Option("columns", dict(zip(["object", "variable", "value"], roles, strict=True)))
    assert said[0].code == "long_table" and remedy in said[0].remedies and remedy in refusal.value.remedies
    for read, source in ((dl.cluster, long), (dl.read_tree, path)):
        tree, codes = outcome(read, source, columns=remedy.value)
        assert_same(tree, dl.cluster(wide))
        assert not codes


@pytest.mark.parametrize("margins", [False, True])
@pytest.mark.parametrize("axes", [["true", "pred"], ["pred", "true"]])
@SEEDED
@given(SEEDS, st.integers(3, 7))
def test_confusion(tmp_path_factory, margins, axes, seed, n):
    random = np.random.default_rng(seed)
    true = random.integers(0, n, 400)
    cases = pd.DataFrame({"true": true, "pred": np.where(random.random(400) < 0.6, true, true[::-1])})
    cases = "class " + cases.astype(str)
    table = pd.crosstab(cases[axes[0]], cases[axes[1]], margins=margins)
    in_memory, codes = outcome(dl.cluster_confusion, table)
    from_file, file_codes = outcome(dl.read_tree, saved(table, tmp_path_factory))
    assert codes == file_codes and ("margins" in codes) == margins
    renamed = saved(cases.set_axis(["a", "b"], axis=1), tmp_path_factory)
    for tree in (in_memory, from_file, dl.read_tree(renamed, columns={"true": "a", "predicted": "b"})):
        assert_same(tree, dl.cluster_confusion(pd.crosstab(cases["true"], cases["pred"]).iloc[:, ::-1]))


@SEEDED
@given(SEEDS, SIZES)
def test_distances_and_similarities(tmp_path_factory, seed, n):
    table = measurements(np.random.default_rng(seed), n).rename_axis(None)
    far = pd.DataFrame(squareform(pdist(table)), table.index, table.index)
    with pytest.raises(dl.InputError, match="cluster_distances"):
        dl.cluster(far)
    assert_same(dl.read_tree(saved(far, tmp_path_factory)), dl.cluster_distances(far))
    pairs = saved(far.stack().reset_index(), tmp_path_factory, index=False, header=False)
    assert_same(dl.read_tree(pairs, columns={"first": 1, "second": 2, "value": 3}), dl.cluster(table))
    near = table.T.corr()
    assert outcome(dl.cluster, near)[1] == {"square"}
    assert_same(dl.read_tree(saved(near, tmp_path_factory)), dl.cluster_distances(1 - near))


@SEEDED
@given(SEEDS, SIZES)
def test_sorts(tmp_path_factory, seed, n):
    random = np.random.default_rng(seed)
    piles = [random.permutation(10) % (2 + person % 5) + 1 for person in range(n)]
    wide = pd.DataFrame(piles, [f"q{person}x" for person in range(n)], [f"tea {c}" for c in "ABCDEFGHIJ"])
    sideways = saved(wide.T, tmp_path_factory)
    assert outcome(dl.cluster, wide.T)[1] == outcome(dl.read_tree, sideways, "observations")[1] == {"piles"}
    long = wide.stack().reset_index().set_axis(["a", "b", "c"], axis=1).assign(d=0.5)[["c", "d", "b", "a"]]
    roles = {"person": "a", "card": "b", "pile": 1}
    assert_same(dl.cluster_sorts(long, columns=roles), dl.cluster_sorts(wide))
    tree, codes = outcome(dl.read_tree, saved(long, tmp_path_factory, index=False), columns=roles)
    assert_same(tree, dl.cluster_sorts(wide))
    assert not codes
