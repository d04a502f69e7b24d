"""The flags that say which files to read and how, which ``untangle``, ``combine`` and ``compare`` share."""

import argparse
from typing import TYPE_CHECKING, Any

from ..errors import InputError, counted, listed, warn

if TYPE_CHECKING:
    from ..tree import Dendrogram

SIDE_FILES = ("labels", "links", "metadata")

_TRUTH = {"yes": True, "true": True, "no": False, "false": False}
# Each flag's name in Python, its value's name, and its help.
PER_FILE = {
    "--kind": (
        "kind",
        "KIND",
        "newick, nexus, linkage, outline, observations, distances, similarities, confusion or sorts",
    ),
    "--tree": ("tree", "NAME", "take one tree of a file that has several, by its name or its number from 1"),
    "--linkage": (
        "method",
        "NAME",
        "how to cluster a table, such as single, complete or ward (default: average)",
    ),
    "--metric": ("metric", "NAME", "the distance between a table's rows (default: euclidean)"),
    "--sheet": ("sheet", "NAME", "the sheet of a workbook, by its name or its number from 1"),
    "--encoding": ("encoding", "NAME", "the text's encoding, such as cp1250"),
    "--delimiter": ("delimiter", "CHAR", "what separates the cells; 'tab' is a tab"),
    "--decimal": ("decimal", "CHAR", "the decimal mark: . or ,"),
    "--header": ("header", "yes|no", "whether the first row names the columns"),
    "--label-column": ("label_column", "NAME", "the column of labels, by name or number from 1; or 'no'"),
    "--drop-missing": ("drop_missing", "rows|columns", "drop those that lack a number"),
}


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add the files, and the options for reading them."""
    parser.add_argument("files", nargs="*", metavar="TREE", help="a Newick, Nexus, CSV, TSV or Excel file")
    group = parser.add_argument_group(
        "reading",
        "Give a flag that takes a value once for all files, or once for each file in turn,\n"
        "with 'auto' where none is needed.",
    )
    for flag, (name, value, explanation) in PER_FILE.items():
        group.add_argument(flag, dest=f"read_{name}", action="append", metavar=value, help=explanation)
    group.add_argument(
        "--standardize", action="store_true", help="turn a table's columns into z-scores first"
    )
    group.add_argument(
        "--text-columns", nargs=1, action="extend", default=[], metavar="NAME", help="a column to set aside"
    )
    group.add_argument("--number-duplicates", action="store_true", help="make repeated labels a, a_2, ...")
    group.add_argument("--keep-shared", action="store_true", help="prune the trees to the leaves they share")
    group.add_argument(
        "--match-loosely",
        action="store_true",
        help="match labels whatever their case, spaces and underscores",
    )
    add_side_file(group, "labels", "the names of a linkage matrix's leaves, one a line")


def add_side_file(group: "argparse._ArgumentGroup", name: str, explanation: str) -> None:
    """Add a flag for a file that holds no tree, and one for the options to read it with."""
    group.add_argument(f"--{name}", metavar="FILE", help=explanation)
    group.add_argument(
        f"--{name}-option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="how to read that file, such as sheet=2",
    )


def _as_value(name: str, typed: str) -> object:
    if name in ("header", "number_duplicates", "label_column"):
        return _TRUTH.get(typed.lower(), typed)
    return "\t" if name == "delimiter" and typed in ("tab", "\\t") else typed


def side_options(arguments: argparse.Namespace, file: str) -> dict[str, Any]:
    """The options given for one of the `SIDE_FILES`."""
    options = {}
    for setting in getattr(arguments, f"{file}_option"):
        name, equals, typed = setting.partition("=")
        if not equals:
            raise InputError(f"--{file}-option takes NAME=VALUE, such as sheet=2, not {setting!r}.")
        name = name.replace("-", "_")
        options[name] = _as_value(name, typed)
    return options


def input_paths(arguments: argparse.Namespace) -> list[str]:
    """Every file that the command reads."""
    others = (getattr(arguments, name, None) for name in (*SIDE_FILES, "layout"))
    return [*arguments.files, *filter(None, others)]


def read_given_trees(arguments: argparse.Namespace) -> "dict[str, Dendrogram]":
    """The trees of all the files by name. There are at least two."""
    from .. import io
    from ..io.trees import WRITTEN_KINDS

    if not arguments.files:
        raise InputError(f"Name the files, as in: dendrolab {arguments.command} first.nwk second.nwk")
    options: dict[str, Any] = {
        name: [_as_value(name, each) for each in typed]
        for name, _, _ in PER_FILE.values()
        if (typed := getattr(arguments, f"read_{name}"))
    }
    if arguments.labels:
        options["labels"] = io.read_labels(arguments.labels, **side_options(arguments, "labels"))
    sources = io.read_sources(
        arguments.files,
        standardize=arguments.standardize,
        text_columns=arguments.text_columns,
        number_duplicates=arguments.number_duplicates,
        match_loosely=arguments.match_loosely,
        **options,
    )
    for source in sources:
        if source.kind not in WRITTEN_KINDS and not (arguments.read_kind or arguments.quiet):
            warn(f"{source.path} was read as {source.kind}, and clustered.")
    trees = [source.tree for source in sources]
    if len(trees) < 2:
        raise InputError(f"{arguments.files[0]} holds one tree, and at least two are needed. Add a file.")
    if arguments.keep_shared:
        trees = _pruned_to_shared(trees)
    return {str(tree.name): tree for tree in trees}


def _pruned_to_shared(trees: "list[Dendrogram]") -> "list[Dendrogram]":
    from ..matching import keep_shared

    pruned: list[Any] = list(keep_shared(trees))
    kept = pruned[0].leaf_ids
    lost = dict.fromkeys(label for tree in trees for label in tree.labels if label not in kept)
    if lost:
        warn(f"Kept the {counted(len(kept), 'shared leaf', 'shared leaves')}, and left out {listed(lost)}.")
    return pruned
