"""Columns that count as measurements but may be none, and their ordinary look-alikes."""

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

ROCKS = pd.Index(["Granite", "Basalt", "Gneiss", "Schist", "Marble", "Slate"], name="rock")
TABLE = pd.DataFrame(np.random.default_rng(0).uniform(1, 60, (6, 3)).round(2), ROCKS, ["u", "v", "w"])


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("Sampled", [20190312, 20190401, 20210522, 20200101, 20200310, 20210707], "a far wider range"),
        ("Probennummer", [1203, 1207, 1302, 1211, 1410, 1422], "a far wider range"),
        ("X", [512400, 533100, 587250, 501990, 540020, 566700], "a far wider range"),
        ("Latitude", [51.2, 58.7, 55.1, 53.9, 50.4, 59.3], "like a coordinate"),
        ("Facies", [1, 1, 30, 2, 30, 2], "a code for groups"),
        ("Subject", [7, 7, 30, 2, 30, 2], "a code for groups"),
    ],
)
def test_a_doubtful_column_is_named_until_it_is_settled(file, name, values, reason):
    path = file(TABLE.assign(**{name: values}).to_csv())
    with pytest.warns(dl.InputWarning, match=f"'{name}' counts as a measurement, and .*{reason}"):
        doubted = dl.read_tree(path)
    assert doubted == dl.read_tree(path, keep=name) != dl.cluster(TABLE)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ([2700, 3450, 6300, 4100, 5200, 3900], {}),
        ([2550, 2710, 2650, 2900, 2600, 2780], {"standardize": True}),
        ([1013, 1009, 1021, 998, 1016, 1004], {}),
    ],
)
def test_large_measurements_raise_no_doubt(file, values, options):
    table = TABLE.assign(reading=values)
    assert dl.read_tree(file(table.to_csv()), **options) == dl.cluster(table, **options)


@pytest.mark.parametrize("name", ["u_sd", "u.SE", "u 2SE (ppm)", "err_u", "u ±2σ", "±", "2σ"])
def test_an_uncertainty_is_named_until_it_is_settled(file, name):
    path = file(TABLE.assign(**{name: [0.1, 9, 0.3, 20, 0.2, 0.6]}).to_csv())
    with pytest.warns(dl.InputWarning, match="headed like an uncertainty"):
        doubted = dl.read_tree(path)
    assert doubted == dl.read_tree(path, keep=name) != dl.cluster(TABLE)


@pytest.mark.parametrize("name", ["Se", "u/Se", "2s", "height_sd", "radius error", "u_sum"])
def test_a_spread_that_stands_alone_is_a_measurement(file, name):
    table = TABLE.assign(**{name: [0.1, 9, 0.3, 20, 0.2, 0.6]})
    assert dl.read_tree(file(table.to_csv())) == dl.cluster(table)


def test_a_negative_value_may_be_a_detection_limit(file):
    table = TABLE.assign(Au=[-0.05, 0.3, 0.07, -0.05, 1.2, 0.11])
    with pytest.warns(dl.InputWarning, match="'Au'.*one negative value"):
        doubted = dl.read_tree(file(table.to_csv()))
    assert doubted == dl.read_tree(file(table.to_csv()), keep="Au") == dl.cluster(table, columns=list(table))
    for readings in ([-0.5, 0.3, 0.7, -0.5, 1.2, 2.1], [-0.05, 0.3, 0.07, -0.2, 1.2, 0.11]):
        assert dl.read_tree(file(TABLE.assign(change=readings).to_csv())).n_leaves == 6


def test_places_may_be_clustered_by_their_coordinates(file):
    table = TABLE[["u", "v"]].set_axis(["lat", "long"], axis=1)
    assert dl.read_tree(file(table.to_csv())) == dl.cluster(table)


def test_rows_with_several_units_may_be_the_variables(file):
    turned = TABLE.set_axis(["Porosity (%)", "Density (g/cm3)", "Grain size (mm)"], axis=1).T
    with pytest.warns(dl.InputWarning, match="its columns may be the samples"):
        dl.read_tree(file(turned.to_csv()))
    doses = turned.set_axis(["Salt (1%)", "Salt (2.5%)", "Salt (10%)"])
    assert dl.read_tree(file(doses.to_csv())).n_leaves == 3


def test_columns_that_number_the_rows_together(file):
    table = pd.DataFrame(np.random.default_rng(0).random((9, 2)), columns=["mass", "girth"])
    table.insert(0, "block", np.repeat([1, 2, 3], 3))
    table.insert(1, "row", [1, 2, 3] * 3)
    with pytest.warns(dl.InputWarning, match="'block', 'row' count as measurements, and each spans a grid"):
        dl.read_tree(file(table.to_csv(index=False)))
    assert dl.read_tree(file(table.to_csv(index=False)), keep=["block", "row"]).n_leaves == 9
    with pytest.warns(dl.InputWarning, match="spans a grid"):
        assert dl.read_tree(file(table.sample(frac=1, random_state=0).to_csv(index=False))).n_leaves == 9


def test_a_row_of_dashes_without_a_label_is_one_of_units(file):
    with pytest.warns(dl.InputWarning, match="Line 2 was passed over as units"):
        assert dl.read_tree(file(TABLE.to_csv().replace("\n", "\n,-,-,-\n", 1))) == dl.cluster(TABLE)
