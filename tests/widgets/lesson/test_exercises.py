import pandas as pd
import pytest

import dendrolab as dl

TABLE = pd.DataFrame([[1, 0.2], [0.7, 1]], ["a", "b"], ["x", "y"])


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (0.3, 1 - 0.7),
        ([[1, 0.2], [0.7, 1]], TABLE),
        (TABLE.iloc[::-1], TABLE),
        ({"b": 0.7, "a": 1}, TABLE["x"]),
        (["b", "a"], {"a", "b"}),
        ("a", "a"),
        ("B and A", {"a", "b"}),
        ("fine sand; marl", {"Marl", "Fine sand"}),
        ("{1, 12}", {1, 12}),
        ("-2,5", -2.5),
        ("1/3", 1 / 3),
        ("b: 0,7  a: 1", TABLE["x"]),
        ("1 0.2; 0.7 1", TABLE),
        (["1", "7/10"], TABLE["x"]),
        (4, lambda number: number > 3),
    ],
)
def test_right_answers(answer, expected):
    assert repr(dl.widgets.check_answer(answer, expected, hint="Think.")) == "Right."


@pytest.mark.parametrize(
    ("answer", "expected", "message"),
    [
        (..., 0.7, "No answer yet"),
        (0.69, 0.7, "Not yet. Think."),
        (float("nan"), 0.7, "Not yet. Think."),
        ([1, 2], 0.7, "Give one number"),
        (1, TABLE, "Give a list of 2 rows, each a list of 2 numbers."),
        ([[1, 0.2], [1]], TABLE, "Row 2 has 1 number, but needs 2."),
        ([[1, "x"], [1, 1]], TABLE, "A number is needed in row a, column y"),
        ({"a": 1, "c": 1}, TABLE["x"], "one answer for each of 'a', 'b'"),
        ("z", lambda key: {}[key], "not the kind of answer"),
        ([[1, 0.2], [0.2, 1]], TABLE, "Look again at row b, column x. Think."),
        ("many", 0.7, "A number is needed"),
        (["a", "c"], {"a", "b"}, "'c' does not belong. 1 member is missing."),
        ("a, a", {"a", "A"}, "Case matters"),
        ("Marl, clay", {"Marl", "Fine sand"}, "'clay' does not belong."),
        ("0.33", 1 / 3, "Give a fraction"),
        (2, lambda number: number > 3, "Not yet."),
    ],
)
def test_other_answers_get_advice_but_not_the_solution(answer, expected, message):
    verdict = dl.widgets.check_answer(answer, expected, hint="Think.")
    assert not verdict
    assert message in repr(verdict)
    assert "0.7" not in repr(verdict)


def test_an_answer_stays_text():
    assert "&lt;img&gt;" in dl.widgets.check_answer(["<img>"], {"a"})._repr_html_()


def test_a_likely_mistake_gets_its_own_advice():
    verdict = dl.widgets.check_answer(0.9, 0.4, hint="Think.", mistakes={"Take the smaller.": 0.9})
    assert repr(verdict) == "Not yet. Take the smaller."


def test_a_rounded_answer_is_not_sent_back_to_its_method():
    verdict = dl.widgets.check_answer([0.1, 0.39], [0.1, 0.3875], hint="Think.")
    assert repr(verdict) == "Not yet. That looks rounded. Give every digit."
