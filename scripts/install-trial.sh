#!/usr/bin/env bash
# Installs the last commit in two ways outside the checkout, and runs each installed program with
# no file from the repository.
#
#   scripts/install-trial.sh [FLAG FOR cargo install]...
#
# Both builds share target/install, so that HiGHS is compiled once.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
build=$repository/target/install
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

try_program() {
    local program=$scratch/$1/bin/depotwise
    mkdir "$1/work"
    (
        cd "$1/work"
        "$program" generate multi-echelon --retailers 6 --products 2 --periods 3 --out network
        "$program" init location-routing --out routes.xlsx
        for instance in network routes.xlsx; do
            "$program" solve "$instance" --out "$instance-plan" --time-limit 5s --quiet
            "$program" report "$instance" "$instance-plan"
            grep -q '<svg' "$instance-plan/report.html"
        done
    )
    echo "== Installed $1: it generates, solves and reports"
}

clone=depotwise-trial-$$
git clone --quiet "$repository" "$clone"
cargo install --git "file://$scratch/$clone" --locked --root from-git --target-dir "$build" "$@"

# The install below is the verification, at the cost of one build in place of one for each package.
(cd "$clone" && cargo package --workspace --locked --no-verify --target-dir "$scratch/packed")
# Cargo's own copies of the clone go too, as they could supply a file that the program needs.
rm -rf "$clone" "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/"$clone"-*
try_program from-git

# The packages name each other by version, as on a registry. Patches stand in for that registry.
mkdir packages
echo '[patch.crates-io]' >patches.toml
for package in packed/package/*.crate; do
    tar -xzf "$package" -C packages
    folder=$(basename "$package" .crate)
    name=${folder%-*}
    case $name in
    depotwise) program_folder=packages/$folder ;;
    depotwise-testkit) ;;
    *) echo "$name = { path = '$scratch/packages/$folder' }" >>patches.toml ;;
    esac
done
# Without --locked, Cargo would ignore the package's lock file; with it, the patches must be in it.
cargo metadata --config patches.toml --manifest-path "$program_folder/Cargo.toml" \
    --format-version 1 >/dev/null
cargo install --config patches.toml --path "$program_folder" --locked --root from-packages \
    --target-dir "$build" "$@"
rm -rf packages packed
try_program from-packages
