#!/usr/bin/env bash
# Install Debian's or Ubuntu's PETSc, MPI, parallel HDF5 and C compiler, and a virtual environment that uses them.
# Usage: bash tools/setup.sh [VENV]    (relative to the checkout; default .venv)
set -euo pipefail
cd "$(dirname "$0")/.."

venv=${1:-.venv}
read -ra packages <<<"$(tr '\n' ' ' <sovdebt_petsc/debian-packages.txt)"
# The packages are built for the system's interpreter, which need not be the first python3 on PATH.
system_python=/usr/bin/python3
# Marks the environment as this script's. It is empty until the installation is complete.
stamp=$venv/setup-stamp
unset PYTHONPATH PYTHONHOME

say() { printf 'setup: %s\n' "$@" >&2; }
fail() { say "$@"; exit 1; }

can_solve() { "$venv/bin/python" -I -c 'from sovdebt_petsc.solver.runtime.diagnosis import require_petsc; require_petsc()'; }

# True if $venv holds anything that this script did not put there, beyond a bare virtual environment.
belongs_to_user() {
    [[ -e $venv && ! -e $stamp && -n $(ls -A "$venv") ]] || return 1
    [[ ! -e $venv/pyvenv.cfg ]] ||
        [[ -n $(find "$venv/" -name '*.dist-info' -prune ! -name 'pip-*' ! -name 'setuptools-*' ! -name 'wheel-*') ]]
}

install_system_packages() {
    local package missing=() as_root=()
    command -v apt-get >/dev/null ||
        fail "this is not Debian or Ubuntu (no apt-get). docs/install.md has the routes for other systems."
    for package in "${packages[@]}"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    say "system packages to install: ${missing[*]}"
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null || ! { sudo -n true 2>/dev/null || sudo -v; }; then
            fail "that needs root, and sudo is not available to you. Ask an administrator to run" \
                "    apt-get update && apt-get install --no-install-recommends ${missing[*]}" \
                "and run make again, or take the route without root in docs/install.md."
        fi
        as_root=(sudo)
    fi
    as_root+=(env DEBIAN_FRONTEND=noninteractive)
    # apt refuses to work after an interrupted installation until dpkg has finished it.
    [[ -z $(ls -A /var/lib/dpkg/updates) ]] || "${as_root[@]}" dpkg --configure -a || say "apt will complete that."
    "${as_root[@]}" apt-get update -q || say "a package source did not answer; going on with the others."
    "${as_root[@]}" apt-get install -q -y --fix-broken --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}"
}

create_environment() {
    say "creating $venv"
    mkdir -p "$venv"
    : >"$stamp"
    find "$venv/" -mindepth 1 -maxdepth 1 ! -name "${stamp##*/}" -exec rm -rf {} +
    "$system_python" -I -m venv "$venv"
    "$venv/bin/python" -I sovdebt_petsc/debian.py
}

install_project() {
    say "installing the Python packages"
    : >"$stamp"
    "$venv/bin/python" -m pip install --quiet --prefer-binary --editable '.[xarray,dev]'
    can_solve
}

if belongs_to_user; then
    can_solve || fail "$venv was not made by this script, so it is left alone, and it cannot solve (see above)." \
        "Complete it (docs/install.md), remove it, or name another folder: make VENV=FOLDER"
    say "using $venv as it is: it was not made by this script."
    exit
fi

install_system_packages
system=$({ pwd -P; dpkg-query -W "${packages[@]}"; cat tools/setup.sh sovdebt_petsc/debian.py; } | cksum)
project=$(cksum <pyproject.toml)
done_before=$(cat "$stamp" 2>/dev/null || true)

[[ $done_before != "$system / $project" ]] || exit 0
[[ $done_before == "$system / "* ]] || create_environment
install_project
echo "$system / $project" >"$stamp"
say "done. Check it with: $venv/bin/sovdebt doctor"
