"""The sentences of a methods paragraph that follow from the record of a run."""

from collections.abc import Collection, Mapping
from pathlib import PureWindowsPath
from typing import Any

from .escaping import names, text

_TITLES = {"numpy": "NumPy", "scipy": "SciPy", "pandas": "pandas", "matplotlib": "Matplotlib"}
_WITHOUT_EFFECT = ("width_cm", "max_height_cm", "cache")  # on any result
_MOST_LISTED = 12


def methods_sentences(record: Mapping[str, Any], unused: Collection[str] = ()) -> str:
    """Markdown that names the software, parameters, seeds and inputs of a run."""
    versions = record["versions"]
    seeds = {name: value for name, value in record["seeds"].items() if name not in unused}
    files = {file["path"] for file in record["inputs"]}
    used = record.get("libraries", _TITLES)  # an older record does not say
    libraries = [f"{_TITLES.get(name, name)} {versions[name]}" for name in used if name in versions]
    sentences = [
        f"The results were computed on {record['started'][:10]} by the notebook *{text(record['name'])}*, "
        f"with dendrolab {text(versions['dendrolab'])} on Python {versions['python']} ({names(libraries)})."
    ]
    settings = [
        f"{name} = {_spoken(value, files)}"
        for name, value in record["parameters"].items()
        if name not in (*seeds, *unused, *_WITHOUT_EFFECT)
        and not _is_unused(value, name in record["changed"])
    ]
    if settings:
        sentences.append(f"Its parameters were {text('; '.join(settings))}.")
    if seeds:
        seeding = names(f"{name} = {_spoken(value, files)}" for name, value in seeds.items())
        sentences.append(f"Random numbers were drawn with {seeding}.")
    inputs = [f"{_file_name(file['path'])} (SHA-256 {file['sha256'][:8]}…)" for file in record["inputs"]]
    if inputs:
        sentences.append(f"The run read {names(_shortened(inputs))}.")
    return " ".join(sentences)


def _is_unused(value: object, is_changed: bool) -> bool:
    """Whether a parameter is empty or switched off, as it is by default."""
    return not is_changed and (value is False or value in ("", [], {}, None))


def _file_name(path: str) -> str:
    """A thesis has no use for the author's folders. This kind of path knows both separators."""
    return PureWindowsPath(path).name


def _shortened(items: list[str]) -> list[str]:
    left_out = len(items) - _MOST_LISTED
    return [*items[:_MOST_LISTED], f"{left_out:,} more"] if left_out > 1 else items


def _spoken(value: object, files: set[str]) -> str:
    if value in ("", [], {}, None):
        return "none"
    if isinstance(value, list | tuple):
        return ", ".join(_shortened([_spoken(item, files) for item in value]))
    if isinstance(value, bool):
        return str(value).lower()
    is_file = isinstance(value, str) and _file_name(value) in map(_file_name, files)
    return _file_name(str(value)) if is_file else str(value)
