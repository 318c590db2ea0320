//! Every link in the manual leads to a file and a heading, and the README leads to every page.

mod architecture;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

fn readme() -> PathBuf {
    Path::new(REPOSITORY).join("README.md")
}

fn docs() -> Vec<PathBuf> {
    let pattern = format!("{}/docs/**/*.md", glob::Pattern::escape(REPOSITORY));
    glob::glob(&pattern).unwrap().map(Result::unwrap).collect()
}

/// A page without its blocks of code.
fn prose(page: &Path) -> String {
    let text = fs::read_to_string(page).unwrap();
    text.split("```").step_by(2).collect()
}

/// The file and the anchor of each link that stays in the repository.
fn links(page: &Path) -> Vec<(PathBuf, Option<String>)> {
    let text: String = prose(page).split('`').step_by(2).collect();
    let targets = text.split("](").skip(1);
    let targets = targets.filter_map(|rest| Some(rest.split_once(')')?.0));
    let link = |target: &str| match target.split_once('#') {
        Some(("", anchor)) => (page.to_owned(), Some(anchor.to_owned())),
        Some((file, anchor)) => (page.with_file_name(file), Some(anchor.to_owned())),
        None => (page.with_file_name(target), None),
    };
    targets.filter(|it| !it.contains("://")).map(link).collect()
}

/// As GitHub makes them from headings.
fn anchors(page: &Path) -> BTreeSet<String> {
    let mut anchors = BTreeSet::new();
    for heading in prose(page).lines().filter(|line| line.starts_with('#')) {
        let mut anchor = heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-");
        anchor.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
        let repeats = (1..).map(|repeat| format!("{anchor}-{repeat}"));
        let free = [anchor.clone()]
            .into_iter()
            .chain(repeats)
            .find(|it| !anchors.contains(it));
        anchors.extend(free);
    }
    anchors
}

#[test]
fn every_link_resolves() {
    let (mut followed, mut broken) = (0, Vec::new());
    for page in docs().into_iter().chain([readme()]) {
        for (file, anchor) in links(&page) {
            let has_anchor = || anchor.as_ref().is_none_or(|it| anchors(&file).contains(it));
            if !(file.exists() && has_anchor()) {
                let anchor = anchor.unwrap_or_default();
                broken.push(format!("{}: {}#{anchor}", page.display(), file.display()));
            }
            followed += 1;
        }
    }
    assert!(followed > docs().len());
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn the_readme_lists_every_page() {
    let listed: Vec<_> = links(&readme()).into_iter().map(|(file, _)| file).collect();
    let mut unlisted = docs();
    unlisted.retain(|page| !listed.contains(page));
    assert_eq!(unlisted, Vec::<PathBuf>::new());
}
