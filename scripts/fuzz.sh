#!/usr/bin/env bash
# Fuzzes the readers and the verifier, one after another, and stops at the first crash, hang or excess of memory.
#
#   scripts/fuzz.sh [SECONDS_EACH [tables | workbook | importers | certificates]...]
#
# The corpus grows in target/fuzz/corpus, and a failing input is saved in .fuzz/artifacts.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$PWD/target/fuzz
PATH=$PATH:$work/bin

seconds=${1:-120}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(tables workbook importers certificates)

command -v cargo-fuzz >/dev/null || cargo install cargo-fuzz --locked --debug --root "$work"
# The same versions of the parsers as the program has.
cp Cargo.lock .fuzz/Cargo.lock
TMPDIR=$(mktemp -d)
export TMPDIR
trap 'rm -rf "$TMPDIR"' EXIT

for target in "${targets[@]}"; do
    mkdir -p "$work/corpus/$target"
    # Sanitizers need a nightly compiler, and the readers have no unsafe code of ours.
    SEEDS=$work/corpus/$target cargo fuzz run --fuzz-dir .fuzz --target-dir "$work" \
        --sanitizer none --codegen-units 16 "$target" "$work/corpus/$target" -- \
        -max_total_time="$seconds" -timeout=10 -rss_limit_mb=1024 -print_final_stats=1
done
