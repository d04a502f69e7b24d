"""A write that fails speaks of the user's file, and one that was killed leaves nothing for long."""

import subprocess
import sys

import pytest

import dendrolab as dl
from dendrolab.errors import withheld
from dendrolab.io.atomic import replacing, write_text


def test_messages_name_the_file_and_not_its_stand_in(tmp_path):
    tree, file = (
        dl.Dendrogram.from_newick("((a,b),c);").with_data({"host": {"a": "bat"}}),
        tmp_path / "mine.nwk",
    )
    with withheld() as said, replacing(file) as scratch:
        dl.write_trees(tree, scratch)
    with pytest.raises(dl.InputError) as raised, replacing(file) as scratch, replacing(scratch):
        raise OSError(28, "No space left on device")
    for message in (*said, raised.value):
        assert str(file) in str(message) and ".part" not in str(message) + "".join(map(str, message.parts))
    assert said and [each.name for each in tmp_path.iterdir()] == ["mine.nwk"]


@pytest.mark.slow
def test_the_next_write_clears_what_a_killed_one_left_and_nothing_else(tmp_path):
    code = "import os, dendrolab.io.atomic as io\nwith io.replacing('a.txt') as s: s.touch(); os._exit(1)"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path)
    assert len(list(tmp_path.iterdir())) == 1
    (tmp_path / ".part-mine").touch()
    with replacing(tmp_path / "b.txt") as unfinished:
        unfinished.write_text("b")
        write_text(tmp_path / "c.txt", "c")
    assert sorted(each.name for each in tmp_path.iterdir()) == [".part-mine", "b.txt", "c.txt"]
