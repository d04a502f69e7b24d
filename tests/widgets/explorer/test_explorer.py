import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dendrolab as dl

from support import chain, trees
from support.controls import control, words

TREES = dl.datasets.lithofacies()


@pytest.fixture
def explorer():
    return dl.widgets.ConsensusExplorer(TREES)


@pytest.mark.slow
@settings(max_examples=20)
@given(trees(max_leaves=8, count=2), st.sampled_from(["cophenetic", "partition_membership"]), st.data())
def test_every_view_agrees_with_the_matrix_algorithms(inputs, descriptor, data):
    explorer = dl.widgets.ConsensusExplorer(inputs, descriptor=descriptor)
    relations = [dl.fuzzy.similarity(tree, descriptor) for tree in inputs]
    relations.append(dl.fuzzy.match(relations))
    explorer.alpha = data.draw(st.sampled_from(np.unique(relations[-1]).tolist()))
    explorer.pair = inputs[0].labels[0], inputs[0].labels[-1]
    assert explorer.error == ""
    assert explorer.relation.to_numpy() == pytest.approx(relations[-1].to_numpy())
    partitions = [dl.fuzzy.partition(relation, explorer.alpha) for relation in relations]
    assert explorer.partition.equals(partitions[-1])
    assert explorer._canvas.cut["counts"] == [partition.nunique() for partition in partitions]
    is_coloured = np.frombuffer(explorer._canvas.cut["colors"][-1], "<i4")[: len(partitions[-1])] >= 0
    assert is_coloured.tolist() == partitions[-1].duplicated(keep=False).tolist()
    in_cut = np.frombuffer(explorer._canvas.relation["grades"]) >= explorer._canvas.cut["least_grade"]
    assert in_cut.sum() == (partitions[-1].value_counts() ** 2).sum()
    assert 1 - max(explorer.chain["level"], default=0) == pytest.approx(relations[-1].loc[explorer.pair])


@pytest.mark.slow
def test_merge_and_split_visit_every_partition(explorer):
    explorer.alpha = 1
    for button, counts in (("Merge", [*range(19, 0, -1), 1]), ("Split", [*range(2, 21), 20])):
        for count in counts:
            control(explorer, button).click()
            assert explorer.partition.nunique() == count
            stop = control(explorer, "Alpha").value
            assert stop == round(stop, 2) == round(explorer.alpha, 2)  # a browser has nothing to round
            assert f"alpha {explorer.alpha:g}" in explorer.caption


def test_merges_that_differ_by_rounding_alone_are_one_press():
    tree = dl.Dendrogram.from_linkage(
        [[0, 1, 0.3], [2, 3, 0.1 + 0.2], [4, 5, 0.30001], [6, 7, 0.6], [8, 9, 1]]
    )
    explorer, counts = dl.widgets.ConsensusExplorer([tree, tree], alpha=1), []
    for _ in range(4):
        control(explorer, "Merge").click()
        counts.append(explorer.partition.nunique())
    assert counts == [4, 3, 2, 1]


def test_the_caption_tells_what_is_shown(explorer):
    assert "MATCH" in explorer.caption
    explorer.algorithm, explorer.step = "square", 1
    assert "square algorithm after step 1" in explorer.caption
    explorer.how, explorer.recovery, explorer.weights, explorer.alpha = "mean", "opening", [1, 3], 0.25
    assert "MATCH" not in explorer.caption and "Opening of the weighted mean" in explorer.caption
    assert f"{explorer.partition.nunique()} clusters at alpha 0.25" in explorer.caption


@pytest.mark.filterwarnings("error::dendrolab.InputWarning")
def test_a_table_with_a_numbered_index_sets_off_no_warning():
    table = dl.datasets.iris16().reset_index(drop=True)
    explorer = dl.widgets.ConsensusExplorer([dl.cluster(table, "single"), dl.cluster(table)])
    assert explorer.partition.equals(dl.fuzzy.partition(explorer.relation, explorer.alpha))


@pytest.mark.parametrize("algorithm", ["match", "square", "spanning"])
@pytest.mark.slow
def test_steps_end_at_the_result(explorer, algorithm):
    result, explorer.algorithm = explorer.relation, algorithm
    for number, step in enumerate(getattr(dl.fuzzy, f"{algorithm}_steps")(TREES)):
        explorer.step = number
        assert explorer.relation.equals(step.relation)
        assert sum(explorer._canvas.relation["changed"]) == step.n_changed
    assert "this is the result" in words(explorer)
    assert explorer.relation.to_numpy() == pytest.approx(result.to_numpy())
    explorer.algorithm = None
    assert (explorer.step, explorer._canvas.relation["changed"], explorer.error) == (0, b"", "")


def test_labels_complete_a_pair_and_then_begin_another(explorer):
    labels = TREES["numerical"].labels
    for leaves, pair in (([3], None), ([5], (3, 5)), ([7], None), ([7], None), ([1], None), ([2, 4], (2, 4))):
        explorer._canvas._handle_custom_msg({"leaves": leaves}, [])
        assert explorer.pair == (pair and tuple(labels[leaf] for leaf in pair))


@pytest.mark.parametrize(
    ("setting", "value", "complaint"),
    [
        ("alpha", 1.5, "from 0 to 1"),
        ("algorithm", "sqare", "Did you mean 'square'"),
        ("how", "maxi", "Did you mean 'max'"),
        ("weights", [0, 0], "all zero"),
        ("weights", [1], "1 value for 2 trees"),
        ("recovery", "open", "Did you mean 'opening'"),
        ("step", 1, "Set algorithm"),
        ("pair", "ab", "two labels"),
        ("pair", ["Marl", "marl"], "Did you mean 'Marl'"),
    ],
)
def test_bad_settings_are_refused(explorer, setting, value, complaint):
    before = getattr(explorer, setting)
    with pytest.raises(dl.InputError, match=complaint):
        setattr(explorer, setting, value)
    assert getattr(explorer, setting) == before


def test_too_many_leaves_are_refused_with_a_way_round():
    with pytest.raises(dl.InputError, match=r"501.*match_chain"):
        dl.widgets.ConsensusExplorer([chain(501)] * 2)


def test_the_controls_choose_the_member_of_the_family(explorer):
    control(explorer, "Power").value = 2
    control(explorer, "Recover").value = "opening"
    control(explorer, "Tree").value = 1
    control(explorer, "Weight").value = 3
    assert explorer.weights == {"numerical": 1, "geologist": 3} and explorer.error == ""
    assert explorer.value == dl.combine(TREES, "aggregate", how=2, recovery="opening", weights=[1, 3])
    aggregate = dl.fuzzy.aggregate(TREES, 2, [1, 3])
    views = {
        "aggregate": aggregate,
        "closure": dl.fuzzy.closure(aggregate),
        "opening": dl.fuzzy.opening(aggregate),
    }
    for explorer.view, expected in views.items():
        assert explorer.relation.to_numpy() == pytest.approx(expected.to_numpy())
    explorer.pair = pair = "ContMud", "ArgFineSS"
    assert explorer.chain is None and f"power mean 2 is {aggregate.at[pair]:.2f}" in words(explorer)
    control(explorer, "Aggregate").value = "median"
    assert explorer.how == "median" and control(explorer, "Power").disabled
    explorer.how = 3.5
    assert (control(explorer, "Aggregate").value, control(explorer, "Power").value) == ("power mean", 3.5)


def test_the_last_weight_cannot_be_dragged_to_zero(explorer):
    explorer.weights = [1, 0]
    control(explorer, "Weight").value = 0
    assert "all zero" in explorer.error and control(explorer, "Weight").value == 1


def test_steps_are_only_ever_shown_beside_match(explorer):
    explorer.algorithm, explorer.how = "square", "mean"
    assert explorer.algorithm is None
    explorer.algorithm = "match"
    assert explorer.how == math.inf and explorer.value == dl.combine(TREES)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::dendrolab.InputWarning")
def test_an_ensemble_is_explored_though_its_leaves_differ():
    sample = dl.ensemble(dl.datasets.iris16(), n_trees=32)
    explorer = dl.widgets.ConsensusExplorer(sample, pair=sample[0].labels[:2])
    explorer.algorithm = "spanning"
    explorer.step = 15
    assert explorer.relation.to_numpy() == pytest.approx(1 - dl.describe(dl.combine(sample)).to_numpy())
    assert explorer._canvas.scene["hidden"] == 2 and "trees that hold both give them" in words(explorer)


@pytest.mark.slow
def test_the_button_exports_the_view_and_replaces_nothing(explorer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer.how, explorer.view = -2, "opening"
    (tmp_path / "consensus.pdf").write_bytes(b"hers")
    control(explorer, "Export").click()
    assert (tmp_path / "consensus.pdf").read_bytes() == b"hers" and "consensus-2.pdf" in words(explorer)
    assert "Opening of the power mean -2" in explorer.export("view.svg").read_text(encoding="utf-8")
    assert dl.read_tree(explorer.export("tree.nwk")).leaves == explorer.value.leaves
