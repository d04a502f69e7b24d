"""An account as HTML, with the corners of the table marked by the part that each cell plays."""

from html import escape

from .account import Account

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


def as_html(title: str, entries: list[tuple[str, str]], table: Account | None) -> str:
    """The entries, and below them the preview, if there is a table."""
    rows = "".join(
        f'<tr style="background:none"><th style="{_PLAIN};white-space:nowrap">{escape(heading)}</th>'
        f'<td style="{_PLAIN}">{escape(text)}</td></tr>'
        for heading, text in entries
    )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b>'
        f'<table style="margin:4px 0 8px;table-layout:auto">{rows}</table>'
        f"{_preview(table) if table else ''}</div>"
    )


def _ends(count: int, first: int, last: int) -> list[int | None]:
    """The first and last places, with None where some are left out."""
    return (
        [*range(count)] if count <= first + last + 1 else [*range(first), None, *range(count - last, count)]
    )


def _preview(table: Account) -> str:
    if (sheet := table.sheet) is None:
        return ""
    roles = _roles(table, *sheet)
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
    key = " ".join(
        f'<span style="{_CELL}{style}">{role}</span>'
        for role, style in _STYLES.items()
        if style and table.used_lines
    )
    return (
        '<div style="overflow-x:auto">'
        '<table style="margin:0 0 8px;border-collapse:collapse;table-layout:auto">'
        f"{''.join(rows)}</table></div><div>{key}</div>"
    )


def _roles(table: Account, cells: list[list[str]], lines: list[int], places: list[int]) -> list[list[str]]:
    """Rows and columns that were set aside after the table was split are found by their names."""
    if not table.used_lines:
        return [["not read"] * len(places) for _ in lines]
    aside = {name for names in table.aside.values() for name in names}
    header = cells[lines.index(table.header_line)] if table.header_line in lines else [""] * len(places)
    across = [
        "labels"
        if place in table.label_places
        else "used"
        if place in table.used_places and (heading or f"column {place + 1}") not in aside
        else "set aside"
        for place, heading in zip(places, header, strict=True)
    ]
    roles = []
    for line, row in zip(lines, cells, strict=True):
        is_dropped = any(cell in aside for cell, role in zip(row, across, strict=True) if role == "labels")
        if line == table.header_line:
            roles.append(["set aside" if role == "set aside" else "header" for role in across])
        else:
            roles.append(across if line in table.used_lines and not is_dropped else ["set aside"] * len(row))
    return roles
