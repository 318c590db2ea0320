//! Holding a model's methods to the independent answer.

use std::fmt;
use std::sync::Arc;

use certificate::{Certificate, Log};
use instance::WhatIf;
use instance::table::File;
use instance::toolkit::Source;
use method::{Ending, Monitor, Settings};
use model::{Method, Model};
use plan::{Problem, record};

use crate::Case;
use crate::answers::{Answer, Answerable, Verifier};
use crate::run::{Complaint, guarded, run};

/// The share of a cost that the checker's and the solvers' tolerances account for.
const TOLERANCE: f64 = 3e-6;
/// The runner calls a search complete that leaves this gap.
const TOLERANCE_GAP: f64 = 1e-5;

/// A certificate may support this share less than the gap asks, for rounding.
const VERIFIED_GAP: f64 = 1e-4;
/// So many changed copies of each certificate are verified too.
const CHANGES: u64 = 6;

/// How a trial passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Optimal,
    /// The same, but its certificate supports clearly less than the bound.
    PartlyVerified,
    Infeasible,
    /// No independent answer was to be had, so nothing was compared.
    Unanswered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The reader refuses what was drawn.
    Unreadable,
    FalseBound,
    FalseInfeasible,
    /// The verifier finds more than the optimum, or refuses what the method wrote.
    FalseCertificate,
    /// An exact method ran its course and left a gap.
    Unproven,
    /// A checked plan beats the independent answer, so that is wrong, or the checker is.
    BeatenAnswer,
    Audit,
    Error,
    Panic,
    Hang,
}

#[derive(Debug)]
pub struct Failure {
    pub fault: Fault,
    /// The method, or what else was at work.
    pub culprit: &'static str,
    detail: String,
    /// The tables of the plan that the run was held against.
    pub(crate) plan: Vec<File>,
}

impl Failure {
    fn of(culprit: &'static str, (fault, detail): Complaint) -> Self {
        Self {
            fault,
            culprit,
            detail,
            plan: Vec::new(),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (fault, culprit, detail) = (self.fault, self.culprit, &self.detail);
        write!(formatter, "{fault:?} in {culprit}: {detail}")
    }
}

pub(crate) fn examine<M: Model<Instance: Answerable>>(case: &Case) -> Result<Verdict, Failure> {
    let data = read::<M>(case)?;
    // Rules that contradict each other never reach a method.
    let instance = Arc::new(data.under_rules(&case.rules).unwrap_or(data));
    let best = match answer(&instance)? {
        Answer::Optimal(plan) => Some(plan),
        Answer::Infeasible => None,
        Answer::Unknown => return Ok(Verdict::Unanswered),
    };
    let another = match &best {
        Some(best) if case.audits_another => another_plan(&*instance, best)?,
        _ => None,
    };
    let cost = |plan| instance.sense().orient(instance.evaluate(plan).objective);
    let optimum = best.as_ref().map(cost);
    let failure = |culprit, complaint, plan: Option<&_>| Failure {
        plan: plan.map_or_else(Vec::new, |plan| instance.tables(plan)),
        ..Failure::of(culprit, complaint)
    };
    if let (Some(reason), Some(_)) = (instance.obstacle(), optimum) {
        let complaint = (Fault::FalseInfeasible, reason);
        return Err(failure("the simple counts", complaint, best.as_ref()));
    }
    let mut settings = Settings {
        gap: case.gap,
        seed: case.seed,
        threads: case.threads,
        ..Settings::default()
    };
    settings.routing.iterations = Some(300);
    let is_tried = |method: &&Method<_>| {
        method.solves(&*instance)
            && (method.is_default() || case.subject.also.contains(&method.name))
    };
    let mut verdict = optimum.map_or(Verdict::Infeasible, |_| Verdict::Optimal);
    for &method in M::METHODS.iter().filter(is_tried) {
        // The audits come first, as they name the step that is wrong.
        let audited = best.iter().chain(&another).filter(|_| method.is_exact());
        for plan in audited.map(Some).chain([None]) {
            run(method, &instance, &settings, plan, None)
                .and_then(|(ending, monitor)| judge(method, &ending, &monitor, optimum, case.gap))
                .map_err(|complaint| failure(method.name, complaint, plan.or(best.as_ref())))?;
        }
        // Some steps of a search are left out under a certificate, so this is a run of its own.
        if let Some(verifier) = instance.verifier().filter(|_| method.is_default()) {
            let certified = run(
                method,
                &instance,
                &settings,
                best.as_ref(),
                Some(Log::default()),
            );
            let verified = certified.and_then(|(ending, monitor)| {
                judge(method, &ending, &monitor, optimum, case.gap)?;
                verify(verifier, &instance, &monitor, optimum)
            });
            let verified = verified.map_err(|it| failure(method.name, it, best.as_ref()))?;
            if optimum.is_some_and(|it| verified < it - (case.gap + VERIFIED_GAP) * size_of(it)) {
                verdict = Verdict::PartlyVerified;
            }
        }
    }
    Ok(verdict)
}

/// What a tolerance is a share of.
fn size_of(optimum: f64) -> f64 {
    if optimum == 0.0 { 1.0 } else { optimum.abs() }
}

/// Gives all that the certificate supports. It claims everything, so that no claim hides an excess.
fn verify<P: Problem>(
    verifier: Verifier<P>,
    instance: &Arc<P>,
    monitor: &Monitor<P>,
    optimum: Option<f64>,
) -> Result<f64, Complaint> {
    let log = monitor.certificate().expect("the run had a log");
    let (bytes, instance) = (
        log.to_bytes(instance.model_name(), f64::INFINITY),
        Arc::clone(instance),
    );
    let verified = guarded(move || {
        let certificate = Certificate::read(&bytes).map_err(|it| it.to_string())?;
        let bound = verifier(&instance, &certificate).map_err(|it| it.to_string())?;
        let changed =
            (0..CHANGES).map(|seed| testkit::tampered(&certificate, seed + bytes.len() as u64));
        let highest = changed
            .filter_map(|it| verifier(&instance, &it).ok())
            .fold(bound, f64::max);
        Ok((bound, highest))
    });
    match (verified?, optimum) {
        (Err(refusal), _) => Err((Fault::FalseCertificate, refusal)),
        (Ok((_, bound)), Some(least)) if bound > least + TOLERANCE * size_of(least) => Err((
            Fault::FalseCertificate,
            format!("{bound} is verified, where the optimum is {least}"),
        )),
        (Ok((bound, _)), _) => Ok(bound),
    }
}

fn read<M: Model>(case: &Case) -> Result<M::Instance, Failure> {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let written = case.tables.write(case.subject.model, folder.path());
    written.expect("the temporary folder takes the tables");
    let loaded = Source::open(folder.path(), M::NAMES).and_then(M::read);
    (loaded.map(|loaded| loaded.data))
        .map_err(|faults| Failure::of("the reader", (Fault::Unreadable, faults.to_string())))
}

/// A plan that it gives has passed the checker.
fn answer<P: Answerable>(instance: &Arc<P>) -> Result<Answer<P::Plan>, Failure> {
    let shared = Arc::clone(instance);
    match guarded(move || shared.answer()) {
        Ok(Answer::Optimal(plan)) if !instance.evaluate(&plan).violations.is_empty() => {
            Ok(Answer::Unknown)
        }
        answer => answer.map_err(|complaint| Failure::of("the independent answer", complaint)),
    }
}

/// The best plan that does without one of this plan's DCs.
fn another_plan<P: Answerable>(instance: &P, best: &P::Plan) -> Result<Option<P::Plan>, Failure> {
    let without = |dc: plan::OpenSite| {
        let mut rules: WhatIf = instance.what_if().unwrap_or_default();
        rules.close.push(dc.id);
        instance.under_rules(&rules).ok()
    };
    let Some(narrower) = instance.open_dcs(best).into_iter().find_map(without) else {
        return Ok(None);
    };
    Ok(match answer(&Arc::new(narrower))? {
        Answer::Optimal(plan) => Some(plan),
        _ => None,
    })
}

/// A wrong optimum shows as a false bound, or else as a gap.
fn judge<P: Problem>(
    method: Method<P>,
    ending: &Ending,
    monitor: &Monitor<P>,
    optimum: Option<f64>,
    gap: f64,
) -> Result<(), Complaint> {
    let (cost, bound) = (monitor.best_cost(), monitor.standing().bound);
    let bound = bound.unwrap_or(f64::NEG_INFINITY);
    let least = optimum.unwrap_or(f64::INFINITY);
    let slack = TOLERANCE * optimum.map_or(1.0, size_of);
    let is_proven = match ending {
        Ending::Infeasible(_) => true,
        _ if cost == 0.0 => bound >= -slack,
        _ => record::gap(cost, bound).is_some_and(|left| left <= gap + TOLERANCE_GAP),
    };
    let fault = match ending {
        Ending::Infeasible(_) if least.min(cost).is_finite() => Fault::FalseInfeasible,
        _ if bound > least.min(cost) + slack => Fault::FalseBound,
        _ if cost < least - slack => Fault::BeatenAnswer,
        _ if method.is_exact() && !is_proven => Fault::Unproven,
        _ => return Ok(()),
    };
    let why = monitor.explanation().map(|why| format!(" ({why})"));
    let detail = format!(
        "{ending:?} with cost {cost} and bound {bound}, where the optimum is {least}{}",
        why.unwrap_or_default()
    );
    Err((fault, detail))
}
