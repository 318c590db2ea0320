//! The least raise of capacities that gives an infeasible network a plan.

use std::sync::mpsc::{Sender, channel};

use flow::Network;
use method::MethodError;
use method::settings::Parameters;
use model::{Diagnosis, LeastRaise};
use plan::Relaxation;
use solver::{MipOptions, Stop};

use super::textbook::{Objective, Textbook};
use crate::solving::{self, Listener};

/// Raises are shares of their limits, and this is a small one.
const TYPICAL_RAISE: f64 = 0.01;

pub(crate) fn diagnose(
    network: &Network,
    parameters: &Parameters,
    stop: &Stop,
    report: &mut dyn FnMut(Diagnosis),
) -> Result<(), MethodError> {
    let mut reworded = |mut diagnosis: Diagnosis| {
        if let Some(relaxation) = &diagnosis.relaxation {
            diagnosis.words = flow::raises_in_words(network, relaxation);
        }
        report(diagnosis);
    };
    let mut least = LeastRaise::new(&mut reworded);
    let textbook = Textbook::new(network, Objective::Raises);
    let options = MipOptions {
        stop: stop.clone(),
        gap: 1e-4,
        seed: parameters.settings.seed,
        ..MipOptions::default()
    };
    // The solver may call back from any thread, and the report must stay on this one.
    let (found, relaxations) = channel();
    let outcome = std::thread::scope(|scope| {
        let search = scope.spawn(|| {
            let mut listener = Raising {
                network,
                textbook: &textbook,
                found,
            };
            let (solver, model) = (parameters.settings.solver.into(), &textbook.builder.sized);
            solving::mip(solver, model, TYPICAL_RAISE, &options, &mut listener)
        });
        relaxations
            .iter()
            .for_each(|relaxation| least.consider(Some(relaxation)));
        search
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    least.conclude(outcome.bound);
    Ok(())
}

struct Raising<'a> {
    network: &'a Network,
    textbook: &'a Textbook<'a>,
    found: Sender<Relaxation>,
}

impl Listener for Raising<'_> {
    fn point(&mut self, values: &[f64]) -> bool {
        let relaxation = flow::raises_for(self.network, &self.textbook.plan(values));
        relaxation.is_some_and(|relaxation| self.found.send(relaxation).is_ok())
    }
}
