"""Turning bytes in any common encoding into UTF-8 with Unix line ends, which is all that the parsers see."""

import codecs
import re
import unicodedata

from sbmviz.formats.reading import Reading, quoted
from sbmviz.network import counted

# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_WESTERN = frozenset("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜŒ‘’“”–—…€°µ«»\xa0")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE = 1 << 16


def clean_text(data: bytes, reading: Reading) -> bytes:
    encoding = _marked_encoding(data)
    if encoding or reading.encoding:
        data = _decoded(data, encoding or str(reading.encoding)).encode()
    if len(_CONTROL.findall(data[:_SAMPLE])) > 8 + min(len(data), _SAMPLE) // 50:
        raise ValueError("This is a binary file of a kind that sbmviz does not read. Export it as CSV or GraphML.")
    if not data.isascii():
        text = _unmarked(data, reading).replace("\ufeff", "")
        if not unicodedata.is_normalized("NFC", text):
            text = unicodedata.normalize("NFC", text)
            reading.note("Joined accents that were stored apart from their letters, so that equal names match.")
        data = text.encode()
    if b"\r" in data:
        data = data.replace(b"\r", b"") if _only_before_newlines(data) else _unix_line_ends(data)
    if b"\0" in data:
        reading.note(f"Dropped {counted(data.count(0), 'NUL character')}.")
        data = data.replace(b"\0", b"")
    data = data.rstrip(b"\x1a")
    if data.startswith(b"```") and (fenced := re.fullmatch(rb"```\w*(\n.*\n)```\s*", data, re.DOTALL)):
        data = fenced[1]
    if not data or data.isspace():
        raise ValueError("The file is empty. Export or copy it again.")
    return data if data.endswith(b"\n") else data + b"\n"


def line_at(data: bytes, position: int) -> int:
    return data.count(b"\n", 0, position) + 1


def _only_before_newlines(data: bytes) -> bool:
    return data.count(b"\r") == data.count(b"\r\n")


def _unix_line_ends(data: bytes) -> bytes:
    # Python's csv module doubles the carriage return on Windows.
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 3 and even.count(0) < len(even) / 20:
        return "utf-16-le"
    if even.count(0) > len(even) / 3 and odd.count(0) < len(odd) / 20:
        return "utf-16-be"
    return None


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise ValueError(f"There is no text encoding called {quoted(encoding)}. Try utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(f"Line {line} is not {encoding} text. Save the file as UTF-8, or set encoding.") from None


def _unmarked(data: bytes, reading: Reading) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        first = error.start
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _decoded(data, declared[1].decode())
    line = line_at(data, first)
    text = data.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(data) - len(text) >= strays:
        reading.note(f"Read {counted(strays, 'byte')} that UTF-8 does not allow as cp1252, the first on line {line}.")
        return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 255]).decode("cp1252", "replace"), text)
    start = data.rfind(b"\n", 0, first) + 1
    sample = [row for row in data[start : start + 16 * _SAMPLE].splitlines()[:20_000] if not row.isascii()]
    encoding = _guess_code_page(b"\n".join(sample[:2000]))
    if encoding is None:
        raise ValueError(f"Line {line} is not UTF-8, and its code page is unclear. Save as UTF-8, or set encoding.")
    reading.note(
        f"The file is not UTF-8, so it was read as {encoding}: line {line} is "
        f"{quoted(sample[0].decode(encoding, 'replace'))}. If that looks wrong, set encoding."
    )
    return _decoded(data, encoding)


def _guess_code_page(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Statistics are poor on a few names, so plain Western spelling is recognised first.
    letters = {letter for letter in sample.decode("cp1252", "replace") if not letter.isascii()}
    if letters <= _WESTERN and not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    for guess in from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5):
        # Almost any bytes pass for half-width katakana.
        if not re.search("[\uff61-\uff9f]", str(guess)):
            return guess.encoding
    return None if "\ufffd" in letters else "cp1252"
