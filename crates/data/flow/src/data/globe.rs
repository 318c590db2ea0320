//! Distances between many positions, to the bit as [`Units::between`] gives them.

use instance::location::Distance;
use instance::{Position, Units};

/// Far above the rounding of a haversine, and about ten metres at the most.
const MARGIN: f64 = 1e-12;

/// A position with its trigonometry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    position: Position,
    cosine: f64,
    /// From the centre of a globe whose diameter is 1.
    vector: [f64; 3],
}

impl Point {
    pub fn new(position: Position) -> Self {
        let [latitude, longitude] = [position.latitude, position.longitude].map(f64::to_radians);
        let cosine = libm::cos(latitude);
        let vector = [
            cosine * libm::cos(longitude),
            cosine * libm::sin(longitude),
            libm::sin(latitude),
        ];
        Self {
            position,
            cosine,
            vector: vector.map(|length| length / 2.0),
        }
    }
}

/// A longest distance, with the haversine of its angle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    distance: f64,
    haversine: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Globe {
    radius: f64,
    scale: f64,
}

impl Globe {
    /// `None` if the instance does not say how to measure.
    pub fn of(units: &Units) -> Option<Self> {
        let radius = match units.distance? {
            Distance::GreatCircleMiles => 3958.76,
            Distance::GreatCircleKm => 6371.0,
            _ => return None,
        };
        Some(Self {
            radius,
            scale: units.distance_scale,
        })
    }

    pub fn between(self, from: &Point, to: &Point) -> f64 {
        let haversine = |degrees: f64| libm::sin(degrees.to_radians() / 2.0).powi(2);
        let chord = haversine(to.position.latitude - from.position.latitude)
            + from.cosine * to.cosine * haversine(to.position.longitude - from.position.longitude);
        self.scale * (2.0 * libm::asin(chord.sqrt().min(1.0))) * self.radius
    }

    pub fn range(self, distance: f64) -> Range {
        let angle = (distance / self.scale / self.radius).min(std::f64::consts::PI);
        Range {
            distance,
            haversine: libm::sin(angle / 2.0).powi(2),
        }
    }

    /// Needs no trigonometry unless it is a close call.
    #[inline]
    pub fn is_within(self, from: &Point, to: &Point, range: Range) -> bool {
        let square = |axis: usize| (from.vector[axis] - to.vector[axis]).powi(2);
        let beyond = square(0) + square(1) + square(2) - range.haversine;
        if beyond.abs() > MARGIN {
            beyond < 0.0
        } else {
            self.between(from, to) <= range.distance
        }
    }
}
