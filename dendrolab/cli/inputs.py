"""The flags that say which files to read and how, and how to prepare their trees. The commands share them."""

import argparse
import os
from contextlib import suppress
from functools import partial
from glob import glob
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError, warn

if TYPE_CHECKING:
    from ..tanglegram import Tanglegram
    from ..tree import Dendrogram

SIDE_FILES = ("labels", "rename", "links", "metadata")
YES_OR_NO = ("header", "label_column", "transpose")
PREPARING = (
    *("rename", "match_loosely", "rooted", "outgroup", "midpoint"),
    *("leave_out", "keep_shared", "collapse_support", "collapse_length"),
)

_TRUTH = {"yes": True, "true": True, "no": False, "false": False}
_HELP = {
    "--kind KIND": "newick, nexus, phyloxml, nexml, json, jane, linkage, edges, outline, observations, "
    "distances, similarities, confusion or sorts",
    "--tree NAME": "take one tree of a file that has several, by its name or its number from 1",
    "--burn-in SHARE|N": "leave out the first trees of a file: a share such as 0.25, or N",
    "--support-from NAME": "which of several values on a node is its support: a name such as gCF, or a place "
    "from 1",
    "--linkage NAME": "how to cluster a table, such as single, complete or ward (default: average)",
    "--metric NAME": "the distance between a table's rows, such as euclidean (the default), manhattan, bray "
    "or gower",
    "--sheet NAME": "the sheet of a workbook, by its name or its number from 1",
    "--encoding NAME": "the text's encoding, such as cp1250",
    "--delimiter CHAR": "what separates the cells; 'tab' is a tab",
    "--decimal CHAR": "the decimal mark: . or ,",
    "--columns A,B,...": "exactly these measurements, by name or number from 1; or the roles in a long "
    "table, as in object=site,variable=year,value=count",
    "--header yes|no": "whether the first row names the columns",
    "--label-column NAME": "the column of labels, by name or number from 1; or 'no'",
    "--drop-missing rows|columns": "drop those that lack a number",
    "--transpose yes|no": "whether the objects, or the true classes, are the file's columns",
    "--missing RULE": "refuse, drop_rows, drop_columns, pairwise or farthest",
    "--missing-codes N,N,...": "numbers that mean 'missing', such as -999; or 'none'",
    "--below-detection RULE": "what <0.1 counts as: half, zero, limit or missing",
    "--value-column NAME": "the column of a list of pairs that holds the value",
}
_RENAMED = {"--support-from": "support", "--linkage": "method"}
# Each flag's name in Python, its value's name, and its help.
PER_FILE = {
    flag: (_RENAMED.get(flag, flag[2:].replace("-", "_")), value, _HELP[f"{flag} {value}"])
    for flag, value in map(str.split, _HELP)
}
TABLE_OPTIONS = {name for name, _, _ in PER_FILE.values()} | {"text_columns", "keep", "number_duplicates"}
TABLE_OPTIONS -= {"kind", "tree", "burn_in", "support", "method", "metric"}


class Files(argparse.Action):
    """Paths, with a pattern such as ``*.nwk`` expanded: the shells of Windows pass it on as it is."""

    def __call__(self, _: object, arguments: argparse.Namespace, typed: Any, flag: str | None = None) -> None:
        # Brackets are no wildcards there, and a pattern that fits nothing is reported as a missing file.
        found = ([] if os.path.lexists(each) else sorted(glob(each.replace("[", "[[]"))) for each in typed)
        paths = [path for each, fitting in zip(typed, found, strict=True) for path in fitting or [each]]
        setattr(arguments, self.dest, paths)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add the files, and the options for reading them."""
    explanation = "a file of trees, or a table that makes one"
    parser.add_argument("files", nargs="*", action=Files, metavar="FILE", help=explanation)
    group = parser.add_argument_group(
        "reading",
        "Give a flag that takes a value once for all files, or once for each file in turn,\n"
        "with 'auto' where none is needed.",
    )
    for flag, (name, value, explanation) in PER_FILE.items():
        group.add_argument(flag, dest=f"read_{name}", action="append", metavar=value, help=explanation)
    on_or_off: dict[str, Any] = {"action": argparse.BooleanOptionalAction, "default": False}
    group.add_argument("--standardize", **on_or_off, help="turn a table's columns into z-scores first")
    switch = partial(group.add_argument, action="store_true")
    switch("--ordered", help="merge only neighbouring rows, into zones, by Ward's linkage")
    _add_list(group, "--text-columns", "NAME", "a column to set aside")
    _add_list(group, "--keep", "NAME", "a row or column to use though it looks like a total or an id")
    switch("--number-duplicates", help="make repeated labels a, a_2, ...")
    add_side_file(group, "labels", "the names of leaves that are only numbered, one a line")


def add_preparing_flags(parser: argparse.ArgumentParser) -> None:
    """Add what may be done to every tree before the work."""
    group = parser.add_argument_group("preparing the trees", "These steps are taken in this order.")
    add_side_file(group, "rename", "new names for leaves: two columns, old and new")
    switch = partial(group.add_argument, action="store_true")
    switch("--match-loosely", help="match labels whatever their case, spaces and underscores")
    _add_list(group, "--outgroup", "LABEL", "root on this leaf; or on several, as a,b or repeated")
    switch("--midpoint", help="root halfway along the longest path")
    switch("--rooted", help="take the roots as meant, however they look")
    _add_list(group, "--leave-out", "LABEL", "remove this leaf; or several, as a,b or repeated")
    switch("--keep-shared", help="prune the trees to the leaves they share")
    collapsed = {"length": "no longer than this, such as 0", "support": "with less support than this"}
    for flag, which in collapsed.items():
        explanation = f"collapse branches {which}; once for all trees, or once for each"
        group.add_argument(f"--collapse-{flag}", type=_limit, action="append", metavar="N", help=explanation)


def _limit(typed: str) -> float | None:
    try:
        return None if typed == "auto" else float(typed)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give a number, or 'auto' for none, not {typed!r}") from None


def add_side_file(group: "argparse._ArgumentGroup", name: str, explanation: str) -> None:
    """Add a flag for a file that holds no tree, and one for the options to read it with."""
    group.add_argument(f"--{name}", metavar="FILE", help=explanation)
    _add_list(group, f"--{name}-option", "NAME=VALUE", "how to read that file, such as sheet=2")


def _add_list(group: "argparse._ArgumentGroup", flag: str, value: str, explanation: str) -> None:
    group.add_argument(flag, action="append", default=[], metavar=value, help=explanation)


def _as_value(name: str, typed: str) -> object:
    if name in (*YES_OR_NO, "number_duplicates"):
        return _TRUTH.get(typed.lower(), typed)
    if name == "columns":
        from ..io.options import parsed_columns

        return None if typed == "auto" else parsed_columns(typed)
    if name == "burn_in":
        with suppress(ValueError):
            if typed.endswith("%"):
                return float(typed[:-1]) / 100
            return int(typed) if typed.isdecimal() else float(typed)
    return "\t" if name == "delimiter" and typed in ("tab", "\\t") else typed


def side_options(arguments: argparse.Namespace, file: str) -> dict[str, Any]:
    """The options given for one of the `SIDE_FILES`."""
    options = {}
    for setting in getattr(arguments, f"{file}_option"):
        name, equals, typed = setting.partition("=")
        if not equals:
            raise InputError(
                f"--{file}-option takes NAME=VALUE, as in --{file}-option sheet=2, not {setting!r}."
            )
        name = name.replace("-", "_")
        options[name] = _as_value(name, typed)
    return options


def input_paths(arguments: argparse.Namespace) -> list[str]:
    """Every file that the command reads."""
    others = (getattr(arguments, name, None) for name in (*SIDE_FILES, "layout"))
    return [*arguments.files, *filter(None, others)]


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `read_sources`. Those of `PER_FILE` are lists."""
    from .. import io

    if not arguments.files:
        raise InputError(f"Name the files, as in: dendrolab {arguments.command} first.nwk second.nwk")
    options: dict[str, Any] = {
        name: [_as_value(name, each) for each in typed]
        for name, _, _ in PER_FILE.values()
        if (typed := getattr(arguments, f"read_{name}"))
    }
    if arguments.labels:
        options["labels"] = io.read_labels(arguments.labels, **side_options(arguments, "labels"))
    if arguments.ordered:
        options.setdefault("method", ["ward"])
    for_all = ("standardize", "ordered", "text_columns", "keep", "number_duplicates")
    return options | {name: getattr(arguments, name) for name in for_all}


class Given(NamedTuple):
    """The trees by name, ready for the work, a line on how each file was read, and any links."""

    trees: "dict[str, Dendrogram]"
    lines: list[str]
    links: list[tuple[str, str]] | None


def read_given_trees(arguments: argparse.Namespace) -> Given:
    """Read and prepare the trees of all the files. There are at least two."""
    from ..io.inspection import read_described
    from ..io.leaf_names import read_names
    from ..io.trees import WRITTEN_KINDS
    from ..reports.steps import carry_links, prepare_trees

    sources, lines = read_described(arguments.files, **reading_options(arguments))
    if arguments.json and not (arguments.read_kind or arguments.quiet):  # where nobody sees those lines
        for source in sources:
            if source.kind not in WRITTEN_KINDS:
                warn(f"{source.path} was read as {source.kind}, and clustered.", code="assumed_kind")
    if len(sources) < 2:
        raise InputError(f"{arguments.files[0]} holds one tree, and at least two are needed. Add a file.")
    as_read = [source.tree for source in sources]
    names = read_names(arguments.rename, **side_options(arguments, "rename")) if arguments.rename else None
    steps: dict[str, Any] = {name: getattr(arguments, name) for name in PREPARING} | {"rename": names}
    trees = prepare_trees(as_read, **steps)
    links = None
    if hasattr(arguments, "links") and (pair := _with_links(as_read, sources[0].kind, arguments)):
        links = carry_links(pair, trees, names)
    return Given(trees, lines, links)


def add_link_flags(group: "argparse._ArgumentGroup") -> None:
    """Add the flag for a file of links."""
    explanation = "which leaves belong together: two columns, a 0/1 matrix, or a mapping file"
    add_side_file(group, "links", explanation)


def _with_links(trees: "list[Dendrogram]", kind: str, arguments: argparse.Namespace) -> "Tanglegram | None":
    """The two trees with the links of ``--links``, or with those in their own file, as Jane writes it."""
    from .. import io
    from ..tanglegram import Tanglegram

    path, options = arguments.links, side_options(arguments, "links")
    if path is None and len(arguments.files) == 1 and len(trees) == 2 and kind in ("nexus", "jane"):
        options["encoding"] = (arguments.read_encoding or [None])[0]
        path = arguments.files[0] if io.holds_links(arguments.files[0], options["encoding"]) else None
    if path is None:
        return None
    if len(trees) > 2:
        raise InputError(f"--links is for exactly two trees. {how_to_pick(len(trees))}")
    left, right = trees
    return Tanglegram(left, right, io.read_links(path, left, right, **options))


def how_to_pick(n_trees: int) -> str:
    """The remedy where a flag needs two trees."""
    return f"The files hold {n_trees:,} trees; --tree picks one from each."
