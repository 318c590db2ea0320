//! Where each model's independent answer comes from.

use std::sync::Arc;

use certificate::Certificate;
use flow::{FlowPlan, Network, Sourcing};
use flow_methods::Flow;
use instance::Instance;
use method::{Ending, Monitor, Settings};
use model::Model;
use plan::{Plan, Problem};
use solver::Stop;
use verifier::Refusal;

pub(crate) enum Answer<Plan> {
    Optimal(Plan),
    Infeasible,
    /// The solver behind the answer failed, or would take too long.
    Unknown,
}

impl<Plan> From<Option<Plan>> for Answer<Plan> {
    fn from(optimal: Option<Plan>) -> Self {
        optimal.map_or(Self::Infeasible, Self::Optimal)
    }
}

pub(crate) type Verifier<P> = fn(&P, &Certificate) -> Result<f64, Refusal>;

pub(crate) trait Answerable: Problem {
    fn answer(&self) -> Answer<Self::Plan>;

    /// Where its default method writes certificates.
    fn verifier(&self) -> Option<Verifier<Self>> {
        None
    }
}

impl Answerable for Network {
    fn verifier(&self) -> Option<Verifier<Self>> {
        Some(verifier::verify_flow)
    }

    fn answer(&self) -> Answer<FlowPlan> {
        let choices = self.sites.iter().map(|site| site.levels.len() as f64 + 1.0);
        let is_tiny = choices.product::<f64>() <= 300.0
            && (self.sourcing == Sourcing::Split || self.demands.len() <= 6);
        if self.study().is_some() {
            if let Ok(best) = testkit::optimal_study(self, 1000) {
                return best.into();
            }
        } else if is_tiny {
            return testkit::optimal_flows(self).map_or(Answer::Unknown, Answer::from);
        }
        let settings = Settings {
            gap: 1e-7,
            ..Settings::default()
        };
        let stop = Stop::default().within(20.0);
        let monitor = Monitor::new(Arc::new(self.clone()), settings.gap, stop);
        let mip = Flow::METHODS.iter().find(|method| method.name == "mip");
        let outcome = (mip.expect("flow has `mip`")).run(self, &settings, &monitor);
        let bound = monitor.standing().bound.unwrap_or(f64::NEG_INFINITY);
        match (outcome, monitor.incumbent()) {
            (Ok(Ending::Infeasible(_)), None) => Answer::Infeasible,
            (Ok(_), Some(best)) if best.cost - bound <= 1e-6 * best.cost.abs() => {
                Answer::Optimal(best.plan.clone())
            }
            _ => Answer::Unknown,
        }
    }
}

impl Answerable for Instance {
    fn verifier(&self) -> Option<Verifier<Self>> {
        (self.model_name() == "facility-location").then_some(|instance, proof| match instance {
            Self::Location(territory) => verifier::verify_facility_location(territory, proof),
            Self::MultiEchelon(_) => Err(Refusal::OtherModel),
        })
    }

    fn answer(&self) -> Answer<Plan> {
        match self {
            Self::MultiEchelon(network) => match testkit::optimal_plan_within(network, 30_000) {
                Ok(best) => best.map(|best| Plan::MultiEchelon(best.0)).into(),
                Err(_) => Answer::Unknown,
            },
            Self::Location(territory) => testkit::optimal_locations(territory)
                .map(Plan::Location)
                .into(),
        }
    }
}
