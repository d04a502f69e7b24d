"""`read_tree` and `read_trees`: from any file that holds a tree, or a table that makes one."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from .. import limits
from ..errors import InputError, check_choice, counted, listed
from ..tree import Dendrogram
from .cells.grid import Grid, content_of, read_grid
from .duplicates import numbered
from .newick import parse_newick_trees
from .nexus import is_nexus, parse_nexus
from .options import TableKeywords, TableOptions, choose, table_options
from .text import PathLike, about, read_bytes

KINDS = (
    "newick",
    "nexus",
    "linkage",
    "outline",
    "observations",
    "distances",
    "similarities",
    "confusion",
    "sorts",
)

_NEWICK_SUFFIXES = (".nwk", ".newick", ".new", ".nw", ".nh", ".nhx", ".tre", ".tree", ".trees", ".treefile")
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_NEWICK_START = re.compile(r"\s*+(\[[^\]]*+\]\s*+)*+(\d++\s*+)?\(")


class _Making(NamedTuple):
    """How a table becomes a tree."""

    method: str
    metric: str
    standardize: bool
    labels: Iterable[object] | None


def read_tree(
    path: PathLike,
    kind: str | None = None,
    *,
    tree: str | int | None = None,
    method: str = "average",
    metric: str = "euclidean",
    standardize: bool = False,
    labels: Iterable[object] | None = None,
    **options: Unpack[TableKeywords],
) -> Dendrogram:
    """Read one tree, named after its file.

    `kind` is worked out where only one is possible. ``"newick"``, ``"nexus"``, ``"linkage"`` (SciPy's,
    MATLAB's, or R's merge and height) and ``"outline"`` hold a tree as it is. ``"observations"``,
    ``"distances"``, ``"similarities"``, ``"confusion"`` and ``"sorts"`` are clustered with `method`, and
    with `metric` and `standardize` where `cluster` would use them.

    `tree` picks one of a file's several trees, by name or by number from 1. `labels` names the leaves of a
    linkage matrix. The other options are those of `read_table`.
    """
    trees = _read_file(path, kind, tree, _Making(method, metric, standardize, labels), table_options(options))
    if len(trees) > 1:
        raise InputError(
            f"{path} holds {len(trees):,} trees: {listed([each.name for each in trees], 4)}. Pick one by its "
            "name or number, as in tree=1, or read them all with read_trees()."
        )
    return trees[0]


def read_trees(
    path: PathLike | Sequence[PathLike],
    kind: str | Sequence[str | None] | None = None,
    *,
    tree: str | int | Sequence[str | int | None] | None = None,
    method: str = "average",
    metric: str = "euclidean",
    standardize: bool = False,
    labels: Iterable[object] | None = None,
    **options: Any,
) -> list[Dendrogram]:
    """Read every tree of a file, or of a list of files. No two of them get the same name.

    The options are those of `read_tree`. With a list of files, `kind`, `tree` and `sheet` may each be a
    list with an entry for every file, where None or ``"auto"`` leaves the choice open.
    """
    paths: list[Any] = (
        list(path) if isinstance(path, Iterable) and not isinstance(path, str | bytes) else [path]
    )
    if not paths:
        raise InputError("path is an empty list. Give at least one file.")
    names = list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str) else labels
    making = _Making(method, metric, standardize, names)
    given = {"kind": kind, "tree": tree, "sheet": options.pop("sheet", None)}
    each = [_one_per_file(value, len(paths), argument) for argument, value in given.items()]
    found = [
        (file, sheet, made)
        for file, its_kind, wanted, sheet in zip(paths, *each, strict=True)
        for made in _read_file(file, its_kind, wanted, making, table_options({**options, "sheet": sheet}))
    ]
    return _named_apart(found)


def _one_per_file(value: object, n_files: int, argument: str) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple) else [value]
    if len(values) > 1 and len(values) != n_files:
        raise InputError(
            f"{argument}= has {len(values)} entries for {counted(n_files, 'file')}. Give one for all, or one "
            'for each, with "auto" where none is needed.'
        )
    values = values if len(values) > 1 else (values or [None]) * n_files
    return [None if entry == "auto" else entry for entry in values]


def _named_apart(found: list[tuple[PathLike, object, Dendrogram]]) -> list[Dendrogram]:
    """Trees of one name are told apart by their sheet, their file, its folder, or at last a number."""
    uses = Counter(tree.name for _, _, tree in found)
    names = []
    for path, sheet, tree in found:
        name, file = str(tree.name), Path(os.path.abspath(path))
        if uses[name] > 1 and sheet is not None:
            name = f"{name} {sheet}"
        elif uses[name] > 1:
            name = f"{file.parent.name if name == _stem(file) else _stem(file)} {name}"
        names.append(name)
    if len(set(names)) < len(names):
        names = numbered([str(tree.name) for _, _, tree in found])
    return [
        tree if name == tree.name else tree.replace(name=name)
        for name, (_, _, tree) in zip(names, found, strict=True)
    ]


def _stem(path: PathLike) -> str:
    return Path(Path(path).name.removesuffix(".gz")).stem


def _read_file(
    path: PathLike, kind: str | None, wanted: str | int | None, making: _Making, options: TableOptions
) -> list[Dendrogram]:
    if kind is not None:
        check_choice(kind, KINDS, "kind")
    data = read_bytes(path)
    with about(path):
        content = content_of(data, options.encoding)
        del data
        kind = kind or _kind_of_text(content, Path(path))
        if kind not in ("newick", "nexus"):
            trees = [_from_table(read_grid(content, options), kind, making, options)]
        elif isinstance(content, bytes):
            raise InputError(f"It is a workbook, not {kind.title()} text. Pass another kind=.")
        else:
            parse = parse_nexus if kind == "nexus" else parse_newick_trees
            trees = parse(content, number_duplicates=options.number_duplicates)
        stem = _stem(path)
        names = [each.name or f"{stem} {number}" for number, each in enumerate(trees, 1)]
        places = range(len(trees)) if wanted is None else [choose(wanted, names, "tree")]
        return [trees[place].replace(name=names[place] if len(trees) > 1 else stem) for place in places]


def _kind_of_text(content: str | bytes, path: Path) -> str | None:
    """``"newick"``, ``"nexus"``, or None for a table."""
    if isinstance(content, bytes):
        return None
    if is_nexus(content):
        return "nexus"
    if content.lstrip().startswith(("{", "<")) and path.suffix.lower() in (".json", ".xml", ".nexml"):
        raise InputError(
            "JSON and XML trees cannot be read. Export the tree as Newick or Nexus; for a saved tanglegram, "
            "use Tanglegram.load(path)."
        )
    if path.suffix.lower() in _TABLE_SUFFIXES:
        is_newick = _NEWICK_START.match(content) and re.search(r"\)[^,;\n]*;\s*$", content[-1000:])
    else:
        is_newick = _NEWICK_START.match(content)
    return "newick" if is_newick or path.suffix.lower() in _NEWICK_SUFFIXES else None


def _from_table(grid: Grid, kind: str | None, making: _Making, options: TableOptions) -> Dendrogram:
    # Tables need pandas and SciPy, which reading a Newick file should not wait for.
    from .. import clustering
    from .kinds import guessing, matrices, merges, observations, outlines
    from .tables import table_of

    kind = kind or guessing.guess_kind(grid, options)
    if kind == "linkage":
        return merges.read_merges(grid, options, making.labels)
    if kind == "outline":
        return outlines.read_outline(grid, options)
    if kind == "observations" and options.drop_missing != "rows":
        limits.check_square(len(grid.cells) - 1, "Clustering its rows", "Cluster a sample of them")
    table = table_of(grid, kind, options)
    if kind == "observations":
        numbers = observations.measurements(table)
        return clustering.cluster(
            numbers, making.method, making.metric, making.standardize, allow_square=True
        )
    if kind == "confusion":
        return clustering.cluster_confusion(table, making.method, metric=making.metric)
    if kind == "sorts":
        return clustering.cluster_sorts(table, making.method)
    if kind == "similarities":
        table = matrices.as_distances(table)
    return clustering.cluster_distances(table, making.method)
