"""Replacing a report's folder whole or not at all, and clearing up after runs that were killed."""

import os
import re
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError, Option
from ..io.atomic import OWNER, is_in_use, owner_mark, replace
from .record import read_record

# The name tells which process on which computer owns the folder. Released versions named no owner.
_LEFTOVER = re.compile(rf"\.(?P<role>draft|previous)-(?:{OWNER})?[0-9a-f]{{6,12}}")


@contextmanager
def replacing_report(folder: Path) -> Iterator[Path]:
    """Yield an empty folder, which takes the place of `folder` only if the block finishes."""
    folder = folder.resolve()
    owner = owner_mark()
    draft, previous = (folder.with_name(f".{role}-{owner}") for role in ("draft", "previous"))
    try:
        _clear_leftovers(folder.parent)
        draft.mkdir(parents=True)
        yield draft
        _keep_added_files(folder, draft)
        if folder.exists():
            replace(folder, previous)
        replace(draft, folder)
    except InputError as error:  # the draft is gone by the time that its name is read
        if draft.name in str(error):
            raise type(error)(str(error).replace(draft.name, folder.name)) from None
        raise
    except OSError as error:
        is_held = isinstance(error, PermissionError) and os.path.exists(draft)
        remedy = "Close whatever has one of its files open, or choose" if is_held else "Choose"
        raise InputError(
            f"Cannot write the report {folder}: {error.strerror or error}. {remedy} another folder with ",
            Option("out"),
            ".",
        ) from None
    finally:
        if os.path.exists(previous) and not folder.exists():  # stopped between the two renames
            replace(previous, folder)
        for leftover in (draft, previous):
            _remove(leftover)


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if os.path.isdir(folder):  # Windows deletes no read-only file
        for path in folder.rglob("*"):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IRWXU)
        shutil.rmtree(folder, ignore_errors=True)


def _clear_leftovers(out: Path) -> None:
    """Remove the drafts of dead runs, and put back a report that one of them had moved aside."""
    for leftover in sorted(out.glob(".*-*")):
        name = _LEFTOVER.fullmatch(leftover.name)
        with suppress(FileNotFoundError):  # another run is clearing up too
            if not name or leftover.is_symlink() or (name["host"] and is_in_use(leftover, name)):
                continue
            record = read_record(leftover) if name["role"] == "previous" else None
            if record and not (home := out / Path(record["name"]).name).exists():
                replace(leftover, home)
            _remove(leftover)


def _keep_added_files(folder: Path, draft: Path) -> None:
    """Carry over whatever a user has put in the old report, such as a layout saved from its notebook."""
    record = read_record(folder) or {}
    exported = [file for export in record.get("exports", []) for file in export["files"]]
    ours = {folder / file for file in exported + record.get("documents", [])}
    for path in folder.rglob("*"):
        kept = draft / path.relative_to(folder)
        if (path.is_symlink() or path.is_file()) and path not in ours and not kept.exists():
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, kept, follow_symlinks=False)
