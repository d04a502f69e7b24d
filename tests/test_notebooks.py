"""Every shipped notebook runs, and gives a whole report. Those that repeat a source reproduce its values."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest

import dendrolab as dl
from dendrolab.reports.catalog import read_notebook
from dendrolab.reports.parameters import declared_parameters, read_parameter_file

from support.notebooks import fetched_by, page_of, record_of, table_of

PROJECT = Path(__file__).parents[1]
NOTEBOOKS = {path.stem: path for path in sorted(PROJECT.glob("notebooks/*.ipynb"))}
IRIS, LITHOFACIES = "01_iris_walkthrough", "02_lithofacies_case_study"
EMBEDDING = "06_branching_embedding"
SMALL = {
    "03_untangle_benchmark": {
        "sizes": [10, 20],
        "repeats": 4,
        "iris_repeats": 3,
        "peers": [],
        "scaling_sizes": [200],
        "time_limit": 60,
        "cache": "",
    },
    EMBEDDING: {"repeats": 2, "draws": 1},
}
WIDGETS = {IRIS: 2, LITHOFACIES: 3, "04_fuzzy_relations": 1, EMBEDDING: 1}

every_notebook = pytest.mark.parametrize("name", NOTEBOOKS)


def parameters_of(name):
    return declared_parameters(read_notebook(NOTEBOOKS[name]), name)


@pytest.fixture(scope="module")
def report_of(tmp_path_factory):
    """Runs a notebook the first time that its report is asked for, in an empty folder."""
    home = tmp_path_factory.mktemp("notebooks")

    @cache
    def run(name):
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(home)
            return dl.reports.run_notebook(NOTEBOOKS[name], SMALL.get(name), out=home / "out", progress=False)

    return run


def test_all_seven_notebooks_ship():
    assert [name[:2] for name in NOTEBOOKS] == [f"{number:02}" for number in range(1, 8)]


@every_notebook
def test_it_is_committed_without_outputs(name):
    notebook = nbformat.read(NOTEBOOKS[name], 4)
    assert not [cell.source for cell in notebook.cells if cell.get("outputs") or cell.get("execution_count")]
    assert "widgets" not in notebook.metadata


@every_notebook
def test_the_manual_gives_its_parameters_and_their_defaults(name):
    manual = (PROJECT / "docs/notebooks.md").read_text(encoding="utf-8")
    section = manual.partition(f"### {name}\n")[2].partition("\n#")[0]
    documented = dict(re.findall(r"^\| `(\w+)` \| `(.*?)` \|", section, re.MULTILINE))
    declared = parameters_of(name).values()
    assert declared
    assert all(parameter.comment for parameter in declared)
    assert documented == {parameter.name: repr(parameter.default).replace("'", '"') for parameter in declared}


@pytest.mark.parametrize("file", sorted(PROJECT.glob("notebooks/*.yaml")), ids=lambda file: file.name)
def test_a_shipped_parameter_file_fits_a_notebook(file):
    values = read_parameter_file(file)
    (declared,) = [found for found in map(parameters_of, NOTEBOOKS) if values.keys() <= found.keys()]
    assert any(declared[name].convert(value) != declared[name].default for name, value in values.items())


@every_notebook
def test_it_gives_a_whole_report_that_reads_offline(name, report_of):
    report = report_of(name)
    page, record = page_of(report), record_of(report)
    assert fetched_by(page) == []
    assert [warning.text for warning in page.select("pre.stderr")] == []
    assert page.select("code.formula") == []
    assert "$" not in "".join(paragraph.text for paragraph in page.select(".prose p"))
    assert record["title"] != name
    assert record["summary"]
    assert {"figure", "table"} <= {export["kind"] for export in record["exports"]}
    assert all(export["caption"] for export in record["exports"])
    assert len(page.select("figure.widget img")) == len(page.select("figure.widget")) >= WIDGETS.get(name, 0)

    for link in page.find_all("a", href=True):
        target = urlsplit(link["href"])
        if chapter := re.fullmatch(r"\.\./(.+)/report\.html", target.path):
            assert chapter[1] in NOTEBOOKS
        elif not target.path:
            assert page.find(id=unquote(target.fragment)), link
        elif not target.scheme:
            assert (report / unquote(target.path)).stat().st_size > 0


def scores(rows, *keys):
    return {
        tuple(row[key] for key in keys): (round(float(row["entanglement"]), 4), int(row["crossings"]))
        for row in rows
    }


def test_the_walkthrough_reproduces_the_published_values_but_one(report_of):
    report = report_of(IRIS)
    expected = {
        ("as clustered",): (0.4554, 32),
        ("step2side",): (0.4305, 26),
        ("stepBothSides",): (0, 0),
        ("shufS2S",): (0.0383, 1),
        ("ShUnTan",): (0, 0),
        ("optimal",): (0, 0),
    }
    assert expected.items() <= scores(table_of(report, "methods"), "method").items()
    assert [row["layout"] for row in table_of(report, "iris_check") if row["agrees"] != "True"] == ["shufS2S"]


def test_the_case_study_reproduces_the_thesis_and_proves_its_layouts(report_of):
    report = report_of(LITHOFACIES)
    assert [row["agrees"] for row in table_of(report, "published")] == ["True"] * 16
    assert [row["same result"] for row in table_of(report, "routes")] == ["True"] * 3
    found = scores(table_of(report, "untangling"), "pair", "layout")
    minima = {
        "numerical, geologist": (0.2244, 17),
        "numerical, combined": (0.1819, 12),
        "geologist, combined": (0.0274, 1),
    }
    for pair, minimum in minima.items():
        assert found[pair, "S&U"] == found[pair, "least entanglement"] == minimum
    assert "already the best possible" in "".join(prose.text for prose in page_of(report).select(".prose"))


def test_the_embedding_reproduces_the_values_on_real_data(report_of):
    assert [row["agrees"] for row in table_of(report_of(EMBEDDING), "real")] == ["True"] * 4


def test_a_second_run_shows_a_saved_layout_and_repeats_every_table_but_for_timings(report_of, tmp_path):
    first = report_of(LITHOFACIES)
    saved = dl.Tanglegram.load(first / "files/geologist_combined.json")
    by_hand = saved.rotate("left", saved.left.root)
    by_hand.save(tmp_path / "mine.json")
    second = dl.reports.run_notebook(
        NOTEBOOKS[LITHOFACIES], {"layout": tmp_path / "mine.json"}, out=tmp_path, progress=False
    )
    (row,) = table_of(second, "saved_layout")
    assert (int(row["crossings"]), int(row["fewest possible"])) == (by_hand.crossings, 1)

    def untimed(report, table):
        return [
            {key: cell for key, cell in row.items() if "time" not in key} for row in table_of(report, table)
        ]

    tables = [path.stem for path in first.glob("tables/*.csv")]
    assert tables
    assert [untimed(second, table) for table in tables] == [untimed(first, table) for table in tables]
