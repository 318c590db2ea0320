//! Runs the benchmarks in `src/benchmarks.rs`, which lie there as they time private code.

use depotwise_branch_cut as _;

fn main() {
    divan::main();
}
