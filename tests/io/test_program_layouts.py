"""Files that are not what they first seem: one program's own layout, or a log in place of its result."""

import pandas as pd
import pytest

import dendrolab as dl

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

NAMES = ["Ash", "Beech_b", "Cedar"]
FAR = pd.DataFrame([[0, 0.1, 0.4], [0.1, 0, 0.3], [0.4, 0.3, 0]], NAMES, NAMES)
MEGA = "#mega\n!Format DataFormat={};\n\n[1] #Ash\n[2] #Beech_b\n[3] #Cedar\n\n[  1  2  3 ]\n{}"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (MEGA.format("LowerLeft", "[1]\n[2]  0.1\n[3]  0.4 0.3\n"), {}),
        (MEGA.format("LowerLeft", "[1]  [0.02 ][0.03 ]\n[2]  0.1  [0.01 ]\n[3]  0.4 0.3\n"), {}),
        (MEGA.format("UpperRight", "[1]    0.1 0.4\n[2]        0.3\n[3]\n"), {}),
        (
            "Distance Matrix\n---------------\n\nGap weighting is 0.000000\n\n\t    1\t    2\t    3\n"
            "\t  0.00\t  0.10\t  0.40\t\tAsh 1\n\t\t  0.00\t  0.30\t\tBeech_b 2\n\t\t\t  0.00\t\tCedar 3\n",
            {},
        ),
        ("Ash Beech_b \t 0.1\nAsh Cedar \t 0.4\nBeech_b Cedar \t 0.3\n", {"kind": "distances"}),
    ],
    ids=["MEGA", "MEGA with standard errors", "MEGA, upper", "EMBOSS", "RAxML"],
)
def test_distances(file, text, options):
    pd.testing.assert_frame_equal(dl.read_table(file(text, "trees.out"), **options), FAR)


def test_pairs_in_one_cell_are_never_taken_for_objects(file):
    pairs = "".join(f"t{a} t{b} \t 0.{a}{b}\n" for a in range(5) for b in range(a))
    with pytest.raises(dl.InputError, match=r'list of pairs.*kind="distances"'):
        dl.read_tree(file(pairs))


def test_names_of_two_words_are_no_pairs(file):
    names = ["Pan paniscus", "Pan troglodytes", "Gorilla gorilla", "Gorilla beringei", "Homo sapiens"]
    table = pd.DataFrame({"species": names, "mass": [39.5, 45.0, 140.5, 160.0, 62.5]})
    assert list(dl.read_tree(file(table.to_csv(index=False))).labels) == names


def test_one_unnamed_column_may_be_distances(file):
    values = "".join(f"{value}\n" for value in (0.5, 0.25, 0.75, 0.125, 0.375, 0.625))
    with pytest.warns(dl.InputWarning, match='as 4 objects have pairs.*kind="distances"'):
        assert dl.read_tree(file(values)).n_leaves == 6
    assert dl.read_table(file(values), "distances").iloc[1].tolist() == [0.5, 0, 0.125, 0.375]
    assert dl.read_tree(file(values), "observations").n_leaves == 6
    assert dl.read_tree(file("porosity\n" + values)).n_leaves == 6
    assert dl.read_tree(file(values + "0.875\n")).n_leaves == 7


def test_wekas_last_matrix(file):
    matrix = "  a  b   <-- classified as\n {}  1 |  a = wet sand\n  3 47 |  b = shale\n\n"
    report = (
        "Correctly Classified Instances   96   96 %\n\n=== Confusion Matrix ===\n\n"
        + matrix.format(50)
        + matrix.format(42)
    )
    expected = {"wet sand": {"wet sand": 42, "shale": 1}, "shale": {"wet sand": 3, "shale": 47}}
    assert dl.read_table(file(report, "j48.txt")).to_dict("index") == expected


@pytest.mark.parametrize(
    "text",
    [
        '"","a","b","c"\n"a",9,1,0\n"b",4,7,2\n"c",0,3,8\n',
        '"a" "b" "c"\n"a" 9 1 0\n"b" 4 7 2\n"c" 0 3 8\n',
        '"Var1","Var2","Freq"\n"a","a",9\n"a","b",1\n"b","a",4\n"b","b",7\n',
    ],
)
def test_a_confusion_matrix_that_r_saved_without_its_axes(file, text):
    with pytest.warns(dl.InputWarning, match="Caret has them the other way round.*transpose=True"):
        assert dl.read_table(file(text), "confusion").loc["a", "b"] == 1
    assert dl.read_table(file(text), "confusion", transpose=True).loc["a", "b"] == 4
    assert dl.read_table(file(text.replace('"', "")), "confusion").loc["a", "b"] == 1


def test_notes_on_separate_lines_name_no_axis(file):
    notes = "# read.table(name, header=TRUE)\n# Columns are separated by tabs\n"
    text = notes + "clade\tgCF\tgDF\tsCF\tsDF\nx\t100\t0\t99.5\t0.5\ny\t60\t40\t61\t26\nz\t80\t5\t70\t20\n"
    assert dl.inspect(file(text)).kind == "observations"


def test_a_long_table_of_observations_says_how_to_widen_it(file):
    text = "site,element,ppm\nA,Ca,1.5\nA,Mg,2.25\nB,Ca,3.5\nB,Mg,0.5\nC,Ca,7.5\nC,Mg,4.5\n"
    with pytest.raises(dl.InputError, match="'object': 'site', 'variable': 'element', 'value': 'ppm'"):
        dl.read_tree(file(text))


@pytest.mark.parametrize("heading", ["tree.edge.length", "V3"])
def test_apes_edges_with_their_lengths(file, heading):
    text = f"V1,V2,{heading}\n4,5,0.5\n5,1,0.25\n5,2,0.25\n4,3,0.75\n"
    assert dl.read_tree(file(text)).to_newick() == "((1:0.25,2:0.25):0.5,3:0.75);"
    with pytest.warns(dl.InputWarning, match="without lengths, and 'Myr' was kept as node data"):
        dl.read_tree(file(text.replace(heading, "Myr")))


def test_phylips_consensus_has_counts_for_lengths(file):
    path = file("(((a:100.0,b:100.0):63.0,(c:100.0,d:100.0):97.0):100.0,e:100.0);", "outtree")
    with pytest.warns(dl.InputWarning, match='counts of trees.*support="length"'):
        dl.read_tree(path)
    assert dl.read_tree(path, support="length").to_newick() == "(((a,b)63,(c,d)97)100,e);"


@pytest.mark.parametrize("text", ["((a:10,b:10):5,(c:10,d:10):5);", "(((a:5,b:5):5,c:5):5,d:5);"])
def test_even_lengths_are_no_counts(text):
    assert dl.Dendrogram.from_newick(text).to_newick() == text


def test_jplace_gives_its_reference_tree(file):
    text = '{"tree": "((a:1{0},b:1{1}):2{2},c:3{3}){4};", "placements": [], "version": 3}'
    with pytest.warns(dl.InputWarning, match="without the placements"):
        assert dl.read_tree(file(text, "reads.jplace")).to_newick() == "((a:1,b:1):2,c:3);"


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("best.tre", "tread 'two trees'\n(0 (1 (2 3 )))*\n(0 (2 (1 3 )));\nproc-;\n", "as TNT writes"),
        ("mapped.tre", "((a:{1,0.5:2,0.5},b:{1,1}):{1,1},c:{2,2});", "SIMMAP"),
        (
            "str.txt",
            ' --[2 branches]\n  |--leaf "a"\n  |--leaf "b"\n  |--leaf "c"\n  `--leaf "d"\n',
            "a drawing",
        ),
        (
            "run.log",
            "Version 8, of May\nReading the data\nUsing BFGS, which is slow\nAll done\n",
            "only text",
        ),
    ],
)
def test_what_cannot_be_read_is_named(file, name, text, cause):
    with pytest.raises(dl.InputError, match=cause):
        dl.read_tree(file(text, name))
