//! Simulated annealing on the local search's moves, for plans that no short chain of moves improves.
//!
//! It goes a stage at a time, so that the proof never waits long for it.

use instance::{DcId, ProductId, RetailerId};
use plan::multi_echelon::Design;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};

use super::state::Step;
use super::{Estimates, Search, moves};
use crate::incumbent::Incumbent;
use crate::model::data::Data;

const STAGES: u32 = 100;

struct Schedule {
    /// As a share of a demand's mean cost, and the last as a share of that.
    first_temperature: f64,
    cooling: f64,
    first_penalty: f64,
}

/// The second is for a rounding by retailer, where loads must cross breakpoints.
const SCHEDULES: [Schedule; 2] = [
    Schedule {
        first_temperature: 0.03,
        cooling: 0.02,
        first_penalty: 1.0,
    },
    Schedule {
        first_temperature: 0.3,
        cooling: 0.05,
        first_penalty: 0.1,
    },
];

/// While every demand is tried once, each retailer is tried whole this often, and so is each product's
/// source.
const CHAIN_SHARE: f64 = 0.5;

/// The factors on the penalty after a stage that was mostly infeasible, and after any other.
const PENALTY_STEPS: [f64; 2] = [1.3, 0.8];

/// Where a relaxation has given splits, they are this share of the moves.
const RESPLIT_SHARE: f64 = 0.1;

pub(crate) struct Annealing<'a> {
    search: Search<'a>,
    random: SmallRng,
    demands: Vec<(RetailerId, ProductId)>,
    /// As a share of the network's cost.
    temperature: f64,
    cooling: f64,
    stages_left: u32,
    moves_per_stage: usize,
    best: Option<(f64, Design)>,
}

impl<'a> Annealing<'a> {
    /// Each stage tries `effort` moves for each demand.
    pub fn new(
        data: &'a Data<'a>,
        estimates: &'a Estimates,
        design: &Design,
        incumbent: &'a Incumbent,
        effort: usize,
        seed: u64,
    ) -> Self {
        let demands: Vec<_> = (data.purchases.iter_enumerated())
            .flat_map(|(retailer, products)| products.iter().map(move |&it| (retailer, it)))
            .collect();
        let mut search = Search::new(data, estimates, design, incumbent);
        let schedule = &SCHEDULES[usize::from(!estimates.alternatives.is_empty())];
        search.penalty = schedule.first_penalty;
        Self {
            search,
            random: SmallRng::seed_from_u64(seed),
            temperature: schedule.first_temperature / demands.len().max(1) as f64,
            cooling: schedule.cooling,
            stages_left: STAGES,
            moves_per_stage: effort * demands.len(),
            demands,
            best: None,
        }
    }

    pub fn work(&self) -> u64 {
        self.search.state.work
    }

    /// Runs one stage, and tells whether there is another.
    pub fn step(&mut self) -> bool {
        // With one DC no move is ever drawn, so no work would count against the search.
        if self.search.open.len() < 2 && self.search.alternatives.is_empty() {
            return false;
        }
        let mut feasible = 0;
        for number in 0..self.moves_per_stage {
            if number % 64 == 0 && self.search.stop.is_due() {
                return false;
            }
            self.try_move();
            feasible += usize::from(self.search.state.is_feasible());
        }
        let state = &self.search.state;
        if state.is_feasible()
            && self
                .best
                .as_ref()
                .is_none_or(|best| state.score.cost < best.0)
        {
            self.best = Some((state.score.cost, state.plan().design));
        }
        self.search.penalty *= PENALTY_STEPS[usize::from(3 * feasible >= self.moves_per_stage)];
        self.temperature *= libm::pow(self.cooling, 1.0 / f64::from(STAGES));
        self.stages_left -= 1;
        self.stages_left > 0
    }

    /// The last design, which may still break a limit, and the best one that broke none.
    pub fn designs(&mut self) -> impl Iterator<Item = Design> + use<> {
        std::iter::once(self.search.state.plan().design).chain(self.best.take().map(|best| best.1))
    }

    fn try_move(&mut self) {
        if !self.search.alternatives.is_empty() && self.random.random_bool(RESPLIT_SHARE) {
            return self.resplit();
        }
        let Some(&(retailer, product)) = self.demands.choose(&mut self.random) else {
            return;
        };
        let Some(to) = self.other_dc(retailer, product) else {
            return;
        };
        let allowance = -self.temperature * libm::log(self.random.random::<f64>());
        let data = self.search.state.data;
        let (products, buyers) = (&data.purchases[retailer], &data.items[product].buyers);
        if self.random.random_bool(CHAIN_SHARE / products.len() as f64) {
            let (steps, ..) = self.search.transfer(retailer, products.iter().copied(), to);
            self.search
                .attempt_chain_within(allowance, |search| moves::move_and_mend(search, &steps));
        } else if self.random.random_bool(CHAIN_SHARE / buyers.len() as f64) {
            self.change_source(product, allowance);
        } else {
            self.search
                .attempt_within(allowance, &[Step::Serve(product, retailer, to)]);
        }
    }

    /// Serves a retailer in another way: the likelier of two that are drawn.
    fn resplit(&mut self) {
        let allowance = -self.temperature * libm::log(self.random.random::<f64>());
        let drawn = (self.search.alternatives).choose_multiple(&mut self.random, 2);
        if let Some(way) = drawn.max_by(|first, second| first.weight.total_cmp(&second.weight)) {
            let steps = moves::steps_to(&self.search, way);
            self.search.attempt_within(allowance, &steps);
        }
    }

    fn change_source(&mut self, product: ProductId, allowance: f64) {
        let search = &mut self.search;
        let Some(&dc) = search.open.choose(&mut self.random) else {
            return;
        };
        let current = search.state.source(dc, product);
        let others = search
            .state
            .data
            .sources(dc, product)
            .filter(|&route| Some(route) != current);
        if let Some(route) = others.choose(&mut self.random) {
            search.attempt_chain_within(allowance, |search| {
                moves::change_and_shed(search, product, route)
            });
        }
    }

    /// The cheaper of two DCs drawn at random.
    fn other_dc(&mut self, retailer: RetailerId, product: ProductId) -> Option<DcId> {
        let (search, from) = (&self.search, self.search.state.dc_of(retailer, product));
        let cost = |dc: DcId| search.estimates.cost(retailer, product, dc);
        let drawn = search
            .open
            .choose_multiple(&mut self.random, 1 + search.open.len() / 2);
        let others = drawn
            .copied()
            .filter(|&dc| Some(dc) != from && cost(dc).is_finite());
        others.min_by(|&first, &second| cost(first).total_cmp(&cost(second)))
    }
}
