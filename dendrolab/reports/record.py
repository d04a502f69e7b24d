"""The record of a run: parameters, seeds, versions and input checksums."""

import hashlib
import json
import os
import platform
import re
import sys
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from ..bundled import bundled_folder
from ..errors import InputError

RECORD_FILE = "record.json"
PAGE_FILE = "report.html"
RECORD_FORMAT = "dendrolab report 1"

_LIBRARIES = {name: name for name in ("numpy", "scipy", "pandas", "matplotlib", "seaborn", "highspy")}
_LIBRARIES["sklearn"] = "scikit-learn"
_NOTED_INPUTS = ".inputs.jsonl"
_NOTED_SETTINGS = ".settings.json"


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


def note_input(folder: Path, path: Path) -> None:
    """In the kernel: leave the fingerprint of an input for `collect_inputs`."""
    with (folder / _NOTED_INPUTS).open("a", encoding="utf-8") as notes:
        print(json.dumps(fingerprint(path)), file=notes)


def collect_inputs(folder: Path) -> list[dict[str, Any]]:
    """The inputs that the kernel noted, each once. The notes are removed."""
    notes = folder / _NOTED_INPUTS
    lines = notes.read_text(encoding="utf-8").splitlines() if notes.exists() else []
    notes.unlink(missing_ok=True)
    return [json.loads(line) for line in dict.fromkeys(lines)]


def note_settings(folder: Path, settings: Mapping[str, Any]) -> None:
    """In the kernel: leave a Chapter's page size and sources for `collect_settings`."""
    (folder / _NOTED_SETTINGS).write_text(json.dumps(collect_settings(folder) | {**settings}), "utf-8")


def note_libraries(folder: Path) -> None:
    """In the kernel: note which of the libraries that compute or draw have been loaded."""
    note_settings(
        folder, {"libraries": [name for module, name in _LIBRARIES.items() if module in sys.modules]}
    )


def collect_settings(folder: Path) -> dict[str, Any]:
    """What the kernel and its last Chapter noted. The note is removed."""
    note = folder / _NOTED_SETTINGS
    settings = json.loads(note.read_text(encoding="utf-8")) if note.exists() else {}
    note.unlink(missing_ok=True)
    return settings


def named_files(parameters: Mapping[str, Any]) -> list[Path]:
    """The files that parameters name. They are inputs, even if the notebook does not say so."""
    values = [
        item for value in parameters.values() for item in (value if isinstance(value, list) else [value])
    ]
    paths = [os.path.expanduser(value) for value in values if isinstance(value, str)]
    return [Path(path) for path in paths if os.path.isfile(path)]


def seeds(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that have ``seed`` or ``seeds`` as a word of their name."""
    return {name: value for name, value in parameters.items() if {"seed", "seeds"} & set(name.split("_"))}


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


def read_record(folder: Path) -> dict[str, Any] | None:
    """The record in a report's folder, or None if the folder is not a report."""
    try:
        record = json.loads((folder / RECORD_FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return record if isinstance(record, dict) and record.get("format") == RECORD_FORMAT else None


def reports_in(folder: Path) -> dict[Path, dict[str, Any]]:
    """Each report with its record. Chapter 2 comes before 10, by its own number or that in its name."""
    found = {report: record for report in folder.glob("[!.]*") if (record := read_record(report))}

    def place(report: Path) -> str:
        name = f"{found[report].get('number') or ''} {report.name}".lstrip()
        return re.sub(r"\d+", lambda number: number[0].zfill(12), name)

    return {report: found[report] for report in sorted(found, key=place)}
