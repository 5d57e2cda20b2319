"""Kill a solve at random moments, and check each time that nothing which it reported as saved is lost.

Usage: python tools/check_kills.py [--kills 100] [--seed 0]      (Linux, in an environment that can solve)

The solve writes a checkpoint after every iteration, so many kills fall in a write. Each run resumes the last, on one
to three ranks, and SIGKILL goes to all its processes or to one rank.
"""

import argparse
import os
import random
import re
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from subprocess import Popen

import h5py
import numpy as np

from sovdebt_petsc import Solution
from sovdebt_petsc.report.countries import country_yields
from sovdebt_petsc.results.storage import CHECKPOINT, RESULT, open_file

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import support

KEYS = {"time.tolerance": 1e-5, "solver.smoothing": 0.3, "output.checkpoint_interval": 0}
COMMAND = ("-m", "sovdebt_petsc", "solve", *support.TINY, *support.settings(KEYS), "--resume", "-o", "a.h5")
LARGEST_GAP_BP = 0.1
PATIENCE_SECONDS = 300


class Trial:
    """One folder, in which solve follows solve. It starts with the result of an undisturbed one."""

    def __init__(self, folder: Path, seed: int) -> None:
        self.folder, self.random = folder, random.Random(seed)
        self.result, self.checkpoint, self.log = folder / "a.h5", folder / "a.h5.checkpoint", folder / "log"
        self.counts: Counter[str] = Counter()
        self.saved, self.gap = 0, 0.0
        began = time.monotonic()
        self.finish()
        self.duration, self.expected = time.monotonic() - began, self.yields()

    def start(self, ranks: int) -> Popen[str]:
        with self.log.open("w") as log:
            return support.start(support.python(*COMMAND, ranks=ranks), cwd=self.folder, stdout=log, stderr=log)

    def finish(self) -> None:
        require(self.start(1).wait(PATIENCE_SECONDS) == 0, f"a solve failed:\n{self.log.read_text()}")

    def yields(self) -> np.ndarray:
        with Solution.load(self.result) as solution:
            return country_yields(solution)

    def half_written(self, name: str) -> set[Path]:
        return set(self.folder.glob(f".{name}.sovdebt-*.tmp"))

    def kill_once(self) -> None:
        """Start a run, and kill it as it starts, as it iterates or as it writes the result."""
        inode, ranks = self.result.stat().st_ino, self.random.randint(1, 3)
        left = self.half_written("*")
        job = self.start(ranks)
        moment = self.random.choices(("start", "iteration", "result"), (1, 7, 2))[0]
        if moment != "start":
            wait_until(job, lambda: "residual" in self.log.read_text())
        if moment == "result":
            wait_until(job, lambda: bool(self.half_written(self.result.name) - left))
        time.sleep(self.random.uniform(0, 0.08 if moment == "result" else self.duration / 5))
        if job.poll() is None:
            family = descendants(job.pid)
            solvers = [pid for pid in family if is_python(pid)]
            for pid in [self.random.choice(solvers)] if solvers and self.random.random() < 0.3 else [job.pid, *family]:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        else:
            require(job.returncode == 0, f"a run failed by itself:\n{self.log.read_text()}")
        if job.wait(PATIENCE_SECONDS):
            self.counts["kills"] += 1
            begun = "residual" in self.log.read_text()
            for subject, path in (("a checkpoint", self.checkpoint), ("the result", self.result)):
                self.counts[f"kills while writing {subject}"] += begun and bool(self.half_written(path.name) - left)
        self.check(replaced=self.result.stat().st_ino != inode)

    def check(self, replaced: bool) -> None:
        """`replaced` says whether the run put a new result in the place of the last."""
        log = self.log.read_text()
        require(replaced or "Converged" not in log, "a result was reported, but not written")
        read_all(self.result, RESULT)
        self.gap = max(self.gap, 1e4 * np.abs(self.yields() - self.expected).max())
        require(self.gap < LARGEST_GAP_BP, f"the yields are {self.gap:.3f} bp from those of an undisturbed solve")
        self.saved = max([self.saved, *map(int, re.findall(r"Saved .* after (\d+) iterations", log))])
        self.counts["solves finished"] += replaced
        if self.checkpoint.exists():
            held = read_all(self.checkpoint, CHECKPOINT)["history"]
            require(held >= self.saved, f"{self.saved} iterations were reported as saved, and {held} are")
        else:
            require(replaced or not self.saved, "the checkpoint is gone, and there is no new result")
            self.saved = 0


def require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {complaint}")


def wait_until(job: Popen[str], condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while job.poll() is None and not condition():
        if time.monotonic() > deadline:
            job.terminate()
            sys.exit("FAILED: a run hangs")
        time.sleep(0.002)


def descendants(pid: int) -> list[int]:
    children = []
    for status in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(status.read_text().rpartition(")")[2].split()[1]) == pid:
                children.append(int(status.parent.name))
    return [member for child in children for member in (child, *descendants(child))]


def is_python(pid: int) -> bool:
    with suppress(OSError):
        return Path(f"/proc/{pid}/comm").read_text().startswith("python")
    return False


def read_all(path: Path, content: str) -> dict[str, int]:
    """Read every dataset against its checksums, and return their lengths."""
    with open_file(path, content) as file:
        names: list[str] = []
        file.visit(names.append)
        return {name: len(file[name][...]) for name in names if isinstance(file[name], h5py.Dataset)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(Path(folder), args.seed)
        while trial.counts["kills"] < args.kills:
            trial.kill_once()
        trial.finish()
        trial.check(replaced=True)
        require(not trial.half_written("*"), "half-written files outlast a finished solve")
    for subject, count in trial.counts.items():
        print(f"{count:4} {subject}")
    print(f"Nothing was lost. The largest gap to an undisturbed solve's yields is {trial.gap:.4f} bp.")


if __name__ == "__main__":
    main()
