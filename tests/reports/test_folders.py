import json
import os
import subprocess
import sys

import pytest

from dendrolab import InputError
from dendrolab.io import atomic
from dendrolab.reports.publishing import replacing_report
from dendrolab.reports.record import RECORD_FORMAT

KILLED = """
import os, pathlib, sys
from dendrolab.reports.publishing import replacing_report
with replacing_report(pathlib.Path(sys.argv[1])) as draft:
    (draft / "half.txt").touch()
    os._exit(9)
"""


def write_report(folder, words):
    with replacing_report(folder) as draft:
        record = {"format": RECORD_FORMAT, "name": folder.name}
        (draft / "record.json").write_text(json.dumps(record), encoding="utf-8")
        (draft / "report.html").write_text(words, encoding="utf-8")


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(atomic, "_WAITS", (0, 0))


@pytest.mark.slow
def test_the_next_run_clears_the_draft_of_a_killed_one(tmp_path):
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path / "a"]).returncode == 9
    assert len(list(tmp_path.glob(".draft-*/half.txt"))) == 1
    write_report(tmp_path / "b", "new")
    assert os.listdir(tmp_path) == ["b"]


def test_a_live_draft_and_a_users_own_folders_are_left_alone(tmp_path):
    kept = [".draft-of-mine", ".draft-000000-1-abcdef"]  # the second is another computer's
    for name in [*kept, ".draft-0123456789ab"]:  # as the released version named them
        (tmp_path / name).mkdir()
    with replacing_report(tmp_path / "a") as draft:
        write_report(tmp_path / "b", "new")
        assert sorted(os.listdir(tmp_path)) == sorted([*kept, draft.name, "b"])


def test_a_report_that_a_killed_run_had_moved_aside_comes_back(tmp_path):
    write_report(tmp_path / "a", "old")
    (tmp_path / "a").rename(tmp_path / ".previous-0123456789ab")
    write_report(tmp_path / "b", "new")
    assert (tmp_path / "a/report.html").read_text(encoding="utf-8") == "old"
    assert sorted(os.listdir(tmp_path)) == ["a", "b"]


def test_an_error_names_the_report_and_not_its_draft(tmp_path):
    with pytest.raises(InputError) as error, replacing_report(tmp_path / "mine") as draft:
        raise InputError(f"Cannot write {draft / 'a.csv'}.")
    assert str(error.value) == f"Cannot write {tmp_path.resolve() / 'mine' / 'a.csv'}."


def rename_as_on_windows(monkeypatch, held, times):
    """No rename replaces anything, and a folder with an open file cannot be renamed."""
    rename, refusals = os.replace, iter(range(times))

    def strict(old, new):
        if os.path.exists(new):
            raise FileExistsError(17, "Cannot create a file when that file already exists")
        if old.name.startswith(held) and next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return rename(old, new)

    monkeypatch.setattr(os, "replace", strict)


@pytest.mark.parametrize("held", ["a", ".draft"])
def test_a_folder_that_is_held_for_a_moment_is_replaced(tmp_path, monkeypatch, held):
    write_report(tmp_path / "a", "old")
    rename_as_on_windows(monkeypatch, held, 2)
    write_report(tmp_path / "a", "new")
    assert (tmp_path / "a/report.html").read_text(encoding="utf-8") == "new"


@pytest.mark.parametrize("held", ["a", ".draft"])
def test_a_folder_that_stays_open_is_kept_whole(tmp_path, monkeypatch, held):
    write_report(tmp_path / "a", "old")
    rename_as_on_windows(monkeypatch, held, 99)
    with pytest.raises(InputError, match="Close whatever has one of its files open"):
        write_report(tmp_path / "a", "new")
    assert (tmp_path / "a/report.html").read_text(encoding="utf-8") == "old"
    assert os.listdir(tmp_path) == ["a"]
