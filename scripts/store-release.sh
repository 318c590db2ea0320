#!/usr/bin/env bash
# Writes the files that tests/released holds every later version to, with a released program.
#
#   scripts/store-release.sh PROGRAM 44f0596|f0aba39
#
# Both of those commits were released as 0.1.0. What a release wrote is never edited, and never written
# anew by a later version, so this refuses to run while its folder exists.
set -euo pipefail
program=$(realpath "$1")
cd "$(dirname "$0")/../tests/released"

solve() { "$program" solve "$1" --out "$2" --threads 1 --quiet "${@:3}" >/dev/null; }

store_first() {
    mkdir stored
    cd stored
    mkdir instances plans unfinished mistaken

    while read -r -a recipe; do
        model=${recipe[0]}
        "$program" generate "${recipe[@]}" --out "instances/$model"
        "$program" init --from "instances/$model" --out "instances/$model.xlsx" >/dev/null
        case $model in
        multi-echelon)
            solve instances/multi-echelon plans/multi-echelon
            solve instances/multi-echelon unfinished/multi-echelon --node-limit 1
            ;;
        location-routing)
            solve "instances/$model" "plans/$model" --method exact --set routing.iterations=200
            solve "instances/$model" "unfinished/$model" --method exact --set routing.iterations=1 --gap 0.5
            ;;
        *)
            solve "instances/$model" "plans/$model"
            solve "instances/$model" "unfinished/$model" --method lagrangian --set lagrangian.iterations=4
            ;;
        esac
    done <../recipes.txt
    solve instances/multi-echelon unfinished/benders --method elbbdi-zw --node-limit 2
    solve instances/multi-echelon.xlsx plans/what-if --min-dcs 2

    for instance in daily-demand prohibitive-lost-sales; do
        solve "../../magnitudes/instances/$instance" "mistaken/$instance"
    done
    solve ../../magnitudes/instances/tiny-capacity mistaken/tiny-capacity --method mip

    # Jobs 1 and 5 end, job 2 is interrupted once it has cuts, and the others never start.
    for job in 1 5; do
        "$program" run ../study.toml --out experiment --job "$job" --quiet
    done
    "$program" run ../study.toml --out experiment --job 2 --quiet &
    until compgen -G 'experiment/runs/*/elbbd-*/plan/checkpoint.json' >/dev/null; do
        sleep 0.02
    done
    kill -TERM $!
    wait $! || true

    # The logs alone name the folder in which they were written.
    sed -i "s|$PWD/||g" experiment/runs/*/*/log.txt
}

store_second() {
    mkdir stored/f0aba39
    cd stored/f0aba39
    "$program" generate flow --customers 12 --dcs 4 --plants 2 --products 2 --out flow
    "$program" init --from flow --out flow.xlsx >/dev/null
    solve flow plan
    solve flow by-mip --method mip
    "$program" sweep flow --dcs 1..3,9 --out sweep --jobs 1 --threads 1 --quiet >/dev/null
    solve ../instances/multi-echelon with-cuts --node-limit 1

    # Each is saved as optimal at 28,176, where a plan of 27,321 exists.
    solve ../../false-optimal mistaken
    solve ../../false-optimal inherited
    solve ../../false-optimal inherited --resume --method mip
    # The second job's plan shows the first one's bound to be false, so this ends with exit 1.
    "$program" run ../../flow-study.toml --out experiment --jobs 1 --quiet >/dev/null || true

    sed -i "s|$PWD/||g" experiment/runs/*/*/log.txt sweep/runs/*/log.txt
}

case $2 in
44f0596) store_first ;;
f0aba39) store_second ;;
*) exit 2 ;;
esac
