from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from matplotlib.colors import to_hex

import dendrolab as dl
from dendrolab.plot.content.captions import likeness
from dendrolab.plot.content.palette import LINK
from dendrolab.plot.content.shared_clades import count_clades, shared_subtrees, unique_clades
from dendrolab.plot.painting.link_lines import link_image

from support import chain, clades, iris_pair, random_tree, shuffled, trees, walk
from support.figures import anchor, lines, parts, text_faults, words

newick = dl.Dendrogram.from_newick
HOSTS, LICE = newick("((A:1,Bee:1):1,(C:1,D:1):1);"), newick("(x:2,(y:1,z:1):1);")
LINKS = [("A", "z"), ("A", "y"), ("Bee", "x"), ("D", "x")]


def drawn_links(figure):
    """The colour of each (left label, right label) that a line joins, end to end."""
    figure.draw_without_rendering()
    boxes = [(text.get_text(), text.get_window_extent()) for text in parts(figure, "label")]

    def label_at(point):
        (label,) = [
            t for t, box in boxes if box.y0 < point[1] < box.y1 and 0 < box.min[0] - point[0] < 15
        ] + [t for t, box in boxes if box.y0 < point[1] < box.y1 and 0 < point[0] - box.max[0] < 15]
        return label

    return {(label_at(path[0]), label_at(path[-1])): color for path, color in lines(figure, "links")}


def shape(tree, node):
    return frozenset(clade for clade in clades(tree) if clade <= set(walk(tree, node)))


@pytest.mark.parametrize("curved", [True, False])
def test_links_meet_their_leaves(curved):
    assert drawn_links(dl.plot.tanglegram(HOSTS, LICE, LINKS, curved=curved)).keys() == set(LINKS)


def test_each_label_stands_at_the_end_of_a_branch():
    figure = dl.plot.tanglegram(HOSTS, LICE, LINKS)
    tips = np.concatenate([path for path, _ in lines(figure, "branches")])
    for text in parts(figure, "label"):
        assert (np.abs(tips - anchor(text)) < (6, 1e-6)).all(axis=1).any()


@pytest.mark.parametrize("curved", [True, False])
def test_the_crossings_on_the_page_are_those_counted(curved):
    pair = dl.Tanglegram(*iris_pair())
    figure = dl.plot.tanglegram(pair, curved=curved)
    paths = [path[:, 1] for path, _ in lines(figure, "links")]
    signs = [np.sign(a - b)[a != b] for a, b in combinations(paths, 2)]
    assert sum(np.count_nonzero(np.diff(sign)) for sign in signs) == pair.crossings > 0
    assert (len(paths[0]) > 4) == curved


@given(trees(count=2))
@pytest.mark.slow
def test_unique_clades_are_the_set_differences(pair):
    found = unique_clades(dl.Tanglegram(*pair))
    for own, other, marks in zip(pair, pair[::-1], found, strict=True):
        assert {frozenset(walk(own, node)) for node in np.flatnonzero(marks)} == clades(own).keys() - clades(
            other
        ).keys()
    left, right = (clades(tree).keys() - {frozenset(tree.labels)} for tree in pair)
    assert count_clades(dl.Tanglegram(*pair)) == (len(left & right), len(left | right))


@given(trees(max_leaves=7, count=3))
@pytest.mark.slow
def test_shared_subtrees_are_the_largest_of_one_shape_in_every_tree(row):
    for used in (row[:2], row):
        shapes = set.intersection(*({shape(tree, node) for node in tree.interior} for tree in used))
        tops = {frozenset().union(*own) for own in shapes if own and not any(own < other for other in shapes)}
        members = [
            [frozenset(np.array(tree.labels)[groups[: tree.n_leaves] == g]) for g in range(groups.max() + 1)]
            for tree, groups in zip(used, shared_subtrees(dl.TanglegramRow(used).pairs), strict=True)
        ]
        assert set(members[0]) == tops
        assert all(own == members[0] for own in members)


@pytest.mark.slow
def test_shared_subtrees_are_coloured_alike_on_both_sides_however_they_turn():
    left, right = newick("(((a,b),c),((d,e),f));"), newick("((f,(b,a)),((e,d),c));")
    figure = dl.plot.tanglegram(left, right)
    links = {label: color for (label, _), color in drawn_links(figure).items()}
    assert links["a"] == links["b"] != links["d"] == links["e"] != links["c"] == links["f"] == LINK.lower()
    for side in parts(figure, "branches"):
        colors = [to_hex(color) for color in side.get_edgecolor()]
        assert colors.count(links["a"]) == colors.count(links["d"]) == 4
    turned = dl.plot.tanglegram(left.sort_children(-left.starts), right.rotate(right.root))
    assert drawn_links(turned) == drawn_links(figure)
    assert len(lines(figure, "unique")) == 4
    assert [len(rings.get_xdata()) for rings in parts(figure, "unique nodes")] == [2, 2]
    plain = dl.plot.tanglegram(left, right, color=None, mark_unique=False)
    assert set(drawn_links(plain).values()) == {LINK.lower()}
    assert lines(plain, "unique") == words(plain, "legend") == []


def test_metadata_of_one_side_colours_the_links():
    figure = dl.plot.tanglegram(HOSTS, LICE, LINKS, color={"A": "red", "Bee": "blue"})
    assert [drawn_links(figure)[link] for link in LINKS] == ["#ff0000", "#ff0000", "#0000ff", LINK.lower()]


def test_clusters_match_across_the_gap_and_a_leaf_that_changes_is_grey():
    left, right = newick("((a:1,b:1,c:1):1,(d:1,e:1):1);"), newick("((e:1,d:1,c:1):1,(b:1,a:1):1);")
    figure = dl.plot.tanglegram(left, right, k=2)
    links = {label: color for (label, _), color in drawn_links(figure).items()}
    assert links["a"] == links["b"] != links["d"] == links["e"] != links["c"] == LINK.lower()
    assert len(lines(figure, "cut")) == 2
    assert "changes cluster" in words(figure, "legend")


@pytest.mark.slow
def test_the_caption_sets_a_rotation_free_measure_beside_entanglement():
    trees = dl.datasets.lithofacies()
    pair = dl.Tanglegram(*trees.values())
    figure = dl.plot.tanglegram(pair)
    correlation = f"cophenetic correlation {dl.compare(trees).iloc[0, 1]:.2f}"
    assert words(figure, "caption")[0].split("  ·  ") == [
        f"{pair.crossings} crossings",
        f"entanglement {pair.entanglement:.3f}",
        correlation,
    ]
    assert words(figure, "name") == ["numerical", "geologist"]
    assert likeness(dl.Tanglegram(shuffled(np.random.default_rng(0), pair.left), pair.right)) == correlation
    assert words(dl.plot.tanglegram(pair, caption="Mine"), "caption") == ["Mine"]
    assert words(dl.plot.tanglegram(pair, caption=False), "caption") == []


def test_likeness_follows_the_links_and_counts_clades_where_heights_say_little():
    tree = random_tree(np.random.default_rng(0), 8)
    renamed = tree.replace(labels=list("hgfedcba")).renumber(list("abcdefgh"))
    assert (
        likeness(dl.Tanglegram(tree, renamed, list(zip(tree.labels, "hgfedcba", strict=True))))
        == "cophenetic correlation 1.00"
    )
    assert (
        likeness(dl.Tanglegram(newick("(((a,b),c),d);"), newick("((a,b),(c,d));")))
        == "1 of 3 clades in both trees"
    )
    assert likeness(dl.Tanglegram(*[newick("((a:1,b:9):1,c:1);")] * 2)) == "patristic correlation 1.00"


@pytest.mark.slow
def test_the_caption_claims_a_proof_only_with_its_terms():
    def caption(**options):
        result = dl.untangle(*iris_pair(), time_limit=None, progress=False, **options)
        return " ".join(words(dl.plot.tanglegram(result, size=(12, 5)), "caption"))

    assert "(proved minimal)  ·" in caption()
    assert "(proved minimal) with the left tree fixed" in caption(fixed="left")
    assert "proved" not in caption(method="ladderize")


def test_a_row_links_each_tree_to_the_next():
    row = dl.TanglegramRow({"p": chain(4), "q": chain(4, [3, 1, 0, 2]), "r": chain(4, [2, 3, 1, 0])})
    figure = dl.plot.tanglegram_row(row)
    rows = [anchor(text)[1] for text in parts(figure, "label")[:4]]
    ends = [
        tuple(int(np.abs(rows - path[end, 1]).argmin()) for end in (0, -1))
        for path, _ in lines(figure, "links")
    ]
    for drawn, pair in zip((ends[:4], ends[4:]), row.pairs, strict=True):
        assert set(drawn) == set(zip(*pair.link_positions, strict=True))
    assert words(figure, "name") == ["p", "q", "r"]
    assert {f"{row.crossings} crossings in all", *map(likeness, row.pairs)} <= set(words(figure, "caption"))


def test_the_image_of_many_links_inks_each_path_and_nothing_else():
    starts, ends = np.array([100.0, 800.0]), np.array([100.0, 1500.0])
    image = link_image(starts, ends, np.array([(1.0, 0, 0), (0, 0, 1.0)]), curved=False)
    for column in (0, image.shape[1] // 2, image.shape[1] - 1):
        level, *sloping = np.flatnonzero(image[:, column, 3])
        assert level == 100 and np.allclose(sloping, 800 + 700 * column / image.shape[1], atol=4)
        assert np.allclose(image[[level, sloping[0]], column, :3], [(1, 0, 0), (0, 0, 1)])


@pytest.mark.slow
def test_thousands_of_links_become_one_image_that_survives_a_resize(tmp_path):
    figure = dl.plot.tanglegram(chain(3_100), chain(3_100))
    figure.set_size_inches(4, 4)
    assert dl.plot.save(figure, tmp_path / "links.svg", dpi=50).read_text().count("<image") == 1


@pytest.mark.parametrize(
    ("folder", "left", "right"),
    [
        ("gopher_lice", "gophers", "lice"),
        ("fig_wasps", "pollinators", "parasites"),
        ("bat_coronavirus", "bats", "viruses"),
        ("amphipod_trematode", "amphipods", "trematodes"),
        ("orchids", "nuclear", "plastid"),
    ],
)
def test_real_pairs(corpus, folder, left, right):
    files = corpus / "pairs" / folder
    both = [dl.read_tree(files / f"{name}.nwk") for name in (left, right)]
    links = dl.read_links(files / "links.csv", *both) if (files / "links.csv").exists() else None
    pair = dl.Tanglegram(*both, links)
    figure = dl.plot.tanglegram(pair)
    assert text_faults(figure) == []
    assert drawn_links(figure).keys() == set(pair.links)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dl.plot.tanglegram(HOSTS), "two trees"),
        (lambda: dl.plot.tanglegram(dl.Tanglegram(HOSTS, HOSTS), LICE), "its own right tree"),
        (lambda: dl.plot.tanglegram(HOSTS, LICE), "leaf sets differ"),
        (lambda: dl.plot.tanglegram(HOSTS, HOSTS, names="ab"), "two trees' names"),
        (lambda: dl.plot.tanglegram(HOSTS, HOSTS, color="site"), "keyed by label"),
        (lambda: dl.plot.tanglegram(dl.TanglegramRow([HOSTS] * 3)), "tanglegram_row"),
        (lambda: dl.plot.tanglegram_row(dl.Tanglegram(HOSTS, HOSTS)), "plot.tanglegram"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(dl.InputError, match=message):
        call()
