"""Run long work in short pieces, which gives threads, progress and Ctrl-C.

A compiled kernel cannot be interrupted, so every long loop goes through
`in_pieces`. The outermost loop with more than one piece owns the threads and the
progress bar; loops inside it run serially, move the bar and look out for cancellation.
"""

import math
import os
import queue
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from tsubsample._settings import setting, thread_count

T = TypeVar("T")
Item = TypeVar("Item")

PROGRESS_DELAY, _BAR = 2.0, "{l_bar}{bar}| {elapsed}<{remaining}"
#: Elementary kernel steps in one piece: a few milliseconds, worth a thread.
STEPS_PER_PIECE = 3_000_000


class _Cancelled(Exception):
    """Unwinds a worker thread after another failed or the user interrupted."""


class _Loop:
    """What the pieces of an outermost loop share."""

    def __init__(self, visible: object) -> None:
        self.cancelled = False
        self._done = 0.0
        now = time.monotonic()
        # Late in a long call, a bar for each brief loop would only flicker.
        started = _call_started.get() or now
        self._due = max(started + PROGRESS_DELAY, now + PROGRESS_DELAY / 4)
        self.visible = visible
        self._bar: Any = None
        self._lock = threading.Lock()

    def advance(self, share: float) -> None:
        if self.cancelled:
            raise _Cancelled
        with self._lock:
            share = min(share, 1 - self._done)
            self._done += share
            if self._bar is not None:
                self._bar.update(share)
            elif self.visible and time.monotonic() >= self._due:
                self._bar = _progress_bar(self._done, self.visible)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@dataclass
class _Piece:
    """A piece of a loop, and the share of the whole bar that it has yet to fill."""

    loop: _Loop
    share: float

    def run(self, function: Callable[[Item], T], item: Item) -> T:
        with _setting(_piece, self):
            result = function(item)
        self.loop.advance(self.share)
        return result


_call_started: ContextVar[float | None] = ContextVar("call_started", default=None)
_piece: ContextVar[_Piece | None] = ContextVar("piece", default=None)
_calls = 0
_announced: set[str] = set()


@cache
def _bar_class() -> Any:
    with warnings.catch_warnings():
        # Without ipywidgets tqdm warns, then draws a text bar, which will do.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    # tqdm's own lock fixes multiprocessing's start method, and its monitor outlives it.
    return type("Bar", (tqdm,), {"monitor_interval": 0, "_lock": threading.RLock()})


def _has_no_terminal() -> bool:
    return sys.stderr is None or getattr(sys.stderr, "closed", False)


def has_announced() -> bool:
    """Whether this process has had to wait for the compiler."""
    return bool(_announced)


def announce(message: str) -> None:
    """Explain a wait, once in a process, wherever a progress bar could be shown."""
    piece = _piece.get()
    visible = setting("progress") if piece is None else piece.loop.visible
    silenced = _has_no_terminal() or os.environ.get("TQDM_DISABLE")
    is_new = message not in _announced
    _announced.add(message)
    if visible and is_new and not silenced:
        with suppress(OSError):
            print(f"tsubsample: {message}", file=sys.stderr, flush=True)


def _progress_bar(done: float, asked: object) -> Any:
    """Unless it was `asked` for, a bar goes only where someone is watching."""
    watched = "ipykernel" in sys.modules or asked is True
    if _has_no_terminal() or not (watched or getattr(sys.stderr, "isatty", bool)()):
        return None
    style = {"desc": "subsampling", "bar_format": _BAR, "leave": False}
    return _bar_class()(total=1.0, initial=done, miniters=0, **style)


@contextmanager
def _setting(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def timed_call() -> Any:
    """Count the progress delay from here, across all the loops of one call."""
    global _calls
    _calls += 1
    return _setting(_call_started, time.monotonic())


def calls_made() -> int:
    """How many public calls this process has started."""
    return _calls


def serial_and_silent() -> Any:
    """Use no threads and no bar, inside a task that dask schedules."""
    return _setting(_piece, _Piece(_Loop(visible=False), 0.0))


def for_each(
    function: Callable[[Item], T], items: Sequence[Item], *, threads: bool = True
) -> list[T]:
    """Return ``[function(item) for item in items]``."""
    if len(items) <= 1:
        return [function(item) for item in items]
    if (outer := _piece.get()) is not None:
        # More loops may follow in this piece, so each takes only part of what is left.
        share, outer.share = 0.6 * outer.share / len(items), 0.4 * outer.share
        return [_Piece(outer.loop, share).run(function, item) for item in items]

    loop = _Loop(setting("progress"))
    pending = iter(range(len(items)))
    done: dict[int, T] = {}
    errors = np.geterr()  # Before numpy 2, a new thread does not inherit these.

    def work() -> None:
        with np.errstate(**errors):
            for position in pending:
                piece = _Piece(loop, 1 / len(items))
                done[position] = piece.run(function, items[position])

    try:
        workers = min(thread_count(), len(items)) if threads else 1
        if workers > 1:
            _in_threads(work, workers, loop)
        else:
            work()
    finally:
        loop.close()
    return [done[position] for position in range(len(items))]


def _in_threads(work: Callable[[], None], workers: int, loop: _Loop) -> None:
    """Run `work` in threads that end with the call, so that a fork breaks none.

    An executor would not do: Ctrl-C can make it lose a thread that it is starting,
    or keep the lock of a future. A `SimpleQueue` is safe to interrupt.
    """
    outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def worker() -> None:
        try:
            loop.advance(0)  # A thread that starts too late to be joined does nothing.
            work()
        except BaseException as error:
            outcomes.put(error)
        else:
            outcomes.put(None)

    thread_of = partial(threading.Thread, args=[worker], name="tsubsample", daemon=True)
    threads = [thread_of(target=copy_context().run) for _ in range(workers)]
    try:
        for thread in threads:
            thread.start()
        while workers:
            try:
                # Windows delivers Ctrl-C only between waits.
                failure = outcomes.get(timeout=0.1)
            except queue.Empty:
                continue
            if failure is not None:
                raise failure
            workers -= 1
    finally:
        loop.cancelled = True
        for thread in threads:
            if thread.is_alive():
                thread.join()


def in_pieces(
    function: Callable[[int, int], T], total: int, cost: float, *, threads: bool = True
) -> list[T]:
    """Call ``function(start, stop)`` over `total` items of `cost` steps each."""
    pieces = max(1, math.ceil(total * min(1, cost / STEPS_PER_PIECE)))
    step = max(1, -(-total // pieces))
    ranges = [(start, min(start + step, total)) for start in range(0, total, step)]
    return for_each(lambda ends: function(*ends), ranges, threads=threads)
