# shellcheck shell=bash
# A SLURM cluster of a controller and two hosts, for check_slurm.sh, which sources this file inside its own namespaces.
# A bridge joins the three, and has no link or route to anything else. Each host has its own name, network, processes,
# /tmp and /dev/shm. They share the folder $work, the checkout $root and the environment $venv.
# shellcheck disable=SC2154

network=192.0.2
declare -A addresses=([controller]=$network.1 [host1]=$network.11 [host2]=$network.12) keepers=()

export SLURM_CONF=$work/slurm.conf
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none

start_cluster() {
    local name
    hostname controller
    ip link set lo up
    ip link add bridge0 type bridge
    ip address add "${addresses[controller]}/24" dev bridge0
    ip link set bridge0 up
    echo "127.0.0.1 localhost" >"$work/hosts"
    for name in "${!addresses[@]}"; do echo "${addresses[$name]} $name"; done >>"$work/hosts"
    printf '%s: files\n' passwd group hosts >"$work/nsswitch.conf"
    mount --bind "$work/hosts" /etc/hosts
    mount --bind "$work/nsswitch.conf" /etc/nsswitch.conf

    chmod 755 "$work"
    mkdir "$work/state"
    (umask 077 && head -c 1024 /dev/urandom >"$work/munge.key")
    cat >"$SLURM_CONF" <<CONF
ClusterName=check
SlurmctldHost=controller
AuthInfo=socket=$work/munge.socket,cred_expire=10
StateSaveLocation=$work/state
SlurmctldPidFile=$work/slurmctld.pid
SlurmdSpoolDir=/tmp/spool
SlurmdPidFile=/tmp/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmix
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
SlurmdTimeout=15
KillWait=5
ReturnToService=2
MinJobAge=86400
NodeName=host[1-2] CPUs=1 RealMemory=4096
PartitionName=check Nodes=ALL Default=YES State=UP
CONF
    munged --foreground --force --socket="$work/munge.socket" --key-file="$work/munge.key" \
        --pid-file="$work/munged.pid" --seed-file="$work/munged.seed" 2>"$work/munged.log" &
    await test -S "$work/munge.socket"
    slurmctld -D >"$work/slurmctld.log" 2>&1 &
    start_host host1
    start_host host2
    await host_is host1 idle
    await host_is host2 idle
}

host_is() { [[ $(sinfo --noheader --nodes="$1" --format=%T 2>/dev/null) == "$2"* ]]; }
has_own_network() { [[ $(readlink "/proc/$1/ns/net") != "$(readlink /proc/self/ns/net)" ]]; }

start_host() {
    unshare --net --uts --ipc --pid --fork --kill-child --mount-proc \
        bash -ec "$(declare -f be_host); be_host \"\$@\"" bash "$1" "${addresses[$1]}" "$work" "$root" "$venv" \
        >>"$work/slurmd-$1.log" 2>&1 &
    keepers[$1]=$!
    disown
    await has_own_network "${keepers[$1]}"
    ip link add "to-$1" type veth peer name eth0 netns "${keepers[$1]}"
    ip link set "to-$1" master bridge0 up
}

# The first process of a host. Its arguments are its name, its address and the folders that it shares.
be_host() {
    local name=$1 address=$2 folder
    shift 2
    hostname "$name"
    until ip link show eth0 &>/dev/null; do sleep 0.05; done
    ip address add "$address/24" dev eth0
    ip link set eth0 up
    ip link set lo up
    # The shared folders may lie in /tmp themselves, so the new /tmp is put together elsewhere first.
    mount -t tmpfs tmpfs /dev/shm
    mkdir -m 1777 /dev/shm/tmp
    for folder in "$@"; do
        [[ $folder != /tmp/* ]] || { mkdir -p "/dev/shm$folder" && mount --bind "$folder" "/dev/shm$folder"; }
    done
    mount --rbind /dev/shm/tmp /tmp
    mkdir /tmp/spool
    slurmd -D -N "$name" &
    wait
}

# As in a power cut: the link goes first, so that no other host is told.
lose_host() {
    ip link delete "to-$1"
    kill -KILL "${keepers[$1]}"
}

bytes_sent_by() { ip -json -statistics link show "to-$1" | grep -oP '"rx":\{"bytes":\K\d+'; }
