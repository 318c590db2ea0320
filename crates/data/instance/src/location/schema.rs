//! The tables of a location instance.

use super::Model::{self, Disruption, FacilityLocation, LeadTime, LocationRouting, RandomYield};
use crate::table::{Column, LATITUDE, LONGITUDE, Presence, Range, Schema, coordinate};

const ON_PLANE: &str = "Position on a plane, for a `euclidean` distance";
const X: Column = coordinate("x", Range::Any).means(ON_PLANE);
const Y: Column = coordinate("y", Range::Any).means(ON_PLANE);
const WITH_STOCK: &[Model] = &[RandomYield, Disruption, LeadTime, LocationRouting];

/// A column that costs nothing where it is absent.
const fn extra(column: Column, models: &'static [Model]) -> Column {
    column.or(0.0).optional().used_by(models)
}

const fn supplier_mode(column: Column) -> Column {
    column.or(1.0).optional().used_by(&[RandomYield])
}

const PRICE: Column = Column::cost("price")
    .used_by(&[Disruption])
    .means("Revenue per unit of `demand`");

const fn customer_columns(price: Column) -> [Column; 10] {
    [
        Column::id("customer"),
        Column::amount("demand").means("Units per year, or per day with `days_per_year`"),
        extra(Column::amount("variance"), &[LeadTime, LocationRouting])
            .means("Of `demand`: its standard deviation squared"),
        price,
        Column::cost("lost_sale_cost")
            .or_else("must be served; 0 in location-routing")
            .optional()
            .used_by(&[FacilityLocation, RandomYield, LeadTime, LocationRouting])
            .means("Per unit not served; in location-routing, per unit of shortage that is lost"),
        extra(Column::cost("shortage_cost"), &[LocationRouting])
            .means("Per unit short in a scenario"),
        LATITUDE,
        LONGITUDE,
        X,
        Y,
    ]
}

const CUSTOMERS: Schema = Schema {
    name: "customers",
    presence: Presence::Filled,
    columns: &customer_columns(PRICE.or(0.0).optional()),
};

const PAYING_CUSTOMERS: Schema = Schema {
    columns: &customer_columns(PRICE),
    ..CUSTOMERS
};

pub(super) fn customers(model: Model) -> &'static Schema {
    match model {
        Disruption => &PAYING_CUSTOMERS,
        _ => &CUSTOMERS,
    }
}

const YIELD: &str = "The share of an order that arrives, in each of the supplier's two modes";
const MODE_RATE: &str = "The weight of each mode in the long run";

pub(super) const DCS: Schema = Schema {
    name: "dcs",
    presence: Presence::Filled,
    columns: &[
        Column::id("dc"),
        Column::cost("fixed_cost").means("Of being open, per year"),
        Column::limit("capacity")
            .optional()
            .means("The most yearly demand that it serves"),
        extra(Column::cost("order_cost"), WITH_STOCK).means("Of placing one order"),
        extra(Column::cost("shipment_cost"), WITH_STOCK).means("Of shipping one order to the DC"),
        extra(Column::cost("inbound_rate"), &[]).means("Per unit shipped to the DC"),
        extra(Column::cost("holding_cost"), WITH_STOCK).means("Per unit and year"),
        extra(
            Column::amount("lead_time"),
            &[RandomYield, LeadTime, LocationRouting],
        )
        .means("In the time unit of `demand`; in years for random-yield"),
        extra(Column::amount("lead_time_variance"), &[LeadTime]).means("Of `lead_time`"),
        supplier_mode(Column::number("yield_1", Range::SHARE)).means(YIELD),
        supplier_mode(Column::number("yield_2", Range::SHARE)).means(YIELD),
        supplier_mode(Column::amount("mode_rate_1")).means(MODE_RATE),
        supplier_mode(Column::amount("mode_rate_2")).means(MODE_RATE),
        extra(Column::cost("penalty"), &[Disruption])
            .means("Per unit that a disruption leaves unmet"),
        LATITUDE,
        LONGITUDE,
        X,
        Y,
    ],
};

pub(super) const LANES: Schema = Schema {
    name: "lanes",
    presence: Presence::Optional,
    columns: &[
        Column::id("from"),
        Column::id("to"),
        Column::freight("cost").means("Per unit, per customer or per trip: see `lane_cost`"),
    ],
};

const AT_RISK: &[Model] = &[Disruption, LocationRouting];

pub(super) const SCENARIOS: Schema = Schema {
    name: "scenarios",
    presence: Presence::Optional,
    columns: &[
        Column::id("scenario").used_by(AT_RISK),
        Column::number("probability", Range::SHARE)
            .used_by(AT_RISK)
            .means("Together they sum to 1"),
    ],
};

pub(super) const DISRUPTIONS: Schema = Schema {
    name: "disruptions",
    presence: Presence::Optional,
    columns: &[
        Column::id("scenario").used_by(AT_RISK),
        Column::id("dc").used_by(AT_RISK),
        Column::number("share", Range::SHARE)
            .used_by(AT_RISK)
            .means("The share of the DC that is lost"),
    ],
};

/// Each table, and what one row of it is.
#[rustfmt::skip]
pub(crate) fn tables(model: Model) -> [(&'static Schema, &'static str); 5] {
    [
        (customers(model), "One row per customer"),
        (&DCS, "One row per distribution centre (DC) that could open"),
        (&LANES, "One row per direction; without a row, there is no lane. Without the table, costs come from positions and `distance`"),
        (&SCENARIOS, "One row per state that the network can be in"),
        (&DISRUPTIONS, "What each scenario takes out. Without a row, the DC is whole"),
    ]
}
