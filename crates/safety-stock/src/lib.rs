//! Linear under-estimators of the square root in safety stock.
