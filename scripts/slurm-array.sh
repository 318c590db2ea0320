#!/usr/bin/env bash
# Submits an experiment's unfinished jobs as a Slurm array, and then a job that builds the tables.
#
#   scripts/slurm-array.sh CONFIG DIR [--time-limit T] [-- SBATCH-OPTIONS...]
#
# DIR and the program must be on a file system that the nodes share. Submit again to go on after
# any interruption. DEPOTWISE names the program, if it is not the one that `make` built.
set -euo pipefail

# Slurm runs a copy of this script, so that no path has to be quoted into a command line.
case ${1:-} in
--task) exec "${@:2}" --job "$SLURM_ARRAY_TASK_ID" ;;
--merge) exec "${@:2}" --merge ;;
esac

usage() {
    sed -n '2,7s/^# \{0,1\}//p' "$0" >&2
    exit 2
}

(($# >= 2)) || usage
program=$(realpath "$(command -v "${DEPOTWISE:-$(dirname "$0")/../target/release/depotwise}")")
out=$(realpath -m "$2")
run=("$program" run "$(realpath -s "$1")" --out "$out")
shift 2
if [[ ${1:-} == --time-limit ]] && (($# >= 2)); then
    run+=("$1" "$2")
    shift 2
fi
if (($# > 0)); then
    [[ $1 == -- ]] || usage
    shift
fi

numbers=() seconds=0 threads=1 megabytes=0 unlimited=false
jobs=$("${run[@]}" --list)
while IFS=$'\t' read -r number state left job_threads memory _; do
    [[ $state == finished || $state == out-of-memory ]] && continue
    numbers+=("$number")
    if [[ $left == - ]]; then unlimited=true; else seconds=$((left > seconds ? left : seconds)); fi
    threads=$((job_threads > threads ? job_threads : threads))
    [[ $memory == - ]] || megabytes=$((memory > megabytes ? memory : megabytes))
done <<<"$jobs"

if ((${#numbers[@]} == 0)); then
    exec "${run[@]}" --merge
fi

# This makes the folder, or refuses it with exit 2. Exit 1 only tells of earlier crashes.
"${run[@]}" --merge >/dev/null || (($? == 1))
mkdir -p "$out/slurm"

# The margins let a job reach its own limits, and save, before Slurm's.
resources=(--cpus-per-task "$threads")
$unlimited || resources+=(--time "$((seconds / 60 + 10))")
((megabytes == 0)) || resources+=(--mem "$((megabytes + megabytes / 10 + 200))M")

submit() { sbatch --parsable --chdir "$out/slurm" "$@" | cut -d ';' -f 1; }

array=$(submit --job-name depotwise --output '%A-%a.log' --requeue "${resources[@]}" \
    --array "$(IFS=,; echo "${numbers[*]}")" "$@" "$0" --task "${run[@]}")
merge=$(submit --job-name depotwise-merge --output '%j-merge.log' --time 30 \
    --dependency "afterany:$array" "$@" "$0" --merge "${run[@]}")
echo "Submitted ${#numbers[@]} jobs as array $array. Job $merge then builds the tables in $out."
