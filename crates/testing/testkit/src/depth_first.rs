//! The plainest branch-and-bound. On a handful of binaries it is far quicker than a MIP solver,
//! and has no integrality tolerance through which a load could slip past its fixed charge.

use solver::{Col, Lp, LpLimits, LpStatus, Model, Stop};

/// The cheapest point below `cutoff` of a model whose integers are all binary. Each LP takes one
/// from `lps`, and once none is left the answer may be wrong.
pub(crate) fn cheapest_point(model: &Model, cutoff: f64, lps: &mut u64) -> Option<Vec<f64>> {
    if model.columns.is_empty() {
        return (model.offset < cutoff).then(Vec::new);
    }
    let mut lp = Lp::new(model).expect("the model loads");
    lp.tune_for_short_solves();
    let mut free = (0..model.columns.len())
        .filter(|&col| model.columns[col].integer)
        .collect();
    let mut best = (cutoff, None);
    descend(&mut lp, &mut free, &mut best, lps);
    best.1
}

fn descend(lp: &mut Lp, free: &mut Vec<usize>, best: &mut (f64, Option<Vec<f64>>), lps: &mut u64) {
    let Some(left) = lps.checked_sub(1) else {
        return;
    };
    *lps = left;
    let status = lp.solve(&LpLimits::until(&Stop::default()));
    assert!(
        matches!(status, LpStatus::Optimal | LpStatus::Infeasible),
        "{status:?}"
    );
    if status == LpStatus::Infeasible || lp.objective() >= best.0 - 1e-9 {
        return;
    }
    let fractions = free
        .iter()
        .map(|&col| (lp.values()[col] - lp.values()[col].round()).abs());
    let most_fractional = fractions
        .enumerate()
        .max_by(|first, second| first.1.total_cmp(&second.1));
    let Some((position, _)) = most_fractional.filter(|most| most.1 > 1e-11) else {
        *best = (lp.objective(), Some(lp.values().to_vec()));
        return;
    };
    let col = free.remove(position);
    for value in [1.0, 0.0] {
        lp.set_bounds(&[(Col::new(col), value, value)])
            .expect("the column exists");
        descend(lp, free, best, lps);
    }
    lp.set_bounds(&[(Col::new(col), 0.0, 1.0)])
        .expect("the column exists");
    free.insert(position, col);
}
