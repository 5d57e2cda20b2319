#!/bin/bash
# A sweep. As a job array, each task solves one case; as a plain job, it solves what is left and writes the report.
# The arguments are those of `sovdebt sensitivity`, and the same each time:
#   sovdebt sensitivity latam -o sweep --list >cases.txt &&
#       array=$(sbatch --parsable --array="1-$(wc -l <cases.txt)" jobs/sweep.sbatch latam -o sweep) &&
#       sbatch --dependency="afterok:$array" jobs/sweep.sbatch latam -o sweep
#SBATCH --job-name=sovdebt-sweep
#SBATCH --ntasks=4
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@300

# shellcheck source=jobs/common.sh
source "${SOVDEBT_JOBS:-jobs}/common.sh" || exit 2
run_and_requeue sensitivity ${SLURM_ARRAY_TASK_ID:+--case "$SLURM_ARRAY_TASK_ID"} "$@"
