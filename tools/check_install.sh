#!/usr/bin/env bash
# Install the last commit as users would, three ways, and run each from outside the checkout.
# Needs git, the network, two cores and the system packages of `make setup`.
# Usage: bash tools/check_install.sh [ARGUMENTS OF solve]    (none: the main job)
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
cd "$scratch"
unset PYTHONPATH PYTHONHOME
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
failed=0

# check NAME COMMAND...: run it, keep what it prints in NAME.log, and report.
check() {
    local name=$1
    shift
    if "$@" >"$name.log" 2>&1; then
        echo "ok      $name"
    else
        echo "FAILED  $name"
        tail -n 5 "$name.log" | sed 's/^/        /'
        failed=$((failed + 1))
    fi
}

install_with_petsc() {
    /usr/bin/python3 -m venv "$1" && "$1/bin/python" source/tools/link_system_packages.py && "$1/bin/pip" install "$2"
}

lacks_petsc() {
    laptop/bin/python -c 'import importlib.util as u; assert not any(map(u.find_spec, ["petsc4py", "mpi4py"]))'
}

solve_gives_advice() {
    local status=0 message
    message=$(laptop/bin/sovdebt solve -o laptop.h5 2>&1) || status=$?
    echo "status $status: $message"
    [[ $status == 2 && $message == *petsc4py*"make setup"* && ! -e laptop.h5 ]]
}

prints_median() { "$@" >printed.txt && grep Median printed.txt; }

plots() { laptop/bin/sovdebt plot wheel.h5 -o figures && [[ -n $(ls figures) ]]; }

echo "Working in $scratch"
git clone --quiet "$checkout" source
/usr/bin/python3 -m venv laptop
laptop/bin/pip wheel --quiet --no-deps --wheel-dir dist ./source
wheel=$(echo dist/*.whl)

check wheel-install install_with_petsc wheel "$wheel"
check git-install install_with_petsc git "git+file://${checkout// /%20}"
check laptop-install laptop/bin/pip install "$wheel"
rm -rf source

for route in wheel git; do
    check "$route-doctor" env PATH="$scratch/$route/bin:$PATH" sovdebt doctor
    check "$route-solve" prints_median "$route/bin/mpirun" -n 2 "$route/bin/python" -m sovdebt_petsc solve -o "$route.h5" "$@"
done

check laptop-lacks-petsc lacks_petsc
check laptop-doctor laptop/bin/sovdebt doctor
check laptop-solve-gives-advice solve_gives_advice
check laptop-table prints_median laptop/bin/sovdebt table wheel.h5
check laptop-plot plots
check laptop-simulate laptop/bin/sovdebt simulate wheel.h5
check laptop-estimate-help laptop/bin/sovdebt estimate --help
check laptop-solution laptop/bin/python -c 'from sovdebt_petsc.results import Solution; Solution.load("wheel.h5")'

if ((failed)); then
    echo "$failed checks failed. The logs are in $scratch"
    exit 1
fi
rm -rf "$scratch"
echo "All checks passed."
