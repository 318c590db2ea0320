//! The data of a location instance. A limit that is absent is `f64::INFINITY`, and a cost that
//! is absent is zero.

use std::collections::BTreeMap;

use index_vec::IndexVec;

use crate::keywords;
use crate::{CustomerId, DcId, Position, Rules, ScenarioId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    FacilityLocation,
    RandomYield,
    Disruption,
    LeadTime,
    LocationRouting,
}

keywords!(Model {
    "facility-location" => FacilityLocation,
    "random-yield" => RandomYield,
    "disruption" => Disruption,
    "lead-time" => LeadTime,
    "location-routing" => LocationRouting,
});

#[derive(Clone, Debug, PartialEq)]
pub struct Territory {
    pub name: Option<String>,
    pub model: Model,
    pub customers: IndexVec<CustomerId, Customer>,
    pub dcs: IndexVec<DcId, Dc>,
    /// Empty where the instance states none, which means one calm scenario.
    pub scenarios: IndexVec<ScenarioId, Scenario>,
    pub lanes: Lanes,
    pub lane_cost: LaneCost,
    pub safety_factor: f64,
    pub transport_weight: f64,
    pub inventory_weight: f64,
    pub days_per_year: f64,
    /// Exactly this many DCs open.
    pub open_dcs: Option<usize>,
    /// Present in location-routing alone.
    pub fleet: Option<Fleet>,
    /// What-if rules. They belong to a run, so files neither state nor keep them.
    pub rules: Rules<CustomerId>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Customer {
    pub id: String,
    pub place: Option<Place>,
    pub demand: f64,
    pub variance: f64,
    pub price: f64,
    /// Without one, a customer must be served, except in the disruption model.
    pub lost_sale_cost: Option<f64>,
    pub shortage_cost: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Dc {
    pub id: String,
    pub place: Option<Place>,
    pub fixed_cost: f64,
    pub capacity: f64,
    pub order_cost: f64,
    pub shipment_cost: f64,
    pub inbound_rate: f64,
    pub holding_cost: f64,
    pub lead_time: f64,
    pub lead_time_variance: f64,
    /// Share of an order that arrives in each of the supplier's two modes.
    pub yields: [f64; 2],
    pub mode_rates: [f64; 2],
    pub penalty: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub id: String,
    pub probability: f64,
    /// Share of each DC that is lost.
    pub lost: IndexVec<DcId, f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fleet {
    pub vehicle_capacity: f64,
    pub vehicles: Option<usize>,
    pub route_cost: f64,
    pub trips_per_year: f64,
    pub backorder_share: f64,
}

/// A DC or a customer, as one end of a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Site {
    Dc(DcId),
    Customer(CustomerId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Globe(Position),
    Plane { x: f64, y: f64 },
}

/// Where the cost of travel comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum Lanes {
    /// One cost per direction; a pair that is missing has no lane.
    Listed(BTreeMap<(Site, Site), f64>),
    /// From coordinates, scaled before any rounding.
    Measured { distance: Distance, scale: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distance {
    GreatCircleMiles,
    GreatCircleKm,
    Euclidean,
    EuclideanCeil,
    EuclideanFloor,
}

keywords!(Distance {
    "great-circle-miles" => GreatCircleMiles,
    "great-circle-km" => GreatCircleKm,
    "euclidean" => Euclidean,
    "euclidean-ceil" => EuclideanCeil,
    "euclidean-floor" => EuclideanFloor,
});

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LaneCost {
    #[default]
    PerUnit,
    /// The cost covers the customer's whole demand.
    PerCustomer,
}

keywords!(LaneCost {
    "per-unit" => PerUnit,
    "per-customer" => PerCustomer,
});

impl Default for Dc {
    /// A free DC without limits, whose orders arrive in full.
    fn default() -> Self {
        Self {
            id: String::new(),
            place: None,
            fixed_cost: 0.0,
            capacity: f64::INFINITY,
            order_cost: 0.0,
            shipment_cost: 0.0,
            inbound_rate: 0.0,
            holding_cost: 0.0,
            lead_time: 0.0,
            lead_time_variance: 0.0,
            yields: [1.0; 2],
            mode_rates: [1.0; 2],
            penalty: 0.0,
        }
    }
}

impl Dc {
    pub(crate) fn numbered(number: usize) -> Self {
        Self {
            id: format!("D{number}"),
            ..Self::default()
        }
    }
}

impl Customer {
    pub(crate) fn numbered(number: usize) -> Self {
        Self {
            id: format!("C{number}"),
            ..Self::default()
        }
    }
}

impl Fleet {
    /// Any number of free vehicles that each drive once, with every shortage backordered.
    pub fn new(vehicle_capacity: f64) -> Self {
        Self {
            vehicle_capacity,
            vehicles: None,
            route_cost: 0.0,
            trips_per_year: 1.0,
            backorder_share: 1.0,
        }
    }
}

impl Territory {
    /// No customer or DC yet, and every setting at its default.
    pub fn new(model: Model, lanes: Lanes) -> Self {
        Self {
            name: None,
            model,
            customers: IndexVec::new(),
            dcs: IndexVec::new(),
            scenarios: IndexVec::new(),
            lanes,
            lane_cost: LaneCost::default(),
            safety_factor: 0.0,
            transport_weight: 1.0,
            inventory_weight: 1.0,
            days_per_year: 1.0,
            open_dcs: None,
            fleet: None,
            rules: Rules::default(),
        }
    }

    /// The cost of travel in one direction, before any weight; `None` where there is no lane.
    pub fn lane(&self, from: Site, to: Site) -> Option<f64> {
        match &self.lanes {
            Lanes::Listed(costs) => costs.get(&(from, to)).copied(),
            Lanes::Measured { distance, scale } => {
                distance.between(self.place(from)?, self.place(to)?, *scale)
            }
        }
    }

    /// The id of one end of a lane.
    pub fn id(&self, site: Site) -> &str {
        match site {
            Site::Dc(dc) => &self.dcs[dc].id,
            Site::Customer(customer) => &self.customers[customer].id,
        }
    }

    /// A customer's demand over a year, which is what fills a DC.
    pub fn yearly_demand(&self, customer: CustomerId) -> f64 {
        self.days_per_year * self.customers[customer].demand
    }

    /// Whether a plan has to give this customer a DC.
    pub fn must_serve(&self, customer: CustomerId) -> bool {
        match self.model {
            _ if self.rules.pins.contains_key(&customer) => true,
            Model::Disruption => false,
            Model::LocationRouting => true,
            _ => self.customers[customer].lost_sale_cost.is_none(),
        }
    }

    fn place(&self, site: Site) -> Option<Place> {
        match site {
            Site::Dc(dc) => self.dcs[dc].place,
            Site::Customer(customer) => self.customers[customer].place,
        }
    }
}

impl Distance {
    pub(crate) fn between(self, from: Place, to: Place, scale: f64) -> Option<f64> {
        match (from, to) {
            (Place::Globe(from), Place::Globe(to)) => {
                let radius = match self {
                    Self::GreatCircleMiles => 3958.76,
                    Self::GreatCircleKm => 6371.0,
                    _ => return None,
                };
                Some(scale * from.angle_to(to) * radius)
            }
            (Place::Plane { x, y }, Place::Plane { x: to_x, y: to_y }) => {
                let length = scale * libm::hypot(x - to_x, y - to_y);
                match self {
                    Self::Euclidean => Some(length),
                    Self::EuclideanCeil => Some(length.ceil()),
                    Self::EuclideanFloor => Some(length.floor()),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl Position {
    /// The angle at the globe's centre in radians, the same to the bit on every machine.
    pub fn angle_to(self, other: Self) -> f64 {
        let haversine = |degrees: f64| libm::sin(degrees.to_radians() / 2.0).powi(2);
        let shrink = libm::cos(self.latitude.to_radians()) * libm::cos(other.latitude.to_radians());
        let chord = haversine(other.latitude - self.latitude)
            + shrink * haversine(other.longitude - self.longitude);
        2.0 * libm::asin(chord.sqrt().min(1.0))
    }
}
