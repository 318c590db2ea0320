//! The solver interface, on every back end that is built.

mod by_hand;
mod enumerated;
