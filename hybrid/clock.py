"""A clock that stands still while kernels are compiled or loaded, so that start-up is never timed."""

import os
import threading
import time


class Clock:
    """Monotonic seconds, less the pauses. Pauses may nest and come from any thread."""

    def __init__(self) -> None:
        self._depth = 0
        self._paused_at = 0.0
        self._lost = 0.0
        self._new_lock()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._new_lock)

    def _new_lock(self) -> None:
        self._lock = threading.RLock()

    @property
    def paused(self) -> bool:
        return self._depth > 0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._depth else time.perf_counter()) - self._lost

    def pause(self) -> None:
        with self._lock:
            if not self._depth:
                self._paused_at = time.perf_counter()
            self._depth += 1

    def resume(self) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._lost += time.perf_counter() - self._paused_at

    def __enter__(self) -> None:
        self.pause()

    def __exit__(self, *_: object) -> None:
        self.resume()


CLOCK = Clock()
"""The one clock behind every time limit and every reported time. `with CLOCK:` pauses it."""
