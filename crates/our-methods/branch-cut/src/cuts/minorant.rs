//! Concave functions under a tariff.

use smallvec::SmallVec;

use crate::model::tariffs::convex_envelope;

/// Past this many times the mean slope, a cut would harm the LP more than it helps.
const STEEPEST: f64 = 1e4;

type Point = (f64, f64);

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub up_to: f64,
    pub intercept: f64,
    pub slope: f64,
}

/// Piecewise linear, and continued straight beyond the corners.
pub(super) struct Minorant {
    pieces: SmallVec<[Piece; 6]>,
    /// The lane may carry nothing, which costs nothing.
    may_idle: bool,
}

impl Piece {
    fn through((load, charge): Point, slope: f64, up_to: f64) -> Self {
        Self {
            up_to,
            intercept: charge - slope * load,
            slope,
        }
    }

    #[inline]
    fn at(&self, load: f64) -> f64 {
        self.intercept + self.slope * load
    }
}

impl Minorant {
    /// The straight line under the `corners` that is highest at this load.
    pub fn straight(corners: &[Point], load: f64) -> Option<Self> {
        let hull = convex_envelope(corners);
        let past = hull
            .partition_point(|corner| corner.0 < load)
            .max(1)
            .min(hull.len() - 1);
        let [from, to] = [hull[past.checked_sub(1)?], hull[past]];
        let piece = Piece::through(from, (to.1 - from.1) / (to.0 - from.0), f64::INFINITY);
        Self::usable(corners, [piece].into_iter().collect())
    }

    /// The concave function that meets the tariff at `anchor` and, going outwards, bends only as
    /// much as the tariff's `corners` force it to. `None` if that is too steep, as it is right
    /// beside a jump.
    pub fn touching(corners: &[Point], anchor: Point) -> Option<Self> {
        let near = 1e-9 * corners.last()?.0;
        let mut pieces = SmallVec::new();
        let (mut last, mut slope) = (anchor, f64::NEG_INFINITY);
        for &(load, charge) in corners
            .iter()
            .rev()
            .filter(|corner| corner.0 < anchor.0 - near)
        {
            slope = slope.max((last.1 - charge) / (last.0 - load));
            pieces.push(Piece::through(last, slope, last.0));
            last = (load, last.1 - slope * (last.0 - load));
        }
        pieces.reverse();
        (last, slope) = (
            anchor,
            pieces
                .last()
                .map_or(f64::INFINITY, |piece: &Piece| piece.slope),
        );
        for &(load, charge) in corners.iter().filter(|corner| corner.0 > anchor.0 + near) {
            slope = slope.min((charge - last.1) / (load - last.0));
            pieces.push(Piece::through(last, slope, load));
            last = (load, last.1 + slope * (load - last.0));
        }
        pieces.last_mut()?.up_to = f64::INFINITY;
        Self::usable(corners, pieces)
    }

    fn usable(corners: &[Point], pieces: SmallVec<[Piece; 6]>) -> Option<Self> {
        let dearest = corners.iter().map(|corner| corner.1).fold(0.0, f64::max);
        let steepest = STEEPEST * dearest / corners[corners.len() - 1].0;
        (pieces.iter().all(|piece| piece.slope.abs() <= steepest)).then_some(Self {
            pieces,
            may_idle: corners[0].0 == 0.0,
        })
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub fn is_idle(&self, load: f64) -> bool {
        self.may_idle && load <= instance::TOLERANCE
    }

    /// Where the lane may idle, the function drops to at most zero at no load; it stays concave.
    pub fn at(&self, load: f64) -> f64 {
        let height = self.pieces[self.pieces.partition_point(|piece| piece.up_to < load)].at(load);
        if self.is_idle(load) {
            height.min(0.0)
        } else {
            height
        }
    }

    /// Adds its height at each of the loads, which are in order.
    pub fn add_to(&self, charges: &mut [f64], loads: &[f64]) {
        let mut first = loads.partition_point(|&load| self.is_idle(load));
        for (charge, &load) in charges.iter_mut().zip(&loads[..first]) {
            *charge += self.at(load);
        }
        for piece in &self.pieces {
            let past = first + loads[first..].partition_point(|&load| load <= piece.up_to);
            for (charge, &load) in charges[first..past].iter_mut().zip(&loads[first..past]) {
                *charge += piece.at(load);
            }
            first = past;
        }
    }
}
