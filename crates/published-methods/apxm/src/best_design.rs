//! The model's best design so far, with its true price.

use std::time::Instant;

use formulation::{Formulation, Price, Pricer, Shortfall};
use method::Ending;
use plan::multi_echelon::Design;
use solver::SolverError;

pub(crate) struct BestDesign<'a> {
    pricer: Pricer<'a>,
    latest: Option<(Design, Price)>,
    /// Of the linearised model.
    objective: Option<f64>,
    bound: f64,
    pub nodes: u64,
    designs: u64,
    started: Instant,
    pricing_seconds: f64,
}

impl<'a> BestDesign<'a> {
    pub fn new(pricer: Pricer<'a>) -> Self {
        Self {
            pricer,
            latest: None,
            objective: None,
            bound: f64::NEG_INFINITY,
            nodes: 0,
            designs: 0,
            started: Instant::now(),
            pricing_seconds: 0.0,
        }
    }

    /// Takes a point that is the model's best so far.
    pub fn take(&mut self, model: &Formulation, values: &[f64]) -> Result<(), SolverError> {
        let (monitor, design) = (self.pricer.monitor, model.design(values));
        if self.latest.as_ref().is_none_or(|latest| latest.0 != design) {
            let started = Instant::now();
            let price = self.pricer.briefly(&design, monitor.stop())?;
            self.pricing_seconds += started.elapsed().as_secs_f64();
            self.latest = Some((design, price));
            self.designs += 1;
        }
        self.objective = Some(model.to_money(model.model().objective(values)));
        monitor.record("approximate_objective", self.objective);
        monitor.record("real_ub", model.with_true_safety_cost(values));
        self.record();
        Ok(())
    }

    pub fn prove(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
        self.pricer.monitor.prove(bound);
        self.record();
    }

    /// Prices the last design in full, and says what the search has and has not shown.
    pub fn settle(&mut self, ending: Ending) -> Result<Ending, SolverError> {
        if matches!(ending, Ending::Infeasible(_)) {
            return Ok(ending);
        }
        let monitor = self.pricer.monitor;
        let misfit = self.misfit()?;
        let is_solved = self.is_within_gap();
        monitor.record("solved_own_model", is_solved);
        let misfit = misfit.map(|summary| {
            format!("the linearised model's design does not fit true safety stock: {summary}")
        });
        let remedy = "More `piecewise.segments` may help";
        match (misfit, ending == Ending::Finished, monitor.incumbent()) {
            (Some(misfit), true, None) => {
                return Ok(Ending::DoesNotFit(format!("{misfit}. {remedy}")));
            }
            (Some(misfit), false, None) => monitor.explain(format!(
                "{misfit}. A limit ended the search early, so its optimum may be another design"
            )),
            (Some(misfit), _, Some(_)) => monitor.explain(format!(
                "{misfit}. The plan is that of an earlier design. {remedy}"
            )),
            (None, true, _) if is_solved => monitor.explain(format!(
                "the linearised model is solved within the requested gap. The gap that is left to \
                 the true problem is its under-estimate of safety stock. {remedy}"
            )),
            (None, true, _) => monitor.explain(
                "the linearised model was searched to its end, but the solver's tolerances \
                 support no stronger bound",
            ),
            (None, false, _) => {}
        }
        Ok(ending)
    }

    /// What the last design exceeds, if it has no plan.
    fn misfit(&mut self) -> Result<Option<String>, SolverError> {
        let Pricer {
            network,
            settings,
            monitor,
            ..
        } = self.pricer;
        let (started, mut misfit) = (Instant::now(), None);
        if let Some((design, price)) = &mut self.latest {
            if !price.is_final {
                *price = price.and(self.pricer.fully(design, monitor.stop())?);
            }
            if price.is_infeasible() {
                let shortfalls = Shortfall::of(network, design, settings, monitor.stop())?;
                misfit = Some(Shortfall::summary(&shortfalls));
                monitor.record("shortfalls", shortfalls);
            }
        }
        self.pricing_seconds += started.elapsed().as_secs_f64();
        self.record();
        Ok(misfit)
    }

    /// The gap of the linearised model itself.
    fn gap(&self) -> Option<f64> {
        let objective = self.objective?;
        plan::record::gap(objective, self.bound.min(objective))
    }

    fn is_within_gap(&self) -> bool {
        self.gap()
            .is_some_and(|gap| gap <= self.pricer.settings.gap + instance::TOLERANCE)
    }

    fn record(&self) {
        let monitor = self.pricer.monitor;
        let seconds = self.started.elapsed().as_secs_f64();
        monitor.count("iterations", self.designs);
        monitor.count("nodes", self.nodes);
        monitor.count("master_seconds", seconds - self.pricing_seconds);
        monitor.count("subproblem_seconds", self.pricing_seconds);
        if let Some((_, price)) = &self.latest {
            monitor.record("approximate_gap", self.gap());
            monitor.record("real_objective", price.cost);
        }
    }
}
