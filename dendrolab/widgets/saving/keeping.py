"""A widget's files: the controls that name them, and the one rule for every write.

What a write would replace is either the step before in that widget's own work, or is first kept as a version.
"""

import hashlib
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakSet

import ipywidgets

from ...errors import InputError
from ...io.atomic import replace, replacing
from ..shell.base import text_box

FOLDER = "dendrolab-versions"
MOST_VERSIONS = 20  # of each file
NEWICK_SUFFIXES = (".nwk", ".newick", ".tre", ".tree")

_SUFFIXES = (".json", ".nwk", ".svg", ".pdf", ".png", ".html")
# The first release wrote both kinds beside the file. Those are offered too, and never deleted.
_VERSION = re.compile(r"(?P<stem>.+)\.(earlier|copy)-(?P<number>[0-9]+)(?P<suffix>\.[^.]*|)")


class Version(NamedTuple):
    """What `file` held once, and where that is now."""

    number: int
    file: Path
    path: Path


class Known(NamedTuple):
    """What a file held when a widget last read or wrote it: which of its states, as which bytes."""

    state: Any
    digest: bytes | None
    is_own: bool


class Keeper:
    """It writes for one widget, and calls `on_move` when another widget has put some content aside."""

    def __init__(self, on_move: Callable[[], None]) -> None:
        self.known: dict[Path, Known] = {}
        self.writes = 0
        self._on_move = on_move
        _OPEN.add(self)

    def close(self) -> None:
        """Stop minding this widget's work."""
        _OPEN.discard(self)

    def note(self, file: Path, state: object, *, is_own: bool = False) -> None:
        """Remember that a file holds this state."""
        self.known.pop(file, None)
        self.known[file] = Known(state, digest_of(file), is_own)

    def is_changed(self, file: Path) -> bool:
        """Whether a file holds something other than what this widget last saw in it."""
        return digest_of(file) not in (None, self.known[file].digest if file in self.known else None)

    def place_of(self, file: Path) -> Path | None:
        """Where what this widget last saw in a file is now: there, in a version, or nowhere."""
        wanted = self.known[file].digest
        with suppress(InputError):
            if digest_of(file) == wanted:
                return file
            return next((each.path for each in versions_of(file) if digest_of(each.path) == wanted), None)
        return None

    def write(
        self, file: Path, save: Callable[[Path], object], state: object = None, follows: object = None
    ) -> Path | None:
        """Call `save` with the file, for a `state` one step on from `follows`. Returns any version kept."""
        others = [other for other in _OPEN if other is not self and file in other.known]
        held = {other.known[file].digest for other in others}
        last, old = self.known.get(file), digest_of(file)
        is_step = last and last.is_own and follows is not None and last.state is follows
        is_free = old is None or (last and is_step and last.digest == old and old not in held)
        with nullcontext() if is_free else _kept(file, old) as version:
            save(file)
        self.note(file, state, is_own=True)
        self.writes += 1
        if version is None or self.known[file].digest == old:
            return None
        _prune(file, held | {each.digest for each in self.known.values()})
        for other in others:
            other._on_move()
        return version


_OPEN: WeakSet[Keeper] = WeakSet()


class FileControls:
    """`box` names the file that the buttons write. `versions` offers what was replaced, if anything was."""

    def __init__(self, file: Path, describe: Callable[[Path], str]) -> None:
        is_here = file.parent in (Path(), Path.cwd().resolve())
        self.box = text_box("File", 170, value=file.name if is_here else str(file))
        self.versions = ipywidgets.Dropdown(layout={"width": "140px"}).add_class("dl-versions")
        self._describe = describe
        self._texts: dict[Version, str] = {}

    def path(self, suffix: str) -> Path:
        """The name in the box, with this suffix in place of any that a button writes."""
        path = Path(self.box.value.strip()).expanduser()
        if not path.name:
            raise InputError("Type a file name first, such as layout.json.")
        if path.suffix.lower() != suffix:
            path = path.with_name((path.stem if path.suffix.lower() in _SUFFIXES else path.name) + suffix)
        return path.resolve()

    def offer(self, own: Collection[Path], written: Iterable[Path]) -> list[Version]:
        """List the versions of the `own` files, which are returned, and then those of the files near any."""
        folders = {file.parent for file in (*own, *written)}
        times = {}
        for version in (each for folder in folders for each in versions_in(folder)):
            with suppress(OSError):
                times[version] = version.path.stat().st_mtime
        listed = sorted(times, key=lambda each: (each.file in own, times[each]), reverse=True)
        self._texts = {each: self._texts.get(each) or self._text(each, times[each], own) for each in listed}
        entries = (("Earlier versions", None), *((text, each) for each, text in self._texts.items()))
        self.versions.options, self.versions.layout.display = entries, None if listed else "none"
        self.versions.index = 0
        return [each for each in listed if each.file in own]

    def _text(self, version: Version, time: float, own: Collection[Path]) -> str:
        name = version.file if version.path.parent != version.file.parent else version.path
        text = f"{name.name}, {datetime.fromtimestamp(time):%d %b %H:%M:%S}"
        with suppress(InputError):
            text += f": {self._describe(version.path)}" if version.file in own else ""
        return text


def as_file(path: str | os.PathLike[str], argument: str) -> Path:
    """The whole path of a file."""
    if not isinstance(path, str | os.PathLike) or not Path(path).name:
        raise InputError(f'{argument} must be a path such as "layout.json", not {path!r}.')
    return Path(path).expanduser().resolve()


def not_newick(file: Path) -> Path:
    """Refuse a name under which other programs would look for Newick."""
    if file.suffix.lower() in NEWICK_SUFFIXES:
        raise InputError(
            f"Work is saved as JSON, but {file.name} names a Newick file. Call it {file.stem}.json. "
            "read_tree and write_trees read and write Newick."
        )
    return file


def digest_of(file: Path) -> bytes | None:
    """A stand-in for a file's content; None if it is missing or empty."""
    try:
        content = file.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror or error}. Check the path.") from None
    return hashlib.sha256(content).digest() if content else None


def versions_in(folder: Path) -> list[Version]:
    """The versions of all the files in a folder, from the last kept to the first."""
    found = []
    for place in (folder / FOLDER, folder):
        for path in place.glob("*.*-*"):
            if parts := _VERSION.fullmatch(path.name):
                found.append(Version(int(parts["number"]), folder / (parts["stem"] + parts["suffix"]), path))
    return sorted(found, reverse=True)


def versions_of(file: Path) -> list[Version]:
    """The versions of one file."""
    return [each for each in versions_in(file.parent) if each.file == file]


def _in_our_folder(file: Path) -> list[Path]:
    return [each.path for each in versions_of(file) if each.path.parent != file.parent]


@contextmanager
def _kept(file: Path, digest: bytes | None) -> Iterator[Path]:
    """Keep a file's content while the block replaces it. If it does not, no new version remains."""
    number = max((each.number for each in versions_of(file)), default=0) + 1
    version = file.parent / FOLDER / f"{file.stem}.earlier-{number}{file.suffix}"
    twin = next((path for path in _in_our_folder(file) if digest_of(path) == digest), None)
    try:
        version.parent.mkdir(exist_ok=True)
        if twin is None:
            with replacing(version) as scratch:
                shutil.copyfile(file, scratch)
                os.utime(scratch, (file.stat().st_mtime,) * 2)
    except OSError as error:
        raise InputError(f"Cannot keep a copy of {file} in {FOLDER}: {error.strerror or error}.") from None
    try:
        yield version
    finally:
        with suppress(OSError):
            if digest_of(file) != digest:
                replace(twin or version, version)
            elif twin is None:
                version.unlink()
                version.parent.rmdir()


def _prune(file: Path, held: set[bytes | None]) -> None:
    """Delete the oldest versions, but spare for as long as possible those that an open widget shows."""
    paths, recent = _in_our_folder(file), MOST_VERSIONS // 2
    if len(paths) > MOST_VERSIONS:
        for path in sorted(paths[recent:], key=lambda path: digest_of(path) not in held)[recent:]:
            with suppress(OSError):
                path.unlink()
