//! The data of a multi-echelon instance. A limit that is absent is `f64::INFINITY`.

use index_vec::IndexVec;

use super::Tariff;
use crate::keywords;
use crate::{DcId, LevelId, PeriodId, PlantId, Position, ProductId, RetailerId, Rules};

#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    pub name: Option<String>,
    /// Standard deviations of demand that safety stock covers.
    pub safety_factor: f64,
    pub order_from: OrderFrom,
    pub plants: IndexVec<PlantId, Plant>,
    pub dcs: IndexVec<DcId, Dc>,
    pub retailers: IndexVec<RetailerId, Retailer>,
    pub products: IndexVec<ProductId, Product>,
    /// In time order.
    pub periods: IndexVec<PeriodId, Period>,
    /// What-if rules. They belong to a run, so files neither state nor keep them.
    pub rules: Rules<(RetailerId, ProductId)>,
}

/// Which plants may fill a DC's orders for a product.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OrderFrom {
    /// Only its source, the plant whose lead time sets its stock.
    #[default]
    Source,
    /// Any plant with a lane to it. The source then only sets the lead time, and need not make
    /// the product.
    AnyPlant,
}

keywords!(OrderFrom {
    "source" => Source,
    "any-plant" => AnyPlant,
});

#[derive(Clone, Debug, PartialEq)]
pub struct Plant {
    pub id: String,
    pub position: Option<Position>,
    /// Units per period; `None` where the product is not made here.
    pub capacity: IndexVec<ProductId, Option<f64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Dc {
    pub id: String,
    pub position: Option<Position>,
    pub levels: IndexVec<LevelId, Level>,
    /// `None` where the product is not stocked here.
    pub stocking: IndexVec<ProductId, Option<Stocking>>,
    pub inbound: IndexVec<PlantId, Option<Lane>>,
    pub outbound: IndexVec<RetailerId, Option<Lane>>,
}

/// One size at which a DC can open.
#[derive(Clone, Debug, PartialEq)]
pub struct Level {
    pub id: String,
    /// Volume.
    pub capacity: f64,
    /// For the whole horizon.
    pub fixed_cost: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stocking {
    /// Per unit and period.
    pub holding_cost: f64,
    pub review_days: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lane {
    pub lead_days: f64,
    /// Share of the value carried.
    pub security_rate: f64,
    pub tariff: Tariff,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Retailer {
    pub id: String,
    pub position: Option<Position>,
    pub working_days: IndexVec<PeriodId, f64>,
    /// `None` where mean and variance are zero in every period: such a pair needs no DC.
    pub demand: IndexVec<ProductId, Option<Demand>>,
}

/// Daily demand for one product at one retailer.
#[derive(Clone, Debug, PartialEq)]
pub struct Demand {
    pub mean: IndexVec<PeriodId, f64>,
    pub variance: IndexVec<PeriodId, f64>,
}

/// Value, volume and weight are per unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Product {
    pub id: String,
    pub value: f64,
    pub volume: f64,
    pub weight: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    pub id: String,
    /// Working days at retailers that state none of their own.
    pub days: f64,
}
