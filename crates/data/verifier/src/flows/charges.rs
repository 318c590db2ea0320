//! A lane or a line: the least that its charges come to, less all that its load can pay it.

use instance::TOLERANCE;

use super::prices::StagePrices;
use super::stage::{Carrier, StageData};
use super::ways::Toll;
use crate::rounding::{High, Low, least, most_earned};

/// Goods that pay a toll on top of the price of their load.
pub(super) struct Payer {
    paid: High,
    load: Low,
}

impl Payer {
    pub fn new(toll: &Toll, data: &StageData, charge: usize) -> Self {
        let each = match data.charges[charge].carrier {
            Carrier::Lane(_) => data.weight(toll.product),
            Carrier::Line(_) => 1.0,
        };
        Self {
            paid: toll.units.times(toll.price),
            load: Low(toll.units.0).times(each),
        }
    }

    fn ratio(&self) -> f64 {
        self.paid.0 / self.load.0
    }
}

pub(super) fn value(stage: &StagePrices, charge: usize, mut payers: Vec<Payer>) -> Low {
    let (terms, price) = (&stage.data.charges[charge], stage.load[charge]);
    let (fewest, most_trucks) = stage.trucks[charge];
    let idle = if fewest > 0.0 {
        Low::INFINITE
    } else {
        Low::ZERO
    };
    if !stage.is_usable(charge) || (price == 0.0 && payers.is_empty() && fewest == 0.0) {
        return idle;
    }
    // A load within a millionth of full needs no further truck.
    let truckload = High(terms.truck_capacity).over((Low(1.0) - High(TOLERANCE)).0);
    let first = Low(terms.minimum)
        .over(truckload.0)
        .0
        .ceil()
        .max(fewest)
        .max(1.0);
    let least_truckload = Low(terms.truck_capacity).over((High(1.0) - Low(TOLERANCE)).0);
    let last = terms
        .most
        .over(least_truckload.0)
        .0
        .ceil()
        .max(1.0)
        .min(most_trucks);
    if first > last {
        return idle;
    }
    let minimum = Low(terms.minimum).max(Low(terms.truck_capacity).times((fewest - 1.0).max(0.0)));
    let room = |trucks: f64| terms.most.min(truckload.times(trucks));
    payers.retain(|it| it.paid > High::ZERO);
    payers.sort_by(|one, other| other.ratio().total_cmp(&one.ratio()));

    // Take any rent off each toll, per unit of load, and add it to the price of all load instead.
    // That earns no less. The result is linear in the trucks until they could take all that may come,
    // which is in the last two, so three counts stand for any range.
    let least_among = |low: f64, high: f64, rent: f64| {
        let tolls: High = payers
            .iter()
            .map(|it| (it.paid - it.load.times(rent)).max(High::ZERO))
            .sum();
        let cost = |trucks: f64| {
            let load = most_earned((High(price) + High(rent)).0, minimum, room(trucks));
            terms.fixed_cost + terms.truck_cost.times(trucks) - tolls - load
        };
        least([low, high - 2.0, high - 1.0, high].map(|it| cost(it.max(low))))
    };

    // The rest only looks for good rents, on either side of the best fractional number of trucks.
    let wanted = |rent: f64| -> f64 {
        payers
            .iter()
            .take_while(|it| it.ratio() > rent)
            .map(|it| it.load.0)
            .sum()
    };
    let margin = |mut load: f64| {
        let last = payers.iter().find(|it| {
            load -= it.load.0;
            load < 0.0
        });
        last.map_or(0.0, Payer::ratio)
    };
    let rent = |trucks: f64| {
        margin(room(trucks).0)
            .max(margin(minimum.0).min(-price))
            .min(f64::MAX)
    };
    let even = (terms.truck_cost.0 / truckload.0 - price).max(0.0);
    let best = if even > 0.0 {
        wanted(even).max(minimum.0) / truckload.0
    } else {
        last
    };
    let fewer = best
        .min(terms.most.0 / truckload.0)
        .floor()
        .clamp(first, last);
    let mut used = least_among(
        first,
        fewer,
        if fewer > first {
            rent(fewer).max(even)
        } else {
            rent(fewer)
        },
    );
    if fewer < last {
        let more = fewer + 1.0;
        used = used.min(least_among(
            more,
            last,
            if more < last {
                rent(more).min(even)
            } else {
                rent(more)
            },
        ));
    }
    used.min(idle)
}
