import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.benchmark import load_table, sample_pairs

from support import clades


@pytest.fixture(scope="module")
def wine():
    return load_table("wine")


def test_a_pair_is_two_clusterings_of_one_sample_of_the_scaled_table(wine):
    (pair,) = sample_pairs(wine, [15], repeats=1, linkages=["average", "ward"])
    sample = ((wine - wine.mean()) / wine.std(ddof=0)).loc[list(map(int, pair.left.labels))]
    assert len(set(pair.left.labels)) == 15
    assert clades(pair.left) == pytest.approx(clades(dl.cluster(sample, "average")))
    assert clades(pair.right) == pytest.approx(clades(dl.cluster(sample, "ward")))


def test_the_table_can_stay_unscaled(wine):
    (pair,) = sample_pairs(wine, [15], repeats=1, standardize=False)
    assert pair.left == dl.cluster(wine.loc[list(map(int, pair.left.labels))], "single")


def test_a_larger_grid_holds_the_smaller_and_another_seed_does_not(wine):
    small, large = sample_pairs(wine, [12], repeats=2), sample_pairs(wine, [20, 8, 12, 8], repeats=3)
    assert [(pair.left.n_leaves, pair.number) for pair in large] == [
        (n, k) for n in (8, 12, 20) for k in range(3)
    ]
    assert small == large[3:5]
    assert small[0].left != small[1].left
    assert small[0].left != sample_pairs(wine, [12], repeats=1, seed=1)[0].left


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sizes": [179]}, "only 178 rows"),
        ({"sizes": []}, "sizes must be a list"),
        ({"sizes": 20}, "sizes must be a list"),
        ({"sizes": [2]}, "at least 3"),
        ({"repeats": 0}, "repeats"),
        ({"linkages": ["single"]}, "two linkages"),
        ({"linkages": ["single", "compleet"]}, "Did you mean 'complete'"),
    ],
)
def test_bad_options_are_named(wine, options, message):
    with pytest.raises(dl.InputError, match=message):
        sample_pairs(wine, **{"sizes": [10]} | options)


def test_the_default_table_is_scikit_learns_breast_cancer():
    assert load_table().shape == (569, 30)


def test_a_name_that_is_neither_a_data_set_nor_a_file_is_refused():
    with pytest.raises(dl.InputError, match=r"'breast_cancer'.*'cancer' is neither"):
        load_table("cancer")


@pytest.mark.parametrize(
    ("start", "comma", "end"),
    [("", ",", "\n"), ("\ufeff", ";", "\r\n"), ("id,a,b,c,d,e,f,g,h,i,class\n", ",", "\n")],
)
def test_a_table_in_the_wisconsin_form_loses_its_ids_classes_and_incomplete_rows(tmp_path, start, comma, end):
    grades = np.random.default_rng(0).integers(1, 11, (6, 9))
    rows = [["1234567", *map(str, row), "24"[number % 2]] for number, row in enumerate(grades)]
    rows[2][6] = "?"
    file = tmp_path / "made_up.data"
    file.write_bytes((start + "".join(comma.join(row) + end for row in rows)).encode())
    with pytest.warns(dl.InputWarning, match="Dropped 1 row"):
        table = load_table(file)
    assert table.to_numpy().tolist() == np.delete(grades, 2, axis=0).tolist()


def test_any_other_table_keeps_all_its_columns():
    pd.testing.assert_frame_equal(
        load_table(dl.datasets.path("iris16")), dl.read_table(dl.datasets.path("iris16"))
    )


def test_the_original_wisconsin_table_gives_proved_minima(corpus):
    file = corpus / "tables/breast-cancer-wisconsin.data"
    with pytest.warns(dl.InputWarning, match="Dropped 16 rows"):
        table = load_table(str(file))
    expected = pd.read_csv(file, header=None, na_values="?").dropna().iloc[:, 1:10]
    assert table.shape == (683, 9)
    assert (table.to_numpy() == expected.to_numpy()).all()
    results = dl.benchmark.run_grid(sample_pairs(table, [20, 60], repeats=2), time_limit=60, progress=False)
    assert (results["crossings"] >= results["minimum_crossings"]).all()


@pytest.mark.slow
def test_a_table_gives_only_the_columns_asked_for(tmp_path):
    wine = dl.benchmark.load_table("wine", columns="alcohol,hue")
    assert list(wine) == ["alcohol", "hue"]
    wine.assign(depth=range(len(wine))).to_csv(tmp_path / "a.csv", index=False)
    assert list(dl.benchmark.load_table(tmp_path / "a.csv", columns=["hue", "alcohol"])) == ["hue", "alcohol"]
