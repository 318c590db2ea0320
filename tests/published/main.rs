//! The published multi-echelon methods, through the program.

mod cplex;
mod magnitudes;
mod outputs;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;

const BENDERS: [&str; 6] = [
    "slbbd",
    "elbbd",
    "elbbdi",
    "elbbdi-z",
    "elbbdi-w",
    "elbbdi-zw",
];
