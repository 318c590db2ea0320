//! A carrier's terms, compiled to the ordinary segments of a tariff.

use super::{Segment, Tariff};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Terms {
    /// The least that a load pays.
    pub minimum_charge: f64,
    /// A load may pay as if it had the weight of any later breakpoint.
    pub next_break: bool,
}

impl Terms {
    pub(super) fn apply(self, tariff: Tariff) -> Tariff {
        if self == Self::default() {
            return tariff;
        }
        let intervals: Vec<_> = tariff.intervals().collect();
        // Built from the heaviest load down, so that the cheapest later breakpoint is at hand.
        let (mut segments, mut cheapest_later) = (Vec::<Segment>::new(), f64::INFINITY);
        for &(from, segment) in intervals.iter().rev() {
            let ceiling = cheapest_later.max(self.minimum_charge);
            for piece in clamped(from, segment, self.minimum_charge, ceiling).rev() {
                let continues =
                    |next: &Segment| (next.fixed_cost, next.rate) == (piece.fixed_cost, piece.rate);
                if !segments.last().is_some_and(continues) {
                    segments.push(piece);
                }
            }
            if self.next_break {
                cheapest_later = cheapest_later.min(segment.charge(from));
            }
        }
        segments.reverse();
        Tariff { segments }
    }
}

/// A segment whose charge is kept between two amounts: flat, then rising, then flat again.
fn clamped(
    from: f64,
    segment: &Segment,
    floor: f64,
    ceiling: f64,
) -> impl DoubleEndedIterator<Item = Segment> {
    let flat = |up_to, fixed_cost| Segment {
        up_to,
        fixed_cost,
        rate: 0.0,
    };
    let pieces = if segment.rate == 0.0 || segment.up_to == from {
        let charge = segment.charge(from).clamp(floor, ceiling);
        [Some(flat(segment.up_to, charge)), None, None]
    } else {
        let weight_at =
            |charge: f64| ((charge - segment.fixed_cost) / segment.rate).clamp(from, segment.up_to);
        let (rises, levels) = (weight_at(floor), weight_at(ceiling));
        let rising = Segment {
            up_to: levels,
            ..*segment
        };
        [
            (rises > from).then(|| flat(rises, floor)),
            (levels > rises).then_some(rising),
            (segment.up_to > levels).then(|| flat(segment.up_to, ceiling)),
        ]
    };
    pieces.into_iter().flatten()
}
