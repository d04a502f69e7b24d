import re
import warnings

import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from dendrolab import InputError, Tanglegram, plot
from dendrolab.errors import warn
from dendrolab.plot.painting.figure import new_figure
from dendrolab.reports import Chapter, chapter, say
from dendrolab.reports.exports import FOLDER_VARIABLE

from support import chain, iris_pair
from support.notebooks import contents

FRAME = pd.DataFrame({"Grès": [1.5]})


@pytest.fixture(autouse=True)
def shown(tmp_path, monkeypatch):
    bundles = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(chapter, "get_ipython", object)
    monkeypatch.setattr(chapter, "display", lambda bundle, **_: bundles.append(bundle))
    yield bundles
    plot.set_defaults(None)


def test_in_jupyter_nothing_is_written_and_a_cell_keeps_its_number(tmp_path, shown):
    writer = Chapter()
    for name in ("a", "b", "a"):
        writer.table(FRAME, name, "<b>")
    writer.figure(new_figure(1, 1).add_subplot(), "a", "Empty.")
    writer.file("text", "a.txt", "Text.")
    captions = [bundle["text/plain"] for bundle in shown if "text/markdown" in bundle]
    assert captions == ["Table 1. <b>", "Table 2. <b>", "Table 1. <b>", "Figure 1. Empty."]
    assert shown[0]["text/markdown"] == '**Table 1.** &#60;b&#62;<span id="table-a"></span>'
    assert contents(tmp_path) == {}


def test_in_jupyter_references_have_targets_and_citations_are_plain_words(shown):
    usual = warnings.showwarning
    writer = Chapter()
    figure = writer.figure(new_figure(1, 1), "a", "Empty.", after=("oku2018", "Figure 2"))
    say(f"{figure} and {writer.table(FRAME, 'b', 'One.')} follow {writer.cite('ward1963')}.")
    say("")
    marked_up = "".join(bundle.get("text/markdown", bundle.get("text/html", "")) for bundle in shown)
    assert re.findall(r"]\(#(.*?)\)", marked_up) == re.findall(' id="(.*?)"', marked_up) != []
    assert re.findall('data-cite="(.*?)"', marked_up) == ["oku2018", "ward1963"]
    assert shown[2]["text/plain"] == "Figure 1. Empty. After Oku (2018, Figure 2)."
    assert "follow" in shown[-1]["text/plain"]
    assert warnings.showwarning is usual


def test_quiet_holds_back_only_the_warnings_that_it_names():
    with pytest.warns(UserWarning, match="Other") as given, Chapter().quiet("known") as held:
        warn("Known.", code="known")
        warn("Other.", code="other")
    assert [warning.code for warning in held] == ["known"]
    assert len(given) == 1


def test_headings_choose_and_name_the_columns(tmp_path, monkeypatch, shown):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    frame = pd.DataFrame({"a": [1.26], "b": [2], "c": [3]})
    Chapter().table(frame, "t", "", headings={"c": "third", "a": "first"}, digits={"a": 1})
    assert (tmp_path / "tables/t.csv").read_text() == "third,first\n3,1.26\n"
    assert ">1.3<" in shown[-1]["text/html"]


def test_in_a_report_one_export_never_replaces_another(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    Chapter().table(FRAME, "a", "First.")
    for name in "aA":  # which Windows and macOS take for one
        with pytest.raises(InputError, match=rf"already exported tables/{name}\.csv"):
            Chapter().table(FRAME * 2, name, "Second.")
    assert (tmp_path / "tables/a.csv").read_bytes() == "Grès\n1.5\n".encode("utf-8-sig")


@pytest.mark.slow
def test_a_plain_figure_grows_to_hold_its_labels(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    figure = Figure(figsize=(1, 1))
    figure.add_subplot().set_xlabel("a label far longer than its figure is wide")
    Chapter().figure(figure, "wide", "")
    height, width, _ = imread(tmp_path / "figures/wide.png").shape
    assert width > 1.5 * height


@pytest.mark.slow
def test_later_plots_take_the_page_and_further_pages_are_exported_and_told_of(tmp_path, monkeypatch, shown):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    writer = Chapter(width_cm=8, max_height_cm=8)
    figure = plot.dendrogram(chain(30), style=plot.Style(overflow="pages"))
    assert max(figure.get_size_inches()) * 2.54 <= 8.001
    writer.figure(figure, "long", "A chain.")
    assert sorted(path.name for path in tmp_path.glob("figures/*.pdf")) == ["long.page2.pdf", "long.pdf"]
    assert plot.notes(figure)
    assert shown[-1]["text/plain"] == " ".join(["Figure 1. A chain.", *plot.notes(figure)])


def test_a_layout_is_recognised_whatever_its_rotation_and_refused_if_it_is_of_other_trees():
    single, complete = iris_pair()
    saved = Tanglegram(complete.rotate(complete.root), single)
    saved.save("mine.json")
    assert Chapter().layout("mine.json", {"a": single, "b": complete}) == (saved, ("b", "a"))
    for other in (complete, chain(3)):
        with pytest.raises(InputError, match=r"right tree of the layout 'mine\.json' is none of"):
            Chapter().layout("mine.json", {"b": complete, "c": other})


def test_a_script_gets_plain_text(monkeypatch, capsys):
    monkeypatch.setattr(chapter, "get_ipython", lambda: None)
    Chapter().figure(new_figure(1, 1), "a", "Empty.")
    assert capsys.readouterr().out == "Figure 1.\nFigure 1. Empty.\n"


def test_prose_loses_its_indentation(shown):
    say("""
        One
        two.
    """)
    assert shown[0]["text/markdown"].strip() == "One\ntwo."


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda writer: writer.table(FRAME, "a/b", ""), "becomes a file name"),
        (lambda writer: writer.table(FRAME, "Aux", ""), "Windows allows no file"),
        (lambda writer: Chapter(width_cm=0), "width_cm must be"),
        (lambda writer: writer.table([1], "a", ""), "not list"),
        (lambda writer: writer.table(FRAME, "a", "", digits={"other": 1}), "digits names 'other'"),
        (lambda writer: writer.table(FRAME, "a", "", digits=-1), "digits must be"),
        (lambda writer: writer.figure(FRAME, "a", ""), "not DataFrame"),
        (lambda writer: writer.file(3, "a", ""), "not int"),
        (lambda writer: writer.input("absent.csv"), "no file 'absent.csv'.* starts from"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call(Chapter())
