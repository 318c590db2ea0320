//! Simulated annealing over ruin-and-recreate steps, with a given set of open DCs.

use std::time::{Duration, Instant};

use instance::{CustomerId, DcId};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::context::Context;
use super::descent::descend;
use super::effort::Effort;
use super::elite::Entry;
use super::moves::{rehome, split, tails};
use super::penalties::Penalties;
use super::penalty_control::PenaltyControl;
use super::recreate::Recreate;
use super::ruin::Ruin;
use super::solution::{Place, Price, Solution, TourSet};
use crate::Random;
use crate::problem::is_cheaper;

/// Steps between looks at the clock and changes of temperature and penalties.
const STRIDE: u64 = 16;
const OFFER_EVERY: Duration = Duration::from_millis(200);
/// Even a cool run ends at no more than this share of its first temperature.
const LEAST_COOLING: f64 = 0.2;
/// How far the logarithm of a penalty may move over a whole run, and at least in each stride.
const PENALTY_PACE: f64 = 60.0;
const SLOWEST_PENALTY_PACE: f64 = 0.005;
/// The mean number of customers that a step removes.
const RUIN_SIZE: f64 = 10.0;
const KICK_CHANCE: f64 = 0.25;
const TWO_CENTRES_CHANCE: f64 = 0.25;
const NEW_ROUTE_CHANCE: f64 = 0.02;

/// Where a run of annealing begins.
pub(super) struct Start<'a> {
    solution: Solution<'a>,
    penalties: Penalties,
}

impl<'a> Start<'a> {
    pub fn from_scratch(context: &Context<'a>, open: Vec<DcId>) -> Self {
        Self {
            solution: Solution::empty(context.problem, open),
            penalties: context.scale.penalties,
        }
    }

    pub fn at(entry: &Entry<'a>) -> Self {
        Self {
            solution: entry.solution.clone(),
            penalties: entry.penalties,
        }
    }
}

pub(super) struct Annealer<'a> {
    context: &'a Context<'a>,
    random: Random,
    current: Solution<'a>,
    price: Price,
    /// Equal to `current` between steps.
    trial: Solution<'a>,
    best: Solution<'a>,
    /// Infinite until a solution is feasible.
    best_cost: f64,
    /// Where `current` may differ from `best`.
    drifted: TourSet,
    control: PenaltyControl,
    ruin: Ruin,
    recreate: Recreate<'a>,
    removed: Vec<CustomerId>,
    /// Whether it hands plans to the monitor while it runs.
    reports: bool,
    pub steps: u64,
}

impl<'a> Annealer<'a> {
    pub fn new(
        context: &'a Context<'a>,
        start: Start<'a>,
        mut random: Random,
        reports: bool,
    ) -> Self {
        let problem = context.problem;
        let penalties = match start.solution.must_run_short() {
            true => start.penalties.with_whole_shortages(),
            false => start.penalties,
        };
        let control = PenaltyControl::new(problem, &context.scale, penalties);
        let mut recreate = Recreate::new(problem, &context.neighbours);
        let mut start = start.solution;
        if start.routes == 0 {
            let (mut everyone, penalties) =
                (problem.customers.indices().collect(), control.strict());
            recreate.insert_all(&mut start, &mut everyone, &penalties, &mut random);
            if reports {
                context.offer(&start);
            }
            descend(&mut start, &context.neighbours, &penalties, context.stop());
            if reports {
                context.offer(&start);
            }
        }
        start.changed.clear();
        let price = start.price();
        let is_feasible = price.is_feasible(problem);
        Self {
            context,
            random,
            trial: start.clone(),
            best: start.clone(),
            current: start,
            price,
            best_cost: if is_feasible {
                price.cost
            } else {
                f64::INFINITY
            },
            drifted: TourSet::default(),
            control,
            ruin: Ruin::default(),
            recreate,
            removed: Vec::new(),
            reports,
            steps: 0,
        }
    }

    /// Cools geometrically from `heat` times the usual starting temperature.
    pub fn run(&mut self, effort: Effort, heat: f64) -> Entry<'a> {
        let scale = &self.context.scale;
        let hottest = (heat * scale.hottest).max(scale.coldest);
        let cooling = (scale.coldest / hottest).min(LEAST_COOLING);
        let meter = effort.start(self.steps);
        let (mut progress, mut offered) = (0.0, Instant::now());
        while progress < 1.0 && !self.context.stop().is_due() {
            let temperature = hottest * libm::pow(cooling, progress);
            for _ in 0..STRIDE {
                self.step(temperature);
            }
            let before = std::mem::replace(&mut progress, meter.progress(self.steps));
            let pace = (PENALTY_PACE * (progress - before)).clamp(SLOWEST_PENALTY_PACE, 1.0);
            self.control.adjust(pace);
            if self.reports && offered.elapsed() > OFFER_EVERY {
                self.context.offer(&self.best);
                offered = Instant::now();
            }
        }
        self.finish()
    }

    fn step(&mut self, temperature: f64) {
        self.steps += 1;
        self.disturb();
        self.recreate.vary_care(&mut self.random);
        let penalties = self.control.penalties;
        let (trial, random) = (&mut self.trial, &mut self.random);
        self.recreate
            .insert_all(trial, &mut self.removed, &penalties, random);
        let price = trial.price();
        let allowance = -temperature * libm::log(1.0 - random.random::<f64>());
        let changed = std::mem::take(&mut trial.changed);
        if is_cheaper(price.cost, self.best_cost) && price.is_feasible(trial.problem) {
            self.drifted.extend(&changed);
            self.best.copy_from(trial, &self.drifted.members);
            self.best_cost = price.cost;
            self.drifted.clear();
            // The trial may yet be rejected.
            self.drifted.extend(&changed);
        }
        if price.with(&penalties) < self.price.with(&penalties) + allowance {
            self.drifted.extend(&changed);
            self.current.copy_from(trial, &changed.members);
            self.price = price;
        } else {
            trial.copy_from(&self.current, &changed.members);
        }
        trial.changed = changed;
        trial.changed.clear();
        self.control.observe(&self.price);
    }

    /// Ruins the trial solution, now and then with a change that insertions alone would not make.
    fn disturb(&mut self) {
        let centre = self.trial.any_customer(&mut self.random);
        if self.random.random::<f64>() < KICK_CHANCE {
            self.kick(centre);
        }
        if self.random.random::<f64>() < TWO_CENTRES_CHANCE {
            // A full DC can take a customer here only if it gives one up elsewhere.
            let elsewhere = self.trial.any_customer(&mut self.random);
            self.ruin_around(centre, 0.6 * RUIN_SIZE);
            self.ruin_around(elsewhere, 0.6 * RUIN_SIZE);
        } else {
            self.ruin_around(centre, RUIN_SIZE);
        }
        self.ruin.reset();
        if self.trial.has_spare_vehicle() && self.random.random::<f64>() < NEW_ROUTE_CHANCE {
            self.start_route();
        }
    }

    fn ruin_around(&mut self, centre: CustomerId, size: f64) {
        self.ruin.strings(
            &mut self.trial,
            &self.context.neighbours,
            (centre, size),
            &mut self.removed,
            &mut self.random,
        );
    }

    /// Moves, trades, splits or crosses whole routes near a customer.
    fn kick(&mut self, customer: CustomerId) {
        let (trial, random) = (&self.trial, &mut self.random);
        let one = trial.places[customer];
        let near = self.context.neighbours.nearest(customer, 20).choose(random);
        let other = near.map(|&near| trial.places[near]);
        let dc = trial.open[random.random_range(0..trial.open.len())];
        let dc_of = |place: Place| trial.tours[place.tour].dc;
        let change = match (random.random_range(0..6_u32), other) {
            (0 | 1, Some(other)) if dc_of(other) != dc_of(one) => {
                rehome::exchange(trial, one.tour, other.tour)
            }
            (2, Some(other)) if other.tour != one.tour => tails::exchange(trial, one.next(), other),
            (3, Some(other)) if other.tour != one.tour => {
                tails::cross(trial, one.next(), other.next())
            }
            (4, _) if trial.has_spare_vehicle() => split::at(trial, one, dc),
            _ => rehome::to(trial, one.tour, dc),
        };
        if change.keeps_pins(&self.trial) {
            change.apply(&mut self.trial);
        }
    }

    /// A new route seldom pays for its first customer, so greedy insertion would hardly start one.
    fn start_route(&mut self) {
        let chosen = self.random.random_range(0..self.removed.len());
        let customer = self.removed.swap_remove(chosen);
        let travel = &self.context.problem.travel;
        let open = &self.trial.open;
        let [one, other] = [(); 2].map(|()| open[self.random.random_range(0..open.len())]);
        let is_nearer = travel.round_trip(one, customer) < travel.round_trip(other, customer);
        let pin = self.context.problem.rules.pin(customer);
        let tour = self
            .trial
            .vacancy(pin.unwrap_or(if is_nearer { one } else { other }));
        self.trial.insert(customer, Place { tour, position: 0 });
    }

    /// Polishes the best solution, or tries to repair the last one where none was feasible.
    fn finish(&mut self) -> Entry<'a> {
        let start = if self.best_cost.is_finite() {
            &self.best
        } else {
            &self.current
        };
        let (context, strict) = (self.context, self.control.strict());
        let mut polished = start.clone();
        descend(&mut polished, &context.neighbours, &strict, context.stop());
        let [start, polished] =
            [start.clone(), polished].map(|end| Entry::new(end, self.control.penalties));
        if polished.beats(&start) {
            polished
        } else {
            start
        }
    }
}
