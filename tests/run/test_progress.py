import os
import pty
import re
import sys
from types import SimpleNamespace

from eea_bench.run.progress import TimeLeft, progress

NAME = "[red]a\x1b[2J"


def record(status="finished", runtime_s=0.1, solver=NAME):
    return SimpleNamespace(
        solver=solver,
        instance="x",
        status=status,
        message="why",
        runtime_s=runtime_s,
        runtime_source="measured",
    )


def test_a_log_gets_plain_lines_with_an_estimate(capsys):
    with progress({NAME: 2}, reused=1, shown=True) as advance:
        advance(record())
        advance(record("error"))
    first, second, third = capsys.readouterr().err.splitlines()
    assert first == "3 runs: 1 reused, 2 to do"
    assert re.fullmatch(r"\[2/3\] \[red\]a\\x1b\[2J on x: finished; about [0-9:]+ left", second)
    assert third.endswith("error (why)")


def test_the_estimate_leaves_out_a_compilation_and_knows_each_solvers_pace(monkeypatch):
    now = SimpleNamespace(s=0.0)
    monkeypatch.setattr("eea_bench.run.progress.time", SimpleNamespace(monotonic=lambda: now.s))
    time_left, said = TimeLeft({"slow": 10, "quick": 100}, lambda: 1), []
    for solver, runtime_s, other_s in [("quick", 0, 1), ("slow", 5, 30)] + [("quick", 0, 0.5)] * 4:
        now.s += runtime_s + other_s
        time_left.add(record(solver=solver, runtime_s=runtime_s))
        said.append(str(time_left))
    assert said[:2] == ["", "about 0:00:45 left"]
    assert said[-1] == "about 0:01:37 left"  # 9 × 5 s, and half a second for each of 104 runs.


def test_a_long_campaign_does_not_flood_the_log(capsys):
    with progress({NAME: 5000}, reused=0, shown=True) as advance:
        for _ in range(5000):
            advance(record())
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) < 50 and lines[-1].startswith("[5000/5000]")


def test_a_terminal_gets_a_bar_with_an_estimate(monkeypatch):
    screen, terminal = pty.openpty()
    monkeypatch.setenv("TERM", "xterm")
    with os.fdopen(terminal, "w", encoding="utf-8") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        with progress({NAME: 3}, reused=1, shown=True) as advance:
            advance(record("error"))
        print("the end", file=stream, flush=True)
        shown = b""
        while b"the end" not in shown:
            shown += os.read(screen, 1 << 16)
    os.close(screen)
    assert all(part in shown.decode() for part in ("━", "2/4", "left", "[red]a\\x1b[2J on x"))
