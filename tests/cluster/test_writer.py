"""Paths and faults that must not cost a solve its result."""

import os

import pytest
from support import finish, python, run_python, start

FAIL_THE_THIRD = """
def fail_the_third(owner, name, failing):
    calls = []

    @before(owner, name)
    def _(*_):
        calls.append(None)
        if len(calls) == 3 and rank == failing:
            raise MemoryError
"""


@pytest.fixture(scope="session")
def mpi_io():
    probe = run_python("import h5py; print(h5py.get_config().mpi)", env={"H5PY_ALWAYS_USE_MPI": 1})
    if "True" not in probe.stdout:
        pytest.skip("h5py is serial")


def test_a_folder_that_only_one_rank_sees_is_refused_before_the_solve(tiny, tmp_path, private_mounts):
    (tmp_path / "out").mkdir()
    mpirun, _, _, *rank = python("-m", "sovdebt_petsc", *tiny, "-o", "out/a.h5", ranks=2)
    apart = [*private_mounts, "sh", "-c", 'mount -t tmpfs tmpfs out && exec "$@"', "sh"]
    done = finish(start([mpirun, "-n", "1", *rank, ":", "-n", "1", *apart, *rank], cwd=tmp_path))
    assert (done.returncode, done.stderr.count("does not see the files that rank 0 writes")) == (2, 1), done.stderr
    assert ("residual" in done.stderr, os.listdir(tmp_path / "out")) == (False, [])


@pytest.mark.parametrize(
    ("name", "romio", "notices"),
    [("run-12:30.h5", True, 0), ("12:30/a.h5", True, 1), pytest.param("x" * 212 + "/a.h5", False, 1, id="long")],
)
def test_paths_that_mpi_io_cannot_take(
    mpi_io, script, tiny, earlier, tmp_path, originals, gap_bp, name, romio, notices
):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / f"{name}.checkpoint").write_bytes(earlier["a.h5.checkpoint"])
    choice = {"OMPI_MCA_io": "^ompio" if romio else None}
    done = run_python(script(""), *tiny, "--resume", "-o", name, ranks=2, cwd=tmp_path, env=choice)
    assert (done.returncode, done.stderr.count("Rank 0 writes for them")) == (0, notices), done.stderr
    assert gap_bp(tmp_path / name, originals / "a.h5") < 0.1


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("fail_the_third(transports, '_prepared_write', 1)", "MemoryError"),
        ("setattr(transports, '_prepared_write', lambda *_: lambda: None)", "did not store"),
    ],
)
def test_a_collective_write_that_fails_falls_back(mpi_io, solve, earlier, tmp_path, originals, gap_bp, fault, cause):
    done = solve("--resume", plant=f"{FAIL_THE_THIRD}\nwriting('result', lambda: {fault})", ranks=2)
    assert (done.returncode, done.stderr.count(cause), done.stderr.count("Rank 0 writes")) == (0, 1, 1), done.stderr
    assert sorted(os.listdir(tmp_path)) == ["a.h5", "a.xdmf"]
    assert gap_bp(tmp_path / "a.h5", originals / "a.h5") < 0.1


def test_an_error_of_rank_0_as_it_writes_a_checkpoint_for_all_ends_the_job(solve, earlier, tmp_path):
    plant = f"{FAIL_THE_THIRD}\nwriting('checkpoint', lambda: fail_the_third(h5py.Dataset, '__setitem__', 0))"
    done = solve("--resume", "-serial_writer", "--set", "output.checkpoint_interval=0", plant=plant, ranks=2)
    assert (done.returncode, done.stderr.count("cannot write a.h5.checkpoint: MemoryError")) == (1, 1), done.stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == earlier


def test_a_rank_that_leaves_the_others_stuck_in_mpi_io_ends_the_job(mpi_io, solve, earlier, tmp_path):
    plant = """
    runtime._STEP_PATIENCE_SECONDS = 0.1
    writing("result", lambda: rank and setattr(transports, "_prepared_write", lambda *_: lambda: 1 / 0))
    """
    done = solve("--resume", plant=plant, ranks=2)
    assert (done.returncode, done.stderr.count("sovdebt: rank 1 failed")) == (1, 1), done.stderr
    assert {name: (tmp_path / name).read_bytes() for name in earlier} == earlier


def test_a_result_whose_folder_has_gone_is_saved_elsewhere(solve, earlier, tmp_path, originals, gap_bp):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/b.h5.checkpoint").write_bytes(earlier["a.h5.checkpoint"])
    plant = "writing('result', lambda: rank or os.rename('out', 'gone'))"
    done = solve("--resume", "-o", "out/b.h5", plant=plant, ranks=2)
    (rescued,) = tmp_path.glob("b-rescued-*.h5")
    assert (done.returncode, done.stderr.count(f"The result is in {rescued} instead")) == (1, 1), done.stderr
    assert gap_bp(rescued, originals / "a.h5") < 0.1


def test_an_hdf5_without_the_locking_option(solve, earlier, tmp_path, originals, gap_bp):
    plant = """
    @before(h5py.File, "__init__")
    def _(*_, locking=None, **__):
        if locking is not None:
            raise ValueError("HDF version >= 1.12.1 or 1.10.x >= 1.10.7 required for file locking options.")
    """
    done = solve("--resume", plant=plant)
    assert done.returncode == 0, done.stderr
    assert gap_bp(tmp_path / "a.h5", originals / "a.h5") < 0.1
