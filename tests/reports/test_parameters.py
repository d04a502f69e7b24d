from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from papermill.translators import PythonTranslator

from dendrolab import InputError
from dendrolab.reports.parameters import declared_parameters, read_parameter_file, refuse_unknown

from support.notebooks import notebook

CELL = """\
count = 3  # how many
share = 0.5
fast = True
label = "#1"  # a label, which may hold a # too
sizes = [20, 40]
paths: list[str] = []
weights: list[float] = []
limit: float | None = None
colours = {"a": 1}
"""
DECLARED = declared_parameters(notebook(parameters=CELL), "trial")


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("count", "4", 4),
        ("count", np.int64(4), 4),
        ("share", "1", 1.0),
        ("share", "1e-3", 0.001),
        ("fast", "false", False),
        ("fast", "No", False),
        ("label", "007", "007"),
        ("label", "false", "false"),
        ("label", Path("a.nwk"), "a.nwk"),
        ("sizes", "5", [5]),
        ("sizes", "5, 6", [5, 6]),
        ("sizes", "[5, 6]", [5, 6]),
        ("sizes", (5, 6), [5, 6]),
        ("sizes", "", []),
        ("paths", "['a,b.csv', 007]", ["a,b.csv", "007"]),
        ("weights", "1,2", [1.0, 2.0]),
        ("limit", "none", None),
        ("limit", "2", 2.0),
        ("colours", "{b: 2}", {"b": 2}),
    ],
)
def test_a_value_takes_the_type_of_its_default(name, given, expected):
    assert repr(DECLARED[name].convert(given)) == repr(expected)


@pytest.mark.parametrize(
    ("name", "given", "wanted"),
    [
        ("count", "three", "a whole number"),
        ("count", "2.5", "a whole number"),
        ("count", 2.5, "a whole number"),
        ("count", True, "a whole number"),
        ("count", None, "a whole number"),
        ("count", [1], "a whole number"),
        ("share", "nan", "a finite number"),
        ("fast", "perhaps", "true or false"),
        ("label", ["a"], "text"),
        ("sizes", "5,six", "each a whole number"),
        ("sizes", "[5, 6", "a list"),
        ("colours", "red", "a mapping"),
    ],
)
def test_a_mistyped_value_is_refused_by_name(name, given, wanted):
    with pytest.raises(InputError, match=f"'{name}' must be .*{wanted}"):
        DECLARED[name].convert(given)


@given(st.sampled_from(sorted(DECLARED)), st.text() | st.text("[]{},:'\"&*!-01a "))
@pytest.mark.slow
def test_any_text_is_refused_or_reaches_the_kernel_as_converted(name, text):
    try:
        value = DECLARED[name].convert(text)
    except InputError:
        return
    assert eval(PythonTranslator.translate(value)) == value


def test_a_parameter_without_a_type_takes_text_a_list_or_a_mapping():
    (columns,) = declared_parameters(notebook(parameters="columns = None"), "a").values()
    given = ["a=1,b=2", "[Ca, Mg]", "{person: 1}", "[old] samples"]
    assert list(map(columns.convert, given)) == ["a=1,b=2", ["Ca", "Mg"], {"person": 1}, "[old] samples"]


def test_json_may_escape_an_emoji(tmp_path):
    (tmp_path / "a.json").write_text(
        r'{"title": "\ud83e\udea8", "names": ["\ud83e\udea8"]}', encoding="utf-8"
    )
    assert read_parameter_file(tmp_path / "a.json") == {"title": "🪨", "names": ["🪨"]}


def test_comments_describe_the_parameters():
    assert DECLARED["count"].comment == "how many"
    assert DECLARED["label"].comment == "a label, which may hold a # too"
    assert DECLARED["share"].comment == ""


def test_an_unknown_name_is_refused_with_the_nearest():
    with pytest.raises(InputError, match=r"'cuont' is not a parameter of trial\. Did you mean 'count'"):
        refuse_unknown(["share", "cuont"], DECLARED, "trial")
    with pytest.raises(InputError, match="No cell is tagged 'parameters'"):
        refuse_unknown(["count"], declared_parameters(notebook("count = 1"), "trial"), "trial")


def test_a_parameters_cell_must_be_python():
    with pytest.raises(InputError, match="Line 2 of the parameters cell"):
        declared_parameters(notebook(parameters="a = 1\nb = = 2"), "trial")


def test_a_computed_default_is_refused():
    with pytest.raises(InputError, match=r"'b' .* literal default"):
        declared_parameters(notebook(parameters="a = 1\nb = a + 1"), "trial")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_keeps_text_as_typed(tmp_path, encoding):
    file = tmp_path / "values.yaml"
    file.write_bytes("label: no\r\npaths: [007, Grès]\r\ncount: 010\r\n".encode(encoding))
    values = {name: DECLARED[name].convert(value) for name, value in read_parameter_file(file).items()}
    assert values == {"label": "no", "paths": ["007", "Grès"], "count": 10}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a: 1\nb: [2\n", "not valid YAML at line 3"),
        (b"count = 3", "one 'name: value' a line"),
        (b"label: Gr\xe8s", "not UTF-8"),
        (b"count: 1\ncount: 2", "line 2: 'count' is given twice"),
        (None, "Cannot read the parameter file"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, content, message):
    file = tmp_path / "values.yaml"
    if content:
        file.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_parameter_file(file)
