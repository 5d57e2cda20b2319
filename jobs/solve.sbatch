#!/bin/bash
# One solve. The arguments are those of `sovdebt solve`:
#   sbatch jobs/solve.sbatch latam --preset accurate -o latam.h5
#SBATCH --job-name=sovdebt-solve
#SBATCH --ntasks=8
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@300

# shellcheck source=jobs/common.sh
source "${SOVDEBT_JOBS:-jobs}/common.sh" || exit 2
run_and_requeue solve --resume "$@"
