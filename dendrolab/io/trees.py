"""`read_tree` and `read_trees`: from any file that holds a tree, or a table that makes one."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Unpack, cast

from .. import limits
from ..errors import InputError, check_choice, counted, listed
from ..tree import Dendrogram
from .cells.grid import Grid, content_of, read_grid
from .duplicates import numbered, spelt_alike
from .newick import parse_newick_trees
from .nexus import is_nexus, parse_nexus
from .options import TableKeywords, TableOptions, choose, table_options
from .text import PathLike, about, read_bytes

WRITTEN_KINDS = ("newick", "nexus", "linkage", "outline")  # hold a tree as it is; the others are clustered
KINDS = (*WRITTEN_KINDS, "observations", "distances", "similarities", "confusion", "sorts")

_NEWICK_SUFFIXES = (".nwk", ".newick", ".new", ".nw", ".nh", ".nhx", ".tre", ".tree", ".trees", ".treefile")
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_NEWICK_START = re.compile(r"\s*+(\[[^\]]*+\]\s*+)*+(\d++\s*+)?\(")


class Source(NamedTuple):
    """A tree, the file that it came from, and what that file was read as."""

    tree: Dendrogram
    path: PathLike
    kind: str


class _Making(NamedTuple):
    """How a table becomes a tree."""

    method: str = "average"
    metric: str = "euclidean"
    standardize: bool = False
    labels: Iterable[object] | None = None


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
    making = _Making(method, metric, standardize, labels)
    trees = [source.tree for source in _read_file(path, kind, tree, making, table_options(options))]
    if len(trees) > 1:
        raise InputError(
            f"{path} holds {len(trees):,} trees: {listed([each.name for each in trees], 4)}. Pick one by its "
            "name or number, as in tree=1, or read them all with read_trees()."
        )
    return trees[0]


def read_trees(
    path: PathLike | Sequence[PathLike], kind: str | Sequence[str | None] | None = None, **options: Any
) -> list[Dendrogram]:
    """Read every tree of a file, or of a list of files. No two of them get the same name.

    The options are those of `read_tree`. Each but `labels` and `text_columns` may also be a list with an
    entry for every file, where None or ``"auto"`` keeps the default: ``method=["single", "complete"]``.
    With ``match_loosely=True``, labels that differ only in case, spaces and underscores take one spelling.
    """
    return [source.tree for source in read_sources(path, kind, **options)]


def read_sources(
    path: PathLike | Sequence[PathLike], kind: str | Sequence[str | None] | None = None, **options: Any
) -> list[Source]:
    """As `read_trees`, but each tree comes with its `path` and the `kind` that the file was read as."""
    is_list = isinstance(path, Iterable) and not isinstance(path, str | bytes)
    paths = list(cast(Iterable[PathLike], path)) if is_list else [cast(PathLike, path)]
    if not paths:
        raise InputError("path is an empty list. Give at least one file.")
    if isinstance(options.get("labels"), Iterator):
        options["labels"] = list(options["labels"])
    match_loosely = options.pop("match_loosely", False)
    columns = {
        name: [value] * len(paths)
        if name in ("labels", "text_columns")
        else _one_per_file(value, paths, name)
        for name, value in {"kind": kind, **options}.items()
    }
    varied = [name for name in ("sheet", "method", "metric") if len(set(map(str, columns.get(name, ())))) > 1]
    found = []
    for number, file in enumerate(paths):
        own = {name: values[number] for name, values in columns.items() if values[number] is not None}
        setting = " ".join(str(own[name]) for name in varied if name in own)
        making = _Making(**{name: own.pop(name) for name in _Making._fields if name in own})
        sources = _read_file(file, own.pop("kind", None), own.pop("tree", None), making, table_options(own))
        found += [(source, setting) for source in sources]
    sources = _named_apart(found)
    if match_loosely:
        respelt = spelt_alike([source.tree for source in sources])
        return [source._replace(tree=tree) for source, tree in zip(sources, respelt, strict=True)]
    return sources


def _one_per_file(value: object, paths: list[PathLike], argument: str) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple) else [value]
    if len(values) > 1 and len(values) != len(paths):
        raise InputError(
            f"{argument}= has {len(values)} entries for {counted(len(paths), 'file')}. Give one for all, or "
            'one for each, with "auto" where none is needed.'
        )
    values = values if len(values) > 1 else (values or [None]) * len(paths)
    return [None if isinstance(entry, str) and entry == "auto" else entry for entry in values]


def _named_apart(found: list[tuple[Source, str]]) -> list[Source]:
    """Trees of one name are told apart by how they were read, their file, its folder, or at last a number."""
    given = [str(source.tree.name) for source, _ in found]
    uses, names = Counter(given), []
    for name, (source, setting) in zip(given, found, strict=True):
        file = Path(os.path.abspath(source.path))
        if uses[name] > 1 and setting:
            name = f"{name} {setting}"
        elif uses[name] > 1:
            name = f"{file.parent.name if name == _stem(file) else _stem(file)} {name}"
        names.append(name)
    if len(set(names)) < len(names):
        names = numbered(given)
    return [
        source if name == source.tree.name else source._replace(tree=source.tree.replace(name=name))
        for name, (source, _) in zip(names, found, strict=True)
    ]


def _stem(path: PathLike) -> str:
    return Path(Path(path).name.removesuffix(".gz")).stem


def _read_file(
    path: PathLike, kind: str | None, wanted: str | int | None, making: _Making, options: TableOptions
) -> list[Source]:
    if kind is not None:
        check_choice(kind, KINDS, "kind")
    data = read_bytes(path)
    with about(path):
        content = content_of(data, options.encoding)
        del data
        kind = kind or _kind_of_text(content, Path(path))
        if kind not in ("newick", "nexus"):
            from .kinds.guessing import guess_kind  # tables need pandas, which Newick should not wait for

            grid = read_grid(content, options)
            kind = kind or guess_kind(grid, options)
            trees = [_from_table(grid, kind, making, options)]
        elif isinstance(content, bytes):
            raise InputError(f"It is a workbook, not {kind.title()} text. Pass another kind=.")
        else:
            parse = parse_nexus if kind == "nexus" else parse_newick_trees
            trees = parse(content, number_duplicates=options.number_duplicates)
        stem = _stem(path)
        names = [each.name or f"{stem} {number}" for number, each in enumerate(trees, 1)]
        places = range(len(trees)) if wanted is None else [choose(wanted, names, "tree")]
        names = [f"tree {name}" if name.isdecimal() else name for name in names] if len(trees) > 1 else [stem]
        return [Source(trees[place].replace(name=names[place]), path, kind) for place in places]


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


def _from_table(grid: Grid, kind: str, making: _Making, options: TableOptions) -> Dendrogram:
    from .. import clustering
    from .kinds import matrices, merges, observations, outlines
    from .tables import table_of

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
