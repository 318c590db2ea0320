//! The limits that an infeasible instance would need raised, so that it has a plan.

use std::fmt;

use instance::Instance;
use instance::location::Territory;
use instance::multi_echelon::{Lane, Network};
use serde::{Deserialize, Serialize};

use crate::{Plan, evaluate, location, multi_echelon};

/// A relaxation counts as least within this share, which covers the rounding up of its amounts.
const LEAST_WITHIN: f64 = 0.002;
/// A message spells out this many raises.
const SPELT_OUT: usize = 10;

/// With all of its raises, the instance has a plan: one has been found and checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relaxation {
    /// The largest first, as a share of its limit.
    pub raises: Vec<Raise>,
    /// Whether it is proven that no other has a smaller [`Relaxation::size`].
    pub least: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Raise {
    #[serde(flatten)]
    pub limit: Limit,
    /// The period that needs the most.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub period: Option<String>,
    pub stated: f64,
    pub add: f64,
}

/// One number in an instance's files, named as the constraint that it sets.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(tag = "limit", rename_all = "snake_case")]
pub enum Limit {
    DcCapacity {
        dc: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        level: Option<String>,
    },
    PlantCapacity {
        plant: String,
        product: String,
    },
    /// The last `up_to` of a tariff.
    LaneLimit {
        from: String,
        to: String,
    },
    VehicleCapacity,
    FleetSize,
}

impl Raise {
    /// `None` if the limit holds `needed` already. The amount is rounded up to four digits.
    pub fn to(needed: f64, limit: Limit, stated: f64, period: Option<&str>) -> Option<Self> {
        let excess = needed - stated - 1e-9 * needed;
        (!instance::within(needed, stated)).then(|| {
            let step = 10_f64.powf(excess.log10().floor() - 3.0);
            let add = (excess / step).ceil() * step;
            Self {
                limit,
                period: period.map(str::to_owned),
                stated,
                add: format!("{add:.3e}").parse().unwrap_or(add),
            }
        })
    }

    /// Where the limit is zero, each unit counts as a whole share.
    pub fn share(&self) -> f64 {
        self.add / if self.stated > 0.0 { self.stated } else { 1.0 }
    }

    /// The number that it raises.
    fn slot<'a>(&self, network: &'a mut Network) -> Option<&'a mut f64> {
        match &self.limit {
            Limit::DcCapacity { dc, level } => {
                let site = network.dcs.iter_mut().find(|site| site.id == *dc)?;
                let mut sizes = site.levels.iter_mut();
                Some(
                    &mut sizes
                        .find(|size| Some(&size.id) == level.as_ref())?
                        .capacity,
                )
            }
            Limit::PlantCapacity { plant, product } => {
                let product = network.products.position(|goods| goods.id == *product)?;
                let maker = network.plants.iter_mut().find(|maker| maker.id == *plant)?;
                Some(maker.capacity[product].get_or_insert(0.0))
            }
            Limit::LaneLimit { from, to } => {
                Some(&mut lane(network, from, to)?.tariff.segments.last_mut()?.up_to)
            }
            Limit::VehicleCapacity | Limit::FleetSize => None,
        }
    }

    fn apply_to(&self, territory: &mut Territory) {
        let raised = self.stated + self.add;
        match (&self.limit, &mut territory.fleet) {
            (Limit::DcCapacity { dc, .. }, _) => {
                let sites = territory.dcs.iter_mut().filter(|site| site.id == *dc);
                sites.for_each(|site| site.capacity = raised);
            }
            (Limit::VehicleCapacity, Some(fleet)) => fleet.vehicle_capacity = raised,
            (Limit::FleetSize, Some(fleet)) => fleet.vehicles = Some(raised.round() as usize),
            _ => {}
        }
    }
}

fn lane<'a>(network: &'a mut Network, from: &str, to: &str) -> Option<&'a mut Lane> {
    let dc = |id: &str| network.dcs.position(|dc| dc.id == id);
    let (sender, receiver) = (dc(from), dc(to));
    if let Some(dc) = sender {
        let retailer = network.retailers.position(|retailer| retailer.id == to)?;
        return network.dcs[dc].outbound[retailer].as_mut();
    }
    let plant = network.plants.position(|plant| plant.id == from)?;
    network.dcs[receiver?].inbound[plant].as_mut()
}

impl Relaxation {
    /// The raises that make this plan feasible. `None` if it needs none, or more than raises.
    pub fn for_plan(instance: &Instance, plan: &Plan) -> Option<Self> {
        let mut raises = match (instance, plan) {
            (Instance::MultiEchelon(network), Plan::MultiEchelon(plan)) if plan.fits(network) => {
                multi_echelon::raises(network, plan)
            }
            (Instance::Location(territory), Plan::Location(plan)) if plan.fits(territory) => {
                location::raises(territory, plan)
            }
            _ => Vec::new(),
        };
        raises.sort_by(|one, other| other.share().total_cmp(&one.share()));
        let relaxation = Self {
            raises,
            least: false,
        };
        let fits = || {
            evaluate(&relaxation.apply(instance), plan)
                .violations
                .is_empty()
        };
        (!relaxation.raises.is_empty() && fits()).then_some(relaxation)
    }

    /// The sum of the raises, each as a share of its limit.
    pub fn size(&self) -> f64 {
        self.raises.iter().map(Raise::share).sum()
    }

    /// Takes a proof that no relaxation is smaller than `bound`.
    pub fn bounded_by(&mut self, bound: f64) {
        self.least = self.size() <= bound * (1.0 + LEAST_WITHIN) + 10.0 * instance::TOLERANCE;
    }

    /// The instance with every raise made.
    pub fn apply(&self, instance: &Instance) -> Instance {
        let mut raised = instance.clone();
        for raise in &self.raises {
            match &mut raised {
                Instance::MultiEchelon(network) => {
                    if let Some(slot) = raise.slot(network) {
                        *slot = raise.stated + raise.add;
                    }
                }
                Instance::Location(territory) => raise.apply_to(territory),
            }
        }
        raised
    }
}

impl fmt::Display for Raise {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { stated, add, .. } = self;
        let when = self
            .period
            .as_ref()
            .map_or_else(String::new, |period| format!(" in {period}"));
        match &self.limit {
            Limit::DcCapacity {
                dc,
                level: Some(level),
            } => write!(
                out,
                "DC capacity at {dc} is short by {add}{when}: level {level} holds a volume of {stated}"
            ),
            Limit::DcCapacity { dc, level: None } => write!(
                out,
                "DC capacity at {dc} is short by {add}: it takes {stated}"
            ),
            Limit::PlantCapacity { plant, product } => write!(
                out,
                "plant capacity at {plant} is short by {add} units of {product}{when}: it makes {stated} a period"
            ),
            Limit::LaneLimit { from, to } => write!(
                out,
                "the lane from {from} to {to} is short by a weight of {add}{when}: its tariff ends at {stated}"
            ),
            Limit::VehicleCapacity => write!(
                out,
                "each vehicle is short by {add}: vehicle_capacity is {stated}"
            ),
            Limit::FleetSize => write!(out, "the fleet is short by {add}: vehicles is {stated}"),
        }
    }
}

impl fmt::Display for Relaxation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = if self.raises.len() == 1 {
            "this amount"
        } else {
            "all of these amounts"
        };
        write!(out, "One way to a plan is to add {what}:")?;
        for raise in self.raises.iter().take(SPELT_OUT) {
            write!(out, "\n  {raise}")?;
        }
        if self.raises.len() > SPELT_OUT {
            write!(
                out,
                "\n  and {} more, under `relaxation` in result.json",
                self.raises.len() - SPELT_OUT
            )?;
        }
        out.write_str(match self.least {
            true => "\nNo way adds less, with each amount taken as a share of its limit.",
            false => "\nThat is enough, but less may do.",
        })
    }
}
