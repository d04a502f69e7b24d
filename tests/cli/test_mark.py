import csv
import json

import pytest

from dendrolab.cli import main
from dendrolab.widgets import Exercises
from dendrolab.widgets.lesson.sheet import SEED_KEY

OPENING = "exercises = dl.widgets.Exercises(seed, sheet=sheet, solutions=solutions)"


def write_sheet(path, *sources, seed=0, outputs=()):
    sources = ["seed = 0  # draws the numbers", f"# Parameters\nseed = {seed}\n", OPENING, *sources]
    cells = [{"cell_type": "code", "source": source, "outputs": list(outputs)} for source in sources]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"cells": cells}))


def perfect(seed, call="exercises.ask({}, answer={!r})"):
    return [call.format(number, each.answer) for number, each in enumerate(Exercises(seed)._problems, 1)]


def marks(folder):
    assert main(["mark", str(folder), "-o", str(folder / "marks.csv")]) == 0
    with (folder / "marks.csv").open(encoding="utf-8-sig", newline="") as stream:
        return {row["notebook"]: row for row in csv.DictReader(stream)}


@pytest.mark.slow
def test_each_notebook_gets_a_row_under_its_own_seed(tmp_path, capsys):
    write_sheet(tmp_path / "released.ipynb", *perfect(17), seed=17)
    write_sheet(tmp_path / "b/new.ipynb", *perfect(5, 'exercises.check({}, """ {} """)'), seed=5)
    write_sheet(tmp_path / "blank.ipynb", "exercises.ask(1, answer=...)", 'exercises.check(2, """ ... """)')
    write_sheet(tmp_path / "copied.ipynb", *perfect(17), seed=18)
    write_sheet(tmp_path / ".ipynb_checkpoints/released-checkpoint.ipynb")
    write_sheet(tmp_path / "no seed.ipynb", *perfect(0), seed="017")
    for number, damaged in enumerate([b'{"cells": [{"cell_', b"\xff\xfe\x00", b"[]", b'{"cells": [1]}', b""]):
        (tmp_path / f"damaged{number}.ipynb").write_bytes(damaged)
    (tmp_path / "scan.pdf").touch()
    rows = marks(tmp_path)
    totals = {name: (row["seed"], row["total"]) for name, row in rows.items() if not row["note"]}
    assert int(totals.pop("copied.ipynb")[1]) < 4
    assert totals == {"released.ipynb": ("17", "9"), "b/new.ipynb": ("5", "9"), "blank.ipynb": ("0", "0")}
    assert [row["total"] for row in rows.values() if row["note"]] == [""] * 6
    assert "Look again" in rows["copied.ipynb"]["feedback"]
    said = capsys.readouterr()
    assert "Marked 4 of 10" in said.out and "scan.pdf" in said.err and "damaged4" in said.err


@pytest.mark.parametrize(
    ("number", "source", "mark"),
    [
        (1, "exercises.ask(1, answer=0.25, 0.5, 0.4)  # I think", "1"),
        (1, "exercises.check(1, 0,25, 0,5, 0,4)", "1"),
        (1, "%time\nmine = np.array([1/4, 1 - 0.5, min(0.45, 0.4)])\nexercises.ask(1, mine)", "1"),
        (1, "mine = [0.25, 0.5, 0.4]\nmine[0] = 1\nexercises.ask(1, mine)", ""),
        (1, "mine = [0.25, 0.5]\nmine.append(0.4)\nexercises.ask(1, mine)", ""),
        (1, "mine = [0, 0, 0]\nfor i in range(3):\n    mine[i] = 0.5\nexercises.ask(1, mine)", ""),
        (1, "mine = [0.25, 0.5, 0.4]\nprint(mine[0])\nexercises.ask(1, mine)", "1"),
        (2, "mine = [[0.45, 0.85], [0.6, 0.7]]\nmine[0][1] = 1\nexercises.ask(2, mine)", ""),
        (3, f"exercises.check(3, {10**400})", ""),
        (6, "exercises.check(6, 'a => d => e')", "1"),
        (2, 'exercises.check(2, "0.45 0.85\n0.6 0.7")', "1"),
        (3, "exercises.check(3, 0.9)\nexercises.check(answer=0.1, number=3)\nexercises.ask(3)", "1"),
        (3, "exercises.check(3, 0.1)\nexercises.check(3, 0.9)", "0"),
        (3, "# exercises.check(3, 0.1)\npractice.check(3, 0.1)", "0"),
        (3, "exercises.check(3, exercises._problems[2].answer)", ""),
        (5, "exercises.ask(5, answer={b, c, d, e})", "1"),
        (5, 'exercises.check(5, "{"b", "c", "d", "e"}")', "1"),
        (6, "exercises.ask(6, answer=a-d-e)", "1"),
        (7, "exercises.ask(7, answer=(b:1,(c:0.1,a:0.1):0.9,d:1);)", "1"),
        (7, "exercises.ask(7, dl.Dendrogram.from_newick('(b:1,(c:0.1,a:0.1):0.9,d:1);'))", "1"),
    ],
)
def test_an_answer_is_read_from_the_code_as_typed(tmp_path, number, source, mark):
    write_sheet(tmp_path / "a.ipynb", source)
    (row,) = marks(tmp_path).values()
    assert row[f"exercise_{number}"] == mark and bool(row["note"]) == (mark == "")


def test_no_code_is_run_and_her_text_stays_text(tmp_path):
    touch = f"open({str(tmp_path / 'ran')!r}, 'w')"
    answers = [f"exercises.check(1, {touch})", "exercises.check(2, '=1+1\\n@x\\ud800\\x00')"]
    doubling = ["a = [1, 1]", *["a = [a, a]"] * 80, "exercises.check(4, a)", "exercises.check(3, 9**9**9)"]
    write_sheet(tmp_path / "=1+1.ipynb", touch, *answers, *doubling)
    (row,) = marks(tmp_path).values()
    assert not (tmp_path / "ran").exists() and row["total"] == "0"
    assert not [line for cell in row.values() for line in cell.splitlines() if line[:1] in "=+-@"]


def test_questions_of_another_seed_are_noted(tmp_path):
    write_sheet(tmp_path / "a.ipynb", *perfect(0), seed=17, outputs=[{"metadata": {SEED_KEY: 0}}])
    assert "seed 0, under which the total is 9" in marks(tmp_path)["a.ipynb"]["note"]


def test_a_wrong_folder_or_output_is_refused(tmp_path, capsys):
    assert main(["mark", str(tmp_path)]) == main(["mark", str(tmp_path / "absent")]) == 1
    write_sheet(tmp_path / "a.ipynb")
    assert main(["mark", str(tmp_path), "-o", str(tmp_path / "a.ipynb")]) == 1
    assert ".csv" in capsys.readouterr().err and json.loads((tmp_path / "a.ipynb").read_text())
