"""Figures for a printed page: their size, their type, and what they say of what does not fit."""

from functools import cache

import numpy as np
import pandas as pd
import pdfplumber
import pytest
from matplotlib import rc_context

import dendrolab as dl
from dendrolab.plot import Style
from dendrolab.plot.painting.number_scales import Scale

from support import chain, random_tree, shuffled
from support.figures import every_plot, lines, long_labels, parts, text_faults, words

A4 = {"width_cm": 15, "max_height_cm": 22}
PLOTS = [
    "dendrogram",
    "upright",
    "circular",
    "support",
    "tanglegram",
    "tanglegram_row",
    "heatmap",
    "sagittal",
    "comparison_heatmap",
    "fowlkes_mallows_curve",
    "embedding",
    "ordered_dendrogram",
    "dendrogram_3d",
    "spanning_tree",
    "distance_preservation",
    "cluster_bubbles",
    "density_contours",
    "choose_k",
    "bracket",
    "comparison_map",
    "clustered",
    "profile",
    "logs",
    "merge_scores",
]
plots = cache(every_plot)


def centimetres(figure):
    return tuple(figure.get_size_inches() * 2.54)


def test_no_figure_is_left_out_of_these_tests():
    helpers = {"PALETTE", "Style", "colors_of", "notes", "pages", "panels", "save", "set_defaults"}
    assert set(dl.plot.__all__) - helpers <= set(PLOTS)


@pytest.mark.slow
@pytest.mark.parametrize("name", PLOTS)
def test_every_pdf_has_the_pages_width_and_legible_plain_text_whatever_the_settings(name, tmp_path):
    with rc_context({"savefig.bbox": "tight", "text.usetex": True}):
        figure = plots(90, 40)[name](style=Style(width_cm=13, max_height_cm=14, font_size=5), title="R&D_1 #")
        path = dl.plot.save(figure, tmp_path / "figure.pdf")
    with pdfplumber.open(path) as file:
        (page,) = file.pages
        assert page.width == pytest.approx(13 / 2.54 * 72) and page.height <= 14 / 2.54 * 72 + 1e-3
        assert "R&D_1 #" in "".join(letter["text"] for letter in page.chars)
        assert all("DejaVu" in letter["fontname"] for letter in page.chars)
        assert (
            min(letter["size"] for letter in page.chars if letter["upright"] and not letter["matrix"][1])
            >= 6.99
        )
        assert all(
            0 <= letter["x0"] <= page.width and 0 <= letter["top"] <= page.height for letter in page.chars
        )
    assert (
        min(text.get_size() for text in figure.findobj(lambda each: hasattr(each, "get_rotation_mode"))) >= 7
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", PLOTS[:9])
def test_nothing_overlaps_in_a_narrow_column(name):
    assert text_faults(plots(90, 40)[name](style=Style(width_cm=8.5, max_height_cm=12))) == []


def test_a_small_figure_is_no_taller_than_it_needs_and_has_nothing_to_note():
    figure = dl.plot.tanglegram(chain(5), chain(5), style=Style(**A4))
    assert centimetres(figure)[0] == pytest.approx(15) and centimetres(figure)[1] < 9
    assert dl.plot.notes(figure) == () and dl.plot.pages(figure) == [figure]


@pytest.mark.slow
def test_a_tanglegram_collapses_to_the_page_and_accounts_for_every_leaf():
    rng = np.random.default_rng(1)
    left, right = random_tree(rng, 90), random_tree(rng, 90)
    figure = dl.plot.tanglegram(left, right, style=Style(width_cm=15, max_height_cm=9))
    counts = [int(text.split()[2]) + 1 if " and " in text else 1 for text in words(figure, "label")]
    assert sum(counts) == 180 and len(counts) < 50
    (note,) = dl.plot.notes(figure)
    assert "collapsed" in note and words(figure, "note") == [note[:-1]]


@pytest.mark.parametrize(("options", "overflow"), [({"labels": True}, "auto"), ({}, "thin")])
def test_thinning_keeps_every_link(options, overflow):
    style = Style(width_cm=15, max_height_cm=9, overflow=overflow)
    figure = dl.plot.tanglegram(chain(60), chain(60), style=style, **options)
    (note,) = dl.plot.notes(figure)
    step = int(note.split()[3])
    assert len(lines(figure, "links")) == 60
    assert len(words(figure, "label")) / 2 == pytest.approx(60 / step, abs=1)


def test_a_dendrogram_collapses_if_asked():
    tree = random_tree(np.random.default_rng(0), 80)
    figure = dl.plot.dendrogram(tree, style=Style(max_height_cm=7, overflow="collapse"))
    assert dl.plot.notes(figure) == ("Wedges are collapsed clades.",) and parts(figure, "wedges")


@pytest.mark.slow
@pytest.mark.parametrize("is_pair", [False, True])
def test_further_pages_hold_every_label_once_and_are_saved(is_pair, tmp_path):
    rng, style = np.random.default_rng(0), Style(width_cm=12, max_height_cm=10, overflow="pages")
    tree = random_tree(rng, 50)
    trees = [tree, shuffled(rng, tree)] if is_pair else [tree]
    figure = (dl.plot.tanglegram if is_pair else dl.plot.dendrogram)(*trees, style=style)
    pages = dl.plot.pages(figure)
    assert sorted(text for page in pages for text in words(page, "label")) == sorted(tree.labels * len(trees))
    assert dl.plot.notes(pages[1]) == (f"Continued over {len(pages)} pages, of which this is page 2.",)
    for page in pages:
        assert text_faults(page) == []
        assert all(page.bbox.contains(*point) for path, _ in lines(page, "links") for point in path)
    with pdfplumber.open(dl.plot.save(figure, tmp_path / "tree.pdf")) as file:
        assert len(file.pages) == len(pages)
    dl.plot.save(figure, tmp_path / "tree.svg")
    assert (tmp_path / f"tree-{len(pages)}.svg").exists()


def test_shortened_labels_stay_distinct_and_are_noted():
    labels = [f"{'Influenza A virus ' * 3}/{number:03}/ {'segment four ' * 4}" for number in range(8)]
    tree = chain(8).replace(labels=labels)
    figure = dl.plot.tanglegram(tree, tree, style=Style(**A4))
    assert len(set(words(figure, "label"))) == 8
    assert dl.plot.notes(figure) == ("Long labels are shortened.",)


def test_values_that_find_no_room_are_noted():
    table = pd.DataFrame(np.random.default_rng(0).random((14, 14)), long_labels(14, 4), long_labels(14, 4))
    figure = dl.plot.heatmap(table, values=True, style=Style(width_cm=8))
    assert words(figure, "value") == [] and "too small for their values" in dl.plot.notes(figure)[0]


def test_notes_speak_of_the_panels_as_they_are_laid_out():
    figure, (left, right) = dl.plot.panels(1, 2, height_cm=5, style=Style(**A4))
    with dl.plot.set_defaults(Style(**A4)):
        dl.plot.dendrogram(chain(3), ax=left)
        dl.plot.dendrogram(chain(50), ax=right)
    assert [note[:-1] for note in dl.plot.notes(figure)] == words(figure, "note") != []


def test_a_lone_panel_notes_no_thinning_that_its_layout_makes_needless():
    with dl.plot.set_defaults(Style(**A4)):
        figure = dl.plot.tanglegram(chain(19), chain(19), labels=True, ax=dl.plot.panels(height_cm=9)[1])
    assert dl.plot.notes(figure) == () and len(words(figure, "label")) == 38


@pytest.mark.slow
def test_a_row_labels_one_tree_whole_in_place_of_all_with_stumps():
    tree = chain(5).replace(labels=long_labels(5, 30))
    figure = dl.plot.tanglegram_row([tree] * 3, style=Style(**A4))
    assert words(figure, "label") == list(tree.leaves)
    assert dl.plot.notes(figure) == ("Only the last tree has room for labels.",)


def test_defaults_complete_a_style_cut_a_size_down_and_end():
    with dl.plot.set_defaults(Style(width_cm=10, max_height_cm=8)):
        assert centimetres(dl.plot.dendrogram(chain(3), style=Style(italic=True)))[0] == pytest.approx(10)
        assert centimetres(dl.plot.dendrogram(chain(3), style=Style(width_cm=6)))[0] == pytest.approx(6)
        assert centimetres(dl.plot.panels(size=(9, 9))[0]) == pytest.approx((10, 8))
        assert centimetres(dl.plot.dendrogram(chain(3), size=(2, 9))) == pytest.approx((5.08, 8))
    assert tuple(dl.plot.panels()[0].get_size_inches()) == (9, 4.5)


@pytest.mark.parametrize("options", [{"width_cm": 0}, {"max_height_cm": "22"}, {"overflow": "page"}])
def test_a_bad_page_is_refused_by_name(options):
    with pytest.raises(dl.InputError, match=next(iter(options))):
        Style(**options)


def strains(n):
    labels = ["A/Sydney/5/1997", *(f"A/NewYork/{number}/2002" for number in range(1, n))]
    return random_tree(np.random.default_rng(0), n, labels=labels)


@pytest.mark.slow
def test_a_start_that_nearly_all_labels_share_is_the_first_to_go():
    figure = dl.plot.tanglegram(strains(12), strains(12), style=Style(width_cm=7.5))
    assert {f"…{number}/2002" for number in range(1, 12)} < set(words(figure, "label"))


@pytest.mark.slow
def test_long_names_of_wedges_are_terse_and_explained():
    figure = dl.plot.tanglegram(strains(40), strains(40), style=Style(width_cm=15, max_height_cm=8))
    assert sum(int(text.partition(" +")[2] or 0) + 1 for text in words(figure, "label")) == 80
    assert "A name with +n stands for that leaf and n more." in dl.plot.notes(figure)
    assert words(figure, "scale label") == ["height"] * 2


@pytest.mark.slow
def test_type_shrinks_before_the_trees_do_unless_its_size_is_given():
    def size(**options):
        figure = dl.plot.tanglegram(strains(8), strains(8), style=Style(**A4, **options))
        return parts(figure, "label")[0].get_size()

    assert 7 <= size() < size(font_size=9) == 9


@pytest.mark.slow
def test_a_sample_of_labels_leaves_the_tree_half_the_page_and_has_guides_to_its_leaves():
    leaves = ",".join(f"{'long_name_' * 9}{number}:{1 + number % 3}" for number in range(600))
    tree = dl.Dendrogram.from_newick(f"({leaves},deep:9);").rename(lambda label: label[::-1])
    figure = dl.plot.dendrogram(tree, style=Style(**A4))
    points = np.concatenate([path for path, _ in lines(figure, "branches")])
    assert np.ptp(points[:, 0]) > figure.bbox.width / 2
    assert len(lines(figure, "guides")) == len(words(figure, "label")) > 40


def test_a_short_scale_never_shows_only_its_zero():
    assert Scale(0.031, 0, "distance")._ticks(24, is_vertical=False)[1] == ["0.02"]


@pytest.mark.slow
def test_a_legend_that_would_fill_a_small_page_gives_way_and_is_noted():
    tree = chain(12)
    color = dict(zip(tree.labels, long_labels(12, 25), strict=True))
    figure = dl.plot.dendrogram(tree, color=color, style=Style(width_cm=7, max_height_cm=6))
    assert words(figure, "legend") == [] and "There is no room for the legend." in dl.plot.notes(figure)


@pytest.mark.slow
def test_a_sagittal_diagram_stands_clear_of_its_notes():
    figure = plots(90, 40)["sagittal"](style=Style(width_cm=8))
    lowest = min(path[:, 1].min() for path, _ in lines(figure, "elements"))
    assert lowest > max(note.get_window_extent().y1 for note in parts(figure, "note"))


@pytest.mark.slow
def test_criteria_stand_one_above_another_in_a_narrow_column():
    upper, lower = plots(90, 40)["choose_k"](style=Style(width_cm=8)).axes
    assert upper.get_position().y0 > lower.get_position().y1
