#!/usr/bin/env bash
# Build the newest PETSc and petsc4py with MPICH and NumPy 2, and run this checkout's tests on them.
# Needs the network, a C compiler, make, Python's headers, BLAS and LAPACK. It does not need root.
# Usage: bash tools/check_stack.sh FOLDER [ARGUMENTS OF pytest]
# The build stays in FOLDER, and a second run uses it again. JOBS limits the compilers that run at once.
set -euo pipefail

(($#)) || { echo "Usage: bash $0 FOLDER [ARGUMENTS OF pytest]" >&2; exit 2; }
stack=$(realpath -m -- "$1")
shift
cd "$(dirname "$0")/.."
unset PYTHONPATH PYTHONHOME PETSC_DIR PETSC_ARCH
export PATH=$stack/bin:$PATH OMP_NUM_THREADS=1

# Marks the folder as this script's. It is empty until the build is complete.
stamp=$stack/stack-stamp

install() { "$stack/bin/python" -m pip install --quiet "$@"; }

# A machine may have BLAS and LAPACK without the links that the compiler looks for.
link_linear_algebra() {
    local name library
    for name in blas lapack; do
        library=$(PATH=$PATH:/sbin ldconfig -p | awk -v name="lib$name.so.3" '$1 == name && !seen++ { print $NF }')
        [[ $library ]] || { echo "lib$name.so.3 is missing. Install BLAS and LAPACK." >&2; exit 2; }
        ln -sf "$library" "$stack/lib/lib$name.so"
    done
}

build() {
    if [[ ! -e $stamp && -n $(ls -A "$stack" 2>/dev/null) ]]; then
        echo "$stack holds other files. Name a new folder." >&2
        exit 2
    fi
    echo "Building PETSc in $stack. This takes about ten minutes."
    mkdir -p "$stack"
    : >"$stamp"
    python3 -m venv "$stack"
    install --upgrade pip
    install --upgrade mpich mpi4py "numpy>=2" setuptools wheel cython patchelf
    link_linear_algebra
    export PETSC_CONFIGURE_OPTIONS="--with-fc=0 --with-debugging=0 COPTFLAGS=-O0 CXXOPTFLAGS=-O0"
    PETSC_CONFIGURE_OPTIONS+=" --with-make-np=${JOBS:-$(env -u OMP_NUM_THREADS nproc)} --with-blaslapack-dir=$stack/lib"
    # A wheel from pip's cache would point into the folder that it was first built for.
    install --no-cache-dir --no-build-isolation petsc
    CFLAGS=-O0 install --no-cache-dir --no-build-isolation petsc4py
    echo built >"$stamp"
}

[[ -s $stamp ]] || build
install --editable ".[xarray,dev]" "numpy>=2"
sovdebt doctor
python -m pytest "$@"
