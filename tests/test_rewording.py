"""Rewording a message changes no number and no code."""

import ast
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dendrolab as dl
from dendrolab import errors
from dendrolab.cli import main
from dendrolab.tree import Change

pytestmark = pytest.mark.slow

PACKAGE = Path(dl.__file__).parent
FILES = {
    "weak.nwk": "(((a:1,b:2)41:1,c:3)96:1,((d:1,e:4)99:2,f:1)88:1);",
    "unrooted.nwk": "(a:3,c:2,((b:1,d:4)40:2,(e:2,f:1)95:3)80:7);",
    "gaps.nwk": "(((a,b),c):1,((d:1,e:1):1,f:2):1);",
    "bare.nwk": "(((a,f),c),((d,e),b));",
    "zeros.nwk": "(((((a:1,f:1):0,c:2):0,d:1):0,e:3):1,b:1);",
    "fewer.nwk": "(((A:1,b:1):1,c:2):1,(d:1,e:1):2);",
    "totals.csv": ",a,b,c,All\na,9,2,0,11\nb,3,8,1,12\nc,0,0,0,0\nAll,12,10,1,23",
    "holes.csv": "name,sample_id,x,y,site\n"
    + "\n".join(
        f"r{n},{100 + n},{n * n % 7}.5,{'' if n == 3 else n % 4 * 1.5},{'NS'[n % 2]}" for n in range(12)
    ),
    "square.csv": ",a,b,c\na,1,0.8,0.1\nb,0.8,1,0.3\nc,0.1,0.3,1",
}
TREES = [name for name in FILES if name.endswith(".nwk")]


def garbled(text):
    return re.sub(r"[A-Za-z]", "x", re.sub(r"\d", "#", text))


def garble_every_message(monkeypatch):
    """Errors, warnings, their advice, and what a tree's history says."""
    flattened, change = errors._flattened, Change.__new__

    def garbling(parts):
        for part in flattened(parts):
            if isinstance(part, errors.Advice):
                part = errors.Advice(garbled(part.python), garbled(part.shell))
            yield garbled(part) if type(part) is str else part

    monkeypatch.setattr(errors, "_flattened", garbling)
    monkeypatch.setattr(
        Change, "__new__", lambda cls, kind, text, *facts: change(cls, kind, garbled(text), *facts)
    )


def calls():
    """Work that meets many kinds of warning, and logic that follows from them."""
    weak, unrooted, gaps, bare, zeros, fewer = map(dl.read_tree, TREES)
    collapsed, frame = weak.collapse(support=70), pd.read_csv("holes.csv").dropna()
    others = (weak, unrooted, gaps, bare, zeros, collapsed, weak.collapse(support=10), weak.reroot("a"))
    for other in others:
        yield lambda other=other: dl.reports.usual_measures([weak, other])
        yield lambda other=other: dl.reports.compare_pairs([weak, other]).pairs
        yield lambda other=other: dl.reports.find_conflict(dl.Tanglegram(weak, other)).forest.parts
        yield lambda other=other: dl.congruence(dl.Tanglegram(weak, other), permutations=19).p_value
        yield lambda other=other: dl.combine([weak, other]).heights
        yield lambda other=other: dl.untangle(weak, other, reroot="right").right.cut(2)
    yield lambda: dl.reports.find_conflict(dl.Tanglegram(weak, fewer, "shared")).subtree.kept
    yield lambda: dl.compare([weak, fewer], leaves="pairwise")
    yield lambda: dl.untangle(weak, zeros, "step2side", time_limit=0).crossings
    yield lambda: dl.Tanglegram(collapsed, weak).save("pair.json")
    yield lambda: dl.reports.usual_measures([dl.Tanglegram.load("pair.json").left, weak])
    for file in FILES.keys() - TREES:
        yield lambda file=file: dl.read_tree(file).heights
        yield lambda file=file: dl.read_tree(file, missing="pairwise").heights
    yield lambda: dl.cluster(frame).cut(2)
    yield lambda: dl.cluster_confusion(pd.read_csv("totals.csv", index_col=0)).heights
    yield lambda: dl.choose_k(dl.cluster(frame, "ward"), frame, dl.ensemble(frame, 5, progress=False))
    yield lambda: dl.embedding.goodness(tree := dl.cluster(np.eye(5) * range(1, 6)), dl.embed(tree))


def outcomes(capsys):
    """What each call gave or raised, and the codes of its warnings; and what the commands computed."""
    found, words = [], []
    for call in calls():
        with errors.withheld() as said:
            try:
                result = repr(call())
            except dl.InputError as error:
                result = [part for part in error.remedies if isinstance(part, dl.Option)]
        found.append((result, [warning.code for warning in said]))
        words += map(str, said)
    for command in ("compare", "combine", "untangle"):
        for second in ("unrooted.nwk", "gaps.nwk"):
            assert main([command, "weak.nwk", second, "--collapse-support", "70", "--json"]) == 0
            facts = json.loads(capsys.readouterr().out)
            found.append(({key: facts[key] for key in facts.keys() - {"notes", "inputs"}}, []))
    return found, words


def test_the_same_numbers_and_codes_under_other_words(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    before, words = outcomes(capsys)
    garble_every_message(monkeypatch)
    after, other_words = outcomes(capsys)
    assert after == before
    assert set(words).isdisjoint(other_words) and len({code for _, codes in before for code in codes}) >= 15


def test_every_warning_has_a_code_and_none_is_filtered_by_its_words():
    called = [
        (file.name, node)
        for file in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
    ]
    ours = [(file, call) for file, call in called if getattr(call.func, "id", "") in ("warn", "InputWarning")]
    assert len(ours) > 100
    assert [(file, call.lineno) for file, call in ours if "code" not in {k.arg for k in call.keywords}] == []
    # The one filter by text is for a warning of matplotlib's.
    assert [file for file, call in called if getattr(call.func, "attr", "") == "filterwarnings"] == [
        "figure.py"
    ]
