"""Where machine code is cached, and how its files are written atomically and checked.

numba's own key ignores edits to a callee in another file, and it writes beside the sources, which may be read-only.
"""

import hashlib
import os
import secrets
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba

# numba fills this module from the environment, which mypy cannot see.
CONFIG: Any = numba.config
ROOT = Path(__file__).resolve().parent.parent
_CHECKSUM = hashlib.sha256().digest_size
_OPTIONS = ("BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT")


def _user_cache() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/AppData/Local"))
    default = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(default))


def _processor() -> list[str]:
    """Machines that share a home folder must not run each other's code."""
    features = ""
    with suppress(RuntimeError):  # LLVM cannot list them everywhere
        features = llvm.get_host_cpu_features().flatten()
    return [llvm.get_process_triple(), llvm.get_host_cpu_name(), features]


@cache
def cache_folder() -> Path:
    """Named by a hash of all that the code depends on. Any engine file may hold a constant that is compiled in."""
    options = [getattr(CONFIG, name, None) for name in _OPTIONS]
    digest = hashlib.sha256(
        repr([numba.__version__, llvmlite.__version__, sys.version, _processor(), options]).encode()
    )
    for path in sorted(ROOT.rglob("*.py")):
        with suppress(FileNotFoundError):  # an editor's lock is a link to nothing
            digest.update(path.read_bytes() + path.relative_to(ROOT).as_posix().encode())
    return Path(CONFIG.CACHE_DIR or _user_cache()) / "sbmviz" / digest.hexdigest()[:16]


def is_writable() -> bool:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=cache_folder(), buffering=0) as probe:
            probe.write(b"room")
    except OSError:
        return False
    return True


def read_whole(path: Path) -> bytes | None:
    """None if it is missing or damaged. Damaged machine code would crash, so this is checked before loading."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM], stored[_CHECKSUM:]
    return content if hashlib.sha256(content).digest() == checksum else None


def write_if_possible(path: Path, content: bytes) -> None:
    """Without room or permission, the next launch only has to compile again."""
    partial = path.with_name(f".{secrets.token_hex(8)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
