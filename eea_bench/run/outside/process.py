"""One worker process, seen from outside: called, watched against its limits, and killed."""

import pickle
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from eea_bench.loading.child import death, kill_group
from eea_bench.loading.code import Code
from eea_bench.model.network.instance import Instance
from eea_bench.run.job import Attempt, Call, Checkpoint, ClockChange, Life, Read
from eea_bench.run.outside.launcher import Launched
from eea_bench.run.outside.reaper import kill_marked
from eea_bench.run.outside.watch import POLL_S, Watch


class WorkerProcess:
    """Serves one solver's code, one call at a time."""

    def __init__(self, launched: Launched, announce: Callable[[str], None]) -> None:
        self.code: Code | None = None
        self.sources: dict[str, str] = {}
        """All that it has read since its code was loaded, since any of that may be in memory."""
        self.watch: Watch
        """That of the latest call."""
        self._process, self._mark, self._output = launched
        self._announce = announce
        self._instance: Instance | None = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._killed = False
        self.life = Life(self._process.pid)
        threading.Thread(target=self._receive, daemon=True).start()

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def attempt(self, code: Code, instance: Instance, call: Call, kill_after_s: float) -> Attempt:
        """Make one call. A worker that breaks a limit is killed and serves no other."""
        new_code = None if self.code else code
        if new_code:
            self.code, self.sources = code, {}
        self._send((new_code, call, None if instance is self._instance else instance))
        self._instance = instance
        self.watch = Watch(self.life.pid, call, kill_after_s, self._announce)
        attempt = self._await(self.watch)
        return replace(attempt, log=self._output.take() + attempt.log, sources=dict(self.sources))

    def kill(self) -> None:
        if not self._killed:
            self._killed = True
            kill_marked(self._mark)
            kill_group(self._process.pid)
            self._process.wait()

    def close(self) -> None:
        """Kill the worker, and release its pipes and its log."""
        self.kill()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        self._output.close()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # A dead worker is found out by `_await`.
            pickle.dump(message, self._process.stdin, protocol=5)
            self._process.stdin.flush()

    def _receive(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, suppress(Exception):
            while True:
                self._replies.put(pickle.load(pipe))

    def _await(self, watch: Watch) -> Attempt:
        failure = None
        while failure is None:
            try:
                reply = self._replies.get(timeout=POLL_S)
            except queue.Empty:
                if (status := self._process.poll()) is not None:
                    failure = watch.failure("error", f"the worker {death(status)}")
                    break
            else:
                if isinstance(reply, Attempt):
                    if (failure := watch.last_breach()) is None:
                        return reply
                    break
                self._hear(reply, watch)
            if watch.due:
                self._output.trim()
                failure = watch.breach()
        self.kill()
        return failure

    def _hear(self, news: object, watch: Watch) -> None:
        match news:
            case ClockChange():
                watch.clock_changed(*news)
            case Checkpoint(attempt):
                watch.handed_in = attempt
            case Life():
                self.life = news
                watch.follow(news.pid)
            case Read(name, None):
                self.sources.pop(name, None)
            case Read(name, str(digest)):
                self.sources[name] = digest
