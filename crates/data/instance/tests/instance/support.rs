//! Scratch copies of the shipped instances.

use std::fs;
use std::path::{Path, PathBuf};

use depotwise_instance::location::Territory;
use depotwise_instance::multi_echelon::Network;
use depotwise_instance::{Fault, Instance, Recipe, generate, read, read_with_warnings};
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

pub const SMALL: [&str; 6] = [
    "micro-1",
    "small-3",
    "routing-10",
    "lead-time-60",
    "random-yield-88",
    "disruption-150",
];

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../../instances")
        .join(name)
}

pub fn shipped(name: &str) -> Instance {
    read(&folder(name)).unwrap()
}

pub fn generated(recipe: &str) -> Instance {
    generate(&toml::from_str::<Recipe>(recipe).unwrap()).unwrap()
}

pub fn network(instance: Instance) -> Network {
    let Instance::MultiEchelon(network) = instance else {
        panic!("not a network")
    };
    network
}

pub fn territory(instance: Instance) -> Territory {
    let Instance::Location(territory) = instance else {
        panic!("not a territory")
    };
    territory
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn of(name: &str) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        for entry in fs::read_dir(folder(name)).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), scratch.path().join(entry.file_name())).unwrap();
        }
        scratch
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(file, text)| scratch.put(file, text));
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn tables(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path()).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut tables: Vec<_> = names.filter(|name| name.ends_with(".csv")).collect();
        tables.sort();
        tables
    }

    pub fn text(&self, file: &str) -> String {
        fs::read_to_string(self.path().join(file))
            .unwrap()
            .replace("\r\n", "\n")
    }

    pub fn put(&self, file: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path().join(file), bytes).unwrap();
    }

    pub fn rename(&self, file: &str, to: &str) {
        fs::rename(self.path().join(file), self.path().join(to)).unwrap();
    }

    /// Replaces the first occurrence, which must exist.
    pub fn replace(&self, file: &str, old: &str, new: &str) {
        let text = self.text(file);
        assert!(text.contains(old), "{file} has no {old:?}");
        self.put(file, text.replacen(old, new, 1));
    }

    pub fn append(&self, file: &str, line: &str) {
        self.put(file, format!("{}{line}\n", self.text(file)));
    }

    pub fn save_tables<Bytes: AsRef<[u8]>>(&self, save: impl Fn(&str) -> Bytes) {
        for file in self.tables() {
            self.put(&file, save(&self.text(&file)));
        }
    }

    pub fn read(&self) -> Instance {
        read(self.path()).unwrap_or_else(|faults| panic!("{faults}"))
    }

    pub fn warnings(&self) -> Vec<Fault> {
        let (_, warnings) = read_with_warnings(self.path()).unwrap();
        warnings.iter().cloned().collect()
    }

    pub fn faults(&self) -> Vec<Fault> {
        read(self.path())
            .map(|_| ())
            .unwrap_err()
            .iter()
            .cloned()
            .collect()
    }
}

/// A fault's code and place, as `code file:row column`.
pub fn place(fault: &Fault) -> String {
    let row = fault.row.map(|row| format!(":{row}")).unwrap_or_default();
    let column = fault.column.as_deref().unwrap_or_default();
    format!("{} {}{row} {column}", fault.code_name(), fault.file)
        .trim()
        .to_owned()
}

pub fn places(faults: &[Fault]) -> Vec<String> {
    faults.iter().map(place).collect()
}
