//! Loops over dense vectors. Their sums have a fixed order, so every processor gives the same digits.

/// Runs `work` with the widest vector instructions that the processor has. Only what is inlined
/// into it gets them.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// `total += factor · vector`
#[inline(always)]
pub(crate) fn add(total: &mut [f64], factor: f64, vector: &[f64]) {
    for (total, value) in total.iter_mut().zip(vector) {
        *total += factor * value;
    }
}

/// Adds many multiples of vectors, four at a time so that `total` is seldom stored.
#[inline(always)]
pub(crate) fn add_all<'a>(total: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])>) {
    let (mut batch, mut held) = ([(0.0, &[][..]); 4], 0);
    for term in terms {
        batch[held] = term;
        held = (held + 1) % 4;
        if held == 0 {
            add_four(total, batch);
        }
    }
    for &(factor, vector) in &batch[..held] {
        add(total, factor, vector);
    }
}

#[inline(always)]
pub(crate) fn add_four(total: &mut [f64], [first, second, third, fourth]: [(f64, &[f64]); 4]) {
    let pairs = (first.1.iter().zip(second.1)).zip(third.1.iter().zip(fourth.1));
    for (total, (left, right)) in total.iter_mut().zip(pairs) {
        *total += (first.0 * left.0 + second.0 * left.1) + (third.0 * right.0 + fourth.0 * right.1);
    }
}

#[inline(always)]
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    const LANES: usize = 8;
    let (left, right) = (
        left.as_chunks::<LANES>(),
        right[..left.len()].as_chunks::<LANES>(),
    );
    let mut sums = [0.0; LANES];
    for (left, right) in left.0.iter().zip(right.0) {
        for lane in 0..LANES {
            sums[lane] += left[lane] * right[lane];
        }
    }
    let mut sum = 0.0;
    for (left, right) in left.1.iter().zip(right.1) {
        sum += left * right;
    }
    sum + sums.iter().sum::<f64>()
}
