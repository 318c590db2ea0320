//! Concave functions under a tariff.

use crate::model::tariffs::lower_hull;

/// Past this many times the mean slope, a cut would harm the LP more than it helps.
const STEEPEST: f64 = 1e4;

/// Piecewise linear through its points, and continued straight beyond the last.
pub(super) struct Minorant {
    points: Vec<(f64, f64)>,
    /// The lane may carry nothing, which costs nothing.
    may_idle: bool,
}

impl Minorant {
    /// The straight line under the `corners` that is highest at this load.
    pub fn straight(corners: &[(f64, f64)], load: f64) -> Option<Self> {
        let may_idle = corners[0].0 == 0.0;
        let first = if may_idle { (0.0, 0.0) } else { corners[0] };
        let hull = lower_hull([first].into_iter().chain(corners[1..].iter().copied()));
        let past = hull
            .partition_point(|corner| corner.0 < load)
            .max(1)
            .min(hull.len() - 1);
        let [from, to] = [hull[past.checked_sub(1)?], hull[past]];
        ((to.1 - from.1).abs() <= steepest(corners, 0.0) * (to.0 - from.0)).then(|| Self {
            points: vec![from, to],
            may_idle,
        })
    }

    /// The concave function that meets the tariff at `anchor` and, going outwards, bends only as
    /// much as the tariff's `corners` force it to. `None` if that is too steep, as it is right
    /// beside a jump.
    pub fn touching(corners: &[(f64, f64)], anchor: (f64, f64)) -> Option<Self> {
        let (end, _) = *corners.last()?;
        let steepest = steepest(corners, anchor.1);
        let near = 1e-9 * end;
        let mut points = Vec::with_capacity(corners.len() + 1);
        let (mut last, mut slope, mut at_anchor) = (anchor, f64::NEG_INFINITY, None);
        for &(load, charge) in corners
            .iter()
            .rev()
            .filter(|corner| corner.0 < anchor.0 - near)
        {
            slope = slope.max((last.1 - charge) / (last.0 - load));
            last = (load, last.1 - slope * (last.0 - load));
            at_anchor.get_or_insert(slope);
            points.push(last);
        }
        if slope > steepest {
            return None;
        }
        points.reverse();
        points.push(anchor);
        (last, slope) = (anchor, at_anchor.unwrap_or(f64::INFINITY));
        for &(load, charge) in corners.iter().filter(|corner| corner.0 > anchor.0 + near) {
            slope = slope.min((charge - last.1) / (load - last.0));
            last = (load, last.1 + slope * (load - last.0));
            points.push(last);
        }
        (points.len() > 1 && slope >= -steepest).then_some(Self {
            points,
            may_idle: corners[0].0 == 0.0,
        })
    }

    /// Where the lane may idle, the function drops to at most zero at no load; it stays concave.
    #[inline]
    pub fn at(&self, load: f64) -> f64 {
        let inner = &self.points[1..self.points.len() - 1];
        let piece = inner.iter().take_while(|point| point.0 < load).count();
        let (from, to) = (self.points[piece], self.points[piece + 1]);
        let height = from.1 + (to.1 - from.1) * (load - from.0) / (to.0 - from.0);
        if self.may_idle && load <= instance::TOLERANCE {
            height.min(0.0)
        } else {
            height
        }
    }
}

fn steepest(corners: &[(f64, f64)], charge: f64) -> f64 {
    let dearest = corners.iter().map(|corner| corner.1).fold(charge, f64::max);
    STEEPEST * dearest / corners[corners.len() - 1].0
}
