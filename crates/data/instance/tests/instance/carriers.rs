//! A carrier's terms, compiled to segments, charge what their wording says.

use depotwise_instance::multi_echelon::Tariff;
use proptest::prelude::{Just, Strategy, any};
use proptest::{collection, prop_assert, prop_assert_eq, prop_oneof, proptest};

use crate::support::{Scratch, network, places, seeded, shipped};

/// `up_to`, `fixed_cost` and `rate`.
type Bracket = (f64, f64, f64);

fn one_lane(brackets: &[Bracket], minimum: &str, next_break: &str) -> Scratch {
    let scratch = Scratch::of("micro-1");
    let header = "from,to,lead_days,security_rate,minimum_charge,next_break";
    scratch.put(
        "lanes.csv",
        format!("{header}\nDC-GO,SP-capital,,0,{minimum},{next_break}\n"),
    );
    let rows = brackets.iter().map(|(up_to, fixed, rate)| {
        format!("DC-GO,SP-capital,{up_to},{fixed},{rate}\n").replace("inf", "")
    });
    let rows: String = rows.collect();
    scratch.put(
        "tariffs.csv",
        format!("from,to,up_to,fixed_cost,rate\n{rows}"),
    );
    scratch
}

fn compiled(brackets: &[Bracket], minimum: &str, next_break: &str) -> Tariff {
    let network = network(one_lane(brackets, minimum, next_break).read());
    let mut lanes = network.dcs.into_iter().flat_map(|dc| dc.outbound).flatten();
    lanes.next().unwrap().tariff
}

/// The invoice: the shipper declares the load, or any heavier break, and pays at least the minimum.
fn invoice(brackets: &[Bracket], minimum: f64, next_break: bool, load: f64) -> Option<f64> {
    let listed = |weight: f64| {
        let starts = [0.0]
            .into_iter()
            .chain(brackets.iter().map(|bracket| bracket.0));
        let holding = starts
            .zip(brackets)
            .filter(|&(from, bracket)| (from..=bracket.0).contains(&weight));
        holding
            .map(|(_, (_, fixed, rate))| fixed + rate * weight)
            .reduce(f64::min)
    };
    let breaks = brackets.iter().map(|bracket| bracket.0);
    let heavier = breaks.filter(|&weight| next_break && weight > load && weight.is_finite());
    let cheapest = heavier.filter_map(listed).fold(listed(load)?, f64::min);
    Some(cheapest.max(minimum))
}

fn amount(most: u32) -> impl Strategy<Value = f64> {
    prop_oneof![1 => Just(0.0), 4 => (1..=most * 4).prop_map(|quarters| f64::from(quarters) / 4.0)]
}

fn tariffs() -> impl Strategy<Value = Vec<Bracket>> {
    let brackets = collection::btree_map(0..40_u32, (amount(200), amount(9)), 1..6);
    (brackets, any::<bool>()).prop_map(|(brackets, is_open)| {
        let bracket = |(tens, (fixed, rate))| (10.0 * f64::from(tens), fixed, rate);
        let mut brackets: Vec<Bracket> = brackets.into_iter().map(bracket).collect();
        if is_open {
            brackets.last_mut().unwrap().0 = f64::INFINITY;
        }
        brackets
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn segments_charge_the_invoice(brackets in tariffs(), minimum in amount(900), next_break: bool) {
        let tariff = compiled(&brackets, &minimum.to_string(), if next_break { "Yes" } else { "no" });
        prop_assert!(tariff.segments.is_sorted_by(|one, next| one.up_to < next.up_to));
        prop_assert!(tariff.segments.len() <= 3 * brackets.len());
        prop_assert_eq!(tariff.charge(0.0), Some(0.0));
        for load in (1..900).map(|halves| f64::from(halves) / 2.0) {
            let (charged, due) = (tariff.charge(load), invoice(&brackets, minimum, next_break, load));
            prop_assert_eq!(charged.is_some(), due.is_some(), "at {}", load);
            let (charged, due) = (charged.unwrap_or(0.0), due.unwrap_or(0.0));
            prop_assert!((charged - due).abs() <= 1e-9 * due, "{charged} for {due} at {load}");
        }
    }
}

#[test]
fn the_example_of_the_docs() {
    let tariff = compiled(
        &[(100.0, 10.0, 5.0), (f64::INFINITY, 20.0, 4.0)],
        "60",
        "yes",
    );
    let segments = tariff.segments.iter();
    let segments: Vec<_> = segments
        .map(|one| (one.up_to, one.fixed_cost, one.rate))
        .collect();
    let expected = [
        (10.0, 60.0, 0.0),
        (82.0, 10.0, 5.0),
        (100.0, 420.0, 0.0),
        (f64::INFINITY, 20.0, 4.0),
    ];
    assert_eq!(segments, expected);
}

#[test]
fn empty_terms_change_nothing_and_wrong_ones_are_refused() {
    let scratch = Scratch::of("micro-1");
    let lanes = scratch.text("lanes.csv").replace('\n', ",,\n");
    scratch.put(
        "lanes.csv",
        lanes.replacen(",,", ",Minimum charge,Next break", 1),
    );
    assert_eq!(scratch.read(), shipped("micro-1"));
    let faults = one_lane(&[(1.0, -1.0, 1.0)], "-5", "maybe").faults();
    let expected = [
        "out-of-range lanes.csv:2 minimum_charge",
        "out-of-range lanes.csv:2 next_break",
        "out-of-range tariffs.csv:2 fixed_cost",
    ];
    assert_eq!(places(&faults), expected);
}
