//! A block that only takes whole lots of one product from plants straight to customers: the
//! fixed-charge transportation problem. Its LP is far too weak, so it has a tree of its own.
//!
//! Once the lanes and their trucks are chosen, the flows are a network's, and some best ones are
//! whole. So each lane is a resource whose states are its loads.

mod naming;
mod neighbourhoods;
mod patterns;
mod search;

use std::collections::HashMap;
use std::sync::Arc;

use certificate::Step;
use flow::SiteId;
use index_vec::IndexVec;
use lagrangian::Recorder;

use super::pricing::Solved;
use super::rows::{Activity, Choice, LOST};
use super::solution::Done;
use super::{BlockSolver, Known};
use crate::study::problem::{Need, Size};
use search::Task;

index_vec::define_index_type! {
    pub struct RouteId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// Beyond so many steps in one evaluation, the patterns take too long.
const MOST_STEPS: usize = 20_000_000;
/// The first try has about so much work, in steps, and each later one this many times more.
const FIRST_STEPS: f64 = 2e9;
const GROWTH: f64 = 2.0;

/// A lane from a plant to a need.
struct Route {
    /// By load, in lots. A load that is not allowed costs infinitely much.
    costs: Vec<f64>,
    /// The part of each cost that its plant bears at first.
    first_prices: Vec<f64>,
}

/// A plant or a need.
struct Terminal {
    routes: Vec<RouteId>,
    /// By the total of its routes' loads.
    costs: Vec<f64>,
}

struct Transport {
    routes: IndexVec<RouteId, Route>,
    plants: Vec<Terminal>,
    needs: Vec<Terminal>,
}

/// In lots.
type Loads = IndexVec<RouteId, usize>;

impl Transport {
    /// Each with its end: 0 for a plant, and 1 for a need.
    fn terminals(&self) -> impl Iterator<Item = (usize, &Terminal)> {
        self.plants
            .iter()
            .map(|it| (0, it))
            .chain(self.needs.iter().map(|it| (1, it)))
    }

    fn first_prices(&self) -> Arc<[f64]> {
        self.routes
            .iter()
            .flat_map(|it| it.first_prices.iter().copied())
            .collect()
    }

    fn steps(&self) -> usize {
        let loads = |it: &Terminal| {
            it.routes
                .iter()
                .map(|&route| self.routes[route].costs.len())
                .sum::<usize>()
        };
        self.terminals()
            .map(|(_, it)| loads(it) * it.costs.len())
            .sum()
    }
}

fn divisor(one: u64, other: u64) -> u64 {
    if other == 0 {
        one
    } else {
        divisor(other, one % other)
    }
}

impl<'a> BlockSolver<'a> {
    /// The units of the largest lot of which every quantity and limit is a multiple, if the block is
    /// of this kind.
    fn lot(&self) -> Option<f64> {
        let [data] = &self.block.stages[..] else {
            return None;
        };
        let (product, weight) = data.needs.first().map(|it| (it.product, it.unit_weight))?;
        let is_plain = |activity: Activity| match activity {
            Activity::Make(made, line) => made == product && line.toll.is_none(),
            _ => false,
        };
        let suits = weight > 0.0
            && data.needs.iter().all(|it| it.product == product)
            && data.stage.network.components(product).is_empty()
            && data.limits.is_empty()
            && !(data.has_pools() || self.is_single_sourced())
            && self.supplies(0).all(|it| is_plain(it.0));
        let total: f64 = data.needs.iter().map(|it| it.quantity).sum();
        let sites = self.sizes[0]
            .iter()
            .flatten()
            .flat_map(|it| [it.capacity / weight, it.minimum / weight]);
        let charges = data.charges.iter().flat_map(|it| {
            [it.capacity, it.minimum, it.truck_capacity]
                .map(|load| if it.is_delivery { load / weight } else { load })
        });
        let mut amounts = (data.needs.iter().map(|it| it.quantity))
            .chain(sites)
            .chain(charges)
            .filter(|&it| it <= total);
        let whole = |lot: u64, amount: f64| {
            (amount.fract() == 0.0 && amount < 1e15).then(|| divisor(lot, amount as u64))
        };
        let lot = suits.then(|| amounts.try_fold(0, whole))?? as f64;
        let longest = data.needs.iter().map(|it| it.quantity).fold(0.0, f64::max) / lot;
        (data.offers.len() as f64 * longest * longest <= 4.0 * MOST_STEPS as f64).then_some(lot)
    }

    /// With the need and the offer of each route. The prices of the LP give the first ones.
    fn transport(&self, lot: f64, solved: &Solved) -> Option<(Transport, Vec<(usize, Choice)>)> {
        let (data, starts) = (&self.block.stages[0], &self.rows.starts[0]);
        let (product, weight) = (data.needs[0].product, lot * data.needs[0].unit_weight);
        let mut lines: IndexVec<SiteId, Option<(f64, f64)>> =
            data.sizes.iter().map(|_| None).collect();
        for (activity, most) in self.supplies(0) {
            if let Activity::Make(_, line) = activity {
                let capacity = line
                    .charge
                    .map_or(f64::INFINITY, |it| data.charges[it].capacity)
                    .min(most);
                let room = self.sizes[0][line.site].map_or(0.0, |it| it.capacity / weight);
                lines[line.site] = Some((line.unit_cost, (capacity / lot).min(room).round()));
            }
        }
        let largest = lines.iter().flatten().map(|it| it.1).fold(0.0, f64::max);
        (largest * data.offers.len() as f64 <= MOST_STEPS as f64).then_some(())?;
        let plant = |(line, size): (&Option<(f64, f64)>, &Option<Size>)| {
            let (most, least) = (
                line.map_or(0.0, |it| it.1),
                size.map_or(0.0, |it| it.minimum / weight),
            );
            let cost = |load: usize| {
                if load as f64 >= least {
                    0.0
                } else {
                    f64::INFINITY
                }
            };
            Terminal {
                routes: Vec::new(),
                costs: (0..=most as usize).map(cost).collect(),
            }
        };
        let plants = lines.iter().zip(&self.sizes[0]).map(plant).collect();
        let (mut transport, mut ends) = (
            Transport {
                routes: IndexVec::new(),
                plants,
                needs: Vec::new(),
            },
            Vec::new(),
        );
        for (place, need) in data.needs.iter().enumerate() {
            let priced =
                |choice| lot * self.priced(0, Activity::Deliver(place, choice), &solved.prices);
            let worth = self
                .choices(0, need)
                .map(priced)
                .fold(f64::INFINITY, f64::min);
            let mut terminal = Self::need_terminal(need, lot);
            for offer in self.choices(0, need).filter(|&it| it != LOST) {
                let link = &data.offers[offer as usize];
                let Some((unit_cost, most)) = lines[link.from].filter(|it| it.1 > 0.0) else {
                    continue;
                };
                let rate =
                    lot * (unit_cost + self.terms(0, Activity::Deliver(place, offer), |_, _| {}));
                let (charge, balance) = (
                    link.charge().map(|it| &data.charges[it]),
                    starts.balances + data.slot(link.from, product),
                );
                let rent = weight * solved.prices[starts.loads + link.from.index()]
                    - lot * (solved.prices[balance] + unit_cost);
                let cost = |load: f64| match charge.filter(|_| load > 0.0) {
                    None => rate * load,
                    Some(it)
                        if instance::within(it.minimum, load * weight)
                            && instance::within(load * weight, it.capacity) =>
                    {
                        rate * load + it.cost(load * weight)
                    }
                    Some(_) => f64::INFINITY,
                };
                let loads = (0..=most.min(need.quantity / lot) as u32).map(f64::from);
                // The two ends share what the LP's prices leave of a cost.
                let first = |load: f64| {
                    Some(0.5 * (cost(load) - (rent + worth) * load)).filter(|it| it.is_finite())
                };
                let id = transport.routes.push(Route {
                    costs: loads.clone().map(cost).collect(),
                    first_prices: loads.map(|load| first(load).unwrap_or(0.0)).collect(),
                });
                transport.plants[link.from.index()].routes.push(id);
                terminal.routes.push(id);
                ends.push((place, offer));
            }
            transport.needs.push(terminal);
        }
        (transport.steps() <= MOST_STEPS).then_some((transport, ends))
    }

    fn need_terminal(need: &Need, lot: f64) -> Terminal {
        let lots = (need.quantity / lot) as u32;
        let cost = |load: u32| {
            if load == lots {
                0.0
            } else {
                need.loss * f64::from(lots - load) / f64::from(lots)
            }
        };
        Terminal {
            routes: Vec::new(),
            costs: (0..=lots).map(cost).collect(),
        }
    }

    /// One try, as [`Self::prove`] makes it. It tells whether it was cut short, and is `None` for a
    /// block of another kind.
    pub(super) fn prove_transport(&mut self, known: &mut Known, cutoff: f64) -> Option<bool> {
        let (lot, mut pricing) = (self.lot()?, self.first_pricing());
        let solved = self.solve_lp(&mut pricing).ok()?;
        let (transport, ends) = self.transport(lot, &solved)?;
        let work = FIRST_STEPS * libm::pow(GROWTH, f64::from(known.tries));
        if known.pattern_prices.is_empty() {
            known.pattern_prices = transport.first_prices();
        }
        let start = known.flows.as_ref().map(|flows| {
            let units: HashMap<_, _> = self
                .done_of(flows)
                .into_iter()
                .map(|it| (it.1.key(), it.2))
                .collect();
            let load = |&(place, offer)| {
                units
                    .get(&Activity::Deliver(place, offer).key())
                    .map_or(0, |it| (it / lot).round() as usize)
            };
            ends.iter().map(load).collect()
        });
        // A truck may be a millionth over full, so with trucks the best loads need not be quite whole.
        let data = &self.block.stages[0];
        let has_trucks = data.charges.iter().any(|it| it.truck_capacity.is_finite());
        let recording = self.log.filter(|_| !has_trucks).map(|log| {
            let part = known.evidence.part(log);
            let lanes = ends
                .iter()
                .map(|it| data.offers[it.1 as usize].lane)
                .collect();
            (
                Recorder::new(log, naming::Names::new(&transport, lanes)),
                log.add(&Step::Lots { part, lot }),
            )
        });
        let task = Task {
            recording: recording.as_ref().map(|it| (&it.0, it.1)),
            cutoff,
            gap: self.gap(),
            work,
            stop: self.stop,
        };
        let outcome = search::search(
            &transport,
            &mut known.pattern_prices,
            start,
            &task,
            &mut self.random,
        );
        self.work += outcome.work;
        known.bound = known.bound.max(outcome.bound);
        if recording.is_some() {
            known.evidence.bound = known.evidence.bound.max(outcome.bound);
        }
        let done = outcome.loads.map(|loads| self.done_by(&ends, &loads, lot));
        done.and_then(|done| self.flows(&done))
            .into_iter()
            .for_each(|flows| known.take(flows));
        Some(outcome.is_cut_short)
    }

    /// The deliveries, and what must be made and lost for them.
    fn done_by(&self, ends: &[(usize, Choice)], loads: &Loads, lot: f64) -> Vec<Done<'a>> {
        let (data, mut done) = (&self.block.stages[0], Vec::new());
        let mut made: IndexVec<SiteId, f64> = data.sizes.iter().map(|_| 0.0).collect();
        let mut lost: Vec<f64> = data.needs.iter().map(|it| it.quantity).collect();
        for (&(place, offer), units) in ends.iter().zip(loads.iter().map(|&it| lot * it as f64)) {
            made[data.offers[offer as usize].from] += units;
            lost[place] -= units;
            done.push((0, Activity::Deliver(place, offer), units));
        }
        done.extend(
            lost.into_iter()
                .enumerate()
                .map(|(place, units)| (0, Activity::Deliver(place, LOST), units)),
        );
        for (activity, _) in self.supplies(0) {
            if let Activity::Make(_, line) = activity {
                done.push((0, activity, made[line.site]));
            }
        }
        done.retain(|it| it.2 > 0.0);
        done
    }
}
