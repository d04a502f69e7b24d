"""Every real file reads as the corpus's README says."""

import pytest

import dendrolab as dl

# The number of trees, and the leaves of the first.
TREES = {
    "ByteOrderMarkFile.nwk": (1, 3),
    "int_node_labels.nwk": (1, 28),
    "test.new": (1, 33),
    "test_Nexus_input.nex": (3, 9),
    "APG_Angiosperms.nexus": (1, 1566),
    "bird_orders.nex": (1, 23),
    "cetaceans.raxml.bootstraps.trees": (250, 22),
    "curated-with-translate-block-and-internal-taxa.nex": (3, 8),
    "primates.beast.mcct.medianh.tre": (1, 12),
    "pythonidae.mb.con": (2, 33),
    "ADH.nhx": (1, 8),
    "beast_mcc.tree": (1, 15),
    "RAxML_bipartitionsBranchLabels.H3": (1, 64),
    "mp100.nj.nwk": (1, 100),
}
# The files, the leaves of each tree, and the crossings as written.
PAIRS = {
    "gopher_lice": (["gophers.nwk", "lice.nwk"], (15, 17), 8),
    "fig_wasps": (["pollinators.nwk", "parasites.nwk"], (19, 15), 31),
    "bat_coronavirus": (["bats.nwk", "viruses.nwk"], (7, 17), 11),
    "amphipod_trematode": (["amphipods.nwk", "trematodes.nwk"], (59, 17), 440),
    "orchids": (["nuclear.nwk", "plastid.nwk"], (52, 52), 214),
    "flu_h3n2_newyork": (["HA.nwk", "NA.nwk"], (154, 154), 1059),
    "flu_swine_h1": (["HA.nwk", "NA.nwk"], (1763, 1763), 831_536),
    "nymphoides": (["its_and_matK.nexus"], (40, 40), None),
    "danthonioideae": (["chloroplast_and_its.stree6"], (69, 66), None),
}


def test_no_file_is_left_out(corpus):
    assert {path.name for path in (corpus / "trees").iterdir()} == set(TREES)
    assert {path.name for path in (corpus / "pairs").iterdir()} == set(PAIRS)


@pytest.mark.parametrize("name", TREES)
def test_trees_read_and_survive_writing(corpus, name):
    trees = dl.read_trees(corpus / "trees" / name, number_duplicates=name == "ADH.nhx")
    assert (len(trees), trees[0].n_leaves) == TREES[name]
    assert dl.Dendrogram.from_newick(trees[0].to_newick()) == trees[0]


def test_particulars_of_the_trees(corpus):
    with pytest.raises(dl.InputError, match="duplicate labels: 'ADH2', 'ADH1'"):
        dl.read_tree(corpus / "trees/ADH.nhx")
    assert (dl.read_tree(corpus / "trees/test.new").child_counts == 1).any()
    for name, highest in [("beast_mcc.tree", 1), ("RAxML_bipartitionsBranchLabels.H3", 100)]:
        tree = dl.read_tree(corpus / "trees" / name)
        assert max(tree.support[tree.n_leaves : -1]) == highest


@pytest.mark.filterwarnings("ignore:.*was read as the header")
@pytest.mark.parametrize("name", PAIRS)
def test_pairs(corpus, name):
    files, leaves, crossings = PAIRS[name]
    folder = corpus / "pairs" / name
    left, right = dl.read_trees([folder / file for file in files])
    assert (left.n_leaves, right.n_leaves) == leaves
    links = None
    if (folder / "links.csv").exists():
        links = dl.read_links(folder / "links.csv")
        assert links == dl.read_links(folder / "links.csv", left, right)
        assert len(links) == len((folder / "links.csv").read_text().splitlines()) - 1
    if crossings is not None:
        assert dl.crossings(left, right, links) == crossings


def test_particulars_of_the_pairs(corpus):
    its, matk = dl.read_trees(corpus / "pairs/nymphoides/its_and_matK.nexus")
    assert set(its.labels) == set(matk.labels)
    assert not any("'" in label for label in its.labels)
    grasses = dl.read_trees(corpus / "pairs/danthonioideae/chloroplast_and_its.stree6")
    with pytest.raises(dl.InputError, match=r"lacks 3 of the labels.*the 66 they share"):
        dl.compare(grasses)
    assert [tree.n_leaves for tree in dl.keep_shared(grasses)] == [66, 66]


def test_wisconsin(corpus):
    path = corpus / "tables/breast-cancer-wisconsin.data"
    options = {"text_columns": [11]}
    for option, value in [("label_column", 1), ("number_duplicates", True), ("drop_missing", "rows")]:
        with pytest.raises(dl.InputError, match=f"{option}=") as refusal:
            dl.read_table(path, "observations", **options)
        options[option] = value
    assert "16 missing values" in str(refusal.value)
    with pytest.warns(dl.InputWarning, match="Dropped 16 rows"):
        assert dl.read_table(path, **options).select_dtypes("number").shape == (683, 9)


@pytest.mark.parametrize("entry", ["GIR", "ICA", "Olawale"])
def test_confusion_matrices(corpus, entry):
    path = corpus / f"tables/force2020_confusion_{entry}.csv"
    with pytest.warns(dl.InputWarning, match="only zeros in the row of 'Basement'"):
        assert dl.read_tree(path) == dl.cluster_confusion(dl.read_table(path))


@pytest.mark.parametrize(("name", "n"), [("force2020_penalty_matrix", 12), ("kinship_dissimilarity", 15)])
def test_distances(corpus, name, n):
    table = dl.read_table(corpus / f"tables/{name}.csv")
    assert table.shape == (n, n)
    assert dl.read_tree(corpus / f"tables/{name}.csv") == dl.cluster_distances(table)


@pytest.mark.filterwarnings("ignore:.*Text columns")
def test_pottery(corpus):
    with pytest.raises(dl.InputError, match="column 'LOI'"):
        dl.read_tree(corpus / "tables/roman_amphorae.csv")
    with pytest.warns(dl.InputWarning, match="Dropped 1 column"):
        assert dl.read_tree(corpus / "tables/roman_amphorae.csv", drop_missing="columns").n_leaves == 238
    sherds = dl.read_table(corpus / "tables/tubb_rb_pottery.csv")
    assert (sherds.select_dtypes("number").shape, sherds["Kiln"].nunique()) == ((48, 9), 5)
    with pytest.warns(dl.InputWarning, match="'Kiln', 'Region'"):
        assert dl.read_tree(corpus / "tables/tubb_rb_pottery.csv").n_leaves == 48


def test_card_sort(corpus):
    path = corpus / "tables/kinship82_sorts.csv"
    with pytest.raises(dl.InputError, match='kind="sorts"'):
        dl.read_tree(path)
    assert dl.read_table(path, "sorts").shape == (85, 15)
    tree = dl.read_tree(path, "sorts")
    assert tree.sizes[tree.common_ancestor(["grandfather", "grandmother"])] == 2


def test_the_two_kinship_files_differ_only_in_case(corpus):
    paths = [corpus / f"tables/kinship{name}.csv" for name in ("82_sorts", "_dissimilarity")]
    with pytest.raises(dl.InputError, match="Did you mean 'Grandfather' for 'grandfather'"):
        dl.compare(dl.read_trees(paths, ["sorts", "auto"]))
    with pytest.warns(dl.InputWarning, match="Respelt 15 labels"):
        sorts, distances = dl.read_trees(paths, ["sorts", "auto"], match_loosely=True)
    assert set(sorts.labels) == set(distances.labels)
