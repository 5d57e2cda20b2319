#!/usr/bin/env bash
# Install the last commit as users would, three ways, and run each from outside the checkout.
# The two ways that solve run the commands of docs/install.md as they stand there.
# Needs git, the network and the system packages of `make setup`.
# Usage: bash tools/check_install.sh [ARGUMENTS OF solve]    (none: the main job)
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
cd "$scratch"
unset PYTHONPATH PYTHONHOME
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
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

# follow_page FOLDER SOURCE: the page's commands after apt-get, with the environment in FOLDER.
follow_page() {
    local commands
    commands=$(sed -n '/^### From a wheel/,/^## /p' source/docs/install.md | sed -n '\|^/usr/bin/python3|,/^```/p')
    commands=${commands%'```'}
    [[ -n $commands ]] && SOURCE=$2 FOLDER=$scratch/$1 bash -exc "${commands//'~/sovdebt-env'/'"$FOLDER"'}"
}

# The licence's name only: the full text of NumPy's or SciPy's also quotes those of the compiler's runtime.
lacks_gpl() {
    laptop/bin/python - <<'END'
from importlib.metadata import distributions

for package in distributions():
    names = [package.metadata.get(key, "").partition("\n")[0] for key in ("License", "License-Expression")]
    names += [line for line in package.metadata.get_all("Classifier", []) if line.startswith("License")]
    print(package.name, package.version, names)
    assert "GPL" not in str(names)
END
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
wheel=$(echo "$scratch"/dist/*.whl)

check wheel-install follow_page wheel "$wheel"
check git-install follow_page git "git+file://${checkout// /%20}"
check laptop-install laptop/bin/pip install "$wheel"
rm -rf source

for route in wheel git; do
    check "$route-requirements" "$route/bin/python" -c 'import matplotlib.pyplot, sovdebt_petsc.estimation'
    check "$route-doctor" env PATH="$scratch/$route/bin:$PATH" sovdebt doctor
    check "$route-solve" prints_median "$route/bin/mpirun" -n 2 "$route/bin/python" -m sovdebt_petsc solve -o "$route.h5" "$@"
done

check laptop-lacks-petsc lacks_petsc
check laptop-lacks-gpl lacks_gpl
check laptop-doctor laptop/bin/sovdebt doctor
check laptop-solve-gives-advice solve_gives_advice
check laptop-table prints_median laptop/bin/sovdebt table wheel.h5
check laptop-plot plots
check laptop-simulate laptop/bin/sovdebt simulate wheel.h5
check laptop-estimation laptop/bin/python -c 'from sovdebt_petsc import estimate'
check laptop-solution laptop/bin/python -c 'from sovdebt_petsc.results import Solution; Solution.load("wheel.h5")'

if ((failed)); then
    echo "$failed checks failed. The logs are in $scratch"
    exit 1
fi
rm -rf "$scratch"
echo "All checks passed."
