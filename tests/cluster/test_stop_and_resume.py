"""Signals, the time limit and the checkpoint interval, and continuing on another number of ranks."""

import os
import signal
import subprocess

import h5py
import pytest
from support import TINY, TINY_KEYS, environment, finish, python, run, run_python, settings, start

ENDLESS = settings({"time.schedule": "paper", "time.paper_steps": 100_000})


def position(path):
    """The debt nodes, date and iteration at which a checkpoint was written."""
    with h5py.File(path) as file:
        return len(file["grid/B"]), file["iterate"].attrs["step"], file["iterate"].attrs["count"]


def iterations(path):
    with h5py.File(path) as file:
        return len(file["history/iteration"])


@pytest.mark.parametrize(
    ("name", "date", "count", "ranks", "then"),
    [("SIGTERM", 0, 12, 2, 1), ("SIGUSR1", 2, 3, 2, 3), ("SIGUSR1", 1, 0, 1, 2)],
)
def test_a_signal_to_one_rank_stops_all_and_other_ranks_resume(
    solve, tmp_path, originals, gap_bp, name, date, count, ranks, then
):
    plant = f"at(lambda nB, *now: rank == {ranks - 1} and now == {date, count}, lambda: send({name!r}))"
    stopped = solve(plant=plant, ranks=ranks)
    assert (stopped.returncode, stopped.stderr.count(f"sovdebt: stopped by {name}")) == (85, 1), stopped.stderr
    assert os.listdir(tmp_path) == ["a.h5.checkpoint"]
    assert position(tmp_path / "a.h5.checkpoint") == (15, date, count)

    never_earlier = f"at(lambda nB, *now: now < {date, count}, lambda: 1 / 0)"
    resumed = solve("--resume", plant=never_earlier, ranks=then)
    assert resumed.returncode == 0, resumed.stderr
    assert sorted(os.listdir(tmp_path)) == ["a.h5", "a.xdmf"]
    assert gap_bp(tmp_path / "a.h5", originals / "a.h5") < 0.1


def test_the_accurate_preset_resumes_from_a_coarse_grid(script, tmp_path, gap_bp):
    words = ["--preset", "accurate", *settings({"nz": 6, "nf": 5, "nB": 81, "time.steps": 2, "time.tolerance": 1e-5})]
    whole = run(*words, "-o", "whole.h5", cwd=tmp_path)
    assert whole.returncode == 0, whole.stderr
    plant = "at(lambda nB, date, count: date == 1, lambda: send('SIGTERM'))"
    assert run_python(script(plant), *words, "-o", "a.h5", cwd=tmp_path).returncode == 85
    assert position(tmp_path / "a.h5.checkpoint")[0] < 81

    # Stopped again on the final grid, whose later dates start from the coarse grid's.
    plant = "at(lambda nB, date, count: (nB, count) == (81, 2), lambda: send('SIGTERM'))"
    assert run_python(script(plant), *words, "-o", "a.h5", "--resume", ranks=2, cwd=tmp_path).returncode == 85
    assert position(tmp_path / "a.h5.checkpoint") == (81, 0, 2)
    assert run(*words, "-o", "a.h5", "--resume", cwd=tmp_path).returncode == 0
    assert gap_bp(tmp_path / "a.h5", tmp_path / "whole.h5") < 0.1


def signal_mpirun(folder, number, env=None):
    job = start(python("-m", "sovdebt_petsc", *TINY, *ENDLESS, "-o", "a.h5", ranks=2), env, cwd=folder)
    next(line for line in job.stderr if "residual" in line)
    job.send_signal(number)
    return finish(job)


def test_mpirun_passes_sigusr1_on(tmp_path):
    done = signal_mpirun(tmp_path, signal.SIGUSR1)
    assert (done.returncode, done.stderr.count("sovdebt: stopped by SIGUSR1")) == (85, 1), done.stderr
    assert position(tmp_path / "a.h5.checkpoint")[0] == 15


def test_sigterm_to_mpirun_leaves_a_checkpoint_if_mpirun_allows_the_time(tmp_path):
    version = subprocess.check_output([python(ranks=2)[0], "--version"], env=environment(), text=True)
    done = signal_mpirun(tmp_path, signal.SIGTERM, {"OMPI_MCA_odls_base_sigkill_timeout": 2})
    assert done.returncode == (85 if "HYDRA" in version else 1), done.stderr
    # Open MPI 5 allows a quarter of a second, which a busy machine can miss.
    if "Open MPI) 5" not in version or (tmp_path / "a.h5.checkpoint").exists():
        assert position(tmp_path / "a.h5.checkpoint")[0] == 15


def test_the_time_limit_stops_a_solve_before_it_has_passed(solve, tmp_path):
    plant = """
    import types
    from sovdebt_petsc.solver.runtime import stopping
    clock = [0]  # 10 s an iteration
    run.time = stopping.time = types.SimpleNamespace(monotonic=lambda: clock[0])
    at(lambda *_: True, lambda: clock.append(clock.pop() + 10))
    before(checkpoint, "save")(lambda *_: print(clock[0]))
    """
    done = solve("--set", "output.time_limit=200", plant=plant, ranks=2)
    assert (done.returncode, done.stderr.count("stopped by output.time_limit")) == (85, 1), done.stderr
    assert 100 < int(done.stdout) <= 180
    assert os.listdir(tmp_path) == ["a.h5.checkpoint"]


def test_the_time_limit_on_the_real_clock(solve, tmp_path):
    done = solve(*ENDLESS, "--set", "output.time_limit=2")
    assert (done.returncode, os.listdir(tmp_path)) == (85, ["a.h5.checkpoint"])


def test_checkpoints_by_interval_change_nothing_and_are_removed(solve, tmp_path, originals, gap_bp):
    plant = """
    import types
    clock = [0]  # 10 s an iteration
    run.time = types.SimpleNamespace(monotonic=lambda: clock[0])
    at(lambda *_: True, lambda: clock.append(clock.pop() + 10))
    before(checkpoint, "save")(lambda *_: print("saved at", clock[0]))
    """
    done = solve("--set", "output.checkpoint_interval=100", plant=plant)
    saved = [int(line.split()[-1]) for line in done.stdout.splitlines() if line.startswith("saved at")]
    assert saved == list(range(100, 10 * iterations(tmp_path / "a.h5"), 100)) != []
    assert (done.returncode, sorted(os.listdir(tmp_path))) == (0, ["a.h5", "a.xdmf"])
    assert gap_bp(tmp_path / "a.h5", originals / "a.h5") == 0


@pytest.mark.parametrize("flags", [["--resume"], []])
def test_another_configs_checkpoint_is_refused_and_kept(solve, earlier, tmp_path, flags):
    done = solve("--set", "eta=0.8", "--set", "output.dates=1", *flags)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "another config, which differs in model.eta." in done.stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == earlier


def test_a_damaged_checkpoint_is_refused(solve, earlier, tmp_path):
    (tmp_path / "a.h5.checkpoint").write_bytes(earlier["a.h5.checkpoint"][:50_000])
    done = solve("--resume", ranks=2)
    assert (done.returncode, done.stderr.count("cut short or damaged")) == (2, 1)


def test_without_resume_the_same_configs_checkpoint_is_mentioned_and_superseded(solve, earlier, tmp_path):
    done = solve()
    assert "--resume would continue" in done.stderr
    assert (done.returncode, sorted(os.listdir(tmp_path))) == (0, ["a.h5", "a.xdmf"])


def test_signals_during_the_final_write_and_the_exit_are_harmless(solve, tmp_path, originals, gap_bp):
    plant = """
    import atexit
    before(writer, "_write_in_turn")(lambda *_: send("SIGTERM"))
    before(writer, "_write_collectively")(lambda *_: send("SIGTERM"))
    atexit.register(send, "SIGUSR1")
    """
    done = solve(plant=plant, ranks=2)
    assert (done.returncode, done.stdout.count("Malaysia")) == (0, 1), done.stderr
    assert gap_bp(tmp_path / "a.h5", originals / "a.h5") < 0.1


def test_a_signal_too_late_for_one_solve_stops_the_next(script, tmp_path):
    loop = f"""
import sovdebt_petsc as sp
config = sp.load_config(overrides={TINY_KEYS})
sp.solve(config, "first.h5")
try:
    sp.solve(config, "second.h5")
except sp.Interrupted:
    print(*sorted(os.listdir()), signal.getsignal(signal.SIGTERM) == signal.SIG_DFL)
"""
    done = run_python(script("before(run, 'write_result')(lambda *_: send('SIGTERM'))", loop), cwd=tmp_path)
    assert done.stdout.split() == ["first.h5", "second.h5.checkpoint", "True"], done.stderr


def test_a_signal_between_the_solves_of_a_study_stops_it(script, tmp_path):
    plant = """
    from sovdebt_petsc.studies import store
    before(store, "solve")(lambda *_, **__: os.listdir("out/solves") and send("SIGUSR1"))
    """
    done = run_python(script(plant), "sensitivity", *TINY, "--vary", "eta", "-o", "out", cwd=tmp_path)
    assert done.returncode == 85, done.stderr
    assert sorted(path.suffix for path in (tmp_path / "out/solves").iterdir()) == [".checkpoint", ".h5"]
