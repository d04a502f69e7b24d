import pickle

import pytest

import dendrolab as dl
from dendrolab.errors import Advice, Option, either, warn, withheld
from dendrolab.io.text import about

KINDS = [Option("kind", "distances"), Option("kind", "confusion"), Option("header", False)]


def test_remedies_are_data_and_read_as_python():
    error = dl.InputError("Pass ", either(KINDS), ", set ", Option("sheet"), " or ", Advice("call", "flag"))
    assert str(error) == 'Pass kind="distances", kind="confusion" or header=False, set sheet= or call'
    assert error.remedies == (*KINDS, Option("sheet"), Advice("call", "flag"))


def test_naming_the_file_keeps_the_remedies():
    with pytest.raises(dl.InputError) as raised, about("a.csv"):
        raise dl.InputError("Pass ", KINDS[0])
    with pytest.warns(dl.InputWarning) as caught, about("a.csv"):
        warn("Pass ", KINDS[0], code="square")
    for message in (raised.value, caught[0].message, pickle.loads(pickle.dumps(raised.value))):
        assert str(message) == 'a.csv: Pass kind="distances"'
        assert (message.file, message.remedies) == ("a.csv", (KINDS[0],))


def test_a_warning_keeps_its_code_and_holds_its_finding_apart_from_its_remedy():
    with pytest.warns(dl.InputWarning) as caught, about("a.csv"):
        warn("It is square.", code="square", remedy=["Pass ", KINDS[0], "."])
    for warning in (caught[0].message, pickle.loads(pickle.dumps(caught[0].message))):
        assert (warning.code, warning.finding) == ("square", "a.csv: It is square.")
        assert str(warning) == f"{warning.finding} {warning.remedy}" and warning.remedies == (KINDS[0],)


def test_warnings_are_withheld_by_code_innermost_first():
    with withheld() as outer, withheld("b") as inner:
        for code in "abc":
            warn("Something.", code=code)
    assert ([each.code for each in outer], [each.code for each in inner]) == (["a", "c"], ["b"])
