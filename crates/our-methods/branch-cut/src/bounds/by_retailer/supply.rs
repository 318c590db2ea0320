//! What it costs to supply a demand by each route, once volume, loads and output are priced.
//!
//! A lot is made in the period in which it is needed, or earlier and held, whichever is cheaper.

use instance::{DcId, ProductId};
use smallvec::SmallVec;

use super::inbound::Inbound;
use super::layout::Layout;
use crate::bounds::by_dc::DemandId;
use crate::bounds::sites::Bar;
use crate::model::data::RouteId;
use crate::model::grid::{Grid, add, dot};

/// The rows of each grid are the pairs of a route and a product.
pub(super) struct Supply<'a> {
    layout: &'a Layout<'a>,
    /// By DC and product.
    sources: Vec<SmallVec<[RouteId; 4]>>,
    terms: Vec<Terms>,
    /// By period, the price of a lot: sold and then of daily mean, and in stock at the period's end.
    need_prices: Grid,
    stock_prices: Grid,
    /// By period, what it costs per unit of weight to come a period early.
    dodges: Grid,
    /// By period, the route and period in which a lot that is needed then comes. It has none if no
    /// plant makes the product.
    origins: Vec<Option<(RouteId, usize)>>,
    /// The last solution's lots, in the same two forms.
    usage: [Grid; 2],
}

#[derive(Clone, Copy, Default)]
struct Terms {
    safety_factor: f64,
    /// Over the periods: the least price of a lot sold, and the least of `dodges`.
    least_price: f64,
    least_dodge: f64,
    is_made: bool,
}

impl<'a> Supply<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Self {
        let data = layout.arcs.data;
        let rows = data.routes.len() * data.items.len();
        let grid = |series: usize| Grid::zeros(rows, series * data.periods);
        let mut supply = Self {
            layout,
            sources: Vec::new(),
            terms: vec![Terms::default(); rows],
            need_prices: grid(2),
            stock_prices: grid(1),
            dodges: grid(1),
            origins: vec![None; rows * data.periods],
            usage: [2, 1].map(grid),
        };
        supply.bar(&[]);
        supply
    }

    pub fn row(&self, route: RouteId, product: ProductId) -> usize {
        route.index() * self.layout.arcs.data.items.len() + product.index()
    }

    pub fn sources(&self, dc: DcId, product: ProductId) -> &[RouteId] {
        &self.sources[dc.index() * self.layout.arcs.data.items.len() + product.index()]
    }

    pub fn update(&mut self, dc: DcId, prices: &[f64]) {
        let (layout, data) = (self.layout, self.layout.arcs.data);
        let volume_prices = &prices[layout.volume(dc)];
        for (product, item) in data.items.iter_enumerated() {
            for route in data.routes_into(dc) {
                let Some(terms) = item.supply[route] else {
                    continue;
                };
                let row = self.row(route, product);
                let origins = &mut self.origins[row * data.periods..][..data.periods];
                let (sales, means) = self.need_prices[row].split_at_mut(data.periods);
                sales.fill(f64::INFINITY);
                let makers: SmallVec<[RouteId; 4]> = match data.allows_any_plant() {
                    true => data.routes_into(dc).collect(),
                    false => smallvec::smallvec![route],
                };
                for maker in makers {
                    let path = &data.routes[maker];
                    if item.capacity[path.plant] > 0.0 {
                        let outputs = &prices[layout.output(product, path.plant)];
                        for (period, rate) in prices[layout.load(maker)].iter().enumerate() {
                            let price = rate * item.weight
                                + path.lane.security_rate * item.value
                                + outputs[period];
                            if price < sales[period] {
                                (sales[period], origins[period]) = (price, Some((maker, period)));
                            }
                        }
                    }
                }
                if origins[0].is_none() {
                    sales.fill(0.0);
                }
                let holding =
                    |period: usize| terms.holding_cost + item.volume * volume_prices[period];
                for period in 1..data.periods {
                    if sales[period - 1] + holding(period - 1) < sales[period] {
                        sales[period] = sales[period - 1] + holding(period - 1);
                        origins[period] = origins[period - 1];
                    }
                }
                for period in 0..data.periods {
                    let released = sales.get(period + 1).copied().unwrap_or(0.0);
                    self.stock_prices[row][period] =
                        (holding(period) + sales[period] - released).max(0.0);
                    means[period] = terms.holding_cost * terms.review_days / 2.0
                        + item.volume * terms.cover_days * volume_prices[period];
                }
                let dodges = &mut self.dodges[row];
                dodges.fill(f64::INFINITY);
                if item.weight > 0.0 {
                    for (dodge, held) in dodges[1..].iter_mut().zip(&self.stock_prices[row]) {
                        *dodge = held / item.weight;
                    }
                }
                let least = |series: &[f64]| series.iter().copied().fold(f64::INFINITY, f64::min);
                self.terms[row] = Terms {
                    safety_factor: terms.safety_factor,
                    least_price: least(sales),
                    least_dodge: least(dodges),
                    is_made: origins[0].is_some(),
                };
            }
            // The likeliest source goes first, which spares pricing the others.
            let (terms, items) = (&self.terms, data.items.len());
            let price =
                |route: &RouteId| terms[route.index() * items + product.index()].least_price;
            let sources = &mut self.sources[dc.index() * items + product.index()];
            sources.sort_by(|first, second| price(first).total_cmp(&price(second)));
        }
    }

    /// A demand's cheapest route into a DC, with its cost. `shares` are the demand's of the pooled
    /// deviation, by period.
    #[inline]
    pub fn cheapest(
        &self,
        id: DemandId,
        dc: DcId,
        shares: &[f64],
        inbound: &Inbound,
        prices: &[f64],
    ) -> (f64, RouteId) {
        let mut best = (f64::INFINITY, RouteId::new(0));
        for &route in self.sources(dc, self.layout.arcs.demands[id].product) {
            let cost = self.cost_below(best.0, id, route, shares, inbound, prices);
            if cost < best.0 {
                best = (cost, route);
            }
        }
        best
    }

    /// Exact if it is less than `limit`.
    #[inline(always)]
    pub fn cost_below(
        &self,
        limit: f64,
        id: DemandId,
        route: RouteId,
        shares: &[f64],
        inbound: &Inbound,
        prices: &[f64],
    ) -> f64 {
        let demand = &self.layout.arcs.demands[id];
        let row = self.row(route, demand.product);
        let Terms {
            safety_factor,
            least_price,
            least_dodge,
            is_made,
        } = self.terms[row];
        if least_price * demand.sales >= limit {
            return f64::INFINITY;
        }
        let mut cost = dot(&self.need_prices[row], &self.layout.needs[id.index()]);
        if cost >= limit || !is_made && demand.sales > 0.0 {
            return f64::INFINITY;
        }
        cost += safety_factor * dot(shares, &self.stock_prices[row]);
        let Some(toll) = inbound.toll(id, route).map(|at| prices[at]) else {
            return cost;
        };
        let dodges = (&self.dodges[row], least_dodge);
        cost + self.layout.arcs.sure_loads.due(id.index(), toll, dodges)
    }

    /// Allows all sources but those that are barred.
    pub fn bar(&mut self, bars: &[Bar]) {
        let data = self.layout.arcs.data;
        let pairs = (data.network.dcs.indices())
            .flat_map(|dc| data.items.indices().map(move |product| (dc, product)));
        self.sources = pairs
            .map(|(dc, product)| data.sources(dc, product).collect())
            .collect();
        self.bar_too(bars);
    }

    pub fn bar_too(&mut self, bars: &[Bar]) {
        let data = self.layout.arcs.data;
        for bar in bars {
            if let Bar::Source { plant, dc, product } = *bar {
                let sources = &mut self.sources[dc.index() * data.items.len() + product.index()];
                sources.retain(|route| data.routes[*route].plant != plant);
            }
        }
    }

    pub fn clear_usage(&mut self) {
        self.usage.iter_mut().for_each(Grid::clear);
    }

    /// Notes that a demand takes a route, and adds it to the slopes of its tolls.
    pub fn take(
        &mut self,
        id: DemandId,
        route: RouteId,
        shares: &[f64],
        inbound: &Inbound,
        prices: &[f64],
        slopes: &mut [f64],
    ) {
        let product = self.layout.arcs.demands[id].product;
        let row = self.row(route, product);
        let ([needs, stock], item) = (&mut self.usage, self.terms[row]);
        add(&mut needs[row], 1.0, &self.layout.needs[id.index()]);
        add(&mut stock[row], item.safety_factor, shares);
        let Some(at) = inbound.toll(id, route) else {
            return;
        };
        slopes[at] += self.layout.arcs.sure_loads.weights[id.index()];
        let Some(&toll) = prices.get(at).filter(|&&toll| toll > item.least_dodge) else {
            return;
        };
        let weight = self.layout.arcs.data.items[product].weight;
        let dodges = self.layout.arcs.sure_loads.by_demand[id.index()]
            .iter()
            .zip(&self.dodges[row]);
        for (period, (load, _)) in dodges.enumerate().filter(|it| toll > *it.1.1) {
            stock[row][period - 1] += load / weight;
            slopes[at] -= load;
        }
    }

    /// By route and product, the lots that the last solution sells.
    pub fn sold(&self, row: usize) -> f64 {
        self.usage[0][row][..self.layout.arcs.data.periods]
            .iter()
            .sum()
    }

    /// Adds the volume, loads and output of all that a DC was noted to supply.
    pub fn add_slopes(&self, dc: DcId, slopes: &mut [f64]) {
        let (layout, data) = (self.layout, self.layout.arcs.data);
        let volumes = layout.volume(dc).start;
        for (product, item) in data.items.iter_enumerated() {
            for &route in self.sources(dc, product) {
                let row = self.row(route, product);
                let ((sales, mean), stock) = (
                    self.usage[0][row].split_at(data.periods),
                    &self.usage[1][row],
                );
                let cover_days = item.supply[route].map_or(0.0, |terms| terms.cover_days);
                let mut before = 0.0;
                for period in 0..data.periods {
                    slopes[volumes + period] +=
                        item.volume * (stock[period] + cover_days * mean[period]);
                    let lots = sales[period] + stock[period]
                        - std::mem::replace(&mut before, stock[period]);
                    let origin = self.origins[row * data.periods + period].filter(|_| lots != 0.0);
                    if let Some((maker, made)) = origin {
                        slopes[layout.load(maker).start + made] += item.weight * lots;
                        slopes[layout.output(product, data.routes[maker].plant).start + made] +=
                            lots;
                        for held in &mut slopes[volumes + made..volumes + period] {
                            *held += item.volume * lots;
                        }
                    }
                }
            }
        }
    }
}
