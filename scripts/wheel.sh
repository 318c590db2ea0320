#!/usr/bin/env bash
# Builds the Python wheel in target/wheels, with the HiGHS that target/ already holds.
#
#   scripts/wheel.sh MATURIN
set -euo pipefail
maturin=$(realpath "$1")
cd "$(dirname "$0")/.."

# The wheel's program has no CBC, and Cargo links it in the place of the one that `make` built.
program=target/release/depotwise
if [[ -e $program ]]; then
    mv "$program" "$program.kept"
    trap 'mv -f "$program.kept" "$program"' EXIT
fi

rm -f target/wheels/depotwise-*.whl
"$maturin" build --release --out target/wheels
