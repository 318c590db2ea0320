//! A block in which one product goes straight from plants to customers.
//!
//! Once it is known which lanes are used, the flows are those of a network. If every quantity and
//! limit is a whole number of lots, some best flows are too. Each plant and each customer then takes
//! the cheapest pattern of loads on its own lanes, and a price divides each load's cost between the two.
//! What else the block asks or charges is left out, which can only lower the bound.

use certificate::Row;
use flow::{Destination, SiteId, StageLane};

use super::amounts::Block;
use super::stage::StageData;
use crate::Refusal;
use crate::plans::Plans;
use crate::proof::Relaxation;
use crate::rounding::{Low, least, whole_above};

/// Beyond so many steps for one set of prices, or lots of demand, it gives no bound.
const MOST_STEPS: f64 = 1e8;
const MOST_LOTS: f64 = 1e7;

/// A plant or a customer.
#[derive(Clone, Default)]
struct Terminal {
    lanes: Vec<usize>,
    /// By the total of their loads.
    costs: Vec<Low>,
}

pub(super) struct Lots {
    /// By lane and load.
    costs: Vec<Low>,
    plants: Vec<Terminal>,
    customers: Vec<Terminal>,
}

impl Lots {
    /// With the loads that each lane may have. `None` for a block of another kind.
    pub fn new<'c>(block: &Block, plans: &Plans, lot: f64) -> Option<(Self, Plans<'c>)> {
        let [data] = &block.stages[..] else {
            return None;
        };
        let (stage, network) = (&data.stage, data.stage.network);
        let wanted = stage.demands.iter().filter(|it| it.quantity > 0.0);
        let product = wanted.clone().next()?.product;
        let (unit, may_open) = (lot * data.weight(product), |it: SiteId| {
            plans.may_open(data.resource(it))
        });
        let total: f64 = wanted.clone().map(|it| it.quantity / lot).sum();
        let suits = network.study().is_some_and(|it| !it.has_storage())
            && network.components(product).is_empty()
            && (unit > 0.0 && lot.mul_add(data.weight(product), -unit) == 0.0)
            && total <= MOST_LOTS
            && wanted
                .clone()
                .all(|it| it.product == product && it.quantity % lot == 0.0)
            && !data
                .transfers
                .iter()
                .flatten()
                .any(|it| may_open(it.0.from) && may_open(it.1));
        suits.then_some(())?;

        // A limit that is no whole number of lots is widened to the next.
        let (most, fewest) = (
            |it| whole_above(it, unit),
            |it: f64| -whole_above(-it, unit),
        );
        let mut ranges = Vec::new();
        for (site, terms) in stage.sites.iter_enumerated() {
            let levels = plans
                .options(data.resource(site))
                .filter(|it| it.0 > 0)
                .map(|it| data.level(site, it.0));
            let line = terms.goods[product].line.filter(|_| !terms.is_down);
            let room = most(levels.clone().map(|it| it.capacity).fold(0.0, f64::max));
            let minimum = match plans.may_close(data.resource(site)) {
                true => 0.0,
                false => fewest(least(levels.map(|it| Low(it.minimum))).0),
            };
            ranges.push((
                minimum,
                line.map_or(0.0, |it| whole_above(it.capacity, lot).min(room).min(total)),
            ));
        }
        let highest = |lane: &StageLane| match lane.to {
            Destination::Customer(to) if stage.may_move(lane, product) => {
                let lots = network
                    .demand(to, product)
                    .map_or(0.0, |it| stage.demands[it].quantity / lot);
                (lots.min(ranges[lane.from.index()].1), lots)
            }
            _ => (0.0, 0.0),
        };
        let steps = stage
            .lanes()
            .iter()
            .map(|it| highest(it).0 * (highest(it).1 + ranges[it.from.index()].1));
        (steps.chain(ranges.iter().map(|it| it.1)).sum::<f64>() <= MOST_STEPS).then_some(())?;

        let allowed = |is_allowed: bool| if is_allowed { Low::ZERO } else { Low::INFINITE };
        let plant = |&(minimum, most): &(f64, f64)| Terminal {
            lanes: Vec::new(),
            costs: (0..=most as u32)
                .map(|it| allowed(f64::from(it) >= minimum))
                .collect(),
        };
        let served = Terminal {
            lanes: Vec::new(),
            costs: vec![Low::ZERO],
        };
        let mut lots = Self {
            costs: Vec::new(),
            plants: ranges.iter().map(plant).collect(),
            customers: vec![served; network.customers.len()],
        };
        for demand in wanted {
            let cost = |lost: u32| match demand.lost_sale_cost {
                Some(cost) => data.money(Low(cost).times(lot).times(f64::from(lost))),
                None => allowed(lost == 0),
            };
            lots.customers[demand.customer.index()].costs = (0..=(demand.quantity / lot) as u32)
                .rev()
                .map(cost)
                .collect();
        }
        let mut loads = Vec::new();
        for (place, lane) in stage.lanes().iter().enumerate() {
            let start = lots.costs.len();
            lots.costs.push(Low::ZERO);
            if let (Destination::Customer(to), 1.0..) = (lane.to, highest(lane).0) {
                let (each, charges) = lane_costs(data, plans, lane, product);
                let range = fewest(lane.minimum)..=most(lane.capacity);
                lots.costs
                    .extend((1..=highest(lane).0 as u32).map(f64::from).map(|load| {
                        charges + each.times(lot).times(load) + allowed(range.contains(&load))
                    }));
                lots.plants[lane.from.index()].lanes.push(place);
                lots.customers[to.index()].lanes.push(place);
            }
            loads.push(
                lots.costs[start..]
                    .iter()
                    .map(|&it| it < Low::INFINITE)
                    .collect::<Vec<_>>(),
            );
        }
        Some((lots, Plans::new(loads)))
    }
}

/// Of making and delivering one unit, and of using the lane at all, with one truck.
fn lane_costs(
    data: &StageData,
    plans: &Plans,
    lane: &StageLane,
    product: instance::ProductId,
) -> (Low, Low) {
    let levels = plans
        .options(data.resource(lane.from))
        .filter(|it| it.0 > 0);
    let handling = least(levels.map(|it| Low(data.level(lane.from, it.0).handling_cost)));
    let rate = Low(lane.rate) + Low(lane.co2).times(data.stage.network.co2_price) + handling;
    let made = data.stage.sites[lane.from].goods[product]
        .line
        .map_or(0.0, |it| it.unit_cost);
    let each =
        rate.times(data.weight(product)) + Low(data.stage.surcharge(lane, product)) + Low(made);
    (
        data.money(each),
        data.money(Low(lane.fixed_cost) + Low(lane.truck_cost)),
    )
}

impl Terminal {
    /// By dynamic programming over its lanes: its least cost, and that with each load of each lane.
    fn solve(&self, plans: &Plans, costs: &[Low], with: &mut [Low]) -> Low {
        let loads = |&lane: &usize| plans.options(lane).filter(|it| it.0 < self.costs.len());
        let is_idle = |lane: &&usize| !plans.may_open(**lane) && plans.may_close(**lane);
        let lanes: Vec<_> = self.lanes.iter().filter(|it| !is_idle(it)).collect();
        let mut before = vec![vec![Low::INFINITE; self.costs.len()]; lanes.len() + 1];
        before[0][0] = Low::ZERO;
        for (place, lane) in lanes.iter().enumerate() {
            let (done, next) = before.split_at_mut(place + 1);
            for (load, state) in loads(lane) {
                let pairs = next[0][load..].iter_mut().zip(&done[place]);
                pairs.for_each(|(next, &done)| *next = next.min(done + costs[state]));
            }
        }
        let joined =
            |before: &[Low], after: &[Low]| least(before.iter().zip(after).map(|it| *it.0 + *it.1));
        let (best, mut after) = (
            joined(&before[lanes.len()], &self.costs),
            self.costs.clone(),
        );
        for (place, lane) in lanes.iter().enumerate().rev() {
            let mut earlier = vec![Low::INFINITE; after.len()];
            for (load, state) in loads(lane) {
                with[state] = joined(&before[place], &after[load..]) + costs[state];
                let pairs = earlier.iter_mut().zip(&after[load..]);
                pairs.for_each(|(earlier, &after)| *earlier = earlier.min(after + costs[state]));
            }
            after = earlier;
        }
        self.lanes
            .iter()
            .filter(is_idle)
            .for_each(|&it| with[plans.first(it)] = best);
        best
    }
}

impl Relaxation for Lots {
    /// The bound, and that on the plans with each state.
    type Priced = (Low, Vec<Low>);

    fn price(&self, plans: &Plans, prices: &[(Row, f64)]) -> Result<Self::Priced, Refusal> {
        let mut of_plants = vec![Low::ZERO; self.costs.len()];
        for &(row, price) in prices {
            if let Row::Lot(state) = row
                && let Some((lane, load @ 1..)) = plans.find(state)?
            {
                of_plants[plans.first(lane) + load] = Low(price);
            }
        }
        let of_customers: Vec<_> = (self.costs.iter().zip(&of_plants))
            .map(|(&cost, price)| cost + Low(-price.0))
            .collect();
        let (mut bound, mut rises) = (Low::ZERO, vec![Low::ZERO; self.costs.len()]);
        for (terminals, costs) in [(&self.plants, &of_plants), (&self.customers, &of_customers)] {
            let mut with = vec![Low::INFINITE; costs.len()];
            for terminal in terminals {
                let best = terminal.solve(plans, costs, &mut with);
                bound += best;
                for (_, state) in terminal.lanes.iter().flat_map(|&it| plans.options(it)) {
                    rises[state] += with[state] + Low(-best.0);
                }
            }
        }
        Ok((
            bound,
            rises.into_iter().map(|it| bound.max(bound + it)).collect(),
        ))
    }

    fn bound(&self, (bound, with): &Self::Priced, plans: &Plans, _: Low) -> Low {
        let by_lane = plans
            .resources()
            .map(|lane| least(plans.options(lane).map(|it| with[it.1])));
        by_lane.fold(*bound, Low::max)
    }

    fn bound_with(
        &self,
        priced: &Self::Priced,
        plans: &Plans,
        (lane, load): (usize, usize),
        _: Low,
    ) -> Low {
        priced.1[plans.first(lane) + load]
    }
}
