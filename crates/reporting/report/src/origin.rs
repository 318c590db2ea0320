//! Whether a folder's `result.json` speaks of the plan that lies beside it.

use std::path::Path;

use instance::{RuleError, within};
use plan::Problem;
use plan::record::{self, Progress, Record, RecordError, Status, Unverified};

pub(crate) enum Origin {
    Run {
        record: Box<Record>,
        progress: Vec<Progress>,
        /// Why the proof that the run stored was left out of both.
        doubt: Option<&'static str>,
    },
    /// There is no `result.json`.
    ByHand,
    /// The tables were changed after the run.
    Edited,
    OtherData,
    Unreadable,
}

impl Origin {
    pub(crate) fn judge<P: Problem>(
        record: Result<Option<Record>, RecordError>,
        problem: &P,
        plan: Option<&P::Plan>,
        folder: &Path,
    ) -> Self {
        let mut record = match record {
            Ok(Some(record)) => record,
            Err(_) if folder.is_dir() => return Self::Unreadable,
            Ok(None) | Err(_) => return Self::ByHand,
        };
        // The run's checksum covers its what-if rules, and its bound holds only under them.
        let ruled = record.what_if.as_ref().map(|it| problem.under_rules(it));
        let ruled = match ruled.transpose() {
            Ok(ruled) => ruled,
            // Rules that cannot hold, such as 9 of 5 DCs, are in no checksum.
            Err(RuleError::Contradiction(_)) if record.status == Status::Infeasible => None,
            Err(_) => return Self::OtherData,
        };
        let needed_no_search = record.what_if.is_some() && ruled.is_none();
        let problem = ruled.as_ref().unwrap_or(problem);
        if record.instance_hash != problem.fingerprint() {
            return Self::OtherData;
        }
        let agrees = match (record.objective, plan.map(|plan| problem.evaluate(plan))) {
            (Some(stated), Some(priced)) => {
                priced.violations.is_empty()
                    && within(stated, priced.objective)
                    && within(priced.objective, stated)
            }
            (stated, priced) => stated.is_none() && priced.is_none(),
        };
        if !agrees {
            return Self::Edited;
        }
        let mut progress = record::read_progress(folder).unwrap_or_default();
        let doubt = problem.doubt_about(&record).filter(|_| !needed_no_search);
        if doubt.is_some() {
            record.drop_proof();
            progress.iter_mut().for_each(|row| row.bound = None);
        }
        let record = Box::new(record);
        Self::Run {
            record,
            progress,
            doubt,
        }
    }

    /// What the run's certificate supports, under the run's rules.
    pub(crate) fn verify(
        &self,
        problem: &impl Problem,
        folder: &Path,
    ) -> Result<Option<f64>, Unverified> {
        match self.record().map(|record| &record.what_if) {
            None => Ok(None),
            Some(None) => problem.verified_bound(folder),
            Some(Some(rules)) => {
                (problem.under_rules(rules)).map_or(Ok(None), |it| it.verified_bound(folder))
            }
        }
    }

    pub(crate) fn doubt(&self) -> Option<&'static str> {
        match self {
            Self::Run { doubt, .. } => *doubt,
            _ => None,
        }
    }

    /// The run, where its claims hold for this plan and this data.
    pub(crate) fn record(&self) -> Option<&Record> {
        match self {
            Self::Run { record, .. } => Some(record),
            _ => None,
        }
    }
}
