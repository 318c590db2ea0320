//! Experiments from config files: jobs, resuming and comparison tables.
