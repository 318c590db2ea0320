//! An inbound lane in one period. It earns a price on its whole load and a toll on each demand
//! that it carries, and chooses the load at which that exceeds the true tariff by the most.

use instance::TOLERANCE;

use super::data::{Data, RouteId};
use super::steps::Piece;
use super::tariffs::{Ends, lower_hull, useful_segments};

/// A route's tariff, for the loads that some optimal plan keeps to.
pub(crate) struct Carrier {
    pieces: Vec<Piece>,
    /// The slopes at the two ends of the tariff's convex envelope.
    pub least_rate: f64,
    pub most_rate: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Shipment {
    /// The charge less the earnings.
    pub value: f64,
    pub load: f64,
    /// How many of the offers it takes, the last in part.
    pub taken: f64,
}

impl Carrier {
    pub fn new(data: &Data, route: RouteId) -> Self {
        let (tariff, (needed, made)) = (&data.routes[route].lane.tariff, data.loads(route));
        let segments = useful_segments(tariff, needed, made);
        let mut corners: Vec<(f64, f64)> = segments.iter().flatten().copied().collect();
        corners.push((0.0, 0.0));
        corners.sort_by(|first, second| {
            first
                .0
                .total_cmp(&second.0)
                .then(first.1.total_cmp(&second.1))
        });
        corners.dedup_by_key(|corner| corner.0);
        let hull = lower_hull(corners);
        let mut slopes = hull.windows(2).map(|edge| slope(&[edge[0], edge[1]]));
        let least_rate = slopes.next().unwrap_or(0.0);
        let piece = |ends: &Ends| Piece {
            from: ends[0].0 * (1.0 - TOLERANCE),
            to: ends[1].0 * (1.0 + TOLERANCE),
            fixed_cost: ends[0].1 - slope(ends) * ends[0].0,
            rate: slope(ends),
        };
        let unbilled = Piece {
            to: TOLERANCE,
            ..Piece::EMPTY
        };
        Self {
            pieces: [unbilled]
                .into_iter()
                .chain(segments.iter().map(piece))
                .collect(),
            least_rate,
            most_rate: match tariff.limit() < needed.min(made) {
                true => f64::INFINITY,
                false => slopes.next_back().unwrap_or(least_rate),
            },
        }
    }

    /// The `tolls` fall, and each is on offer per unit of one of the `weights`. `spare` of that weight
    /// needs no room.
    pub fn ship(&self, price: f64, tolls: &[f64], weights: &[f64], spare: f64) -> Shipment {
        let weights = &weights[..tolls.len()];
        let mut best = Shipment {
            value: f64::INFINITY,
            ..Shipment::default()
        };
        // The pieces come by rising load, so the offers that are taken only ever grow.
        let (mut count, mut weight, mut earned) = (0, 0.0, 0.0);
        for piece in &self.pieces {
            let (margin, [least, most]) = (
                piece.rate - price,
                [piece.from, piece.to].map(|it| it + spare),
            );
            while count > 0 && weight > least {
                count -= 1;
                (weight, earned) = (
                    weight - weights[count],
                    earned - tolls[count] * weights[count],
                );
            }
            let mut reach = if margin < 0.0 { most } else { least };
            let (mut part, mut part_earned) = (0.0, 0.0);
            while let Some((&toll, &offered)) = tolls.get(count).zip(weights.get(count)) {
                if toll > margin {
                    reach = reach.max((weight + offered).min(most));
                }
                if weight + offered > reach {
                    part = (reach - weight).max(0.0);
                    part_earned = toll * part;
                    break;
                }
                (count, weight, earned) = (count + 1, weight + offered, earned + toll * offered);
            }
            let load = reach - spare;
            let value = piece.fixed_cost + margin * load - earned - part_earned;
            if value < best.value {
                let share = if part > 0.0 {
                    part / weights[count]
                } else {
                    0.0
                };
                let taken = count as f64 + share;
                best = Shipment { value, load, taken };
            }
        }
        best
    }
}

fn slope([from, to]: &Ends) -> f64 {
    if to.0 > from.0 {
        (to.1 - from.1) / (to.0 - from.0)
    } else {
        0.0
    }
}
