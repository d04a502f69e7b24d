"""Every shipped notebook runs, and gives a whole report."""

import ast
import math
import re
import shutil
import statistics
import subprocess
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pdfplumber
import pytest

import dendrolab as dl
from dendrolab.reports.catalog import find_notebooks, read_notebook
from dendrolab.reports.parameters import declared_parameters, read_parameter_file
from dendrolab.reports.printing import read_document, write_formats

from support.notebooks import NOTEBOOKS, compile_thesis, fetched_by, page_of, record_of, table_of

PROJECT = Path(__file__).parents[2]
IRIS, LITHOFACIES = "01_iris_walkthrough", "02_lithofacies_case_study"
EMBEDDING = "06_branching_embedding"
WIDGETS = {IRIS: 2, LITHOFACIES: 3, "04_fuzzy_relations": 1, EMBEDDING: 1}

POINTS_PER_CM = 72 / 2.54

every_notebook = pytest.mark.parametrize("name", NOTEBOOKS)


def parameters_of(name):
    return declared_parameters(read_notebook(NOTEBOOKS[name]), name)


@every_notebook
def test_it_is_committed_without_outputs(name):
    notebook = nbformat.read(NOTEBOOKS[name], 4)
    assert not [cell.source for cell in notebook.cells if cell.get("outputs") or cell.get("execution_count")]
    assert "widgets" not in notebook.metadata


def code_of(name):
    """The cells of code, without the parameters."""
    cells = [cell for cell in read_notebook(NOTEBOOKS[name]).cells if cell.cell_type == "code"]
    return [cell for cell in cells if "parameters" not in cell.metadata.get("tags", ())]


def length(cell):
    return sum(bool(line.strip()) for line in cell.source.splitlines())


@every_notebook
def test_it_opens_with_its_title_and_reads_in_short_steps(name):
    first = read_notebook(NOTEBOOKS[name]).cells[0]
    assert (first.cell_type, first.source[:2]) == ("markdown", "# ")
    assert max(map(length, code_of(name))) <= 25
    showing = [cell for cell in code_of(name) if not cell.metadata.get("jupyter", {}).get("source_hidden")]
    assert statistics.median(map(length, showing)) < 10


@every_notebook
def test_it_has_more_words_in_markdown_than_in_strings(name):
    prose = " ".join(c.source for c in read_notebook(NOTEBOOKS[name]).cells if c.cell_type == "markdown")
    code = "\n".join(cell.source for cell in code_of(name))
    constants = [node.value for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Constant)]
    phrases = [len(words.split()) for words in constants if isinstance(words, str)]
    assert len(prose.split()) > sum(count for count in phrases if count > 3)
    assert "](#cite-" not in prose  # such a link leads nowhere in Jupyter
    assert not re.search("showwarning|filterwarnings|simplefilter", code)


def test_the_chapters_stay_short():
    lengths = {int(name[:2]): sum(map(length, code_of(name))) for name in NOTEBOOKS}
    assert sum(lengths[number] for number in range(1, 10)) <= 2200
    assert lengths[0] < 40


@every_notebook
def test_it_answers_to_its_number(name):
    assert [found.stem for found in find_notebooks(str(int(name[:2])))] == [name]


@pytest.mark.slow
def test_a_users_copy_of_a_released_notebook_still_runs(tmp_path):
    copy = Path(__file__).with_name("released") / "own_trees_0_2_0.ipynb"
    report = dl.reports.run_notebook(copy, {"permutations": 19}, out=tmp_path, progress=False)
    assert [(row["untangled"], row["proved minimal"]) for row in table_of(report, "crossings")] == [
        ("17", "True")
    ]
    assert page_of(report).select("pre.stderr") == []


@every_notebook
def test_the_manual_gives_its_parameters_and_their_defaults(name):
    manual = (PROJECT / f"docs/notebooks/{name}.md").read_text(encoding="utf-8")
    documented = dict(re.findall(r"^\| `(\w+)` \| `(.*?)` \|", manual, re.MULTILINE))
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
    assert [warning.text for warning in page.select("pre.stderr, .note")] == []
    assert page.select("code.formula") == []
    assert "$" not in "".join(paragraph.text for paragraph in page.select(".prose p"))
    assert record["title"] != name
    assert record["summary"]
    assert "figure" in {export["kind"] for export in record["exports"]}
    assert all(export["caption"] for export in record["exports"])
    assert len(page.select("figure.widget img")) == len(page.select("figure.widget")) >= WIDGETS.get(name, 0)

    for link in page.find_all("a", href=True):
        target = urlsplit(link["href"])
        if not target.path:
            assert page.find(id=unquote(target.fragment)), link
        elif not target.scheme:
            assert (report / unquote(target.path)).stat().st_size > 0
    assert {link["data-href"].split("/")[1] for link in page.select("a[data-href]")} <= NOTEBOOKS.keys()


@every_notebook
@pytest.mark.slow
def test_it_imports_public_names_only(name):
    cells = [cell.source for cell in read_notebook(NOTEBOOKS[name]).cells if cell.cell_type == "code"]
    imports = [node for node in ast.walk(ast.parse("\n".join(cells))) if isinstance(node, ast.ImportFrom)]
    for node in (node for node in imports if node.module.startswith("dendrolab")):
        module = dl
        for part in node.module.split(".")[1:]:
            assert part in module.__all__, node.module
            module = getattr(module, part)
        assert {alias.name for alias in node.names} <= set(module.__all__)
    assert not re.search(r"\bdl\.(errors|labels|tree)\.", "\n".join(cells))


def type_size(letter):
    """pdfplumber gives the height of a letter's box, which is its width if the letter is turned."""
    a, b, *_ = letter["matrix"]
    cosine, sine = abs(a) / math.hypot(a, b), abs(b) / math.hypot(a, b)
    advance = letter["adv"] * math.hypot(a, b)
    if cosine >= sine:
        return (letter["height"] - advance * sine) / cosine
    return (letter["width"] - advance * cosine) / sine


@pytest.mark.slow
@pytest.mark.parametrize("turn", [0, 30, 90])
def test_type_is_measured_rightly_at_any_angle(tmp_path, turn):
    figure, ax = dl.plot.panels()
    ax.set_axis_off()
    ax.text(0.5, 0.5, "Wil", size=6.5, rotation=turn)
    with pdfplumber.open(dl.plot.save(figure, tmp_path / "a.pdf")) as pdf:
        assert list(map(type_size, pdf.chars)) == pytest.approx([6.5] * 3, abs=0.01)


@every_notebook
def test_every_figure_fits_the_page_with_no_type_under_seven_points(name, report_of):
    report = report_of(name)
    page_size = [record_of(report)["parameters"][side] for side in ("width_cm", "max_height_cm")]
    assert page_size == [15, 22]
    figures, faults = sorted(report.glob("figures/*.pdf")), {}
    for path in figures:
        with pdfplumber.open(path) as pdf:
            (page,) = pdf.pages
            width, height = page.width / POINTS_PER_CM, page.height / POINTS_PER_CM
            smallest = min(type_size(letter) for letter in page.chars if letter["text"].strip())
        if width > 15.01 or height > 22.01 or smallest < 6.99:
            faults[path.name] = f"{width:.1f} by {height:.1f} cm, type of {smallest:.1f} pt"
    assert figures
    assert faults == {}


@every_notebook
def test_it_refers_to_every_figure_and_table_and_gives_its_methods_and_sources(name, report_of):
    page = page_of(report_of(name))
    shown = {figure["id"] for figure in page.select("figure[id]")}
    assert shown - {unquote(link["href"][1:]) for link in page.select(".prose a[href]")} == set()
    assert "were computed on" in page.find(id="Methods").find_next("p").text
    assert page.select(".references p")


@pytest.fixture(scope="module")
def reports(report_of):
    return [report_of(name) for name in NOTEBOOKS]


def test_all_chapters_bind_into_one_pdf_that_keeps_within_its_margins(reports, tmp_path, program):
    book = dl.reports.bind(reports, tmp_path / "thesis.pdf")
    boxes = subprocess.run([program("pdftotext"), "-bbox", book, "-"], capture_output=True, check=True)
    words = re.findall(r'xMin="(.*?)".*xMax="(.*?)".*?>(.*)</word>', boxes.stdout.decode())
    assert [word for low, high, word in words if float(low) < 82 or float(high) > 514] == []
    text = "".join(unescape(word) for _, _, word in words)
    for number, report in enumerate(reports):  # the first notebook is number 0
        assert text.count("".join(record_of(report)["title"].split())) >= 2  # in the contents too
        assert f"Figure{number}.1." in text


def test_all_chapters_are_written_for_word_and_compile_in_one_plain_report(reports, tmp_path, program):
    program("pandoc")
    for report in reports:
        copy = shutil.copytree(report, tmp_path / report.name)
        assert "chapter.docx" in write_formats(read_document(copy), ["docx", "latex"], copy)
    log = compile_thesis(tmp_path, [f"{report.name}/chapter.tex" for report in reports], program("pdflatex"))
    assert not re.search("undefined|multiply|too large", log)


@every_notebook
def test_it_makes_what_the_table_of_sources_says(name, report_of):
    table = (PROJECT / "docs/sources.md").read_text(encoding="utf-8")
    cells = re.findall(rf"^\|.*?\|.*?\| {name[:2]} \|(.*?)\|", table, re.MULTILINE)
    promised = set(re.findall(r"`(.+?)`", "".join(cells)))
    assert promised - {export["name"] for export in record_of(report_of(name))["exports"]} == set()
