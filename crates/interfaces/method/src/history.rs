//! The record of improvements, kept to a bounded length however long a run lasts.

/// Improvements are kept one by one up to this many.
const LONGEST: usize = 10_000;

/// Beyond that, one is kept for each step of this ratio in time: about 4,000 steps lead from a
/// millisecond to a week.
const TIME_STEP: f64 = 1.005;

/// The best cost and bound at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Improvement {
    pub seconds: f64,
    pub cost: Option<f64>,
    pub bound: Option<f64>,
}

pub(crate) fn extend(history: &mut Vec<Improvement>, improvement: Improvement) {
    if history.len() >= LONGEST {
        // The first plan and the first bound each start a group, so their times survive.
        history.dedup_by_key(|entry| {
            let step = entry.seconds.max(1e-3).log(TIME_STEP).floor() as i64;
            (step, entry.cost.is_some(), entry.bound.is_some())
        });
    }
    history.push(improvement);
}

#[cfg(test)]
mod tests {
    use super::{Improvement, LONGEST, extend};

    #[test]
    fn a_long_history_keeps_its_first_plan_and_its_end() {
        let at = |tick: u32| Improvement {
            seconds: f64::from(tick) * 0.2,
            cost: (tick >= 54_321).then_some(1e9),
            bound: Some(f64::from(tick)),
        };
        let mut history = Vec::new();
        for tick in 0..=216_000 {
            extend(&mut history, at(tick));
            assert!(history.len() <= LONGEST);
        }
        let first_plan = history.iter().find(|entry| entry.cost.is_some());
        assert_eq!(history.first(), Some(&at(0)));
        assert_eq!(first_plan, Some(&at(54_321)));
        assert_eq!(history.last(), Some(&at(216_000)));
    }
}
