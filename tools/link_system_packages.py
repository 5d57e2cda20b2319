"""Make the running virtual environment use Debian's NumPy, h5py, mpi4py, petsc4py and Open MPI, and keep to them.

They are compiled against one another, so PyPI's build of any one breaks the set. Their folders are named in a ``.pth``
file because ``--system-site-packages`` would also put whatever is in ``~/.local`` or ``/usr/local`` ahead of them.
"""

import importlib
import importlib.metadata
import subprocess
import sys
import sysconfig
from pathlib import Path

VENV = Path(sys.prefix)
SITE_PACKAGES = Path(sysconfig.get_path("purelib"))
COMPILED_TOGETHER = ("numpy", "h5py", "mpi4py", "petsc4py")


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def installed_path(package: str, ending: str) -> Path:
    """The path with this ending among those that a Debian package installed."""
    for line in output_of("dpkg-query", "--listfiles", package).splitlines():
        if line.endswith(ending):
            return Path(line)
    sys.exit(f"setup: the package {package} holds no {ending}. docs/install.md has other routes.")


def link_folders() -> None:
    """Put Debian's modules on the path, after the environment's own."""
    # python3-petsc4py-real is empty: it depends on the package that has the PETSc version in its name.
    depends = output_of("dpkg-query", "--show", "--showformat=${Depends}", "python3-petsc4py-real")
    petsc_package = next(word for word in depends.replace(",", " ").split() if word.startswith("python3-petsc4py-real"))
    folders = [
        str(installed_path(petsc_package, "/dist-packages/petsc4py").parent),
        str(installed_path("python3-numpy", "/dist-packages/numpy").parent),
    ]
    (SITE_PACKAGES / "debian.pth").write_text("\n".join(folders) + "\n")
    sys.path.extend(folders)


def declare_to_pip(name: str, version: str) -> None:
    """Record a package that pip cannot see: Debian lists h5py under the names of its two builds."""
    try:
        importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        record = SITE_PACKAGES / f"{name}-{version}.dist-info"
        record.mkdir()
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        (record / "INSTALLER").write_text("apt\n")


def pin_versions() -> None:
    """Hold every later ``pip install`` in this environment to Debian's versions."""
    versions = {name: importlib.import_module(name).__version__ for name in COMPILED_TOGETHER}
    for name, version in versions.items():
        declare_to_pip(name, version)
    constraints = VENV / "constraints.txt"
    constraints.write_text("".join(f"{name}=={version}\n" for name, version in versions.items()))
    (VENV / "pip.conf").write_text(f"[install]\nconstraint = {constraints.as_uri()}\n")


def link_mpirun() -> None:
    """Give the environment Open MPI's launcher, whichever MPI the system's ``mpirun`` belongs to."""
    # A script, since Open MPI would take the folder of a symbolic link for its own installation.
    mpirun = VENV / "bin" / "mpirun"
    mpirun.write_text(f'#!/bin/sh\nexec {installed_path("openmpi-bin", "/bin/mpirun.openmpi")} "$@"\n')
    mpirun.chmod(0o755)


if __name__ == "__main__":
    link_folders()
    pin_versions()
    link_mpirun()
