"""The ``mark`` command."""

import argparse
import csv
import io
from pathlib import Path

from ..errors import InputError, counted, listed, warn
from ..io.atomic import write_text
from ..reports.escaping import spreadsheet_text
from .outputs import printable


def add_command(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add ``mark`` to the command line."""
    about = "Mark returned copies of 04_fuzzy_relations, each under its own seed. None of their code is run."
    mark = subparsers.add_parser("mark", help="mark students' copies of the lesson", description=about)
    mark.add_argument("folder", metavar="FOLDER", help="holds the notebooks, at any depth")
    mark.add_argument("-o", "--output", default="marks.csv", metavar="FILE", help="default: marks.csv")
    mark.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from ..reports.marking import COLUMNS, marked

    folder, output = Path(arguments.folder).expanduser(), Path(arguments.output).expanduser()
    if output.suffix.lower() != ".csv":
        raise InputError(f"The marks are written as CSV, so -o must end in .csv, unlike {str(output)!r}.")
    table, n_marked = io.StringIO(), 0
    writer = csv.DictWriter(table, COLUMNS)
    writer.writeheader()
    for name, path in (notebooks := _returned(folder, output)).items():
        row = {"notebook": name} | marked(path)
        n_marked += "total" in row
        if row["note"]:
            warn(f"{name}: {row['note']}", code="sheet_needs_a_look")
        writer.writerow({column: spreadsheet_text(str(value)) for column, value in row.items()})
    write_text(output, "\ufeff" + table.getvalue())  # by this mark Excel knows UTF-8
    print(f"Marked {n_marked:,} of {counted(len(notebooks), 'notebook')}. Wrote {output}")
    return 0


def _returned(folder: Path, output: Path) -> dict[str, Path]:
    """The notebooks by name, without hidden ones such as Jupyter's checkpoints."""
    names = {printable(path.relative_to(folder).as_posix()): path for path in sorted(folder.rglob("*"))}
    files = {name: path for name, path in names.items() if "/." not in f"/{name}" and not path.is_dir()}
    notebooks = {name: path for name, path in files.items() if path.suffix.lower() == ".ipynb"}
    if not notebooks:
        raise InputError(f"{str(folder)!r} is no folder with .ipynb files in it. Unpack any archive first.")
    if others := [name for name, path in files.items() if name not in notebooks and path.name != output.name]:
        warn(f"These are not notebooks, and have no row: {listed(others)}.", code="not_notebooks")
    return notebooks
