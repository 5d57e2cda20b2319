"""Solves with a fault or a signal planted at a chosen moment."""

import os
import shutil
import subprocess
import textwrap

import numpy as np
import pytest
from support import TINY, run, run_python

from sovdebt_petsc import Solution
from sovdebt_petsc.report.countries import country_yields

_PREAMBLE = '''
import os, signal, sys
from sovdebt_petsc import files, launcher
from sovdebt_petsc.cli.main import main
from sovdebt_petsc.solver import runtime

launcher.limit_threads()
rank = runtime.start().rank
import h5py
from sovdebt_petsc.solver import run
from sovdebt_petsc.solver.runtime.progress import Progress
from sovdebt_petsc.solver.storage import transports, writer

def before(owner, name):
    """Decorates a function that is called, with the same arguments, just before owner.name."""
    def plant(action):
        original = getattr(owner, name)
        def both(*args, **keywords):
            action(*args, **keywords)
            return original(*args, **keywords)
        setattr(owner, name, both)
    return plant

def at(condition, action):
    """Act after each iteration that meets a condition on the stage, as progress names it, and the iteration's count."""
    @before(Progress, "update")
    def _(self, stage, count, *_):
        if condition(stage, count):
            action()

def writing(content, action):
    """Act as the writer begins each "result" or "checkpoint", or the "trial" before the solve."""
    @before(writer, "_write_either_way")
    def _(path, place, contents):
        if content == ("trial" if "trial" in contents.fields else contents.kind.split()[-1]):
            action()

def send(name):
    os.kill(os.getpid(), getattr(signal, name))
'''


@pytest.fixture(scope="session")
def script():
    """The text of a script that runs `plant`, and then its own command line."""
    return lambda plant, last="sys.exit(main())": f"{_PREAMBLE}\n{textwrap.dedent(plant)}\n{last}"


@pytest.fixture(scope="session")
def tiny():
    """Tight at every date and with a single choice of abatement, so that a gap between two runs is a fault."""
    return [*TINY, "--set", "time.tolerance=1e-5", "--set", "solver.smoothing=0.3", "-o", "a.h5"]


@pytest.fixture
def solve(script, tiny, tmp_path):
    """Solve the tiny grid into a.h5 in the test's folder."""

    def solve(*args, plant="", ranks=1):
        words = (*tiny, *args)
        if plant:
            return run_python(script(plant), *words, ranks=ranks, cwd=tmp_path)
        return run(*words, ranks=ranks, cwd=tmp_path)

    return solve


@pytest.fixture(scope="session")
def originals(script, tiny, tmp_path_factory):
    """A folder with the result a.h5 of an undisturbed solve, and a checkpoint of the same config."""
    folder = tmp_path_factory.mktemp("originals")
    done = run(*tiny, cwd=folder)
    assert done.returncode == 0, done.stderr
    plant = "at(lambda stage, count: 'date 2' in stage, lambda: send('SIGTERM'))"
    done = run_python(script(plant), *tiny, cwd=folder)
    assert done.returncode == 85, done.stderr
    return folder


@pytest.fixture
def earlier(originals, tmp_path):
    """Puts that result and checkpoint in the test's folder, and returns their bytes by name."""
    shutil.copytree(originals, tmp_path, dirs_exist_ok=True)
    return {path.name: path.read_bytes() for path in originals.iterdir()}


@pytest.fixture
def private_mounts(tmp_path):
    """The start of a command line whose mounts no other process sees."""
    words = ["unshare", "--mount", *(["--map-root-user"] if os.getuid() else [])]
    if not shutil.which("unshare") or subprocess.run([*words, "mount", "-t", "tmpfs", "tmpfs", tmp_path]).returncode:
        pytest.skip("cannot mount a small file system here")
    return words


@pytest.fixture(scope="session")
def gap_bp():
    """The largest difference between two result files' yields at the config's countries."""

    def yields(path):
        with Solution.load(path) as solution:
            assert solution.converged
            return country_yields(solution)

    return lambda one, other: 1e4 * np.abs(yields(one) - yields(other)).max()
