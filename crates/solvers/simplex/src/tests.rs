//! Seeded programs that change between solves, against HiGHS and against their own duals.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use solver::{Col, Lp, LpLimits, LpStatus, Row, Stop};

use crate::vertex::Limits;
use crate::{Place, Program};

const GROUPS: usize = 6;

/// Few distinct values, so that ties and dependent columns are common.
fn entry(random: &mut SmallRng) -> f64 {
    f64::from(random.random_range(-3..=3))
}

/// One column of each group is chosen, and the first of each is in no other row.
fn new_program() -> Program {
    let mut program = Program::default();
    for group in 0..GROUPS {
        program.add_row(&Row::equal(Vec::new(), 1.0));
        program.add_column(1e3, f64::INFINITY, &[(group, 1.0)]);
    }
    program
}

fn add_column(program: &mut Program, random: &mut SmallRng) {
    let (fill, mut entries) = ([0.02, 0.9][random.random_range(0..2)], Vec::new());
    if random.random_bool(0.7) {
        entries.push((random.random_range(0..GROUPS), 1.0));
    }
    for row in GROUPS..program.sides.len() {
        if random.random_bool(fill) {
            entries.push((row, entry(random)));
        }
    }
    let (cost, upper) = if random.random_bool(0.2) {
        (entry(random), 0.5)
    } else {
        (5.0 + entry(random), f64::INFINITY)
    };
    program.add_column(cost, upper, &entries);
}

fn add_row(program: &mut Program, random: &mut SmallRng) {
    let mut terms = Vec::new();
    for (number, column) in program.columns.iter().enumerate().skip(GROUPS) {
        if random.random_bool(if column.entries.len() > 8 { 0.8 } else { 0.03 }) {
            terms.push((Col::new(number), entry(random)));
        }
    }
    let room = entry(random).max(0.0);
    program.add_row(&match random.random_range(0..10) {
        0 => Row::equal(terms, 0.0),
        1..4 => Row::at_least(terms, -room),
        _ => Row::at_most(terms, room),
    });
}

fn change(program: &mut Program, random: &mut SmallRng) {
    (0..random.random_range(0..25)).for_each(|_| add_row(program, random));
    (0..random.random_range(0..40)).for_each(|_| add_column(program, random));
    for column in GROUPS..program.columns.len() {
        if random.random_bool(0.03) {
            program.set_upper(column, [0.0, 2.0][random.random_range(0..2)]);
        }
    }
    let mut kept = |count: usize| {
        (0..count)
            .map(|at| at < GROUPS || random.random_bool(0.97))
            .collect::<Vec<_>>()
    };
    program.retain_rows(&kept(program.sides.len()));
    program.retain_columns(&kept(program.columns.len()));
    if random.random_bool(0.15) {
        for place in program
            .column_places
            .iter_mut()
            .chain(&mut program.row_places)
        {
            *place = [Place::Basic, Place::Lower, Place::Upper][random.random_range(0..3)];
        }
    }
}

/// What the duals alone prove.
fn dual_bound(program: &Program) -> f64 {
    let rows = program
        .duals()
        .iter()
        .zip(&program.sides)
        .filter(|row| row.0.abs() > 1e-7);
    let sides: f64 = rows
        .map(|(dual, sides)| dual * sides[usize::from(*dual < 0.0)])
        .sum();
    let columns = program.columns.iter().map(|column| {
        let reduced = column.cost - crate::sparse::dot(&column.entries, program.duals());
        if reduced < -1e-6 {
            reduced * column.upper
        } else {
            0.0
        }
    });
    sides + columns.sum::<f64>()
}

fn assert_optimal(program: &Program, seed: u64) {
    let model = program.model();
    let mut highs = Lp::new(&model).unwrap();
    assert_eq!(
        highs.solve(&LpLimits::until(&Stop::default())),
        LpStatus::Optimal
    );
    assert!(model.admits(program.values()), "seed {seed}");
    for value in [
        program.objective(),
        model.objective(program.values()),
        dual_bound(program),
    ] {
        let error = (value - highs.objective()).abs();
        assert!(
            error < 1e-5 * highs.objective().abs().max(1.0),
            "seed {seed}: {value}, {}",
            highs.objective()
        );
    }
}

#[test]
fn agrees_with_highs_after_every_change_and_needs_no_help() {
    let (stop, mut with_long_columns) = (Stop::default(), 0);
    for seed in 0..40 {
        let (mut program, mut random) = (new_program(), SmallRng::seed_from_u64(seed));
        for _ in 0..12 {
            change(&mut program, &mut random);
            let matrix = program.matrix();
            with_long_columns += usize::from(matrix.long > 20);
            let status = program.vertex(&matrix).optimise(&Limits {
                stop: &stop,
                pivots: 5000,
            });
            assert_eq!(status, LpStatus::Optimal, "seed {seed}");
            assert_eq!(program.solve(&stop), LpStatus::Optimal);
            assert_optimal(&program, seed);
        }
        let pivots = program.pivots();
        program.solve(&stop);
        assert_eq!(
            program.pivots(),
            pivots,
            "seed {seed}: the basis was not kept"
        );
    }
    assert!(with_long_columns > 200, "{with_long_columns}");
}

#[test]
fn goes_on_from_a_solve_by_highs() {
    let (stop, mut program, mut random) =
        (Stop::default(), new_program(), SmallRng::seed_from_u64(1));
    for _ in 0..6 {
        change(&mut program, &mut random);
        assert_eq!(
            program.solve_by_highs(&stop, 5000).unwrap(),
            LpStatus::Optimal
        );
        assert_optimal(&program, 1);
        change(&mut program, &mut random);
        assert_eq!(program.solve(&stop), LpStatus::Optimal);
        assert_optimal(&program, 1);
    }
}

#[test]
fn tells_why_there_is_no_optimum() {
    let (stop, mut program) = (Stop::default(), new_program());
    program.add_column(-1.0, f64::INFINITY, &[]);
    assert_eq!(program.solve(&stop), LpStatus::Unbounded);
    program.set_cost(GROUPS, 1.0);
    program.set_upper(0, 0.0);
    assert_eq!(program.solve(&stop), LpStatus::Infeasible);
    stop.request();
    assert_eq!(program.solve(&stop), LpStatus::Stopped);
}
