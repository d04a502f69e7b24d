"""Sphinx settings for `make docs`. The reference is written from the package's public names at each build."""

import inspect
import shutil
from pathlib import Path
from types import ModuleType

from sphinx.application import Sphinx

import dendrolab as dl
from dendrolab.plumbing import PLUMBING

project = html_title = "dendrolab"
release = dl.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
# The source is the whole project, since the manual links to its READMEs.
root_doc = "docs/index"
include_patterns = ["docs/**", "README.md", "CONTRIBUTING.md", "data/README.md", "reports/README.md"]
exclude_patterns = [".*", "dendrolab", "site", "tests"]
html_theme = "furo"
html_show_copyright = html_copy_source = False
default_role = "py:obj"
myst_heading_anchors = 4
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
numpydoc_show_class_members = False

_FRONT_DOOR = '<!DOCTYPE html><meta http-equiv="refresh" content="0; url=docs/index.html">'
_FOREIGN_BASES = "object, str, tuple, BaseException, Exception, ValueError, UserWarning"


def _entry(module: str, name: str, value: object) -> str:
    if inspect.isclass(value):
        is_widget = hasattr(value, "class_traits")  # which would inherit hundreds of members
        inherited = "" if is_widget else f"   :inherited-members: {_FOREIGN_BASES}\n"
        return f".. autoclass:: {module}.{name}\n   :members:\n{inherited}"
    if callable(value):
        return f".. autofunction:: {module}.{name}\n"
    shown = list(value) if isinstance(value, tuple | list) or hasattr(value, "keys") else value
    return f".. py:data:: {module}.{name}\n\n   ``{shown!r}``\n"


def _page(module: ModuleType) -> str:
    """A module's public names, without those that the top level has too."""
    members = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
    title, plumbing = module.__name__, PLUMBING.get(module.__name__, ())
    entries = {
        name: _entry(title, name, value)
        for name, value in members.items()
        if not isinstance(value, ModuleType) and (module is dl or getattr(dl, name, None) is not value)
    }
    lines = [title, "=" * len(title), "", f".. automodule:: {title}", ""]
    lines += [entry for name, entry in entries.items() if name not in plumbing]
    if rare := [entry for name, entry in entries.items() if name in plumbing]:
        lines += ["Plumbing", "--------", "", *rare]
    return "\n".join(lines)


def setup(app: Sphinx) -> None:
    app.outdir.mkdir(parents=True, exist_ok=True)
    (app.outdir / "index.html").write_text(_FRONT_DOOR, encoding="utf-8")
    folder = Path(__file__).with_name("reference")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for value in (dl, *(getattr(dl, name) for name in dl.__all__)):
        if isinstance(value, ModuleType):
            (folder / f"{value.__name__}.rst").write_text(_page(value), encoding="utf-8")
