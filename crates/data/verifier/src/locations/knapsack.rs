//! The most that a site can earn from whole customers.

use crate::rounding::{High, Low};

/// Beyond so many branches, the others count with their bounds.
const MOST_BRANCHES: usize = 20_000;

/// A customer who pays a site more than it costs.
#[derive(Clone, Copy)]
pub(super) struct Sale {
    pub customer: usize,
    gain: High,
    load: f64,
    /// At least the gain per unit of load. The search takes this figure as it stands.
    rate: f64,
}

impl Sale {
    pub fn new(customer: usize, gain: High, load: f64) -> Self {
        Self {
            customer,
            gain,
            load,
            rate: gain.over(load).0,
        }
    }
}

/// It may reorder the sales.
pub(super) fn most_earned(sales: &mut [Sale], room: High) -> High {
    if sales.iter().map(|it| it.load).sum::<f64>() <= room.0 {
        return sales.iter().map(|it| it.gain).sum();
    }
    sales.sort_unstable_by(|one, other| other.rate.total_cmp(&one.rate));
    let (weightless, sales) = sales.split_at(sales.partition_point(|it| it.rate == f64::INFINITY));
    let mut search = Search {
        best: High::ZERO,
        branches: 0,
    };
    search.descend(sales, room, High::ZERO);
    search.best + weightless.iter().map(|it| it.gain).sum()
}

struct Search {
    best: High,
    branches: usize,
}

impl Search {
    /// Takes sales in their order until one does not fit. Any set leaves out one of those or that
    /// one, so each is tried as the first to be left out.
    fn descend(&mut self, sales: &[Sale], mut room: High, mut earned: High) {
        let mut taken = 0;
        while let Some(sale) = sales.get(taken).filter(|it| it.load <= room.0) {
            room = room - Low(sale.load);
            earned += High(sale.rate).times(sale.load);
            taken += 1;
        }
        self.best = self.best.max(earned);
        let Some(&Sale { rate, .. }) = sales.get(taken) else {
            return;
        };
        // No set beats filling the rest of the room at the next rate.
        let bound = earned + room.times(rate);
        self.branches += usize::from(bound > self.best);
        if self.branches > MOST_BRANCHES {
            self.best = self.best.max(bound);
        }
        for (place, sale) in sales[..=taken].iter().enumerate().rev() {
            if bound <= self.best {
                return;
            }
            if place < taken {
                room += High(sale.load);
                earned = earned - Low(sale.rate).times(sale.load);
            }
            let loss = (Low(sale.rate) - High(rate)).times(sale.load);
            if bound - loss > self.best {
                self.descend(&sales[place + 1..], room, earned);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{High, Sale, most_earned};

    #[test]
    fn the_most_earned_matches_enumeration() {
        for seed in 0..2000_u64 {
            let mut state = seed;
            let mut below = |top: u64| {
                state = state
                    .wrapping_mul(6_364_136_223_846_793_005)
                    .wrapping_add(1);
                ((state >> 33) % top) as f64
            };
            let sale = |id| Sale::new(id, High(1.0 + below(30)), below(12));
            let mut sales: Vec<_> = (0..seed as usize % 10).map(sale).collect();
            let room = below(40);
            let sums = (0..1 << sales.len()).map(|set: usize| {
                let own = sales.iter().filter(|it| set >> it.customer & 1 == 1);
                own.fold((0.0, 0.0), |sum, it| (sum.0 + it.gain.0, sum.1 + it.load))
            });
            let best = (sums.filter(|it| it.1 <= room).map(|it| it.0)).fold(0.0, f64::max);
            let found = most_earned(&mut sales, High(room)).0;
            assert!(best <= found && found <= best + 1e-9, "seed {seed}");
        }
    }
}
