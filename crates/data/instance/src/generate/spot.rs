//! A place on the map, before it becomes a plant, a DC or a retailer.

use crate::Position;
use crate::words::id_order;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spot {
    pub id: String,
    pub position: Position,
    /// How much is sold here, relative to other places.
    pub appetite: f64,
}

pub(super) fn sorted(spots: impl Iterator<Item = Spot>) -> Vec<Spot> {
    let mut spots: Vec<_> = spots.collect();
    spots.sort_by(|left, right| id_order(&left.id, &right.id));
    spots
}

/// Roads are about 30% longer than the great circle, and no trip is shorter than a town is wide.
pub(super) fn road_km(from: &Spot, to: &Spot) -> f64 {
    30.0 + 1.3 * 6371.0 * from.position.angle_to(to.position)
}
