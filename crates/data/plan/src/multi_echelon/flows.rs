//! The goods that a plan moves, and the rules on where they may go.

use index_vec::Idx;
use instance::multi_echelon::{Network, OrderFrom};
use instance::{DcId, PlantId, ProductId, RetailerId};

use super::{Design, Needs, Negligible, NetworkPlan, Order};
use crate::evaluation::Violations;

/// One amount per period for every pair of two indices.
pub(super) struct Series<Row, Column> {
    columns: usize,
    periods: usize,
    amounts: Vec<f64>,
    indices: std::marker::PhantomData<(Row, Column)>,
}

impl<Row: Idx, Column: Idx> Series<Row, Column> {
    fn zeros(rows: usize, columns: usize, periods: usize) -> Self {
        Self {
            columns,
            periods,
            amounts: vec![0.0; rows * columns * periods],
            indices: std::marker::PhantomData,
        }
    }

    pub(super) fn at(&self, row: Row, column: Column) -> &[f64] {
        &self.amounts[self.start(row, column)..][..self.periods]
    }

    fn at_mut(&mut self, row: Row, column: Column) -> &mut [f64] {
        let start = self.start(row, column);
        &mut self.amounts[start..][..self.periods]
    }

    fn start(&self, row: Row, column: Column) -> usize {
        (row.index() * self.columns + column.index()) * self.periods
    }
}

pub(super) struct Flows {
    pub needs: Needs,
    pub negligible: Negligible,
    /// Units.
    pub received: Series<DcId, ProductId>,
    pub made: Series<PlantId, ProductId>,
    /// Weight.
    pub inbound: Series<DcId, PlantId>,
    pub outbound: Series<DcId, RetailerId>,
    pub security_cost: f64,
}

impl Flows {
    /// The plan must fit the network.
    pub(super) fn trace(network: &Network, plan: &NetworkPlan, broken: &mut Violations) -> Self {
        let (plants, dcs) = (network.plants.len(), network.dcs.len());
        let (products, periods) = (network.products.len(), network.periods.len());
        let mut flows = Self {
            needs: Needs::of(network, &plan.design),
            negligible: Negligible::of(network),
            received: Series::zeros(dcs, products, periods),
            made: Series::zeros(plants, products, periods),
            inbound: Series::zeros(dcs, plants, periods),
            outbound: Series::zeros(dcs, network.retailers.len(), periods),
            security_cost: 0.0,
        };
        for retailer in network.retailers.indices() {
            flows.deliver(network, &plan.design, retailer, broken);
        }
        for order in plan.merged_orders() {
            flows.receive(network, &plan.design, order, broken);
        }
        flows
    }

    fn deliver(
        &mut self,
        network: &Network,
        design: &Design,
        retailer: RetailerId,
        broken: &mut Violations,
    ) {
        let buyer = &network.retailers[retailer];
        for (product, demand) in buyer.demand.iter_enumerated() {
            let Some(demand) = demand else { continue };
            let goods = &network.products[product];
            let pair = || format!("{} at {}", goods.id, buyer.id);
            let Some(dc) = design.assignment[retailer][product] else {
                broken.add("single_assignment", format!("no DC serves {}", pair()));
                continue;
            };
            let site = &network.dcs[dc];
            if design.levels[dc].is_none() {
                let detail = format!("{} is closed but serves {}", site.id, pair());
                broken.add("open_dc", detail);
            }
            let Some(lane) = &site.outbound[retailer] else {
                let detail = format!("{} serves {} but has no lane there", site.id, pair());
                broken.add("lane_exists", detail);
                continue;
            };
            let mut all_units = 0.0;
            for (period, load) in self.outbound.at_mut(dc, retailer).iter_mut().enumerate() {
                let units = demand.mean[period] * buyer.working_days[period];
                *load += units * goods.weight;
                all_units += units;
            }
            self.security_cost += all_units * goods.value * lane.security_rate;
        }
    }

    fn receive(
        &mut self,
        network: &Network,
        design: &Design,
        order: Order,
        broken: &mut Violations,
    ) {
        let (plant, dc, product) = (order.plant, order.dc, order.product);
        let (site, goods) = (&network.dcs[dc], &network.products[product]);
        let mut refuse = |constraint, reason: &str| {
            let (plant, period) = (&network.plants[plant], &network.periods[order.period]);
            let what = format!("{} of {} from {}", order.quantity, goods.id, plant.id);
            let detail = format!("{} orders {what} in {}, {reason}", site.id, period.id);
            broken.add(constraint, detail);
        };
        let negligible = self.negligible.units(product);
        if !order.quantity.is_finite() || order.quantity < -negligible {
            return refuse("nonnegative_order", "which is no quantity");
        }
        if order.quantity <= negligible {
            return;
        }
        let other_source = design.sourcing[dc][product].is_some_and(|source| source != plant);
        if !self.needs.serves(dc, product) {
            refuse("order_served_product", "but serves it to nobody");
        } else if other_source && network.order_from == OrderFrom::Source {
            refuse("order_from_source", "but its source is another plant");
        }
        let period = order.period.index();
        self.received.at_mut(dc, product)[period] += order.quantity;
        self.made.at_mut(plant, product)[period] += order.quantity;
        let Some(lane) = &site.inbound[plant] else {
            return refuse("lane_exists", "but has no lane from there");
        };
        self.inbound.at_mut(dc, plant)[period] += order.quantity * goods.weight;
        self.security_cost += order.quantity * goods.value * lane.security_rate;
    }
}

/// What one lane carries in one period.
pub(super) struct Shipment<'a> {
    pub from: &'a str,
    pub to: &'a str,
    pub period: &'a str,
    pub inbound: bool,
    pub load: f64,
    pub tariff: &'a instance::multi_echelon::Tariff,
}

impl Flows {
    /// Visits every lane and period that has a load.
    pub(super) fn for_each_shipment<'a>(
        &self,
        network: &'a Network,
        mut visit: impl FnMut(Shipment<'a>),
    ) {
        for (dc, site) in network.dcs.iter_enumerated() {
            let inbound = site.inbound.iter_enumerated().map(|(plant, lane)| {
                let ends = (&network.plants[plant].id, &site.id);
                (ends, true, lane, self.inbound.at(dc, plant))
            });
            let outbound = site.outbound.iter_enumerated().map(|(retailer, lane)| {
                let ends = (&site.id, &network.retailers[retailer].id);
                (ends, false, lane, self.outbound.at(dc, retailer))
            });
            for ((from, to), inbound, lane, loads) in inbound.chain(outbound) {
                let Some(lane) = lane else { continue };
                for (period, &load) in network.periods.iter().zip(loads) {
                    if load > self.negligible.load() {
                        visit(Shipment {
                            from,
                            to,
                            period: &period.id,
                            inbound,
                            load,
                            tariff: &lane.tariff,
                        });
                    }
                }
            }
        }
    }
}
