//! The published multi-echelon constraint families, and the models made of them.
