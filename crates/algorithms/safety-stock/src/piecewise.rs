//! The piecewise-linear lower bound on safety stock: chords under the square root of variance.

/// Where the breakpoints lie between zero and the largest variance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    /// Equal steps in variance.
    Variance,
    /// Equal steps in its square root.
    Deviation,
    /// Every chord falls equally far below the curve, which makes the worst error least.
    EqualError,
}

/// The points at which the bound meets the square root.
#[derive(Clone, Debug, PartialEq)]
pub struct Breakpoints {
    /// Square roots, rising from zero.
    roots: Vec<f64>,
}

impl Breakpoints {
    /// Covers variances up to `largest` with at least one segment.
    pub fn new(largest: f64, segments: usize, spacing: Spacing) -> Self {
        let count = segments.max(1) as f64;
        let share = |point: f64| match spacing {
            Spacing::Variance => (point / count).sqrt(),
            Spacing::Deviation => point / count,
            Spacing::EqualError => point * (point + 1.0) / (count * (count + 1.0)),
        };
        let roots = (0..=segments.max(1)).map(|point| share(point as f64) * largest.sqrt());
        Self {
            roots: roots.collect(),
        }
    }

    /// Each breakpoint's variance and square root.
    pub fn points(&self) -> impl ExactSizeIterator<Item = (f64, f64)> {
        self.roots.iter().map(|&root| (root * root, root))
    }

    /// The most by which the bound falls short of the square root.
    pub fn worst_error(&self) -> f64 {
        // The chord from a² to b² is furthest from the curve at ((a + b) / 2)².
        let error = |a: f64, b: f64| (b - a) * (b - a) / (4.0 * (a + b));
        let chords = self.roots.windows(2).filter(|ends| ends[1] > 0.0);
        chords
            .map(|ends| error(ends[0], ends[1]))
            .fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::{Breakpoints, Spacing};

    const SPACINGS: [Spacing; 3] = [Spacing::Variance, Spacing::Deviation, Spacing::EqualError];

    fn interpolate(breakpoints: &Breakpoints, variance: f64) -> f64 {
        let points: Vec<_> = breakpoints.points().collect();
        let ends = points
            .windows(2)
            .find(|ends| variance <= ends[1].0)
            .unwrap();
        let ((from, low), (to, high)) = (ends[0], ends[1]);
        low + (high - low) * (variance - from) / (to - from)
    }

    #[test]
    fn the_stated_error_is_the_one_found_by_sampling() {
        for spacing in SPACINGS {
            for segments in [1, 2, 5] {
                let breakpoints = Breakpoints::new(400.0, segments, spacing);
                let roots = (0..20_000).map(|step| f64::from(step) / 1000.0);
                let errors = roots.map(|root| root - interpolate(&breakpoints, root * root));
                let errors: Vec<f64> = errors.collect();
                assert!(errors.iter().all(|&error| error >= -1e-12));
                let worst = errors.into_iter().fold(0.0, f64::max);
                assert!((worst - breakpoints.worst_error()).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn equal_errors_beat_the_other_spacings() {
        let [variance, deviation, equal] =
            SPACINGS.map(|spacing| Breakpoints::new(400.0, 4, spacing).worst_error());
        assert_eq!([variance, deviation, equal], [2.5, 1.25, 0.5]);
    }

    #[test]
    fn no_variance_has_no_error() {
        assert_eq!(
            Breakpoints::new(0.0, 3, Spacing::Variance).worst_error(),
            0.0
        );
    }
}
