//! What a seed stands for, in each model.

use std::path::Path;
use std::{fs, io};

use flow_methods::Flow;
use instance::WhatIf;
use instance::location::Model;
use location::Location;
use multi_echelon::MultiEchelon;

use crate::dice::Dice;
use crate::tables::Tables;
use crate::trial::{Failure, Verdict, examine};
use crate::{draw, shrink};

/// A model under trial.
#[derive(Debug)]
pub struct Subject {
    pub model: &'static str,
    /// Its share of a soak's time.
    pub weight: u32,
    /// The methods to try besides the default.
    pub(crate) also: &'static [&'static str],
    draw: fn(&mut Dice) -> (Tables, WhatIf),
    examine: fn(&Case) -> Result<Verdict, Failure>,
}

pub const SUBJECTS: &[Subject] = &[
    Subject {
        model: "flow",
        weight: 4,
        also: &[],
        draw: draw::flow,
        examine: examine::<Flow>,
    },
    Subject {
        model: "multi-echelon",
        weight: 3,
        also: &[],
        draw: draw::multi_echelon,
        examine: examine::<MultiEchelon>,
    },
    Subject {
        model: "facility-location",
        weight: 1,
        also: &["mip"],
        draw: |dice| draw::location(dice, Model::FacilityLocation),
        examine: examine::<Location>,
    },
    Subject {
        model: "random-yield",
        weight: 1,
        also: &[],
        draw: |dice| draw::location(dice, Model::RandomYield),
        examine: examine::<Location>,
    },
    Subject {
        model: "disruption",
        weight: 1,
        also: &[],
        draw: |dice| draw::location(dice, Model::Disruption),
        examine: examine::<Location>,
    },
    Subject {
        model: "lead-time",
        weight: 1,
        also: &[],
        draw: |dice| draw::location(dice, Model::LeadTime),
        examine: examine::<Location>,
    },
    Subject {
        model: "location-routing",
        weight: 1,
        also: &["exact"],
        draw: |dice| draw::location(dice, Model::LocationRouting),
        examine: examine::<Location>,
    },
];

/// An instance, and how to solve it.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) subject: &'static Subject,
    pub(crate) tables: Tables,
    pub(crate) rules: WhatIf,
    pub(crate) gap: f64,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    /// Whether a plan other than the optimal one is audited too.
    pub(crate) audits_another: bool,
}

impl Case {
    pub fn draw(subject: &'static Subject, seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let (tables, rules) = (subject.draw)(&mut dice);
        Self {
            subject,
            tables,
            rules,
            gap: dice.pick(&[0.0, 1e-6, 1e-6, 1e-4, 1e-4, 1e-4, 0.01, 0.05]),
            seed: dice.between(0, 9) as u64,
            threads: if dice.chance(0.1) { 2 } else { 1 },
            audits_another: dice.chance(0.25),
        }
    }

    /// Solves it, plainly and under audit, and compares with the independent answer.
    pub fn examine(&self) -> Result<Verdict, Failure> {
        (self.subject.examine)(self)
    }

    /// The smallest case found that fails in the same way.
    pub fn shrink(self, failure: Failure) -> (Self, Failure) {
        shrink::shrink(self, failure)
    }

    /// Replaces the folder with the instance and its config.
    pub fn write_input(&self, folder: &Path) -> io::Result<()> {
        if folder.exists() {
            fs::remove_dir_all(folder)?;
        }
        (self.tables).write(self.subject.model, &folder.join("instance"))?;
        let (gap, seed, threads) = (self.gap, self.seed, self.threads);
        let mut config = toml::toml! { gap = gap seed = seed threads = threads };
        if !self.rules.is_empty() {
            let rules = toml::Value::try_from(&self.rules).map_err(io::Error::other)?;
            config.insert("what_if".into(), rules);
        }
        fs::write(folder.join("config.toml"), config.to_string())
    }

    /// Replaces the folder with what `depotwise solve` needs to show the failure.
    pub fn write(&self, failure: &Failure, folder: &Path) -> io::Result<()> {
        self.write_input(folder)?;
        for (name, bytes) in &failure.plan {
            fs::create_dir_all(folder.join("plan"))?;
            fs::write(folder.join("plan").join(name), bytes)?;
        }
        fs::write(folder.join("failure.txt"), format!("{failure}\n"))
    }
}
