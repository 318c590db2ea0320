//! A run on disk: its plan folder, `result.json` and `progress.csv`.
