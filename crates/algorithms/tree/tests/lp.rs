//! The branch-and-cut against the MIP solver, on seeded models.

use std::cell::OnceCell;

use depotwise_tree::End;
use depotwise_tree::lp::{self, Hooks, Options, Point, Pool, Status, Tools};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use solver::{Col, Column, MipOptions, Model, Row, SolverError, Stop, solve_mip};

/// Binary, general integer and continuous columns under packing and covering rows.
fn seeded_model(seed: u64) -> Model {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let columns: Vec<Column> = (0..random.random_range(6..22))
        .map(|_| Column {
            cost: random.random_range(-10.0..6.0),
            lower: 0.0,
            upper: [1.0, 1.0, 4.0][random.random_range(0..3)],
            integer: random.random_bool(0.85),
        })
        .collect();
    let rows = (0..random.random_range(4..16))
        .map(|_| {
            let terms: Vec<(Col, f64)> = (0..columns.len())
                .map(|index| (Col::new(index), f64::from(random.random_range(-4..10))))
                .filter(|term| term.1 > 0.0)
                .collect();
            let total: f64 = terms.iter().map(|term| term.1).sum();
            match random.random_bool(0.7) {
                true => Row::at_most(terms, total * random.random_range(0.4..0.8)),
                false => Row::at_least(terms, total * random.random_range(0.3..0.7)),
            }
        })
        .collect();
    Model {
        columns,
        rows,
        offset: 50.0,
    }
}

fn optimum(model: &Model) -> f64 {
    let result = solve_mip(model, &MipOptions::default(), &mut |_| {}).unwrap();
    result.values.map_or(f64::INFINITY, |x| model.objective(&x))
}

/// Reveals hidden rows one at a time, and logs what the search tells it.
struct Referee {
    hidden: Vec<Row>,
    separates: bool,
    best: f64,
    point: Option<Vec<f64>>,
    highest_bound: f64,
    revealed: usize,
    cuts: Vec<Row>,
    most_entries: usize,
    /// The audited point, and its cost.
    known: Option<(Vec<f64>, f64)>,
    first_wrong_step: OnceCell<String>,
}

impl Referee {
    fn hiding(hidden: Vec<Row>) -> Self {
        Self {
            hidden,
            separates: false,
            best: f64::INFINITY,
            point: None,
            highest_bound: f64::NEG_INFINITY,
            revealed: 0,
            cuts: Vec::new(),
            most_entries: 0,
            known: None,
            first_wrong_step: OnceCell::new(),
        }
    }

    fn reveal(&mut self, point: &Point) -> Vec<Row> {
        let is_broken = |row: &&Row| row.violation(point.values) > 1e-6;
        let broken = Vec::from_iter(self.hidden.iter().find(is_broken).cloned());
        self.revealed += broken.len();
        broken
    }
}

impl Hooks for Referee {
    type Error = SolverError;

    fn best_cost(&self) -> f64 {
        self.best
    }

    fn check(&mut self, point: &Point) -> Result<Vec<Row>, SolverError> {
        let broken = self.reveal(point);
        if broken.is_empty() && point.objective < self.best {
            (self.best, self.point) = (point.objective, Some(point.values.to_vec()));
        }
        Ok(broken)
    }

    fn separate(&mut self, point: &Point) -> Result<Vec<Row>, SolverError> {
        Ok(match self.separates {
            true => self.reveal(point),
            false => Vec::new(),
        })
    }

    fn best_point(&self) -> Option<Vec<(Col, f64)>> {
        let values = self.point.as_ref()?.iter().enumerate();
        let whole = values.filter(|(_, value)| (*value - value.round()).abs() < 1e-6);
        Some(
            whole
                .map(|(index, value)| (Col::new(index), value.round()))
                .collect(),
        )
    }

    fn report(&mut self, status: &Status, pool: &Pool) {
        self.highest_bound = self.highest_bound.max(status.bound);
        self.cuts = pool.rows().cloned().collect();
        let entries = self.cuts.iter().map(|cut| cut.terms.len() + 1).sum();
        self.most_entries = self.most_entries.max(entries);
    }

    fn known_point(&self) -> Option<&[f64]> {
        self.known.as_ref().map(|known| &known.0[..])
    }

    fn audit_bound(&self, step: &str, bound: f64) {
        if self
            .known
            .as_ref()
            .is_some_and(|known| bound > known.1 + 1e-4)
        {
            self.first_wrong_step.get_or_init(|| step.to_owned());
        }
    }

    fn audit_cut(&self, step: &str, violation: f64, size: f64) {
        if violation > 1e-6 * size {
            self.first_wrong_step.get_or_init(|| step.to_owned());
        }
    }
}

fn assert_close(found: f64, expected: f64, seed: u64) {
    let is_close = found == expected || (found - expected).abs() < 1e-4;
    assert!(is_close, "seed {seed}: {found} is not {expected}");
}

#[test]
fn it_finds_the_optimum_with_stated_lazy_and_separated_rows() {
    let mut infeasible = 0;
    for seed in 0..90 {
        let mut model = seeded_model(seed);
        let expected = optimum(&model);
        infeasible += usize::from(expected.is_infinite());
        let stated = [model.rows.len(), 1, 1][seed as usize % 3];
        let mut referee = Referee::hiding(model.rows.split_off(stated));
        referee.separates = seed % 3 == 2;
        let mut options = Options::until(&Stop::default());
        if seed % 2 == 0 {
            options.priorities = vec![2, 0, 1, 1];
            options.pool_entries = 10;
            options.limits.open_nodes = 3;
        }
        let (end, status) = lp::solve(&model, &options, &mut referee).unwrap();
        assert_eq!(end, End::Exhausted);
        assert_close(referee.best, expected, seed);
        assert_close(status.bound, expected, seed);
        assert!(referee.highest_bound <= expected + 1e-4, "seed {seed}");
    }
    assert!((1..45).contains(&infeasible), "{infeasible} infeasible");
}

#[test]
fn a_gap_or_a_node_limit_leaves_a_valid_bound() {
    for seed in 100..130 {
        let model = seeded_model(seed);
        let expected = optimum(&model);
        let mut options = Options::until(&Stop::default());
        options.gap = 0.2;
        options.limits.nodes = (seed % 2 == 0).then_some(2);
        let mut referee = Referee::hiding(Vec::new());
        let (end, status) = lp::solve(&model, &options, &mut referee).unwrap();
        assert!(referee.highest_bound <= expected + 1e-4, "seed {seed}");
        if end == End::Exhausted && expected.is_finite() {
            assert!(referee.best - status.bound <= 0.2 * referee.best.abs());
        }
    }
}

#[test]
fn restored_cuts_are_not_asked_for_again() {
    let mut model = seeded_model(1);
    let hidden = model.rows.split_off(1);
    let mut options = Options::until(&Stop::default());
    let mut first = Referee::hiding(hidden.clone());
    lp::solve(&model, &options, &mut first).unwrap();
    options.cuts = first.cuts;
    let mut second = Referee::hiding(hidden);
    lp::solve(&model, &options, &mut second).unwrap();
    assert!(second.revealed < first.revealed);
    assert_close(second.best, first.best, 1);
}

#[test]
fn general_cuts_and_neighbourhoods_keep_the_optimum() {
    let mut cuts = 0;
    for seed in 200..320 {
        let mut model = seeded_model(seed);
        let expected = optimum(&model);
        let stated = [model.rows.len(), 2][seed as usize % 2];
        let mut referee = Referee::hiding(model.rows.split_off(stated));
        let mut tools = Tools::all(seed);
        (tools.cut_share, tools.neighbourhood_share) = (1.0, 20.0);
        tools.start = vec![(Col::new(0), 1.0); usize::from(seed % 3 == 0)];
        let options = Options::until(&Stop::default());
        let (end, status) = lp::solve_with(&model, &options, &tools, &mut referee).unwrap();
        assert_eq!(end, End::Exhausted);
        assert_close(referee.best, expected, seed);
        assert_close(status.bound, expected, seed);
        assert!(referee.highest_bound <= expected + 1e-4, "seed {seed}");
        cuts += status.cuts.saturating_sub(referee.revealed as u64);
    }
    assert!(cuts > 500, "{cuts}");
}

/// Searches with general cuts and all but two rows lazy, and returns the most coefficients that were
/// held between nodes.
fn most_entries_held(seed: u64, options: &Options, lp_entries: Option<usize>) -> usize {
    let mut model = seeded_model(seed);
    let expected = optimum(&model);
    let mut referee = Referee::hiding(model.rows.split_off(2));
    let mut tools = Tools::all(seed);
    (tools.cut_share, tools.lp_entries) = (1.0, lp_entries);
    let (end, status) = lp::solve_with(&model, options, &tools, &mut referee).unwrap();
    assert_eq!(end, End::Exhausted, "seed {seed}");
    assert_close(referee.best, expected, seed);
    assert_close(status.bound, expected, seed);
    assert!(referee.highest_bound <= expected + 1e-4, "seed {seed}");
    referee.most_entries
}

#[test]
fn a_small_capacity_for_cuts_is_kept_and_loses_no_optimum() {
    let mut options = Options::until(&Stop::default());
    (options.pool_entries, options.cuts_per_round) = (50, 1);
    let most = |capacity| {
        let seeds = (500..516).map(|seed| most_entries_held(seed, &options, capacity));
        seeds.max().unwrap()
    };
    // The pool, the LP, and one cut on all 21 columns beyond it and at a leaf.
    let allowed = 50 + 60 + 2 * 22;
    let (free, capped) = (most(None), most(Some(60)));
    assert!(capped <= allowed && free > 2 * allowed, "{capped}, {free}");
}

#[test]
fn a_full_tree_does_not_put_a_node_back_for_ever() {
    let mut options = Options::until(&Stop::default());
    (options.limits.open_nodes, options.limits.nodes) = (1, Some(20_000));
    for seed in 500..510 {
        most_entries_held(seed, &options, None);
    }
}

/// Choose one of each pair, and pay for it through `product = chosen · open`, in its weakest rows.
#[test]
fn cuts_alone_close_a_weakly_written_product() {
    let mut model = Model::default();
    for _ in 0..20 {
        let pair = [3.0, 4.0].map(|cost| {
            let [chosen, open, product] =
                [0.0, 0.0, cost].map(|cost| model.add_column(Column::binary(cost)));
            model
                .rows
                .push(Row::at_most(vec![(chosen, 1.0), (open, -1.0)], 0.0));
            model.rows.push(Row::at_most(
                vec![(chosen, 1.0), (open, 1.0), (product, -1.0)],
                1.0,
            ));
            (chosen, 1.0)
        });
        model.rows.push(Row::equal(pair.to_vec(), 1.0));
    }
    let mut options = Options::until(&Stop::default());
    options.limits.nodes = Some(1);
    let bound = |tools: &Tools| {
        let mut referee = Referee::hiding(Vec::new());
        lp::solve_with(&model, &options, tools, &mut referee)
            .unwrap()
            .1
            .bound
    };
    assert!(bound(&Tools::default()) < 10.0);
    assert_close(bound(&Tools::all(0)), 60.0, 0);
}

fn first_wrong_step(model: &Model, hidden: Vec<Row>, point: Vec<f64>, seed: u64) -> Option<String> {
    let mut referee = Referee::hiding(hidden);
    let cost = model.objective(&point);
    referee.known = Some((point, cost));
    let mut tools = Tools::all(seed);
    tools.cut_share = 1.0;
    lp::solve_with(
        model,
        &Options::until(&Stop::default()),
        &tools,
        &mut referee,
    )
    .unwrap();
    referee.first_wrong_step.take()
}

#[test]
fn an_audit_passes_right_steps_and_names_a_wrong_row() {
    let mut named = 0;
    for seed in 400..430 {
        let mut model = seeded_model(seed);
        let best_of = |model: &Model| {
            let result = solve_mip(model, &MipOptions::default(), &mut |_| {});
            result.unwrap().values
        };
        let mut reversed = model.clone();
        (reversed.columns.iter_mut()).for_each(|column| column.cost = -column.cost);
        let Some((best, worst)) = best_of(&model).zip(best_of(&reversed)) else {
            continue;
        };
        let costs =
            (model.columns.iter().enumerate()).map(|(at, column)| (Col::new(at), column.cost));
        let wrong = Row::at_least(costs.collect(), model.objective(&best) - model.offset + 0.5);
        let step = first_wrong_step(&model, vec![wrong], best.clone(), seed);
        named += usize::from(
            step.is_some_and(|step| step == "a lazy row" || step.ends_with("neighbourhood")),
        );
        let hidden = model.rows.split_off(2);
        for point in [best, worst] {
            assert_eq!(first_wrong_step(&model, hidden.clone(), point, seed), None);
        }
    }
    assert!(named >= 15, "{named}");
}
