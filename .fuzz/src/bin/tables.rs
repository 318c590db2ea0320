//! One CSV file, or the settings, of an instance's folder.

#![no_main]

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use depotwise_fuzz::{choose, judge, scratch, seed, write_tiny};
use instance::Family;

static FILES: LazyLock<Vec<(PathBuf, Vec<u8>)>> = LazyLock::new(|| {
    let mut paths = Vec::new();
    for family in [
        Family::MultiEchelon,
        Family::LeadTime,
        Family::LocationRouting,
    ] {
        let folder = scratch(&family.to_string());
        write_tiny(family, &folder);
        if family == Family::MultiEchelon {
            let lanes = fs::read_to_string(folder.join("lanes.csv")).unwrap();
            let lanes = lanes.replace('\n', ",60,yes\n");
            let lanes = lanes.replacen("60,yes", "minimum_charge,next_break", 1);
            fs::write(folder.join("lanes.csv"), lanes).unwrap();
        }
        paths.extend(
            fs::read_dir(folder)
                .unwrap()
                .map(|file| file.unwrap().path()),
        );
    }
    paths.sort();
    let with_bytes = |path: PathBuf| (path.clone(), fs::read(path).unwrap());
    paths.into_iter().map(with_bytes).collect()
});

libfuzzer_sys::fuzz_target!(init: seed(FILES.iter().map(|file| &file.1[..])), |input: &[u8]| {
    if let Some(((path, sound), bytes)) = choose(&FILES, input) {
        fs::write(path, bytes).unwrap();
        judge(instance::read(path.parent().unwrap()));
        fs::write(path, sound).unwrap();
    }
});
