import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from scipy.ndimage import binary_erosion

import dendrolab as dl
from dendrolab.plot.content.geometry import merge_runs, tree_geometry
from dendrolab.plot.content.palette import BRANCH, FAINT, INK

from support import chain, random_tree, shuffled, trees
from support.figures import anchor, lines, parts, text_faults, words

TREE = dl.Dendrogram.from_newick("((a:1,b:1)90:2,(c:2,d:2,e:1)55:1);")
SITE = pd.Series({"e": "south", "d": "south", "c": "south", "b": "north", "a": "east"}, name="site")


def in_data(figure, role):
    """Each straight line of a role, as a sorted pair of (x, y) in the axes' data coordinates."""
    back = figure.axes[0].transData.inverted()
    return [tuple(sorted(map(tuple, back.transform(path).round(6)))) for path, _ in lines(figure, role)]


def leaf_colors(figure):
    """The colour of the branch that ends at each label of a tree whose root is on the left."""
    spokes = [(path, color) for path, color in lines(figure, "branches") if path[0, 1] == path[1, 1]]
    return {
        text.get_text(): max((p[:, 0].max(), c) for p, c in spokes if abs(p[0, 1] - anchor(text)[1]) < 1e-6)[
            1
        ]
        for text in parts(figure, "label")
    }


def draw(tree=TREE, **options):
    return dl.plot.dendrogram(tree, **({"orientation": "left"} | options))


@settings(max_examples=25)
@given(trees(min_leaves=2))
@pytest.mark.slow
def test_branches_are_those_of_a_recursive_drawing(tree):
    expected = []

    def place(node):
        if node < tree.n_leaves:
            return tree.leaves.index(tree.labels[node])
        xs, top = [place(child) for child in tree.children(node)], round(tree.heights[node], 6)
        expected.append(((xs[0], top), (xs[-1], top)))
        expected.extend(
            ((x, round(tree.heights[c], 6)), (x, top)) for x, c in zip(xs, tree.children(node), strict=True)
        )
        return (xs[0] + xs[-1]) / 2

    place(tree.root)
    drawn = in_data(draw(tree, orientation="top", heights="true"), "branches")
    assert np.allclose(sorted(drawn), sorted(expected), atol=1e-5)


@pytest.mark.parametrize(
    ("side", "toward_root", "along"),
    [
        ("top", (0, 1), (1, 0)),
        ("bottom", (0, -1), (1, 0)),
        ("left", (-1, 0), (0, -1)),
        ("right", (1, 0), (0, -1)),
    ],
)
def test_orientation_names_the_side_of_the_root(side, toward_root, along):
    figure = draw(orientation=side)
    labels = np.array([anchor(text) for text in parts(figure, "label")])
    branches = np.concatenate([path for path, _ in lines(figure, "branches")])
    assert (branches @ toward_root).min() > (labels @ toward_root).max()
    assert (np.diff(labels @ along) > 0).all()


def test_circular_labels_stand_clockwise_on_a_circle_and_never_upside_down():
    texts = parts(draw(chain(20), orientation="circular"), "label")
    points = np.array([anchor(text) for text in texts])
    centre = np.linalg.lstsq(2 * (points - points[0]), (points**2).sum(axis=1) - points[0] @ points[0])[0]
    x, y = (points - centre).T
    assert np.ptp(np.hypot(x, y)) < 1e-6
    assert (np.diff(np.arctan2(x, y) % (2 * np.pi)) > 0).all()
    assert not any(90 < text.get_rotation() < 270 for text in texts)


@pytest.mark.parametrize(("label", "at_root", "direction"), [("Ma", 0, 1), (None, 3, -1)])
def test_the_scale_stands_at_the_heights_it_names(label, at_root, direction):
    figure = draw(orientation="top", height_label=label)
    back = figure.axes[0].transData.inverted()
    ticks = [back.transform(path[0])[1] for path, _ in lines(figure, "scale")[1:]]
    named = at_root + direction * np.array(words(figure, "tick"), dtype=float)
    assert ticks == pytest.approx(named, abs=1e-9)


def test_a_short_leaf_ends_at_its_height_and_dots_lead_on():
    figure = draw(orientation="top")
    assert ((4, 1), (4, 2)) in in_data(figure, "branches")
    ((start, end),) = in_data(figure, "guides")
    assert start == (4, 0) and 0.9 < end[1] < 1


@given(trees())
def test_ranked_heights_keep_the_order_of_merges_and_part_every_parent_from_its_child(tree):
    ranks = tree_geometry(tree, "ranked").heights
    assert (ranks[tree.slot_parents] > ranks[tree.child_ids]).all()
    assert set(ranks) == set(range(int(ranks.max()) + 1))
    if np.ptp(tree.heights):
        assert not ((tree.heights[:, None] < tree.heights) & (ranks[:, None] >= ranks)).any()


def test_a_tree_without_lengths_is_ranked_and_says_so():
    assert words(draw(dl.Dendrogram.from_newick("((a:1,b),c:5);")), "scale label") == ["rank"]
    assert words(draw(), "scale label") == ["distance from the root"]
    assert words(draw(chain(4)), "scale label") == ["height"]
    assert words(draw(height_label="Ma"), "scale label") == ["Ma"]


@pytest.mark.parametrize("heights", ["true", "ranked"])
@pytest.mark.parametrize("k", [1, 2, 5, 9])
def test_the_cut_line_crosses_k_branches_of_k_colours(k, heights):
    figure = draw(random_tree(np.random.default_rng(k), 9), k=k, heights=heights, orientation="top")
    level = in_data(figure, "cut")[0][0][1]
    crossed = [(low, high) for low, high in in_data(figure, "branches") if low[1] < level < high[1]]
    assert len(crossed) == (k if k > 1 else 0)
    assert len({color for _, color in lines(figure, "branches")} - {BRANCH.lower()}) == k
    assert words(figure, "legend") == ["cluster", *map(str, range(1, k + 1))]


def test_a_cut_at_a_height_is_drawn_there():
    assert in_data(draw(height=2.5, orientation="top"), "cut")[0][0][1] == 2.5


@pytest.mark.parametrize(
    "options", [{"k": 2}, {"color": SITE}, {"color": dict(zip("abcde", np.arange(5) / 3, strict=True))}]
)
def test_colours_stay_put_under_rotation(options):
    before = leaf_colors(draw(**options))
    assert len(set(before.values())) > 1
    assert leaf_colors(draw(TREE.sort_children(-TREE.starts), **options)) == before


def test_metadata_goes_by_label_and_a_pruned_tree_keeps_its_colours():
    east, north, south = (color.lower() for color in dl.plot.PALETTE[:3])
    figure = draw(color=SITE)
    assert leaf_colors(figure) == {"a": east, "b": north, "c": south, "d": south, "e": south}
    assert words(figure, "legend") == ["site", "east", "north", "south"]
    assert [to_hex(swatch.get_facecolor()[0]) for swatch in parts(figure, "swatch")] == [east, north, south]
    assert [color for _, color in lines(figure, "branches")].count(
        south
    ) == 5  # three leaves, their bar, its stem
    assert leaf_colors(draw(TREE.prune(["b", "c"]), color=SITE)) == {"b": north, "c": south}


def test_numbers_as_keys_match_their_text():
    assert leaf_colors(draw(chain(2), color={1: "red", 0: "#123456"})) == {"0": "#123456", "1": "#ff0000"}


def test_groups_that_only_sound_like_colours_get_the_palette():
    figure = draw(chain(2), color={0: "red", 1: "white"})
    assert "#ffffff" not in leaf_colors(figure).values()
    assert words(figure, "legend") == ["red", "white"]


@pytest.mark.slow
def test_a_dark_figure_gets_white_paper():
    for face, sheets in (("black", 1), ("white", 0), ("none", 0)):
        assert len(parts(draw(ax=Figure(facecolor=face).add_subplot()), "paper")) == sheets


@pytest.mark.parametrize(
    "palette", [["red", "green", "blue"], {"south": "blue", "north": "green", "east": "red", "west": "k"}]
)
def test_a_palette_of_ones_own(palette):
    colors = leaf_colors(draw(color=SITE, palette=palette))
    assert [colors[label] for label in "abc"] == ["#ff0000", "#008000", "#0000ff"]


def test_many_groups_all_differ_and_sort_naturally():
    figure = draw(chain(30), color={leaf: f"g{leaf}" for leaf in range(30)})
    assert len(set(leaf_colors(figure).values())) == 30
    assert words(figure, "legend") == [f"g{leaf}" for leaf in range(30)]


def test_measurements_get_a_ramp_and_gaps_are_named():
    depth = pd.Series([0.5, 2.25, np.nan, 8.0, 8.0], list("abcde"), name="depth")
    figure = draw(color=depth)
    assert words(figure, "legend") == ["depth", "0.5", "8", "no value"]
    colors = leaf_colors(figure)
    assert colors["c"] == BRANCH.lower() and colors["d"] == colors["e"] != colors["a"]


def test_strips_cover_their_leaves_in_colours_of_their_own():
    table = pd.DataFrame({"site": SITE, "wet": pd.Series({"a": True, "b": True, "c": False, "e": False})})
    figure = draw(color=SITE, strips=table)
    bands, rows = lines(figure, "strip"), [anchor(text)[1] for text in parts(figure, "label")]
    site, wet = zip(*([c for p, c in bands if p[:, 1].min() < y < p[:, 1].max()] for y in rows), strict=True)
    assert list(site) == list(leaf_colors(figure).values())
    assert wet[0] == wet[1] != wet[2] == wet[4] and wet[3] == FAINT.lower()
    assert not set(site) & set(wet)
    assert words(figure, "strip name") == ["site", "wet"]
    assert words(figure, "legend").count("site") == 1


@pytest.mark.parametrize("orientation", ["top", "bottom", "left", "right"])
@pytest.mark.slow
def test_a_strip_of_thousands_of_bands_looks_as_its_bands_would(orientation, monkeypatch):
    tree = random_tree(np.random.default_rng(0), 60)
    groups = dict(zip(tree.leaves, "a" * 30 + "b" * 10 + "c" * 20, strict=True))

    def picture():
        figure = dl.plot.dendrogram(tree, strips=groups, labels=False, orientation=orientation)
        figure.canvas.draw()
        return len(figure.findobj(AxesImage)), np.asarray(figure.canvas.buffer_rgba(), dtype=int)

    none, bands = picture()
    monkeypatch.setattr("dendrolab.plot.painting.branches._MANY_BANDS", 2)
    one, bitmap = picture()
    assert (none, one) == (0, 1)
    # Only the rim may differ, by rounding to pixels.
    assert not binary_erosion(np.abs(bands - bitmap).max(axis=2) > 30, np.ones((3, 3))).any()


def test_misspelt_metadata_is_reported():
    with pytest.warns(dl.InputWarning, match="Did you mean 'a' for 'A'"):
        draw(color=SITE.rename({"a": "A"}))


def test_support_values_stand_by_their_nodes():
    figure = draw(support=True)
    back = figure.axes[0].transData.inverted()
    places = {text.get_text(): back.transform(anchor(text)) for text in parts(figure, "support")}
    assert places.keys() == {"90", "55"}
    assert np.allclose([places["90"], places["55"]], [(1, 0.5), (2, 3)], atol=0.3)
    assert words(draw(support=70), "support") == ["90"]


@pytest.mark.slow
def test_collapsed_clades_account_for_every_leaf():
    tree = random_tree(np.random.default_rng(0), 2_000)
    figure = draw(shuffled(np.random.default_rng(1), tree), collapse=12, k=3, strips=tree.cut(2))
    # Either "t5 and 38 more", or "cluster 3 (39)" where the wedge is a whole cluster.
    named = [text.split() for text in words(figure, "label")]
    sizes = [int(name[2].strip("()").replace(",", "")) + (name[-1] == "more") for name in named]
    assert sorted(sizes) == sorted(tree.cut(12).value_counts())
    assert len(lines(figure, "wedges")) == sum(size > 1 for size in sizes)
    assert text_faults(figure) == []


def test_a_named_clade_keeps_its_name_when_collapsed():
    tree = dl.Dendrogram.from_newick("((a:1,b:1,c:1)sands:1,d:2);")
    assert words(draw(tree, collapse=2), "label") == ["sands (3)", "d"]


def test_merged_runs_cover_what_the_intervals_cover():
    rng = np.random.default_rng(0)
    keys, starts, ends = rng.integers(4, size=40), rng.integers(99, size=40), rng.integers(-5, 6, size=40)
    ends = starts + ends

    def covered(*intervals):
        return {
            (k, x)
            for k, a, b in zip(*intervals, strict=True)
            for x in range(2 * min(a, b), 2 * max(a, b) + 1)
        }

    kept, firsts, lasts = merge_runs(keys, starts, ends)
    assert covered(keys[kept], firsts, lasts) == covered(keys, starts, ends)
    assert len(kept) < 40


@pytest.mark.slow
def test_a_chain_of_100_000_draws_with_far_fewer_strokes():
    paths = [path for path, _ in lines(draw(chain(100_000), labels=False), "branches")]
    assert len(paths) < 100 and 5_000 < np.isnan(np.concatenate(paths)[:, 0]).sum() < 15_000


def test_labels_can_be_replaced_hidden_and_styled():
    assert words(draw(labels={"a": "Ant\nhill", "b": "c"}), "label") == ["Ant hill", "c", "c", "d", "e"]
    assert words(draw(labels=False), "label") == []
    style = dl.plot.Style(
        font_size=14, italic=True, color_labels=False, legend=False, scale=False, line_width=3
    )
    figure = draw(k=2, style=style)
    assert {(t.get_size(), t.get_style(), t.get_color()) for t in parts(figure, "label")} == {
        (14, "italic", INK.lower())
    }
    assert words(figure, "legend") == words(figure, "tick") == []
    assert list(parts(figure, "branches")[0].get_linewidth()) == [3]


def test_a_linkage_matrix_is_a_tree():
    assert words(dl.plot.dendrogram(np.array([[1, 0, 1.0]])), "label") == ["1", "0"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"orientation": "circle"}, "Did you mean 'circular'"),
        ({"heights": "rank"}, "Did you mean 'ranked'"),
        ({"color": ["x"] * 5}, "keyed by label"),
        ({"color": "site"}, "keyed by label"),
        ({"color": SITE.reset_index(drop=True)}, "none of the labels"),
        ({"color": pd.concat([SITE, SITE])}, "duplicate labels"),
        ({"color": SITE, "palette": ["red"]}, "at least 3 colours"),
        ({"color": SITE, "palette": ["red", "blue", "nope"]}, "'nope', which is no colour"),
        ({"color": SITE, "palette": {"east": "red"}}, "no colour for 'north', 'south'"),
        ({"color": SITE, "palette": "virdis"}, "Did you mean 'viridis'"),
        ({"strips": ["site"]}, "keyed by label"),
        ({"k": 6}, "from 1 to 5"),
        ({"k": 2, "height": 1}, "not both"),
        ({"collapse": 1}, "collapse must be"),
        ({"size": 5}, "width, height"),
        ({"style": "italic"}, "plot.Style"),
        ({"ax": [1, 2]}, "one matplotlib Axes"),
        ({"tree": chain(3), "support": True}, "no support values"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(dl.InputError, match=message):
        draw(**options)


@pytest.mark.parametrize("text", ["((a:1,b:1):1,c:2);", "((a:1,b:0.5):1,c:1);"])
def test_axis_max_lengthens_the_axis_of_a_clustering_or_a_phylogram_and_never_cuts_it(text):
    def depth_and_top(**options):
        figure = draw(dl.Dendrogram.from_newick(text), orientation="left", **options)
        points = np.concatenate([path for path, _ in lines(figure, "branches")])
        return np.ptp(points[:, 0]), max(map(float, words(figure, "tick")))

    depth, top = depth_and_top()
    assert depth_and_top(axis_max=1) == (depth, top)
    assert depth_and_top(axis_max=4) == pytest.approx((depth / 2, 4))
