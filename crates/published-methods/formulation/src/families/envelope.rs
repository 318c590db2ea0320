//! Freight with W relaxed, as in Appendix B.
//!
//! Rows (14)–(17) then price a load on the lower convex envelope of its tariff. Stating that
//! envelope directly gives the same LP without Z and W; most often it is one straight line.

use good_lp::{Expression, constraint};

use super::freight::Load;
use crate::algebra::{Builder, label};

/// Returns the freight.
pub(crate) fn add(builder: &mut Builder, loads: Vec<Load>) -> Expression {
    let mut freight = Expression::default();
    for load in loads {
        let corners = corners(&load);
        let heaviest = corners[corners.len() - 1].0;
        let mut rate = 0.0;
        for (number, ends) in corners.windows(2).enumerate() {
            let ((from, low), (to, high)) = (ends[0], ends[1]);
            let rise = (high - low) / (to - from) - rate;
            rate += rise;
            if number == 0 {
                freight.add_mul(rise, &load.weight);
                continue;
            }
            let label = |family| label!(family, load.from, load.to, load.period, number);
            let beyond = builder.amount(label("weight_beyond"), heaviest - from, heaviest / 8.0);
            let floor = constraint!(load.weight.clone() - from <= beyond);
            builder.require(label("envelope"), floor);
            freight.add_mul(rise, beyond);
        }
        if heaviest < load.most {
            let label = label!("lane_limit", load.from, load.to, load.period);
            builder.require(label, constraint!(load.weight <= heaviest));
        }
    }
    freight
}

/// The envelope's corners as (weight, charge), from no load to the heaviest.
fn corners(load: &Load) -> Vec<(f64, f64)> {
    let mut ends: Vec<(f64, f64)> = (load.spans().flatten().zip(&load.tariff.segments))
        .flat_map(|(span, segment)| span.map(|weight| (weight, segment.charge(weight))))
        .collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let slope = |a: (f64, f64), b: (f64, f64)| (b.1 - a.1) / (b.0 - a.0);
    let mut corners = vec![(0.0, 0.0)];
    for end in ends {
        if end.0 > corners[corners.len() - 1].0 {
            while let [.., a, b] = corners[..]
                && slope(a, b) >= slope(b, end)
            {
                corners.pop();
            }
            corners.push(end);
        }
    }
    corners
}
