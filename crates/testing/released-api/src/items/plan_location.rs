//! The public items of `plan`: location.

use std::fmt::Debug;

use index_vec::IndexVec;
use instance::location::{Customer, Territory};
use instance::{CustomerId, DcId};
use plan::Evaluation;
use plan::location::{DcCost, LocationPlan, Outage, Route};

use crate::AutoTraits;

fn dc_cost(
    supply: f64,
    cycle: f64,
    safety: f64,
    spread_per_demand: f64,
    spread_per_variance: f64,
    spread_per_squared_demand: f64,
    outages: Vec<Outage>,
) -> DcCost {
    DcCost {
        supply,
        cycle,
        safety,
        spread_per_demand,
        spread_per_variance,
        spread_per_squared_demand,
        outages,
    }
}

fn dc_cost_of(territory: &Territory, dc: DcId) -> DcCost {
    DcCost::of(territory, dc)
}

fn dc_cost_spread(this: &DcCost, customer: &Customer) -> f64 {
    DcCost::spread(this, customer)
}

fn dc_cost_at(this: &DcCost, yearly_demand: f64, spread: f64) -> f64 {
    DcCost::at(this, yearly_demand, spread)
}

fn dc_cost_serving(this: &DcCost, territory: &Territory, customers: &[CustomerId]) -> f64 {
    DcCost::serving(this, territory, customers)
}

implements!(DcCost: Clone + Debug + PartialEq + AutoTraits);

fn outage(probability: f64, capacity: f64) -> Outage {
    Outage {
        probability,
        capacity,
    }
}

implements!(Outage: Clone + Copy + Debug + PartialEq + AutoTraits);

fn shortage_price(territory: &Territory, customer: CustomerId) -> f64 {
    plan::location::shortage_price(territory, customer)
}

fn location_plan(
    open: IndexVec<DcId, bool>,
    assignment: IndexVec<CustomerId, Option<DcId>>,
    routes: Vec<Route>,
) -> LocationPlan {
    LocationPlan {
        open,
        assignment,
        routes,
    }
}

fn location_plan_empty(territory: &Territory) -> LocationPlan {
    LocationPlan::empty(territory)
}

implements!(LocationPlan: Clone + Debug + PartialEq + Eq + AutoTraits);

fn route(dc: DcId, stops: Vec<CustomerId>) -> Route {
    Route { dc, stops }
}

implements!(Route: Clone + Debug + PartialEq + Eq + AutoTraits);

fn delivery_cost(territory: &Territory, dc: DcId, customer: CustomerId) -> Option<f64> {
    plan::location::delivery_cost(territory, dc, customer)
}

fn evaluate(territory: &Territory, plan: &LocationPlan) -> Evaluation {
    plan::location::evaluate(territory, plan)
}

fn lost_sale_cost(territory: &Territory, customer: CustomerId) -> Option<f64> {
    plan::location::lost_sale_cost(territory, customer)
}

fn revenue(territory: &Territory, customer: CustomerId) -> f64 {
    plan::location::revenue(territory, customer)
}
