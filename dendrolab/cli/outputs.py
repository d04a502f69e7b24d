"""What a command prints, and the files that ``-o`` names: checked before the work, written after it."""

import argparse
import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeAlias

from .. import io, plot
from ..errors import InputError
from ..io.atomic import replacing
from ..io.options import choose
from ..tree import Dendrogram
from ..tree.columns import BUILT_IN
from .inputs import add_side_file, input_paths, side_options

Group: TypeAlias = "argparse._ActionsContainer"

_OTHER_TREE_SUFFIXES = (".newick", ".tre", ".tree", ".trees", ".treefile", ".nexus", ".phyloxml")
SUFFIXES = {
    "figure": (".pdf", ".svg", ".png", ".eps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp"),
    "tree": (".nwk", ".nex", ".xml", *_OTHER_TREE_SUFFIXES),
    "page": (".html", ".htm"),
    "layout": (".json",),
    "table": (".csv",),
}


def add_flag(group: Group, usage: str, explanation: str, **options: Any) -> None:
    """Add a flag as it is typed, such as ``"--seed N"``, or a switch. Further keywords are argparse's."""
    flags, _, value = usage.partition(" ")
    usual: dict[str, Any] = {"metavar": value} if value else {"action": "store_true"}
    group.add_argument(*flags.split(","), help=explanation, **usual | options)


def add_output_flags(parser: argparse.ArgumentParser, explanation: str) -> None:
    """Add ``-o``, ``--json`` and ``--quiet``."""
    add_flag(parser, "-o,--output FILE", f"{explanation}; may be repeated", action="append", default=[])
    add_flag(parser, "--json", "print the result as JSON")
    add_flag(parser, "-q,--quiet", "show no progress, nor how the files were read")


def add_search_flags(group: Group) -> None:
    """Add ``--time-limit`` and ``--seed``."""
    add_flag(group, "--time-limit SECONDS", "for each search; default: 10", type=float, default=10)
    add_flag(group, "--seed N", "default: 0", type=int, default=0)


def keywords(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of these flags that have a value, as the keywords of the same names."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def add_figure_flags(parser: argparse.ArgumentParser, other_colors: str = "") -> None:
    """Add the options of a figure of trees."""
    group = parser.add_argument_group("figure")
    add_flag(group, "--title TEXT", "a title above the figure")
    group.add_argument("--size", nargs=2, type=float, metavar=("WIDTH", "HEIGHT"), help="in inches")
    add_page_flags(group)
    add_flag(group, "--heights true|ranked", "how to space the merges", default="auto")
    add_flag(group, "-k,--k N", "cut into N clusters, and colour them", type=int)
    add_flag(group, "--support", "print support values")
    add_side_file(group, "metadata", "a table with a row for each label, whose columns become side strips")
    add_flag(group, "--color COLUMN", f"colour the leaves by this column of the metadata{other_colors}")


def add_page_flags(group: Group) -> None:
    """Add the page that a figure must fit."""
    add_flag(group, "--width-cm CM", "the printed width; no type is then under 7 pt", type=float)
    add_flag(group, "--max-height-cm CM", "the greatest printed height", type=float)
    add_flag(group, "--overflow RULE", "for labels that do not fit: collapse, thin or pages")


def page_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword for a function of `plot`, if a page was given."""
    page = keywords(arguments, "width_cm", "max_height_cm", "overflow")
    return {"style": plot.Style(**page)} if page else {}


def figure_options(arguments: argparse.Namespace, own_colors: Sequence[str] = ()) -> dict[str, Any]:
    """The keywords for a function of `plot`. Besides a column, ``--color`` may name one of `own_colors`."""
    options = keywords(arguments, "title", "size", "heights", "k", "support") | page_options(arguments)
    if arguments.color in own_colors:
        options["color"] = arguments.color
    if arguments.metadata is None:
        if arguments.color is not None and "color" not in options:
            raise InputError("--color names a column of a table. Give that table as --metadata FILE.")
        return options
    table = io.read_table(arguments.metadata, "metadata", **side_options(arguments, "metadata"))
    if table.columns.empty:
        raise InputError(f"{arguments.metadata} has only labels. Add a column that describes them.")
    if arguments.color is not None and ("color" not in options or arguments.color in table.columns):
        options["color"] = table.pop(table.columns[choose(arguments.color, list(table.columns), "color")])
    return options | ({} if table.columns.empty else {"strips": table})


def planned_outputs(arguments: argparse.Namespace, forms: Sequence[str]) -> dict[str, str]:
    """Which of `forms` each path asks for. Whatever would make the writing fail is refused now."""
    plan = {}
    for path in arguments.output:
        file = Path(path).expanduser()
        form = next((form for form in forms if file.suffix.lower() in SUFFIXES[form]), None)
        if form is None:
            choices = "; ".join(f"{', '.join(SUFFIXES[form][:3])} for the {form}" for form in forms)
            raise InputError(f"Cannot tell what to write to {path}. End its name in {choices}.")
        if file.is_dir() or not file.parent.is_dir():
            problem = "it is a folder" if file.is_dir() else "its folder does not exist"
            raise InputError(f"Cannot write {path}: {problem}.")
        read = (each for each in map(os.path.expanduser, input_paths(arguments)) if os.path.exists(each))
        if file.exists() and any(map(file.samefile, read)):
            raise InputError(f"{path} is one of the inputs, and would be lost. Write to another name.")
        plan[path] = form
    return plan


def write_outputs(plan: Mapping[str, str], **contents: Any) -> None:
    """Write every file beside its place first, so that a failure replaces none.

    `contents` go by form. The ``figure`` is a function of `plot`, so that matplotlib loads only if one is
    wanted. ``tree`` is a list, ``table`` a DataFrame, and any other a function that writes to a path.
    """
    figure: Any = contents["figure"](plot) if "figure" in plan.values() else None
    writers = contents | {
        "figure": lambda path: plot.save(figure, path),
        "tree": lambda path: _write_trees(contents["tree"], path),
        "table": lambda path: _write_table(contents["table"], path),
    }
    with ExitStack() as stack:
        for path, form in plan.items():
            writers[form](stack.enter_context(replacing(path)))


def _write_trees(trees: Sequence[Dendrogram], path: Path) -> None:
    """Some programs refuse comments, so Newick has none unless they tell something."""
    has_data = any(name not in BUILT_IN for tree in trees for name in tree.columns)
    hides_root = any(own.replace(rooted=None).has_arbitrary_root != own.has_arbitrary_root for own in trees)
    io.write_trees(trees, path, data=has_data or hides_root)


def _write_table(table: Any, path: Path) -> None:
    """CSV, in which no label can become a spreadsheet's formula."""
    from ..reports.table_formats import DEFAULT_DIGITS, Table

    path.write_bytes(Table(table, DEFAULT_DIGITS).csv().encode())


def show(
    arguments: argparse.Namespace,
    inputs: Sequence[str],
    notes: Sequence[str],
    lines: Iterable[str],
    facts: Callable[[], dict[str, Any]],
) -> int:
    """Print how the files were read, what was done to the trees, and the summary; or the facts as JSON."""
    if arguments.json:
        around = {"inputs": inputs, "notes": notes, "written": arguments.output}
        # JSON has no NumPy types, and no NaN.
        text = json.dumps(facts() | around, default=lambda value: value.tolist())
        print(json.dumps(json.loads(text, parse_constant=lambda _: None)))
    else:
        read = () if arguments.quiet else (f"Read {line}" for line in inputs)
        for line in (*read, *notes, *lines, *(f"Wrote {path}" for path in arguments.output)):
            print(printable(line))
    return 0


def printable(text: str) -> str:
    """The text with control characters spelt out, so that no label can steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def table_lines(table: Any, most_rows: int = 15) -> list[str]:
    """A DataFrame as lines to read. A long one is summed up by the range of each column."""
    if len(table) > most_rows:
        table = table.agg(["min", "median", "max"])
    return table.to_string(float_format="{:.4f}".format, index_names=False, sparsify=False).split("\n")
