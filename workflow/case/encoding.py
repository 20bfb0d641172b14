"""Text files in whatever encoding the user's editor or spreadsheet chose."""

import codecs
import unicodedata
from pathlib import Path

from hxflow.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, *, limit: int, key: str | None = None) -> bytes:
    """The content of an ordinary file of at most `limit` bytes."""
    try:
        if not path.is_file():
            cause = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {cause}. Check its name and folder.", key=key)
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.", key=key) from error
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB.", key=key)
    return data


def decode(data: bytes, name: str, *, key: str | None = None) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252 text, with its lines ending in a plain newline."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="replace")
        # A code page makes few valid sequences, and UTF-8 with a stray byte few broken ones.
        valid = len(text) - len(text.encode("ascii", errors="ignore")) - text.count("\ufffd")
        if valid < text.count("\ufffd"):
            text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as UTF-8 text.", key=key)
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def read_text(path: Path, *, limit: int, key: str | None = None) -> str:
    return decode(read_bytes(path, limit=limit, key=key), path.name, key=key)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside every Latin letter.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if even.count(0) > len(even) / 2:
        return "utf-16-be"
    return "utf-8"
