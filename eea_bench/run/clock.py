"""A run's clock, which stands still during imports and Numba's compilation."""

import importlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Clock:
    """`on_change(paused_for, elapsed_s)` is told whenever the clock stops or goes on."""

    def __init__(self, on_change: Callable[[str | None, float], None] = lambda *_: None) -> None:
        self._on_change = on_change
        self._thread = threading.get_ident()
        self._depth = 0
        self._banked_s = 0.0
        self._since = time.perf_counter()

    def elapsed_s(self) -> float:
        return self._banked_s + (0.0 if self._depth else time.perf_counter() - self._since)

    def pause(self, reason: str) -> None:
        if threading.get_ident() == self._thread:
            self._banked_s = self.elapsed_s()
            self._depth += 1
            if self._depth == 1:
                self._on_change(reason, self._banked_s)

    def resume(self) -> None:
        if threading.get_ident() == self._thread and self._depth:
            if self._depth == 1:
                self._on_change(None, self._banked_s)
            self._depth -= 1
            self._since = time.perf_counter()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Start from zero, and watch for imports and compilation."""
        # Every import of a new module passes through this function, and Python has no public hook.
        machinery: Any = importlib._bootstrap
        find_and_load = machinery._find_and_load
        compiler = _CompilerWatch(self)

        def paused_find_and_load(name: str, *arguments: Any) -> Any:
            if name in sys.modules:
                return find_and_load(name, *arguments)
            self.pause("importing")
            try:
                return find_and_load(name, *arguments)
            finally:
                compiler.attach()
                self.resume()

        compiler.attach()
        machinery._find_and_load = paused_find_and_load
        self._on_change(None, 0.0)
        self._banked_s, self._since = 0.0, time.perf_counter()
        try:
            yield
        finally:
            machinery._find_and_load = find_and_load
            compiler.detach()


class _CompilerWatch:
    """Pauses a clock while Numba holds its compiler lock, without importing Numba."""

    _EVENT = "numba:compiler_lock"

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._listener: Any = None

    def attach(self) -> None:
        events: Any = sys.modules.get("numba.core.event")
        if self._listener is None and hasattr(events, "trigger_event"):
            hooks = {
                "on_start": lambda *_: self._clock.pause("compiling"),
                "on_end": lambda *_: self._clock.resume(),
            }
            self._listener = type("ClockListener", (events.Listener,), hooks)()
            events.register(self._EVENT, self._listener)

    def detach(self) -> None:
        if self._listener is not None:
            sys.modules["numba.core.event"].unregister(self._EVENT, self._listener)
