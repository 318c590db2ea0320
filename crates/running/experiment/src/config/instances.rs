//! An entry of `instances`, and the instances that it stands for.

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};

use instance::ImportOptions;
use instance::table::is_workbook;
use models::{AnyInstance, Format, Recipe, Variation};
use serde::Deserialize;
use toml::{Table, Value};

use crate::compat::ImportedModel;
use crate::limits;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct InstanceEntry {
    path: Option<String>,
    generate: Option<Table>,
    import: Option<Format>,
    file: Option<String>,
    model: Option<ImportedModel>,
    stand_in: Option<Table>,
    seeds: Option<Vec<u32>>,
    name: Option<String>,
    group: Option<String>,
    pub methods: Option<Vec<String>>,
    pub vary: Option<Variation>,
}

pub(crate) struct Named {
    pub name: String,
    /// Empty for an instance in no group.
    pub group: String,
    pub source: Source,
}

pub(crate) enum Source {
    /// A folder or a workbook.
    Stored(PathBuf),
    /// Its data never changes, so no panic can leave it broken.
    Read(AssertUnwindSafe<AnyInstance>),
    Generated(Recipe),
    Imported {
        format: Format,
        file: PathBuf,
        options: ImportOptions,
    },
    /// Generated in place of a file that the user has not supplied.
    StandIn {
        recipe: Recipe,
        missing: PathBuf,
    },
}

impl From<String> for InstanceEntry {
    fn from(path: String) -> Self {
        Self {
            path: Some(path),
            ..Self::default()
        }
    }
}

impl InstanceEntry {
    /// Paths count from `base`.
    pub fn expand(&self, base: &Path) -> Result<Vec<Named>, String> {
        let for_import = self.file.is_some() || self.model.is_some() || self.stand_in.is_some();
        if for_import && self.import.is_none() {
            return Err("`file`, `model` and `stand_in` go with `import`".to_owned());
        }
        if self.seeds.as_ref().is_some_and(Vec::is_empty) {
            return Err("`seeds` is empty".to_owned());
        }
        let seeds = self.seeds.as_ref().map_or(0, Vec::len);
        limits::check(seeds, limits::SEEDS, "seeds")?;
        match (&self.path, &self.generate, self.import) {
            (Some(_), None, None) if self.seeds.is_some() => {
                Err("`seeds` goes with `generate` or `import`; a `path` has none".to_owned())
            }
            (Some(pattern), None, None) => self.stored(base, pattern),
            (None, Some(recipe), None) => self.generated(recipe, "", Source::Generated),
            (None, None, Some(format)) => self.imported(base, format),
            _ => Err("an instance needs exactly one of `path`, `generate` and `import`".to_owned()),
        }
    }

    fn stored(&self, base: &Path, pattern: &str) -> Result<Vec<Named>, String> {
        let paths = matches(base, pattern, is_instance)?;
        if paths.is_empty() {
            let place = base.join(pattern);
            return Err(format!(
                "no instance is at {}; paths count from the config's folder",
                place.display()
            ));
        }
        let named = |path: &PathBuf| {
            let whole = path.canonicalize().unwrap_or_else(|_| path.clone());
            let own = if is_workbook(path) {
                path.file_stem()
            } else {
                path.file_name().or(whole.file_name())
            };
            let name = self.name_among(paths.len(), &own.unwrap_or_default().to_string_lossy());
            self.named(&name, None, Source::Stored(path.clone()))
        };
        Ok(paths.iter().map(named).collect())
    }

    fn generated(
        &self,
        recipe: &Table,
        suffix: &str,
        source: impl Fn(Recipe) -> Source,
    ) -> Result<Vec<Named>, String> {
        let stated = |key: &str| recipe.get(key)?.as_str();
        let name = self
            .name
            .as_deref()
            .or(stated("name"))
            .or(stated("size"))
            .or(stated("family"));
        let name = format!("{}{suffix}", name.unwrap_or_default());
        let named = |seed: Option<u32>| {
            let mut recipe = recipe.clone();
            recipe.extend(seed.map(|seed| ("seed".to_owned(), Value::from(seed))));
            Ok(self.named(&name, seed, source(Recipe::new(recipe)?)))
        };
        self.each_seed().into_iter().map(named).collect()
    }

    fn imported(&self, base: &Path, format: Format) -> Result<Vec<Named>, String> {
        let pattern = self.file.as_deref().ok_or("`import` needs a `file`")?;
        let (files, missing) = (matches(base, pattern, Path::is_file)?, base.join(pattern));
        // Expanded even when the file is there, so that a slip in it shows on every machine.
        let stand_ins = self.stand_in.as_ref().map(|recipe| {
            self.generated(recipe, "-stand-in", |recipe| Source::StandIn {
                recipe,
                missing: missing.clone(),
            })
        });
        let stand_ins = stand_ins.transpose()?;
        if files.is_empty() {
            return stand_ins.ok_or_else(|| format!("no file is at {}", missing.display()));
        }
        limits::check(
            files.len() * self.each_seed().len(),
            limits::JOBS,
            "instances",
        )?;
        let mut instances = Vec::new();
        for file in &files {
            let own = file.file_stem().unwrap_or_default().to_string_lossy();
            let name = self.name_among(files.len(), &own);
            instances.extend(self.each_seed().into_iter().map(|seed| {
                let options = ImportOptions {
                    model: self.model,
                    seed: seed.map_or(ImportOptions::default().seed, u64::from),
                };
                let source = Source::Imported {
                    format,
                    file: file.clone(),
                    options,
                };
                self.named(&name, seed, source)
            }));
        }
        Ok(instances)
    }

    fn each_seed(&self) -> Vec<Option<u32>> {
        let seeds = self.seeds.as_ref();
        seeds.map_or(vec![None], |seeds| {
            seeds.iter().copied().map(Some).collect()
        })
    }

    fn name_among(&self, matches: usize, own: &str) -> String {
        match &self.name {
            Some(name) if matches == 1 => name.clone(),
            Some(name) => format!("{name}-{own}"),
            None => own.to_owned(),
        }
    }

    fn named(&self, name: &str, seed: Option<u32>, source: Source) -> Named {
        let family = seed.map(|_| name.to_owned());
        Named {
            name: seed.map_or(name.to_owned(), |seed| format!("{name}-{seed}")),
            group: self.group.clone().or(family).unwrap_or_default(),
            source,
        }
    }
}

impl Source {
    pub fn load(&self) -> Result<AnyInstance, String> {
        match self {
            Self::Stored(path) => models::read(path).map_err(|faults| faults.to_string()),
            Self::Read(instance) => Ok(instance.0.clone()),
            Self::Generated(recipe) | Self::StandIn { recipe, .. } => recipe.generate(),
            Self::Imported {
                format,
                file,
                options,
            } => models::import(*format, file, options).map_err(|faults| faults.to_string()),
        }
    }
}

/// A spreadsheet keeps a lock file such as `~$network.xlsx` beside a workbook that is open.
fn is_instance(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    path.join("instance.toml").is_file() || is_workbook(path) && !name.starts_with(['~', '.'])
}

/// The path itself if it exists, and otherwise what it matches as a glob, in order of name.
fn matches(base: &Path, pattern: &str, wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>, String> {
    let literal = base.join(pattern);
    if literal.exists() {
        return Ok(vec![literal]);
    }
    let base = glob::Pattern::escape(&base.to_string_lossy());
    let found = glob::glob(&Path::new(&base).join(pattern).to_string_lossy())
        .map_err(|error| format!("`{pattern}` is not a valid glob: {}", error.msg))?;
    let found: Result<Vec<_>, _> = found.collect();
    let mut found = found.map_err(|error| error.to_string())?;
    found.retain(|path| wanted(path));
    Ok(found)
}
