"""Well logs in the Log ASCII Standard: a row for each depth, a column for each curve."""

import csv
import io
import re

from ...errors import InputError
from .. import account
from .grid import Layout
from .numbers import is_text

LAS = Layout("LAS", is_framed=True)

_START = re.compile(r"(?:\s*+[^#~\s].*+){0,3}+(?:\s*+#[^\n]*+)*+\s*+~[VW]", re.IGNORECASE)
_DATA = re.compile(r"^ *~(?:A|Log_Data).*$", re.MULTILINE | re.IGNORECASE)


def is_las(text: str) -> bool:
    """Whether the text opens with a version or well section, below any title and comments."""
    return bool(_START.match(text))


def split_las(text: str) -> list[list[str]]:
    """The curves' names, then their readings, empty where the file has its null value."""
    import lasio

    text, rows = _with_rows_apart(text)
    try:
        log = lasio.read(io.StringIO(text), mnemonic_case="preserve", engine="normal")
        columns = [list(map(str, curve.data.tolist())) for curve in log.curves]
    except Exception as error:  # lasio lets many kinds through
        reason = str(error).strip().rpartition("\n")[2][:200]
        raise InputError(f"This LAS file cannot be read ({reason}). Save it as LAS 2.0.") from None
    columns = [["" if cell == "nan" else cell for cell in column] for column in columns]
    if not columns or not columns[0]:
        raise InputError("It is a LAS file without readings. Check its ~C and ~A sections.")
    has_text = any(is_text(cell) for column in columns for cell in column[:20])
    if not log.curves[-1].original_mnemonic and (rows or has_text):
        raise InputError("Its lines hold more values than it has curves. Put quotes around each text.")
    if "NULL" in log.well:
        account.note(null=f"{log.well['NULL'].value} marks a missing reading")
    columns[0] = _as_typed(columns[0], text, len(columns), rows)
    if len(columns) in (widths := set(map(len, rows))) and len(widths) > 1:
        raise InputError(f"Not every line has a value for each of its {len(columns):,} curves. Mend those.")
    return [[curve.mnemonic for curve in log.curves], *map(list, zip(*columns, strict=True))]


def _with_rows_apart(text: str) -> tuple[str, list[list[str]]]:
    """lasio splits at spaces, so commas or tabs between the columns become those, and text gets quotes."""
    start, declared = _DATA.search(text), re.search(r"(?im)^([ \t]*DLM[ \t]*\.[ \t]*)(COMMA|TAB)", text)
    if not (start and declared):
        return text, []
    section = text[start.end() :].partition("\n~")[0].split("\n")
    lines = (line for line in section if line.strip() and not line.lstrip().startswith("#"))
    rows = list(csv.reader(lines, delimiter="," if len(declared[2]) > 3 else "\t", skipinitialspace=True))
    spelt = (
        " ".join(f'"{cell}"' if is_text(cell) else cell or "nan" for cell in map(str.strip, row))
        for row in rows
    )
    return "\n".join([text[: start.end()].replace(declared[0], declared[1] + "SPACE"), *spelt, ""]), rows


def _as_typed(depths: list[str], text: str, n_curves: int, rows: list[list[str]]) -> list[str]:
    """Depths become labels, so they keep the file's digits, which lasio does not."""
    cells = [cell.strip() for row in rows for cell in row]
    typed = (cells or re.sub(r"#.*", "", _DATA.split(text)[-1]).split())[::n_curves]
    try:
        return typed if list(map(float, typed)) == list(map(float, depths)) else depths
    except ValueError:
        return depths
