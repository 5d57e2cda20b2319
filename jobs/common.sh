# shellcheck shell=bash
# Shared by the job scripts. docs/cluster.md explains them.

# Load the site's modules and activate the environment here, unless jobs inherit them from the submitting shell:
#   module load python openmpi petsc
#   source ~/sovdebt-env/bin/activate

: "${SOVDEBT_PYTHON:=python}"
# Not --kill-on-bad-exit: killed ranks would hide the status 85 of rank 0.
: "${SOVDEBT_LAUNCHER:=srun --kill-on-bad-exit=0 --wait=10}"
: "${SOVDEBT_MAX_RESTARTS:=20}"

# Runs `sovdebt ARGUMENTS` on the job's ranks and exits with its status. If it stopped to checkpoint, requeues the job.
run_and_requeue() {
    local launcher child status woken job=$SLURM_JOB_ID
    local stop=$PWD/.sovdebt-stop-$job
    rm -f "$stop" # left by a run of this job that was killed
    # The plain id of an array's last task names the whole array.
    [[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    read -ra launcher <<<"$SOVDEBT_LAUNCHER"

    # Not every launcher passes a signal on, so the solver is asked through a file, unless that cannot be made.
    trap 'woken=1; touch "$stop" || kill -USR1 "$child"' USR1
    trap 'woken=1; touch "$stop"' TERM
    (
        trap '' USR1 TERM # a launcher that is a shell script would die of them, and leave its ranks behind
        exec "${launcher[@]}" env SOVDEBT_STOP_FILE="$stop" "$SOVDEBT_PYTHON" -m sovdebt_petsc "$@"
    ) &
    child=$!
    woken=1
    while ((woken)); do # a trap cuts `wait` short
        woken=0
        wait "$child"
        status=$?
    done
    trap '' USR1 TERM
    rm -f "$stop"

    ((status == 85)) || exit "$status"
    if [[ $(squeue --noheader --jobs="$job" --format=%T) != RUNNING ]]; then
        echo "Job $job was cancelled, preempted or out of time, so it does not requeue itself." >&2
    elif ((${SLURM_RESTART_COUNT:-0} >= SOVDEBT_MAX_RESTARTS)); then
        echo "Job $job has reached SOVDEBT_MAX_RESTARTS=$SOVDEBT_MAX_RESTARTS. Submit it again to continue." >&2
    else
        echo "Requeueing job $job." >&2
        scontrol requeue "$job" || echo "SLURM refused. Submit the job again to continue." >&2
    fi
    exit 85
}
