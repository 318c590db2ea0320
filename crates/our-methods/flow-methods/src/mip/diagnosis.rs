//! The least raise of capacities that gives an infeasible network a plan.

use std::sync::mpsc::{Sender, channel};

use flow::{Destination, LaneId, Network};
use method::MethodError;
use method::settings::Parameters;
use model::{Diagnosis, LeastRaise};
use plan::Relaxation;
use solver::{MipOptions, Stop};

use super::textbook::{Objective, Textbook};
use crate::solving::{self, Listener};

/// Raises are shares of their limits, and this is a small one.
const TYPICAL_RAISE: f64 = 0.01;
/// With more lanes than this, a first search has only so many for each customer.
const MANY_LANES: usize = 5000;
const NEAREST: usize = 3;

pub(crate) fn diagnose(
    network: &Network,
    parameters: &Parameters,
    stop: &Stop,
    report: &mut dyn FnMut(Diagnosis),
) -> Result<(), MethodError> {
    let network = &*super::with_all_lanes(network)?;
    let mut reworded = |mut diagnosis: Diagnosis| {
        if let Some(relaxation) = &diagnosis.relaxation {
            diagnosis.words = flow::raises_in_words(network, relaxation);
        }
        report(diagnosis);
    };
    let mut least = LeastRaise::new(&mut reworded);
    if network.lanes.len() > MANY_LANES {
        let nearest = Textbook::over(
            network,
            Objective::Raises,
            nearest_lanes(network).into_iter(),
        );
        search(
            network,
            &nearest,
            parameters,
            &stop.within(0.6 * stop.seconds_left()),
            &mut least,
        )?;
    }
    let whole = Textbook::new(network, Objective::Raises);
    let bound = search(network, &whole, parameters, stop, &mut least)?;
    least.conclude(bound);
    Ok(())
}

/// The lanes into DCs, each customer's cheapest few, and those that pins need.
fn nearest_lanes(network: &Network) -> Vec<LaneId> {
    let mut lanes: Vec<LaneId> = network.lanes.indices().collect();
    let (to, cost) = (
        |id: &LaneId| network.lanes[*id].to,
        |id: &LaneId| network.lane_cost(&network.lanes[*id]),
    );
    lanes.sort_by(|one, other| {
        to(one)
            .cmp(&to(other))
            .then(cost(one).total_cmp(&cost(other)))
    });
    let is_kept = |&(rank, id): &(usize, &LaneId)| {
        let Destination::Customer(customer) = to(id) else {
            return true;
        };
        let is_pinned = |demand| network.rules.pin(demand) == Some(network.lanes[*id].from);
        rank < NEAREST || network.demands_of(customer).any(is_pinned)
    };
    lanes.retain(|&id| network.rules.may_open(network.lanes[id].from));
    let by_destination = lanes.chunk_by(|one, other| to(one) == to(other));
    by_destination
        .flat_map(|lanes| lanes.iter().enumerate().filter(is_kept))
        .map(|pair| *pair.1)
        .collect()
}

/// Gives a bound on the raises of this model.
fn search(
    network: &Network,
    textbook: &Textbook,
    parameters: &Parameters,
    stop: &Stop,
    least: &mut LeastRaise,
) -> Result<f64, MethodError> {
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
                textbook,
                found,
            };
            let (solver, model) = (parameters.solver(), &textbook.builder.sized);
            solving::mip(solver, model, TYPICAL_RAISE, &options, &mut listener)
        });
        relaxations
            .iter()
            .for_each(|relaxation| least.consider(Some(relaxation)));
        search
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    Ok(outcome.bound)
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
