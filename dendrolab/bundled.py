"""Finding the data and notebooks that ship with the package."""

from pathlib import Path


def bundled_folder(name: str) -> Path:
    """The ``data`` or ``notebooks`` folder: inside an installed wheel, or else in the checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_bundled" / name
    return installed if installed.is_dir() else package.parent / name
