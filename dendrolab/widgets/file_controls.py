"""The names of a widget's files: the box to type one in, and the menu of earlier versions."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import datetime
from os import PathLike
from pathlib import Path

import ipywidgets

from ..errors import InputError
from ..io.atomic import write_text
from ..tree import Dendrogram
from .base import text_box
from .keeping import Version, versions_in

NEWICK_SUFFIXES = (".nwk", ".newick", ".tre", ".tree")

_SUFFIXES = (".json", ".nwk", ".svg", ".pdf", ".png", ".html")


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


def write_newick(path: str | PathLike[str], *trees: Dendrogram) -> None:
    """Write a line for each tree."""
    write_text(path, "".join(tree.to_newick().rstrip("\n") + "\n" for tree in trees))


def as_file(path: str | PathLike[str], argument: str) -> Path:
    """The whole path of a file."""
    if not isinstance(path, str | PathLike) or not Path(path).name:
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
