"""Whatever a file holds, reading gives a result or an InputError, and ends."""

import signal
from contextlib import contextmanager, suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dendrolab as dl

from support import trees

pytestmark = pytest.mark.filterwarnings("error", "ignore::dendrolab.InputWarning")

TOKENS = [*"(((),,,):;[]'\"= \n", "a", "b", "1", "-2.5", "1e308", "nan", "[&prob=1]", "9/8", "\0", "é"]
NEXUS_TOKENS = ["begin trees;", "begin taxa;", "taxlabels ", "translate ", "tree t =", "end;", "(1,2);"]
CELLS = ["", "", "0", "0", "1", "1", "2", "3", "-1", "-2", "0.5", "1,5", "1e30", "inf", "NA", "a", "b", "c"]
CELLS += ["name", "height", "labels", "person", "card", "pile", "total", '"', "#", "x y", "²"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "input"


@contextmanager
def no_hang(cpu_seconds=20):
    """Fail a reading that runs on and on. The timer counts processor time, so a busy machine is no risk."""
    if not hasattr(signal, "setitimer"):
        yield
        return
    before = signal.signal(signal.SIGVTALRM, lambda *_: pytest.fail("the reader hangs"))
    signal.setitimer(signal.ITIMER_VIRTUAL, cpu_seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def read_or_refuse(path, content, **options):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with no_hang(), suppress(dl.InputError):
        for tree in dl.read_trees(path, **options):
            assert dl.Dendrogram.from_newick(tree.to_newick()).leaves == tree.leaves


@settings(max_examples=400)
@given(st.lists(st.sampled_from(TOKENS), max_size=25), st.booleans())
def test_newick_tokens(path, tokens, number):
    read_or_refuse(path, "".join(tokens), kind="newick", number_duplicates=number)


@settings(max_examples=200)
@given(st.lists(st.sampled_from(TOKENS + 4 * NEXUS_TOKENS), max_size=25))
def test_nexus_tokens(path, tokens):
    read_or_refuse(path, "#NEXUS " + "".join(tokens))


@settings(max_examples=200)
@given(trees(), st.lists(st.tuples(st.integers(0, 999), st.sampled_from([*TOKENS, ""])), max_size=3))
def test_damaged_trees(path, tree, changes):
    text = list(tree.to_newick())
    for place, token in changes:
        text[place % len(text)] = token
    read_or_refuse(path, "".join(text))


@settings(max_examples=150)
@given(
    st.sampled_from([b"", b"(", b"\xff\xfe", b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"]), st.binary()
)
def test_bytes(path, start, rest):
    read_or_refuse(path, start + rest)


@settings(max_examples=120)
@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=5), min_size=1, max_size=6),
    st.sampled_from(",;\t "),
    st.fixed_dictionaries(
        {},
        optional={
            "header": st.booleans(),
            "label_column": st.sampled_from([False, 1, 2]),
            "drop_missing": st.sampled_from(["rows", "columns"]),
            "number_duplicates": st.booleans(),
            "text_columns": st.just([2]),
        },
    ),
)
def test_tables(path, rows, delimiter, options):
    text = "\n".join(map(delimiter.join, rows))
    for kind in (None, *dl.io.KINDS[2:]):
        read_or_refuse(path, text, kind=kind, **options)
    for read in (dl.read_table, dl.read_links, dl.io.read_labels):
        with suppress(dl.InputError):
            read(path, **options)
    with suppress(dl.InputError):
        dl.read_table(path, "metadata", **options)


@pytest.mark.parametrize("piece", ["(", "[", "[]", "'", "''a", '"', ' "', "1", "1/", " ", "(a,", "a:", ";"])
@pytest.mark.parametrize(
    ("start", "kind"), [("", None), ("(a,b)", "newick"), ("#NEXUS begin x; y ", "nexus")]
)
def test_long_runs_do_not_hang(path, start, piece, kind):
    read_or_refuse(path, start + piece * 100_000 + "x", kind=kind)
