//! The comparison tables, in the measures of Jalal et al. (2025).

use plan::record::Status;

use super::comparison::{Comparison, Set, of_method};
use super::measure::{CUT_SHORT, Measure, NO_VALUE, PERCENT, Style, TIME};
use super::run::{Run, percent};
use super::table::{Column, Table};
use super::{conditions, sensitivity};

const TIME_SHIFT: f64 = 10.0;
const GAP_SHIFT: f64 = 1.0;

const DEFINITIONS: &str = "#feas counts the runs that have a plan, and #opt those that proved the requested gap. \
    Gap % is from a run's plan to its own bound, %LB from its bound to the best plan of any run, \
    %UB from its plan to the best bound, and %Best from its plan to the best plan. \
    A mean marked (7/8) is over the 7 of 8 runs that have the figure; - means that none has.";

pub(super) fn all(comparison: &Comparison) -> Vec<Table> {
    let mut tables = vec![
        summary(comparison),
        geometric_means(comparison),
        groups(comparison),
        bounds(comparison),
    ];
    if comparison.labels().len() > 1 {
        tables.push(against_the_best(comparison));
    }
    tables.extend(ratios(comparison));
    tables.extend(sensitivity::tables(comparison));
    tables.retain(|table| {
        table
            .columns
            .iter()
            .any(|column| !column.is_text && !column.is_blank())
    });
    let conditions = conditions::of(comparison);
    for table in &mut tables {
        table.conditions.clone_from(&conditions);
    }
    tables
}

pub(super) fn summary(comparison: &Comparison) -> Table {
    let measures = [
        Measure::count("Runs", |_| true).marking_resumed(),
        feasible(),
        Measure::count("#opt", |run| run.has_status(Status::Optimal)),
        gap(),
        verified_gap(),
        own_gap(),
        bound_percent(),
        plan_percent(),
        excess_percent(),
        time(),
    ];
    by_method(
        "Summary",
        &with_own_gap(DEFINITIONS, comparison),
        comparison,
        &measures,
    )
}

fn geometric_means(comparison: &Comparison) -> Table {
    let has_ended = |run: &Run| run.state.is_final() || run.state == crate::State::Crashed;
    let charged_time = |run: &Run| match (run.cost(), run.time_limit) {
        _ if !has_ended(run) => None,
        (None, Some(limit)) if !run.has_status(Status::Infeasible) => Some(limit.0),
        _ => run.seconds(),
    };
    let charged = |value: fn(&Run) -> Option<f64>| {
        move |run: &Run| {
            has_ended(run).then(|| value(run).map_or(100.0, |value| value.clamp(0.0, 100.0)))
        }
    };
    let measures = [
        Measure::count("Runs", |_| true).marking_resumed(),
        feasible(),
        Measure::shifted_geometric_mean("Time (s)", TIME, TIME_SHIFT, charged_time),
        Measure::shifted_geometric_mean(
            "Gap %",
            PERCENT,
            GAP_SHIFT,
            charged(|run| run.gap_percent()),
        ),
        Measure::shifted_geometric_mean(
            "%Best",
            PERCENT,
            GAP_SHIFT,
            charged(|run| run.excess_percent()),
        ),
    ];
    let note = format!(
        "Over the runs that have ended, with shifts of {TIME_SHIFT} s and {GAP_SHIFT}%. A run with no plan is charged \
         its whole time limit and 100%, and a run with no bound a gap of 100%."
    );
    by_method("Shifted geometric means", &note, comparison, &measures)
}

/// Tables 7 and 9 to 12.
fn groups(comparison: &Comparison) -> Table {
    let measures = [
        feasible().marking_resumed(),
        bound_percent(),
        plan_percent(),
        gap(),
        own_gap(),
        time(),
    ];
    let columns = side_by_side(
        "Group",
        &comparison.group_rows(),
        &[],
        &comparison.labels(),
        &measures,
    );
    table("Means by group", &with_own_gap("", comparison), columns)
}

/// Tables 5 and 8.
fn bounds(comparison: &Comparison) -> Table {
    let (plan, bound) = comparison.plan_and_bound();
    let measures = [
        Measure::mean(plan, Style::Amount, |run| run.objective()).marking_resumed(),
        Measure::new("Best seed", best_seed),
        Measure::mean("Real UB", Style::Amount, |run| run.statistic("real_ub")),
        Measure::mean("Approximate", Style::Amount, |run| {
            run.statistic("approximate_objective")
        }),
        Measure::mean(bound, Style::Amount, |run| run.bound()),
        Measure::mean(&format!("Verified {bound}"), Style::Amount, |run| {
            run.verified_bound()
        }),
        gap(),
        verified_gap(),
        own_gap(),
        Measure::mean("#iter", Style::Decimals(0), |run| {
            run.statistic("iterations")
        }),
        time(),
    ];
    let columns = side_by_side(
        "Instance",
        &comparison.instance_rows(),
        &[],
        &comparison.labels(),
        &measures,
    );
    let mut note = format!("{plan} is the true value of the plan, averaged over any seeds.");
    if has_own_model(comparison) {
        note += " Approximate is APXM's own objective. Real UB is that with the cost of true safety \
                 stock in place of its estimate, as in Jalal et al. (2025): it neither buys nor \
                 stores that stock, so it is the cost of no plan.";
    }
    table(
        "Plans and bounds",
        &with_own_gap(&note, comparison),
        columns,
    )
}

/// Tables 6 and 8.
fn against_the_best(comparison: &Comparison) -> Table {
    let (plan, bound) = comparison.plan_and_bound();
    let best = |name: &str, value: fn(&Run) -> Option<f64>| {
        let objective = move |run: &Run| Some(run.orient(value(run)?));
        Measure::new(&format!("Best {name}"), move |runs| {
            Measure::mean("", Style::Amount, objective).of(&one_per_case(runs))
        })
    };
    let shared = [
        best(plan, |run| run.best_cost),
        best(bound, |run| run.best_bound),
    ];
    let measures = [
        bound_percent().marking_resumed(),
        plan_percent(),
        excess_percent(),
    ];
    let columns = side_by_side(
        "Instance",
        &comparison.instance_rows(),
        &shared,
        &comparison.labels(),
        &measures,
    );
    table("Against the best plan and the best bound", "", columns)
}

/// Table C1.
fn ratios(comparison: &Comparison) -> Option<Table> {
    let reference = comparison.reference()?;
    let references = of_method(&comparison.runs, reference);
    let ratio = |run: &Run| {
        let same_case = references
            .iter()
            .filter(|other| std::ptr::eq(other.job.case, run.job.case));
        let base = same_case
            .filter_map(|other| other.cost())
            .reduce(f64::min)?;
        percent(run.cost()? - base, base).filter(|_| run.job.label() != reference)
    };
    // The reference is whatever it reached in its time. Another method is measured by its answer.
    let is_left_out = move |run: &Run| run.is_cut_short() && run.job.label() != reference;
    let measures = [
        Measure::mean_without("Location", Style::Amount, is_left_out, |run| {
            run.component("location")
        })
        .marking_resumed(),
        Measure::mean_without("Other", Style::Amount, is_left_out, |run| {
            Some(run.orient(run.cost()? - run.component("location")?))
        }),
        Measure::mean_without("Total", Style::Amount, is_left_out, |run| run.objective())
            .marking(CUT_SHORT, |run| run.is_cut_short()),
        time(),
        Measure::mean_without("Ratio %", PERCENT, is_left_out, ratio)
            .marking(CUT_SHORT, move |run| {
                is_left_out(run) && run.cost().is_some()
            }),
    ];
    let columns = side_by_side(
        "Instance",
        &comparison.instance_rows(),
        &[],
        &comparison.labels(),
        &measures,
    );
    let mut note = format!(
        "Ratio % is how much worse a plan is than the best of {reference}, as a share of that."
    );
    if comparison.runs.iter().any(|run| run.is_cut_short()) {
        note += &format!(
            " {CUT_SHORT} includes a run that a limit ended, whose plan is not its method's answer. \
             Means of costs and ratios leave such runs out, except those of {reference}."
        );
    }
    Some(table(&format!("Ratio to {reference}"), &note, columns))
}

/// A row for each method under each variation.
fn by_method(title: &str, note: &str, comparison: &Comparison, measures: &[Measure]) -> Table {
    let mut rows = Vec::new();
    for variation in comparison.by_variation() {
        rows.extend(comparison.labels().into_iter().map(|label| Set {
            names: vec![label.to_owned(), variation.names[0].clone()],
            runs: of_method(&variation.runs, label),
        }));
    }
    table(
        title,
        note,
        side_by_side("Method", &rows, measures, &[], &[]),
    )
}

/// The rows' names, then `shared` over all of a row's runs, then `measures` for each method.
///
/// A column with no figure is left out, but every method keeps at least its first.
fn side_by_side(
    heading: &str,
    rows: &[Set],
    shared: &[Measure],
    labels: &[&str],
    measures: &[Measure],
) -> Vec<Column> {
    let names = |index: usize| rows.iter().map(move |row| row.names[index].clone());
    let mut columns = vec![
        Column::text(heading, names(0)),
        Column::text("Variation", names(1)),
    ];
    for measure in shared {
        columns.push(Column::figures(
            "",
            &measure.name,
            rows.iter().map(|row| measure.of(&row.runs)),
        ));
    }
    columns.retain(|column| !column.is_blank());
    for label in labels {
        let runs: Vec<_> = rows.iter().map(|row| of_method(&row.runs, label)).collect();
        let column = |measure: &Measure| {
            Column::figures(
                label,
                &measure.name,
                runs.iter().map(|runs| measure.of(runs)),
            )
        };
        let own = measures.iter().map(column).enumerate();
        columns.extend(
            own.filter(|(index, column)| *index == 0 || !column.is_blank())
                .map(|(_, column)| column),
        );
    }
    columns
}

fn table(title: &str, note: &str, columns: Vec<Column>) -> Table {
    Table {
        title: title.to_owned(),
        note: note.to_owned(),
        conditions: String::new(),
        columns,
    }
}

fn one_per_case<'a>(runs: &[&'a Run<'a>]) -> Vec<&'a Run<'a>> {
    let mut runs = runs.to_vec();
    runs.dedup_by(|a, b| std::ptr::eq(a.job.case, b.job.case));
    runs
}

/// Only where one instance was run with several seeds.
fn best_seed(runs: &[&Run]) -> String {
    let is_repeated = runs.len() > 1 && one_per_case(runs).len() == 1;
    let best = runs
        .iter()
        .filter_map(|run| run.cost())
        .reduce(f64::min)
        .filter(|_| is_repeated);
    best.map_or(NO_VALUE.to_owned(), |cost| {
        Style::Amount.show(runs[0].orient(cost))
    })
}

fn feasible() -> Measure<'static> {
    Measure::count("#feas", |run| run.objective().is_some())
}

fn gap() -> Measure<'static> {
    Measure::mean("Gap %", PERCENT, |run| run.gap_percent())
}

fn verified_gap() -> Measure<'static> {
    Measure::mean("Verified gap %", PERCENT, |run| run.verified_gap_percent())
}

fn has_own_model(comparison: &Comparison) -> bool {
    comparison
        .runs
        .iter()
        .any(|run| run.statistic("approximate_objective").is_some())
}

/// APXM's gap on the linearised model.
fn own_gap() -> Measure<'static> {
    let mean = Measure::mean("", PERCENT, |run| {
        Some(100.0 * run.statistic("approximate_gap")?)
    });
    Measure::new("Own gap %", move |runs| {
        let is_solved = |run: &&Run| {
            let statistic = run
                .record
                .as_ref()
                .and_then(|record| record.statistics.get("solved_own_model"));
            statistic.is_some_and(|solved| solved == true)
        };
        match runs.iter().all(is_solved) {
            true => "solved".to_owned(),
            false => mean.of(runs),
        }
    })
}

fn with_own_gap(note: &str, comparison: &Comparison) -> String {
    let definition =
        "Own gap % is APXM's gap on its own, linearised model, and Gap % that on the true problem.";
    match has_own_model(comparison) {
        true => format!("{note} {definition}").trim_start().to_owned(),
        false => note.to_owned(),
    }
}

fn bound_percent() -> Measure<'static> {
    Measure::mean("%LB", PERCENT, |run| run.bound_percent())
}

fn plan_percent() -> Measure<'static> {
    Measure::mean("%UB", PERCENT, |run| run.plan_percent())
}

fn excess_percent() -> Measure<'static> {
    Measure::mean("%Best", PERCENT, |run| run.excess_percent())
}

fn time() -> Measure<'static> {
    Measure::mean("Time (s)", TIME, |run| run.seconds())
}
