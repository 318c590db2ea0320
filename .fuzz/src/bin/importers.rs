//! A benchmark file, in each format and for each model that it can become.

#![no_main]

use depotwise_fuzz::{choose, judge, scratch, seed};
use instance::location::Model;
use instance::{Format, ImportOptions};

const HOLMBERG: &str = "2 3\n90 7\n90 8\n4 5 6\n11 12 13\n21 22 23\n";
const ORLIB: &str = "2 3\n90 7\n90 8\n4\n11 21\n5\n12 22\n6\n13 23\n";
const MEDIANS: &str = "1 0\n3 2 90\n1 0 0 4\n2 3 4 5\n3 6 8 6\n";
const PRODHON: &str = "3\n2\n0 0\n9 9\n1 1\n2 2\n3 3\n70\n90\n90\n4\n5\n6\n7\n8\n5\n0\n";
const CITIES: &str =
    "index,population,fixed_cost,latitude,longitude_west\n1,40000,7,40,74\n2,50000,8,34,118\n";

const FILES: [(Format, Option<Model>, &str); 8] = [
    (Format::Holmberg, None, HOLMBERG),
    (Format::OrlibCap, None, ORLIB),
    (Format::OrlibUncap, None, ORLIB),
    (Format::OrlibPmedcap, None, MEDIANS),
    (Format::Prodhon, None, PRODHON),
    (Format::Daskin, None, CITIES),
    (Format::Daskin, Some(Model::RandomYield), CITIES),
    (Format::Daskin, Some(Model::Disruption), CITIES),
];

libfuzzer_sys::fuzz_target!(init: seed(FILES.iter().map(|file| file.2.as_bytes())), |input: &[u8]| {
    if let Some((&(format, model, _), bytes)) = choose(&FILES, input) {
        let path = scratch("benchmark");
        std::fs::write(&path, bytes).unwrap();
        judge(instance::import(format, &path, &ImportOptions { model, seed: 1 }));
    }
});
