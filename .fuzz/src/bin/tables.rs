//! One CSV file, or the settings, of an example's folder.

#![no_main]

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use depotwise_fuzz::{choose, judge, scratch, seed};
use instance::Family;

static FILES: LazyLock<Vec<(PathBuf, Vec<u8>)>> = LazyLock::new(|| {
    let mut paths = Vec::new();
    for family in [
        Family::MultiEchelon,
        Family::LeadTime,
        Family::LocationRouting,
    ] {
        let folder = scratch(&family.to_string());
        instance::write_example(family, &folder).unwrap();
        fs::remove_file(folder.join("README.md")).unwrap();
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
