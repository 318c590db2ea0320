#!/usr/bin/env bash
# Runs a small experiment through GNU parallel, and through a one-node Slurm made for the purpose.
#
#   scripts/cluster-trial.sh DEPOTWISE [JOBS]
#
# With JOBS, Slurm then gets that many tiny jobs too, which 1,500 make more than one array.
#
# Slurm's daemons need root. They get namespaces of their own, where loopback is the only network,
# and they end with this script. No file outside a temporary folder is changed.
set -euo pipefail
PATH=$PATH:/usr/sbin
here=$(dirname "$(realpath "$0")")

if [[ ${1:-} != --inside ]]; then
    as_root=()
    ((EUID == 0)) || as_root=(sudo)
    exec "${as_root[@]}" unshare --net --uts --pid --fork --kill-child --mount-proc \
        "$here/cluster-trial.sh" --inside "$(realpath "${1:?name the depotwise program}")" "${2:-0}"
fi

export DEPOTWISE=$2
many=$3
work=$(mktemp -d)
config=$here/../configs/cluster-trial.toml
job_count=$("$DEPOTWISE" run "$config" --list | wc -l)

tear_down() {
    local status=$? daemons
    ((status == 0)) || tail -n 20 "$work"/*.log "$work"/slurm/slurm/*.log >&2 || true
    mapfile -t daemons < <(jobs -p)
    ((${#daemons[@]} == 0)) || kill "${daemons[@]}" || true
    wait
    rm -rf "$work"
}
trap tear_down EXIT
trap 'exit 130' INT TERM

wait_until() {
    for _ in $(seq $((300 + 2 * many))); do
        "$@" && return
        sleep 1
    done
    echo "gave up waiting for: $*" >&2
    return 1
}

start_slurm() {
    hostname localhost
    ip link set lo up
    # With 127.0.0.1 alone, glibc tells Slurm that there is no IPv4 at all.
    ip address add 127.0.0.2/8 dev lo
    chmod 755 "$work"
    mkdir "$work/state" "$work/spool"
    (umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
    export SLURM_CONF=$work/slurm.conf
    cat >"$SLURM_CONF" <<END
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=500
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=trial Nodes=localhost Default=YES
END
    munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
        --pid-file "$work/munged.pid" --seed-file "$work/munged.seed" 2>"$work/munged.log" &
    wait_until test -S "$work/munge.socket"
    slurmctld -D 2>"$work/slurmctld.log" &
    slurmd -D -N localhost 2>"$work/slurmd.log" &
    wait_until node_is_idle
}

node_is_idle() { [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; }

queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

expect_all_finished() {
    local finished
    finished=$(cut -d , -f 8 "$2/results.csv" | grep -c '^finished$' || true)
    echo "$1: $finished of $job_count jobs finished"
    ((finished == job_count))
}

"$DEPOTWISE" run "$config" --list | cut -f 1 |
    PARALLEL_HOME=$work parallel --jobs 2 --quote "$DEPOTWISE" run "$config" --out "$work/parallel" --quiet --job {}
"$DEPOTWISE" run "$config" --out "$work/parallel" --merge
expect_all_finished "GNU parallel" "$work/parallel"

start_slurm
# The user's own --array and --dependency must not reach the job that builds the tables.
earlier=$(sbatch --parsable --chdir "$work" --wrap true)
"$here/slurm-array.sh" "$config" "$work/slurm" -- --array %2 --dependency "afterok:$earlier"
wait_until queue_is_empty
cat "$work"/slurm/slurm/*-merge.log
expect_all_finished "Slurm" "$work/slurm"

if ((many > 0)); then
    cat >"$work/many.toml" <<END
time_limit = "1m"
instances = [{ generate = { family = "facility-location", customers = 4, dcs = 2 } }]
methods = ["branch-cut"]
seeds = [$(seq -s , "$many")]
END
    job_count=$many
    "$here/slurm-array.sh" "$work/many.toml" "$work/many"
    wait_until queue_is_empty
    expect_all_finished "Slurm, many jobs" "$work/many"
fi
