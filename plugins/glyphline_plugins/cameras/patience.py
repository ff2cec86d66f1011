"""Reads frames on a thread that can be left behind, since a step may never return."""

import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from queue import SimpleQueue

from glyphline import GlyphlineError, Result

_MOST_STUCK = 8  # threads of one camera; beyond it, only a new process can help
_SLOW_FACTOR = 6  # times the limit, after which a read is hung and not merely slow
_UNHURRIED_FACTOR = 3  # times the limit, while models load and for a recording
_GLANCE_SECONDS = 0.1
_NICENESS = 7  # a decoder then gets about five times a reader's share of a busy core


def _give_way_to_decoding() -> None:
    """A reader that is slow skips frames, but a decoder that is slow falls ever further behind."""
    if sys.platform == "linux":  # elsewhere this would slow the whole process
        with suppress(OSError):
            os.nice(_NICENESS)


class _Worker(threading.Thread):
    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.orders: SimpleQueue[tuple[Callable[[], Result], Future[Result]] | None] = SimpleQueue()
        self.began = self.took = 0.0
        self.start()

    def run(self) -> None:
        _give_way_to_decoding()
        for read, answer in iter(self.orders.get, None):
            try:
                answer.set_result(read())
                self.took = time.monotonic() - self.began
            except BaseException as error:
                answer.set_exception(error)


class PatientReader:
    """Gives up on a read after `limit` seconds, which grow if such a read does end."""

    def __init__(self, limit: float, stopping: threading.Event) -> None:
        self._limit, self._stopping = limit, stopping
        self._worker: _Worker | None = None
        self._stuck: list[_Worker] = []

    @property
    def is_stuck(self) -> bool:
        return any(worker.is_alive() for worker in self._stuck)

    def read(self, read: Callable[[], Result], *, hurried: bool) -> Result:
        self._tend_stuck()
        limit = self._limit * (1 if hurried else _UNHURRIED_FACTOR)
        worker = self._worker = self._worker or _Worker()
        answer = Future[Result]()
        worker.began, worker.took = time.monotonic(), 0.0
        worker.orders.put((read, answer))
        while not wait([answer], _GLANCE_SECONDS).done:
            if self._stopping.is_set() or time.monotonic() - worker.began > limit:
                worker.orders.put(None)
                self._worker, self._stuck = None, [*self._stuck, worker]
                raise GlyphlineError(f"a frame was not read in {limit:g} s; a step may hang")
        return answer.result()

    def _tend_stuck(self) -> None:
        for worker in self._stuck:
            self._limit = max(self._limit, round(2 * worker.took))
            if worker.is_alive() and time.monotonic() - worker.began > _SLOW_FACTOR * self._limit:
                # This ends a loop in Python, which would else take the other cameras' time.
                thread = ctypes.c_ulong(worker.ident or 0)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(SystemExit))
        self._stuck = [worker for worker in self._stuck if worker.is_alive()]
        if len(self._stuck) >= _MOST_STUCK:
            raise RuntimeError(f"a step has hung on {_MOST_STUCK} frames, and cannot be stopped")
