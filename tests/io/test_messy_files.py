"""A file as people save it gives the same result as a clean one, or a message that names the way out."""

import re
import unicodedata

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

CLEAN = "sample,length,mass\n007,4.5,1204.5\nNA,5.25,980\nMüller 3,-5,15.75\nb,6.5,22.5\nc,7,1\n"
EXPECTED = pd.DataFrame(
    {"length": [4.5, 5.25, -5, 6.5, 7], "mass": [1204.5, 980, 15.75, 22.5, 1]},
    index=pd.Index(["007", "NA", "Müller 3", "b", "c"], name="sample"),
)
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned with spaces": CLEAN.replace(",", "   ").replace("Müller 3", '"Müller 3"'),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "grouped thousands": CLEAN.replace("1204.5", '"1,204.5"'),
    "typeset minus": CLEAN.replace("-", "−"),
    "title": "Table 3, revised\n\n" + CLEAN,
    "padded title": "Table 3,,\n,,\n" + CLEAN,
    "comments": "# exported today\n# by hand\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "stray spaces": CLEAN.replace(",", " , ").replace("r 3", "r\u00a03"),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "pasted from markdown": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_the_same_table_however_it_is_saved(file, form):
    path = file(SAVED_AS[form])
    pd.testing.assert_frame_equal(dl.read_table(path), EXPECTED)
    assert dl.read_tree(path) == dl.cluster(EXPECTED)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN.encode("cp1252"), "read as cp1252"),
        (CLEAN + "Total,18.25,2223.75\n", "'Total' sums the others"),
        (CLEAN + "\nSource: the lab book\n", "Passed over as notes: 'Source"),
    ],
)
def test_what_is_assumed_is_said(file, content, said):
    with pytest.warns(dl.InputWarning, match=f"table.csv: .*{said}"):
        pd.testing.assert_frame_equal(dl.read_table(file(content)), EXPECTED)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Песчаник", "Известняк", "Мергель"], "cp1251"),
        (["Łódź", "Świętokrzyskie", "Małopolska"], "cp1250"),
        (["Grès", "Señor", "Århus"], "cp1252"),
    ],
)
def test_code_pages(file, names, encoding):
    path = file(f"({','.join(names)});".encode(encoding), "tree.nwk")
    assert dl.read_tree(path, encoding=encoding).leaves == tuple(names)
    with pytest.warns(dl.InputWarning, match="encoding="):
        assert dl.read_tree(path).leaves == tuple(names)


def test_one_stray_byte_does_not_spoil_the_rest(file):
    with pytest.warns(dl.InputWarning, match="but for a few bytes"):
        assert dl.read_tree(file("(Grès,Señor,".encode() + b"Zo\xeb);")).leaves == ("Grès", "Señor", "Zoë")


def test_no_header(file):
    table = dl.read_table(file(CLEAN.partition("\n")[2]))
    assert list(table.columns) == ["column 2", "column 3"]
    assert list(table.index) == list(EXPECTED.index)
    assert np.array_equal(table, EXPECTED)


def test_neither_header_nor_labels(file):
    assert dl.read_tree(file("1.5,2\n3,4.5\n9,9\n1,2\n7,0\n")).labels == ("0", "1", "2", "3", "4")


def test_r_leaves_out_the_corner(file):
    table = dl.read_table(file(CLEAN.removeprefix("sample,")))
    pd.testing.assert_frame_equal(table, EXPECTED.rename_axis(None))


def test_workbooks(workbook):
    rows = [["Table 3"], [], ["sample", "length", "mass"], *EXPECTED.reset_index().to_numpy().tolist()]
    pd.testing.assert_frame_equal(dl.read_table(workbook(notes=[["read me"]], data=rows)), EXPECTED)
    path = workbook(draft=rows[:-1], final=rows)
    with pytest.raises(dl.InputError, match=r"'draft', 'final'. Choose one, as in sheet=.draft"):
        dl.read_table(path)
    pd.testing.assert_frame_equal(dl.read_table(path, sheet="final"), EXPECTED)
    assert [(tree.name, tree.n_leaves) for tree in dl.read_trees([path, path], sheet=["draft", 2])] == [
        ("book draft", 4),
        ("book 2", 5),
    ]


def test_a_workbooks_own_numbers_never_have_thousands_points(workbook):
    with pytest.raises(dl.InputError, match="such as '2,5'"):
        dl.read_table(workbook(data=[["name", "x"], ["a", 1.234], ["b", "2,5"], ["c", 7]]))


def test_text_columns_are_metadata_and_say_so(file):
    path = file("name,site,x,y,class\na,NA,1.5,2,1\nb,west,2,3,2\nc,east,9,9,1\nd,,1,1,1\n")
    assert dl.read_table(path)["site"].tolist()[:3] == ["NA", "west", "east"]
    with pytest.warns(dl.InputWarning, match=r"'site' was left out.*metadata"):
        tree = dl.read_tree(path, text_columns="class")
    assert tree == dl.cluster(dl.read_table(path)[["x", "y"]])
    assert dl.read_table(path, text_columns=[5])["class"].tolist() == ["1", "2", "1", "1"]


def test_metadata_may_have_gaps_mixed_columns_and_numbers_as_labels(file):
    table = dl.read_table(file("plot,depth,code\n17,,1\n4,2.5,2b\n90,3,3\n"), "metadata")
    assert table.index.tolist() == ["17", "4", "90"]
    assert table["code"].tolist() == ["1", "2b", "3"]
    assert table["depth"].isna().tolist() == [True, False, False]


@pytest.mark.parametrize("mark", ["", "NA", "?", "#N/A", "nan", "inf"])
def test_missing_values_are_named_and_can_be_dropped(file, mark):
    path = file(CLEAN.replace("980", mark))
    with pytest.raises(dl.InputError, match=r"row 'NA', column 'mass'.*drop_missing=.rows. to lose 1 of 5"):
        dl.read_tree(path)
    with pytest.warns(dl.InputWarning, match="row 'NA', column 'mass'"):
        assert dl.read_table(path).shape == (5, 2)
    with pytest.warns(dl.InputWarning, match="Dropped 1 row with missing values: 'NA'"):
        assert dl.read_tree(path, drop_missing="rows") == dl.cluster(EXPECTED.drop("NA"))
    with pytest.warns(dl.InputWarning, match="Dropped 1 column with missing values: 'mass'"):
        assert dl.read_tree(path, drop_missing="columns") == dl.cluster(EXPECTED[["length"]])


@pytest.mark.parametrize(
    ("text", "options", "first_row"),
    [
        ('n,x,y\na,"1,234",2\nb,"2,500",3\n', {"decimal": "."}, ["a", 1234, 2]),
        ('n,x,y\na,"1,234",2\nb,"2,500",3\n', {"decimal": ","}, ["a", 1.234, 2]),
        ("n;x;y\na;1.234;2\nb;2.500;3\n", {"decimal": ","}, ["a", 1234, 2]),
        ("country,2001,2002\na,1.5,2.5\nb,2.5,3.5\n", {"header": True}, ["a", 1.5, 2.5]),
        ("country,2001,2002\na,1.5,2.5\nb,2.5,3.5\n", {"header": False}, ["country", 2001, 2002]),
        ("1017,1.5\n1033,2.5\n1090,2.5\n", {"label_column": 1}, ["1017", 1.5]),
        ("1017,1.5\n1033,2.5\n1090,2.5\n", {"label_column": False}, ["0", 1017, 1.5]),
        ("kiln,x\nA,1.5\nA,2\n", {"number_duplicates": True}, ["A", 1.5]),
        ("n,x,y\na,5.l,2\nb,2,3\nc,3,4\n", {"text_columns": "x"}, ["a", "5.l", 2]),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(file, text, options, first_row):
    with pytest.raises(dl.InputError, match=f"{next(iter(options))}="):
        dl.read_table(file(text))
    assert dl.read_table(file(text), **options).reset_index().iloc[0].tolist() == first_row


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "It is empty"),
        ("a,b,c\n", "header but no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
        (CLEAN.replace("b,", "b,x,"), "Line 5 has 4 cells, but line 1 has 3"),
        (CLEAN.replace("b,", '"b,'), "Line 5 cannot be split"),
        (CLEAN.replace("b,", ","), "no label in column 1 on line 5"),
        (CLEAN.replace("6.5", "<0.1"), "such as '<0.1', at row 'b', column 'length'"),
    ],
)
def test_broken_files(file, content, cause):
    with pytest.raises(dl.InputError, match=f"table.csv: .*{cause}"):
        dl.read_table(file(content))


def test_wrong_paths_and_options(file, tmp_path):
    path = file(CLEAN, "samples.csv")
    for call, cause in [
        (lambda: dl.read_tree(tmp_path / "Samples .csv"), "Did you mean 'samples.csv'"),
        (lambda: dl.read_tree(tmp_path), "Cannot read"),
        (lambda: dl.read_tree("((a,b),c);"), "from_newick"),
        (lambda: dl.read_tree(EXPECTED), "not this DataFrame"),
        (lambda: dl.read_tree(path, "distance"), "Did you mean 'distances'"),
        (lambda: dl.read_tree(path, delimeter=";"), "Did you mean 'delimiter'"),
        (lambda: dl.read_tree(path, encoding="klingon"), "unknown"),
        (lambda: dl.read_tree(path, label_column="name"), "'sample', 'length', 'mass'"),
        (lambda: dl.read_trees([path] * 3, ["auto", "auto"]), "2 entries for 3 files"),
    ]:
        with pytest.raises(dl.InputError, match=cause):
            call()
