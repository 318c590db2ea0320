//! Ordering ahead, to fill a truck or to reach a cheaper segment.
//!
//! Each inbound lane in turn finds its cheapest loads by dynamic programming over the weight that
//! comes a period early. The goods that are cheapest to hold come first or, in a DC that is nearly full,
//! those that take least room.

use index_vec::IndexVec;
use instance::multi_echelon::Tariff;
use instance::{PeriodId, ProductId};
use plan::multi_echelon::{NetworkPlan, Order};

use crate::model::data::{Data, RouteId};
use crate::model::grid::{Grid, add};
use crate::model::tariffs::best_rate;

/// The weights that are tried in each period.
const WIDTH: usize = 24;
/// Each pass can bring goods one period earlier.
const MOST_PASSES: usize = 4;
/// Where room runs out, goods are also ranked with a price on it: so many times what they cost to hold.
const ROOM_PRICE: f64 = 3.0;

struct Filling<'a> {
    data: &'a Data<'a>,
    /// In lots, by product and period.
    orders: IndexVec<RouteId, Grid>,
    /// By period, what is left: of each DC's volume, and of each plant's output of each product.
    room: Grid,
    output: Grid,
}

/// Some of a product that can come a period early or, in the last, as a surplus.
struct Parcel {
    product: ProductId,
    weight: f64,
    /// Per unit of weight.
    cost: f64,
    volume: f64,
}

/// By period, what a lane could take early, and how much of it it does.
struct Refill {
    parcels: Vec<Vec<Parcel>>,
    early: Vec<f64>,
    gain: f64,
}

#[derive(Clone, Copy)]
struct Label {
    early: f64,
    cost: f64,
    parent: usize,
}

/// `volumes` has what each DC holds in each period.
pub(super) fn fill(data: &Data, plan: &mut NetworkPlan, volumes: &Grid) {
    let mut filling = Filling::new(data, plan, volumes);
    // Lanes compete for room and output, so those with most to gain go first.
    let gain = |route: RouteId| Some((filling.best_refill(route)?.gain, route));
    let mut routes: Vec<_> = data.routes.indices().filter_map(gain).collect();
    routes.sort_by(|first, second| second.0.total_cmp(&first.0));
    for &(_, route) in &routes {
        for _ in 0..MOST_PASSES {
            let Some(refill) = filling.best_refill(route) else {
                break;
            };
            filling.apply(route, &refill);
        }
    }
    if !routes.is_empty() {
        plan.orders = filling.orders();
    }
}

impl<'a> Filling<'a> {
    fn new(data: &'a Data<'a>, plan: &NetworkPlan, volumes: &Grid) -> Self {
        let (network, periods) = (data.network, data.periods);
        let mut filling = Self {
            data,
            orders: index_vec::index_vec![Grid::zeros(data.items.len(), periods); data.routes.len()],
            room: Grid::zeros(network.dcs.len(), periods),
            output: Grid::zeros(network.plants.len() * data.items.len(), periods),
        };
        for (dc, site) in network.dcs.iter_enumerated() {
            let room = &mut filling.room[dc.index()];
            room.fill(plan.design.levels[dc].map_or(0.0, |level| site.levels[level].capacity));
            add(room, -1.0, &volumes[dc.index()]);
        }
        for (product, item) in data.items.iter_enumerated() {
            for (plant, &capacity) in item.capacity.iter_enumerated() {
                filling.output[plant.index() * data.items.len() + product.index()].fill(capacity);
            }
        }
        for order in &plan.orders {
            let mut routes = data.routes_into(order.dc);
            if let Some(route) = routes.find(|&route| data.routes[route].plant == order.plant) {
                let lots = order.quantity / data.items[order.product].lot;
                filling.add(route, order.product, order.period.index(), lots);
            }
        }
        filling
    }

    fn output_row(&self, route: RouteId, product: ProductId) -> usize {
        self.data.routes[route].plant.index() * self.data.items.len() + product.index()
    }

    fn add(&mut self, route: RouteId, product: ProductId, period: usize, lots: f64) {
        let (row, order) = (
            self.output_row(route, product),
            &mut self.orders[route][product.index()][period],
        );
        // An order that has moved whole leaves nothing behind.
        *order = if *order + lots > 1e-12 * *order {
            *order + lots
        } else {
            0.0
        };
        self.output[row][period] -= lots;
    }

    fn orders(&self) -> Vec<Order> {
        let mut orders = Vec::new();
        for (product, item) in self.data.items.iter_enumerated() {
            for (path, lots) in self.data.routes.iter().zip(&self.orders) {
                let lots = lots[product.index()]
                    .iter()
                    .enumerate()
                    .filter(|it| *it.1 > 0.0);
                orders.extend(lots.map(|(period, lots)| Order {
                    plant: path.plant,
                    dc: path.dc,
                    product,
                    period: PeriodId::new(period),
                    quantity: lots * item.lot,
                }));
            }
        }
        orders
    }

    /// What can be added to a period's load, the cheapest first, and whether the DC's room cut that short.
    fn parcels(&self, route: RouteId, period: usize, room_price: f64) -> (Vec<Parcel>, bool) {
        let (data, path) = (self.data, &self.data.routes[route]);
        let parcel = |product: ProductId| {
            let (item, orders) = (&data.items[product], &self.orders[route][product.index()]);
            let holding = item.supply[route]?.holding_cost;
            let (lots, cost) = match orders.get(period + 1) {
                Some(&next) => (next, holding),
                None => (
                    orders.iter().sum(),
                    holding / 2.0 + path.lane.security_rate * item.value,
                ),
            };
            let weight =
                item.weight * lots.min(self.output[self.output_row(route, product)][period]);
            (weight > 0.0).then_some(Parcel {
                product,
                weight,
                cost: cost / item.weight,
                volume: item.volume / item.weight,
            })
        };
        let mut parcels: Vec<Parcel> = data.items.indices().filter_map(parcel).collect();
        let total =
            |of: fn(&Parcel) -> f64| parcels.iter().map(|it| it.weight * of(it)).sum::<f64>();
        let costs = total(|it| it.cost).max(f64::MIN_POSITIVE.sqrt());
        let room_price = room_price * costs / total(|it| it.volume).max(f64::MIN_POSITIVE.sqrt());
        let rank = |parcel: &Parcel| parcel.cost + room_price * parcel.volume;
        parcels.sort_by(|first, second| rank(first).total_cmp(&rank(second)));
        let (mut room, mut is_cut) = (self.room[path.dc.index()][period], false);
        for parcel in parcels.iter_mut().filter(|it| it.volume > 0.0) {
            let most = room.max(0.0) / parcel.volume;
            is_cut |= most < parcel.weight;
            parcel.weight = parcel.weight.min(most);
            room -= parcel.weight * parcel.volume;
        }
        (parcels, is_cut)
    }

    /// `None` if the route gets no cheaper.
    fn best_refill(&self, route: RouteId) -> Option<Refill> {
        let data = self.data;
        let mut loads = vec![0.0; data.periods];
        for (product, item) in data.items.iter_enumerated() {
            add(
                &mut loads,
                item.weight,
                &self.orders[route][product.index()],
            );
        }
        if loads.iter().all(|&load| load == 0.0) {
            return None;
        }
        let refill = |room_price: f64| {
            let periods = (0..data.periods).map(|period| self.parcels(route, period, room_price));
            let (parcels, cuts): (Vec<_>, Vec<_>) = periods.unzip();
            let found = cheapest(&data.routes[route].lane.tariff, &loads, &parcels);
            (
                found.map(|(early, gain)| Refill {
                    parcels,
                    early,
                    gain,
                }),
                cuts.contains(&true),
            )
        };
        let (plain, is_cut) = refill(0.0);
        let priced = is_cut.then(|| refill(ROOM_PRICE).0).flatten();
        (plain.into_iter().chain(priced)).max_by(|first, second| first.gain.total_cmp(&second.gain))
    }

    fn apply(&mut self, route: RouteId, refill: &Refill) {
        let (data, path) = (self.data, &self.data.routes[route]);
        for (period, parcels) in refill.parcels.iter().enumerate() {
            let mut left = refill.early[period];
            for parcel in parcels {
                let (item, weight) = (&data.items[parcel.product], parcel.weight.min(left));
                left -= weight;
                let lots = weight / item.weight;
                self.add(route, parcel.product, period, lots);
                if period + 1 < data.periods {
                    self.add(route, parcel.product, period + 1, -lots);
                }
                self.room[path.dc.index()][period] -= item.volume * lots;
            }
        }
    }
}

/// By period, the weight of parcels to add, with the gain, if any choice beats none.
fn cheapest(tariff: &Tariff, loads: &[f64], parcels: &[Vec<Parcel>]) -> Option<(Vec<f64>, f64)> {
    let ends = || {
        [0.0]
            .into_iter()
            .chain(tariff.segments.iter().map(|it| it.up_to))
    };
    let most: Vec<f64> = parcels
        .iter()
        .map(|it| it.iter().map(|it| it.weight).sum())
        .collect();
    // The weights that let later loads fall on breakpoints, until one comes out even.
    let mut wanted = vec![vec![0.0]; loads.len()];
    for period in (1..loads.len()).rev() {
        let sums = wanted[period].iter().map(|later| loads[period] + later);
        let mut earlier: Vec<f64> = sums
            .flat_map(|sum| ends().map(move |end| sum - end))
            .collect();
        earlier.retain(|&early| early > 0.0 && early <= most[period - 1]);
        earlier.sort_by(f64::total_cmp);
        wanted[period - 1].extend(earlier.into_iter().take(WIDTH / 2));
    }
    let worth = best_rate(tariff, loads.iter().copied().fold(0.0, f64::max));
    let mut labels = vec![vec![Label {
        early: 0.0,
        cost: 0.0,
        parent: 0,
    }]];
    for (period, &load) in loads.iter().enumerate() {
        let holding = |mut left: f64| -> f64 {
            let parts = parcels[period].iter().map(|parcel| {
                let weight = parcel.weight.min(left);
                left -= weight;
                weight * parcel.cost
            });
            parts.sum()
        };
        let before = &labels[period];
        let reach = |early: f64, parent: usize| {
            let freight = tariff.charge(load + early - before[parent].early)?;
            Some(Label {
                early,
                parent,
                cost: before[parent].cost + freight,
            })
        };
        let cheapest_way = |&early: &f64| {
            let ways = (0..before.len()).filter_map(|parent| reach(early, parent));
            ways.min_by(|first, second| first.cost.total_cmp(&second.cost))
        };
        let held = |label: Label| Label {
            cost: label.cost + holding(label.early),
            ..label
        };
        let filled = (0..before.len()).flat_map(|parent| {
            let each = ends().map(move |end| end - load + before[parent].early);
            let fitting = each
                .filter(|&early| early > 0.0 && early <= most[period])
                .take(2);
            fitting.filter_map(move |early| reach(early, parent))
        });
        let mut filled: Vec<Label> = filled.map(held).collect();
        let worth = if period + 1 < loads.len() { worth } else { 0.0 };
        filled.sort_by(|a, b| (a.cost - worth * a.early).total_cmp(&(b.cost - worth * b.early)));
        filled.truncate(WIDTH / 2);
        filled.extend(wanted[period].iter().filter_map(cheapest_way).map(held));
        labels.push(filled);
    }
    let now: f64 = loads.iter().filter_map(|&load| tariff.charge(load)).sum();
    let mut label = *labels[loads.len()]
        .iter()
        .min_by(|a, b| a.cost.total_cmp(&b.cost))?;
    if label.cost >= now * (1.0 - 1e-7) {
        return None;
    }
    let (mut early, gain) = (vec![0.0; loads.len()], now - label.cost);
    for period in (0..loads.len()).rev() {
        early[period] = label.early;
        label = labels[period][label.parent];
    }
    Some((early, gain))
}
