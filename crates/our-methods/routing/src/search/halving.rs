//! Successive halving over sets of DCs: many get a little effort, and the best get the rest.
//!
//! The depth of a run is its number of steps for each customer.

use plan::Plan;

use super::anneal::Start;
use super::annealers::Annealers;
use super::context::Context;
use super::dc_sets::{DcSet, DcSets};
use super::effort::{Effort, Meter};
use super::elite::{ElitePool, Entry};
use super::solution::Solution;

/// Shares of a pass's effort.
const ESTIMATES_SHARE: f64 = 0.03;
/// Screening goes down the whole ranking for the first share, and on to the second while sets are
/// estimated within [`SCREENING_MARGIN`] of the incumbent.
const SCREENING_SHARES: [f64; 2] = [0.04, 0.15];
const SCREENING_MARGIN: f64 = 0.05;
/// The estimates are rough, so this many sets are tried whatever they say.
const FEWEST_SCREENED: usize = 10;
/// Estimates for each DC: those that a pass makes almost whatever they cost, and the most.
const ESTIMATES_PER_DC: [usize; 2] = [20, 400];
/// Unless that would leave time for fewer than ten sets, or for more than three hundred.
const SCREENING_DEPTH: f64 = 40.0;
/// A run of less depth has no time to cool, and so starts cooler.
const HOT_DEPTH: f64 = 100.0;
const REPEAT_DEPTH: f64 = 1000.0;
const SECOND_CHANCES: usize = 3;

struct Round {
    /// At most, unless there are more threads.
    runs: usize,
    /// A set takes part if its cost is within this share of the incumbent's.
    margin: f64,
    /// The share of the pass's effort that is spent when the round ends.
    until: f64,
    /// At 1 the runs start from scratch, and below it from the best solution for their DCs.
    heat: f64,
}

#[rustfmt::skip]
const ROUNDS: [Round; 5] = [
    Round { runs: 12, margin: 0.025, until: 0.2, heat: 1.0 },
    Round { runs: 6, margin: 0.01, until: 0.35, heat: 1.0 },
    Round { runs: 3, margin: 0.005, until: 0.72, heat: 1.0 },
    Round { runs: 3, margin: 0.002, until: 0.97, heat: 0.3 },
    Round { runs: 1, margin: 0.0, until: 1.0, heat: 0.1 },
];

pub(super) struct Halving<'a> {
    context: &'a Context<'a>,
    annealers: Annealers<'a>,
    sets: DcSets<'a>,
    elite: ElitePool<'a>,
    screened: usize,
}

impl<'a> Halving<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let mut this = Self {
            context,
            annealers: Annealers::new(context),
            sets: DcSets::new(context.problem),
            elite: ElitePool::default(),
            screened: 0,
        };
        let resumed = context.monitor.incumbent();
        if let Some(Plan::Location(plan)) = resumed.as_ref().map(|incumbent| &incumbent.plan) {
            let open = plan.open.indices().filter(|&dc| plan.open[dc]).collect();
            let solution = Solution::of_routes(context.problem, open, &plan.routes);
            (this.elite).insert(Entry::new(solution, context.scale.penalties));
        }
        this.screen(vec![this.sets.roomiest()], 1.0);
        this
    }

    pub fn steps(&self) -> u64 {
        self.annealers.steps + self.sets.work
    }

    pub fn run_pass(&mut self, effort: Effort) {
        let meter = effort.start(self.steps());
        self.explore_sets(&meter);
        self.screen_sets(&meter);
        let mut unjudged = self.unjudged();
        for round in ROUNDS {
            let mut candidates = self.elite.within(round.margin);
            candidates.append(&mut unjudged);
            self.run_round(&meter, &round, &candidates);
        }
    }

    /// Sets that look able to serve everyone, but whose short run ended far from a plan. Its cost
    /// is then mostly penalties, which say little about the set.
    fn unjudged(&mut self) -> Vec<Entry<'a>> {
        let travel = &self.context.problem.travel;
        (self.elite.beyond(ROUNDS[0].margin))
            .filter(|entry| !entry.is_feasible && travel.exists(self.sets.estimate(entry.dcs())))
            .take(SECOND_CHANCES)
            .cloned()
            .collect()
    }

    /// Whether this share of the pass is spent, for use while the sets are borrowed.
    fn is_past<'m>(&self, meter: &'m Meter, share: f64) -> impl Fn(&DcSets) -> bool + use<'a, 'm> {
        let (steps, stop) = (self.annealers.steps, self.context.stop());
        move |sets| meter.progress(steps + sets.work) >= share || stop.is_due()
    }

    fn explore_sets(&mut self, meter: &Meter) {
        let known = self.sets.count();
        let [needed, most] = ESTIMATES_PER_DC.map(|count| count * self.context.problem.dcs.len());
        let [is_late, is_overdue] = [ESTIMATES_SHARE, 0.3].map(|share| self.is_past(meter, share));
        self.sets.explore(|sets| match sets.count() - known {
            count if count < needed => is_overdue(sets),
            count => count >= most || is_late(sets),
        });
    }

    /// Tries by turns the best set by its estimate, and the best that is close to the incumbent.
    fn screen_sets(&mut self, meter: &Meter) {
        let [broadly_until, until] =
            SCREENING_SHARES.map(|share| (meter.progress(self.steps()) + share).min(1.0));
        let affordable = self.annealers.depth(meter.until(self.steps(), until));
        let depth = SCREENING_DEPTH
            .min(affordable / 10.0)
            .max(affordable / 300.0);
        while !self.is_past(meter, until)(&self.sets) {
            let is_broad =
                self.screened < FEWEST_SCREENED || meter.progress(self.steps()) <= broadly_until;
            if is_broad {
                self.sets.renew();
            }
            let incumbent = self.elite.incumbent();
            let limit = match incumbent.is_feasible && !is_broad {
                true => self.sets.estimate(incumbent.dcs()) + SCREENING_MARGIN * incumbent.cost,
                false => f64::INFINITY,
            };
            let is_late = self.is_past(meter, until);
            let batch: Vec<DcSet> = (self.screened..self.screened + self.annealers.threads())
                .map_while(|turn| {
                    let is_local = turn > 2 && turn % 2 == 1;
                    let near =
                        is_local.then(|| self.sets.take_near(incumbent.dcs(), limit, &is_late));
                    near.flatten().or_else(|| self.sets.take_best(limit))
                })
                .collect();
            if batch.is_empty() {
                return;
            }
            self.screen(batch, depth);
        }
    }

    fn screen(&mut self, sets: Vec<DcSet>, depth: f64) {
        let steps = depth * (self.context.problem.customers.len() * sets.len()) as f64;
        self.screened += sets.len();
        self.context.monitor.record("dc_sets_tried", self.screened);
        let starts = sets
            .into_iter()
            .map(|set| Start::from_scratch(self.context, set));
        self.anneal(starts.collect(), Effort::Steps(steps), depth / HOT_DEPTH);
    }

    fn run_round(&mut self, meter: &Meter, round: &Round, candidates: &[Entry<'a>]) {
        let threads = self.annealers.threads();
        let depth = self.annealers.depth(meter.until(self.steps(), round.until));
        if depth == 0.0 {
            return;
        }
        // Several runs with the same DCs only pay when each is long.
        let runs = candidates
            .len()
            .min((depth / HOT_DEPTH) as usize)
            .max((depth / REPEAT_DEPTH) as usize);
        let batches = runs.clamp(1, round.runs).div_ceil(threads);
        let heat = round
            .heat
            .min(depth / (batches * threads) as f64 / HOT_DEPTH);
        let mut candidates = candidates.iter().cycle();
        for batch in (0..batches).take_while(|_| !self.context.stop().is_due()) {
            let effort = meter.until(self.steps(), round.until);
            let starts = candidates
                .by_ref()
                .take(threads)
                .map(|entry| match heat < 1.0 {
                    true => Start::at(entry),
                    false => Start::from_scratch(self.context, entry.dcs().to_vec()),
                });
            self.anneal(
                starts.collect(),
                effort.times(1.0 / (batches - batch) as f64),
                heat,
            );
        }
    }

    fn anneal(&mut self, starts: Vec<Start<'a>>, effort: Effort, heat: f64) {
        for entry in self.annealers.anneal(starts, effort, heat.min(1.0)) {
            self.elite.insert(entry);
        }
    }
}
