"""Writing a file whole or not at all."""

import hashlib
import os
import platform
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError, issue, withheld

# On Windows a virus scanner or an indexer holds a fresh file for a moment, and no open file can be replaced.
_WAITS = (0.01, 0.05, 0.1, 0.3, 0.5)
# A scratch name tells which process on which computer owns it. It is short, as Windows limits a whole path.
OWNER = r"(?P<host>[0-9a-f]{6})-(?P<pid>\d+)-"
_SCRATCH = re.compile(rf"\.part-{OWNER}[0-9a-f]{{6}}(\.\w+)?")
_LONGEST_RUN = 7 * 24 * 3600  # seconds; another computer's process cannot be asked whether it lives
_CLOCK_SLACK = 5  # seconds by which a file's time and a process's may disagree


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same suffix; it replaces `path` only if the block finishes.

    The block's errors and warnings name `path` where they would name the scratch file.
    """
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")
    scratch = target.with_name(f".part-{owner_mark()}{target.suffix}")
    try:
        _clear_leftovers(target.parent)
        with withheld() as held:
            yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        # Windows would refuse to delete a read-only scratch file, and has no other mode to keep.
        if target.is_file() and os.name != "nt":
            shutil.copymode(target, scratch)
        replace(scratch, target)
    except InputError as error:
        raise error._naming(str(scratch), str(path)) from None
    except PermissionError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. If another program has it open, close it "
            "there; otherwise write to another place."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()
    for warning in held:
        issue(warning._naming(str(scratch), str(path)))


def owner_mark() -> str:
    """A new name that `OWNER` matches the start of."""
    return f"{_host()}-{os.getpid()}-{uuid.uuid4().hex[:6]}"


def _host() -> str:
    return hashlib.sha256(platform.node().encode()).hexdigest()[:6]


def is_in_use(leftover: Path, name: re.Match[str]) -> bool:
    """Whether the process that `OWNER` found in the name of a scratch file or folder may still be running."""
    import psutil

    changed = max(leftover.stat().st_mtime, leftover.stat().st_ctime)
    if name["host"] != _host():
        return time.time() - changed < _LONGEST_RUN
    try:
        process = psutil.Process(int(name["pid"]))
        # A process that started later only has the same number.
        return process.status() != psutil.STATUS_ZOMBIE and process.create_time() < changed + _CLOCK_SLACK
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


def _clear_leftovers(folder: Path) -> None:
    """Remove the scratch files of processes that were killed."""
    for leftover in folder.glob(".part-*"):
        with suppress(OSError):
            if (name := _SCRATCH.fullmatch(leftover.name)) and not is_in_use(leftover, name):
                leftover.unlink()


def replace(source: Path, target: Path) -> None:
    """Rename `source` to `target`, and try again for a second while another program holds either."""
    for seconds in _WAITS:
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(seconds)
    os.replace(source, target)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
