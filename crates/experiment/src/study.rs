//! A config, expanded and checked: instances × variations × methods × seeds.

use std::collections::BTreeSet;
use std::path::Path;

use instance::WhatIf;
use models::{AnyInstance, Variation};
use plan::Problem;
use runner::toml_file::{TomlFile, explain, suggestion};
use runner::units::Seconds;
use runner::{Options, RunError};
use serde::Deserialize;
use toml::{Spanned, Table, Value};

use crate::config::{Config, InstanceEntry, MethodEntry, Named, OrText, Source};
use crate::job::Job;

pub struct Study {
    pub title: String,
    pub(crate) cases: Vec<Case>,
    pub(crate) contenders: Vec<Contender>,
    /// The label of the method that the others' ratios refer to.
    pub(crate) reference: Option<String>,
    slots: Vec<Slot>,
}

/// One instance under one variation.
pub(crate) struct Case {
    pub instance: Named,
    /// Empty where the study has no variations.
    pub variation: String,
    changes: Vec<Variation>,
    what_if: WhatIf,
}

/// An entry of `variations`, with the rules of the whole study.
struct Alternative {
    label: String,
    change: Option<Variation>,
    what_if: WhatIf,
}

/// A method with its settings.
pub(crate) struct Contender {
    pub label: String,
    pub options: Options,
    pub design_under: Option<Variation>,
    seeds: Option<Vec<u32>>,
}

/// A job before its data is read.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub case: usize,
    pub contender: usize,
    pub seed: Option<u32>,
}

impl Study {
    /// With `longest`, that becomes the longest time limit, and the others keep their proportion.
    pub fn read(path: &Path, longest: Option<Seconds>) -> Result<Self, RunError> {
        let file = TomlFile::read(path)?;
        let config: Config = file.parse()?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut study = Self {
            title: config.title.clone().unwrap_or_else(|| stem.into_owned()),
            cases: Vec::new(),
            contenders: contenders(&config, &file)?,
            reference: None,
            slots: Vec::new(),
        };
        if let Some(label) = &config.reference {
            study
                .contender(label.get_ref())
                .map_err(|problem| file.fault(Some(label.span()), &problem))?;
            study.reference = Some(label.get_ref().clone());
        }
        let variations = variations(&config, &file, path)?;
        for entry in &config.instances {
            let (base, OrText(instances)) = (path.parent().unwrap_or(path), entry.get_ref());
            study
                .add(instances, base, &variations)
                .map_err(|problem| file.fault(Some(entry.span()), &problem))?;
        }
        if study.slots.is_empty() {
            return Err(file.fault(
                None,
                "there are no jobs: list at least one instance and one method",
            ));
        }
        if let Some(longest) = longest {
            study.scale_limits(longest);
        }
        Ok(study)
    }

    /// Every job in order, with its data read and checked. It ends early once `cancelled` is true.
    pub fn jobs(&self, cancelled: &dyn Fn() -> bool) -> Result<Vec<Job<'_>>, RunError> {
        let mut jobs = Vec::new();
        for slots in self
            .slots
            .chunk_by(|a, b| a.case == b.case)
            .take_while(|_| !cancelled())
        {
            let instance = self.cases[slots[0].case].load()?;
            let hash = instance.fingerprint();
            for slot in slots {
                jobs.push(Job::new(self, jobs.len() + 1, *slot, &instance, &hash)?);
            }
        }
        Ok(jobs)
    }

    /// One job by its number, which counts from 1. Only its own data is read.
    pub fn job(&self, number: usize) -> Result<Job<'_>, RunError> {
        let slot = number
            .checked_sub(1)
            .and_then(|index| self.slots.get(index));
        let last = self.slots.len();
        let slot = slot.ok_or_else(|| {
            RunError::Refused(format!(
                "there is no job {number}: they run from 1 to {last}"
            ))
        })?;
        let instance = self.cases[slot.case].load()?;
        Job::new(self, number, *slot, &instance, &instance.fingerprint())
    }

    /// The files that the config names and the user has not supplied.
    pub fn stand_ins(&self) -> BTreeSet<&Path> {
        let missing = self
            .cases
            .iter()
            .filter_map(|case| match &case.instance.source {
                Source::StandIn { missing, .. } => Some(missing.as_path()),
                _ => None,
            });
        missing.collect()
    }

    fn add(
        &mut self,
        entry: &InstanceEntry,
        base: &Path,
        variations: &[Alternative],
    ) -> Result<(), String> {
        let chosen: BTreeSet<usize> = match &entry.methods {
            Some(labels) => labels
                .iter()
                .map(|label| self.contender(label))
                .collect::<Result<_, _>>()?,
            None => (0..self.contenders.len()).collect(),
        };
        for instance in entry.expand(base)? {
            if self
                .cases
                .iter()
                .any(|case| case.instance.name == instance.name)
            {
                return Err(format!(
                    "two instances are called `{}`: give one another `name`",
                    instance.name
                ));
            }
            for Alternative {
                label,
                change,
                what_if,
            } in variations
            {
                for &contender in &chosen {
                    self.add_slots(contender);
                }
                self.cases.push(Case {
                    instance: instance.clone(),
                    variation: label.clone(),
                    changes: entry.vary.iter().chain(change).cloned().collect(),
                    what_if: what_if.clone(),
                });
            }
        }
        Ok(())
    }

    fn add_slots(&mut self, contender: usize) {
        let case = self.cases.len();
        let slot = |seed| Slot {
            case,
            contender,
            seed,
        };
        match &self.contenders[contender].seeds {
            Some(seeds) => self.slots.extend(seeds.iter().copied().map(Some).map(slot)),
            None => self.slots.push(slot(None)),
        }
    }

    fn contender(&self, label: &str) -> Result<usize, String> {
        let labels: Vec<_> = self
            .contenders
            .iter()
            .map(|contender| contender.label.as_str())
            .collect();
        labels
            .iter()
            .position(|known| *known == label)
            .ok_or_else(|| {
                format!(
                    "no method has the label `{label}`{}",
                    suggestion(label, &labels)
                )
            })
    }

    fn scale_limits(&mut self, longest: Seconds) {
        let limits = self
            .contenders
            .iter()
            .filter_map(|contender| contender.options.time_limit);
        let stated = limits.map(|limit| limit.0).fold(0.0, f64::max);
        for Contender { options, .. } in &mut self.contenders {
            let share = options.time_limit.map_or(1.0, |limit| limit.0 / stated);
            options.time_limit = Some(Seconds(share * longest.0));
        }
    }
}

impl Case {
    pub fn load(&self) -> Result<AnyInstance, RunError> {
        let mut instance = self
            .instance
            .source
            .load()
            .map_err(|problem| self.refuse(problem))?;
        for change in &self.changes {
            instance = instance.vary(change).map_err(|error| self.refuse(error))?;
        }
        self.under_rules(&instance)
    }

    /// An instance's files keep no rules.
    pub fn under_rules(&self, instance: &AnyInstance) -> Result<AnyInstance, RunError> {
        instance
            .under_rules(&self.what_if)
            .map_err(|error| self.refuse(error))
    }

    pub fn refuse(&self, problem: impl std::fmt::Display) -> RunError {
        RunError::Refused(format!("instance {}: {problem}", self.title()))
    }

    pub fn title(&self) -> String {
        match self.variation.as_str() {
            "" => self.instance.name.clone(),
            variation => format!("{} ({variation})", self.instance.name),
        }
    }
}

fn contenders(config: &Config, file: &TomlFile) -> Result<Vec<Contender>, RunError> {
    let mut shared = Options {
        time_limit: config.time_limit,
        memory_limit: config.memory_limit,
        ..Options::default()
    };
    if let Some(settings) = &config.settings {
        shared.settings = settings.get_ref().clone();
        shared
            .parameters(1)
            .map_err(|error| file.fault(Some(settings.span()), &error.to_string()))?;
    }
    let mut contenders: Vec<Contender> = Vec::new();
    for entry in &config.methods {
        let fault = |problem: String| file.fault(Some(entry.span()), &problem);
        let next = contender(&entry.get_ref().0, &shared, config).map_err(fault)?;
        if contenders.iter().any(|known| known.label == next.label) {
            return Err(fault(format!(
                "two methods are called `{}`: give one another `label`",
                next.label
            )));
        }
        contenders.push(next);
    }
    Ok(contenders)
}

fn contender(entry: &MethodEntry, shared: &Options, config: &Config) -> Result<Contender, String> {
    let (name, names) = (entry.method.as_str(), models::method_names());
    if !names.contains(&name) {
        let hint = suggestion(name, &names);
        return Err(format!(
            "unknown method `{name}`{hint}. The methods are: {}",
            names.join(", ")
        ));
    }
    let options = shared.clone().under(Options {
        method: Some(entry.method.clone()),
        time_limit: entry.time_limit,
        settings: entry.settings.clone(),
        ..Options::default()
    });
    options.parameters(1).map_err(|error| error.to_string())?;
    let seeds = entry.seeds.clone().or_else(|| config.seeds.clone());
    let distinct = |seeds: &Vec<u32>| BTreeSet::from_iter(seeds).len() == seeds.len();
    if seeds
        .as_ref()
        .is_some_and(|seeds| seeds.is_empty() || !distinct(seeds))
    {
        return Err("`seeds` must list at least one seed, and none twice".to_owned());
    }
    Ok(Contender {
        label: entry.label.clone().unwrap_or_else(|| entry.method.clone()),
        options,
        design_under: entry.design_under.clone(),
        seeds,
    })
}

fn variations(config: &Config, file: &TomlFile, path: &Path) -> Result<Vec<Alternative>, RunError> {
    let mut variations: Vec<Alternative> = Vec::new();
    for entry in &config.variations {
        let fault = |problem: String| file.fault(Some(entry.span()), &problem);
        let next = labelled(entry).map_err(fault)?;
        if variations.iter().any(|known| known.label == next.label) {
            return Err(fault(format!("two variations are called `{}`", next.label)));
        }
        variations.push(next);
    }
    if variations.is_empty() {
        variations.push(Alternative {
            label: String::new(),
            change: None,
            what_if: WhatIf::default(),
        });
    }
    for Alternative { what_if, .. } in &mut variations {
        *what_if = config
            .what_if
            .clone()
            .under(std::mem::take(what_if))
            .named_in(path);
    }
    Ok(variations)
}

/// Without a label, a variation goes by what it states.
fn labelled(entry: &Spanned<Table>) -> Result<Alternative, String> {
    let mut table = entry.get_ref().clone();
    let label = match table.remove("label") {
        Some(Value::String(label)) => label,
        Some(_) => return Err("`label` must be text".to_owned()),
        None if table.is_empty() => "base".to_owned(),
        None => {
            let stated: Vec<_> = table
                .iter()
                .map(|(key, value)| format!("{key} {value}"))
                .collect();
            stated.join(", ")
        }
    };
    let what_if = table.remove("what_if").map(WhatIf::deserialize).transpose();
    let what_if = what_if.map_err(|error| explain(error.message(), &[]))?;
    let variation =
        Variation::new(table).map_err(|error| explain(error.message(), &["label", "what_if"]))?;
    Ok(Alternative {
        label,
        change: Some(variation),
        what_if: what_if.unwrap_or_default(),
    })
}
