//! Where CPLEX's Callable Library may be.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::{env, fs};

pub(super) const VARIABLE: &str = "DEPOTWISE_CPLEX";

/// Where the library lies under a folder, which may be that of an installation, of its `cplex`
/// part, of a Python package or of a Python environment. `*` ends a name's start.
const WITHIN: [&str; 7] = [
    "",
    "bin",
    "bin/*",
    "cplex/bin/*",
    "_internal",
    "cplex/_internal",
    "lib/python*/site-packages/cplex/_internal",
];
const INSTALLATIONS: [&str; 3] = [
    "opt/ibm/ILOG/CPLEX_Studio*",
    "opt/CPLEX_Studio*",
    "Applications/CPLEX_Studio*",
];
const UNDER_HOME: [&str; 3] = ["CPLEX_Studio*", "ibm/ILOG/CPLEX_Studio*", ".local"];

/// The library that `path` is, or the latest in that folder.
pub(super) fn at(path: &Path) -> Option<PathBuf> {
    if path.is_file() {
        return Some(path.to_owned());
    }
    let folders = WITHIN.iter().flat_map(|pattern| expand(path, pattern));
    let files = folders.flat_map(|folder| expand(&folder, &format!("{DLL_PREFIX}cplex*")));
    let versions = files.filter_map(|file| Some((version(&file)?, file)));
    versions.max().map(|(_, file)| file)
}

/// The first library in the usual places. Installations come before Python's packages, which
/// hold the Community Edition.
pub(super) fn anywhere() -> Option<PathBuf> {
    let from = |name: &str| env::var_os(name).filter(|value| !value.is_empty());
    let studios =
        env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("CPLEX_STUDIO_"));
    let mut folders: Vec<PathBuf> = studios.map(|(_, value)| value.into()).collect();
    for paths in ["LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"]
        .into_iter()
        .filter_map(from)
    {
        folders.extend(env::split_paths(&paths));
    }
    folders.extend(
        INSTALLATIONS
            .iter()
            .flat_map(|pattern| expand(Path::new("/"), pattern)),
    );
    if let Some(home) = from("HOME") {
        folders.extend(
            UNDER_HOME
                .iter()
                .flat_map(|pattern| expand(home.as_ref(), pattern)),
        );
    }
    let environments = ["VIRTUAL_ENV", "CONDA_PREFIX"].into_iter().filter_map(from);
    folders.extend(environments.map(PathBuf::from));
    folders.push("/usr/local".into());
    // A relative entry would load code from whatever folder the user happens to be in.
    let mut folders = folders.iter().filter(|folder| folder.is_absolute());
    folders.find_map(|folder| at(folder))
}

/// The paths under `root` that fit the pattern, the last name first.
fn expand(root: &Path, pattern: &str) -> Vec<PathBuf> {
    let step = |folder: PathBuf, part: &str| {
        let Some(start) = part.strip_suffix('*') else {
            return vec![folder.join(part)];
        };
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let fitting =
            entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(start));
        let mut paths: Vec<PathBuf> = fitting.map(|entry| entry.path()).collect();
        paths.sort_by(|a, b| b.cmp(a));
        paths
    };
    pattern
        .split('/')
        .fold(vec![root.to_owned()], |folders, part| {
            folders
                .into_iter()
                .flat_map(|folder| step(folder, part))
                .collect()
        })
}

/// The digits of a name such as `libcplex2211.so`. Its neighbours, such as the Java bridge, have
/// letters there.
fn version(file: &Path) -> Option<String> {
    let name = file.file_name()?.to_str()?.strip_prefix(DLL_PREFIX)?;
    let digits = name.strip_prefix("cplex")?.strip_suffix(DLL_SUFFIX)?;
    (digits.bytes().all(|byte| byte.is_ascii_digit())).then(|| digits.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_library_of_an_installation_is_found() {
        let studio = tempfile::tempdir().unwrap();
        let folder = studio.path().join("cplex/bin/x86-64_linux");
        fs::create_dir_all(&folder).unwrap();
        assert_eq!(at(studio.path()), None);
        let file = |stem: &str| folder.join(format!("{DLL_PREFIX}{stem}{DLL_SUFFIX}"));
        for stem in ["cplex12100", "cplex2010", "cplex2211remotejni"] {
            fs::write(file(stem), "").unwrap();
        }
        assert_eq!(at(studio.path()), Some(file("cplex2010")));
        assert_eq!(at(&file("cplex12100")), Some(file("cplex12100")));
    }
}
