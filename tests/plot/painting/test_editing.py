"""A user's own edits to a figure, unusual letters, and large bitmaps."""

import io
import warnings

import numpy as np
import pdfplumber
import pytest
from PIL import Image

import dendrolab as dl
from dendrolab.plot.painting import fonts
from dendrolab.plot.painting.figure import figure_bytes

from support import chain
from support.figures import parts, text_faults, words


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


@pytest.mark.parametrize("in_panel", [False, True])
@pytest.mark.parametrize("saved_between", [False, True])
@pytest.mark.slow
def test_edits_survive_a_new_layout_and_saving(in_panel, saved_between):
    figure = dl.plot.tanglegram(chain(4), chain(4), ax=dl.plot.panels()[1] if in_panel else None)
    first, second = parts(figure, "label")[:2]
    first.set(text="renamed", color="#123456")
    second.remove()
    parts(figure, "links")[0].set_color("#abcdef")
    if saved_between:
        figure_bytes(figure, "svg")
    figure.suptitle("mine")
    figure.set_size_inches(5, 5)
    svg = figure_bytes(figure, "svg").decode()
    assert all(part in svg for part in (">renamed<", "#123456", "#abcdef", ">mine<"))
    assert len(words(figure, "label")) == 7


@pytest.mark.parametrize("draw", [dl.plot.dendrogram, lambda tree: dl.plot.heatmap(dl.describe(tree))])
@pytest.mark.slow
def test_a_figure_that_was_only_saved_is_still_fitted_anew(draw):
    figure = draw(chain(70))
    for suffix in ("svg", "png"):
        figure_bytes(figure, suffix, dpi=20)
    figure.set_size_inches(2, 2)
    assert "label in" in dl.plot.notes(figure)[0]


def test_a_users_label_is_not_taken_for_a_folded_clade():
    labels = [f"{letter * 90} and 3 more" for letter in "ab"]
    figure = dl.plot.dendrogram(chain(2).replace(labels=labels), orientation="left", size=(4, 2))
    assert [text[-10:] for text in words(figure, "label")] == ["and 3 more"] * 2


def test_a_name_that_was_moved_stays_there():
    figure = dl.plot.embedding([[0, 0], [1, 1]])
    name = parts(figure, "label")[0]
    name.set_position((30, -30))
    figure.draw_without_rendering()
    assert name.get_position() == (30, -30)


@pytest.mark.slow
def test_chinese_and_japanese_labels_are_set_in_a_font_that_has_them(missing, tmp_path, caplog):
    labels = ["砂岩", "サンゴ礁 reef", "石灰岩" * 6]
    if not fonts._family_with("砂"):
        missing("no font with Chinese letters is installed")
    tree = chain(3).replace(labels=labels)
    assert text_faults(dl.plot.tanglegram(tree, tree)) == []
    for figure in (
        dl.plot.tanglegram(tree, tree, title="岩石"),
        dl.plot.embedding(dl.embed(tree), color=dict(zip(labels, labels, strict=True))),
    ):
        with pdfplumber.open(dl.plot.save(figure, tmp_path / "rocks.pdf")) as file:
            used = {letter["fontname"] for letter in file.pages[0].chars if letter["text"] in "砂サ"}
        assert used and not any("DejaVu" in name or "Last" in name for name in used)
    assert "font weight" not in caplog.text


def test_letters_that_no_font_has_warn_once(monkeypatch):
    monkeypatch.setattr(fonts, "_family_with", lambda letter: None)
    monkeypatch.setattr(fonts, "_reported", set())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure_bytes(dl.plot.dendrogram(chain(2).replace(labels=["泥", "炭"])), "png", dpi=30)
    assert [each.category for each in caught] == [dl.InputWarning] and "Install" in str(caught[0].message)


def test_a_large_png_has_the_pixels_and_resolution_of_a_small_one(monkeypatch):
    figure = dl.plot.dendrogram(chain(3))
    usual = figure_bytes(figure, "png", dpi=50)
    monkeypatch.setattr("dendrolab.plot.painting.figure._MANY_PIXELS", 0)
    large = figure_bytes(figure, "png", dpi=50)
    assert large != usual and np.array_equal(pixels(large), pixels(usual))
    assert Image.open(io.BytesIO(large)).info["dpi"] == pytest.approx((50, 50), abs=0.1)


def test_limits_that_the_drawing_cannot_follow_are_warned_of():
    figure = dl.plot.dendrogram(chain(3))
    figure.axes[0].set_ylim(top=9)
    with pytest.warns(dl.InputWarning, match="axis_max"):
        figure_bytes(figure, "svg")


@pytest.mark.slow
def test_marks_of_ones_own_bring_no_warning_about_limits(recwarn):
    for figure in (dl.plot.dendrogram(chain(3)), dl.plot.tanglegram(chain(3), chain(3))):
        figure.axes[0].plot([0, 30], [0, 30])
        figure.draw_without_rendering()
    assert not recwarn
