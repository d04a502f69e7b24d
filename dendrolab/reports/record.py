"""The record of a run: parameters, seeds, versions and input checksums, as data and as sentences."""

import hashlib
import json
import os
import platform
import re
import sys
from collections.abc import Collection, Mapping
from importlib import metadata
from pathlib import Path, PureWindowsPath
from typing import Any

from .. import __version__
from ..bundled import bundled_folder
from ..errors import InputError
from .escaping import names, text

Record = dict[str, Any]

RECORD_FILE = "record.json"
PAGE_FILE = "report.html"
RECORD_FORMAT = "dendrolab report 1"

_LIBRARIES = {name: name for name in ("numpy", "scipy", "pandas", "matplotlib", "seaborn", "highspy")}
_LIBRARIES["sklearn"] = "scikit-learn"
_NOTES = ".notes.jsonl"
_TITLES = {"numpy": "NumPy", "scipy": "SciPy", "pandas": "pandas", "matplotlib": "Matplotlib"}
_WITHOUT_EFFECT = ("width_cm", "max_height_cm", "cache")  # on any result
_EMPTY: tuple[object, ...] = ("", [], {}, None)
_MOST_LISTED = 12


def fingerprint(path: Path) -> dict[str, Any]:
    """A file's path, size and SHA-256. Shipped files are named the same wherever they are installed."""
    try:
        with path.open("rb") as stream:
            checksum = hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    folder = path.resolve().parent
    is_shipped = folder in (bundled_folder("data"), bundled_folder("notebooks"))
    name = f"{folder.name}/{path.name}" if is_shipped else str(path)
    return {"path": name, "bytes": path.stat().st_size, "sha256": checksum}


def note(folder: Path, **facts: Any) -> None:
    """Leave facts for `collect_notes`: from the kernel, an input's fingerprint or a Chapter's settings."""
    with (folder / _NOTES).open("a", encoding="utf-8") as notes:
        print(json.dumps(facts), file=notes)


def collect_notes(folder: Path) -> dict[str, Any]:
    """The last value of each fact, and all the ``inputs``, each once. The notes are removed."""
    facts: dict[str, Any] = {"inputs": []}
    for line in (folder / _NOTES).read_text(encoding="utf-8").splitlines():
        facts |= json.loads(line)
        if (file := facts.pop("input", None)) and file not in facts["inputs"]:
            facts["inputs"].append(file)
    (folder / _NOTES).unlink()
    return facts


def loaded_libraries() -> list[str]:
    """Those of the libraries that compute or draw that this process has loaded."""
    return [name for module, name in _LIBRARIES.items() if module in sys.modules]


def named_files(parameters: Mapping[str, Any]) -> list[Path]:
    """The files that parameters name. They are inputs, even if the notebook does not say so."""
    lists = [value if isinstance(value, list) else [value] for value in parameters.values()]
    paths = [os.path.expanduser(item) for items in lists for item in items if isinstance(item, str)]
    return [Path(path) for path in paths if os.path.isfile(path)]


def versions() -> dict[str, str]:
    """The versions of Python, dendrolab and every installed library that it requires."""
    found = {"python": platform.python_version(), "dendrolab": __version__}
    try:
        requirements = metadata.requires("dendrolab") or []
    except metadata.PackageNotFoundError:  # run from a checkout that was never installed
        requirements = ["matplotlib", "numpy", "pandas", "scipy"]
    wanted = {re.split(r"[^\w.-]", line)[0] for line in requirements if "extra ==" not in line}
    for name in sorted(wanted):
        for distribution in metadata.distributions(name=name):
            found.setdefault(name, distribution.version)
    return found


def read_record(folder: Path) -> Record | None:
    """The record in a report's folder, or None if the folder is not a report."""
    try:
        record = json.loads((folder / RECORD_FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return record if isinstance(record, dict) and record.get("format") == RECORD_FORMAT else None


def reports_in(folder: Path) -> dict[Path, Record]:
    """Each report with its record. Chapter 2 comes before 10, by its own number or that in its name."""
    found = {report: record for report in folder.glob("[!.]*") if (record := read_record(report))}

    def place(report: Path) -> str:
        name = f"{found[report].get('number') or ''} {report.name}".lstrip()
        return re.sub(r"\d+", lambda number: number[0].zfill(12), name)

    return {report: found[report] for report in sorted(found, key=place)}


def methods_sentences(record: Record, unused: Collection[str] = ()) -> str:
    """Markdown that names the software, parameters, seeds and inputs of a run."""
    versions = record["versions"]
    seeds = {name: value for name, value in record["seeds"].items() if name not in unused}
    files = {_file_name(file["path"]) for file in record["inputs"]}
    used = record.get("libraries", _TITLES)  # an older record does not say
    libraries = [f"{_TITLES.get(name, name)} {versions[name]}" for name in used if name in versions]
    sentences = [
        f"The results were computed on {record['started'][:10]} by the notebook *{text(record['name'])}*, "
        f"with dendrolab {text(versions['dendrolab'])} on Python {versions['python']} ({names(libraries)})."
    ]
    # A parameter that is empty or switched off by default has played no part.
    off = [name for name, value in record["parameters"].items() if value is False or value in _EMPTY]
    idle = {*seeds, *unused, *_WITHOUT_EFFECT, *set(off).difference(record["changed"])}
    settings = [f"{k} = {_spoken(v, files)}" for k, v in record["parameters"].items() if k not in idle]
    if settings:
        sentences.append(f"Its parameters were {text('; '.join(settings))}.")
    if seeds:
        seeding = names(f"{name} = {_spoken(value, files)}" for name, value in seeds.items())
        sentences.append(f"Random numbers were drawn with {seeding}.")
    inputs = [f"{_file_name(file['path'])} (SHA-256 {file['sha256'][:8]}…)" for file in record["inputs"]]
    if inputs:
        sentences.append(f"The run read {names(_shortened(inputs))}.")
    return " ".join(sentences)


def _file_name(path: str) -> str:
    """A thesis has no use for the author's folders. This kind of path knows both separators."""
    return PureWindowsPath(path).name


def _shortened(items: list[str]) -> list[str]:
    left_out = len(items) - _MOST_LISTED
    return [*items[:_MOST_LISTED], f"{left_out:,} more"] if left_out > 1 else items


def _spoken(value: object, files: set[str]) -> str:
    if value in _EMPTY:
        return "none"
    if isinstance(value, list | tuple):
        return ", ".join(_shortened([_spoken(item, files) for item in value]))
    if isinstance(value, bool):
        return str(value).lower()
    is_file = isinstance(value, str) and _file_name(value) in files
    return _file_name(str(value)) if is_file else str(value)
