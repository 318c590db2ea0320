//! What the fuzz targets share. Each takes an input's first byte to choose one part of a sound
//! instance, and puts the rest of the input in its place.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use instance::{Family, Faults, Instance, Recipe};
use tempfile::TempDir;

static SCRATCH: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

pub fn scratch(name: &str) -> PathBuf {
    SCRATCH.path().join(name)
}

/// Writes an instance that has every kind of row, and so few that each run is quick.
pub fn write_tiny(family: Family, path: &Path) {
    let mut recipe = Recipe {
        family,
        dcs: Some(2),
        ..Recipe::default()
    };
    if family == Family::MultiEchelon {
        (recipe.plants, recipe.products, recipe.levels) = (Some(1), Some(1), Some(1));
        (recipe.retailers, recipe.periods, recipe.segments) = (Some(1), Some(2), Some(2));
    } else {
        recipe.customers = Some(2);
    }
    instance::write(&instance::generate(&recipe).unwrap(), path).unwrap();
}

/// Starts the corpus in the folder that `SEEDS` names with each sound part.
pub fn seed<'a>(parts: impl Iterator<Item = &'a [u8]>) {
    if let Some(folder) = std::env::var_os("SEEDS") {
        for (index, bytes) in (0..=u8::MAX).zip(parts) {
            let path = Path::new(&folder).join(format!("seed-{index}"));
            fs::write(path, [&[index], bytes].concat()).unwrap();
        }
    }
}

/// The part that an input replaces, and the bytes that replace it.
pub fn choose<'a, 'b, Part>(parts: &'a [Part], input: &'b [u8]) -> Option<(&'a Part, &'b [u8])> {
    let (&index, bytes) = input.split_first()?;
    Some((&parts[usize::from(index) % parts.len()], bytes))
}

/// What is accepted must be usable, and what is refused must come with a remedy.
pub fn judge(outcome: Result<Instance, Faults>) {
    match outcome {
        Ok(instance) => drop((instance.obstacle(), instance.fingerprint())),
        Err(faults) => {
            let mut remedies = faults.iter().map(|fault| &fault.remedy);
            assert!(faults.to_string().lines().count() >= 3, "{faults}");
            assert!(remedies.all(|remedy| !remedy.is_empty()), "{faults}");
        }
    }
}
