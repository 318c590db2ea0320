//! The first plans and the first bound.

use super::bounds::Patience;
use super::domain::Domain;
use super::search::{NoPlan, Root};
use super::worker::Worker;

/// A rough ascent shows where good plans lie, and those give the later ones a target.
const ROUNDS: [Patience; 3] = [
    Patience {
        step: 0.2,
        window: 30,
        least_progress: 0.05,
        most_windows: 10,
    },
    Patience {
        step: 0.1,
        window: 60,
        least_progress: 0.02,
        most_windows: 10,
    },
    Patience {
        step: 0.05,
        window: 100,
        least_progress: 0.01,
        most_windows: 20,
    },
];

impl Worker<'_> {
    pub fn bound_root(&mut self) -> Result<Root, NoPlan> {
        let (search, problem) = (self.search, self.search.problem());
        let (domain, mut prices) = (Domain::full(problem), self.prices_with_all_open()?);
        let (mut bound, mut shares) = (0.0_f64, Default::default());
        for patience in ROUNDS {
            self.relaxation.restrict(&domain);
            let ascent = self.ascend(&prices, search.cutoff(), patience);
            if ascent.bound == f64::INFINITY {
                return Err(NoPlan);
            }
            bound = bound.max(ascent.bound);
            search.prove(bound);
            self.round(&domain, &ascent);
            (prices, shares) = (ascent.prices, ascent.shares);
        }
        self.relaxation.restrict(&domain);
        self.relaxation.evaluate(&prices);
        Ok(Root {
            bound,
            bounds: self.relaxation.bounds_by_choice(f64::NEG_INFINITY),
            prices,
            shares,
        })
    }

    /// With every site at its largest, the LP is feasible if any plan is. Its duals already hold
    /// the price of a shortage, however high, which an ascent would take long to reach.
    fn prices_with_all_open(&mut self) -> Result<Vec<f64>, NoPlan> {
        let problem = self.search.problem();
        let prices = self.search.structure.first_prices();
        let largest = Domain::full(problem).largest(problem).ok_or(NoPlan)?;
        if self.relaxation.is_infeasible() {
            return Err(NoPlan);
        }
        self.search.prove(self.relaxation.evaluate(&prices));
        self.relaxation
            .restrict(&Domain::of_design(problem, &largest));
        Ok(self
            .solve_flows(&prices)?
            .map_or(prices, |priced| priced.prices))
    }
}
