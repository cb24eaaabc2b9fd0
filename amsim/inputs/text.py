"""Bytes to text, however the file was saved."""

import codecs
import io
import re
import unicodedata
import zipfile
from pathlib import Path

from amsim.errors import InputError
from amsim.inputs import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A spreadsheet would run a cell that starts so as a formula. An apostrophe before it keeps it text.
FORMULA = r"'*[=+\-@\t\r]"
GUARD = f"^'(?={FORMULA})"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060"))
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        if not path.is_file():
            problem = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {problem}. Check the name; paths are relative to the file that names them.")
        if path.stat().st_size > limit:
            raise InputError(f"{path} is over the limit of {limit // limits.MEGABYTE} MB. Keep only what is needed.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Close it elsewhere, or allow reading.") from error


def opened_zip(data: bytes, path: object, wanted: str) -> zipfile.ZipFile:
    archive, limit = zipfile.ZipFile(io.BytesIO(data)), limits.UNPACKED_BYTES // limits.MEGABYTE
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(f"{path} unpacks to over the limit of {limit} MB. Keep only {wanted} needed.")
    return archive


def decode(data: bytes, source: object, notes: list[str]) -> str:
    """Labels and numbers are ASCII, so a wrong code page can touch only names and sources, and a note says so."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace") if encoding == "utf-8" else "\0"
        notes.append(f"{source} is not UTF-8, and was read as Windows-1252. If a name looks wrong, save it as UTF-8.")
    if "\0" in text:
        raise InputError(f"{source} is not text, or is damaged. Save it again as UTF-8 text or as .xlsx.")
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")


def tidy(text: str) -> str:
    """Without stray or invisible spaces, and with plain dashes."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE).translate(_DASHES)
    return " ".join(text.split())


def key_of(text: str) -> str:
    """A label without its case, accents or punctuation, for matching: 'Age group' and 'age_group' are one."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", tidy(text)) if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "_", plain.casefold()).strip("_")
