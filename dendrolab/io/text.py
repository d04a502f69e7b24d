"""Opening a file, unpacking one layer of compression and decoding it, however it was saved."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias
from unicodedata import normalize

from .. import limits
from ..errors import Advice, InputError, Option, Part, issue, listed, warn, withheld
from ..labels import suggestions
from .cells.workbook import is_workbook

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "mac_roman"]
_CODE_PAGES += ["cp850", "cp932", "gbk", "cp949", "cp950"]
_ENCODING = (Option("encoding"), ".")
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,40}encoding=["']((?i:iso-8859|windows)-\d+)""")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# What another code page looks like when read as Western: runs of accents, or symbols and capitals in words.
_NOT_WESTERN = re.compile(r"[¡-ÿ]{4}|[a-z][À-ÖØ-ÞŠŽŒŸ]|[¡-¯±-³¶-¿ƒ†‡ˆ‰˜‚„][a-z]|[^\W\d][£¥¦§¨¯¸ƒˆ˜]")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

_COMPRESSIONS = {rb"\x1f\x8b": gzip, rb"BZh[1-9]1AY&SY": bz2, rb"\xfd7zXZ\0": lzma}
_WORKBOOK_PART = re.compile(r"\[Content_Types\]\.xml|mimetype|content\.xml|xl/.*")
_QIIME_DATA = re.compile(r"[^/]+/data/.+")
_LEFT_BY_SYSTEMS = re.compile(r"__MACOSX/.*|(.*/)?(\.DS_Store|Thumbs\.db|desktop\.ini)")


@contextmanager
def about(path: PathLike) -> Iterator[None]:
    """Put the file's name before each input error and warning of the block. A warning is given once."""
    try:
        with withheld() as caught:
            yield
    except InputError as error:
        raise error.about(path) from None
    for each in {str(each): each for each in caught}.values():
        issue(each.about(path))


@contextmanager
def opened(path: PathLike, encoding: str | None) -> Iterator[str | bytes]:
    """The file's content, for a block whose errors and warnings are `about` it."""
    data = read_bytes(path)
    with about(path):
        content = _content_of(data, encoding)
        del data
        yield content


def _content_of(data: bytes, encoding: str | None) -> str | bytes:
    """A workbook as it is, and anything else as text, with each accented letter spelt one way."""
    if is_workbook(data):
        return data
    text = normalize("NFC", decode(data, encoding))
    if text.startswith("```") and text.rstrip().endswith("```"):  # pasted from Markdown
        return text[text.find("\n") :].rstrip().removesuffix("```")
    return text


def read_bytes(path: PathLike) -> bytes:
    """The file's contents, unpacked if it is compressed. Files past the size limit are refused unread."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the path of a file, not this {type(path).__name__}.")
    try:
        file = Path(path).expanduser()
        _check_size(f"{path} is", file.stat().st_size)
        with file.open("rb") as stream:
            data = _read_to_limit(stream)
        with about(path):
            data = _unpacked(data)
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(f"There is no file {str(path)[:200]!r}.", _hint(path, error)) from None
    except _DAMAGE as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {str(path)[:200]!r}: {reason}.", _hint(path, error)) from None
    _check_size(f"{path} unpacks to at least", len(data))
    return data


def _check_size(subject: str, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        said = f"{subject} {size:,} bytes; the limit is {limits.MAX_FILE_BYTES:,}."
        raise InputError(said, " Split or thin the file, or ", limits.raising("MAX_FILE_BYTES"))


def check_leaves(count: int) -> None:
    """Refuse a tree past `limits.MAX_LEAVES`."""
    if count > limits.MAX_LEAVES:
        said = f"The tree has {count:,} leaves; the limit is {limits.MAX_LEAVES:,}."
        raise InputError(said, " Prune it with the tool that made it, or ", limits.raising("MAX_LEAVES"))


def _hint(path: PathLike, error: Exception) -> Part:
    if str(path).lstrip().startswith("("):
        return Advice(" For Newick, use Dendrogram.from_newick(text).", " Newick text must be in a file.")
    if isinstance(error, FileNotFoundError):
        with suppress(OSError):
            return suggestions([Path(path).name], os.listdir(Path(path).expanduser().parent))
    return ""


def decode(data: bytes, encoding: str | None = None) -> str:
    """Decode by `encoding`, by a byte-order mark, as UTF-8, or in the likeliest code page with a warning."""
    chosen = encoding or _marked_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except (LookupError, TypeError):
        raise InputError(Option("encoding", encoding), ' is unknown. Try "utf-8" or "cp1252".') from None
    except UnicodeError as error:
        if chosen:
            raise InputError(f"It is not {chosen} text ({error}). Pass the right ", _ENCODING) from None
        text = _from_code_page(data)
    _refuse_binary("\0" in text)
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for marks, encoding in _MARKS.items():
        if data.startswith(marks):
            return encoding
    if declared := _XML_ENCODING.match(data):
        return declared[1].decode()
    # UTF-16 without a mark shows in the zero bytes of its digits and separators, all on one side.
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > max(10 * min(even, odd), min(len(data), 4000) / 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_binary(is_binary: bool) -> None:
    if is_binary:
        said = "It is neither text nor a workbook. Save it as Newick, Nexus, CSV or Excel"
        raise InputError(said, "; if it is text after all, pass its ", _ENCODING)


def _from_code_page(data: bytes) -> str:
    _refuse_binary(b"\0" in data)
    escaped = data.decode("utf-8", "surrogateescape")
    if 2 * len(_STRAY_BYTE.findall(escaped)) <= len(escaped) - len(escaped.encode("ascii", "ignore")):
        # Another program has put a few Western letters into UTF-8.
        said, first = "It is UTF-8 but for a few bytes, read as cp1252", _STRAY_BYTE.search(escaped)
        text = _STRAY_BYTE.sub(lambda one: bytes([ord(one[0]) - 0xDC00]).decode("cp1252", "replace"), escaped)
        remedy = ("If that is wrong, retype them or pass ", _ENCODING)
    else:
        text = data.decode(encoding := _likeliest_code_page(data))
        said, first = f"It is not UTF-8, and was read as {encoding}", re.search(r"[^\x00-\x7f]", text)
        remedy = ("If that is wrong, pass the right one, such as ", (Option("encoding", "cp1250"), "."))
    at = first.start() if first else 0
    warn(f"{said}, as in {text[max(at - 12, 0) : at + 12]!r}.", code="encoding", remedy=remedy)
    return text


def _likeliest_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Statistics are poor on a few accented names, so Western European goes first unless it looks wrong.
    western = data.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    words = [word for word in dict.fromkeys(re.split(rb"[\x00-\x2f:;]+", data)) if not word.isascii()]
    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1" if "\ufffd" in western else "cp1252"


def _read_to_limit(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    """All of the stream, or a little more than `limits.MAX_FILE_BYTES`."""
    data = io.BytesIO()
    while data.tell() <= limits.MAX_FILE_BYTES and (chunk := stream.read(1 << 20)):
        data.write(chunk)
    return data.getvalue()


def _unpacked(data: bytes) -> bytes:
    """What a compressed file or an archive holds. A workbook, and anything else, stays as it is."""
    for opening, module in _COMPRESSIONS.items():
        if re.match(opening, data):
            return _read_to_limit(module.open(io.BytesIO(data)))
    if data.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if not any(map(_WORKBOOK_PART.fullmatch, archive.namelist())):
                return _only_member(archive)
    return data


def _only_member(archive: zipfile.ZipFile) -> bytes:
    """The one file of a zip archive, or the one under ``data/`` of a QIIME 2 artifact."""
    files = [each for each in archive.infolist() if not each.is_dir()]
    files = [each for each in files if not _LEFT_BY_SYSTEMS.fullmatch(each.filename)]
    what = "zip archive"
    if any(re.fullmatch(r"[^/]+/metadata\.yaml", each.filename) for each in files):
        what, files = "QIIME 2 artifact", [each for each in files if _QIIME_DATA.fullmatch(each.filename)]
    names = [each.filename.rpartition("/")[2] for each in files]
    if len(files) != 1 or names[0].endswith((".biom", ".fasta", ".gz", ".zip", ".qza")):
        said = f"It is a {what} that holds {listed(names, 4) or 'no file'}, not one tree or table."
        raise InputError(f"{said} Unpack it, and name the file that you need.")
    # Python unpacks the other methods whole, whatever their size turns out to be.
    if files[0].flag_bits & 1 or files[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"This {what} has a password or an unusual compression. Unpack it first.")
    _check_size(f"This {what} unpacks to", files[0].file_size)
    with archive.open(files[0]) as stream:
        return _read_to_limit(stream)
