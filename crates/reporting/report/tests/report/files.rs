//! A report replaces its own earlier files, and nothing else.

use std::fs;

use depotwise_report::ReportError;

use crate::support::Case;

#[test]
fn a_file_that_is_not_ours_or_was_edited_stops_all_writing() {
    let mut case = Case::shipped("random-yield-88");
    let files = case.write(case.folder()).unwrap();
    let contents = || {
        files
            .iter()
            .map(|it| fs::read(it).unwrap())
            .collect::<Vec<_>>()
    };
    let first = contents();
    case.territory().customers[0].demand *= 0.5;
    for (file, ours) in files.iter().zip(&first) {
        let mut edited = ours.clone();
        edited[100] ^= 1;
        for theirs in [
            edited,
            [ours, &b" "[..]].concat(),
            b"minutes".to_vec(),
            Vec::new(),
        ] {
            fs::write(file, theirs).unwrap();
            let before = contents();
            let refusal = case.write(case.folder());
            assert!(matches!(refusal, Err(ReportError::Foreign(path)) if path == *file));
            assert!(contents() == before);
        }
        fs::write(file, ours).unwrap();
    }
    case.write(case.folder()).unwrap();
    assert!(contents().iter().zip(&first).all(|(new, old)| new != old));
}

#[test]
fn out_names_a_folder_or_one_file() {
    let case = Case::shipped("small-3");
    assert_eq!(case.write(&case.path("new/folder")).unwrap().len(), 3);
    assert_eq!(fs::read_dir(case.path("new/folder")).unwrap().count(), 3);
    assert_eq!(
        case.write(&case.path("Friday.XLSX")).unwrap(),
        [case.path("Friday.XLSX")]
    );
    for name in ["orders.csv", "plan.pdf"] {
        assert!(matches!(
            case.write(&case.path(name)),
            Err(ReportError::UnknownEnding(_))
        ));
    }
    std::os::unix::fs::symlink("nowhere", case.path("link.html")).unwrap();
    assert!(matches!(
        case.write(&case.path("link.html")),
        Err(ReportError::Foreign(_))
    ));
}
