"""`columns=` for files, and layouts from bug reports that were once misread."""

import json

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.cli import main
from dendrolab.errors import withheld

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

ROCKS = pd.Index(["Granite", "Basalt", "Gneiss", "Schist", "Marble", "Slate"], name="rock")
TABLE = pd.DataFrame(np.random.default_rng(0).uniform(1, 60, (6, 4)).round(2), ROCKS, list("uvwx"))
CORES = TABLE.assign(lab_id=[91, 17, 55, 23, 88, 12], depth=[1, 2.5, 4, 9, 9.5, 14], hue=list("rgrgbb"))
LAS = "~V\nVERS. 3.0 :\nWRAP. NO :\nDLM . {} :\n~W\nNULL. -999.25 :\n"
LAS += "~Log_Definition\nDEPT.M :\nZONE. :\nGR. :\n"


def test_stated_columns_are_not_doubted_then_or_later(file):
    path = file(CORES.to_csv())
    expected = dl.cluster(CORES, columns=["u", "depth"])
    for columns in (["u", "depth"], [2, 7], "u,depth"):
        assert dl.read_tree(path, columns=columns) == expected
        assert dl.cluster(dl.read_table(path, columns=columns)) == expected
    assert list(dl.read_table(path, columns=["u"], text_columns="hue")) == ["u", "hue"]
    assert (
        dl.read_tree(file(CORES.iloc[:, :6].T.to_csv()), columns=["u", "depth"], transpose=True) == expected
    )


def test_stated_columns_of_a_table_without_labels(file):
    expected = dl.cluster(TABLE[["u", "w"]].to_numpy())
    bare = dl.read_tree(file(TABLE.to_csv(index=False, header=False)), columns=[1, 3])
    assert bare == expected and bare.recipe["columns"] == ["column 1", "column 3"]
    assert dl.read_tree(file(TABLE.set_axis(list("aabbaa")).to_csv()), columns=["u", "w"]) == expected


def test_columns_for_all_files_or_for_each(file):
    path, tree = file(TABLE.to_csv()), file("(a,b);", "t.nwk")
    for columns, used in ((["u", "v"], ["uv", "uv"]), ([["u"], None], ["u", "uvwx"])):
        assert [
            "".join(each.recipe["columns"]) for each in dl.read_trees([path, path], columns=columns)
        ] == used
    with pytest.warns(dl.InputWarning, match="columns= has no effect"):
        dl.read_tree(tree, columns=["u"])


def test_what_a_reader_set_aside_stays_aside(file):
    with withheld():
        table = dl.read_table(file(CORES.to_csv()))
        assert dl.cluster(table) == dl.cluster(TABLE)


def test_when_most_would_be_set_aside_it_asks(file):
    text = "node_id,left_id,right_id,gap\n5,1,3,0.5\n4,0,2,0.25\n6,4,5,2\n"
    with pytest.raises(dl.InputError, match=r"Most of its columns.*columns="):
        dl.read_tree(file(text), "observations")
    text = "node_id,left_id,right_id,gap\n4,0,2,0.25\n5,1,3,0.5\n6,4,5,2\n"
    tree = dl.read_tree(file(text), columns={"first": "left_id", "second": "right_id", "height": "gap"})
    assert tree == dl.Dendrogram.from_linkage([[0, 2, 0.25], [1, 3, 0.5], [4, 5, 2]])


def test_the_flag_and_patterns_that_a_shell_left_as_they_are(file, capsys, monkeypatch):
    monkeypatch.chdir(file(CORES.to_csv(), "a[1].csv").parent)
    file(CORES.to_csv(), "b.csv")
    assert main(["inspect", "*.csv", "--columns", "u,3", "--json"]) == 0
    accounts = list(map(json.loads, capsys.readouterr().out.splitlines()))
    assert [each["file"] for each in accounts] == ["a[1].csv", "b.csv"]
    assert all(each["used"].endswith("'u', 'v'") and not each["warnings"] for each in accounts)
    main(["inspect", "a[1].csv"])
    said = capsys.readouterr().out
    assert "--columns u,v,w,x" in said and "rule id" in said and "shares" in said


@pytest.mark.parametrize(
    "header",
    [
        "soil,dry,dry,wet,wet\nreplicate,1,2,1,2\n",
        "soil,dry,,wet,\ndose,0,10,0,10\n",
        "soil,dry,dry,wet,wet\nreplicate,1,2,1,2\nrock,,,,\n",
        "run,1,1,2,2\nsoil,dry,wet,dry,wet\n",
        "rock,u,v,w,x\nstring,c,c,c,d\nmeta,,,,\n",
    ],
)
def test_several_header_rows(file, header):
    with withheld("header", "units") as said:
        assert dl.read_tree(file(header + TABLE.to_csv(header=False))) == dl.cluster(TABLE)
        assert dl.read_tree(file(header + TABLE.to_csv(header=False)), columns=[2, 4]) == dl.cluster(
            TABLE[["u", "w"]]
        )
    assert said


def test_repeated_headings_above_values_are_one_row(file):
    path = file(TABLE.set_axis(list("aabb"), axis=1).to_csv())
    with pytest.warns(dl.InputWarning, match="headings repeat"):
        doubted = dl.read_tree(path)
    assert doubted == dl.read_tree(path, header=True) == dl.cluster(TABLE)


@pytest.mark.parametrize(("name", "mark"), [("COMMA", ","), ("TAB", "\t")])
def test_text_with_spaces_in_a_well_log(file, name, mark):
    head = LAS.format(name) + "~Log_Data | Log_Definition\n"
    rows = "1.0,Unit 1,53.5\n2.00,,86\n3.5,Unit 2,-999.25\n".replace(",", mark)
    table = dl.read_table(file(head + rows), "metadata")
    assert table.index.tolist() == ["1.0", "2.00", "3.5"] and table["ZONE"].iloc[2] == "Unit 2"
    assert np.array_equal(table["GR"], [53.5, 86, np.nan], equal_nan=True)
    for faulty in (rows + "4,5\n5\n".replace(",", mark), rows.replace("\n", f"{mark}7\n")):
        with pytest.raises(dl.InputError, match="curves"):
            dl.read_table(file(head + faulty), "metadata")


@pytest.mark.parametrize(
    "text",
    [
        "3\tlabelled\n630\nOld Mill\t0.3\n196\t0.9\t0.8\n",
        " 3\n630 0.0 0.3\n 0.9\nOld Mill 0.3 0.0\n 0.8\n196 0.9 0.8\n 0.0\n",
        "name,630,Old Mill,196\n,0,0.3,0.9\n,0.3,0,0.8\n,0.9,0.8,0\n",
    ],
)
def test_matrices_with_odd_labels(file, text):
    assert dl.read_table(file(text), "distances").loc["196"].to_dict() == {
        "630": 0.9,
        "Old Mill": 0.8,
        "196": 0,
    }


def test_piles_of_one_name_and_cards_with_numbers(file):
    cards = ["Saw", "Drill", "Plum", "Pear"]
    piles = [[1, 1, 2, 2], [3, 4, 4, 4], [5, 5, 6, 7]]
    expected = dl.cluster_sorts(pd.DataFrame(piles, columns=cards))
    rows = [
        (at % 4 + 1, cards[at % 4], "Untitled", pile, at // 4 + 11) for at, pile in enumerate(np.ravel(piles))
    ]
    long = pd.DataFrame(rows, columns=["card_id", "card_label", "category_label", "category_id", "user_id"])
    assert dl.read_tree(file(long.to_csv(index=False))) == dl.cluster_sorts(long) == expected
    bare = long.iloc[:, [4, 0, 1, 3]].set_axis(range(4), axis=1)
    assert dl.read_tree(file(bare.to_csv(index=False, header=False)), "sorts") == expected
    assert dl.cluster_sorts(bare) == expected


def test_words_of_a_turned_table_are_no_summaries(file):
    words = TABLE.set_axis(["the", "mean", "of", "means", "and", "total"])
    assert dl.read_tree(file(words.to_csv()), transpose=True) == dl.cluster(words.T)


@pytest.mark.parametrize("fault", ["((a,b),(a,c));", "((a,b),c;", "((a,b):x,c);"])
@pytest.mark.parametrize(
    "form", ["{}\n{}\n{}\n", "#NEXUS\nbegin trees;\ntree p = {}\ntree q = {}\ntree r = {}\nend;"]
)
def test_a_fault_in_another_tree_stops_nothing(file, form, fault):
    path = file(form.format("(a,b);", fault, "(c,d);"), "trees.tre")
    assert [dl.read_tree(path, tree=number).labels for number in (1, 3)] == [("a", "b"), ("c", "d")]
    for options in ({"tree": 2}, {}):
        with pytest.raises(dl.InputError):
            dl.read_trees(path, **options)


def test_trees_behind_a_fault_that_hides_their_number_are_refused(file):
    path = file("(a,b);\n((a,b),c\n(c,d);\n(e,f);\n", "trees.tre")
    assert dl.read_tree(path, tree=1).labels == ("a", "b")
    with pytest.raises(dl.InputError, match="ine 3"):
        dl.read_tree(path, tree=3)


def test_a_network_beside_the_tree(file):
    nodes = (
        '<node id="r"/><node id="a"/><node id="b"/><edge source="r" target="a"/><edge source="r" target="b"/>'
    )
    path = file(
        f'<nexml><trees><network id="web">{nodes}<edge source="a" target="b"/></network>'
        f'<tree id="plain">{nodes}</tree></trees></nexml>'
    )
    assert dl.read_tree(path, tree="plain").labels == ("a", "b")
    with pytest.raises(dl.InputError, match="network"):
        dl.read_tree(path, tree="web")
