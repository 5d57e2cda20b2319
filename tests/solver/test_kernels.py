"""Compiling: what the C computes, and when it is made again."""

import os

import numpy as np
import pytest
from mpi4py import MPI
from support import TINY, run, run_python

from sovdebt_petsc.model.terms import OPERATIONS
from sovdebt_petsc.solver.kernels.derivatives import derivative
from sovdebt_petsc.solver.kernels.inputs import COLUMN, NODE, Entry, read
from sovdebt_petsc.solver.kernels.library import buffer, compiled, try_compiler
from sovdebt_petsc.solver.kernels.source import loop

SMALL_KERNEL = """
from mpi4py import MPI
from sovdebt_petsc.solver.kernels.inputs import Entry, read
from sovdebt_petsc.solver.kernels.library import buffer, compiled
from sovdebt_petsc.solver.kernels.source import loop

term, x, out = 2 * read("x"), buffer((1, 1, 3), 4.0), buffer((1, 1, 3))
library = compiled([term], [], lambda: ([loop("twice", {Entry("out"): term}, {})], {}), MPI.COMM_WORLD)
library.bind("twice", x.shape, {}, {"x": x, "out": out})()
assert (out == 8).all()
"""


@pytest.mark.parametrize("varies", [NODE, COLUMN])
def test_every_operation_and_its_derivative_match_numpy(varies):
    shape, random = (2, 3, 11), np.random.default_rng(5)
    own = shape if varies == NODE else (2, 3, 1)
    arrays = {name: buffer(own, random.uniform(0.2, 2, own)) for name in "ab"}

    def applied(op, a, b):
        return np.where(a < 1, a * b, b) if op == "where" else OPERATIONS[op](*(a, b)[: OPERATIONS[op].nin]) * 1.0

    terms = {op: applied(op, read("a", varies), read("b", varies)) for op in OPERATIONS}
    terms |= {f"slope {op}": derivative(x, Entry("a", varies)) for op, x in terms.items()}
    arrays |= {name: buffer(shape) for name in terms}
    function = loop("everything", {Entry(name): x for name, x in terms.items()}, {})
    compiled(terms.values(), [], lambda: ([function], {}), MPI.COMM_SELF).bind("everything", shape, {}, arrays)()
    a, b = (np.broadcast_to(arrays[name], shape) for name in "ab")
    for op in OPERATIONS:
        assert arrays[op] == pytest.approx(applied(op, a, b), rel=1e-13), op
        slope = (applied(op, a + 1e-6, b) - applied(op, a - 1e-6, b)) / 2e-6
        assert arrays[f"slope {op}"] == pytest.approx(slope, rel=1e-6, abs=1e-8), op


@pytest.fixture
def counting(tmp_path):
    """An environment whose compiler counts its runs, and the count."""
    log, compiler = tmp_path / "runs", tmp_path / "cc"
    log.touch()
    compiler.write_text(f'#!/bin/sh\n[ "$1" = --version ] || echo >>"{log}"\nexec {os.environ.get("CC", "cc")} "$@"\n')
    compiler.chmod(0o755)
    (tmp_path / "tmp").mkdir()
    return {"CC": compiler, "SOVDEBT_CACHE": tmp_path / "cache", "TMPDIR": tmp_path / "tmp"}, lambda: len(
        log.read_text()
    )


@pytest.mark.long
def test_ranks_compile_once_and_other_values_compile_nothing(counting, tmp_path):
    env, count = counting
    assert run("solve", *TINY, ranks=3, env=env, cwd=tmp_path).returncode == 0
    assert count() == 3  # the equations, their relaxation, and the Jacobian's products and sweeps
    changes = ("--set", "psi=1", "--set", "eta=0.8", "--set", "nB=12", "--set", "default_option=false")
    assert run("solve", *TINY, *changes, env=env, cwd=tmp_path).returncode == 0
    assert count() == 3


def test_a_home_that_cannot_be_written_still_keeps_the_code(counting, tmp_path):
    env, count = counting
    env |= {"SOVDEBT_CACHE": None, "XDG_CACHE_HOME": None, "HOME": tmp_path / "runs" / "home"}  # below a file
    assert [run_python(SMALL_KERNEL, env=env).returncode for _ in range(2)] == [0, 0]
    assert count() == 1


def test_a_damaged_cache_is_made_again(counting, tmp_path):
    env, count = counting
    assert run_python(SMALL_KERNEL, env=env).returncode == 0
    [kept] = (tmp_path / "cache").iterdir()
    kept.write_bytes(kept.read_bytes()[:1000])
    assert run_python(SMALL_KERNEL, env=env).returncode == 0
    assert count() == 2


def test_the_cache_tells_compilers_of_one_name_apart_and_serves_a_machine_without_one(counting):
    env, count = counting
    assert run_python(SMALL_KERNEL, env=env).returncode == 0
    env["CC"].write_text(env["CC"].read_text().replace("\n", '\n[ "$1" = --version ] && echo newer\n', 1))
    assert run_python(SMALL_KERNEL, env=env).returncode == 0
    assert count() == 2
    env["CC"].unlink()
    assert run_python(SMALL_KERNEL, env=env).returncode == 0


def test_a_toolchain_without_vector_functions_falls_back(counting, monkeypatch):
    """As without libmvec, the link succeeds and the code does not load."""
    env, _ = counting
    renamed = " ".join(f"-D_ZGV{kind}v_exp=absent" for kind in ("eN8", "dN4"))
    monkeypatch.setenv("CC", f"{env['CC']} {renamed}")
    assert try_compiler().endswith("scalar exp and log")


def test_a_missing_compiler_is_named_once(tmp_path):
    done = run("solve", *TINY, ranks=2, env={"CC": tmp_path / "none"}, cwd=tmp_path)
    assert done.returncode == 2 and done.stderr.count("needs a C compiler") == 1
