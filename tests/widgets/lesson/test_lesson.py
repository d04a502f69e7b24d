import ast
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dendrolab as dl
from dendrolab.widgets import Exercises

NUMBERS = range(1, 10)
NONSENSE = [
    "",
    "abc",
    "(a,b",
    7,
    -0.5,
    [],
    [[]],
    [1, [2]],
    {"a": 1},
    {0.5},
    [None] * 3,
    ["q", "z"],
    (0, 5),
    object(),
    True,
]
INTERNALS = re.compile(
    r"object|operand|inhomogeneous|iterable|could not|index|float|NoneType|\bint\b|Error|\(\)|argument|np\."
)


def printed_answers(seed):
    solutions = Exercises(seed, solutions=True).to_markdown()
    return [ast.literal_eval(typed) for typed in re.findall(r"The answer is `(.*)`", solutions)]


@pytest.mark.parametrize("seed", [0, 1, 2, 20260117])
def test_each_printed_solution_is_marked_right_and_each_likely_mistake_is_named(seed):
    exercises = Exercises(seed)
    for number, answer in zip(NUMBERS, printed_answers(seed), strict=True):
        assert exercises.check(number, answer)
        for advice, wrong in (mistakes := exercises._problem(number).mistakes or {}).items():
            verdict = exercises.check(number, wrong)
            assert bool(verdict) == (number != 5 and np.allclose(wrong, answer))
            assert verdict or any(each in verdict.message for each in mistakes), advice


@pytest.mark.parametrize("seed", range(3))
def test_the_worked_numbers_are_the_packages(seed):
    problems = Exercises(seed)._problems
    grades = [[float(grade)] for grade in re.findall(r"0\.\d+", problems[7].question)]
    means = [dl.fuzzy.aggregate([grades[0], *grades], how)[0] for how in ("min", "mean", "median", "max")]
    assert problems[7].answer == pytest.approx(means)
    ab, bc, ac = map(float, re.findall(r"0\.\d+", problems[8].question))
    r = [[1, ab, ac], [ab, 1, bc], [ac, bc, 1]]
    recoveries = dl.fuzzy.opening, dl.fuzzy.approximation, dl.fuzzy.closure
    assert problems[8].answer == pytest.approx([recover(r)[0, 2] for recover in recoveries])


def test_no_answer_is_met_with_pythons_words():
    exercises = Exercises()
    for number in NUMBERS:
        for answer in NONSENSE:
            verdict = exercises.check(number, answer)
            assert not verdict and not INTERNALS.search(verdict.message), (number, answer, verdict)


def test_feedback_points_at_the_cell_or_the_step():
    exercises, answers = Exercises(), printed_answers(0)
    answers[1][1][0] = answers[3][0][2] = 0
    assert "row 2, column 1. Pair row 2 of P" in exercises.check(2, answers[1]).message
    assert "row a, column c" in exercises.check(4, answers[3]).message
    first, *_, last = answers[5]
    assert f"weakest step is from {first} to {last}" in exercises.check(6, [first, last]).message


def test_a_seed_gives_other_numbers_and_a_sheet_no_solution(capsys):
    sheets = [Exercises(seed, sheet=True).to_markdown() for seed in (1, 2, 1)]
    assert sheets[0] == sheets[2] and "olution" not in sheets[0] and sheets[0].count("Answer:") == 9
    assert all(a != b for a, b in zip(*(sheet.split("**Exercise") for sheet in sheets[:2]), strict=True))
    assert Exercises().ask(1) is None and "No answer" not in capsys.readouterr().out
    with pytest.raises(dl.InputError, match="separate runs"):
        Exercises(sheet=True, solutions=True)


AS_WRITTEN = {
    1: [
        "0.25, 0.5, 0.4",
        "0,25; 0,5; 0,4",
        "0,25, 0,50, 0,4",
        "0,25,0,5,0,4",
        "(.25 .5 .4)",
        "1/4, ½ and 2 / 5.",
        "25%, 50 %, 40%",
        "A ∩ B̄ = {0.25, 0.5, 0.4}",
        "x1 = 0.25, x2 = 0.5, x3 = 0.4",
        "\x0crac{1}{4}, 0.5, 0.4",
        " ...0.25\n0.5\n0.4 ",
        "The answer is `[0.25, 0.5, 0.4]`.",
        ["0,25", "1/2", "0.4"],
    ],
    2: [
        "0.45 0.85; 0.6 0.7",
        "0,45; 0,85\n0,6; 0,7",
        "0.45, 0.85 / 0.6, 0.7",
        "0.45; 0.85; 0.6; 0.7",
        "[[0,45, 0,85],[0,6, 0,7]]",
        "Row 1: 0.45, 0.85\nRow 2: 0.6, 0.7",
        "| 0.45 0.85 |\n| 0.6 0.7 |",
        r"$P \circ Q = \begin{pmatrix} 0.45 & 0.85 \\ 0.6 & 0.7 \end{pmatrix}$",
        "\x08egin{pmatrix} 0.45 & 0.85 \\ 0.6 & 0.7 \\end{pmatrix}",
    ],
    3: ["0,1", "1/10", "min(0.1, 0.9) = 0.1", "a and c: 0.1", "R(a, c) = .1", "0.1."],
    4: [
        "1,0.8,0.7,0.7;0.8,1,0.7,0.7;0.7,0.7,1,0.75;0.7,0.7,0.75,1",
        "a: 1,0 0,8 0,7 0,7\nb: 0,8 1,0 0,7 0,7\nc: 0,7 0,7 1 0,75\nd: 0,7 0,7 0,75 1",
    ],
    5: ["{b, c, d, e}", "E D C B", "bcde", "b, c, d and e.", '{"b", "c", "d", "e"}', "class of d: b,c,d,e"],
    6: ["a–d–e", "A -> D -> E", "a → d → e", "ade", "a to d to e", "['a', 'd', 'e']", ["A", "D", "E"]],
    7: [
        "(b:1,(c:0.1,a:0.1):0.9,d:1);",
        "(B: 1, (C: 0,1, A: 0,1): 0,9, D: 1)",
        "[b:1,[c:1/10,a:1/10]:9/10,d:1]",
        "“((a:1,c:1):9,\n(b:5,d:5):5);”",
    ],
    8: ["0.05, 1.7/4, 0.475, 0.7", "Max 0.7, min 0.05, weighted mean 0,425, median: 0.475"],
    9: ["0.3 0.5 0.7", "closure = 0.7; average = 0.5; opening = 0.3"],
}


@pytest.mark.parametrize("number", NUMBERS)
def test_an_answer_is_taken_as_a_student_writes_it(number):
    exercises = Exercises()
    verdicts = {str(answer): exercises.check(number, answer) for answer in AS_WRITTEN[number]}
    assert {answer: verdict for answer, verdict in verdicts.items() if not verdict} == {}


@pytest.mark.parametrize(
    ("number", "answer"),
    [
        (1, "0.25, 0.5"),
        (1, "0,25, 0.5"),
        (1, "0.25, 1-0.5, 0.4"),
        (1, "x2 = 0.25, x1 = 0.5, x3 = 0.4"),
        (2, "0.45 0.85 0.6; 0.7"),
        (3, "not 0.1"),
        (3, "R >= 0.1"),
        (3, "0.1 or 0.9"),
        (3, "1/0"),
        (5, "all but a"),
        (6, "from a to e via d"),
        (7, "(b:1,(c:0.1,a:0.1:0.9,d:1"),
        (8, "0,05 0,7"),
        (8, "largest: 0.05, mean: 0.425, median: 0.475, smallest: 0.7"),
    ],
)
def test_what_cannot_be_read_is_not_called_wrong_and_is_shown_the_form(number, answer):
    exercises = Exercises()
    verdict = exercises.check(number, answer)
    assert verdict.is_right is None and exercises._problem(number).form in verdict.message


@pytest.mark.parametrize("seed", range(3))
def test_each_question_shows_a_form_that_is_not_its_answer(seed):
    exercises = Exercises(seed)
    forms = re.findall(r"like this: `(.*)`", exercises.to_markdown())
    verdicts = [exercises.check(*each).is_right for each in zip(NUMBERS, forms, strict=True)]
    assert verdicts == [False] * 4 + [None] * 2 + [False] * 3


@pytest.mark.slow
@settings(max_examples=40)
@given(st.integers(0, 10**9), st.sampled_from(".,"), st.sampled_from([", ", " ", ",", "\t"]), st.data())
def test_any_seeds_numbers_are_read_in_any_style(seed, point, between, data):
    exercises, answers = Exercises(seed), printed_answers(seed)
    for number in (1, 2, 3, 4, 8, 9):
        rows = np.atleast_2d(answers[number - 1])
        lines = [between.join(f"{grade:g}".replace(".", point) for grade in row) for row in rows]
        assert exercises.check(number, data.draw(st.sampled_from(["\n", "; ", " / ", "|"])).join(lines))


@pytest.mark.slow
@given(st.text("abcd019.,;:/-()[]{}= \n\\e%'") | st.text())
def test_no_text_raises(text):
    exercises = Exercises()
    assert all(exercises.check(number, text).message for number in NUMBERS)


@pytest.mark.parametrize(
    ("number", "answer", "step"),
    [
        (1, "0.7, 0.95, 0.4", "Now intersect"),
        (5, "b, c, e", "its own class"),
        (7, "(b,(c,a),d)", "give every branch a length"),
        (7, "(b:1,(c,a):0.1,d:1)", "give every branch a length"),
        (7, "(b,(c:0.1,a:0.1),d)", "give every branch a length"),
        (7, "(b:1,(c:0.9,a:0.9):0.1,d:1)", "Let them join lower"),
        (7, "(a:1,(b:0.1,d:0.1):0.9,c:1)", "Which of the experts' merges"),
        (8, "0.05, 0.33, 0.25, 0.7", "left out the weights"),
        (8, "0.05, 1/3, 0.25, 0.7", "left out the weights"),
        (8, "0.05, 0.333, 0.475, 0.7", "mean needs the weights"),
        (8, "0.05, 0.56, 0.475, 0.7", "not by 3"),
        (8, "0.05, 0.43, 0.48, 0.7", "rounded"),
    ],
)
def test_a_hint_points_at_the_step_that_is_wrong(number, answer, step):
    verdict = Exercises().check(number, answer)
    assert verdict.is_right is False and step in verdict.message


def test_the_word_that_is_not_known_is_the_one_named():
    assert "'average'" in Exercises().check(8, "min=0.3, average=0.625, median=0.675, max=0.85").message
