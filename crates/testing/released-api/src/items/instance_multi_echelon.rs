//! The public items of `instance`: multi-echelon.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;

use index_vec::IndexVec;
use instance::multi_echelon::{
    Dc, Demand, Lane, Level, Network, OrderFrom, Period, Plant, Product, Retailer, Segment,
    Stocking, Tariff,
};
use instance::{DcId, LevelId, PeriodId, PlantId, Position, ProductId, RetailerId, Rules};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::AutoTraits;

fn dc(
    id: String,
    position: Option<Position>,
    levels: IndexVec<LevelId, Level>,
    stocking: IndexVec<ProductId, Option<Stocking>>,
    inbound: IndexVec<PlantId, Option<Lane>>,
    outbound: IndexVec<RetailerId, Option<Lane>>,
) -> Dc {
    Dc {
        id,
        position,
        levels,
        stocking,
        inbound,
        outbound,
    }
}

implements!(Dc: Clone + Debug + PartialEq + AutoTraits);

fn demand(mean: IndexVec<PeriodId, f64>, variance: IndexVec<PeriodId, f64>) -> Demand {
    Demand { mean, variance }
}

implements!(Demand: Clone + Debug + PartialEq + AutoTraits);

fn lane(lead_days: f64, security_rate: f64, tariff: Tariff) -> Lane {
    Lane {
        lead_days,
        security_rate,
        tariff,
    }
}

implements!(Lane: Clone + Debug + PartialEq + AutoTraits);

fn level(id: String, capacity: f64, fixed_cost: f64) -> Level {
    Level {
        id,
        capacity,
        fixed_cost,
    }
}

implements!(Level: Clone + Debug + PartialEq + AutoTraits);

fn network(
    name: Option<String>,
    safety_factor: f64,
    order_from: OrderFrom,
    plants: IndexVec<PlantId, Plant>,
    dcs: IndexVec<DcId, Dc>,
    retailers: IndexVec<RetailerId, Retailer>,
    products: IndexVec<ProductId, Product>,
    periods: IndexVec<PeriodId, Period>,
    rules: Rules<(RetailerId, ProductId)>,
) -> Network {
    Network {
        name,
        safety_factor,
        order_from,
        plants,
        dcs,
        retailers,
        products,
        periods,
        rules,
    }
}

fn network_must_open(this: &Network, dc: DcId) -> bool {
    Network::must_open(this, dc)
}

fn network_may_open(this: &Network, dc: DcId) -> bool {
    Network::may_open(this, dc)
}

fn network_may_serve(this: &Network, dc: DcId, retailer: RetailerId, product: ProductId) -> bool {
    Network::may_serve(this, dc, retailer, product)
}

fn network_open_range(this: &Network) -> RangeInclusive<usize> {
    Network::open_range(this)
}

implements!(Network: Clone + Debug + PartialEq + AutoTraits);

fn order_from(value: OrderFrom) {
    match value {
        OrderFrom::Source | OrderFrom::AnyPlant => {}
    }
}

implements!(OrderFrom: Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr + Serialize + DeserializeOwned + AutoTraits);

fn period(id: String, days: f64) -> Period {
    Period { id, days }
}

implements!(Period: Clone + Debug + PartialEq + AutoTraits);

fn plant(
    id: String,
    position: Option<Position>,
    capacity: IndexVec<ProductId, Option<f64>>,
) -> Plant {
    Plant {
        id,
        position,
        capacity,
    }
}

implements!(Plant: Clone + Debug + PartialEq + AutoTraits);

fn product(id: String, value: f64, volume: f64, weight: f64) -> Product {
    Product {
        id,
        value,
        volume,
        weight,
    }
}

implements!(Product: Clone + Debug + PartialEq + AutoTraits);

fn retailer(
    id: String,
    position: Option<Position>,
    working_days: IndexVec<PeriodId, f64>,
    demand: IndexVec<ProductId, Option<Demand>>,
) -> Retailer {
    Retailer {
        id,
        position,
        working_days,
        demand,
    }
}

implements!(Retailer: Clone + Debug + PartialEq + AutoTraits);

fn stocking(holding_cost: f64, review_days: f64) -> Stocking {
    Stocking {
        holding_cost,
        review_days,
    }
}

implements!(Stocking: Clone + Copy + Debug + PartialEq + AutoTraits);

fn segment(up_to: f64, fixed_cost: f64, rate: f64) -> Segment {
    Segment {
        up_to,
        fixed_cost,
        rate,
    }
}

fn segment_charge(this: &Segment, load: f64) -> f64 {
    Segment::charge(this, load)
}

implements!(Segment: Clone + Copy + Debug + PartialEq + AutoTraits);

fn tariff(segments: Vec<Segment>) -> Tariff {
    Tariff { segments }
}

fn tariff_intervals(this: &Tariff) -> impl Iterator<Item = (f64, &Segment)> {
    Tariff::intervals(this)
}

fn tariff_limit(this: &Tariff) -> f64 {
    Tariff::limit(this)
}

fn tariff_charge(this: &Tariff, load: f64) -> Option<f64> {
    Tariff::charge(this, load)
}

implements!(Tariff: Clone + Debug + PartialEq + AutoTraits);
