"""Finding the network file inside compressed files, archives and folders."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import pyarrow as pa

from sbmviz.formats.catalog import FORMATS
from sbmviz.formats.questions import ask_for_part
from sbmviz.formats.reading import Reading, pick
from sbmviz.storage import limits
from sbmviz.storage.archive import MANIFEST
from sbmviz.text.words import listed, quoted

_STREAMS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
    rb"\x28\xb5\x2f\xfd": partial(pa.CompressedInputStream, compression="zstd"),
}
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_CLUTTER = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|(readme|licen[cs]e|citation|thumbs\.db|gprops\.|meta\.|ent\.|rel\.)[^/]*$)"
    r"|\.(md|pdf|html?|png|jpe?g|docx?|bib|py|r)$",
    re.IGNORECASE,
)
NODE_PART = re.compile(r"nodes?(list)?(?![a-z])|vertices|vertex|attributes", re.IGNORECASE)
EDGE_PART = re.compile(r"edge|links?(?![a-z])|(?<![a-z])(ties|arcs)(?![a-z])|^out\.", re.IGNORECASE)
_SUFFIXES = (each.packed_as for each in FORMATS.values()), (each.or_packed_as for each in FORMATS.values())
_GRAPH_FILE, _OTHER_GRAPH_FILE = (
    re.compile(rf"\.({'|'.join(filter(None, suffixes))})(\.\w+)?$", re.IGNORECASE) for suffixes in _SUFFIXES
)
# A tar's extended headers can form a chain, which `tarfile` follows by recursion.
_BROKEN = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, RuntimeError)
Members = dict[str, Callable[[], bytes]]


class File(NamedTuple):
    name: str
    data: bytes
    # What it may still grow to, if it came out of a packed file.
    budget: int | None = None


def read_path(path: Path, reading: Reading) -> tuple[File, File | None]:
    """A file's bytes, or those of the network and the node table in a folder."""
    try:
        if path.is_dir():
            files = islice(filter(Path.is_file, path.iterdir()), limits.PACKED_FILES + 1)
            return _choose({file.name: file.read_bytes for file in files}, reading)
        return File(path.name, path.read_bytes()), None
    except OSError as error:
        raise ValueError(f"Cannot read {error.filename or path}: {error.strerror}.") from error


def unpack(file: File, reading: Reading) -> tuple[File, File | None]:
    """The innermost network file, and the node table that was packed beside it, if any."""
    budget, nodes = limits.unpacked_allowance(len(file.data)), None
    for _ in range(limits.PACKING_DEPTH + 1):
        try:
            if opener := next((opener for mark, opener in _STREAMS.items() if re.match(mark, file.data)), None):
                name = re.sub(r"(?i)\.(gz|gzip|bz2|xz|zstd?)$", "", file.name)
                file = File(name, _drain(partial(opener, io.BytesIO(file.data)), budget))
            elif file.data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in file.data[:100]:
                file, nodes = _choose(dict(_tar_files(file.data)), reading, nodes)
            elif file.data.startswith(_ZIP_MARKS) and (members := _zip_members(file.data, budget)) is not None:
                file, nodes = _choose(members, reading, nodes)
            else:
                return file._replace(budget=budget), nodes
        except (*_BROKEN, UnicodeDecodeError) as error:
            raise ValueError(f"The packed file is cut off or damaged ({error}). Download or pack it again.") from error
    raise ValueError(f"The file is packed more than the limit of {limits.PACKING_DEPTH} times over. Unpack it first.")


def _drain(opener: Callable[[], Any], budget: int) -> bytes:
    # Declared sizes can be wrong, so the bytes are counted as they come.
    collected = io.BytesIO()
    with opener() as stream:
        while piece := stream.read(1 << 22):
            limits.check_unpacked(collected.tell() + len(piece), budget)
            collected.write(piece)
    return collected.getvalue()


def _check_count(files: int = 0, entries: int = 0) -> None:
    # Folders and links are entries too, and in a tar each entry may have a second header.
    if files > limits.PACKED_FILES or entries > 4 * limits.PACKED_FILES:
        raise ValueError(f"There are more files than the limit of {limits.PACKED_FILES:,}. Give the network's own.")


class _TarHeaders(io.BytesIO):
    """Counts the headers that `tarfile` reads. Its time on a long one grows as the square of the length."""

    entries = 0

    def read(self, size: Any = -1) -> bytes:
        self.entries += (size // tarfile.BLOCKSIZE) ** 2
        _check_count(entries=self.entries)
        return super().read(max(size, 0))


def _tar_files(data: bytes) -> Iterator[tuple[str, Callable[[], bytes]]]:
    with tarfile.open(fileobj=_TarHeaders(data), mode="r:", encoding="utf-8", errors="replace") as tape:
        for entry in tape:
            # Every entry would get a copy of the archive's own headers.
            tape.pax_headers = {}
            if entry.issparse():
                raise ValueError("The tar file holds a file with holes. Unpack it first.")
            if entry.isfile():
                yield entry.name, memoryview(data)[entry.offset_data :][: entry.size].tobytes
        # `tarfile` takes a damaged header for the end.
        if data[tape.offset : tape.offset + tarfile.BLOCKSIZE].strip(b"\0"):
            raise EOFError("a header is unreadable")


def _zip_members(data: bytes, budget: int) -> Members | None:
    """None for a zip that is one document: a workbook or an .npz."""
    # `zipfile` lists the whole directory at once, whatever count it declares, so its entries are counted first.
    _check_count(entries=data.count(b"PK\x01\x02"))
    bundle = zipfile.ZipFile(io.BytesIO(data))
    files = {entry.filename: entry for entry in bundle.infolist() if not entry.filename.endswith("/")}
    if not all(0 <= entry.header_offset < len(data) for entry in bundle.infolist()):
        raise zipfile.BadZipFile("its directory points outside it")
    limits.check_unpacked(sum(entry.file_size for entry in bundle.infolist()), budget)
    if MANIFEST in files:
        raise ValueError("This is a saved result, not a network file. Open it with sbmviz.load.")
    if "mimetype" in files and "content.xml" in files:
        raise ValueError("This is an OpenDocument file. Save it as .xlsx or CSV.")
    if any(entry.flag_bits & 1 for entry in files.values()):
        raise ValueError("The zip file needs a password. Unpack it first.")
    if "[Content_Types].xml" in files or (files and all(name.endswith(".npy") for name in files)):
        return None
    return {name: partial(_drain, partial(bundle.open, name), budget) for name in files}


def _choose(members: Members, reading: Reading, nodes: File | None = None) -> tuple[File, File | None]:
    _check_count(len(members))
    names = sorted(name for name in members if not _CLUTTER.search(name))
    short = {name: PurePosixPath(name).name for name in names}
    if not names:
        raise ValueError("There is no network file in this archive or folder.")
    tables = [name for name in names if NODE_PART.search(short[name]) and not EDGE_PART.search(short[name])]
    others = sorted(set(names) - set(tables)) or names
    reading.parts = names[:] if len(names) > 1 else []
    if reading.part is not None and len(names) > 1:
        chosen = pick(next((name for name in names if short[name] == reading.part), reading.part), names, "file")
        reading.part = None
    else:
        graphs = [name for name in others if _GRAPH_FILE.search(name)]
        lists = [name for name in others if EDGE_PART.search(short[name])]
        likely = graphs or lists or [name for name in others if _OTHER_GRAPH_FILE.search(name)] or others
        if len(likely) > 1:
            raise ask_for_part("files", listed(likely), likely)
        chosen = likely[0]
    beside = tables[0] if len(tables) == 1 and tables[0] != chosen and not _GRAPH_FILE.search(chosen) else None
    if unused := [name for name in names if name not in (chosen, beside)]:
        reading.note(f"Read {quoted(chosen)}, and not {listed(unused, 3)}.")
    return File(short[chosen], members[chosen]()), File(short[beside], members[beside]()) if beside else nodes
