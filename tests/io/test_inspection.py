import html
import re

import pytest

import dendrolab as dl
from dendrolab.errors import Option
from dendrolab.io.inspection import read_described

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

CORES = """Table 2
core,lab id,site,Ca,Mg
,,,ppm,ppm
<b>1</b>,901,east,1.5,2
C2,377,east,2.5,-999
C3,512,west,5,1
C4,140,west,3,9
"""


def test_a_tables_account(file):
    found = dl.inspect(file(CORES), missing="drop_rows")
    assert found.kind == "observations"
    assert found.facts["labels"] == "column 1, 'core'"
    assert found.facts["used"] == "3 rows by 2 columns: 'Ca', 'Mg'"
    assert found.facts["set aside"] == (
        "titles and notes: 'Table 2'; a row of units: 'ppm', 'ppm'; text: 'site'; "
        "id: 'lab id'; rows with missing values: 'C2'"
    )
    assert all(text in str(found) for text in (*found.facts.values(), "-999 was read as a missing value"))
    assert found.line.startswith("table.csv: observations, 3 rows by 2 columns") and "\n" not in found.line


def test_the_preview_marks_each_part_and_keeps_text_as_text(file):
    page = dl.inspect(file(CORES), missing="drop_rows")._repr_html_()
    roles = {
        html.unescape(text): role for role, text in re.findall(r'<td title="([^"]*)"[^>]*>([^<]*)', page)
    }
    assert {text: roles[text] for text in ("Ca", "<b>1</b>", "1.5")} == {
        "Ca": "header",
        "<b>1</b>": "labels",
        "1.5": "used",
    }
    assert {roles[text] for text in ("Table 2", "ppm", "901", "west", "C2", "2.5")} == {"set aside"}
    assert "<b>1" not in page


def test_an_ambiguous_table_is_described_not_refused(file):
    found = dl.inspect(file(",a,b,c\na,8,2,0\nb,3,6,1\nc,0,1,4"))
    assert (found.kind, found.sources, found.facts["why"]) == (None, [], "It is square but not symmetric.")
    assert Option("kind", "confusion") in found.error.remedies
    assert "Pass KIND or KIND." in found.account(lambda part: part if isinstance(part, str) else "KIND")
    with pytest.raises(dl.InputError, match="There is no file"):
        dl.inspect("nowhere.csv")


def test_a_file_of_trees(file):
    found = dl.inspect(file("[&U]((a:1,b:2)90:1,(c:1,d:1)75:1,e:1);\n((a,b),(c,d));", "two.nwk"))
    assert found.kind == "newick"
    assert found.facts["leaves"].startswith("4 to 5 leaves")
    assert found.facts["support"].startswith("75 to 90, on 2 nodes")
    assert "2 trees" in found.line and "root arbitrary" in found.line


def test_a_line_for_each_input(file):
    counts, trees = file("predicted\\true,a,b\na,8,2\nb,3,6"), file("(a,b);(b,a);", "two.nwk")
    sources, lines = read_described([counts, trees, counts], method=["single", "auto", "complete"])
    assert (len(sources), len(lines)) == (4, 3)
    assert "predictions in rows" in lines[0] and "single" in lines[0] and "complete" in lines[2]
