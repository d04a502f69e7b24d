"""``dendrolab untangle``, ``combine`` and ``compare``, as a user types them."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest

import dendrolab as dl
from dendrolab.cli import main

LITHOFACIES = dl.datasets.lithofacies()
PAIR = "numerical.nwk geologist.nwk"


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder of small files."""
    monkeypatch.chdir(tmp_path)
    files = {f"{name}.nwk": tree.to_newick() for name, tree in LITHOFACIES.items()} | {
        "hosts.nwk": "((Ape,Bat),Cat);",
        "others.nwk": "((Cat,ape),(Bat,Dog));",
        "lice.nwk": "((x,y),z);",
        "both.nwk": "((a,b),c);(a,(b,c));",
        "links.csv": "mammal,louse\nApe,z\nBat,y\nCat,x",
        "kinds.csv": "name,diet,legs\nApe,fruit,2\nBat,fruit,2\nCat,meat,4",
        "counts.csv": ",Ape,Bat,Cat\nApe,5,1,0\nBat,2,7,0\nCat,0,1,9",
    }
    for name, text in files.items():
        Path(name).write_text(text)

    def run(line):
        try:
            code = main(shlex.split(line))
        except SystemExit as exit:
            code = exit.code
        return Outcome(code, *capsys.readouterr())

    return run


def facts_of(outcome):
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


def test_two_files_give_a_figure_trees_and_a_layout(run):
    outcome = run(f"untangle {PAIR} --time-limit inf -o pair.svg -o pair.nwk -o pair.json")
    assert (outcome.code, outcome.err) == (0, "")
    assert "17 crossings (proved minimal)" in outcome.out
    assert "As read: 104 crossings" in outcome.out
    assert "cophenetic correlation 0.47" in outcome.out
    assert ">Marl</text>" in Path("pair.svg").read_text(encoding="utf-8")
    assert dl.crossings(*dl.read_trees("pair.nwk")) == dl.Tanglegram.load("pair.json").crossings == 17
    assert facts_of(run("untangle --layout pair.json --method none --json"))["crossings"] == 17


def test_json_and_the_options_of_untangling(run):
    facts = facts_of(run(f"untangle {PAIR} --method step2side --json"))
    assert (facts["start"]["crossings"], facts["crossings"], facts["is_optimal"]) == (104, 21, False)
    facts = facts_of(run("untangle numerical.nwk --fixed left --time-limit inf geologist.nwk --json"))
    assert facts["trees"][0]["leaves"] == list(LITHOFACIES["numerical"].leaves)
    assert facts["crossings"] == dl.untangle(*LITHOFACIES.values(), fixed="left").crossings


def test_links_and_metadata(run):
    line = "untangle hosts.nwk lice.nwk --links links.csv --metadata kinds.csv --color diet -o f.svg --json"
    facts = facts_of(run(line))
    assert (facts["start"]["crossings"], facts["crossings"]) == (3, 0)
    assert all(f">{word}</text>" in Path("f.svg").read_text(encoding="utf-8") for word in ("meat", "legs"))


def test_a_flag_for_each_file(run):
    shutil.copy(dl.datasets.path("iris16"), "iris.csv")
    outcome = run("untangle iris.csv iris.csv --linkage single --linkage complete --json")
    assert "iris.csv was read as observations" in outcome.err
    facts = facts_of(outcome)
    assert [tree["name"] for tree in facts["trees"]] == ["iris single", "iris complete"]
    assert (facts["start"]["crossings"], facts["crossings"]) == (32, 0)
    assert run("compare hosts.nwk counts.csv --kind auto --kind confusion").code == 0


def test_three_trees_stand_in_a_row(run):
    assert run(f"combine {PAIR} -o combined.nwk").code == 0
    facts = facts_of(
        run("untangle numerical.nwk combined.nwk geologist.nwk --time-limit inf --json -o row.nwk")
    )
    assert facts["crossings"] == dl.TanglegramRow(dl.read_trees("row.nwk")).crossings == facts["lower_bound"]


def test_differing_leaves_are_listed_with_the_ways_out(run):
    outcome = run("untangle hosts.nwk others.nwk")
    for words in (
        "'Dog'",
        "Did you mean 'ape' for 'Ape'?",
        "--link-shared",
        "--keep-shared to prune to the 2",
    ):
        assert words in outcome.err
    for flag, sizes in [("--link-shared", [3, 4]), ("--keep-shared", [2, 2])]:
        outcome = run(f"untangle hosts.nwk others.nwk {flag} --json")
        assert [len(tree["leaves"]) for tree in facts_of(outcome)["trees"]] == sizes
    assert "left out 'Ape', 'ape', 'Dog'" in outcome.err
    assert "--match-loosely" in run("compare hosts.nwk others.nwk").err
    assert "left out 'Dog'." in run("compare hosts.nwk others.nwk --match-loosely --keep-shared").err


def test_combine_reproduces_the_thesis_from_its_tables(run):
    tables = [dl.datasets.path(f"lithofacies_{name}") for name in ("numerical", "geologist", "names")]
    facts = facts_of(run("combine {} {} --json --labels {}".format(*(shlex.quote(str(p)) for p in tables))))
    trees = [dl.Dendrogram.from_newick(facts["newick"]), dl.datasets.lithofacies_combined()]
    assert dl.compare(trees, "robinson_foulds").iloc[0, 1] == 0
    assert facts["fit"]["lithofacies_geologist"]["cophenetic"] == pytest.approx(0.8303, abs=1e-4)


def test_combine_with_weights_prints_its_tree(run):
    expected = dl.combine(dl.read_trees(PAIR.split()), "average", weights=[1, 2])
    assert run(f"combine {PAIR} --method average --weights 1,2").out.splitlines()[-1] == expected.to_newick()


def test_compare(run):
    (pair,) = facts_of(run(f"compare {PAIR} -k 3 --permutations 19 --json"))["pairs"]
    expected = {
        "cophenetic": 0.4738,
        "bakers_gamma": 0.4966,
        "robinson_foulds": 30,
        "fowlkes_mallows": 0.4890,
    }
    assert {name: pair[name] for name in expected} == pytest.approx(expected, abs=1e-4)
    assert pair["p_cophenetic"] == 1 / 20
    shutil.copy("geologist.nwk", "=cmd.nwk")
    assert "0.4738" in run("compare numerical.nwk =cmd.nwk -o pairs.csv -o map.png").out
    assert pd.read_csv("pairs.csv").loc[0, ["second", "robinson_foulds"]].tolist() == ["'=cmd", 30]
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


def test_an_undefined_measure_is_null(run):
    Path("flat.nwk").write_text("(Ape,Bat,Cat);")
    assert (
        facts_of(run("compare hosts.nwk flat.nwk --permutations 9 --json"))["pairs"][0]["cophenetic"] is None
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("untangle", "Name the files"),
        ("untangle hosts.nwk", "at least two"),
        ("untangle host.nwk lice.nwk", "Did you mean 'hosts.nwk'"),
        ("untangle hosts.nwk counts.csv", "Pass --kind confusion or --kind observations"),
        ("untangle hosts.nwk lice.nwk --links counts.csv", "counts.csv: "),
        (
            "untangle hosts.nwk lice.nwk --links links.csv --links-option encoding=x",
            "--links-option encoding=",
        ),
        ("untangle both.nwk both.nwk --fixed left", "hold 4 trees; --tree picks"),
        ("untangle both.nwk both.nwk --tree 3", "--tree 3 is not there"),
        ("untangle both.nwk --method best", "must be one of 'optimal'"),
        ("untangle both.nwk --time-limit soon", "invalid float value"),
        ("untangle both.nwk --colour red", "unrecognized arguments: --colour"),
        ("untangle both.nwk --color diet", "--metadata FILE"),
        ("untangle both.nwk -o figure.docx", "End its name in .pdf"),
        ("untangle both.nwk -o nowhere/figure.pdf", "folder does not exist"),
        ("untangle both.nwk -o ./both.nwk", "is one of the inputs"),
        ("untangle both.nwk -k 9", "from 1 to 3"),
        ("untangle --layout hosts.nwk", "hosts.nwk"),
        ("combine both.nwk --weights 1,2", "no meaning for --method match"),
        ("combine both.nwk --method average --weights heavy", "a number for each tree"),
        ("combine hosts.nwk lice.nwk", "leaf sets differ"),
        ("compare both.nwk --measure fowlkes_mallows", "needs --k"),
        ("compare both.nwk --header maybe", "'maybe'"),
    ],
)
def test_an_error_is_one_line_and_damages_nothing(run, line, words):
    kept = ["old.svg"] if line.startswith("compare") else ["old.nwk", "old.svg"]
    for name in kept:
        Path(name).write_text("precious")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    outcome = run(line + "".join(f" -o {name}" for name in kept))
    assert (outcome.code > 0, outcome.out, outcome.err.count("\n")) == (True, "", 1)
    assert outcome.err.startswith("dendrolab: error: ")
    assert words in outcome.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_labels_are_neither_respelt_nor_sent_to_the_terminal_raw(run):
    Path("odd.nex").write_text(
        "#NEXUS begin trees; tree '\x1b[2J' = ('kind=1',b,(c,d)); tree t = ((b,c),d); end;"
    )
    assert "'kind=1'" in run("compare odd.nex").err
    assert "\x1b" not in run("compare odd.nex --keep-shared").out


def test_the_help_lists_every_choice(run):
    for command, choices in [
        ("untangle", (*dl.untangling.METHODS, *dl.io.KINDS)),
        ("combine", dl.consensus.METHODS),
        ("compare", dl.comparison.MEASURES),
    ]:
        explanation = run(f"{command} --help").out
        assert [choice for choice in choices if choice not in explanation] == []


def test_the_installed_command_fails_without_a_traceback(tmp_path):
    command = [sys.executable, "-m", "dendrolab", "untangle", "a.nwk", "b.nwk"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "dendrolab: error: There is no file 'a.nwk'.\n")
