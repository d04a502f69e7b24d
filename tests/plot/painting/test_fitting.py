"""No text is clipped or overlaps, whatever the figure's size, and none is lost without a word."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import dendrolab as dl

from support import chain, random_tree, trees
from support.figures import long_labels, parts, text_faults, words

ORIENTATIONS = ["top", "bottom", "left", "right", "circular"]


def long_tree(n, seed=0):
    return random_tree(np.random.default_rng(seed), n, labels=long_labels(n))


def test_the_check_finds_clipped_and_overlapping_text():
    figure = Figure()
    for x, y, text in [(0.5, 0.5, "first"), (0.51, 0.5, "second"), (0.99, 0.1, "third"), (0.1, 0.1, "fine")]:
        figure.text(x, y, text, rotation=30, rotation_mode="anchor")
    assert text_faults(figure) == ["'third' is clipped", "'first' overlaps 'second'"]


@pytest.mark.parametrize(
    ("n", "orientation"),
    [*((n, side) for n in (3, 25) for side in ORIENTATIONS), (300, "top"), (300, "circular")],
)
@pytest.mark.slow
def test_every_long_label_of_a_dendrogram_fits(n, orientation):
    tree = long_tree(n)
    figure = dl.plot.dendrogram(
        tree, orientation=orientation, k=3, strips={"part": tree.cut(2)}, title="Tree"
    )
    assert text_faults(figure) == []
    assert words(figure, "label") == list(tree.leaves)
    assert min(text.get_size() for text in parts(figure, "label")) >= 6


@pytest.mark.parametrize("n", [3, 25, 300])
@pytest.mark.slow
def test_every_long_label_of_a_tanglegram_fits(n):
    left, right = long_tree(n), long_tree(n, seed=1)
    figure = dl.plot.tanglegram(left, right, names=long_labels(2))
    assert text_faults(figure) == []
    assert words(figure, "label") == [*left.leaves, *right.leaves]
    assert min(text.get_size() for text in parts(figure, "label")) >= 6


@pytest.mark.slow
def test_every_long_label_of_a_row_fits():
    row = [long_tree(8, seed) for seed in range(4)]
    figure = dl.plot.tanglegram_row(row, k=2, strips=row[0].cut(3))
    assert text_faults(figure) == []
    assert words(figure, "label") == [label for tree in row for label in tree.leaves]


@pytest.mark.parametrize("n", [3, 25, 300])
@pytest.mark.slow
def test_every_long_label_of_a_heat_map_fits(n):
    tree = long_tree(n)
    figure = dl.plot.heatmap(dl.fuzzy.similarity(tree), tree=tree, value_label="grade")
    assert text_faults(figure) == []
    assert words(figure, "row label") == words(figure, "column label") == list(tree.leaves)


def drawings():
    left, right = long_tree(12), long_tree(12, seed=1)
    grades = pd.DataFrame(np.eye(3) * 0.5 + 0.25, long_labels(3), long_labels(3))
    return {
        **{
            side: lambda s=side, **k: dl.plot.dendrogram(left, orientation=s, k=4, **k)
            for side in ORIENTATIONS
        },
        "tanglegram": lambda **k: dl.plot.tanglegram(left, right, names=("a", "b"), **k),
        "row": lambda **k: dl.plot.tanglegram_row([left, right, left], **k),
        "heatmap": lambda **k: dl.plot.heatmap(dl.fuzzy.similarity(left), **k),
        "sagittal": lambda **k: dl.plot.sagittal(grades, grades, names=list("XYZ"), **k),
    }


@pytest.mark.parametrize("kind", drawings())
@pytest.mark.slow
def test_text_stays_inside_the_callers_axes_when_they_shrink(kind):
    figure = Figure(figsize=(9, 8))
    ax = figure.add_subplot()
    assert drawings()[kind](ax=ax, title="A title that is too long for one line of a small figure") is figure
    figure.set_size_inches(4.2, 3.8)
    assert text_faults(figure, within=ax) == []
    assert " ".join(words(figure, "title")).endswith("small figure")


def test_repainting_leaves_nothing_behind_and_spares_the_callers_artists():
    figure, (ax, _) = dl.plot.panels(1, 2)
    dl.plot.dendrogram(chain(5), ax=ax)
    own = ax.axhline(2)
    for width in (6, 12):
        figure.set_figwidth(width)
        figure.canvas.draw()
    assert words(figure, "label") == list("01234")
    assert len(parts(figure, "branches")) == 1
    assert own in ax.lines


def test_the_first_drawing_after_a_resize_is_the_same_as_the_second():
    figure = dl.plot.tanglegram(chain(5), chain(5, [4, 2, 0, 1, 3]))
    figure.set_size_inches(4, 3)
    figure.set_layout_engine("none")
    pictures = []
    for _ in range(2):
        figure.canvas.draw()
        pictures.append(np.array(figure.canvas.buffer_rgba()))
    assert np.array_equal(*pictures)
    assert pictures[0].min() < 100


def test_cleared_axes_stay_clear():
    figure = dl.plot.dendrogram(chain(5))
    figure.axes[0].clear()
    figure.set_figwidth(8)
    figure.canvas.draw()
    assert parts(figure, "label") == []


def test_labels_too_long_for_a_given_size_lose_their_middle():
    figure = dl.plot.dendrogram(long_tree(3), orientation="left", size=(2, 2))
    assert text_faults(figure) == []
    for shown, label in zip(words(figure, "label"), long_tree(3).leaves, strict=True):
        start, end = shown.split("…")
        assert label.startswith(start) and label.endswith(end) and end


@pytest.mark.parametrize("orientation", ["left", "circular"])
@pytest.mark.slow
def test_ten_thousand_labels_are_thinned_and_the_figure_says_so(orientation):
    tree = chain(10_000)
    figure = dl.plot.dendrogram(tree, orientation=orientation)
    assert text_faults(figure) == []
    shown = list(map(int, words(figure, "label")))
    (step,) = set(np.diff(shown))
    assert words(figure, "note") == [f"1 label in {step} is shown"]
    assert figure.get_size_inches().max() < 12


@pytest.mark.slow
def test_a_crowded_tanglegram_hides_labels_unless_asked():
    tree = chain(400)
    assert words(dl.plot.tanglegram(tree, tree), "label") == []
    thinned = dl.plot.tanglegram(tree, tree, labels=True)
    assert 50 < len(words(thinned, "label")) < 400
    assert text_faults(thinned) == []
    assert len(words(dl.plot.tanglegram(tree, tree, size=(6, 40)), "label")) == 800


@pytest.mark.slow
def test_a_legend_of_many_long_names_wraps():
    tree = chain(50)
    figure = dl.plot.dendrogram(tree, color=pd.Series(long_labels(50), tree.labels, name="site"))
    assert text_faults(figure) == []
    assert words(figure, "legend")[-1] == "and 10 more"
    assert len(words(figure, "label")) == 50


@settings(max_examples=25)
@given(trees(count=2), st.sampled_from([*ORIENTATIONS, "facing"]), st.sampled_from(["true", "ranked"]))
@pytest.mark.slow
def test_any_small_tree_fits(pair, orientation, heights):
    tree = pair[0].replace(support=np.full(pair[0].n_nodes, 100.0))
    options = {"heights": heights, "support": True, "height": 0.5}
    if orientation == "facing":
        figure = dl.plot.tanglegram(tree, pair[1], **options)
    else:
        figure = dl.plot.dendrogram(tree, orientation=orientation, **options)
    assert text_faults(figure) == []
    assert words(figure, "label")[: tree.n_leaves] == list(tree.leaves)


@pytest.mark.slow
def test_support_values_keep_off_a_circular_scale():
    tree = chain(45)
    tree = tree.replace(heights=tree.heights * 1e4, support=np.full(tree.n_nodes, 0.55))
    figure = dl.plot.dendrogram(tree.rotate(tree.root), orientation="circular", support=True)
    assert text_faults(figure) == []
    assert len(words(figure, "support")) > 20


@pytest.mark.parametrize("unit", [1e-12, 1e-3, 1e5, 1e12])
@pytest.mark.parametrize("orientation", ["top", "left"])
def test_scales_of_any_magnitude_fit(unit, orientation):
    tree = chain(6)
    figure = dl.plot.dendrogram(tree.replace(heights=tree.heights * unit), orientation=orientation)
    assert text_faults(figure) == []
    ticks = [float(tick.replace(",", "")) for tick in words(figure, "tick")]
    assert len(ticks) > 1 and ticks == pytest.approx(np.arange(len(ticks)) * ticks[1])
    assert 2.5 * unit < ticks[-1] <= 5.001 * unit
