//! Local search on true costs, with inbound loads judged as if filled. Broken limits are priced, and the
//! price rises until none is left.

mod annealing;
mod estimates;
mod filled_descent;
mod filling;
mod moves;
pub(crate) mod state;
mod stock;
#[cfg(test)]
mod tests;
mod topping_up;
mod totals;

use instance::{DcId, ProductId, RetailerId};
use plan::multi_echelon::{Design, NetworkPlan};
use solver::Stop;

use crate::bounds::sites::Alternative;
use crate::incumbent::Incumbent;
use crate::model::data::Data;
pub(crate) use annealing::Annealing;
pub(crate) use estimates::Estimates;
use state::{State, Step};
use totals::Score;

/// The first price of an excess of the whole network's size, as a share of the network's cost.
const FIRST_PENALTY: f64 = 0.05;
const LAST_PENALTY: f64 = 1e7;

/// As a share of the network's cost.
const LEAST_GAIN: f64 = 1e-9;

/// Sweeps over all moves at one price.
const SWEEPS: usize = 6;

struct Search<'a> {
    state: State<'a>,
    estimates: &'a Estimates,
    alternatives: &'a [Alternative],
    stop: &'a Stop,
    open: Vec<DcId>,
    /// The network's rough cost.
    scale: f64,
    penalty: f64,
    improvements: u64,
    /// During a chain, the steps that undo it.
    journal: Option<Vec<Vec<Step>>>,
}

pub(crate) struct Improved {
    /// `None` if a limit stays broken.
    pub plan: Option<NetworkPlan>,
    /// In products priced.
    pub work: u64,
}

/// Repairs and improves a design within its levels.
/// Chains of moves are slow, and are tried only on a plan that costs less than `ceiling`.
pub(crate) fn improve(
    data: &Data,
    estimates: &Estimates,
    design: &Design,
    incumbent: &Incumbent,
    ceiling: f64,
) -> Improved {
    let mut search = Search::new(data, estimates, design, incumbent);
    while !search.state.is_feasible() && search.penalty < LAST_PENALTY {
        search.descend(moves::repair);
        search.penalty *= if search.penalty < 10.0 { 2.0 } else { 30.0 };
    }
    search.penalty = LAST_PENALTY;
    if !search.state.is_feasible() {
        moves::all(&mut search);
        search.descend(moves::repair);
    }
    if search.state.is_feasible() {
        search.descend(moves::all);
    }
    if search.state.is_feasible() && search.state.cost() < ceiling {
        search.descend(|search| {
            let before = search.improvements;
            moves::chains(search);
            if search.improvements > before {
                moves::all(search);
            }
        });
    }
    let fills = incumbent.parts.filling;
    if fills && search.state.is_feasible() && !search.alternatives.is_empty() {
        filled_descent::descend(&mut search, ceiling);
    }
    let plan = search.state.is_feasible().then(|| match fills {
        true => filled_descent::filled(&search),
        false => search.state.plan(),
    });
    let work = search.state.work;
    Improved { plan, work }
}

impl<'a> Search<'a> {
    fn new(
        data: &'a Data<'a>,
        estimates: &'a Estimates,
        design: &Design,
        incumbent: &'a Incumbent,
    ) -> Self {
        let state = State::new(data, design, incumbent.parts.filling);
        Self {
            open: state.open_dcs(),
            state,
            estimates,
            alternatives: &estimates.alternatives,
            stop: incumbent.stop(),
            scale: incumbent.scale,
            penalty: FIRST_PENALTY,
            improvements: 0,
            journal: None,
        }
    }

    fn descend(&mut self, sweep: fn(&mut Self)) {
        for _ in 0..SWEEPS {
            let before = self.improvements;
            sweep(self);
            if self.improvements == before {
                break;
            }
        }
    }

    /// Makes a move if it pays.
    fn attempt(&mut self, steps: &[Step]) -> bool {
        self.attempt_within(-LEAST_GAIN, steps)
    }

    /// Makes a move if it adds less than this share of the network's cost.
    fn attempt_within(&mut self, allowance: f64, steps: &[Step]) -> bool {
        if steps.is_empty() || self.stop.is_due() {
            return false;
        }
        let delta = self.state.trial(steps);
        let pays = self.value(delta) < allowance;
        if pays {
            self.commit(steps, delta);
            self.improvements += 1;
        }
        pays
    }

    fn value(&self, delta: Score) -> f64 {
        delta.cost / self.scale + self.penalty * delta.excess
    }

    /// Makes a move whether or not it pays. Returns the steps that undo it.
    fn force(&mut self, steps: &[Step]) -> Vec<Step> {
        let delta = self.state.trial(steps);
        self.commit(steps, delta)
    }

    fn commit(&mut self, steps: &[Step], delta: Score) -> Vec<Step> {
        let back: Vec<Step> = steps
            .iter()
            .filter_map(|&step| self.state.reverse(step))
            .collect();
        if let Some(journal) = &mut self.journal {
            journal.push(back.clone());
        }
        self.state.commit(steps, delta);
        back
    }

    /// Makes several moves, and undoes them all unless they end feasible and cheaper.
    fn attempt_chain(&mut self, chain: impl FnOnce(&mut Self)) {
        self.attempt_chain_within(-LEAST_GAIN, chain);
    }

    fn attempt_chain_within(&mut self, allowance: f64, chain: impl FnOnce(&mut Self)) {
        if self.stop.is_due() {
            return;
        }
        let (before, improvements) = (self.state.score, self.improvements);
        self.journal = Some(Vec::new());
        chain(self);
        let journal = self.journal.take().unwrap_or_default();
        let pays = self.value(self.state.score - before) < allowance
            && (allowance > 0.0 || self.state.is_feasible());
        self.improvements = improvements + u64::from(pays);
        if !pays {
            for back in journal.iter().rev() {
                self.force(back);
            }
            // The sums are the old ones again, but for rounding.
            self.state.score = before;
        }
    }

    /// The steps that bring a retailer's products to a DC, and by the estimates what they add to
    /// the cost and what they cost now.
    fn transfer(
        &self,
        retailer: RetailerId,
        products: impl Iterator<Item = ProductId>,
        to: DcId,
    ) -> (Vec<Step>, f64, f64) {
        let (mut steps, mut added, mut now) = (Vec::new(), 0.0, 0.0);
        for product in products {
            let Some(from) = self
                .state
                .dc_of(retailer, product)
                .filter(|&from| from != to)
            else {
                continue;
            };
            let [there, here] = [to, from].map(|dc| self.estimates.cost(retailer, product, dc));
            if there.is_finite() {
                steps.push(Step::Serve(product, retailer, to));
                (added, now) = (added + there - here, now + here);
            }
        }
        (steps, added, now)
    }

    /// Whether pooling, tariffs or relief for a broken limit could make up for a dearer DC.
    fn is_promising(&self, added: f64, now: f64, relieves: bool) -> bool {
        added <= now * (0.15 + if relieves { 3.0 * self.penalty } else { 0.0 })
    }
}
