//! What a carrier charges for one period's load on a lane.

use crate::{TOLERANCE, within};

/// A piecewise-linear charge that may jump up or down at a breakpoint.
#[derive(Clone, Debug, PartialEq)]
pub struct Tariff {
    /// At least one, by strictly increasing `up_to`.
    pub segments: Vec<Segment>,
}

/// The closed interval of weights from the previous breakpoint, or zero, to `up_to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub up_to: f64,
    pub fixed_cost: f64,
    /// Per unit of the whole load.
    pub rate: f64,
}

impl Segment {
    #[inline]
    pub fn charge(&self, load: f64) -> f64 {
        self.fixed_cost + self.rate * load
    }
}

impl Tariff {
    /// Each segment with the weight at which it starts.
    #[inline]
    pub fn intervals(&self) -> impl Iterator<Item = (f64, &Segment)> {
        std::iter::once(0.0)
            .chain(self.segments.iter().map(|segment| segment.up_to))
            .zip(&self.segments)
    }

    /// The heaviest load that the lane takes.
    pub fn limit(&self) -> f64 {
        self.segments.last().map_or(0.0, |segment| segment.up_to)
    }

    /// The charge for a load, or `None` above the last breakpoint. No load costs nothing, and on
    /// a breakpoint the cheaper side applies.
    #[inline]
    pub fn charge(&self, load: f64) -> Option<f64> {
        if load <= TOLERANCE {
            return Some(0.0);
        }
        self.shipment_charge(load)
    }

    /// The charge for a load that is shipped, however light.
    #[inline]
    pub fn shipment_charge(&self, load: f64) -> Option<f64> {
        self.intervals()
            .take_while(|&(from, _)| within(from, load))
            .filter(|(_, segment)| within(load, segment.up_to))
            .map(|(_, segment)| segment.charge(load))
            .reduce(f64::min)
    }
}
