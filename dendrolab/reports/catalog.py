"""Finding notebooks by name, number or path, reading them, and copying the shipped ones."""

import difflib
import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

import nbformat

from ..bundled import bundled_folder
from ..errors import InputError, listed

_COMPANIONS = (".yaml", ".yml", ".json", ".typ")  # parameter files, and the example of a template


def notebooks_in(folder: Path) -> list[Path]:
    """The notebooks of a folder, in order of name."""
    return sorted(path for path in folder.glob("*.ipynb") if path.is_file() and path.name[0] != ".")


def _dendrolab_notebooks_in(folder: Path) -> list[Path]:
    imports = re.compile(rb"(import|from) dendrolab\b")
    return [path for path in notebooks_in(folder) if imports.search(path.read_bytes())]


def default_notebooks() -> list[Path]:
    """The notebooks that use dendrolab in ``./notebooks``, or else the shipped ones."""
    return _dendrolab_notebooks_in(Path("notebooks")) or notebooks_in(bundled_folder("notebooks"))


def find_notebooks(wanted: str | os.PathLike[str]) -> list[Path]:
    """The notebook that a path, name or number stands for, or all those of a folder.

    Names are looked up in ``./notebooks``, then in the current folder, then among the shipped notebooks,
    so that a user's copy is run in place of the original.
    """
    name, path = os.fspath(wanted), Path(wanted).expanduser()
    if os.path.isfile(path) and (path.suffix == ".ipynb" or name != path.name):
        return [path]
    places = [Path("notebooks"), Path(), bundled_folder("notebooks")]
    for place in places if name == path.name else []:
        # A number or a part of a name is too loose to pick out a notebook that has nothing to do with us.
        matches = [found for found in notebooks_in(place) if name in (found.stem, found.name)]
        matches = matches or [found for found in _dendrolab_notebooks_in(place) if _answers_to(found, name)]
        if len(matches) > 1:
            raise InputError(f"{name!r} could be {listed(map(str, matches))}. Give the whole name.")
        if matches:
            return matches
    if name and os.path.isdir(path) and (found := notebooks_in(path)):
        return found
    known = sorted({found.stem for place in places for found in _dendrolab_notebooks_in(place)})
    hint = f"{nearest(path.stem, known)} Give a path, or the name or number of {listed(known, 20)}."
    raise InputError(f"There is no notebook {name!r}.{hint}")


def nearest(name: str, known: Iterable[str]) -> str:
    return "".join(f" Did you mean {near!r}?" for near in difflib.get_close_matches(name, known, n=1))


def _answers_to(notebook: Path, name: str) -> bool:
    """``02_lithofacies_case_study`` answers to 2, 02, lithofacies and case_study."""
    if name.isdecimal():
        number = re.match(r"\d+", notebook.stem)
        return number is not None and int(number[0]) == int(name)
    return f"_{name.lower()}_" in f"_{notebook.stem.lower()}_"


def read_notebook(path: Path) -> nbformat.NotebookNode:
    """Read and validate a Python notebook."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about cell ids, which reading supplies
            notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
            nbformat.validate(notebook)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, AttributeError, KeyError, TypeError, nbformat.ValidationError) as error:
        cause = str(error).partition("\n")[0][:120]
        raise InputError(f"{path} is not a Jupyter notebook ({cause}). Save it from Jupyter again.") from None
    language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    if language.lower() != "python":
        raise InputError(f"{path} is written in {language}. Only Python notebooks can be run.")
    return notebook


def copy_notebooks(folder: str | os.PathLike[str]) -> dict[Path, bool]:
    """Copy the shipped notebooks and their parameter files into `folder`, never over an existing file.

    Parameters
    ----------
    folder : path
        It is created if need be.

    Returns
    -------
    dict
        Each destination, and whether it was written.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     all(dl.reports.copy_notebooks(folder).values())
    True
    """
    destination, source = Path(folder).expanduser(), bundled_folder("notebooks")
    parameter_files = [path for path in sorted(source.iterdir()) if path.suffix in _COMPANIONS]
    written = {}
    try:
        destination.mkdir(parents=True, exist_ok=True)
        for original in notebooks_in(source) + parameter_files:
            copy = destination / original.name
            written[copy] = not os.path.lexists(copy)
            if written[copy]:
                with copy.open("xb") as stream:
                    stream.write(original.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot copy notebooks to {folder}: {error.strerror}. Name another.") from None
    return written
