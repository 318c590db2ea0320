//! Adding the lines up.

use instance::table::{File, Writer};
use instance::{Faults, cells, listed};

use crate::calendar::Calendar;
use crate::lines::{Line, Lines};

/// What is left of quantities that cancel, relative to their size, is rounding.
const ROUNDING: f64 = 1e-12;

/// The mean and the variance of the daily totals, over all the days of each period.
pub(crate) fn daily(lines: &Lines, calendar: &Calendar, faults: &mut Faults) -> File {
    let mut table = Writer::new(
        "demand.csv",
        ["product", "retailer", "period", "mean", "variance"],
    );
    let mut negative = Vec::new();
    let period = |line: &Line| calendar.position(line.day);
    let groups = lines
        .by_pair()
        .flat_map(|pair| pair.chunk_by(|one, next| period(one) == period(next)));
    for group in groups {
        let first = &group[0];
        let span = &calendar.periods[period(first).expect("every line is in a period")];
        let (customer, product) = (
            lines.customers[first.customer],
            lines.products[first.product],
        );
        let (total, days) = (net(group), span.days() as f64);
        if total > 0.0 {
            let mean = total / days;
            let totals: Vec<_> = group
                .chunk_by(|one, next| one.day == next.day)
                .map(net)
                .collect();
            let busy: f64 = totals.iter().map(|total| (total - mean).powi(2)).sum();
            let idle = (days - totals.len() as f64) * mean * mean;
            table.row(cells![
                product,
                customer,
                &span.id,
                mean,
                (busy + idle) / (days - 1.0)
            ]);
        } else if total < 0.0 {
            negative.push(format!("{product} at {customer} in {}", span.id));
        }
    }
    report_negative(&negative, lines, faults);
    table.finish()
}

/// Each customer's total of each product.
pub(crate) fn totals(lines: &Lines, has_products: bool, faults: &mut Faults) -> File {
    let header = ["customer", "product", "quantity"];
    let kept = |at: &usize| has_products || header[*at] != "product";
    let mut table = Writer::new("demand.csv", (0..3).filter(kept).map(|at| header[at]));
    let mut negative = Vec::new();
    for pair in lines.by_pair() {
        let (customer, product) = (
            lines.customers[pair[0].customer],
            lines.products[pair[0].product],
        );
        let total = net(pair);
        if total > 0.0 {
            let row = cells![customer, product, total];
            table.row((0..3).filter(kept).map(|at| row[at]));
        } else if total < 0.0 {
            negative.push(format!("{product} at {customer}"));
        }
    }
    report_negative(&negative, lines, faults);
    table.finish()
}

pub(crate) fn net(lines: &[Line]) -> f64 {
    let quantities = || lines.iter().map(|line| line.quantity);
    let total: f64 = quantities().sum();
    if total.abs() > ROUNDING * quantities().map(f64::abs).sum::<f64>() {
        total
    } else {
        0.0
    }
}

fn report_negative(negative: &[String], lines: &Lines, faults: &mut Faults) {
    if !negative.is_empty() {
        let problem = format!(
            "more was returned than ordered, which leaves no demand, for {}",
            listed(negative)
        );
        faults.add(
            lines
                .warning("returns", problem)
                .remedy("--returns ignore counts the orders alone"),
        );
    }
}
