"""One small use of each internal. Importing this fails if numba has changed any of them."""

from sbm_engine.jit import private
from sbm_engine.jit.cache import is_writable


def _halve(number: int) -> int:
    return number // 2


def _callee(number: int) -> int:
    return _halve(number) + 1


def _stand_in(number: int) -> int:
    raise TypeError("Only compiled code may call this.")


def _caller(number: int) -> int:
    return _stand_in(_halve(number))


private.register_helper(_halve, inlined=True)
callee, caller = private.make_kernel(_callee), private.make_kernel(_caller)
private.register_hook(f"{__name__}:callee", _stand_in)
private.connect_hook(f"{__name__}:callee")
private.compile_ahead(caller)
if caller(20) != 6:
    raise RuntimeError("A compiled function gave the wrong answer.")
if is_writable() and not caller.stats.cache_hits and not caller._cache.path(caller.signatures[0]).exists():
    raise RuntimeError("A compiled function could not be cached.")
