//! Every setting. Reading, the template and the docs all follow this list.

use crate::Family::{self, LocationRouting, MultiEchelon};
use crate::table::Range;

pub(crate) struct Setting {
    pub key: &'static str,
    /// `None` unless it is a real number.
    pub range: Option<Range>,
    pub if_absent: &'static str,
    pub meaning: &'static str,
}

const fn word(key: &'static str, if_absent: &'static str, meaning: &'static str) -> Setting {
    Setting {
        key,
        range: None,
        if_absent,
        meaning,
    }
}

impl Setting {
    const fn within(mut self, range: Range) -> Self {
        self.range = Some(range);
        self
    }
}

#[rustfmt::skip]
pub(crate) const COMMON: &[Setting] = &[
    word("format", "required", "`1`"),
    word("model", "required", "`multi-echelon`, `facility-location`, `random-yield`, `disruption`, `lead-time` or `location-routing`"),
    word("name", "none", "A label"),
    word("safety_factor", "none", "Standard deviations of demand that safety stock covers")
        .within(Range::NonNegative),
    word("service_level", "none", "The same as a probability, from 0.5 to below 1. An instance that holds safety stock needs exactly one of the two")
        .within(Range::Between(0.5, 0.999_999_999)),
    word("decimal", "detected", "`point` or `comma`: the decimal mark of numbers that are text"),
    word("encoding", "detected", "The code page of CSV files that are neither UTF-8 nor UTF-16, such as `windows-1250` or `gbk`"),
];

#[rustfmt::skip]
pub(crate) const MULTI_ECHELON: &[Setting] = &[
    word("order_from", "`source`", "`source`: a DC orders a product only from the plant whose lead time sets its stock. `any-plant`: from any plant with a lane, as the paper prints it"),
];

#[rustfmt::skip]
pub(crate) const LOCATION: &[Setting] = &[
    word("distance", "needs `lanes`", "`great-circle-miles` (radius 3958.76), `great-circle-km` (6371), `euclidean`, `euclidean-ceil` or `euclidean-floor`"),
    word("distance_scale", "1", "Multiplies a distance before any rounding, such as a cost per mile")
        .within(Range::NonNegative),
    word("lane_cost", "`per-unit`", "`per-unit`, or `per-customer` where a lane's cost covers the customer's whole demand. Routes pay per trip"),
    word("transport_weight", "1", "Multiplies delivery, `inbound_rate`, `shipment_cost` and the lost sales of unserved customers")
        .within(Range::NonNegative),
    word("inventory_weight", "1", "Multiplies `holding_cost`").within(Range::NonNegative),
    word("days_per_year", "1", "Turns `demand` into the yearly demand that fills a DC")
        .within(Range::Positive),
    word("open_dcs", "free", "Exactly this many DCs open"),
];

#[rustfmt::skip]
pub(crate) const ROUTING: &[Setting] = &[
    word("vehicle_capacity", "required", "The most `demand` on one route").within(Range::Limit),
    word("vehicles", "free", "The most routes"),
    word("route_cost", "0", "Per route").within(Range::NonNegative),
    word("trips_per_year", "1", "Multiplies a route's length").within(Range::NonNegative),
    word("backorder_share", "1", "The share of a shortage that is delivered late; the rest is lost")
        .within(Range::SHARE),
];

pub(crate) fn of(family: Family) -> impl Iterator<Item = &'static Setting> {
    let groups = match family {
        MultiEchelon => [COMMON, MULTI_ECHELON, &[]],
        LocationRouting => [COMMON, LOCATION, ROUTING],
        _ => [COMMON, LOCATION, &[]],
    };
    groups.into_iter().flatten()
}

pub(super) fn all() -> impl Iterator<Item = &'static Setting> {
    [COMMON, MULTI_ECHELON, LOCATION, ROUTING]
        .into_iter()
        .flatten()
}
