"""The lesson on fuzzy relations: how it opens, its exercises, and the sentences that rest on its results."""

import re

import nbformat
import pytest

import dendrolab as dl

from support.notebooks import NOTEBOOKS, page_of, prose_of, table_of

NAME = "04_fuzzy_relations"
CELLS = nbformat.read(NOTEBOOKS[NAME], 4).cells


def test_it_opens_as_a_lesson_with_little_code_in_view():
    shown = [cell for cell in CELLS if cell.cell_type == "code" and "jupyter" not in cell.metadata]
    assert max(len(cell.source.splitlines()) for cell in shown) <= 10


def test_no_answer_shares_a_cell_with_its_question():
    cells = [cell.source for cell in CELLS if "exercise" in cell.metadata.get("tags", ())]
    assert cells[::2] == [f"exercises.ask({number})" for number in range(1, 10)]
    assert cells[1::2] == [f'exercises.check({number}, """ ... """)' for number in range(1, 10)]


def test_the_default_report_asks_nine_questions_and_nags_about_none(report_of):
    page = page_of(report_of(NAME))
    assert "No answer yet" not in page.text
    assert len(re.findall(r"Exercise \d\.", page.text)) == 9
    assert [summary.text for summary in page.select("summary")].count("Solution") == 9


def test_the_descriptors_are_the_thesis_table(report_of):
    first, *_, last = table_of(report_of(NAME), "descriptors")
    printed = ["a", "0 1 2 5 5 7", "0 1 2 4 4 5", "1 2 3 5 5 6", "1 1 2 3 3 4", "0 1 2 4 4 4", "0 1 2 3 3 4"]
    assert list(first.values()) == printed and last["SMD"] == "4 4 4 4 4 4"


def test_its_claims_follow_from_its_results(report_of):
    report = report_of(NAME)
    prose = prose_of(report)
    assert "all three matrix algorithms 5 times" in prose and "largest change in any grade is 0." in prose
    assert "b and c have 0.6, and a and c only 0.54" in prose
    errors = {row.pop("aggregator"): row for row in table_of(report, "family")}
    assert max(float(error) for row in errors.values() for error in row.values()) == float(
        errors["max"]["closure"]
    )
    assert "closest member (mean, average)" in prose


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["sheet", "solutions"])
def test_one_parameter_makes_the_sheet_and_another_the_solutions(mode, monkeypatch, capsys):
    files, namespace = {}, {}
    monkeypatch.setattr(dl.reports.Chapter, "figure", lambda *_, **__: None)  # drawing is most of the time
    monkeypatch.setattr(dl.reports.Chapter, "file", lambda _, text, name, __: files.update({name: text}))
    for plot in ("heatmap", "dendrogram"):
        monkeypatch.setattr(dl.plot, plot, lambda *_, **__: None)
    for cell in CELLS:
        if cell.cell_type == "code":
            exec(cell.source, namespace)
            if "parameters" in cell.metadata.get("tags", ()):
                namespace.update({mode: True}, seed=17, trials=1)
    assert files == {f"{mode}.md": dl.widgets.Exercises(17, **{mode: True}).to_markdown()}
    said = capsys.readouterr().out
    assert (said.count("Answer:"), said.count("**Solution.**")) == ((9, 0) if mode == "sheet" else (0, 9))
