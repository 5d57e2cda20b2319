#!/bin/bash
# A convergence ladder. The arguments are those of `sovdebt converge`:
#   sbatch jobs/converge.sbatch latam -o latam-ladder
#SBATCH --job-name=sovdebt-converge
#SBATCH --ntasks=16
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@300

# shellcheck source=jobs/common.sh
source "${SOVDEBT_JOBS:-jobs}/common.sh" || exit 2
run_and_requeue converge "$@"
