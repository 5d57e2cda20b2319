#!/bin/bash
# Tries the scripts in jobs/ through a real single-node SLURM, which lives on loopback in private namespaces and ends
# with this script. Needs root, `make setup`, and Debian's slurmctld slurmd slurm-client munge libpmix-dev iproute2.
# Usage: bash tools/check_slurm.sh [solve] [warning] [sweep] [converge]      (default: all)
set -Eeuo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
if [[ ${1:-} != --inside ]]; then
    for program in slurmctld slurmd sbatch munged ip; do
        command -v "$program" >/dev/null || { echo "$program is missing; the top of $0 lists what it needs." >&2; exit 2; }
    done
    exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" --inside "$@"
fi
shift
(($$ == 1)) || { echo "--inside is for this script's own use." >&2; exit 2; }
(($#)) || set -- solve warning sweep converge

work=$(mktemp -d)
export SLURM_CONF=$work/slurm.conf SOVDEBT_PYTHON=${VENV:-$root/.venv}/bin/python
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none
export OMPI_MCA_oob_tcp_if_include=lo PRTE_MCA_prte_if_include=lo
tiny=(--set nz=20 --set nf=7 --set nB=15 --set time.steps=2)

fail() {
    tail -n 12 "$work"/run/*.log "$work"/slurm*.log >&2 || true
    echo "FAILED: $*. The files are in $work." >&2
    exit 1
}

trap '((BASH_SUBSHELL)) || fail "line $LINENO"' ERR

await() {
    local deadline=$((SECONDS + 900))
    until "$@"; do
        ((SECONDS < deadline)) || fail "waited in vain for: $*"
        sleep 0.2
    done
}

start_slurm() {
    hostname localhost
    ip link set lo up
    # A network with no address but 127.0.0.1 counts as having no IPv4, and SLURM's look-ups then fail.
    ip address add 127.0.0.2/8 dev lo
    chmod 755 "$work"
    mkdir "$work"/{state,spool,run}
    (umask 077 && head -c 1024 /dev/urandom >"$work/munge.key")
    cat >"$SLURM_CONF" <<CONF
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket,cred_expire=10
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmix
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=86400
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=check Nodes=ALL Default=YES State=UP
CONF
    munged --foreground --force --socket="$work/munge.socket" --key-file="$work/munge.key" \
        --pid-file="$work/munged.pid" --seed-file="$work/munged.seed" 2>"$work/munged.log" &
    await test -S "$work/munge.socket"
    slurmctld -D >"$work/slurmctld.log" 2>&1 &
    slurmd -D -N localhost >"$work/slurmd.log" 2>&1 &
    await node_is_idle
    cp -r "$root/jobs" "$work/run"
    cd "$work/run"
}

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
has_ended() { [[ -z $(squeue --noheader --jobs="$1") ]]; }
field() { scontrol show job "$1" | grep -oP "\b$2=\K\S+" | sort -u; }
has_restarted() { (($(field "$1" Restarts) > 0)); }
expect() { [[ $(field "$1" "$2") == "$3" ]] || fail "job $1 has $2=$(field "$1" "$2"), not $3"; }
logged() { grep -qs -- "$2" "$1"; }

# Sends what SLURM sends before the time limit, once the job is at work, and sees it through its requeue.
warn_and_finish() {
    local job=$1 log=$2
    await logged "$log" residual
    scancel --batch --signal=USR1 "$job"
    await has_ended "$job"
    logged "$log" "stopped by SIGUSR1" || fail "job $job wrote no checkpoint"
    logged "$log" "Resuming from" || fail "job $job did not resume"
    expect "$job" Restarts 1
    expect "$job" ExitCode 0:0
}

check_solve() {
    local launcher job output='a b; $(touch injected) *.h5' slow=(--set time.schedule=paper --set time.paper_steps=60)
    "$SOVDEBT_PYTHON" -m sovdebt_petsc "${tiny[@]}" "${slow[@]}" -o plain.h5 &>plain.log
    for launcher in "" mpirun; do
        rm -f "$output"
        job=$(SOVDEBT_LAUNCHER=$launcher sbatch --parsable -n 2 jobs/solve.sbatch "${tiny[@]}" "${slow[@]}" -o "$output")
        warn_and_finish "$job" "sovdebt-solve-$job.log"
        [[ ! -e injected && ! -e $output.checkpoint ]] || fail "job $job left a stray file"
        "$SOVDEBT_PYTHON" - plain.h5 "$output" <<'PYTHON' || fail "job $job has other yields, or ran on one rank"
import sys
import h5py
from sovdebt_petsc import Solution

plain, requeued = map(Solution.load, sys.argv[1:])
points = [(c.y, c.f, c.B) for c in plain.config.countries]
gap = 1e4 * max(abs(plain.bond_yield(*point) - requeued.bond_yield(*point)) for point in points)
print(f"    largest gap to an undisturbed solve: {gap:.4f} bp")
sys.exit(not (gap < 0.1 and h5py.File(sys.argv[2]).attrs["ranks"] == 2))
PYTHON
    done
    job=$(sbatch --parsable -n 2 jobs/solve.sbatch --set eta=2)
    await has_ended "$job"
    expect "$job" ExitCode 2:0
    expect "$job" Restarts 0
}

# SLURM's own warning of the time limit requeues a job, and scancel checkpoints it without a requeue.
check_warning() {
    local job log
    job=$(sbatch --parsable -n 1 jobs/solve.sbatch "${tiny[@]}" --set time.schedule=paper --set time.paper_steps=100000)
    log=sovdebt-solve-$job.log
    await logged "$log" residual
    scontrol update JobId="$job" TimeLimit=5
    await logged "$log" Requeueing
    await has_restarted "$job"
    scontrol update JobId="$job" TimeLimit=60
    await logged "$log" "Resuming from"
    scancel "$job"
    await has_ended "$job"
    expect "$job" JobState CANCELLED
    expect "$job" Restarts 1
    logged "$log" "stopped by SIGTERM" || fail "job $job wrote no checkpoint when it was cancelled"
}

check_sweep() {
    local words=("${tiny[@]}" --set time.schedule=paper --set time.paper_steps=30 --vary eta=0.8 -o "a sweep") cases array report
    cases=$("$SOVDEBT_PYTHON" -m sovdebt_petsc sensitivity "${words[@]}" --list | wc -l)
    array=$(sbatch --parsable -n 1 --array="1-$cases%1" jobs/sweep.sbatch "${words[@]}")
    report=$(sbatch --parsable -n 1 --dependency="afterok:$array" jobs/sweep.sbatch "${words[@]}")
    # The last task bears the array's own id, and must requeue nothing but itself.
    warn_and_finish "${array}_$cases" "sovdebt-sweep-$array.log"
    await has_ended "$report"
    expect "${array}_1" Restarts 0
    expect "$report" ExitCode 0:0
    ! logged "sovdebt-sweep-$report.log" Solving || fail "the array left cases unsolved"
    [[ -s "a sweep/sensitivity.csv" ]] || fail "the sweep has no table"
}

check_converge() {
    local job
    job=$(sbatch --parsable -n 1 jobs/converge.sbatch "${tiny[@]}" -o "a ladder")
    warn_and_finish "$job" "sovdebt-converge-$job.log"
    [[ -s "a ladder/yields.csv" ]] || fail "the ladder has no yields"
}

start_slurm
sinfo --version
for name in "$@"; do
    echo "$name"
    "check_$name"
    echo "    passed"
done
cd /
rm -rf "$work"
