//! The piecewise-linear lower bound on safety stock.
