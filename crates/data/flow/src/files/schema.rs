//! The tables and settings of a flow instance.

use instance::table::{Column, GROUP, LATITUDE, LONGITUDE, Presence, Range, Schema};
use instance::toolkit::{DISTANCE, DISTANCE_SCALE, Layout, Setting};

const fn cost(name: &'static str, meaning: &'static str) -> Column {
    Column::cost(name)
        .defaults_to(0.0)
        .optional()
        .means(meaning)
}

const fn amount(name: &'static str, meaning: &'static str) -> Column {
    Column::amount(name)
        .defaults_to(0.0)
        .optional()
        .means(meaning)
}

const fn limit(name: &'static str, meaning: &'static str) -> Column {
    Column::limit(name).optional().means(meaning)
}

const PRODUCT: Column = Column::id("product").or_else("the one product").optional();
const MODE: Column = Column::id("mode")
    .or_else("none")
    .optional()
    .means("Such as road or rail; two sites may have a lane for each");
const FIXED_COST: &str = "Of being open";
const THROUGHPUT: &str = "The most weight that may leave it";
const HANDLING_COST: &str = "Per unit of weight that leaves it";

const fn site_columns(id: &'static str) -> [Column; 8] {
    [
        Column::id(id),
        GROUP,
        LATITUDE,
        LONGITUDE,
        cost("fixed_cost", FIXED_COST),
        limit("capacity", THROUGHPUT),
        cost("handling_cost", HANDLING_COST),
        cost("closing_cost", "Paid if it is not open"),
    ]
}

pub(super) const PLANTS: Schema = Schema {
    name: "plants",
    presence: Presence::Filled,
    columns: &site_columns("plant"),
};

pub(super) const DCS: Schema = Schema {
    name: "dcs",
    presence: Presence::Optional,
    columns: &site_columns("dc"),
};

pub(super) const CUSTOMERS: Schema = Schema {
    name: "customers",
    presence: Presence::Filled,
    columns: &[Column::id("customer"), GROUP, LATITUDE, LONGITUDE],
};

pub(super) const PRODUCTS: Schema = Schema {
    name: "products",
    presence: Presence::Optional,
    columns: &[
        Column::id("product"),
        Column::amount("weight")
            .defaults_to(1.0)
            .optional()
            .means("Of one unit"),
    ],
};

pub(super) const DEMAND: Schema = Schema {
    name: "demand",
    presence: Presence::Expected,
    columns: &[
        Column::id("customer"),
        PRODUCT,
        Column::amount("quantity").means("Units wanted in the period"),
        Column::cost("lost_sale_cost")
            .or_else("must be met")
            .optional()
            .means("Per unit not delivered"),
    ],
};

pub(super) const SUPPLY: Schema = Schema {
    name: "supply",
    presence: Presence::Optional,
    columns: &[
        Column::id("plant"),
        PRODUCT,
        limit("capacity", "The most units that it makes"),
        cost("unit_cost", "Of making one unit"),
    ],
};

pub(super) const STOCKING: Schema = Schema {
    name: "stocking",
    presence: Presence::Optional,
    columns: &[Column::id("dc"), PRODUCT],
};

pub(super) const LEVELS: Schema = Schema {
    name: "levels",
    presence: Presence::Optional,
    columns: &[
        Column::id("site").means("A plant or a DC"),
        Column::id("level"),
        limit("capacity", THROUGHPUT),
        Column::cost("fixed_cost").or(0.0).means(FIXED_COST),
        Column::cost("handling_cost")
            .or_else("the site's own")
            .optional()
            .means(HANDLING_COST),
    ],
};

pub(super) const LANES: Schema = Schema {
    name: "lanes",
    presence: Presence::Optional,
    columns: &[
        Column::id("from").means("A plant or a DC"),
        Column::id("to").means("A DC or a customer"),
        MODE,
        Column::freight("rate")
            .or_else("the card's, or 0")
            .optional()
            .means("Per unit of weight"),
        Column::amount("distance")
            .or_else("from the positions")
            .optional()
            .means("By road, for cards and reports"),
        limit("capacity", "The most weight that it carries"),
        Column::amount("co2")
            .or_else("the card's, or 0")
            .optional()
            .means("Per unit of weight"),
    ],
};

pub(super) const RATE_CARDS: Schema = Schema {
    name: "rate_cards",
    presence: Presence::Optional,
    columns: &[
        Column::id("from").means("An id, a group, `plants` or `dcs`"),
        Column::id("to").means("An id, a group, `dcs` or `customers`"),
        MODE,
        amount("rate", "Per unit of weight"),
        amount("distance_rate", "Per unit of weight and of distance"),
        amount("minimum_rate", "The least per unit of weight"),
        limit("max_distance", "Beyond it there is no lane"),
        amount("co2_rate", "Per unit of weight and of distance"),
    ],
};

#[rustfmt::skip]
pub(super) const TABLES: [(&Schema, &str); 10] = [
    (&PLANTS, "One row per plant"),
    (&DCS, "One row per DC, of any tier"),
    (&CUSTOMERS, "One row per customer"),
    (&PRODUCTS, "One row per product; without it there is one product"),
    (&DEMAND, "One row per customer and product that it wants"),
    (&SUPPLY, "One row per plant and product that it makes; without it every plant makes everything, free"),
    (&STOCKING, "One row per DC and product that it handles; without it every DC handles everything"),
    (&LEVELS, "One row per size at which a site can open, in place of its own fixed cost and capacity"),
    (&LANES, "One row per lane; each filled cell wins over a rate card"),
    (&RATE_CARDS, "One row per rule that draws lanes; the most specific applies"),
];

#[rustfmt::skip]
const SETTINGS: &[Setting] = &[
    Setting::new("sourcing", "split", "`split`; `per-product`: one site serves each product at a customer; `per-customer`: one site serves them all"),
    DISTANCE,
    DISTANCE_SCALE,
    Setting::new("co2_price", "0", "Per unit of CO2, which is reported either way").within(Range::NonNegative),
];

pub fn layout() -> Layout {
    Layout::new(crate::MODEL, &TABLES, SETTINGS)
}
