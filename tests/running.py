"""What the tests of plug-ins, workers and campaigns share."""

import os
import subprocess
import sys
import textwrap
import time
from contextlib import suppress

import psutil

from eea_bench import Scenario, generate, save
from eea_bench.api.instances import checked_instances
from eea_bench.model.problem.objectives import as_objective
from eea_bench.registry.catalogue import Catalogue
from eea_bench.run.campaign import Execution, carry_out
from eea_bench.run.lock import locked
from eea_bench.run.manifest import ListedSolver, Manifest
from eea_bench.run.plan import Plan
from eea_bench.run.records_file import read_records
from eea_bench.run.settings import Settings
from tests.places import ROOT

HEADER = """\
import os, signal, subprocess, sys, time
from pathlib import Path
import numpy as np
from eea_bench import Solution, solver

def best(problem, **extra):
    return Solution(problem.sinr.argmax(axis=0), **extra)

def warming(problem):
    return problem.instance.name == "warm-up"
"""


def write(path, text, header=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(header + textwrap.dedent(text))
    return path


def plugin(path, text):
    """A plug-in file, with the usual imports and `best(problem)` at hand."""
    return write(path, text, HEADER)


def tiny(drop=0):
    return generate(Scenario(cells=1, picos=2, users=6), drop=drop, name=f"drop{drop}")


def instance_folder(folder, count):
    for drop in range(count):
        save(tiny(drop), folder / f"drop{drop}.json")
    return folder


def campaign(folder, sources, solvers, settings=None, goal=None, **execution):
    """Carry out a plan without a report. The records come by instance and solver."""
    settings = settings or Settings()
    plan = Plan(
        checked_instances(sources, goal or as_objective(settings.objective)), solvers, settings
    )
    listed = [ListedSolver(each.label, each.description) for each in solvers]
    manifest = Manifest(command="test", instances=len(plan.instances), solvers=listed)
    with locked(folder):
        carry_out(plan, folder, manifest, Execution(show_progress=False, **execution))
    return stored(folder)


def stored(folder):
    records = list(read_records(folder))
    by_run = {(each.instance, each.solver): each for each in records}
    assert len(by_run) == len(records), "a run is stored twice"
    return by_run


def choose(choice, *plugins):
    return Catalogue(plugins).choose(choice)


def start(*words, cwd, **options):
    """Python in a process of its own, with this checkout's suite."""
    defaults = {
        "env": {**os.environ, "PYTHONPATH": str(ROOT)},
        "stdout": subprocess.PIPE,
        "stderr": subprocess.PIPE,
        "text": True,
    }
    return subprocess.Popen([sys.executable, *map(str, words)], cwd=cwd, **defaults | options)


def finish(process, typed=None):
    try:
        out, err = process.communicate(typed, timeout=180)
    finally:
        process.kill()
    return process.returncode, out, err


def eventually(condition, timeout_s=90):
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def pids_in(folder):
    """The processes that solvers have announced, by making a file named NUMBER.pid."""
    return [int(each.stem) for each in folder.glob("*.pid")]


def running(pids):
    alive = []
    for pid in pids:
        with suppress(psutil.Error):
            if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                alive.append(pid)
    return alive


# Drops from `first` on wait while the file `hold` exists, deaf to signals and with children.
STUBBORN = """
    HERE = Path({here!r})

    @solver("stubborn")
    def stubborn(problem, *, first=0):
        name = problem.instance.name
        if not warming(problem) and int(name[4:]) >= first and (HERE / "hold").exists():
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, signal.SIG_IGN)
            children = [
                subprocess.Popen(["sleep", "300"], start_new_session=True),
                subprocess.Popen(["/bin/sleep", "300"], env={{}}),
            ]
            for pid in (*(child.pid for child in children), os.getpid()):
                (HERE / f"{{pid}}.pid").touch()
            while (HERE / "hold").exists():
                time.sleep(0.02)
        return best(problem)
"""


def stubborn_plugin(folder):
    (folder / "hold").touch()
    return plugin(folder / "stubborn.py", STUBBORN.format(here=str(folder)))
