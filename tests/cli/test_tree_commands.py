"""``dendrolab untangle``, ``combine`` and ``compare``, as a user types them."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest

import dendrolab as dl
from dendrolab import jobs
from dendrolab.cli import main
from dendrolab.io.options import BELOW_DETECTION, MISSING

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
        "runs.tre": "(a:3,b:2,((c:1,d:4)40:2,(e:2,f:1)95:3)80:7);(e:2,f:1,((c:1,d:4):2,(a:3,b:2):7):3);",
        "names.csv": "code,name\nApe,Pan\nx,louse x",
        "jane.nex": "#NEXUS begin host; tree h = ((A:1,B:1):1,C:2); end; begin parasite; "
        "tree p = ((x:1,y:1):1,z:2); end; begin distribution; range x:A, y:C, z:B; end;",
        "gaps.csv": "name,u,v\nApe,1,2\nBat,-999,3\nCat,,9\nDog,4,4",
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


def python_in(text):
    """The keywords and calls in a message, outside the user's own quoted words and the values of flags."""
    bare = re.sub(r"'[^']*'|--\S+-option \S+|--\S+|DENDROLAB_DEBUG=1", "", text)
    return re.findall(r"\b[a-z_]+=|\b[a-z_.]+\(", bare)


@pytest.mark.slow
def test_two_files_give_a_figure_trees_and_a_layout(run):
    outcome = run(f"untangle {PAIR} --time-limit inf -o pair.svg -o pair.nwk -o pair.json")
    assert (outcome.code, outcome.err) == (0, "")
    assert "17 crossings (proved minimal)" in outcome.out
    assert "As read: 104 crossings" in outcome.out
    assert "cophenetic correlation 0.47" in outcome.out
    assert ">Marl</text>" in Path("pair.svg").read_text(encoding="utf-8")
    assert dl.crossings(*dl.read_trees("pair.nwk")) == dl.Tanglegram.load("pair.json").crossings == 17
    assert facts_of(run("untangle --layout pair.json --method none --json"))["crossings"] == 17


@pytest.mark.slow
def test_json_and_the_options_of_untangling(run):
    facts = facts_of(run(f"untangle {PAIR} --method step2side --json"))
    assert (facts["start"]["crossings"], facts["crossings"], facts["is_optimal"]) == (104, 21, False)
    facts = facts_of(run("untangle numerical.nwk --fixed left --time-limit inf geologist.nwk --json"))
    assert facts["trees"][0]["leaves"] == list(LITHOFACIES["numerical"].leaves)
    assert facts["crossings"] == dl.untangle(*LITHOFACIES.values(), fixed="left").crossings


@pytest.mark.slow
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


@pytest.mark.slow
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
        ("compare both.nwk --burn-in 2", "--burn-in 2 does not fit its 2 trees"),
        ("compare runs.tre --support-from gCF", "answers to --support-from gCF"),
        ("compare runs.tre --outgroup a,c", "'b', 'd' intrude"),
        ("compare runs.tre --outgroup a --midpoint", "Pass --outgroup or --midpoint, not both"),
        ("compare runs.tre --unrooted --agreement", "need roots"),
        ("compare both.nwk --adjust holm", "--links FILE"),
        ("compare hosts.nwk others.nwk", "--leaves pairwise"),
        ("compare both.nwk --leave-out z", "--leave-out names 'z'"),
        ("untangle both.nwk --time-limit -1", "--time-limit must be"),
        ("untangle both.nwk --width-cm 1", "--width-cm must be"),
        ("untangle both.nwk both.nwk --reroot left", "--reroot is for exactly two"),
        ("untangle --layout hosts.nwk --midpoint", "taken as saved"),
    ],
)
@pytest.mark.slow
def test_an_error_is_one_line_and_damages_nothing(run, line, words):
    kept = ["old.svg"] if line.startswith("compare") else ["old.nwk", "old.svg"]
    for name in kept:
        Path(name).write_text("precious")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    outcome = run(line + "".join(f" -o {name}" for name in kept))
    assert (outcome.code > 0, outcome.out, outcome.err.count("\n")) == (True, "", 1)
    assert outcome.err.startswith("dendrolab: error: ")
    assert words in outcome.err
    assert python_in(outcome.err) == []
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_labels_are_neither_respelt_nor_sent_to_the_terminal_raw(run):
    Path("odd.nex").write_text(
        "#NEXUS begin trees; tree '\x1b[2J' = ('kind=1',b,(c,d)); tree t = ((b,c),d); end;"
    )
    assert "'kind=1'" in run("compare odd.nex").err
    assert "\x1b" not in run("compare odd.nex --keep-shared").out


def test_inspect(run):
    outcome = run("inspect runs.tre counts.csv")
    assert (outcome.code, outcome.err) == (0, "")
    assert "arbitrary" in outcome.out and "40 to 95" in outcome.out
    assert "--kind confusion" in outcome.out and python_in(outcome.out) == []
    lines = run("inspect runs.tre counts.csv --kind auto --kind confusion --json").out.splitlines()
    assert [json.loads(line)["kind"] for line in lines] == ["newick", "confusion"]
    Path("cut.nwk").write_text("((a,b),c")
    assert run("inspect cut.nwk").code == 1


def test_each_input_gets_one_line(run):
    line = "compare hosts.nwk counts.csv --kind auto --kind confusion"
    first, second, *_ = run(line).out.splitlines()
    assert first.startswith("Read hosts.nwk: newick") and second.startswith("Read counts.csv: confusion")
    assert "Read " not in run(f"{line} -q").out


def test_the_options_for_tables(run):
    expected = dl.read_tree("gaps.csv", missing="pairwise", missing_codes=[-999, -1], metric="manhattan")
    line = "untangle gaps.csv gaps.csv --missing pairwise --missing-codes -999,-1 --metric manhattan --json"
    assert facts_of(run(f"{line} --method none"))["trees"][0]["newick"] == expected.to_newick()


@pytest.mark.slow
def test_an_arbitrary_root_is_named_once_with_flags_that_mend_it(run):
    outcome = run("compare runs.tre --permutations 9 --json")
    assert outcome.err.count("look unrooted") == 1 and "--unrooted" in outcome.err
    assert facts_of(outcome)["pairs"][0]["robinson_foulds"] > 0
    for flags in ("--unrooted", "--midpoint", "--outgroup c,d", "--outgroup c --outgroup d"):
        outcome = run(f"compare runs.tre {flags} --json")
        (pair,) = facts_of(outcome)["pairs"]
        assert (outcome.err, pair["robinson_foulds"], pair["patristic"]) == ("", 0, pytest.approx(1))
    assert run("compare runs.tre --rooted").err == ""


@pytest.mark.slow
def test_weak_branches_and_a_free_root_stand_in_the_caption(run):
    flags = "--collapse-support 70 --collapse-support auto --reroot right --width-cm 12 --max-height-cm 10"
    outcome = run(f"untangle runs.tre {flags} -o f.svg -o f.html")
    figure = Path("f.svg").read_text(encoding="utf-8")
    caption = " ".join(re.findall(r">([^<>]+)</text>", figure))
    for words in ("0 crossings", "1 branch with support below 70 collapsed", "for the picture"):
        assert words in outcome.out and words in caption
    assert float(re.search(r'width="([\d.]+)pt"', figure)[1]) == pytest.approx(12 / 2.54 * 72, abs=0.5)
    assert "<script" in Path("f.html").read_text(encoding="utf-8")


def test_trees_are_written_in_each_format(run):
    assert run("combine runs.tre --method majority --unrooted -o t.nwk -o t.nex -o t.xml").code == 0
    expected = dl.combine(dl.read_trees("runs.tre"), "majority", rooted=False)
    for name, kind in [("t.nwk", "newick"), ("t.nex", "nexus"), ("t.xml", "phyloxml")]:
        (source,) = dl.io.read_sources(name)
        assert (source.kind, source.tree.to_newick()) == (kind, expected.to_newick())
        assert source.tree.has_arbitrary_root
    assert run(f"combine {PAIR} -o plain.nwk").code == 0
    assert "[" not in Path("plain.nwk").read_text()


def test_links_follow_their_leaves_through_renaming_and_pruning(run):
    line = "untangle hosts.nwk lice.nwk --links links.csv --rename names.csv --leave-out Bat -o pair.json"
    assert run(line).code == 0
    assert sorted(dl.Tanglegram.load("pair.json").links) == [("Cat", "louse x"), ("Pan", "z")]


def test_burn_in_and_the_family_of_combinations(run):
    Path("sample.trees").write_text("((a,c),b);" + "((a,b),c);" * 3)
    for burn_in in ("0.25", "25%", "1"):
        assert len(facts_of(run(f"combine sample.trees --burn-in {burn_in} --json"))["trees"]) == 3
    expected = dl.combine(dl.read_trees(PAIR.split()), "aggregate", how="min", recovery="average")
    facts = facts_of(run(f"combine {PAIR} --method aggregate --how -inf --recovery average --json"))
    assert facts["newick"] == expected.to_newick()


def test_trees_with_gaps(run):
    Path("genes.nwk").write_text("(((a,b),c),d);(((a,c),b),e);(((a,d),e),f);")
    pairs = facts_of(run("compare genes.nwk --leaves pairwise --permutations 9 --json"))["pairs"]
    assert [(pair["shared_leaves"], pair["robinson_foulds"]) for pair in pairs] == [
        (3, 2),
        (2, None),
        (2, None),
    ]
    assert len(facts_of(run("combine genes.nwk --method average --leaves pairwise --json"))["leaves"]) == 6


@pytest.mark.slow
def test_compare_names_the_leaves_that_disagree(run):
    (pair,) = facts_of(run(f"compare {PAIR} --time-limit inf --json -o pairs.csv"))["pairs"]
    assert (len(pair["agreement_subtree"]["kept"]), pair["agreement_forest"]["moves"]) == (10, 7)
    assert pd.read_csv("pairs.csv").loc[0, ["leaves_in_agreement", "moves"]].tolist() == [10, 7]
    assert run(f"compare {PAIR}").out.count("moved: ") == 7
    assert "Agreement" not in run(f"compare {PAIR} --no-agreement").out


@pytest.mark.slow
def test_colouring_by_the_forest_and_weighting_by_evidence(run):
    outcome = run(f"untangle {PAIR} --color forest --evidence paco -o f.svg")
    assert "in 7 moves" in outcome.out and "by PACo" in outcome.out
    assert run(f"untangle {PAIR} -o plain.svg").code == 0
    colors = [
        set(re.findall(r"#\w{6}", Path(name).read_text(encoding="utf-8"))) for name in ("f.svg", "plain.svg")
    ]
    assert colors[0] - colors[1]


def test_compare_tests_links_also_those_in_the_trees_own_file(run):
    hosts, parasites = dl.read_trees("jane.nex")
    expected = dl.congruence(hosts, parasites, dl.read_links("jane.nex"), method="paco", permutations=19)
    (pair,) = facts_of(run("compare jane.nex --congruence paco --permutations 19 --json -o l.csv"))["pairs"]
    assert (pair["congruence"]["statistic"], pair["congruence"]["p_value"]) == (
        expected.statistic,
        expected.p_value,
    )
    assert (pair["agreement_forest"]["moves"], len(pd.read_csv("l.csv"))) == (1, 3)
    assert "not shown to be more congruent" in run("compare hosts.nwk lice.nwk --links links.csv").out


def test_the_influenza_pair(run, corpus):
    files = " ".join(shlex.quote(str(corpus / f"pairs/flu_h3n2_newyork/{name}.nwk")) for name in ("HA", "NA"))
    facts = facts_of(run(f"untangle {files} --collapse-support 90 --reroot right --time-limit inf --json"))
    assert facts["is_optimal"] and facts["crossings"] <= 68
    assert all("support below 90 collapsed" in note for note in facts["notes"])


def test_the_help_lists_every_choice(run):
    for command, choices in [
        ("untangle", (*dl.untangling.METHODS, *dl.io.KINDS)),
        ("combine", (*dl.consensus.METHODS, *dl.consensus.RECOVERIES, *MISSING, *BELOW_DETECTION)),
        ("compare", dl.comparison.MEASURES),
    ]:
        explanation = run(f"{command} --help").out
        assert [choice for choice in choices if choice not in explanation] == []


@pytest.mark.slow
def test_the_installed_command_fails_without_a_traceback(tmp_path):
    command = [sys.executable, "-m", "dendrolab", "untangle", "a.nwk", "b.nwk"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "dendrolab: error: There is no file 'a.nwk'.\n")


def test_compare_says_what_remains_without_arbitrary_roots(tmp_path, capsys):
    (tmp_path / "runs.tre").write_text("(a:3,b:2,(c:1,(d:4,e:2):3):7);(d:4,e:2,(c:1,(a:3,b:2):7):3);")
    assert main(["compare", str(tmp_path / "runs.tre")]) == 0
    assert "Unrooted, the Robinson-Foulds distance is 0." in capsys.readouterr().out


def test_compare_says_that_its_measures_follow_collapsing(run):
    assert "after collapsing" in run("compare runs.tre --unrooted --collapse-support 70").out
    assert "after collapsing" not in run("compare runs.tre --unrooted").out


def test_trees_without_a_common_label_are_sent_to_links(tmp_path, capsys):
    (tmp_path / "pair.tre").write_text("((a,b),c);((x,y),z);")
    assert main(["compare", str(tmp_path / "pair.tre")]) == 1
    assert "pass --links FILE" in capsys.readouterr().err


def test_a_species_tree_without_leaf_lengths_is_compared_by_its_shape(tmp_path, capsys):
    (tmp_path / "two.tre").write_text("(a,(b,(c,(d,e)1:2)1:1));(d:4,e:2,(c:1,(a:3,b:2):7):3);")
    assert main(["compare", str(tmp_path / "two.tre"), "--unrooted", "--json"]) == 0
    said = capsys.readouterr()
    (pair,) = json.loads(said.out)["pairs"]
    assert (pair["kinship"], pair["robinson_foulds"], said.err) == (pytest.approx(1), 0, "")


def test_a_command_draws_no_bar_in_a_log_and_leaves_them_allowed(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(jobs, "_QUIET_SECONDS", 0)
    (tmp_path / "two.nwk").write_text("((a,b),(c,d));((a,c),(b,d));")
    assert main(["compare", str(tmp_path / "two.nwk"), "--measure", "robinson_foulds"]) == 0
    assert "Comparing" not in capsys.readouterr().err
    dl.compare(dl.read_trees(tmp_path / "two.nwk"))
    assert "Comparing" in capsys.readouterr().err
