"""The job scripts, with stand-ins for SLURM's commands. tools/check_slurm.sh tries them under the real ones."""

import os
import signal
import sys
from pathlib import Path

import pytest
from support import TINY, finish, settings, start

JOBS = Path(__file__).parents[2] / "jobs"


@pytest.mark.parametrize(
    ("send", "state", "calls"),
    [
        (lambda job: job.send_signal(signal.SIGUSR1), "RUNNING", "requeue 7\n"),
        (lambda job: os.killpg(job.pid, signal.SIGTERM), "COMPLETING", ""),
    ],
    ids=["warning", "cancelled"],
)
def test_a_launcher_that_passes_no_signal_on_still_leaves_a_checkpoint(tmp_path, send, state, calls):
    programs, folder = tmp_path / "bin", tmp_path / "a $(folder) *"
    for path in (programs, folder):
        path.mkdir()
    texts = {"launch": 'setsid --wait "$@"; exit $?', "squeue": f"echo {state}", "scontrol": 'echo "$@"'}
    for name, text in texts.items():
        (programs / name).write_text(f"#!/bin/sh\n{text}\n")
        (programs / name).chmod(0o755)
    variables = {"SOVDEBT_JOBS": JOBS, "SOVDEBT_PYTHON": sys.executable, "SOVDEBT_LAUNCHER": "launch"}
    variables |= {"SLURM_JOB_ID": 7, "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"}
    endless = settings({"time.schedule": "paper", "time.paper_steps": 100_000, "output.time_limit": 300})
    line = ["bash", JOBS / "solve.sbatch", *TINY, *endless, "-o", "a; b.h5"]
    job = start(line, variables, cwd=folder, start_new_session=True)
    next(line for line in job.stderr if "residual" in line)
    send(job)
    done = finish(job)
    assert (done.returncode, done.stdout, done.stderr.count("stopped by the stop file")) == (85, calls, 1), done.stderr
    assert os.listdir(folder) == ["a; b.h5.checkpoint"]
