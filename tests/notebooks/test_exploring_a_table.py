"""The chapter on exploring a table, against SciPy, and on a table without clusters."""

import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import cophenet, fcluster, linkage
from scipy.spatial.distance import pdist
from sklearn.datasets import load_wine

import dendrolab as dl

from support.notebooks import NOTEBOOKS, prose_of, table_of

NAME = "11_exploring_a_table"


def test_its_scores_and_clusters_are_scipys(report_of):
    report, wine = report_of(NAME), load_wine().data
    wine = (wine - wine.mean(axis=0)) / wine.std(axis=0)
    for row in table_of(report, "linkages"):
        expected = cophenet(linkage(wine, row["linkage"]), pdist(wine))[0]
        assert float(row["cophenetic correlation"]) == pytest.approx(expected, abs=1e-6)
    clusters = pd.factorize(fcluster(linkage(wine, "ward"), 3, "maxclust"))[0] + 1
    assert pd.read_csv(report / "files/rows.csv")["cluster"].tolist() == clusters.tolist()
    assert "That cut stands out" in prose_of(report)


def test_it_takes_the_stated_columns_of_a_file_and_finds_nothing_in_noise(tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 3)), columns=["a_1", "b", "c"])
    noise.assign(split=[0.5, 99.5] * 20).rename(index="s{}".format).to_csv(tmp_path / "noise.csv")
    parameters = {"table": tmp_path / "noise.csv", "columns": "a_1,b,c", "simulations": 19, "k": 2}
    dl.reports.run_notebook(NOTEBOOKS[NAME], parameters, out=tmp_path, progress=False)
    prose = prose_of(tmp_path / NAME)
    assert "in 3 columns" in prose and "no evidence of clusters" in prose and "does not stand out" in prose
