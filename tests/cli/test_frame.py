"""Choosing a command, separating PETSc's options, exit statuses, and speaking once under a launcher."""

import contextlib
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from sovdebt_petsc import launcher
from sovdebt_petsc.cli import main as frame
from sovdebt_petsc.cli.options import add_config_arguments, config_from
from sovdebt_petsc.errors import ConvergenceError, InputError, Interrupted
from sovdebt_petsc.version import __version__


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    """A private environment without a launcher."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("OMPI_C", "PMI", "SLURM"))}
    monkeypatch.setattr(os, "environ", kept)
    return kept


@pytest.fixture
def command(monkeypatch):
    """A command that stands in for every other, and records what it was given."""

    def add_arguments(parser):
        add_config_arguments(parser)
        parser.add_argument("-o", "--output")

    def run(args):
        command.args = args
        print(config_from(args).name)

    @contextlib.contextmanager
    def session(options):
        command.session_options = options
        yield

    command = SimpleNamespace(SUMMARY="Does.", EXAMPLE="at 5%", SOLVES=True, add_arguments=add_arguments, run=run)
    monkeypatch.setattr(frame, "_module", lambda name: command)
    monkeypatch.setattr("sovdebt_petsc.solver.runtime.session", session)
    return command


@pytest.mark.parametrize(
    ("line", "config", "output", "petsc"),
    [
        ("", "sa-apac", None, ""),
        ("ssa --set eta=0.8", "ssa", None, ""),
        ("--set eta=0.8 ssa -oa.h5", "ssa", "a.h5", ""),
        ("solve -options_left", "sa-apac", None, "-options_left"),
        ("-log_view latam -o a.h5", "latam", "a.h5", "-log_view"),
        ("-price_ksp_type gmres ssa -help", "ssa", None, "-price_ksp_type gmres -help"),
        ("-shift -1e-3 -low -inf --output=a.h5", "sa-apac", "a.h5", "-shift -1e-3 -low -inf"),
        ("-options_left=0 ssa", "ssa", None, "-options_left 0"),
        (
            "-options_file_yaml p.yaml -log_view :log.txt",
            "sa-apac",
            None,
            "-options_file_yaml p.yaml -log_view :log.txt",
        ),
    ],
)
def test_petsc_options_are_separated(command, capsys, line, config, output, petsc):
    assert frame.main(line.split()) == 0
    assert (capsys.readouterr().out, command.args.output) == (config + "\n", output)
    assert command.session_options == command.args.petsc_options == petsc.split()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--pre accurate", "unknown argument --pre"),
        ("-log_view --prest accurate", "did you mean --preset?"),
        ("-preset accurate", "needs two dashes"),
        ("ssa latam", "unknown argument latam"),
        ("-o", "expected one argument"),
        ("tabel a.h5", "Did you mean table?"),
        ("-log_view absent.yaml", "there is no config"),
        ("--set eta=2", "model.eta"),
    ],
)
def test_a_wrong_command_line_gets_one_line_and_status_2(command, capsys, line, message):
    assert frame.main(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_a_command_that_does_not_solve_takes_no_petsc_options(command, capsys):
    command.SOLVES = False
    assert frame.main(["plot", "-options_left"]) == 2
    assert "takes no PETSc options" in capsys.readouterr().err


@pytest.mark.parametrize(("error", "status"), [(InputError, 2), (ConvergenceError, 3), (Interrupted, 85)])
def test_only_rank_0_reports_an_error_and_fails(command, capsys, environment, error, status):
    def run(args):
        print("result")
        raise error("cause")

    command.run = run
    assert (frame.main([]), *capsys.readouterr()) == (status, "result\n", "sovdebt: cause\n")
    environment.update(PMI_RANK="1", PMI_SIZE="2")
    assert (frame.main([]), *capsys.readouterr()) == (0, "", "")


@pytest.mark.parametrize("solves", [True, False])
def test_other_ranks_run_only_commands_that_solve(command, environment, solves):
    environment.update(PMI_RANK="1", PMI_SIZE="2")
    command.SOLVES = solves
    assert frame.main(["plot"]) == 0
    assert hasattr(command, "args") == solves


@pytest.mark.parametrize(
    ("variables", "place"),
    [
        ("", (0, 1)),
        ("SLURM_PROCID=0 SLURM_NTASKS=8", (0, 1)),
        ("SLURM_PROCID=3 SLURM_STEP_NUM_TASKS=8", (3, 8)),
        ("PMIX_RANK=3 SLURM_STEP_NUM_TASKS=8", (3, 8)),
        ("PMIX_RANK=3", (3, 4)),
        ("PMI_RANK=5 PMI_SIZE=8 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2", (5, 8)),
        ("OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=8 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2", (5, 8)),
    ],
)
def test_the_launchers_variables_give_rank_and_size(environment, variables, place):
    environment.update(pair.split("=") for pair in variables.split())
    assert (launcher.rank(), launcher.size()) == place


def test_version(capsys):
    assert (frame.main(["--version"]), capsys.readouterr().out) == (0, f"sovdebt_petsc {__version__}\n")


@pytest.mark.parametrize("name", frame.COMMANDS)
def test_every_command_is_listed_and_has_an_example(capsys, name):
    assert frame.main(["--help"]) == 0
    assert f"\n  {name} " in capsys.readouterr().out
    with pytest.raises(SystemExit, match="0"):
        frame.main([name, "--help"])
    assert name in capsys.readouterr().out.partition("example:")[2]


def test_help_is_light_and_threads_are_limited_before_numpy_loads(environment):
    script = """
import os, sys
from sovdebt_petsc.cli.main import main
assert "numpy" not in sys.modules
main(["--help"])
assert not {"petsc4py", "mpi4py", "h5py", "matplotlib", "pandas", "scipy"} & set(sys.modules)
assert (os.environ["OPENBLAS_NUM_THREADS"], os.environ["OMP_NUM_THREADS"]) == ("1", "3")
"""
    environment.pop("OPENBLAS_NUM_THREADS", None)
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment | {"OMP_NUM_THREADS": "3"}, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.skipif(not shutil.which("mpirun"), reason="needs mpirun")
@pytest.mark.parametrize(("words", "status", "text"), [("--help", 0, "usage:"), ("--wrong", 2, "unknown argument")])
def test_mpirun_prints_once_even_when_rank_0_is_last(environment, words, status, text):
    script = """
import sys, time
from sovdebt_petsc import launcher
from sovdebt_petsc.cli.main import main
time.sleep(0 if launcher.rank() else 2)
sys.exit(main())
"""
    environment.update(
        OMPI_ALLOW_RUN_AS_ROOT="1",
        OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
        OMPI_MCA_rmaps_base_oversubscribe="1",
        PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe",
    )
    line = ["mpirun", "-n", "3", sys.executable, "-c", script, "table", "a.h5", words]
    done = subprocess.run(line, env=environment, capture_output=True, text=True, timeout=120)
    assert (done.returncode, (done.stdout + done.stderr).count(text)) == (status, 1)
