//! The relaxation by retailer, for tariffs with steps.
//!
//! Each retailer splits its products among its lanes at their true tariffs. It pays a toll for each
//! lane that it uses, and prices for the volume, inbound loads and output that it needs. Each DC
//! earns those at one of its sizes, chooses its sources, and has each inbound lane choose a load for
//! every period.

mod audit;
mod bounding;
mod branching;
mod buyer;
mod inbound;
mod layout;
mod pools;
mod retailer;
mod rounding;
mod rows;
mod splitting;
mod supply;
#[cfg(test)]
mod tests;

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use instance::{DcId, RetailerId};
use lagrangian::{Auditor, ByState, Design, Relaxation, Volume};
use plan::multi_echelon::NetworkPlan;

pub(crate) use self::bounding::RetailerBound;
use self::inbound::Inbound;
pub(crate) use self::layout::Layout;
use self::retailer::Retailer;
use self::rows::Scales;
use self::splitting::Prices;
use self::supply::Supply;
use super::by_dc::{DemandId, KnownSizes};
use super::sites::{Bar, lift_beyond};
use crate::incumbent::Incumbent;
use crate::model::data::RouteId;
use crate::model::domain::{Domain, Sizes};
use crate::model::grid::Grid;

/// The engine's measure of work, for each period of a demand, load or toll that is priced.
const CELL_WORK: f64 = 5.0;

/// How hard the retailers look for their cheapest splits.
#[derive(Clone, Copy)]
enum Pricing {
    /// Among those in play. The value is then an estimate, and no bound.
    Quick,
    /// All together may leave `slack` unproven, and each takes about so many `nodes` at most.
    Proof { slack: f64, nodes: u32 },
}

pub(crate) struct ByRetailer<'a> {
    layout: &'a Layout<'a>,
    sizes: &'a Sizes,
    incumbent: &'a Incumbent<'a>,
    known: Option<KnownSizes<'a>>,
    /// Whether no branch on a demand or source has barred it.
    admits_audited_plan: bool,
    scales: Scales,
    domain: lagrangian::Domain<DcId>,
    may_open: IndexVec<DcId, bool>,
    retailers: IndexVec<RetailerId, Retailer>,
    supply: Supply<'a>,
    inbound: Inbound<'a>,
    pricing: Pricing,
    /// By demand, its route in the last solution.
    routes: IndexVec<DemandId, RouteId>,
    /// By route and product, the lots that the mean solution sells.
    sold: Vec<f64>,
    /// For the retailer at hand, by lane and demand: the cost of supply, and the route that has it.
    costs: Grid,
    cheapest_routes: Vec<RouteId>,
    tolls: Vec<f64>,
    work: f64,
}

impl<'a> ByRetailer<'a> {
    fn new(layout: &'a Layout<'a>, root: &Domain<'a>, incumbent: &'a Incumbent<'a>) -> Self {
        let (arcs, data) = (layout.arcs, layout.arcs.data);
        let lanes = data.network.dcs.len();
        Self {
            layout,
            sizes: root.sizes,
            incumbent,
            known: KnownSizes::within(root, incumbent),
            admits_audited_plan: true,
            scales: Scales::new(layout, incumbent.scale),
            domain: root.states.clone(),
            may_open: IndexVec::new(),
            retailers: layout.buyers.iter().map(Retailer::new).collect(),
            supply: Supply::new(layout),
            inbound: Inbound::new(layout),
            pricing: Pricing::Proof {
                slack: 0.0,
                nodes: 0,
            },
            routes: index_vec![RouteId::new(0); arcs.demands.len()],
            sold: vec![0.0; data.routes.len() * data.items.len()],
            costs: Grid::default(),
            cheapest_routes: vec![RouteId::new(0); lanes * data.items.len()],
            tolls: Vec::new(),
            work: 0.0,
        }
    }

    /// Its lanes count as closed until they are priced.
    fn turn_to(&mut self, retailer: RetailerId) {
        let buyer = &self.layout.buyers[retailer];
        self.costs.reshape(buyer.lanes.len(), buyer.len());
        self.tolls.clear();
        self.tolls.resize(buyer.lanes.len(), f64::INFINITY);
    }

    /// Works out what one of a retailer's lanes asks for each demand, but for its freight.
    fn price_lane(&mut self, retailer: RetailerId, lane: usize, prices: &[f64]) {
        let (arcs, buyer) = (self.layout.arcs, &self.layout.buyers[retailer]);
        let (terms, shares) = (&buyer.lanes[lane], &self.retailers[retailer].shares[lane]);
        if !self.may_open[terms.dc] {
            return;
        }
        self.tolls[lane] = prices[self.layout.lane_tolls(retailer)][lane];
        let routes = &mut self.cheapest_routes[lane * buyer.len()..];
        let cells = self.costs[lane].iter_mut().zip(routes).zip(&terms.security);
        for (place, (&id, ((cost, route), security))) in buyer.demands.iter().zip(cells).enumerate()
        {
            let shares = shares.as_ref().map_or(&[][..], |shares| &shares[place]);
            (*cost, *route) = self
                .supply
                .cheapest(id, terms.dc, shares, &self.inbound, prices);
            *cost += security;
        }
        for &(_, place) in self.retailers[retailer]
            .barred
            .iter()
            .filter(|bar| bar.0 == terms.dc)
        {
            self.costs[lane][place] = f64::INFINITY;
        }
        self.work += CELL_WORK * (buyer.len() * (4 + arcs.data.periods)) as f64;
    }

    fn bar(&mut self, bars: &[Bar]) {
        self.supply.bar(bars);
        self.retailers
            .iter_mut()
            .for_each(|state| state.barred.clear());
        for bar in bars {
            if let Bar::Serves {
                dc,
                retailer,
                product,
            } = *bar
            {
                let mut demands = self.layout.buyers[retailer].demands.iter();
                let place = demands.position(|&id| self.layout.arcs.demands[id].product == product);
                self.retailers[retailer]
                    .barred
                    .extend(place.map(|place| (dc, place)));
            }
        }
        let admits = |(_, plan): (_, &NetworkPlan)| bars.iter().all(|bar| bar.admits(&plan.design));
        self.admits_audited_plan = self.incumbent.audit().is_none_or(admits);
    }

    /// The cost of a retailer's cheapest split, or a bound on it.
    fn price_retailer(&mut self, retailer: RetailerId, prices: &[f64], pricing: Pricing) -> f64 {
        let buyer = &self.layout.buyers[retailer];
        self.turn_to(retailer);
        let value = match pricing {
            Pricing::Quick => {
                for number in 0..self.retailers[retailer].lanes_in_play.len() {
                    let lane = self.retailers[retailer].lanes_in_play[number];
                    self.price_lane(retailer, lane.into(), prices);
                }
                let (costs, tolls) = (&self.costs, &self.tolls[..]);
                self.retailers[retailer].choose(&Prices { costs, tolls })
            }
            Pricing::Proof { slack, nodes } => {
                (0..buyer.lanes.len()).for_each(|lane| self.price_lane(retailer, lane, prices));
                let (costs, tolls) = (&self.costs, &self.tolls[..]);
                let slack = slack * self.scales.parts[retailer];
                let proof =
                    self.retailers[retailer].prove(buyer, &Prices { costs, tolls }, slack, nodes);
                self.work += 3.0 * CELL_WORK * proof.work as f64;
                self.audit_split(retailer, proof.bound);
                proof.bound
            }
        };
        if value == f64::INFINITY && matches!(pricing, Pricing::Quick) {
            // All its splits in play have lost a DC.
            let pricing = Pricing::Proof {
                slack: 0.0,
                nodes: 0,
            };
            return self.price_retailer(retailer, prices, pricing);
        }
        if !self.retailers[retailer].in_play().is_empty() {
            let lanes = &self.retailers[retailer].chosen().by_demand;
            for (place, (&id, &lane)) in buyer.demands.iter().zip(lanes).enumerate() {
                self.routes[id] = self.cheapest_routes[usize::from(lane) * buyer.len() + place];
            }
        }
        value
    }

    /// What a DC's inbound lanes cost, less what they earn.
    fn price_inbound(&mut self, dc: DcId, prices: &[f64]) -> f64 {
        let sourcing = &mut self.inbound.dcs[dc];
        let value = match self.pricing {
            Pricing::Quick => sourcing.estimate(prices),
            Pricing::Proof { .. } => sourcing.prove(prices),
        };
        self.work += CELL_WORK * std::mem::take(&mut sourcing.work) as f64;
        value
    }

    /// The last solution enters the mean solution with this share.
    fn take_into_mean(&mut self, share: f64) {
        (self.retailers.iter_mut()).for_each(|retailer| retailer.absorb(share));
        (self.inbound.dcs.iter_mut()).for_each(|sourcing| sourcing.absorb(share));
        for (row, mean) in self.sold.iter_mut().enumerate() {
            *mean += share * (self.supply.sold(row) - *mean);
        }
    }

    fn open_dcs(&self) -> impl Iterator<Item = DcId> {
        self.may_open.indices().filter(|&dc| self.may_open[dc])
    }

    /// The rows of each plant's output, and its limit.
    fn outputs(&self) -> impl Iterator<Item = (Range<usize>, f64)> + use<'a> {
        let layout = self.layout;
        layout
            .arcs
            .data
            .items
            .iter_enumerated()
            .flat_map(move |(product, item)| {
                let plants = item.capacity.iter_enumerated();
                plants.map(move |(plant, &capacity)| (layout.output(product, plant), capacity))
            })
    }
}

impl Relaxation for ByRetailer<'_> {
    type Resource = DcId;

    fn rows(&self) -> usize {
        self.inbound.rows()
    }

    /// The engine's own ascent is not used.
    fn describe(&mut self, _: Range<usize>, _: &mut Volume) {}

    fn scale(&self) -> f64 {
        0.1 * self.incumbent.scale
    }

    /// An estimate shows nothing, however high.
    fn ceiling(&self) -> f64 {
        match self.pricing {
            Pricing::Quick => f64::INFINITY,
            Pricing::Proof { .. } => self.layout.arcs.ceiling_at(self.incumbent.scale),
        }
    }

    fn strengthen(&self, bounds: &mut ByState) {
        lift_beyond(bounds, self.ceiling());
    }

    fn restrict(&mut self, domain: &lagrangian::Domain<DcId>) -> bool {
        self.domain.clone_from(domain);
        self.may_open = self.sizes.dcs().map(|dc| domain.may_open(dc)).collect();
        true
    }

    fn price(&mut self, prices: &[f64], values: &mut ByState) -> f64 {
        let (layout, sizes) = (self.layout, self.sizes);
        let mut tolls: IndexVec<DcId, f64> = index_vec![0.0; self.may_open.len()];
        for (retailer, buyer) in layout.buyers.iter_enumerated() {
            let lanes = buyer.lanes.iter().zip(&prices[layout.lane_tolls(retailer)]);
            for (lane, toll) in lanes.filter(|it| *it.1 != 0.0) {
                tolls[lane.dc] += toll;
            }
        }
        for dc in sizes.dcs() {
            let mut open = 0.0;
            if self.may_open[dc] {
                self.supply.update(dc, prices);
                open = self.price_inbound(dc, prices) - tolls[dc];
            }
            for size in self.domain.states(dc) {
                let terms = &sizes.all[size];
                let room = terms.room_at(&prices[layout.volume(dc)]);
                values[size] = terms.level.map_or(0.0, |_| terms.fixed_cost - room + open);
            }
        }
        let mut income = 0.0;
        for retailer in layout
            .buyers
            .indices()
            .filter(|&it| layout.buyers[it].len() > 0)
        {
            income += self.price_retailer(retailer, prices, self.pricing);
        }
        if income == f64::INFINITY {
            // Some retailer cannot be served, which no choice of sizes mends.
            values.raw.fill(f64::INFINITY);
            return 0.0;
        }
        for (rows, capacity) in self.outputs().filter(|output| output.1.is_finite()) {
            income -= capacity * prices[rows].iter().sum::<f64>();
        }
        self.audit_prices(prices, values);
        income
    }

    fn subgradient(&mut self, prices: &[f64], design: &Design<DcId>, slopes: &mut Vec<f64>) {
        let layout = self.layout;
        if layout.has_inbound_tolls {
            (self.routes.iter_enumerated()).for_each(|(id, &route)| self.inbound.enrol(id, route));
        }
        slopes.clear();
        slopes.resize(self.rows(), 0.0);
        self.supply.clear_usage();
        let has_lane_tolls = self.open_dcs().any(|dc| self.domain.may_close(dc));
        let is_open = |dc: DcId| self.sizes.all[design[dc]].level.is_some();
        for ((retailer, state), buyer) in self.retailers.iter_enumerated().zip(&layout.buyers) {
            if state.in_play().is_empty() {
                continue;
            }
            let (split, tolls) = (state.chosen(), &mut slopes[layout.lane_tolls(retailer)]);
            for (slope, lane) in tolls
                .iter_mut()
                .zip(&buyer.lanes)
                .filter(|_| has_lane_tolls)
            {
                *slope = -f64::from(is_open(lane.dc));
            }
            split
                .lanes
                .iter()
                .for_each(|&lane| tolls[usize::from(lane)] += 1.0);
            for (place, (&id, &lane)) in buyer.demands.iter().zip(&split.by_demand).enumerate() {
                let shares = state.shares[usize::from(lane)].as_ref();
                let shares = shares.map_or(&[][..], |shares| &shares[place]);
                (self.supply).take(id, self.routes[id], shares, &self.inbound, prices, slopes);
            }
        }
        for dc in self.open_dcs() {
            self.supply.add_slopes(dc, slopes);
            let capacity = self.sizes.all[design[dc]].capacity;
            for slope in &mut slopes[layout.volume(dc)] {
                *slope = if capacity.is_finite() {
                    *slope - capacity
                } else {
                    0.0
                };
            }
            if is_open(dc) {
                self.inbound.dcs[dc].add_slopes(prices, slopes);
            }
        }
        for (rows, capacity) in self.outputs() {
            for slope in &mut slopes[rows] {
                *slope = if capacity.is_finite() {
                    *slope - capacity
                } else {
                    0.0
                };
            }
        }
    }

    fn work(&self) -> f64 {
        self.work
    }

    fn auditor(&self) -> Option<&dyn Auditor<DcId>> {
        self.known.as_ref().map(|known| known as _)
    }

    fn holds_audited_plan(&self) -> bool {
        self.admits_audited_plan && matches!(self.pricing, Pricing::Proof { .. })
    }
}
