"""Opening a file and decoding it, however it was saved."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias
from unicodedata import normalize

from .. import limits
from ..errors import Advice, InputError, Option, Part, issue, warn, withheld
from ..labels import suggestions
from .archives import DAMAGE, read_to_limit, unpacked
from .cells.workbook import is_workbook

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "mac_roman"]
_CODE_PAGES += ["cp850", "cp932", "gbk", "cp949", "cp950"]
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,40}encoding=["']((?i:iso-8859|windows)-\d+)""")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# What another code page looks like when read as Western: runs of accents, or symbols and capitals in words.
_NOT_WESTERN = re.compile(r"[¡-ÿ]{4}|[a-z][À-ÖØ-ÞŠŽŒŸ]|[¡-¯±-³¶-¿ƒ†‡ˆ‰˜‚„][a-z]|[^\W\d][£¥¦§¨¯¸ƒˆ˜]")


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
        _check_size(path, file.stat().st_size, "is")
        with file.open("rb") as stream:
            data = read_to_limit(stream)
        with about(path):
            data = unpacked(data)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file {str(path)[:200]!r}.", _hint(file)) from None
    except DAMAGE as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {str(path)[:200]!r}: {reason}.", _hint_if_newick(str(path))) from None
    _check_size(path, len(data), "unpacks to at least")
    return data


def _check_size(path: PathLike, size: int, verb: str) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{path} {verb} {size:,} bytes; the limit is {limits.MAX_FILE_BYTES:,}. Split or thin the file, "
            "or ",
            limits.raising("MAX_FILE_BYTES"),
        )


def check_leaves(count: int) -> None:
    """Refuse a tree past `limits.MAX_LEAVES`."""
    if count > limits.MAX_LEAVES:
        raise InputError(
            f"The tree has {count:,} leaves; the limit is {limits.MAX_LEAVES:,}. Prune it with the tool that "
            "made it, or ",
            limits.raising("MAX_LEAVES"),
        )


def _hint(file: Path) -> Part:
    try:
        neighbours = os.listdir(file.parent)
    except OSError:
        neighbours = []
    return _hint_if_newick(str(file)) or suggestions([file.name], neighbours)


def _hint_if_newick(path: str) -> Part:
    advice = Advice(" For Newick text, use Dendrogram.from_newick(text).", " Newick text must be in a file.")
    return advice if path.lstrip().startswith("(") else ""


def decode(data: bytes, encoding: str | None = None) -> str:
    """Decode by `encoding`, by a byte-order mark, as UTF-8, or in the likeliest code page with a warning."""
    chosen = encoding or _marked_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except (LookupError, TypeError):
        raise InputError(
            Option("encoding", encoding), ' is unknown. Try a name such as "utf-8" or "cp1252".'
        ) from None
    except UnicodeError as error:
        if chosen:
            raise InputError(
                f"It is not {chosen} text ({error}). Pass the right ", Option("encoding"), "."
            ) from None
        text = _from_code_page(data)
    _refuse_binary("\0" in text)
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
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
        raise InputError(
            "It is neither text nor a workbook. Save it as Newick, Nexus, CSV or Excel; if it is text "
            "after all, pass its ",
            Option("encoding"),
            ".",
        )


def _from_code_page(data: bytes) -> str:
    _refuse_binary(b"\0" in data)
    escaped = data.decode("utf-8", "surrogateescape")
    stray = _STRAY_BYTE.findall(escaped)
    if 2 * len(stray) <= len(escaped) - len(escaped.encode("ascii", "ignore")):
        return _with_stray_bytes(escaped)
    encoding = _likeliest_code_page(data)
    text = data.decode(encoding)
    unusual = re.search(r"[^\x00-\x7f]", text)
    at = unusual.start() if unusual else 0
    warn(
        f"It is not UTF-8, and was read as {encoding}, which gives {text[max(at - 12, 0) : at + 12]!r}.",
        code="encoding",
        remedy=["If that is wrong, pass the right one, such as ", Option("encoding", "cp1250"), "."],
    )
    return text


def _with_stray_bytes(escaped: str) -> str:
    """UTF-8 into which another program has put a few Western letters."""
    at = next(_STRAY_BYTE.finditer(escaped)).start()
    text = _STRAY_BYTE.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace"), escaped)
    warn(
        f"It is UTF-8 but for a few bytes, which were read as cp1252, as in "
        f"{text[max(at - 12, 0) : at + 12]!r}.",
        code="encoding",
        remedy=["If that is wrong, retype them or pass ", Option("encoding"), "."],
    )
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
