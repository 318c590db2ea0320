//! The tables of a multi-echelon instance.

use crate::table::{Column, LATITUDE, LONGITUDE, Presence, Range, Schema};

pub(super) const PLANTS: Schema = Schema {
    name: "plants",
    presence: Presence::Filled,
    columns: &[Column::id("plant"), LATITUDE, LONGITUDE],
};

pub(super) const DCS: Schema = Schema {
    name: "dcs",
    presence: Presence::Filled,
    columns: &[Column::id("dc"), LATITUDE, LONGITUDE],
};

pub(super) const RETAILERS: Schema = Schema {
    name: "retailers",
    presence: Presence::Filled,
    columns: &[Column::id("retailer"), LATITUDE, LONGITUDE],
};

pub(super) const PRODUCTS: Schema = Schema {
    name: "products",
    presence: Presence::Filled,
    columns: &[
        Column::id("product"),
        Column::amount("value"),
        Column::amount("volume"),
        Column::amount("weight"),
    ],
};

pub(super) const PERIODS: Schema = Schema {
    name: "periods",
    presence: Presence::Filled,
    columns: &[Column::id("period"), Column::amount("days")],
};

pub(super) const WORKING_DAYS: Schema = Schema {
    name: "working_days",
    presence: Presence::Optional,
    columns: &[
        Column::id("retailer"),
        Column::id("period"),
        Column::amount("days"),
    ],
};

pub(super) const DEMAND: Schema = Schema {
    name: "demand",
    presence: Presence::Expected,
    columns: &[
        Column::id("product"),
        Column::id("retailer"),
        Column::id("period"),
        Column::amount("mean"),
        Column::amount("variance"),
    ],
};

pub(super) const PLANT_CAPACITY: Schema = Schema {
    name: "plant_capacity",
    presence: Presence::Expected,
    columns: &[
        Column::id("plant"),
        Column::id("product"),
        Column::limit("capacity"),
    ],
};

pub(super) const DC_LEVELS: Schema = Schema {
    name: "dc_levels",
    presence: Presence::Expected,
    columns: &[
        Column::id("dc"),
        Column::id("level"),
        Column::limit("capacity"),
        Column::amount("fixed_cost"),
    ],
};

pub(super) const STOCKING: Schema = Schema {
    name: "stocking",
    presence: Presence::Expected,
    columns: &[
        Column::id("dc"),
        Column::id("product"),
        Column::amount("holding_cost"),
        Column::amount("review_days"),
    ],
};

pub(super) const LANES: Schema = Schema {
    name: "lanes",
    presence: Presence::Expected,
    columns: &[
        Column::id("from"),
        Column::id("to"),
        // Only a lane from a plant needs one.
        Column::amount("lead_days").or_blank(),
        Column::number("security_rate", Range::SHARE).or(0.0),
    ],
};

pub(super) const TARIFFS: Schema = Schema {
    name: "tariffs",
    presence: Presence::Expected,
    columns: &[
        Column::id("from"),
        Column::id("to"),
        Column::limit("up_to"),
        Column::amount("fixed_cost"),
        Column::amount("rate"),
    ],
};

pub(super) const ALL: [&Schema; 12] = [
    &PLANTS,
    &DCS,
    &RETAILERS,
    &PRODUCTS,
    &PERIODS,
    &WORKING_DAYS,
    &DEMAND,
    &PLANT_CAPACITY,
    &DC_LEVELS,
    &STOCKING,
    &LANES,
    &TARIFFS,
];
