"""Turning bytes in any common encoding into UTF-8 with Unix line ends, which is all that the parsers see."""

import codecs
import re
import unicodedata

import chardet
import numpy as np

from sbmviz.formats.reading import Reading
from sbmviz.text.words import counted, quoted

# The encodings that spreadsheets and editors save. Rarer ones would cause more wrong guesses. XML may declare any.
_USUAL = """ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be cp1250 cp1251 cp1252 cp1253
cp1254 cp1255 cp1256 cp1257 cp874 cp932 cp949 gb18030 big5 euc-jp koi8-r iso8859-2 mac-roman"""
_BYTE_ORDER_MARK = re.compile(rb"\xef\xbb\xbf|\xff\xfe(\0\0)?|(\0\0)?\xfe\xff")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_BLOCK, _SAMPLE = 64, 1 << 16


def clean_text(data: bytes, reading: Reading) -> bytes:
    encoding, guessed = reading.encoding, False
    if (mark := _BYTE_ORDER_MARK.match(data)) or not encoding:
        offered = None if data.startswith(b"<?xml") else _USUAL.split()
        found = chardet.detect(mark[0] if mark else _sample(data), include_encodings=offered)
        encoding = codecs.lookup(found["encoding"] or "utf-8").name.removesuffix("-sig")
        guessed = found["mime_type"] != "text/xml" and not encoding.startswith("utf")
    if not re.match("(?i)utf.?[13]", encoding) and len(_CONTROL.findall(top := data[:_SAMPLE])) > 8 + len(top) // 50:
        raise ValueError("This is a binary file of a kind that sbmviz does not read. Export it as CSV or GraphML.")
    if encoding != "ascii" or not data.isascii():
        try:
            text = data.decode(encoding).replace("\ufeff", "")
        except LookupError:
            raise ValueError(f"There is no text encoding called {quoted(encoding)}. Try utf-8 or cp1252.") from None
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise ValueError(f"Line {line} is not {encoding} text. Save the file as UTF-8, or set encoding.") from None
        if guessed and (letter := re.search(r"[^\0-\x7f]", text)):
            start = max(text.rfind("\n", 0, letter.start()) + 1, letter.start() - 30)
            line, shown = text.count("\n", 0, start) + 1, quoted(text[start : start + 80].partition("\n")[0].strip())
            remedy = "" if data.decode("cp1252", "replace") == text else "Read it as Western European"
            guess = f"Guessed that the text is {encoding}: line {line} has {shown}. If it is not, set encoding."
            reading.warn(guess, remedy, encoding="cp1252")
        if not unicodedata.is_normalized("NFC", text):
            text = unicodedata.normalize("NFC", text)
            reading.note("Joined accents that were stored apart from their letters, so that equal names match.")
        data = text.encode()
    if b"\r" in data:
        # Python's csv module doubles the carriage return on Windows.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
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


def _sample(data: bytes) -> bytes:
    """chardet scores only the top of its input, so this adds each later non-ASCII block, with the block after it."""
    starts = np.arange(0, 0 if data.isascii() else len(data), _BLOCK)
    telling = starts[np.maximum.reduceat(np.frombuffer(data, np.uint8), starts) > 127][: _SAMPLE // _BLOCK + 1]
    kept = np.unique(np.concatenate([np.arange(4) * _BLOCK, telling, telling + _BLOCK]))
    return b"".join(data[start : start + _BLOCK] for start in kept)
