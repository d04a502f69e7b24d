import numpy as np
import pytest
from hypothesis import given

from dendrolab import jit
from dendrolab.tree import folds

from support import trees


@given(trees())
def test_folds_equal_their_definitions(tree):
    values = np.random.default_rng(0).integers(-9, 9, tree.n_nodes)
    is_above = np.eye(tree.n_nodes, dtype=bool)
    for node in reversed(range(tree.root)):
        is_above[node] |= is_above[tree.parents[node]]
    assert folds.subtree_sums(tree.parents, values).tolist() == [values[row].sum() for row in is_above.T]
    assert folds.subtree_maxima(tree.parents, values).tolist() == [values[row].max() for row in is_above.T]
    assert folds.path_sums(tree.parents, values).tolist() == [values[row].sum() for row in is_above]
    assert folds.path_minima(tree.parents, values).tolist() == [values[row].min() for row in is_above]


@pytest.mark.parametrize("dtype", [np.int64, np.float64])
def test_a_kernel_gives_the_same_once_it_is_compiled(monkeypatch, dtype):
    monkeypatch.setattr(jit, "_WORTH_COMPILING", 6)
    kernel, results = jit.compiled_when_large(folds._add_up.__wrapped__), []
    for _ in range(2):
        results.append(np.ones(5, dtype=dtype))
        kernel(np.array([3, 3, 4, 4, -1]), results[-1])
    assert results[0].tolist() == results[1].tolist() == [1, 1, 1, 3, 5]
