"""The memory that reading one file may take, for formats in which a few bytes can expand to a great deal."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from sbmviz.formats import child
from sbmviz.storage import limits

# The estimated bytes of an edge in arrays, a value that is a Python object, and a column.
EDGE, OBJECT, COLUMN = 16, 64, 1 << 15
_REMEDY = "Save the network alone as an edge list. Or build it with Network.from_edges."


@dataclass
class MemoryBudget:
    total: int
    spent: int = 0

    @classmethod
    def of(cls, packed: bytes) -> "MemoryBudget":
        return cls(limits.unpacked_allowance(len(packed)))

    def spend(self, size: int, cause: str) -> None:
        """Call this before the memory is taken. `cause` is the subject of the error message."""
        self.spent += size
        if self.spent > self.total:
            raise limits.LimitError(f"{cause} takes the file over its limit of {self.total >> 20:,} MB. {_REMEDY}")

    @contextmanager
    def parsing(self, place: str) -> Iterator[None]:
        """Guards a library's parser, which trusts the sizes in a file and raises many types of error for damage."""
        undo = ExitStack()
        if child.inside and sys.platform == "linux":
            import resource

            used = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
            cap, before = used + 2 * self.total + limits.PARSER_BYTES, resource.getrlimit(resource.RLIMIT_DATA)
            undo.callback(resource.setrlimit, resource.RLIMIT_DATA, before)
            resource.setrlimit(resource.RLIMIT_DATA, (min(cap, before[0]) if before[0] > 0 else cap, before[1]))
        try:
            with undo:
                yield
        except limits.LimitError:
            raise
        except MemoryError:
            raise ValueError(f"{place} needs more than the limit of {self.total >> 20:,} MB. {_REMEDY}") from None
        except Exception as error:
            raise ValueError(f"{place} is cut off or damaged ({error!s:.200}). Copy or save it again.") from error
