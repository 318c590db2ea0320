//! The nine methods, the ways to run them, and what each must show.

use std::sync::Arc;

use instance::Instance;
use instance::multi_echelon::Network;
use method::settings::Extended;
use method::settings::published::{Driver, MipDriver};
use method::{Ending, Monitor, Outcome, Settings, Snapshot};
use plan::Plan;
use plan::multi_echelon::NetworkPlan;
use solver::{Backend, Solver, Stop};
pub use testkit::generated;

pub const GAP: f64 = 1e-5;

#[derive(Clone, Copy)]
pub struct Method {
    pub name: &'static str,
    solve: fn(&Network, &Settings, &Monitor) -> Outcome,
}

const fn method(name: &'static str, solve: fn(&Network, &Settings, &Monitor) -> Outcome) -> Method {
    Method { name, solve }
}

pub const METHODS: [Method; 9] = [
    method("slbbd", benders::slbbd),
    method("elbbd", benders::elbbd),
    method("elbbdi", benders::elbbdi),
    method("elbbdi-z", benders::elbbdi_z),
    method("elbbdi-w", benders::elbbdi_w),
    method("elbbdi-zw", benders::elbbdi_zw),
    method("apxm", apxm::apxm),
    method("apxmi", apxm::apxmi),
    method("sqap", sequential::sqap),
];

#[derive(Clone)]
pub struct Setup {
    pub settings: Settings,
    pub extended: Extended,
}

impl Setup {
    /// With the drivers that `auto` gives.
    pub fn on(solver: Solver) -> Self {
        let mut extended = Extended::default();
        extended.solver = solver;
        let settings = Settings {
            gap: GAP,
            solver: if solver == Solver::Cbc {
                Backend::Cbc
            } else {
                Backend::Highs
            },
            ..Settings::default()
        };
        Self { settings, extended }
    }

    pub fn without_our_tree(mut self) -> Self {
        self.settings.benders.driver = Driver::Iterative;
        self.extended.apxm.driver = MipDriver::Solver;
        self.extended.sqap.driver = MipDriver::Solver;
        self
    }

    pub fn with_nodes(mut self, nodes: u64) -> Self {
        self.settings.node_limit = Some(nodes);
        self
    }
}

pub struct Run {
    pub ending: Ending,
    pub reached: Snapshot,
    pub explanation: Option<String>,
}

impl Method {
    pub fn named(name: &str) -> Self {
        *METHODS.iter().find(|method| method.name == name).unwrap()
    }

    pub fn run(self, network: &Network, setup: &Setup) -> Run {
        let instance = Arc::new(Instance::MultiEchelon(network.clone()));
        let monitor = Monitor::new(instance, setup.settings.gap, Stop::default())
            .with_extended(setup.extended.clone());
        let outcome = (self.solve)(network, &setup.settings, &monitor);
        Run {
            ending: outcome.unwrap_or_else(|error| panic!("{}: {error}", self.name)),
            reached: monitor.snapshot(),
            explanation: monitor.explanation(),
        }
    }

    /// Searches `seen`, and returns the first step that wrongs a plan of the true network.
    pub fn audit(
        self,
        truth: &Network,
        seen: &Network,
        plan: &NetworkPlan,
        setup: &Setup,
    ) -> Option<String> {
        let instance = Arc::new(Instance::MultiEchelon(truth.clone()));
        let monitor = Monitor::new(instance, setup.settings.gap, Stop::default())
            .with_extended(setup.extended.clone());
        let monitor = monitor.auditing(Plan::MultiEchelon(plan.clone())).unwrap();
        let outcome = (self.solve)(seen, &setup.settings, &monitor);
        assert!(outcome.is_ok() || truth != seen, "{outcome:?}");
        monitor.audit()?.finding().map(str::to_owned)
    }

    /// Runs to the end. Without safety stock, APXM and SQAP are exact too.
    #[track_caller]
    pub fn assert_right(self, network: &Network, setup: &Setup, optimum: f64, context: &str) {
        let Run {
            ending,
            reached,
            explanation,
        } = self.run(network, setup);
        let (cost, bound) = (reached.cost(), reached.bound);
        let context = format!(
            "{context}, {}: {ending:?} at {cost:?} and {bound:?}, not {optimum}",
            self.name
        );
        assert!(
            bound.is_none_or(|bound| bound <= optimum * (1.0 + 1e-6)),
            "{context}"
        );
        assert!(!matches!(ending, Ending::Infeasible(_)), "{context}");
        let is_near = |value: Option<f64>| {
            value.is_some_and(|value| (value - optimum).abs() <= 2.0 * GAP * optimum)
        };
        if self.name.contains("lbbd") || network.safety_factor == 0.0 {
            assert!(
                is_near(cost) && (self.name == "sqap" || is_near(bound)),
                "{context}"
            );
        } else if ending == Ending::Finished && self.name != "sqap" {
            assert!(cost.is_some() && explanation.is_some(), "{context}");
        }
    }
}

/// Few enough designs for every method to see them all.
pub fn tiny_networks() -> impl Iterator<Item = (u64, Network)> {
    let networks = (0..).map(|seed| (seed, testkit::tiny_network(seed)));
    networks.filter(|(_, network)| (4..=32).contains(&testkit::designs(network).len()))
}
