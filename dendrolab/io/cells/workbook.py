"""The cells of one sheet of an Excel or OpenDocument workbook, as text."""

import io
import re
import zipfile
import zlib
from functools import reduce
from unicodedata import normalize

from ... import limits
from ...errors import InputError, listed
from ..options import asking, choose

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_TAG = re.compile(rb"<(?:\w+:)?(row|c)\b([^<>]*+)>(?!</(?:\w+:)?c>)")
_XLSX_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})""")
_ODS_TAG = re.compile(rb"<(?:\w+:)?(table|table-row|(?:covered-)?table-cell)((?:\s[^<>]*+)?/?)>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["'](\d{1,12})""")
_BYTES_PER_CELL = 32
_ALWAYS_READ = 400_000  # cells, however few are filled
_MOST_EMPTY = 50  # beyond that, cells for each filled one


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
        fault = f"It cannot be opened as a workbook ({error})."
        raise InputError(f"{fault} Save it again, without a password.") from None
    if len(names := [each.name for each in sheets]) > 1:
        raise asking(f"It has tables on the sheets {listed(names)}. Choose one, as in", "sheet", names[0])
    if sheets and not data.startswith(_ZIP) and (end := sheets[0].end):
        _check_span(end[0] + 1, end[1] + 1, len(data) // 6)  # no cell takes fewer bytes in this format
    rows = sheets[0].to_python(skip_empty_area=False) if sheets else []
    return [[_as_text(value) for value in row] for row in rows]


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = normalize("NFC", str(value)).replace("\u00a0", " ").replace("\u200b", "")
    return " ".join(text.split()) if "\n" in text else text


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    _check_bytes(sum(member.file_size for member in archive.infolist()))
    for name in archive.namelist():
        if name == "content.xml":
            for span in _ods_spans(archive.read(name)):
                _check_span(*span)
        elif name.lower().endswith(".xml") and b"sheetData" in (xml := archive.read(name)):
            _check_span(*_xlsx_span(xml))


def _check_bytes(size: int) -> None:
    if size > limits.MAX_WORKBOOK_BYTES:
        fault = f"The workbook unpacks to {size:,} bytes; the limit is {limits.MAX_WORKBOOK_BYTES:,}."
        raise InputError(fault, " Save the sheet as CSV, or ", limits.raising("MAX_WORKBOOK_BYTES"))


def _check_span(n_rows: int, n_columns: int, n_filled: int) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away could take all memory."""
    if n_rows * max(n_columns, 4) > max(_ALWAYS_READ, _MOST_EMPTY * n_filled):
        fault = f"A sheet reaches to row {n_rows:,} and column {n_columns:,}, but is nearly empty."
        raise InputError(f"{fault} Delete stray cells far from the table, or copy it to a new workbook.")
    _check_bytes(_BYTES_PER_CELL * n_rows * n_columns)


def _xlsx_span(xml: bytes) -> tuple[int, int, int]:
    """The last row and column that hold anything, and how many cells do."""
    row = column = n_rows = n_columns = n_filled = 0
    for tag in _XLSX_TAG.finditer(xml):
        letters, digits = place.groups() if (place := _XLSX_PLACE.search(tag[2])) else (b"", b"")
        if tag[1] == b"row":
            row, column = int(digits or row + 1), 0
            continue
        lettered = reduce(lambda number, letter: 26 * number + letter - 64, letters.upper(), 0)
        row, column = int(digits or row), lettered or column + 1
        if not tag[2].endswith(b"/"):
            n_rows, n_columns, n_filled = max(n_rows, row), max(n_columns, column), n_filled + 1
    return n_rows, n_columns, n_filled


def _ods_spans(xml: bytes) -> list[list[int]]:
    """The same for each sheet. Rows and cells say how often they repeat, and a repeated one counts once."""
    spans, row, column = [[0, 0, 0]], 0, 0
    for tag in _ODS_TAG.finditer(xml):
        times = int(repeat[1]) if (repeat := _ODS_REPEAT.search(tag[2])) else 1
        if tag[1] == b"table":
            spans.append([0, 0, 0])
            row = 0
        elif tag[1] == b"table-row":
            row, column = row + times, 0
        else:
            column += times
            if b"value" in tag[2] or b"formula" in tag[2]:
                _, n_columns, n_filled = spans[-1]
                spans[-1] = [row, max(n_columns, column), n_filled + 1]
    return spans
