//! The size of the costs that a model must tell apart.
//!
//! A price that stands for "never" can be 10¹⁰ times the others, which no solver's tolerances span.
//! So a model is scaled by what a good plan costs, and leaves out whatever alone costs far more.
//! If it then has no plan below that ceiling, such a price must be paid: the ceiling is a bound,
//! and the next model starts from there.

use instance::multi_echelon::{Dc, Lane, Network, Product, Retailer, Tariff};
use instance::{ProductId, RetailerId};
use method::{Ending, Monitor, Outcome};
use solver::scaling::power_of_two;

/// From a scale's floor to its ceiling.
const SPAN: f64 = 256.0;
/// The floor in units of the objective, at least and at most.
const FLOOR_IN_UNITS: [f64; 2] = [64.0, 16_384.0];

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// About the least that a plan costs. No proof rests on it.
    floor: f64,
    /// About the most that one choice can cost.
    dearest: f64,
    /// The cost of a known plan.
    known: f64,
}

impl Scale {
    /// Leaves every choice and price as it is.
    pub(crate) const UNLIMITED: Self = Self {
        floor: 0.0,
        dearest: 0.0,
        known: f64::INFINITY,
    };

    pub(crate) fn of(network: &Network) -> Self {
        let prices = Prices::of(network);
        Self {
            floor: match prices.unavoidable > 0.0 {
                true => prices.unavoidable,
                false => prices.cheapest.min(prices.dearest),
            },
            dearest: prices.dearest,
            known: f64::INFINITY,
        }
    }

    pub(crate) fn at_least(self, floor: f64) -> Self {
        Self {
            floor: self.floor.max(floor),
            ..self
        }
    }

    /// The scale for plans above this one's ceiling, unless it has none.
    pub(crate) fn next(self) -> Option<Self> {
        let ceiling = self.ceiling();
        (ceiling < self.known).then(|| self.at_least(ceiling))
    }

    /// Infinite where all prices are of a size.
    pub(crate) fn ceiling(self) -> f64 {
        match self.dearest > SPAN * self.floor {
            true => (SPAN * self.floor).min(2.0 * self.known.max(self.floor)),
            false => f64::INFINITY,
        }
    }

    /// The money that a unit of the objective stands for, where a variable's cost is `typical`.
    pub(crate) fn money(self, typical: f64) -> f64 {
        let [most, least] = FLOOR_IN_UNITS.map(|units| self.floor / units);
        match self.floor > 0.0 {
            true => power_of_two(typical.clamp(least, most)),
            false => typical,
        }
    }
}

/// Calls `search` until it ends otherwise than with [`Ending::Infeasible`], which under a ceiling
/// means only that no plan is cheaper.
pub fn at_rising_scales(
    network: &Network,
    monitor: &Monitor,
    mut search: impl FnMut(Scale) -> Outcome,
) -> Outcome {
    let mut scale = Scale::of(network);
    loop {
        let proven = monitor.standing().bound.unwrap_or(0.0);
        scale = Scale {
            known: monitor.best_cost(),
            ..scale.at_least(proven)
        };
        let ending = search(scale)?;
        match (&ending, scale.next()) {
            (Ending::Infeasible(_), Some(_)) if monitor.stop().is_due() => {
                return Ok(Ending::Stopped);
            }
            (Ending::Infeasible(_), Some(next)) => scale = next,
            _ => return Ok(ending),
        }
    }
}

/// What the choices of a network cost, roughly.
struct Prices {
    /// Of the cheapest DC, and of each demand's cheapest route if nothing were ever full.
    unavoidable: f64,
    /// Of one choice, where that is not free.
    cheapest: f64,
    dearest: f64,
}

/// One demand over the horizon, in units.
#[derive(Clone, Copy, Default)]
struct Amounts {
    sales: f64,
    daily: f64,
    deviation: f64,
}

impl Amounts {
    fn of(shop: &Retailer, product: ProductId) -> Option<Self> {
        let demand = shop.demand[product].as_ref()?;
        let days = demand.mean.iter().zip(&shop.working_days);
        Some(Self {
            sales: days.map(|(mean, days)| mean * days).sum(),
            daily: demand.mean.iter().sum(),
            deviation: demand.variance.iter().map(|variance| variance.sqrt()).sum(),
        })
    }
}

impl Prices {
    fn of(network: &Network) -> Self {
        let mut prices = Self {
            unavoidable: 0.0,
            cheapest: f64::INFINITY,
            dearest: 0.0,
        };
        let fixed_costs = network
            .dcs
            .iter()
            .flat_map(|site| &site.levels)
            .map(|level| level.fixed_cost);
        prices.unavoidable += least(fixed_costs.map(|cost| prices.note(cost)));
        let weights: Vec<f64> = network
            .retailers
            .iter()
            .map(|shop| weight(network, shop))
            .collect();
        let total: f64 = weights.iter().sum();
        for (retailer, &own) in network.retailers.indices().zip(&weights) {
            for product in network.products.indices() {
                let sites = network.dcs.iter();
                let routes = sites.filter_map(|site| {
                    prices.route(network, site, (retailer, product), [total, own])
                });
                prices.unavoidable += least(routes);
            }
        }
        prices
    }

    fn note(&mut self, cost: f64) -> f64 {
        if cost > 0.0 {
            (self.cheapest, self.dearest) = (self.cheapest.min(cost), self.dearest.max(cost));
        }
        cost
    }

    /// The least that one demand costs through this DC, where no load is heavier than `loads`,
    /// inbound and outbound.
    fn route(
        &mut self,
        network: &Network,
        site: &Dc,
        (retailer, product): (RetailerId, ProductId),
        loads: [f64; 2],
    ) -> Option<f64> {
        let amounts = Amounts::of(&network.retailers[retailer], product)?;
        let (stocking, item) = (site.stocking[product]?, &network.products[product]);
        let outbound = self.carriage(site.outbound[retailer].as_ref()?, item, amounts, loads[1]);
        let lanes = site.inbound.iter().flatten();
        let inbound = lanes
            .map(|lane| self.carriage(lane, item, amounts, loads[0]))
            .reduce(f64::min)?;
        self.note(stocking.holding_cost * (amounts.sales + amounts.deviation));
        Some(
            inbound + outbound + stocking.holding_cost * stocking.review_days / 2.0 * amounts.daily,
        )
    }

    fn carriage(&mut self, lane: &Lane, item: &Product, amounts: Amounts, load: f64) -> f64 {
        for segment in &lane.tariff.segments {
            self.note(segment.charge(load));
        }
        self.note(lane.security_rate * item.value * (amounts.sales + amounts.deviation));
        amounts.sales
            * (lane.security_rate * item.value + item.weight * least_rate(&lane.tariff, load))
    }
}

/// Zero if there is none.
fn least(costs: impl Iterator<Item = f64>) -> f64 {
    costs.reduce(f64::min).unwrap_or(0.0)
}

/// Of all that a retailer buys over the horizon, with a day's deviation in each period.
fn weight(network: &Network, shop: &Retailer) -> f64 {
    let weights = network.products.iter_enumerated().map(|(product, item)| {
        let amounts = Amounts::of(shop, product).unwrap_or_default();
        item.weight * (amounts.sales + amounts.deviation)
    });
    weights.sum()
}

/// The least charge per unit of weight, for up to `load`.
fn least_rate(tariff: &Tariff, load: f64) -> f64 {
    let heaviest = tariff
        .intervals()
        .map(|(from, segment)| (segment, segment.up_to.min(load.max(from))));
    let loaded = heaviest.filter(|&(_, weight)| weight > 0.0);
    least(loaded.map(|(segment, weight)| segment.charge(weight) / weight))
}
