//! Choosing the lanes and lines of a block. Annealing decides them, and the LP then finds their flows.

use std::collections::HashMap;

use rand::seq::SliceRandom;
use smallvec::SmallVec;

use super::graph::Graph;
use super::model::Candidates;
use super::pivoting::{Pivoting, SideRow};
use super::pricing::{Pricing, Solved};
use super::rows::{Activity, Choice};
use super::solution::Done;
use super::{BlockSolver, Known};

/// Where lanes to customers have charges, a need may move to so many of its best choices.
const WIDTH: usize = 16;
/// The first annealing makes so many moves for each arc. Each later one is twice as long, up to a limit.
const MOVES_PER_ARC: u64 = 200;
const MOST_DOUBLINGS: u32 = 8;
const NANOSECONDS_PER_MOVE: f64 = 300.0;
/// One turn tries so many changes of a single lane or line.
const CHANGES: usize = 24;

impl<'a> BlockSolver<'a> {
    /// Whether annealing moves the deliveries too. Without charges they are left to the LP.
    fn moves_deliveries(&self) -> bool {
        let mut charges = self.block.stages.iter().flat_map(|it| &it.charges);
        !self.is_single_sourced() && charges.any(|it| it.is_delivery && it.is_discrete())
    }

    /// From a solution of the LP. Gives the LP's solution for the lanes and lines that it chose.
    pub(super) fn choose_lanes(
        &mut self,
        known: &mut Known,
        pricing: &mut Pricing,
        start: &Solved<'a>,
        doublings: u32,
    ) -> Option<Solved<'a>> {
        let candidates = self.moves_deliveries().then(|| {
            let mut wide = pricing.clone();
            wide.candidates
                .iter_mut()
                .flatten()
                .for_each(SmallVec::clear);
            self.add_liked(&mut wide, WIDTH, f64::INFINITY);
            add_used(&start.done, &mut wide.candidates);
            wide.candidates
        });
        let done = self.pivot(
            start,
            &candidates.unwrap_or_default(),
            MOVES_PER_ARC << doublings,
        );
        add_used(&done, &mut pricing.candidates);
        let mut trucks = self.trucks_of(&done);
        // The components that the lines now need may have to come by other lanes.
        if self.has_bills() {
            let mut open = pricing.clone();
            self.fix_trucks(&mut open, &trucks, 0);
            self.free_components(&mut open);
            let solved = self.solve_lp(&mut open).ok()?;
            trucks = self.trucks_of(&solved.done);
        }
        self.settle_trucks(known, pricing, &trucks, 0)
    }

    fn has_bills(&self) -> bool {
        let network = self.block.stages[0].stage.network;
        network
            .products
            .indices()
            .any(|it| !network.components(it).is_empty())
    }

    /// Lets the lanes and lines that components may use carry any load, at their least rates.
    fn free_components(&self, pricing: &mut Pricing) {
        let network = self.block.stages[0].stage.network;
        let mut is_part = vec![false; network.products.len()];
        for part in network
            .products
            .indices()
            .flat_map(|it| network.components(it))
        {
            is_part[part.product.index()] = true;
        }
        for layer in self
            .block
            .layers
            .iter()
            .filter(|it| is_part[it.product.index()])
        {
            let (data, starts) = (
                &self.block.stages[layer.stage],
                &self.rows.starts[layer.stage],
            );
            let lanes = layer.moves.iter().filter_map(|it| it.link.charge());
            for id in lanes.chain(layer.lines.iter().filter_map(|it| it.charge)) {
                let (row, charge) = (starts.charge(id), &data.charges[id]);
                if pricing.terms.is_shut(row) {
                    pricing.terms.rates[row] = charge.least_rate();
                }
                pricing.terms.sides[row].1 = charge.capacity;
            }
        }
    }

    /// One turn for a block that has a plan. It proves nothing.
    pub fn improve(&mut self, known: &mut Known) {
        let Some(flows) = known
            .flows
            .clone()
            .filter(|_| self.has_charges() && known.pattern_prices.is_empty())
        else {
            return;
        };
        let (done, mut pricing) = (self.done_of(&flows), self.first_pricing());
        add_used(&done, &mut pricing.candidates);
        if self.has_pools() {
            self.take_tangents(&mut pricing, &done);
        }
        if self.is_single_sourced() {
            self.assign(&mut pricing, self.main_sources(&done));
        }
        known.turns += 1;
        let trucks = self.trucks_of(&done);
        if let Some(solved) = self.settle_trucks(known, &mut pricing, &trucks, 0) {
            let doublings = known.turns.min(if self.moves_deliveries() {
                MOST_DOUBLINGS
            } else {
                3
            });
            let annealed = self.choose_lanes(known, &mut pricing, &solved, doublings);
            if !self.moves_deliveries() {
                let is_fresh = known.turns.is_multiple_of(2);
                self.change_trucks(
                    known,
                    &mut pricing,
                    annealed.filter(|_| is_fresh).unwrap_or(solved),
                );
            }
        }
    }

    /// Tries one truck more or less on single lanes, or opening or closing a line, the likeliest first.
    fn change_trucks(&mut self, known: &mut Known, pricing: &mut Pricing, mut current: Solved<'a>) {
        let cost =
            |solver: &Self, it: &Solved| solver.flows(&it.done).map_or(f64::INFINITY, |it| it.cost);
        let (mut best, mut tried) = (cost(self, &current), Vec::new());
        for _ in 0..CHANGES {
            let mut changes = self.likely_changes(&current);
            changes.retain(|it| !tried.contains(&(it.1, it.2)));
            changes.shuffle(&mut self.random);
            let Some(&(_, row, count)) = changes
                .iter()
                .max_by(|one, other| one.0.total_cmp(&other.0))
            else {
                return;
            };
            tried.push((row, count));
            let mut trucks = self.trucks_of(&current.done);
            trucks.push((row, count));
            if let Some(next) = self
                .settle_trucks(known, pricing, &trucks, 0)
                .filter(|it| cost(self, it) < best)
            {
                (best, current) = (cost(self, &next), next);
            }
        }
    }

    /// Each with a merit, its row and its new number of trucks. A truck may go if it is far from
    /// full, and one may come if the LP's prices would pay for it.
    fn likely_changes(&self, current: &Solved) -> Vec<(f64, usize, f64)> {
        let (totals, mut changes) = (self.totals(&current.done).1, Vec::new());
        let mut gains = vec![0.0; self.rows.count];
        let mut used = vec![0.0; self.rows.count];
        for &(stage, activity, units) in &current.done {
            self.terms(stage, activity, |row, factor| {
                used[row] += (-factor * units).max(0.0)
            });
        }
        for stage in 0..self.block.stages.len() {
            for (activity, _) in self.supplies(stage) {
                let (saving, mut units) = (-self.priced(stage, activity, &current.prices), 0.0_f64);
                self.terms(stage, activity, |row, factor| {
                    units = units.max(if factor > 0.0 { used[row] } else { 0.0 })
                });
                self.terms(stage, activity, |row, _| {
                    gains[row] += saving.max(0.0) * units
                });
            }
        }
        for (data, starts) in self.block.stages.iter().zip(&self.rows.starts) {
            for (row, charge) in (starts.charges..)
                .zip(&data.charges)
                .filter(|it| it.1.is_discrete())
            {
                let (count, stake) = (
                    charge.trucks(totals[row]),
                    charge.fixed_cost + charge.truck_cost,
                );
                let size = charge.truck_capacity.min(charge.most);
                if count > 0.0 {
                    let last = totals[row] - (count - 1.0) * size;
                    changes.push((1.0 - last / size, row, count - 1.0));
                }
                let gain = if count > 0.0 {
                    current.prices[row] * size
                } else {
                    gains[row]
                };
                if gain > stake {
                    changes.push((1.0 - stake / gain, row, count + 1.0));
                }
            }
        }
        changes
    }

    /// By row, for the lanes and lines that carry anything.
    pub(super) fn trucks_of(&self, done: &[Done]) -> Vec<(usize, f64)> {
        let (totals, mut trucks) = (self.totals(done).1, Vec::new());
        for (data, starts) in self.block.stages.iter().zip(&self.rows.starts) {
            let loads = (starts.charges..)
                .zip(&data.charges)
                .filter(|it| totals[it.0] > 1e-9 * it.1.most);
            trucks.extend(loads.map(|(row, charge)| (row, charge.trucks(totals[row]))));
        }
        trucks
    }

    /// By row of a balance: the least that the LP would pay to bring one more unit there.
    fn landed_costs(&self, prices: &[f64]) -> Vec<f64> {
        let mut costs = vec![f64::INFINITY; self.rows.count];
        for stage in 0..self.block.stages.len() {
            for (activity, _) in self.supplies(stage) {
                let reduced = self.priced(stage, activity, prices);
                self.terms(stage, activity, |row, factor| {
                    costs[row] = if factor > 0.0 {
                        costs[row].min(reduced - prices[row])
                    } else {
                        costs[row]
                    };
                });
            }
        }
        costs
    }

    fn pivot(
        &mut self,
        start: &Solved<'a>,
        candidates: &Candidates,
        moves_per_arc: u64,
    ) -> Vec<Done<'a>> {
        let (parts, start) = (self.landed_costs(&start.prices), &start.done);
        let mut units: HashMap<_, _> = start.iter().map(|it| ((it.0, it.1.key()), it.2)).collect();
        let (mut graph, mut activities) = (Graph::new(self), Vec::new());
        for stage in 0..self.block.stages.len() {
            let deliveries = candidates.get(stage).into_iter().flatten().enumerate();
            let deliveries = deliveries
                .flat_map(|(place, own)| own.iter().map(move |&it| Activity::Deliver(place, it)));
            for activity in self.supplies(stage).map(|it| it.0).chain(deliveries) {
                let flow = units.remove(&(stage, activity.key())).unwrap_or(0.0);
                graph.add(self, (stage, activity, flow), &parts);
                activities.push((stage, activity));
            }
        }
        let (nodes, arcs) = graph.finish(self);
        let moves = moves_per_arc * arcs.len() as u64;
        let mut pivoting = Pivoting::new(nodes, arcs, self.side_rows(start));
        pivoting.anneal(moves, &mut self.random, self.stop);
        self.work += NANOSECONDS_PER_MOVE * moves as f64;
        let moved = activities
            .into_iter()
            .zip(&pivoting.arcs)
            .filter(|it| it.1.flow > 0.0);
        let kept = start
            .iter()
            .filter(|it| units.contains_key(&(it.0, it.1.key())));
        moved
            .map(|((stage, activity), arc)| (stage, activity, arc.flow))
            .chain(kept.copied())
            .collect()
    }

    fn side_rows(&self, done: &[Done]) -> Vec<SideRow<'a>> {
        let rows = self.totals(done).1.into_iter().zip(self.sides());
        let mut rows: Vec<_> = rows
            .map(|(total, sides)| SideRow {
                total,
                sides,
                charge: None,
                pool_rate: 0.0,
            })
            .collect();
        for (data, starts) in self.block.stages.iter().zip(&self.rows.starts) {
            (rows[starts.pools..].iter_mut().zip(&data.pool_rates))
                .for_each(|(row, &rate)| row.pool_rate = rate);
            for (row, charge) in rows[starts.charges..].iter_mut().zip(&data.charges) {
                row.charge = charge.is_discrete().then_some(charge);
            }
        }
        rows
    }
}

pub(super) fn add_used(done: &[Done], candidates: &mut Candidates) {
    for &(stage, activity, _) in done {
        if let Activity::Deliver(place, choice) = activity {
            let own: &mut SmallVec<[Choice; 4]> = &mut candidates[stage][place];
            own.extend((!own.contains(&choice)).then_some(choice));
        }
    }
}
