import gzip

import openpyxl
import pytest

import dendrolab as dl
from dendrolab.io.atomic import replacing, write_text


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.nwk").open("wb") as sparse:
        sparse.truncate(dl.limits.MAX_FILE_BYTES + 1)
    with pytest.raises(dl.InputError, match=r"is 1,000,000,001 bytes.*limits.MAX_FILE_BYTES"):
        dl.read_tree(tmp_path / "huge.nwk")


def test_unpacking_stops_at_the_limit(file, monkeypatch):
    monkeypatch.setattr(dl.limits, "MAX_FILE_BYTES", 100_000)
    with pytest.raises(dl.InputError, match="unpacks to at least 1,048,576 bytes"):
        dl.read_tree(file(gzip.compress(b" " * 10_000_000)))


def test_a_workbook_is_judged_by_its_unpacked_size(workbook, monkeypatch):
    path = workbook(data=[["same text", 1]] * 2_000)
    monkeypatch.setattr(dl.limits, "MAX_WORKBOOK_BYTES", 2 * path.stat().st_size)
    with pytest.raises(dl.InputError, match=r"unpacks to [\d,]+ bytes.*as CSV"):
        dl.read_table(path)


def test_a_stray_cell_in_the_far_corner_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "near", "far"
    book.save(tmp_path / "corner.xlsx")
    with pytest.raises(dl.InputError, match="Delete stray cells"):
        dl.read_table(tmp_path / "corner.xlsx")


def test_too_many_leaves(file, monkeypatch):
    monkeypatch.setattr(dl.limits, "MAX_LEAVES", 3)
    assert dl.Dendrogram.from_newick("(a[1,2,3,4],'b,c,d',e);").n_leaves == 3
    for text, kind in [
        ("(a,b,c,d,e,f:broken);", "newick"),
        ("A,a\n" * 7, "outline"),
        ("0,1,2\n" * 7, "linkage"),
    ]:
        with pytest.raises(dl.InputError, match=r"has 6 leaves; the limit is 3.*limits.MAX_LEAVES"):
            dl.read_tree(file(text), kind)


@pytest.mark.parametrize("kind", ["observations", "distances"])
def test_too_many_objects_for_a_square_matrix(file, monkeypatch, kind):
    monkeypatch.setattr(dl.limits, "MAX_SQUARE", 2)
    with pytest.raises(dl.InputError, match=r"3 x 3 matrix.*limits.MAX_SQUARE"):
        dl.read_tree(file(",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0"), kind)


def test_a_failed_write_leaves_the_old_file_and_no_other(file):
    path = file("old", "tree.nwk")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])
    write_text(path, "new")
    assert (path.read_text(), list(path.parent.iterdir())) == ("new", [path])
