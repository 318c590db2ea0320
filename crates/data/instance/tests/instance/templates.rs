//! What `init` writes, workbooks as output, and the docs that follow the schema.

use std::fs;
use std::path::Path;

use depotwise_instance::{
    Family, WriteError, format_docs, read, read_with_warnings, write, write_example,
};
use tempfile::TempDir;

use crate::sheets::Book;
use crate::support::{SMALL, shipped};

const MODELS: [&str; 6] = [
    "multi-echelon",
    "facility-location",
    "random-yield",
    "disruption",
    "lead-time",
    "location-routing",
];

#[test]
fn every_example_is_clean_explained_and_the_same_in_both_forms() {
    for model in MODELS {
        let place = TempDir::new().unwrap();
        let [folder, workbook] = ["example", "example.xlsx"].map(|name| {
            write_example(model.parse().unwrap(), &place.path().join(name)).unwrap();
            let (instance, warnings) = read_with_warnings(&place.path().join(name)).unwrap();
            assert_eq!(warnings.iter().count(), 0, "{warnings}");
            instance
        });
        assert_eq!(folder, workbook);
        assert_eq!((folder.model_name(), folder.obstacle()), (model, None));
        let readme = fs::read_to_string(place.path().join("example/README.md")).unwrap();
        for file in fs::read_dir(place.path().join("example")).unwrap() {
            let path = file.unwrap().path();
            if path.extension().unwrap() == "csv" {
                for column in csv::Reader::from_path(&path).unwrap().headers().unwrap() {
                    assert!(readme.contains(&format!("`{column}`")), "{model}: {column}");
                }
            }
        }
    }
}

#[test]
fn a_written_workbook_reads_back_to_the_bit() {
    let place = TempDir::new().unwrap();
    let path = place.path().join("deep/instance.xlsx");
    // Each also replaces the one before, which is ours and unedited.
    for name in SMALL {
        write(&shipped(name), &path).unwrap();
        assert!(read(&path).unwrap() == shipped(name), "{name} changed");
    }
    write_example(Family::LeadTime, &path).unwrap();
    write_example(Family::MultiEchelon, &path).unwrap();
    assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
}

#[test]
fn a_workbook_that_someone_saved_is_never_replaced() {
    let mut book = Book::of("micro-1");
    let mut saved = book.save();
    write(
        &shipped("micro-1"),
        &saved.path().with_file_name("ours.xlsx"),
    )
    .unwrap();
    let (theirs, ours) = (
        saved.1.clone(),
        fs::read(saved.path().with_file_name("ours.xlsx")),
    );
    saved.1 = ours.unwrap();
    let mut saved = saved.patch(".xml", |xml| xml.replace("3516.8", "3600"));
    for bytes in [saved.1.clone(), theirs, b"notes".to_vec()] {
        saved.1 = bytes;
        let path = saved.path();
        let refusal = write_example(Family::MultiEchelon, &path);
        assert!(matches!(refusal, Err(WriteError::NotOurs(_))));
        assert_eq!(fs::read(path).unwrap(), saved.1);
    }
    let refusal = write_example(
        Family::MultiEchelon,
        &saved.path().with_file_name("old.xls"),
    );
    assert!(matches!(refusal, Err(WriteError::OtherFormat(_))));
}

#[test]
fn the_docs_hold_the_schema() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../docs/files.md");
    let page = fs::read_to_string(page).unwrap();
    let mut stale = format_docs();
    stale.retain(|table| !page.contains(&format!("\n\n{table}\n")));
    assert!(
        stale.is_empty(),
        "docs/files.md needs:\n\n{}",
        stale.join("\n")
    );
}
