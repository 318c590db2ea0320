//! `docs/architecture.md` is true of the folders and of their crates' dependencies.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use toml::Table;

use crate::REPOSITORY;

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(REPOSITORY).join(path)).unwrap()
}

fn folders_in(path: &str) -> BTreeSet<String> {
    let entries = fs::read_dir(Path::new(REPOSITORY).join(path)).unwrap();
    let folders = entries.flatten().filter(|entry| entry.path().is_dir());
    folders
        .map(|entry| entry.file_name().into_string().unwrap())
        .collect()
}

/// The folders of the crates that this one depends on. The root package is `cli`.
fn folders_used_by(folder: &str, name: &str) -> Vec<String> {
    let root: Table = read("Cargo.toml").parse().unwrap();
    let manifest = match name {
        "cli" => root.clone(),
        _ => read(&format!("crates/{folder}/{name}/Cargo.toml"))
            .parse()
            .unwrap(),
    };
    let folder_of = |name: &String| {
        let path = root["workspace"]["dependencies"].get(name)?.get("path")?;
        Some(path.as_str()?.split('/').nth(1)?.to_owned())
    };
    let dependencies = manifest.get("dependencies").and_then(|it| it.as_table());
    dependencies
        .into_iter()
        .flat_map(Table::keys)
        .filter_map(folder_of)
        .collect()
}

#[test]
fn the_picture_has_every_crate_and_the_table_every_dependency() {
    let page = read("docs/architecture.md");
    let mut above = BTreeSet::new();
    for line in page
        .lines()
        .filter_map(|line| Some(line.split_once("── ")?.1))
    {
        let (folder, crates) = line.split_once('/').unwrap();
        let crates: BTreeSet<_> = crates.split_whitespace().map(String::from).collect();
        assert_eq!(crates, folders_in(&format!("crates/{folder}")));

        let used = crates.iter().flat_map(|name| folders_used_by(folder, name));
        let used: BTreeSet<_> = used.filter(|it| it != folder).collect();
        let row = page
            .lines()
            .find(|line| line.starts_with(&format!("| `{folder}` |")));
        let stated = row.unwrap().split('|').nth(3).unwrap().split('`');
        let stated: BTreeSet<_> = stated.skip(1).step_by(2).map(String::from).collect();
        assert_eq!(stated, used, "what {folder} uses");
        assert!(used.is_subset(&above), "{folder} uses a folder below it");
        above.insert(folder.to_owned());
    }
    assert_eq!(above, folders_in("crates"));
}

/// Our crates that this one is built from, directly or through others, as `folder/name`.
fn crates_under(path: &str) -> BTreeSet<String> {
    let root: Table = read("Cargo.toml").parse().unwrap();
    let manifest: Table = read(&format!("crates/{path}/Cargo.toml")).parse().unwrap();
    let tables = ["dependencies", "build-dependencies"].map(|key| manifest.get(key));
    let mut found = BTreeSet::new();
    for (name, entry) in tables
        .into_iter()
        .flatten()
        .flat_map(|it| it.as_table().unwrap())
    {
        assert!(
            entry.get("path").is_none(),
            "{path} goes round the workspace's list"
        );
        let shared = root["workspace"]["dependencies"].get(name);
        if let Some(own) = shared.and_then(|it| it.get("path")?.as_str()?.strip_prefix("crates/")) {
            found.extend(crates_under(own));
            found.insert(own.to_owned());
        }
    }
    found
}

#[test]
fn the_verifier_and_the_methods_cannot_reach_each_other() {
    let under = crates_under("data/verifier");
    assert!(under.contains("data/certificate"));
    assert!(under.iter().all(|it| it.starts_with("data/")), "{under:?}");
    for folder in folders_in("crates") {
        for name in folders_in(&format!("crates/{folder}")) {
            let may_verify = ["running", "testing"].contains(&&*folder) && name != "runner";
            let verifies = || crates_under(&format!("{folder}/{name}")).contains("data/verifier");
            assert!(
                may_verify || !verifies(),
                "{folder}/{name} reaches the verifier"
            );
        }
    }
}
