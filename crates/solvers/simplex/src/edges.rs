//! The lengths of the simplex method's edges, estimated from random directions.
//!
//! Under random costs, the mean square of a reduced cost is the squared length of its variable's
//! edge. The same holds for a basic value under random right-hand sides, and the dual edge. Such
//! costs and sides pivot like the true ones, so the steepest edge is found without a further solve.

const SAMPLES: usize = 16;

/// Until so many pivots show that it is worth it, every edge counts as equally long.
pub(crate) const PIVOTS_BEFORE_SAMPLING: u32 = 4;

#[derive(Clone, Default)]
pub(crate) struct Edges {
    /// By variable; empty until sampled.
    samples: Vec<[f32; SAMPLES]>,
}

impl Edges {
    /// `draw` fills in one sample for every variable.
    pub fn sample(vars: usize, mut draw: impl FnMut(&mut [f64])) -> Self {
        let (mut samples, mut drawn) = (vec![[0.0; SAMPLES]; vars], vec![0.0; vars]);
        for number in 0..SAMPLES {
            draw(&mut drawn);
            for (samples, &value) in samples.iter_mut().zip(&drawn) {
                samples[number] = value as f32;
            }
        }
        Self { samples }
    }

    pub fn is_sampled(&self) -> bool {
        !self.samples.is_empty()
    }

    #[inline(always)]
    pub fn squared_length(&self, var: usize) -> f64 {
        let Some(samples) = self.samples.get(var) else {
            return 1.0;
        };
        let mut sums = [0.0; 4];
        for four in samples.as_chunks::<4>().0 {
            for lane in 0..4 {
                sums[lane] += four[lane] * four[lane];
            }
        }
        f64::from((sums[0] + sums[2]) + (sums[1] + sums[3])).clamp(1e-12, 1e40)
    }

    /// A variable's samples, divided by the pivot.
    #[inline(always)]
    pub fn step(&self, var: usize, pivot: f64) -> [f32; SAMPLES] {
        let samples = self.samples.get(var).copied().unwrap_or_default();
        samples.map(|sample| sample / pivot as f32)
    }

    #[inline(always)]
    pub fn subtract(&mut self, var: usize, factor: f64, step: &[f32; SAMPLES]) {
        if let Some(samples) = self.samples.get_mut(var) {
            for (sample, step) in samples.iter_mut().zip(step) {
                *sample -= factor as f32 * step;
            }
        }
    }

    pub fn set(&mut self, var: usize, factor: f32, step: &[f32; SAMPLES]) {
        if let Some(samples) = self.samples.get_mut(var) {
            *samples = step.map(|step| factor * step);
        }
    }
}
