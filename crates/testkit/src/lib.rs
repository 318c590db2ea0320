//! Seeded tiny multi-echelon instances and their optima by enumeration, for tests.
