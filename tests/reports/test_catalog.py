from pathlib import Path

import pytest

from dendrolab import InputError
from dendrolab.bundled import bundled_folder
from dendrolab.reports import copy_notebooks
from dendrolab.reports.catalog import default_notebooks, find_notebooks, read_notebook

from support.notebooks import write_notebook

SHIPPED = bundled_folder("notebooks")
CASE_STUDY = "02_lithofacies_case_study.ipynb"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["2", "02", "lithofacies", "case_study", CASE_STUDY, CASE_STUDY[:-6]])
def test_a_shipped_notebook_answers_to_its_number_and_name(name):
    assert find_notebooks(name) == [SHIPPED / CASE_STUDY]


def test_a_users_copy_is_preferred_but_a_strangers_notebook_is_not():
    write_notebook(Path("notebooks/02_accounts.ipynb"), "print(1)")
    assert find_notebooks("2") == [SHIPPED / CASE_STUDY]
    assert default_notebooks() == sorted(SHIPPED.glob("*.ipynb"))
    copy = write_notebook(Path("notebooks") / CASE_STUDY, "import dendrolab")
    assert find_notebooks("2") == default_notebooks() == [copy]


def test_a_folder_stands_for_its_notebooks():
    written = [write_notebook(Path("mine") / name, "1") for name in ("b.ipynb", "a.ipynb")]
    assert find_notebooks("mine") == sorted(written)


def test_an_unknown_or_ambiguous_name_is_explained():
    with pytest.raises(InputError, match="Did you mean '01_iris_walkthrough'"):
        find_notebooks("01_iris_walktrough")
    for name in ("one_trial.ipynb", "another_trial.ipynb"):
        write_notebook(Path(name), "import dendrolab")
    with pytest.raises(InputError, match="'trial' could be"):
        find_notebooks("trial")


@pytest.mark.parametrize("content", ["", "print(1)", "[1]", '{"nbformat": 4, "nbformat_minor": 5}'])
def test_a_file_that_is_no_notebook_is_named(content):
    Path("odd.ipynb").write_text(content)
    with pytest.raises(InputError, match=r"odd\.ipynb is not a Jupyter notebook"):
        read_notebook(Path("odd.ipynb"))


def test_copying_never_replaces_a_users_work():
    first = copy_notebooks("mine/chapters")
    assert all(first.values())
    assert all(path.read_bytes() == (SHIPPED / path.name).read_bytes() for path in first)
    edited, removed = list(first)[:2]
    edited.write_text("my changes")
    removed.unlink()
    assert [path for path, written in copy_notebooks("mine/chapters").items() if written] == [removed]
    assert edited.read_text() == "my changes"
    with pytest.raises(InputError, match="Cannot copy notebooks"):
        copy_notebooks(edited)
