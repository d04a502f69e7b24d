"""`inspect`: what the reader understands of a file, as text, as one line and as a marked preview."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, InputWarning, Part, check_choice, counted, listed, withheld
from ..tree import Dendrogram
from ..tree.alarms import count_length_gaps
from .cells.account import Account, listening
from .cells.numbers import Cells
from .formats import FORMATS
from .kinds import TABLE_KINDS
from .options import tree_options
from .text import PathLike
from .trees import Source, read_sources

_IN_ONE_LINE = ("layout", "orientation", "missing", "detection", "symmetry", "clustering", "root", "lengths")
_NO_DATA = ("titles and notes", "a row of units")
_USUAL = ("objects against objects", "objects in rows, variables in columns", "root as written")
_FIRST_ROWS, _LAST_ROWS, _FIRST_COLUMNS, _LAST_COLUMNS, _LONGEST_CELL = 9, 3, 8, 3, 18
# Tints over the page's own colours, so that they suit a dark theme too. No role is told by colour alone.
_STYLES = {
    "header": "background:rgba(0,114,178,.28);font-weight:bold",
    "labels": "background:rgba(230,159,0,.3);font-style:italic",
    "used": "background:rgba(0,158,115,.14)",
    "set aside": "opacity:.6;text-decoration:line-through",
    "not read": "",
}
_CELL = "padding:2px 8px;text-align:left;white-space:nowrap;border:1px solid rgba(128,128,128,.25);"
_PLAIN = "padding:1px 10px 1px 0;text-align:left;vertical-align:top"


@dataclass(frozen=True, repr=False)
class Inspection:
    """What `inspect` understood of one file. Its text is the whole account.

    Attributes
    ----------
    path : str or path
    sources : list of Source
        The file's trees; none if it could not be read.
    error : InputError or None
        Why not.
    warnings : list of InputWarning
        What reading the file warns of.
    table : Account or None
        Where a table's parts stand, for the preview.

    Examples
    --------
    >>> dl.inspect(dl.datasets.path("iris16")).facts["labels"]
    "column 1, 'sample'"
    """

    path: PathLike
    sources: list[Source]
    error: InputError | None
    warnings: list[InputWarning]
    table: Account | None

    @property
    def kind(self) -> str | None:
        """What the file holds, or None if it could be read in several ways."""
        return self.sources[0].kind if self.sources else self.table and self.table.kind  # type: ignore[return-value]

    @property
    def facts(self) -> dict[str, str]:
        """The parts of the account, by their headings."""
        facts = {"kind": self.kind or "not settled"}
        if self.table:
            facts |= {"why": f"{self.table.why}."} if self.table.why else {}
            facts |= self.table.facts
            aside = (f"{reason}: {listed(names)}" for reason, names in self.table.aside.items())
            facts["set aside"] = "; ".join(aside) or "nothing"
        elif self.kind in FORMATS:
            facts["why"] = f"Its text is {FORMATS[self.sources[0].kind].title}."
        if self.sources:
            trees = [source.tree for source in self.sources]
            facts |= _tree_facts(trees, is_written=not self.table or "clustering" not in self.table.facts)
        return facts

    @property
    def line(self) -> str:
        """The account in one line."""
        facts, name = self.facts, Path(self.path).name
        if self.error or not (self.sources or self.table):
            return f"{name}: {self.kind or 'kind not settled'}; cannot be read as it is"
        size = (facts.get("used") or facts["leaves"]).partition(":")[0]
        count = f"{facts['trees'].partition(':')[0]}, " if "trees" in facts else ""
        parts = [f"{self.kind}, {count}{size}"]
        for key in (key for key in _IN_ONE_LINE if key in facts):
            parts.append(f"{key} {facts[key]}" if key in ("root", "lengths") else facts[key])
        reasons = self.table.aside.items() if self.table else ()
        if aside := [name for reason, names in reasons if reason not in _NO_DATA for name in names]:
            parts.append(f"set aside {listed(aside, 3)}")
        return f"{name}: " + "; ".join(part for part in parts if part not in _USUAL)

    def entries(self, word: Callable[[Part], str] = str) -> list[tuple[str, str]]:
        """The facts, warnings and error, each with its heading. `word` turns a remedy into text."""
        said = [("warning", each) for each in self.warnings] + ([("error", self.error)] if self.error else [])
        worded = [(heading, "".join(map(word, each.parts[bool(each.file) :]))) for heading, each in said]
        return [*self.facts.items(), *worded]

    def account(self, word: Callable[[Part], str] = str) -> str:
        """The whole account as text. `word` turns a remedy into text."""
        entries = self.entries(word)
        width = max(len(heading) for heading, _ in entries)
        lines = (f"  {heading:{width}}  {text}" for heading, text in entries)
        return "\n".join([os.fspath(self.path), *lines])

    def __repr__(self) -> str:
        return self.account()

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr style="background:none"><th style="{_PLAIN};white-space:nowrap">{escape(heading)}</th>'
            f'<td style="{_PLAIN}">{escape(text)}</td></tr>'
            for heading, text in self.entries()
        )
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(Path(self.path).name)}</b>'
            f'<table style="margin:4px 0 8px;table-layout:auto">{rows}</table>'
            f"{_preview(self.table) if self.table else ''}</div>"
        )


def inspect(path: Any, kind: str | None = None, **options: Any) -> Inspection:
    """Show what is understood of a file: its kind and why, its orientation, and what is used and set aside.

    In Jupyter, a table shows as a preview with those parts marked. A table that is ambiguous or faulty
    raises no error here: the account ends with it.

    Parameters
    ----------
    path : str, path or table
        A file of trees or a table; or observations in memory, as `cluster` would take them, unclustered.
    kind : str, optional
        As for `read_tree`.
    **options
        Those of `read_trees`.

    Returns
    -------
    Inspection
        With `kind`, `facts`, `line`, and the whole account as its text.

    Examples
    --------
    >>> found = dl.inspect(dl.datasets.path("iris16"))
    >>> found.kind, found.facts["orientation"]
    ('observations', 'objects in rows, variables in columns')
    """
    if hasattr(path, "shape"):
        return _of_table(path, kind, **options)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the path of one file, or a table, not this {type(path).__name__}.")
    sources, error = [], None
    with listening() as accounts, withheld() as said:
        try:
            sources = read_sources(path, kind, **options)
        except InputError as raised:
            if raised.file is None:  # no such file, or no such option
                raise
            error = raised
    return Inspection(path, sources, error, said, accounts[0] if accounts else None)


def _of_table(table: Any, kind: str | None, **options: Any) -> Inspection:
    from ..clustering.metrics import column_shares
    from ..table_checks import admitted

    check_choice(kind or "observations", ["observations"], "The kind of a table in memory")
    how = tree_options(options)
    account, error = Account("observations"), None
    with withheld() as said:
        try:
            frame = admitted(table, how.columns, metric=how.metric, standardize=how.standardize)
            size = f"{counted(len(frame), 'row')} by {counted(frame.shape[1], 'column')}"
            account.facts = frame.verdicts.facts() | {"used": f"{size}: {listed(frame.columns)}"}
            account.facts["shares"] = column_shares(frame, how.metric, how.standardize)
            if left_out := frame.verdicts.names.difference(frame.columns.map(str), sort=False).tolist():
                account.aside["columns"] = left_out
        except InputError as raised:
            error = raised
    return Inspection("table", [], error, said, account)


def read_described(
    path: PathLike | Sequence[PathLike], kind: str | Sequence[str | None] | None = None, **options: Any
) -> tuple[list[Source], list[str]]:
    """Read as `read_sources` does, and describe each file in one line.

    Parameters
    ----------
    path, kind, **options
        As for `read_trees`.

    Returns
    -------
    sources : list of Source
    lines : list of str
        `Inspection.line` for each file.

    Examples
    --------
    >>> dl.io.read_described(dl.datasets.path("iris16"))[1][0][:46]
    'iris16.csv: observations, 16 rows by 4 columns'
    """
    with listening() as accounts:
        sources = read_sources(path, kind, **options)
    tables, lines = (each for each in accounts if each.kind), []
    for (file, read_as), group in groupby(sources, key=lambda source: (source.path, source.kind)):
        if read_as in TABLE_KINDS:  # one file may be read twice, in two ways
            lines += [Inspection(file, [source], None, [], next(tables, None)).line for source in group]
        else:
            lines.append(Inspection(file, list(group), None, [], None).line)
    return sources, lines


def _tree_facts(trees: list[Dendrogram], *, is_written: bool) -> dict[str, str]:
    first, sizes = trees[0], {tree.n_leaves for tree in trees}
    leaves = counted(max(sizes), "leaf", "leaves")
    facts = {}
    if len(trees) > 1:
        facts["trees"] = f"{len(trees):,} trees: {listed((tree.name for tree in trees), 4)}"
    fewest = f"{min(sizes):,} to " if len(sizes) > 1 else ""
    facts["leaves"] = f"{fewest}{leaves}: {listed(first.labels, 4)}"
    if is_written:
        n_arbitrary = sum(tree.has_arbitrary_root for tree in trees)
        facts["root"] = "arbitrary, as in an unrooted tree" if n_arbitrary else "as written"
        if 0 < n_arbitrary < len(trees):
            facts["root"] = f"arbitrary in {n_arbitrary:,} of {len(trees):,} trees"
        of_first = " (in the first tree)" if len(trees) > 1 else ""
        facts |= {heading: text + of_first for heading, text in _shape_facts(first).items()}
    return facts


def _shape_facts(tree: Dendrogram) -> dict[str, str]:
    n_forks = int((tree.child_counts > 2).sum())
    facts = {
        "branching": f"{counted(n_forks, 'node')} with more than two children" if n_forks else "in twos",
        "tips": "level" if tree.has_level_tips else "at unequal depths",
    }
    if n_gaps := count_length_gaps(tree):
        facts["lengths"] = f"missing on {counted(n_gaps, 'branch', 'branches')}, where they count as 0"
    elif tree.lengths is not None and np.isnan(tree.lengths).all():
        facts["lengths"] = "missing, so heights count levels"
    if tree.support is not None and len(support := tree.support[~np.isnan(tree.support)]):
        facts["support"] = f"{support.min():g} to {support.max():g}, on {counted(len(support), 'node')}"
    if others := [name for name in tree.columns if name not in ("label", "length", "support")]:
        facts["annotations"] = listed(others)
    return facts


def _ends(count: int, first: int, last: int) -> list[int | None]:
    """The first and last places, with None where some are left out."""
    is_short = count <= first + last + 1
    return [*range(count)] if is_short else [*range(first), None, *range(count - last, count)]


def _preview(table: Account) -> str:
    if (sheet := table.sheet) is None:
        return ""
    roles = _roles(table, sheet.cells, sheet.lines.tolist(), sheet.places.tolist())
    columns, rows = _ends(len(sheet.places), _FIRST_COLUMNS, _LAST_COLUMNS), []
    for row in _ends(len(sheet.lines), _FIRST_ROWS, _LAST_ROWS):
        cells = [f'<td style="{_CELL}opacity:.6;border:none">{"⋮" if row is None else sheet.lines[row]}</td>']
        for column in columns:
            text, role = "…", "not read"
            if row is not None and column is not None:
                text, role = sheet.cells[row][column], roles[row][column]
            shown = text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"
            cells.append(f'<td title="{role}" style="{_CELL}{_STYLES[role]}">{escape(shown)}</td>')
        rows.append(f'<tr style="background:none">{"".join(cells)}</tr>')
    shown_roles = [role for role in _STYLES if _STYLES[role] and table.used_lines]
    key = " ".join(f'<span style="{_CELL}{_STYLES[role]}">{role}</span>' for role in shown_roles)
    return (
        '<div style="overflow-x:auto">'
        '<table style="margin:0 0 8px;border-collapse:collapse;table-layout:auto">'
        f"{''.join(rows)}</table></div><div>{key}</div>"
    )


def _roles(table: Account, cells: Cells, lines: list[int], places: list[int]) -> list[list[str]]:
    """Rows and columns that were set aside after the table was split are found by their names."""
    if not table.used_lines:
        return [["not read"] * len(places) for _ in lines]
    aside = {name for names in table.aside.values() for name in names}
    header = cells[lines.index(table.header_line)] if table.header_line in lines else [""] * len(places)
    across = []
    for place, heading in zip(places, header, strict=True):
        is_used = place in table.used_places and (heading or f"column {place + 1}") not in aside
        across.append("labels" if place in table.label_places else "used" if is_used else "set aside")
    roles = []
    for line, row in zip(lines, cells, strict=True):
        is_dropped = any(cell in aside for cell, role in zip(row, across, strict=True) if role == "labels")
        if line == table.header_line:
            roles.append(["set aside" if role == "set aside" else "header" for role in across])
        else:
            roles.append(across if line in table.used_lines and not is_dropped else ["set aside"] * len(row))
    return roles
