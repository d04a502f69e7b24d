"""`read_tree` and `read_trees`: from any file that holds a tree, or a table that makes one."""

import math
import numbers
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple, cast

from ..errors import Advice, InputError, Option, check_choice, counted, listed, warn
from ..tree import Dendrogram
from .duplicates import numbered, spelt_alike
from .formats import FORMATS, format_of
from .kinds import TABLE_KINDS, table_tree
from .leaf_names import Labels, is_keyed, with_labels
from .options import TreeOptions, choose, tree_options
from .reading import Faulty, Reading, sound
from .saved import load_tree
from .text import PathLike, about, opened

KINDS = (*FORMATS, *TABLE_KINDS)
WRITTEN_KINDS = (*FORMATS, "linkage", "edges", "outline")  # hold a tree as it is; the others are clustered

_SAME_FOR_ALL_FILES = ("text_columns", "keep")
_CLUSTERING = ("method", "metric", "standardize", "ordered", "columns")
_SAVED = re.compile(r'"format"\s*:\s*"dendrolab-(tree|tanglegram)"')


class Source(NamedTuple):
    """A `tree`, the `path` of its file, and the `kind` that the file was read as.

    Examples
    --------
    >>> tree, path, kind = dl.io.read_sources(dl.datasets.path("iris16"))[0]
    >>> tree.name, kind
    ('iris16', 'observations')
    """

    tree: Dendrogram
    path: PathLike
    kind: str


def read_tree(
    path: PathLike,
    kind: str | None = None,
    *,
    tree: str | int | None = None,
    method: str = "average",
    metric: str = "euclidean",
    standardize: bool = False,
    ordered: bool = False,
    labels: Labels | None = None,
    support: str | int | None = None,
    **options: Any,
) -> Dendrogram:
    """Read one tree, named after its file.

    Parameters
    ----------
    path : path
        A tree or a table, as text or a workbook, which may be compressed.
    kind : str, optional
        One of `io.KINDS`; needed only where the file could be read in two ways. Tree formats, ``"linkage"``,
        ``"edges"`` and ``"outline"`` hold a tree as it is. The other kinds of table are clustered.
    tree : str or int, optional
        Which of a file's several trees, by name or by number from 1.
    method, metric, standardize, ordered
        How a table is clustered; see `cluster`.
    labels : list, dict, Series or function, optional
        A list names leaves that the file only numbers, in the order of those numbers. The others lead from
        the file's labels to new ones.
    support : str or int, optional
        Which of several values on a node is the support: its name, such as ``"gCF"``, or its place from 1
        in a label such as ``87.5/99``.
    **options
        Those of `read_table`.

    Returns
    -------
    Dendrogram

    Examples
    --------
    >>> dl.read_tree(dl.datasets.path("iris16"), method="ward").n_leaves
    16
    """
    clustering = {"method": method, "metric": metric, "standardize": standardize, "ordered": ordered}
    trees = read_trees([path], kind, tree=tree, labels=labels, support=support, **clustering, **options)
    if len(trees) > 1:
        said = f"{path} holds {len(trees):,} trees: {listed([each.name for each in trees], 4)}."
        other_way = Advice(", or read them all with read_trees().", ".")
        raise InputError(said, " Pick one by its name or number, as in ", Option("tree", 1), other_way)
    return trees[0]


def read_trees(
    path: PathLike | Sequence[PathLike], kind: str | Sequence[str | None] | None = None, **options: Any
) -> list[Dendrogram]:
    """Read every tree of a file, or of a list of files. No two of them get the same name.

    Parameters
    ----------
    path : path or list of paths
    kind : str or list, optional
        As for `read_tree`.
    **options
        Those of `read_tree`, and two more. ``burn_in`` leaves out the start of each file: a share such as
        0.25, or a whole number of trees. With ``match_loosely=True``, labels that differ only in case, spaces
        and underscores take one spelling. Each option but ``labels``, ``text_columns`` and ``keep`` may be a
        list with an entry for every file, where None or ``"auto"`` keeps the default; ``columns`` is
        then a list of lists or dicts.

    Returns
    -------
    list of Dendrogram

    Examples
    --------
    >>> iris = dl.datasets.path("iris16")
    >>> [tree.name for tree in dl.read_trees([iris, iris], method=["single", "complete"])]
    ['iris16 single', 'iris16 complete']
    """
    return [source.tree for source in read_sources(path, kind, **options)]


def read_sources(
    path: PathLike | Sequence[PathLike], kind: str | Sequence[str | None] | None = None, **options: Any
) -> list[Source]:
    """As `read_trees`, but each tree comes with its file and what that was read as.

    Parameters
    ----------
    path, kind, **options
        As for `read_trees`.

    Returns
    -------
    list of Source

    Examples
    --------
    >>> dl.io.read_sources(dl.datasets.path("iris16"))[0].kind
    'observations'
    """
    is_list = isinstance(path, Iterable) and not isinstance(path, str | bytes)
    paths = list(cast(Iterable[PathLike], path)) if is_list else [cast(PathLike, path)]
    if not paths:
        raise InputError("path is an empty list. Give at least one file.")
    labels, match_loosely = options.pop("labels", None), options.pop("match_loosely", False)
    labels = list(labels) if isinstance(labels, Iterator) else labels
    columns = {
        name: [value] * len(paths) if name in _SAME_FOR_ALL_FILES else _one_per_file(value, paths, name)
        for name, value in {"kind": kind, **options}.items()
    }
    varied = [name for name in ("sheet", "method", "metric") if len(set(map(str, columns.get(name, ())))) > 1]
    found = []
    for number, file in enumerate(paths):
        own = {name: values[number] for name, values in columns.items() if values[number] is not None}
        setting = " ".join(str(own[name]) for name in varied if name in own)
        in_order = None if is_keyed(labels) else labels
        found += [(source, setting) for source in _read_file(file, labels=in_order, **own)]
    sources = _named_apart(found)
    _warn_of_ignored_options(columns, {source.kind for source in sources})
    trees = [source.tree for source in sources]
    if labels is not None:
        trees = with_labels(trees, labels)
    if match_loosely:
        trees = spelt_alike(trees)
    return [source._replace(tree=tree) for source, tree in zip(sources, trees, strict=True)]


def _option(name: str) -> Option | Advice:
    """A command has its own method and support, so the flags for reading have other names."""
    flag = {"method": "--linkage", "support": "--support-from"}.get(name)
    return Advice(f"{name}=", flag) if flag else Option(name)


def _one_per_file(value: object, paths: list[PathLike], argument: str) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple) else [value]
    if argument == "missing_codes" and values and all(isinstance(code, numbers.Real) for code in values):
        values = [values]  # several codes for every file, not one for each
    if argument == "columns" and not any(isinstance(each, list | tuple | Mapping | None) for each in values):
        values = [value]  # the columns of every file
    if len(values) > 1 and len(values) != len(paths):
        said = f" has {len(values)} entries for {counted(len(paths), 'file')}. Give one for all"
        raise InputError(_option(argument), said, ', or one for each, with "auto" where none is needed.')
    values = values if len(values) > 1 else (values or [None]) * len(paths)
    return [None if isinstance(entry, str) and entry == "auto" else entry for entry in values]


def _warn_of_ignored_options(columns: Mapping[str, list[Any]], kinds: set[str]) -> None:
    usual = asdict(TreeOptions())
    for name, values in columns.items():
        if all(each is None or str(each) == str(usual.get(name)) for each in values):
            continue
        if name in _CLUSTERING and kinds <= set(FORMATS if name == "columns" else WRITTEN_KINDS):
            said = " has no effect: each file holds its tree as it is, so nothing is clustered."
            warn(_option(name), said, code="ignored_option")
        elif name == "support" and kinds.isdisjoint(FORMATS):
            warn(_option(name), " has no effect on a table.", code="ignored_option")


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
    return [_called(source, name) for name, (source, _) in zip(names, found, strict=True)]


def _stem(path: PathLike) -> str:
    return Path(re.sub(r"(?i)\.(gz|bz2|xz|zip)$", "", Path(path).name) or "tree").stem


def _read_file(
    path: PathLike,
    kind: str | None = None,
    tree: str | int | None = None,
    burn_in: float | None = None,
    support: str | int | None = None,
    **keywords: Any,
) -> list[Source]:
    options = tree_options(keywords)
    if kind is not None:
        check_choice(kind, KINDS, "kind")
    with opened(path, options.encoding) as content:
        kind = kind or (format_of(content, Path(path)) if isinstance(content, str) else None)
    saved = _SAVED.search(content) if kind == "json" and isinstance(content, str) else None
    if saved and saved[1] == "tanglegram":
        advice = Advice("Tanglegram.load(path)", "dendrolab untangle --layout FILE")
        raise InputError("It is a saved tanglegram, with links. Open it with ", advice, ".").about(path)
    trees: list[Dendrogram | Faulty] = [load_tree(path)] if saved else []
    with about(path):
        if kind not in FORMATS:
            clustered, kind = table_tree(content, kind, options)
            trees = [clustered]
        elif isinstance(content, bytes):
            said = f"It is a workbook, not {FORMATS[kind].title} text."
            raise InputError(said, " Pass another ", Option("kind"), ".")
        elif not saved:
            reading = Reading(options.number_duplicates, options.decimal, support, tree is not None)
            trees = reading.trees(FORMATS[kind].read(content, reading))
    with about(path):
        stem = _stem(path)
        names = [each.name or f"{stem} {number}" for number, each in enumerate(trees, 1)]
        if str(tree) not in names and not (str(tree).isdecimal() and int(str(tree)) <= len(names)):
            sound(trees[-1])  # its fault may have hidden the rest
        places = _wanted_places(names, tree, burn_in)
        chosen = {place: sound(trees[place]) for place in places}
    names = [f"tree {name}" if name.isdecimal() else name for name in names] if len(trees) > 1 else [stem]
    return [_called(Source(each, path, kind), names[place]) for place, each in chosen.items()]


def _called(source: Source, name: str) -> Source:
    return source if source.tree.name == name else source._replace(tree=source.tree.replace(name=name))


def _wanted_places(names: list[str], wanted: str | int | None, burn_in: object) -> Sequence[int]:
    """The places of the trees to keep."""
    count = len(names)
    if burn_in is None:
        first = 0
    elif isinstance(burn_in, numbers.Integral) and type(burn_in) is not bool and 0 <= int(burn_in) < count:
        first = int(burn_in)
    elif isinstance(burn_in, float) and 0 <= burn_in < 1:
        first = min(math.floor(round(burn_in * count, 6)), count - 1)
    else:
        remedy = f"Give a share below 1, such as 0.25, or a whole number of trees below {count:,}."
        raise InputError(Option("burn_in", burn_in), f" does not fit its {counted(count, 'tree')}. {remedy}")
    if wanted is None:
        return range(first, count)
    place = choose(wanted, names, "tree")
    if place < first:
        raise InputError(Option("tree", wanted), f" is among the first {first:,} trees, the burn-in.")
    return [place]
