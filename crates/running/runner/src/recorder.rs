//! Turns what a monitor holds into a plan folder.

use std::sync::Arc;

use certificate::Log;
use method::SnapshotOf;
use plan::record::{
    self, Content, Folder, PROGRESS_FILE, Progress, Record, RecordError, Status, StoppedBy,
};
use plan::{Problem, Sense};

use crate::provenance::Stamp;
use crate::verdict::{Verdict, at_most};
use crate::{Sitting, process};

pub(crate) const CHECKPOINT_FILE: &str = "checkpoint.json";

pub(crate) struct Recorder<'a, P: Problem> {
    folder: Folder,
    instance: &'a P,
    requested_gap: f64,
    record: Record,
    /// What the last save held, so that the next one writes only what changed.
    saved: SnapshotOf<P::Plan>,
    table_names: Vec<String>,
    /// Without one, the record keeps the provenance of the run that it comes from.
    stamp: Option<Stamp>,
    /// For the next save, with whether its log was full. Any other save removes the file.
    certificate: Option<(Vec<u8>, bool)>,
}

impl<'a, P: Problem> Recorder<'a, P> {
    pub fn new(folder: Folder, instance: &'a P, blank: Record, requested_gap: f64) -> Self {
        Self {
            folder,
            instance,
            requested_gap,
            record: blank,
            saved: SnapshotOf::default(),
            table_names: Vec::new(),
            stamp: None,
            certificate: None,
        }
    }

    pub fn stamping(self, stamp: Stamp) -> Self {
        let stamp = Some(stamp);
        Self { stamp, ..self }
    }

    pub fn sense(&self) -> Sense {
        self.record.sense
    }

    /// Adds to the next save the proof of its bound, which is `claim` as a cost.
    pub fn certify(&mut self, log: &Log, claim: f64) {
        if log.is_full() {
            tracing::warn!(
                "the certificate reached its limit of {} MB and lacks the rest of the proof, so it \
                 may verify a weaker bound than the run's. A wider --gap needs a shorter proof",
                certificate::MOST_BYTES / 1_000_000
            );
        }
        self.certificate = Some((log.to_bytes(&self.record.model, claim), log.is_full()));
    }

    pub fn save(
        &mut self,
        snapshot: SnapshotOf<P::Plan>,
        seconds: f64,
        verdict: Verdict,
    ) -> Result<&Record, RecordError> {
        self.describe(&snapshot, seconds, verdict);
        let mut files = self.tables(&snapshot);
        self.table_names = files.iter().map(|(name, _)| name.clone()).collect();
        files.push((
            PROGRESS_FILE.to_owned(),
            Content::New(self.progress(&snapshot)),
        ));
        if let Some(checkpoint) = &snapshot.checkpoint {
            let content = if same(&snapshot.checkpoint, &self.saved.checkpoint) {
                Content::Unchanged
            } else {
                Content::New(checkpoint.to_string().into_bytes())
            };
            files.push((CHECKPOINT_FILE.to_owned(), content));
        }
        self.record.statistics.remove(Record::CERTIFICATE);
        if let Some((bytes, is_full)) = self.certificate.take() {
            let entry = serde_json::json!({ "bytes": bytes.len(), "is_full": is_full });
            (self.record.statistics).insert(Record::CERTIFICATE.to_owned(), entry);
            files.push((certificate::FILE_NAME.to_owned(), Content::New(bytes)));
        }
        self.saved = SnapshotOf::default();
        self.folder.save(&mut self.record, files)?;
        self.saved = snapshot;
        Ok(&self.record)
    }

    fn describe(&mut self, snapshot: &SnapshotOf<P::Plan>, seconds: f64, verdict: Verdict) {
        let record = &mut self.record;
        let (cost, bound) = (snapshot.cost(), at_most(snapshot.bound, snapshot.cost()));
        record.objective = cost.map(|cost| record.sense.orient(cost));
        record.bound = bound.map(|bound| record.sense.orient(bound));
        record.gap = cost
            .zip(bound)
            .and_then(|(cost, bound)| record::gap(cost, bound));
        let closed = record.gap.is_some_and(|gap| gap <= self.requested_gap);
        record.status = match cost {
            Some(_) if closed => Status::Optimal,
            Some(_) => Status::Feasible,
            None if verdict.infeasible => Status::Infeasible,
            None => Status::NoPlan,
        };
        record.stopped_by = match verdict.stopped_by {
            StoppedBy::Finished | StoppedBy::NodeLimit if closed => StoppedBy::Gap,
            other => other,
        };
        record.message = verdict.message;
        record.relaxation = verdict.relaxation;
        record.seconds = seconds;
        record.peak_memory_mb = process::peak_memory().map(|peak| peak.0.ceil());
        let costs = snapshot
            .incumbent
            .iter()
            .flat_map(|best| &best.evaluation.costs);
        record.costs = costs
            .map(|(name, cost)| ((*name).to_owned(), *cost))
            .collect();
        if let Some(best) = snapshot
            .incumbent
            .as_ref()
            .filter(|_| !same(&snapshot.incumbent, &self.saved.incumbent))
        {
            let measures = self.instance.measures(&best.plan).into_iter();
            record.measures = measures
                .map(|(name, value)| (name.to_owned(), value))
                .collect();
        }
        record.statistics.clone_from(&snapshot.statistics);
        let (key, revision) = Record::PROOF_REVISION;
        record.statistics.insert(key.to_owned(), revision.into());
        if let Some(stamp) = &self.stamp {
            stamp.apply(record);
        }
    }

    fn tables(&self, snapshot: &SnapshotOf<P::Plan>) -> Vec<(String, Content)> {
        let Some(best) = &snapshot.incumbent else {
            return Vec::new();
        };
        if same(&snapshot.incumbent, &self.saved.incumbent) {
            let names = self.table_names.iter();
            return names
                .map(|name| (name.clone(), Content::Unchanged))
                .collect();
        }
        let tables = self.instance.tables(&best.plan).into_iter();
        tables
            .map(|(name, bytes)| (name, Content::New(bytes)))
            .collect()
    }

    fn progress(&self, snapshot: &SnapshotOf<P::Plan>) -> Vec<u8> {
        let orient = |cost| self.record.sense.orient(cost);
        record::progress_table(snapshot.history.iter().map(|entry| Progress {
            seconds: entry.seconds,
            objective: entry.cost.map(orient),
            bound: at_most(entry.bound, snapshot.cost()).map(orient),
        }))
    }
}

/// The record of a run that has achieved nothing yet.
pub(crate) fn blank_record(instance: &impl Problem, method: &str, sitting: &Sitting) -> Record {
    Record {
        format: Record::FORMAT,
        program: Record::PROGRAM.to_owned(),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        model: instance.model_name().to_owned(),
        instance: instance.name().map(str::to_owned),
        instance_hash: instance.fingerprint(),
        what_if: sitting.what_if.clone().or_else(|| instance.what_if()),
        relaxation: None,
        method: method.to_owned(),
        status: Status::NoPlan,
        stopped_by: StoppedBy::Running,
        message: None,
        sense: instance.sense(),
        objective: None,
        bound: None,
        gap: None,
        seconds: 0.0,
        time_limit: sitting.time_limit.map(|limit| limit.0),
        peak_memory_mb: None,
        costs: Default::default(),
        measures: Default::default(),
        statistics: Default::default(),
        seed: sitting.parameters.settings.seed,
        settings: serde_json::to_value(&sitting.parameters).unwrap_or_default(),
        files: Vec::new(),
    }
}

fn same<T>(new: &Option<Arc<T>>, old: &Option<Arc<T>>) -> bool {
    matches!((new, old), (Some(new), Some(old)) if Arc::ptr_eq(new, old))
}
