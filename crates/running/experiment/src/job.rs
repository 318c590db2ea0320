//! One method on one instance, and how far it has come.

use std::fmt;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use method::Settings;
use method::settings::{Extended, Parameters};
use models::AnyInstance;
use plan::record::{Lease, Record, Status, StoppedBy};
use plan::{Problem, Sense};
use runner::units::Seconds;
use runner::{Options, RunError};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::case::Case;
use crate::config::{Contender, Keep};

pub(crate) const LOG_FILE: &str = "log.txt";
pub(crate) const FAILURE_FILE: &str = "failure.txt";
pub(crate) const SETTINGS_FILE: &str = "settings.toml";

/// The failure of a job whose input was refused starts with this.
pub(crate) const REFUSED: &str = "refused: ";
/// In seconds.
const SHORTEST_SITTING: f64 = 1e-3;

pub struct Job<'a> {
    pub number: usize,
    pub options: Options,
    pub settings: Settings,
    pub extended: Extended,
    pub(crate) case: &'a Case,
    pub(crate) contender: &'a Contender,
    pub(crate) sense: Sense,
    pub(crate) conditions: Vec<(&'static str, String)>,
    pub(crate) instance_hash: String,
    /// Like every path here, it counts from the experiment's folder.
    pub(crate) folder: PathBuf,
    pub(crate) instance: PathBuf,
    /// The data that the method sees, where the plan is then priced on `instance`.
    pub(crate) design_instance: Option<PathBuf>,
    pub(crate) identity: Identity,
    /// Whether it goes on from a run with a shorter time limit.
    pub(crate) extends: bool,
    /// About what an earlier version saved for it. Finding out means reading the data.
    doubt: OnceLock<Option<&'static str>>,
}

/// What tells the jobs on one instance apart, but for the time limit.
pub(crate) struct Identity {
    method: &'static str,
    settings: Value,
    design: Value,
}

impl Identity {
    pub fn folder_name(&self, time_limit: Option<Seconds>) -> String {
        let all = serde_json::json!([self.settings, time_limit, self.design]);
        format!("{}-{}", self.method, digest(&all.to_string()))
    }

    pub fn may_be_named(&self, name: &str) -> bool {
        name.rsplit_once('-').is_some_and(|it| it.0 == self.method)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Waiting,
    Running,
    Interrupted,
    Crashed,
    OutOfMemory,
    Finished,
}

impl<'a> Job<'a> {
    pub(crate) fn new(
        number: usize,
        (case, contender, seed): (&'a Case, &'a Contender, Option<u32>),
        instance: &AnyInstance,
        instance_hash: &str,
    ) -> Result<Self, RunError> {
        let mut options = contender.options.clone();
        options.what_if = instance.what_if().unwrap_or_default();
        if let Some(seed) = seed {
            options.set("seed", seed.into());
        }
        options.settings.entry("threads").or_insert(1.into());
        let parameters = options.parameters(1)?;
        let method = instance
            .method(options.method.as_deref(), &parameters.extended)
            .map_err(|error| case.refuse(error))?;
        let design = contender
            .design_under
            .as_ref()
            .map(|variation| instance.vary(variation));
        let design_hash = design
            .transpose()
            .map_err(|error| case.refuse(error))?
            .map(|design| design.fingerprint());
        let data = |hash: &str| format!("{}-{}", slug(&case.instance.name), digest(hash));
        let identity = Identity {
            method,
            settings: stated(&parameters),
            design: match contender.keep {
                Keep::Plan => serde_json::json!(design_hash),
                Keep::Sites => serde_json::json!([design_hash, "sites"]),
            },
        };
        let name = identity.folder_name(options.time_limit);
        let (folder, stored) = match &case.place {
            // The counts of a sweep differ only in their rules, so they share one copy of the data.
            Some(place) => (Path::new("runs").join(place), case.data_hash()?),
            None => (
                ["runs", &data(instance_hash), &name].iter().collect(),
                instance_hash.to_owned(),
            ),
        };
        Ok(Self {
            number,
            options,
            settings: parameters.settings,
            extended: parameters.extended,
            case,
            contender,
            sense: instance.sense(),
            conditions: instance.conditions(),
            instance_hash: instance_hash.to_owned(),
            folder,
            instance: Path::new("instances").join(data(&stored)),
            identity,
            extends: false,
            doubt: OnceLock::new(),
            design_instance: design_hash.map(|hash| Path::new("instances").join(data(&hash))),
        })
    }

    pub fn instance_name(&self) -> &str {
        &self.case.instance.name
    }

    pub fn variation(&self) -> &str {
        &self.case.variation
    }

    pub fn label(&self) -> &str {
        &self.contender.label
    }

    pub fn state(&self, out: &Path) -> State {
        let folder = out.join(&self.folder);
        let log = File::open(folder.join(LOG_FILE));
        let is_held = |log: &File| matches!(log.try_lock_shared(), Err(TryLockError::WouldBlock));
        match self.conclusion(&out.join(self.plan())) {
            Some(state) => state,
            None if log.as_ref().is_ok_and(is_held) || Lease::is_held(&folder) => State::Running,
            None if folder.join(FAILURE_FILE).exists() => State::Crashed,
            None if log.is_ok() => State::Interrupted,
            None => State::Waiting,
        }
    }

    /// What is left of the time limit, if there is one. Each of a job's solves has that limit.
    pub fn time_left(&self, out: &Path) -> Option<Seconds> {
        let pilot = self.pilot(out).filter(|_| self.extends);
        let first = pilot.map_or_else(|| out.join(self.solved()), |pilot| pilot.0);
        let folders = [Some(first), self.second_solve().map(|it| out.join(it))];
        let left = folders
            .iter()
            .flatten()
            .map(|it| Some(self.time_left_in(it)?.0));
        left.sum::<Option<f64>>().map(Seconds)
    }

    pub(crate) fn time_left_in(&self, plan: &Path) -> Option<Seconds> {
        let saved = self
            .saved(plan)
            .filter(|record| !self.changes_method(record));
        let spent = saved.map_or(0.0, |record| record.seconds);
        self.options
            .time_limit
            .map(|limit| Seconds((limit.0 - spent).max(SHORTEST_SITTING)))
    }

    /// The plan's folder, from the experiment's.
    pub fn plan(&self) -> PathBuf {
        let place = self.case.place.as_ref();
        place.map_or_else(|| self.folder.join("plan"), PathBuf::from)
    }

    /// Where the method writes.
    pub(crate) fn solved(&self) -> PathBuf {
        match self.design_instance {
            Some(_) => self.folder.join("design"),
            None => self.plan(),
        }
    }

    /// Where it writes again, if the job keeps only the design's sites.
    pub(crate) fn second_solve(&self) -> Option<PathBuf> {
        (self.contender.keep == Keep::Sites).then(|| self.folder.join("sites"))
    }

    /// The same, once the design has ended with a plan.
    pub(crate) fn due_second_solve(&self, root: &Path) -> Option<PathBuf> {
        let (second, design) = (self.second_solve()?, root.join(self.solved()));
        self.conclusion(&design)
            .filter(|&it| it == State::Finished)?;
        self.saved(&design)?.objective.map(|_| second)
    }

    /// The run in a plan folder, if it counts towards this job.
    pub(crate) fn saved(&self, plan: &Path) -> Option<Record> {
        let (record, doubt) = self.found(plan)?;
        doubt.is_none().then_some(record)
    }

    /// The run in a plan folder as tables show it. One in doubt has its plan, and no proof.
    pub(crate) fn shown(&self, plan: &Path) -> Option<Record> {
        let (mut record, doubt) = self.found(plan)?;
        if let Some(doubt) = doubt {
            record.drop_proof();
            record.message = Some(format!("Its proof is in doubt, because {doubt}."));
        }
        // There the stated price is in doubt too.
        (doubt.is_none() || !record.is_early()).then_some(record)
    }

    /// Why the run in a plan folder must be proven anew.
    pub(crate) fn doubt(&self, plan: &Path) -> Option<&'static str> {
        self.found(plan)?.1
    }

    fn found(&self, plan: &Path) -> Option<(Record, Option<&'static str>)> {
        let record = Record::read(plan)
            .ok()?
            .filter(|it| !self.is_outdated(it))?;
        let judge = || match self.case.load() {
            Ok(instance) => instance.doubt_about(&record),
            Err(_) => Some("an earlier version saved it, and its data cannot be read"),
        };
        let is_old = record.proof_revision() < Record::PROOF_REVISION.1;
        let doubt = is_old.then(|| *self.doubt.get_or_init(judge)).flatten();
        Some((record, doubt))
    }

    /// A sweep's folders outlast changes to the data and the rules.
    pub(crate) fn is_outdated(&self, record: &Record) -> bool {
        self.case.place.is_some() && record.instance_hash != self.instance_hash
    }

    /// A sweep's new method goes on from the old one's plan, with a time limit of its own. So does
    /// its first run for a certificate.
    fn changes_method(&self, record: &Record) -> bool {
        let is_other = self.options.method.as_ref() != Some(&record.method);
        self.case.place.is_some() && (is_other || self.newly_certifies(record))
    }

    fn newly_certifies(&self, record: &Record) -> bool {
        self.extended.certificate && record.settings["certificate"] != true
    }

    /// Whether a sweep now asks for more than this run was given.
    fn asks_more_than(&self, record: &Record) -> bool {
        let is_closed = record.gap.is_some_and(|gap| gap <= self.settings.gap);
        let is_settled =
            record.status == Status::Infeasible || (is_closed && !self.newly_certifies(record));
        let had_enough = match record.stopped_by {
            StoppedBy::Gap => false,
            StoppedBy::TimeLimit => (self.options.time_limit.zip(record.total_time_limit()))
                .is_some_and(|(wanted, given)| wanted.0 <= given + SHORTEST_SITTING),
            StoppedBy::NodeLimit => {
                record.settings["node_limit"].as_u64() == self.settings.node_limit
            }
            _ => true,
        };
        self.case.place.is_some() && !is_settled && (!had_enough || self.changes_method(record))
    }

    /// How the run in a plan folder ended, unless it can go on.
    pub(crate) fn conclusion(&self, plan: &Path) -> Option<State> {
        let record = self.saved(plan).filter(|it| !self.asks_more_than(it))?;
        match record.stopped_by {
            StoppedBy::Gap | StoppedBy::Finished | StoppedBy::TimeLimit | StoppedBy::NodeLimit => {
                Some(State::Finished)
            }
            StoppedBy::MemoryLimit => {
                let (limit, peak) = (self.options.memory_limit?, record.peak_memory_mb?);
                (limit.0 <= peak).then_some(State::OutOfMemory)
            }
            StoppedBy::Signal | StoppedBy::Error | StoppedBy::Running => None,
        }
    }

    /// For a job that has had its turn, and is not finished.
    pub fn why_unfinished(&self, out: &Path) -> RunError {
        let log = out.join(&self.folder).join(LOG_FILE);
        let reason = self
            .failure(out)
            .unwrap_or_else(|| "it was interrupted".to_owned());
        match reason.strip_prefix(REFUSED) {
            Some(remedy) => RunError::Refused(remedy.to_owned()),
            None => RunError::Failed(format!("{self}: {reason} (see {})", log.display())),
        }
    }

    pub(crate) fn failure(&self, out: &Path) -> Option<String> {
        let text = fs::read_to_string(out.join(&self.folder).join(FAILURE_FILE)).ok()?;
        Some(text.trim().to_owned())
    }
}

impl fmt::Display for Job<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "job {}, {} on {}",
            self.number,
            self.label(),
            self.case.title()
        )
    }
}

impl State {
    /// Whether running the experiment again leaves the job alone.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Finished | Self::OutOfMemory)
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Waiting => "waiting",
            Self::Running => "running",
            Self::Interrupted => "interrupted",
            Self::Crashed => "crashed",
            Self::OutOfMemory => "out-of-memory",
            Self::Finished => "finished",
        })
    }
}

/// The settings that differ from the defaults, so that a version with more settings redoes nothing.
fn stated(parameters: &Parameters) -> Value {
    fn strip(value: &mut Value, default: &Value) {
        if let Value::Object(entries) = value {
            entries.retain(|key, value| default.get(key) != Some(value));
            for (key, value) in entries {
                strip(value, &default[key]);
            }
        }
    }
    let mut value = serde_json::json!(parameters);
    strip(&mut value, &serde_json::json!(Parameters::default()));
    value.sort_all_objects();
    value
}

pub(crate) fn digest(text: &str) -> String {
    Sha256::digest(text)
        .iter()
        .take(6)
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// A name that is safe as a folder's, whatever the user wrote.
fn slug(name: &str) -> String {
    let safe = |c: char| {
        if c.is_ascii_alphanumeric() || c == '-' {
            c
        } else {
            '_'
        }
    };
    name.chars().take(60).map(safe).collect()
}
