//! The tables of a location instance.

use super::Model;
use crate::table::{Column, LATITUDE, LONGITUDE, Presence, Range, Schema, coordinate};

const X: Column = coordinate("x", Range::Any);
const Y: Column = coordinate("y", Range::Any);

/// A column that only some models use, and that costs nothing where it is absent.
const fn extra(name: &'static str) -> Column {
    Column::amount(name).or(0.0).optional()
}

const fn customer_columns(price: Column) -> [Column; 10] {
    [
        Column::id("customer"),
        Column::amount("demand"),
        extra("variance"),
        price,
        Column::amount("lost_sale_cost").or_blank().optional(),
        extra("shortage_cost"),
        LATITUDE,
        LONGITUDE,
        X,
        Y,
    ]
}

const CUSTOMERS: Schema = Schema {
    name: "customers",
    presence: Presence::Filled,
    columns: &customer_columns(extra("price")),
};

const PAYING_CUSTOMERS: Schema = Schema {
    columns: &customer_columns(Column::amount("price")),
    ..CUSTOMERS
};

pub(super) fn customers(model: Model) -> &'static Schema {
    match model {
        Model::Disruption => &PAYING_CUSTOMERS,
        _ => &CUSTOMERS,
    }
}

pub(super) const DCS: Schema = Schema {
    name: "dcs",
    presence: Presence::Filled,
    columns: &[
        Column::id("dc"),
        Column::amount("fixed_cost"),
        Column::limit("capacity").optional(),
        extra("order_cost"),
        extra("shipment_cost"),
        extra("inbound_rate"),
        extra("holding_cost"),
        extra("lead_time"),
        extra("lead_time_variance"),
        Column::number("yield_1", Range::SHARE).or(1.0).optional(),
        Column::number("yield_2", Range::SHARE).or(1.0).optional(),
        Column::amount("mode_rate_1").or(1.0).optional(),
        Column::amount("mode_rate_2").or(1.0).optional(),
        extra("penalty"),
        LATITUDE,
        LONGITUDE,
        X,
        Y,
    ],
};

pub(super) const LANES: Schema = Schema {
    name: "lanes",
    presence: Presence::Optional,
    columns: &[Column::id("from"), Column::id("to"), Column::amount("cost")],
};

pub(super) const SCENARIOS: Schema = Schema {
    name: "scenarios",
    presence: Presence::Optional,
    columns: &[
        Column::id("scenario"),
        Column::number("probability", Range::SHARE),
    ],
};

pub(super) const DISRUPTIONS: Schema = Schema {
    name: "disruptions",
    presence: Presence::Optional,
    columns: &[
        Column::id("scenario"),
        Column::id("dc"),
        Column::number("share", Range::SHARE),
    ],
};
