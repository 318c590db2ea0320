#!/usr/bin/env bash
# Installs the wheel that `make wheel` wrote, and the last commit in three ways, all outside the
# checkout. It runs each installed program with no file from the repository.
#
#   scripts/install-trial.sh [FLAG FOR cargo install]...
#
# The three builds share target/install. It starts as a copy of what the wheel was built from, so that
# HiGHS is not compiled again.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
build=$repository/target/install
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
if [[ ! -d $build/release ]]; then
    mkdir -p "$build/release"
    cp -Rp "$repository"/target/release/{.fingerprint,build,deps} "$build/release"
fi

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

# With nothing on the PATH, and so no Rust, the package must find its own program.
try_package() {
    python3 -m venv "$1"
    CARGO_TARGET_DIR=$build "$1/bin/pip" install --quiet --disable-pip-version-check "$2"
    if { ldd "$1/bin/depotwise" || otool -L "$1/bin/depotwise"; } 2>/dev/null | grep -i cbc; then
        echo "The package's program needs CBC" >&2
        exit 1
    fi
    try_program "$1"
    env -i "$1/bin/python" -I - "$1/work/network" <<'PYTHON'
import pathlib, sys
import depotwise, pandas

files = pathlib.Path(sys.argv[1]).glob("*.csv")
tables = {file.stem: pandas.read_csv(file) for file in files}
settings = {"model": "multi-echelon", "service_level": 0.95}
result = depotwise.solve(tables, settings, time_limit=5, max_dcs=2)
assert 1 <= len(result.tables["open_dcs"]) <= 2
assert depotwise.check(tables, result.tables, settings).feasible
assert "<svg" in result.report().html
PYTHON
    echo "== Installed $1: Python solves DataFrames, checks and reports"
}

wheels=("$repository"/target/wheels/depotwise-*.whl)
try_package from-wheel "${wheels[0]}"

clone=depotwise-trial-$$
git clone --quiet "$repository" "$clone"
try_package from-pip-git "git+file://$scratch/$clone"
cargo install --git "file://$scratch/$clone" --locked --root from-git --target-dir "$build" "$@"

# The install below is the verification, at the cost of one build in place of one for each package.
(cd "$clone" && cargo package --workspace --exclude depotwise-testkit --exclude depotwise-soak \
    --locked --no-verify --target-dir "$scratch/packed")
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
