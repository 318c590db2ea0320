//! Large neighbourhood search: hold most integer columns at the best point's values, and search
//! the small model that is left. It only looks for points, and proves nothing.

mod choice;
mod submodel;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use solver::{Col, MipOptions, Model, Row, SolverError, solve_mip};

use super::domain::Domain;
use super::engine::Engine;
use super::{Hooks, Options, Point, Tools, solve_with};
use crate::{BranchAndBound, Limits};
use choice::Graph;
use submodel::{Bounds, Submodel};

const NODES: u64 = 8;
/// A small model gets this many iterations, and one more for each of its rows.
const LEAST_WORK_LIMIT: u64 = 1_000;
/// What making a small model and checking its points is charged, in iterations of the whole LP.
const OVERHEAD: u64 = 500;
/// The share of the best point's choices that is released: at first, at least and at most.
const RELEASED: [f64; 3] = [0.1, 0.02, 0.5];
/// With a larger share of the rows, a neighbourhood costs about as much as the search itself.
const LARGEST_SIZE: f64 = 0.4;
/// Of their share of the work, searches that keep failing still get this much.
const LEAST_SHARE: f64 = 0.25;
/// One search in so many follows the LP, and the others are drawn at random.
const TURNS: u64 = 3;

pub(super) struct Neighbourhoods {
    random: ChaCha8Rng,
    /// Built for the first search.
    graph: Option<Graph>,
    released: f64,
    searches: u64,
    successes: u64,
    work: u64,
}

impl Neighbourhoods {
    pub fn new(seed: u64) -> Self {
        Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            graph: None,
            released: RELEASED[0],
            searches: 0,
            successes: 0,
            work: 0,
        }
    }

    /// Whether there is work left for one more search. Their share falls while they find nothing.
    fn is_due(&self, full_allowance: f64) -> bool {
        let record = (2 + 4 * self.successes) as f64 / (2 + self.searches) as f64;
        ((self.work + OVERHEAD) as f64) < record.clamp(LEAST_SHARE, 1.0) * full_allowance
    }
}

/// The best point that a MIP solver finds with some integer columns held at these values.
pub fn complete(
    model: &Model,
    held: &[(Col, f64)],
    options: &MipOptions,
) -> Result<Option<Vec<f64>>, SolverError> {
    let mut bounds = Bounds::of(model, &Domain::new(model));
    bounds.hold(held.iter().copied());
    let Some(small) = Submodel::new(model, bounds) else {
        return Ok(None);
    };
    let result = solve_mip(&small.model, options, &mut |_| {})?;
    Ok(result.values.map(|values| small.expand(&values)))
}

impl<H: Hooks> Engine<'_, H> {
    pub(super) fn search_under_start(&mut self) -> Result<(), H::Error> {
        if !self.tools.start.is_empty() {
            let mut bounds = Bounds::of(self.model, &self.relaxation.domain);
            bounds.hold(self.tools.start.iter().copied());
            self.search_within(bounds, 1.0)?;
        }
        Ok(())
    }

    /// Searches until the neighbourhoods have had their share of the work. The LP is left alone.
    pub(super) fn search_neighbourhoods(&mut self) -> Result<(), H::Error> {
        let allowance = self.tools.neighbourhood_share * self.relaxation.work() as f64;
        let mut follows_lp = self.neighbourhoods.searches.is_multiple_of(TURNS);
        while self.neighbourhoods.is_due(allowance) && !self.options.limits.stop.is_due() {
            let best = self.hooks.best_point();
            follows_lp |= best.is_none();
            let bounds = self.neighbourhood(best.as_deref(), follows_lp);
            let state = &mut self.neighbourhoods;
            (state.searches, state.work) = (state.searches + 1, state.work + OVERHEAD);
            let is_exhausted = self.search_within(bounds, LARGEST_SIZE)?;
            if best.is_none() {
                break;
            }
            if !std::mem::take(&mut follows_lp) {
                let released = &mut self.neighbourhoods.released;
                *released *= if is_exhausted { 1.3 } else { 0.8 };
                *released = released.clamp(RELEASED[1], RELEASED[2]);
            }
        }
        Ok(())
    }

    fn neighbourhood(&mut self, best: Option<&[(Col, f64)]>, follows_lp: bool) -> Bounds {
        let (model, state) = (self.model, &mut self.neighbourhoods);
        let graph =
            (state.graph).get_or_insert_with(|| Graph::new(model, &self.options.priorities));
        let values = self.relaxation.lp.values();
        let mut bounds = Bounds::of(model, &self.relaxation.domain);
        let Some(best) = best else {
            bounds.hold(graph.whole_in(values));
            return bounds;
        };
        bounds.hold(match follows_lp {
            true => graph.shared_with(best, values),
            false => graph.outside_random_rows(model, best, state.released, &mut state.random),
        });
        bounds.propagate(model);
        bounds.hold(graph.far_from_free_decisions(model, best, &bounds));
        bounds
    }

    /// True if nothing is left to find within these bounds. Skips a model with more than the
    /// `largest` share of the rows.
    fn search_within(&mut self, bounds: Bounds, largest: f64) -> Result<bool, H::Error> {
        let cuts = self.relaxation.pool.active_rows();
        let Some(small) =
            Submodel::new(self.model, bounds).filter(|small| !small.model.columns.is_empty())
        else {
            return Ok(true);
        };
        let size = small.model.rows.len() as f64 / self.model.rows.len().max(1) as f64;
        if size > largest {
            return Ok(false);
        }
        let options = Options {
            limits: Limits {
                nodes: Some(NODES),
                ..self.options.limits.clone()
            },
            gap: self.options.gap,
            priorities: small.columns().map(|col| self.priority(col)).collect(),
            cuts: cuts.filter_map(|cut| small.restrict(cut)).collect(),
            // So few nodes cannot repay strong branching.
            reliability: 0,
            ..Options::until(&self.options.limits.stop)
        };
        let tools = Tools {
            neighbourhood_share: 0.0,
            work_limit: Some(LEAST_WORK_LIMIT + small.model.rows.len() as u64),
            start: Vec::new(),
            shows_excess: false,
            ..*self.tools
        };
        let cutoff = self.cutoff();
        let mut hooks = Inner {
            outer: self.hooks,
            small: &small,
            rows: Vec::new(),
        };
        let (end, status) = solve_with(&small.model, &options, &tools, &mut hooks)?;
        let rows = hooks.rows;
        self.add_cuts("a cut found in a neighbourhood", rows);
        self.neighbourhoods.work += (size.sqrt() * status.lp_iterations as f64) as u64;
        self.neighbourhoods.successes += u64::from(self.cutoff() < cutoff);
        tracing::debug!(
            columns = small.model.columns.len(),
            status.nodes,
            status.lp_iterations,
            gain = cutoff - self.cutoff(),
            "neighbourhood"
        );
        Ok(end == crate::End::Exhausted)
    }
}

/// Shows the points of a small model to the hooks of the whole one.
struct Inner<'a, E> {
    outer: &'a mut dyn Hooks<Error = E>,
    small: &'a Submodel,
    /// What the hooks answered, which holds in the whole tree.
    rows: Vec<Row>,
}

impl<E: From<SolverError>> Inner<'_, E> {
    fn ask(
        &mut self,
        point: &Point,
        question: impl FnOnce(&mut dyn Hooks<Error = E>, &Point) -> Result<Vec<Row>, E>,
    ) -> Result<Vec<Row>, E> {
        let values = &self.small.expand(point.values);
        let rows = question(self.outer, &Point { values, ..*point })?;
        let restricted = rows
            .iter()
            .filter_map(|row| self.small.restrict(row))
            .collect();
        self.rows.extend(rows);
        Ok(restricted)
    }
}

impl<E: From<SolverError>> Hooks for Inner<'_, E> {
    type Error = E;

    fn best_cost(&self) -> f64 {
        self.outer.best_cost()
    }

    fn check(&mut self, point: &Point) -> Result<Vec<Row>, E> {
        self.ask(point, |hooks, point| hooks.check(point))
    }

    fn separate(&mut self, point: &Point) -> Result<Vec<Row>, E> {
        self.ask(point, |hooks, point| hooks.separate(point))
    }
}
