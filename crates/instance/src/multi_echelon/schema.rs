//! The tables of a multi-echelon instance.

use crate::table::{Column, LATITUDE, LONGITUDE, Presence, Range, Schema};

const PLANT: Column = Column::id("plant");
const DC: Column = Column::id("dc");
const RETAILER: Column = Column::id("retailer");
const PRODUCT: Column = Column::id("product");
const PERIOD: Column = Column::period("period");

pub(super) const PLANTS: Schema = Schema {
    name: "plants",
    presence: Presence::Filled,
    columns: &[PLANT, LATITUDE, LONGITUDE],
};

pub(super) const DCS: Schema = Schema {
    name: "dcs",
    presence: Presence::Filled,
    columns: &[DC, LATITUDE, LONGITUDE],
};

pub(super) const RETAILERS: Schema = Schema {
    name: "retailers",
    presence: Presence::Filled,
    columns: &[RETAILER, LATITUDE, LONGITUDE],
};

pub(super) const PRODUCTS: Schema = Schema {
    name: "products",
    presence: Presence::Filled,
    columns: &[
        PRODUCT,
        Column::cost("value").means("What one unit is worth, for `security_rate`"),
        Column::amount("volume").means("Of one unit, in the unit of a DC's `capacity`"),
        Column::amount("weight").means("Of one unit, in the unit of a tariff's `up_to`"),
    ],
};

pub(super) const PERIODS: Schema = Schema {
    name: "periods",
    presence: Presence::Filled,
    columns: &[PERIOD, Column::amount("days").means("Selling days")],
};

pub(super) const WORKING_DAYS: Schema = Schema {
    name: "working_days",
    presence: Presence::Optional,
    columns: &[
        RETAILER,
        PERIOD,
        Column::amount("days").means("Selling days at this retailer"),
    ],
};

pub(super) const DEMAND: Schema = Schema {
    name: "demand",
    presence: Presence::Expected,
    columns: &[
        PRODUCT,
        RETAILER,
        PERIOD,
        Column::amount("mean").means("Units per selling day"),
        Column::amount("variance").means("Of one day's demand: its standard deviation squared"),
    ],
};

pub(super) const PLANT_CAPACITY: Schema = Schema {
    name: "plant_capacity",
    presence: Presence::Expected,
    columns: &[
        PLANT,
        PRODUCT,
        Column::limit("capacity").means("Units per period"),
    ],
};

pub(super) const DC_LEVELS: Schema = Schema {
    name: "dc_levels",
    presence: Presence::Expected,
    columns: &[
        DC,
        Column::id("level"),
        Column::limit("capacity").means("The volume that the DC holds"),
        Column::cost("fixed_cost").means("Of opening at this level, for the whole horizon"),
    ],
};

pub(super) const STOCKING: Schema = Schema {
    name: "stocking",
    presence: Presence::Expected,
    columns: &[
        DC,
        PRODUCT,
        Column::cost("holding_cost").means("Per unit and period"),
        Column::amount("review_days").means("Days between two orders"),
    ],
};

pub(super) const LANES: Schema = Schema {
    name: "lanes",
    presence: Presence::Expected,
    columns: &[
        Column::id("from"),
        Column::id("to"),
        Column::amount("lead_days")
            .or_else("only on a lane from a DC")
            .means("Days from order to delivery"),
        Column::number("security_rate", Range::SHARE)
            .or(0.0)
            .means("Insurance and escort, as a share of the value carried"),
        Column::cost("minimum_charge")
            .or_else("none")
            .optional()
            .means("The least that the carrier charges for a period's load"),
        Column::number("next_break", Range::YesNo)
            .or_else("no")
            .optional()
            .means("Whether a load pays for a heavier weight break when that is cheaper"),
    ],
};

pub(super) const TARIFFS: Schema = Schema {
    name: "tariffs",
    presence: Presence::Expected,
    columns: &[
        Column::id("from"),
        Column::id("to"),
        Column::limit("up_to").means("The segment's heaviest load, as a weight per period"),
        Column::cost("fixed_cost").means("Paid once by a load in this segment"),
        Column::cost("rate").means("Paid by such a load for each unit of its whole weight"),
    ],
};

/// Each table, and what one row of it is.
#[rustfmt::skip]
pub(crate) const TABLES: [(&Schema, &str); 12] = [
    (&PLANTS, "One row per plant"),
    (&DCS, "One row per distribution centre (DC) that could open"),
    (&RETAILERS, "One row per store, customer or sales region"),
    (&PRODUCTS, "One row per product or product family"),
    (&PERIODS, "One row per period, in time order"),
    (&WORKING_DAYS, "A retailer's own calendar. Without a row, the period's days apply"),
    (&DEMAND, "Daily demand. Without a row, there is none"),
    (&PLANT_CAPACITY, "What each plant makes. Without a row, the product is not made there"),
    (&DC_LEVELS, "The sizes at which each DC can open"),
    (&STOCKING, "What each DC can stock. Without a row, the product is not stocked there"),
    (&LANES, "From a plant to a DC, or from a DC to a retailer. Without a row, there is no lane"),
    (&TARIFFS, "One row per weight segment of a lane. Every lane needs at least one"),
];
