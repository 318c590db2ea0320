//! The cost of a multi-echelon plan, and the limits that it must keep.

use instance::multi_echelon::Network;
use instance::{DcId, ProductId, RetailerId, TOLERANCE, within};

use super::flows::Flows;
use super::{Design, NetworkPlan};
use crate::evaluation::{Violations, total};
use crate::rules::{self, Ruled};
use crate::{Evaluation, Sense};

#[derive(Default)]
struct Costs {
    location: f64,
    cycle_stock: f64,
    safety_stock: f64,
    anticipation_stock: f64,
    inbound_freight: f64,
    outbound_freight: f64,
}

struct Audit<'a> {
    network: &'a Network,
    design: &'a Design,
    flows: &'a Flows,
    costs: Costs,
    broken: Violations,
}

/// Prices a plan and lists every constraint that it breaks.
pub fn evaluate(network: &Network, plan: &NetworkPlan) -> Evaluation {
    if !plan.fits(network) {
        return Evaluation::misshapen(Sense::Minimize);
    }
    let mut broken = rules::check(&network.rules, &(network, &plan.design));
    let flows = Flows::trace(network, plan, &mut broken);
    let mut audit = Audit {
        network,
        design: &plan.design,
        flows: &flows,
        costs: Costs::default(),
        broken,
    };
    for dc in network.dcs.indices() {
        for product in network.products.indices() {
            audit.check_source(dc, product);
            audit.hold_stock(dc, product);
        }
        audit.open_dc(dc);
    }
    audit.check_plants();
    audit.pay_freight();
    // Orders that match the need but for rounding would leave a cost of -0.00.
    if audit.costs.anticipation_stock.abs() <= 1e-11 * audit.costs.cycle_stock {
        audit.costs.anticipation_stock = 0.0;
    }
    let costs = vec![
        ("location", audit.costs.location),
        ("cycle_stock", audit.costs.cycle_stock),
        ("safety_stock", audit.costs.safety_stock),
        ("anticipation_stock", audit.costs.anticipation_stock),
        ("inbound_freight", audit.costs.inbound_freight),
        ("outbound_freight", audit.costs.outbound_freight),
        ("security", flows.security_cost),
    ];
    let objective = total(costs.iter().map(|&(_, cost)| cost));
    audit.broken.conclude(objective, costs)
}

impl Audit<'_> {
    fn check_source(&mut self, dc: DcId, product: ProductId) {
        let (site, goods) = (&self.network.dcs[dc], &self.network.products[product].id);
        let Some(plant) = self.design.sourcing[dc][product] else {
            if self.flows.needs.serves(dc, product) {
                let detail = format!("{} serves {goods} but has no source for it", site.id);
                self.broken.add("source_required", detail);
            }
            return;
        };
        let mut refuse = |constraint, reason: &str| {
            let plant = &self.network.plants[plant].id;
            let detail = format!("{} sources {goods} from {plant} but {reason}", site.id);
            self.broken.add(constraint, detail);
        };
        if self.design.levels[dc].is_none() {
            refuse("open_dc", "is closed");
        }
        if site.inbound[plant].is_none() {
            refuse("lane_exists", "has no lane from there");
        }
        if site.stocking[product].is_none() {
            refuse("product_stocked", "does not stock it");
        }
    }

    fn hold_stock(&mut self, dc: DcId, product: ProductId) {
        if !self.flows.needs.serves(dc, product) {
            return;
        }
        let site = &self.network.dcs[dc];
        let holding_cost = site.stocking[product].map_or(0.0, |stocking| stocking.holding_cost);
        let negligible = self.flows.negligible.units(product);
        let mut opening = 0.0;
        for stock in self.flows.stocks(dc, product) {
            let mut ahead = stock.anticipation();
            if -ahead > negligible.max(TOLERANCE * stock.received_so_far) {
                let goods = &self.network.products[product].id;
                let period = &self.network.periods[stock.period].id;
                let detail = format!("{} is {} short of {goods} in {period}", site.id, -ahead);
                self.broken.add("inventory_balance", detail);
                // A shortage must not earn holding cost back.
                ahead = 0.0;
            }
            self.costs.cycle_stock += holding_cost * stock.need.cycle_stock;
            self.costs.safety_stock += holding_cost * stock.need.safety_stock;
            self.costs.anticipation_stock += holding_cost * (opening + ahead) / 2.0;
            opening = ahead;
        }
    }

    fn open_dc(&mut self, dc: DcId) {
        let site = &self.network.dcs[dc];
        let Some(level) = self.design.levels[dc].map(|level| &site.levels[level]) else {
            return;
        };
        self.costs.location += level.fixed_cost;
        let volumes = self.flows.volumes(self.network, dc);
        for (period, volume) in self.network.periods.iter().zip(volumes) {
            if !within(volume, level.capacity) {
                let detail = format!(
                    "{} holds a volume of {volume} in {}, and level {} takes {}",
                    site.id, period.id, level.id, level.capacity
                );
                self.broken.add("dc_capacity", detail);
            }
        }
    }

    fn check_plants(&mut self) {
        for (plant, maker) in self.network.plants.iter_enumerated() {
            for (product, capacity) in maker.capacity.iter_enumerated() {
                let made = self.flows.made.at(plant, product);
                for (period, &units) in self.network.periods.iter().zip(made) {
                    let reason = match *capacity {
                        None if units > 0.0 => "does not make it".to_owned(),
                        Some(most) if !within(units, most) => format!("can make {most}"),
                        _ => continue,
                    };
                    let goods = &self.network.products[product].id;
                    let what = format!("{units} of {goods} in {}", period.id);
                    let detail = format!("{} ships {what} but {reason}", maker.id);
                    self.broken.add("plant_capacity", detail);
                }
            }
        }
    }

    fn pay_freight(&mut self) {
        self.flows.for_each_shipment(self.network, |shipment| {
            match shipment.tariff.shipment_charge(shipment.load) {
                Some(charge) if shipment.inbound => self.costs.inbound_freight += charge,
                Some(charge) => self.costs.outbound_freight += charge,
                None => {
                    let (load, limit) = (shipment.load, shipment.tariff.limit());
                    let detail = format!(
                        "{} to {} carries {load} in {}, and its tariff ends at {limit}",
                        shipment.from, shipment.to, shipment.period
                    );
                    self.broken.add("lane_limit", detail);
                }
            }
        });
    }
}

impl Ruled for (&Network, &Design) {
    type Demand = (RetailerId, ProductId);

    fn is_open(&self, dc: DcId) -> bool {
        self.1.levels[dc].is_some()
    }

    fn open_count(&self) -> usize {
        self.1.levels.iter().flatten().count()
    }

    fn serving(&self, &(retailer, product): &Self::Demand) -> Option<DcId> {
        self.1.assignment[retailer][product]
    }

    fn dc_name(&self, dc: DcId) -> &str {
        &self.0.dcs[dc].id
    }

    fn demand_name(&self, &(retailer, product): &Self::Demand) -> String {
        let (goods, buyer) = (&self.0.products[product], &self.0.retailers[retailer]);
        format!("{} at {}", goods.id, buyer.id)
    }
}
