"""Make the running virtual environment use Debian's NumPy, h5py, mpi4py, petsc4py and Open MPI, and keep to them.

Run it as ``python -m sovdebt_petsc.debian`` after ``pip install``. ``make setup`` runs it as a script before anything
is installed, so it imports only the standard library.

Those libraries are compiled against one another, so PyPI's build of any one breaks the set. Their folders are named in
a ``.pth`` file because ``--system-site-packages`` would also put whatever is in ``~/.local`` or ``/usr/local`` ahead.
"""

import argparse
import importlib
import importlib.metadata
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NoReturn

VENV = Path(sys.prefix)
SITE_PACKAGES = Path(sysconfig.get_path("purelib"))
SYSTEM_PYTHON = Path("/usr/bin/python3")
SYSTEM_PACKAGES = Path(__file__).with_name("debian-packages.txt").read_text().split()
COMPILED_TOGETHER = ("numpy", "h5py", "mpi4py", "petsc4py")


def refuse(message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def installed_path(package: str, ending: str) -> Path:
    """The path with this ending among those that a Debian package installed."""
    for line in output_of("dpkg-query", "--listfiles", package).splitlines():
        if line.endswith(ending):
            return Path(line)
    refuse(f"the package {package} holds no {ending}. docs/install.md has other routes.")


def check_machine() -> None:
    """Stop, with nothing changed, unless this environment can load Debian's packages and they are all there."""
    if not shutil.which("dpkg-query"):
        refuse("this is not Debian or Ubuntu (no dpkg-query). docs/install.md has the routes for other systems.")
    if sys.prefix == sys.base_prefix or Path(sys.executable).resolve() != SYSTEM_PYTHON.resolve():
        refuse(
            f"Debian's PETSc needs a virtual environment of the system's Python, and {sys.executable} is not in one. "
            f"Make one with `{SYSTEM_PYTHON} -m venv FOLDER`, install the project there and run this command again."
        )
    states = output_of("dpkg-query", "--show", "--showformat=${Package} ${db:Status-Status}\\n").splitlines()
    if missing := [package for package in SYSTEM_PACKAGES if f"{package} installed" not in states]:
        refuse(
            "some system packages are missing. Install them, and run this command again:\n"
            f"    sudo apt-get update && sudo apt-get install --no-install-recommends {' '.join(missing)}"
        )


def own_packages() -> dict[str, importlib.metadata.Distribution]:
    """What pip has installed in this environment itself."""
    found = importlib.metadata.distributions(path=[str(SITE_PACKAGES)])
    return {package.name.lower().replace("-", "_"): package for package in found if package.read_text("RECORD")}


def pip(*arguments: str) -> None:
    if subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments]).returncode:
        sys.exit(f"error: `pip {arguments[0]}` failed (see above). Mend the cause and run this command again.")


def remove_rivals() -> None:
    """Remove PyPI's builds, which would hide Debian's."""
    if rivals := [name for name in COMPILED_TOGETHER if name in own_packages()]:
        pip("uninstall", "--yes", *rivals)


def refit_requirements() -> None:
    """Have pip exchange any of the project's requirements that needs a newer NumPy than Debian's."""
    own = own_packages()
    if project := own.get("sovdebt_petsc"):
        needed = [line for line in project.requires or [] if "extra ==" not in line]
        pip("install", "--prefer-binary", *needed, *own.keys() & {"xarray"})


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
    importlib.invalidate_caches()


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


def main() -> None:
    argparse.ArgumentParser("python -m sovdebt_petsc.debian", description=__doc__.partition("\n")[0]).parse_args()
    check_machine()
    remove_rivals()
    link_folders()
    pin_versions()
    link_mpirun()
    refit_requirements()
    print(f"{VENV} now uses the system's PETSc and Open MPI.", file=sys.stderr)


if __name__ == "__main__":
    main()
