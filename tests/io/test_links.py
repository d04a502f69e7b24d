import pytest

import dendrolab as dl

pytestmark = pytest.mark.filterwarnings("error::dendrolab.InputWarning")

LINKS = [("Ape", "007"), ("Bat", "NA"), ("Bat", "012")]
HOSTS, LICE = map(dl.Dendrogram.from_newick, ["(Ape,Bat,Cat);", "(007,NA,012);"])


@pytest.mark.parametrize(
    "text",
    [
        "host,parasite\nApe,007\nBat,NA\nBat,012",
        "Ape,007\nBat,NA\nBat,012",
        "Who lives where\n\nleft ; right\r\nApe ; 007\r\n\r\nBat;NA\r\nBat;012",
        "Ape 007\nBat NA\nBat 012",
        '"","host","louse"\n"1","Ape","007"\n"2","Bat","NA"\n"3","Bat","012"',
        ",007,NA,012\nApe,1,0,0\nBat,0,1,1\nCat,0,0,0",
        "007,NA,012\nApe,TRUE,FALSE,FALSE\nBat,FALSE,TRUE,TRUE",
        "host,007,NA,012\nApe,x,,\nBat,,x,x",
    ],
)
def test_two_columns_or_a_matrix(file, text):
    assert dl.read_links(file(text)) == LINKS
    assert dl.read_links(file(text), HOSTS, LICE) == LINKS


def test_a_doubtful_header_is_announced_unless_the_trees_settle_it(file):
    path = file("mammal,louse\nApe,007\nBat,NA\nBat,012")
    with pytest.warns(dl.InputWarning, match="Line 1 was read as the header.*header=False"):
        assert dl.read_links(path) == LINKS
    assert dl.read_links(path, HOSTS, LICE) == dl.read_links(path, header=True) == LINKS
    assert dl.read_links(path, header=False) == [("mammal", "louse"), *LINKS]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("007,Ape\nNA,Bat\n012,Bat", "swapped"),
        ("Ape,007\nBat,NA\nCat,\nBat,012", "no link, stands on line 3"),
        ("host,louse,count\nApe,007,4\nBat,NA,2\nBat,012,9", "set aside: 'count'"),
    ],
)
def test_mended_with_a_word(file, text, said):
    with pytest.warns(dl.InputWarning, match=said):
        assert dl.read_links(file(text), HOSTS, LICE) == LINKS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,b\nApe,1,0\nBat,2,1", "row 'Bat', column 'a' holds '2'"),
        ("1,0,0\n0,1,1\n0,1,0", "needs its own label"),
        ("host,louse,found\nApe,007,1\nBat,NA,0\nBat,012,1", "has 3 columns"),
        ("Ape\nBat", "has 1 column"),
        ("host,parasite", "holds no link"),
    ],
)
def test_errors(file, text, cause):
    with pytest.raises(dl.InputError, match=cause):
        dl.read_links(file(text))
