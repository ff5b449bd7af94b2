"""The decorators of kernels, which start as plain Python and compile when it pays.

Compiling a module takes seconds, and a short series needs milliseconds even without
it. So a kernel runs as it is written unless that would overdraw its module's allowance,
or the process has made many calls. The two ways agree but for the rounding of reordered
sums. A kernel that is in numba's cache always runs compiled, so that repeated runs
agree exactly.
"""

import functools
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from tsubsample import _work
from tsubsample._typing import Function

F = TypeVar("F", bound=Function)

#: What a module may do uncompiled: steps of about a microsecond, and public calls.
UNCOMPILED_STEPS, UNCOMPILED_CALLS = 500_000, 25
#: So few steps are lost in the rest of a call.
_TINY_STEPS = 20_000

_EVERY_FUNCTION = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
#: A helper needs no entry from Python, which takes as long to compile as its loops.
_HELPER = {"no_cpython_wrapper": True}
#: As the default of a kernel's last parameter, a new array shaped like its first.
NEW = np.empty(0)
_COMPILING = "compiling for this machine, which takes a few seconds"


def _cache_for(function: Any) -> Any:
    """numba's cache of a kernel, which tells the user when it lacks an entry."""
    from numba.core.caching import FunctionCache, NullCache

    class Cache(FunctionCache):  # type: ignore[misc]
        def load_overload(self, *key: Any) -> Any:
            if (found := super().load_overload(*key)) is None:
                _work.announce(f"{_COMPILING}. Later runs will reuse the result.")
            return found

        def save_overload(self, *entry: Any) -> None:
            with suppress(OSError):  # A full disk only loses the cache.
                super().save_overload(*entry)

    class NoCache(NullCache):  # type: ignore[misc]
        def load_overload(self, *key: Any) -> None:
            _work.announce(f"{_COMPILING}. Set NUMBA_CACHE_DIR to keep the result.")

    try:
        return Cache(function)
    except RuntimeError:  # No cache folder is writable.
        return NoCache()


class _Module:
    def __init__(self) -> None:
        self.functions: list[tuple[Any, dict[str, Any]]] = []
        self._steps = 0.0
        self._compiled: dict[str, Any] = {}
        self._lock = threading.Lock()

    def affords(self, steps: float) -> bool:
        """Whether so many more steps may run uncompiled; if so, they are counted."""
        # Once work has been large, the next call is likely to be, and should not wait.
        large = steps > _TINY_STEPS and _work.has_announced()
        if large or self._steps + steps > UNCOMPILED_STEPS:
            return False
        self._steps += steps
        return _work.calls_made() <= UNCOMPILED_CALLS

    def compiled(self, name: str) -> Any:
        if not self._compiled:
            with self._lock:
                self._compiled = self._compiled or self._twins()
        return self._compiled[name]

    def _twins(self) -> dict[str, Any]:
        """Serial, without the GIL and cached. They see each other in their globals."""
        import numba

        names = dict(self.functions[0][0].__globals__)
        for function, options in self.functions:
            twin = FunctionType(function.__code__, names)
            compiled = numba.njit(twin, **_EVERY_FUNCTION, **options)
            if not options:  # A helper is cached within the kernels that call it.
                compiled._cache = _cache_for(twin)
            names[function.__name__] = compiled
        return names


_modules: dict[str, _Module] = {}
#: The kernels that did much work uncompiled, with the public call and their arguments.
_put_off: dict[Any, tuple[int, list[Any]]] = {}


def _catch_up() -> None:
    """Compile what this call ran before it proved large, so that the next need not."""
    import numba

    with suppress(KeyError):  # Another thread may take the last.
        while True:
            function, (number, arguments) = _put_off.popitem()
            if number == _work.calls_made():
                twin = _modules[function.__module__].compiled(function.__name__)
                twin.compile(tuple(map(numba.typeof, arguments)))


def _registered(function: Any, **options: Any) -> _Module:
    module = _modules.setdefault(function.__module__, _Module())
    module.functions.append((function, options))
    return module


@functools.cache
def _is_on_disk(function: Any, folder: str | None) -> bool:
    file = function.__module__.rpartition(".")[2]
    return any(Path(folder).glob(f"{file}.{function.__name__}-*.nbi") if folder else ())


def _is_cached(function: Any) -> bool:
    compiled = _modules[function.__module__].compiled(function.__name__)
    if isinstance(compiled, FunctionType):  # NUMBA_DISABLE_JIT is set.
        return False
    return bool(compiled.overloads) or _is_on_disk(function, compiled.stats.cache_path)


def _canonical(argument: Any) -> Any:
    # Strided, writable and read-only arrays would each compile another version.
    if not isinstance(argument, np.ndarray):
        return argument
    view = np.ascontiguousarray(argument).view()
    view.setflags(write=False)
    return view


def helper(function: F) -> F:
    """Mark a function that only kernels call."""
    _registered(function, **_HELPER)
    return function


def summing(function: F) -> F:
    """Mark a helper whose sums may be reordered, so that they vectorise."""
    _registered(function, fastmath={"reassoc", "nsz"}, **_HELPER)
    return function


def costing(steps: Callable[..., float]) -> Callable[[F], F]:
    """`kernel`, for one whose arguments imply so many `steps`."""

    def decorate(function: F) -> F:
        module = _registered(function)
        defaults = function.__defaults__ or ()
        required = function.__code__.co_argcount - len(defaults)

        @functools.wraps(function)
        def call(*given: Any, **outputs: Any) -> Any:
            arguments = list(map(_canonical, given + defaults[len(given) - required :]))
            if defaults and defaults[-1] is NEW:
                arguments[-1] = np.empty(arguments[0].shape)
            uncompiled = module.affords(0) and not _is_cached(function)
            if uncompiled and module.affords(cost := steps(*arguments)):
                if cost > _TINY_STEPS:
                    every = [*arguments, *outputs.values()]
                    _put_off[function] = _work.calls_made(), every
                # Python raises on 1 / 0 and the like, where compiled code carries on.
                with suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
                    return function(*arguments, **outputs)
            result = module.compiled(function.__name__)(*arguments, **outputs)
            if _put_off and _work.has_announced():
                _catch_up()
            return result

        return cast(F, call)

    return decorate


def kernel(function: F) -> F:
    """Mark a function that Python calls. It can change only keyword arguments.

    They and `NEW` are for large results, which numpy puts in huge pages, unlike numba.
    """
    return costing(lambda *given: 2 * max(map(np.size, given)))(function)
