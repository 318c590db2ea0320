//! The supply and stock cost of one DC, in closed form.

use instance::location::{Customer, Dc, Model, Territory};
use instance::{CustomerId, DcId};

use crate::evaluation::total;

/// A shortage of at most this share of a DC's demand is the rounding of a sum, which a prohibitive
/// shortage cost would otherwise make real.
pub const SHORTAGE_ROUNDING: f64 = 1e-13;

/// With `D` the yearly demand that a DC serves and `V` the sum of its customers'
/// [`spread`](Self::spread), it pays `supply·D + cycle·√D + safety·√V`, and in location-routing
/// its expected shortage. Every weight of the instance is already inside the coefficients.
#[derive(Clone, Debug, PartialEq)]
pub struct DcCost {
    pub supply: f64,
    pub cycle: f64,
    pub safety: f64,
    pub spread_per_demand: f64,
    pub spread_per_variance: f64,
    pub spread_per_squared_demand: f64,
    /// One per scenario in location-routing, and none in the other models.
    pub outages: Vec<Outage>,
}

/// What is left of a DC in one scenario.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outage {
    pub probability: f64,
    /// The yearly demand that it can still meet.
    pub capacity: f64,
}

/// The cost of one unit that a disrupted DC fails to deliver to this customer.
pub fn shortage_price(territory: &Territory, customer: CustomerId) -> f64 {
    let customer = &territory.customers[customer];
    customer.shortage_cost + lost_share(territory) * customer.lost_sale_cost.unwrap_or(0.0)
}

/// The share of a shortage that is not backordered.
fn lost_share(territory: &Territory) -> f64 {
    territory
        .fleet
        .map_or(0.0, |fleet| 1.0 - fleet.backorder_share)
}

/// Each scenario's probability, and the share of the DC that it takes out.
fn losses(territory: &Territory, dc: DcId) -> impl Iterator<Item = (f64, f64)> {
    let calm = territory.scenarios.is_empty().then_some((1.0, 0.0));
    let stated = territory.scenarios.iter();
    stated
        .map(move |case| (case.probability, case.lost[dc]))
        .chain(calm)
}

/// The weighted cost of one order.
pub(super) fn order_cost(territory: &Territory, site: &Dc) -> f64 {
    site.order_cost + territory.transport_weight * site.shipment_cost
}

/// The long-run share of an order that arrives.
pub(super) fn mean_yield(site: &Dc) -> f64 {
    let ([first, second], [first_rate, second_rate]) = (site.yields, site.mode_rates);
    (first * first_rate + second * second_rate) / (first_rate + second_rate)
}

/// The holding cost that gives each model's ordering and holding cost the classical form
/// `√(2·order·holding·D)`.
pub(super) fn effective_holding_cost(territory: &Territory, dc: DcId) -> f64 {
    let site = &territory.dcs[dc];
    let holding = territory.inventory_weight * site.holding_cost;
    let expected = |value: &dyn Fn(f64) -> f64| {
        total(losses(territory, dc).map(|(probability, lost)| probability * value(lost)))
    };
    match territory.model {
        Model::FacilityLocation => 0.0,
        Model::LeadTime => holding,
        Model::RandomYield => {
            let ([first, second], [first_rate, second_rate]) = (site.yields, site.mode_rates);
            let squares = first * first * first_rate + second * second * second_rate;
            holding * squares / (first_rate + second_rate) / mean_yield(site).powi(2)
        }
        Model::Disruption => expected(&|lost| lost * site.penalty + (1.0 - lost) * holding),
        Model::LocationRouting => {
            holding * expected(&|lost| 1.0 - lost + 2.0 * lost_share(territory) * lost)
        }
    }
}

impl DcCost {
    pub fn of(territory: &Territory, dc: DcId) -> Self {
        let site = &territory.dcs[dc];
        let (per_demand, per_variance, per_squared_demand) = match territory.model {
            Model::FacilityLocation | Model::Disruption => (0.0, 0.0, 0.0),
            Model::RandomYield => (site.lead_time * territory.days_per_year, 0.0, 0.0),
            Model::LeadTime => (0.0, site.lead_time, site.lead_time_variance),
            Model::LocationRouting => (0.0, site.lead_time, 0.0),
        };
        let outage = |(probability, lost): (f64, f64)| Outage {
            probability,
            capacity: if lost < 1.0 {
                (1.0 - lost) * site.capacity
            } else {
                0.0
            },
        };
        let ordering = 2.0 * order_cost(territory, site);
        Self {
            supply: territory.transport_weight * site.inbound_rate,
            cycle: (ordering * effective_holding_cost(territory, dc)).sqrt(),
            safety: match territory.model {
                Model::FacilityLocation | Model::Disruption => 0.0,
                _ => territory.inventory_weight * site.holding_cost * territory.safety_factor,
            },
            spread_per_demand: per_demand,
            spread_per_variance: per_variance,
            spread_per_squared_demand: per_squared_demand,
            outages: match territory.model {
                Model::LocationRouting => losses(territory, dc).map(outage).collect(),
                _ => Vec::new(),
            },
        }
    }

    /// What a customer adds to the variance of demand over the lead time.
    #[inline]
    pub fn spread(&self, customer: &Customer) -> f64 {
        self.spread_per_demand * customer.demand
            + self.spread_per_variance * customer.variance
            + self.spread_per_squared_demand * customer.demand * customer.demand
    }

    /// The cost without shortage.
    #[inline]
    pub fn at(&self, yearly_demand: f64, spread: f64) -> f64 {
        self.supply * yearly_demand
            + self.cycle * yearly_demand.sqrt()
            + self.safety * spread.sqrt()
    }

    /// The whole cost of serving these customers, without the DC's fixed cost and delivery.
    pub fn serving(&self, territory: &Territory, customers: &[CustomerId]) -> f64 {
        let mut shortage = 0.0;
        self.for_each_shortage(territory, customers, |scenario, customer, units| {
            let probability = self.outages[scenario].probability;
            shortage += probability * shortage_price(territory, customer) * units;
        });
        let demand = yearly_demand(territory, customers);
        self.at(demand, self.pooled_spread(territory, customers)) + shortage
    }

    pub(super) fn pooled_spread(&self, territory: &Territory, customers: &[CustomerId]) -> f64 {
        let customers = customers.iter();
        total(customers.map(|&customer| self.spread(&territory.customers[customer])))
    }

    /// Visits who goes short by how much a year in which scenario: the cheapest customers first.
    pub(super) fn for_each_shortage(
        &self,
        territory: &Territory,
        customers: &[CustomerId],
        mut visit: impl FnMut(usize, CustomerId, f64),
    ) {
        let demand = yearly_demand(territory, customers);
        if self.outages.iter().all(|outage| demand <= outage.capacity) {
            return;
        }
        let mut cheapest_first = customers.to_vec();
        let price = |customer: &CustomerId| shortage_price(territory, *customer);
        cheapest_first.sort_by(|left, right| price(left).total_cmp(&price(right)));
        for (scenario, outage) in self.outages.iter().enumerate() {
            let mut short = demand - outage.capacity;
            for &customer in &cheapest_first {
                if short <= SHORTAGE_ROUNDING * demand {
                    break;
                }
                let units = territory.yearly_demand(customer).min(short);
                visit(scenario, customer, units);
                short -= units;
            }
        }
    }
}

pub(super) fn yearly_demand(territory: &Territory, customers: &[CustomerId]) -> f64 {
    let daily = |&customer: &CustomerId| territory.customers[customer].demand;
    territory.days_per_year * total(customers.iter().map(daily))
}
