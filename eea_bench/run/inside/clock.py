"""A run's clock, which stands still during imports and Numba's compilation."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class Clock:
    """`on_change(paused_for, elapsed_s)` is told whenever the clock stops or goes on."""

    def __init__(self, on_change: Callable[[str | None, float], None] = lambda *_: None) -> None:
        self._on_change = on_change
        self._thread = threading.get_ident()
        self._lock = threading.RLock()
        self._depth = 0
        self._running = False
        # One value, so that another thread never reads half of a change.
        self._reading: tuple[float, float | None] = (0.0, None)

    def elapsed_s(self) -> float:
        banked_s, since = self._reading
        return banked_s if since is None else banked_s + time.perf_counter() - since

    def pause(self, reason: str) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1 and self._running:
                self._reading = self.elapsed_s(), None
                self._on_change(reason, self._reading[0])

    def resume(self) -> None:
        with self._lock:
            if self._depth == 1 and self._running:
                self._on_change(None, self._reading[0])
                self._reading = self._reading[0], time.perf_counter()
            self._depth = max(self._depth - 1, 0)

    @contextmanager
    def paused(self, reason: str) -> Iterator[None]:
        """Only for the solver's own thread, which would otherwise work on untimed."""
        own = threading.get_ident() == self._thread
        if own:
            self.pause(reason)
        try:
            yield
        finally:
            if own:
                self.resume()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Start from zero, and watch for imports and compilation."""
        compiler = _CompilerWatch(self)
        imports = _ImportWatch(self, compiler.attach)
        compiler.attach()
        sys.meta_path.insert(0, imports)
        self._on_change(None, 0.0)
        self._running, self._reading = True, (0.0, time.perf_counter())
        try:
            yield
        finally:
            self._running, self._reading = False, (self.elapsed_s(), None)
            sys.meta_path[:] = [each for each in sys.meta_path if each is not imports]
            compiler.detach()


class _ImportWatch:
    """An import hook that pauses a clock.

    A warm-up cannot take its place: a solver may import only for a large instance, or fail on a
    small one before it imports.
    """

    def __init__(self, clock: Clock, after: Callable[[], None]) -> None:
        self._clock, self._after = clock, after
        self._inside = threading.local()

    @contextmanager
    def importing(self) -> Iterator[None]:
        before, self._inside.now = getattr(self._inside, "now", False), True
        with self._clock.paused("importing"):
            try:
                yield
            finally:
                self._inside.now = before
                self._after()

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if getattr(self._inside, "now", False):
            return None
        with self.importing():
            finders = [each for each in sys.meta_path if hasattr(each, "find_spec")]
            spec = next(
                filter(None, (each.find_spec(name, path, target) for each in finders)), None
            )
        if spec and hasattr(spec.loader, "exec_module"):
            spec.loader = _PausingLoader(spec, self)  # type: ignore[assignment]
        return spec


class _PausingLoader:
    """Stands in for a module's loader until the module runs."""

    def __init__(self, spec: ModuleSpec, watch: _ImportWatch) -> None:
        self._spec, self._watch = spec, watch
        self._loader: Any = spec.loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def create_module(self, spec: ModuleSpec) -> Any:
        with self._watch.importing():
            return self._loader.create_module(spec)

    def exec_module(self, module: ModuleType) -> None:
        self._spec.loader = module.__loader__ = self._loader
        with self._watch.importing():
            self._loader.exec_module(module)


class _CompilerWatch:
    """Pauses a clock while any thread holds Numba's compiler lock, without importing Numba."""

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
