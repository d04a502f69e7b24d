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
    in_cut = np.frombuffer(explorer._canvas.relation["grades"]) >= explorer._canvas.cut["least_grade"]
    assert in_cut.sum() == (partitions[-1].value_counts() ** 2).sum()
    assert 1 - max(explorer.chain["level"], default=0) == pytest.approx(relations[-1].loc[explorer.pair])


def test_merge_and_split_visit_every_partition(explorer):
    explorer.alpha = 1
    for button, counts in (("Merge", [*range(19, 0, -1), 1]), ("Split", [*range(2, 21), 20])):
        for count in counts:
            control(explorer, button).click()
            assert explorer.partition.nunique() == count


@pytest.mark.parametrize("algorithm", ["match", "square"])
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
