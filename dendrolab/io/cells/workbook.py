"""The cells of one sheet of an Excel or OpenDocument workbook, as text."""

import io
import re
import zipfile
import zlib
from functools import reduce
from unicodedata import normalize

from ... import limits
from ...errors import InputError, listed
from ..options import choose

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>]*+(?<!/)>')
_BYTES_PER_CELL = 32


def is_workbook(data: bytes) -> bool:
    """Whether the bytes open as a workbook does, whatever the file's name."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def split_workbook(data: bytes, sheet: str | int | None) -> list[list[str]]:
    """The rows of `sheet`, or of the only visible sheet that holds a table."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            _check_unpacked_size(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            shown = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
            sheets = [each for each in map(book.get_sheet_by_name, shown) if each.height]
            sheets = [each for each in sheets if min(each.height, each.width) > 1] or sheets
        else:
            sheets = [book.get_sheet_by_index(choose(sheet, book.sheet_names, "sheet"))]
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError) as error:
        raise InputError(
            f"It cannot be opened as a workbook ({error}). Save it again, without a password."
        ) from None
    if len(sheets) > 1:
        names = [each.name for each in sheets]
        raise InputError(
            f"It has tables on the sheets {listed(names)}. Choose one, as in sheet={names[0]!r}."
        )
    rows = sheets[0].to_python(skip_empty_area=False) if sheets else []
    return [[_as_text(value) for value in row] for row in rows]


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = normalize("NFC", str(value)).replace("\u00a0", " ").replace("\u200b", "")
    return " ".join(text.split()) if "\n" in text else text


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    size, reason = sum(member.file_size for member in archive.infolist()), "Save the sheet as CSV"
    if size <= limits.MAX_WORKBOOK_BYTES:
        # A sheet is held as a full rectangle, so one stray cell far away can take all memory.
        sheets = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
        size = _BYTES_PER_CELL * max((_cells_spanned(archive.read(name)) for name in sheets), default=0)
        reason = "Delete stray cells far from the table, save the sheet as CSV"
    if size > limits.MAX_WORKBOOK_BYTES:
        raise InputError(
            f"The workbook unpacks to {size:,} bytes; the limit is {limits.MAX_WORKBOOK_BYTES:,}. "
            f"{reason}, or raise dendrolab.limits.MAX_WORKBOOK_BYTES."
        )


def _cells_spanned(sheet_xml: bytes) -> int:
    columns, last_row = {b""}, b"0"
    for cell in _FILLED_CELL.finditer(sheet_xml):
        column, last_row = cell.groups()
        columns.add(column)
    widest = max(reduce(lambda number, letter: 26 * number + letter - 64, name, 0) for name in columns)
    return widest * int(last_row)
