//! Bounds, statuses and events against enumeration, under gaps, cut-offs, limits and starts.

use depotwise_solver::{
    Col, Column, LazyRows, MipEvent, MipOptions, MipStatus, Model, Rejection, Row, Solver,
    SolverError, solve_with_lazy_rows,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const COLUMNS: usize = 13;
const TOLERANCE: f64 = 1e-5;

/// A multi-dimensional knapsack with a covering row, whose profits follow its weights.
fn seeded_model(random: &mut ChaCha8Rng) -> Model {
    let mut model = Model {
        columns: vec![Column::binary(0.0); COLUMNS],
        rows: Vec::new(),
        offset: [0.0, 1000.0, -50.0][random.random_range(0..3)],
    };
    for row in 0..4 {
        let weights = (0..COLUMNS).map(|index| (Col::new(index), random.random_range(1.0..30.0)));
        let terms: Vec<(Col, f64)> = weights.collect();
        let total: f64 = terms.iter().map(|term| term.1).sum();
        for (column, term) in model.columns.iter_mut().zip(&terms) {
            column.cost -= term.1 * random.random_range(0.8..1.2);
        }
        model.rows.push(match row {
            0 => Row::at_least(terms, total * random.random_range(0.3..0.7)),
            _ => Row::at_most(terms, total * 0.45),
        });
    }
    model
}

/// Every feasible point, the cheapest first.
fn feasible_points(model: &Model) -> Vec<Vec<f64>> {
    let mut points: Vec<Vec<f64>> = (0..1u32 << COLUMNS)
        .map(|bits| Vec::from_iter((0..COLUMNS).map(|index| f64::from(bits >> index & 1))))
        .filter(|point| model.rows.iter().all(|row| row.violation(point) <= 0.0))
        .collect();
    points.sort_by(|a, b| model.objective(a).total_cmp(&model.objective(b)));
    points
}

fn seeded_options(random: &mut ChaCha8Rng, optimum: f64, worst: Option<&Vec<f64>>) -> MipOptions {
    let given = [0, 0, 5, COLUMNS][random.random_range(0..4)];
    let start = worst.into_iter().flatten().take(given).enumerate();
    MipOptions {
        gap: [0.0, 0.0, 0.1][random.random_range(0..3)],
        cutoff: optimum + [f64::INFINITY, f64::INFINITY, 15.0, -3.0][random.random_range(0..4)],
        node_limit: random.random_bool(0.2).then_some(1),
        start: start.map(|(at, &value)| (Col::new(at), value)).collect(),
        ..MipOptions::default()
    }
}

fn check_solver(solver: Solver) {
    for seed in 0..120 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let model = seeded_model(&mut random);
        let points = feasible_points(&model);
        let optimum = points.first().map_or(f64::INFINITY, |x| model.objective(x));
        let options = seeded_options(&mut random, optimum, points.last());
        let mut announced = f64::INFINITY;
        let result = solver
            .solve_mip(&model, &options, &mut |event| match event {
                MipEvent::Bound(bound) => assert!(bound <= optimum + TOLERANCE, "seed {seed}"),
                MipEvent::Solution { objective, values } => {
                    assert!(model.admits(values) && objective < announced, "seed {seed}");
                    announced = objective;
                }
            })
            .unwrap();
        let context = format!("seed {seed}, optimum {optimum}: {result:?} under {options:?}");
        let found = result.values.as_ref();
        let found = found.map_or(f64::INFINITY, |x| model.objective(x));
        assert!(result.bound <= optimum + TOLERANCE, "{context}");
        assert!(announced <= found + TOLERANCE, "{context}");
        let holds = match result.status {
            MipStatus::Optimal => {
                let scale = found.abs().max(result.bound.abs());
                result.bound.is_finite() && found - result.bound <= options.gap * scale + TOLERANCE
            }
            MipStatus::Infeasible => points.is_empty(),
            MipStatus::CutOff => optimum >= options.cutoff,
            MipStatus::Stopped => options.node_limit.is_some(),
            MipStatus::Unbounded | MipStatus::Failed => false,
        };
        assert!(holds, "{context}");
    }
}

#[test]
fn highs_never_overstates() {
    check_solver(Solver::Highs);
}

#[test]
#[cfg(feature = "cbc")]
fn cbc_never_overstates() {
    check_solver(Solver::Cbc);
}

#[test]
#[cfg(not(feature = "cbc"))]
fn a_build_without_cbc_says_so() {
    let options = MipOptions {
        backend: depotwise_solver::Backend::Cbc,
        ..MipOptions::default()
    };
    let refusal =
        depotwise_solver::solve_mip(&Model::default(), &options, &mut |_| {}).unwrap_err();
    assert!(refusal.to_string().contains("--features cbc"));
}

#[test]
#[ignore = "needs CPLEX: run `make test-cplex`"]
fn cplex_never_overstates() {
    check_solver(Solver::Cplex);
}

/// Reveals hidden rows one at a time.
struct Hidden {
    rows: Vec<Row>,
    highest_bound: f64,
}

impl LazyRows for Hidden {
    fn check(&mut self, values: &[f64]) -> Result<Option<Rejection>, SolverError> {
        let broken = self
            .rows
            .iter()
            .find(|row| row.violation(values) > TOLERANCE);
        Ok(broken.map(|row| Rejection::new(vec![row.clone()], None)))
    }

    fn on_event(&mut self, event: MipEvent) {
        if let MipEvent::Bound(bound) = event {
            self.highest_bound = self.highest_bound.max(bound);
        }
    }
}

#[test]
#[ignore = "needs CPLEX: run `make test-cplex`"]
fn cplex_keeps_lazy_rows() {
    for seed in 0..40 {
        let mut model = seeded_model(&mut ChaCha8Rng::seed_from_u64(seed));
        let optimum = feasible_points(&model).first().map(|x| model.objective(x));
        let mut hidden = Hidden {
            rows: model.rows.split_off(1),
            highest_bound: f64::NEG_INFINITY,
        };
        let options = MipOptions {
            threads: 1 + seed as usize % 2,
            ..MipOptions::default()
        };
        let result = solve_with_lazy_rows(&model, &options, &mut hidden).unwrap();
        let Some(optimum) = optimum else {
            assert_eq!(result.status, MipStatus::Infeasible, "seed {seed}");
            continue;
        };
        for value in [model.objective(&result.values.unwrap()), result.bound] {
            assert!((value - optimum).abs() < 1e-3, "seed {seed}");
        }
        assert!(hidden.highest_bound <= optimum + TOLERANCE, "seed {seed}");
    }
}
