//! Exported files: their names, and their optima under the `cbc` program where it is installed.

use std::collections::BTreeSet;
use std::process::Command;

use depotwise_formulation::{ExportError, Formulation, ModelKind, export};
use instance::multi_echelon::Network;
use method::Settings;
use plan::multi_echelon::{Design, evaluate};
use solver::FileFormat;

use crate::{assert_close, optimum_of};

/// A feasible network whose ids are hard on a model file.
fn awkward_network() -> Network {
    let is_rich = |network: &Network| {
        let shape = (
            network.dcs.len(),
            network.retailers.len(),
            network.products.len(),
        );
        shape == (2, 2, 2) && network.periods.len() > 1 && testkit::optimum(network).is_some()
    };
    let mut network = (0..).map(testkit::tiny_network).find(is_rich).unwrap();
    network.dcs[0].id = "São Paulo: <= 3\nEnd".into();
    network.dcs[1].id = "Sõo Paulo; >= 3 End".into();
    network.retailers[0].id = "x".repeat(300);
    network.retailers[1].id = "x".repeat(301);
    network.products[0].id = "1e5".into();
    network
}

/// `None` where the program is not installed.
fn cbc_optimum(text: &str, extension: &str) -> Option<f64> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model").with_extension(extension);
    std::fs::write(&path, text).unwrap();
    let run = Command::new("cbc")
        .arg(&path)
        .args(["preprocess", "off", "solve"])
        .output();
    let log = String::from_utf8_lossy(&run.ok()?.stdout).into_owned();
    assert!(
        log.contains("Optimal solution found") && !log.contains("###"),
        "{log}"
    );
    let value = log
        .lines()
        .find_map(|line| line.strip_prefix("Objective value:"));
    Some(value.unwrap().trim().parse().unwrap())
}

#[test]
fn the_cbc_program_finds_the_same_optimum_in_every_file() {
    let (network, settings) = (awkward_network(), Settings::default());
    let (plan, cost) = testkit::feasible_plans(&network).next().unwrap();
    let basic = Formulation::basic_master(&network);
    let mut fixed = basic
        .model()
        .columns
        .iter()
        .map(|_| 0.0)
        .collect::<Vec<_>>();
    for (col, value) in basic.start(&plan.design) {
        fixed[col.index()] = value;
    }
    let operating_cost = cost - basic.to_money(basic.model().objective(&fixed));
    assert_close(evaluate(&network, &plan).objective, cost);
    for kind in ModelKind::ALL {
        let (design, expected) = match kind {
            ModelKind::Apxm => (
                None,
                optimum_of(&Formulation::apxm(&network, &settings.piecewise)),
            ),
            ModelKind::BasicMaster => (None, optimum_of(&basic)),
            ModelKind::EnhancedMaster => (
                None,
                optimum_of(&Formulation::enhanced_master(&network, &settings.piecewise)),
            ),
            ModelKind::SqapUpper => (None, optimum_of(&Formulation::upper_level(&network))),
            ModelKind::InitialSolution => (None, relaxed_upper_level(&network)),
            ModelKind::SqapLower => (Some(&plan.design), cost),
            _ => (Some(&plan.design), operating_cost),
        };
        for (format, extension) in [(FileFormat::Mps, "mps"), (FileFormat::Lp, "lp")] {
            let text = export(&network, &settings, kind, format, design).unwrap();
            match cbc_optimum(&text, extension) {
                Some(found) => assert_close(found, expected),
                None => return eprintln!("skipped: the cbc program is not installed"),
            }
        }
    }
}

/// Appendix B's model as the paper states it: the upper level's rows, with W relaxed.
fn relaxed_upper_level(network: &Network) -> f64 {
    let upper = Formulation::upper_level(network);
    let mut model = upper.model().clone();
    for (column, &priority) in model.columns.iter_mut().zip(upper.priorities()) {
        column.integer &= priority > 0;
    }
    let result = solver::solve_mip(&model, &solver::MipOptions::default(), &mut |_| {});
    upper.to_money(result.unwrap().bound)
}

#[test]
fn names_are_readable_short_and_distinct() {
    let network = awkward_network();
    let text = export(
        &network,
        &Settings::default(),
        ModelKind::Apxm,
        FileFormat::Mps,
        None,
    )
    .unwrap();
    let rows = text.lines().skip(2).take_while(|line| *line != "COLUMNS");
    let names: Vec<&str> = rows.map(|line| &line[3..]).collect();
    assert_eq!(names.iter().collect::<BTreeSet<_>>().len(), names.len());
    assert!(
        names
            .iter()
            .all(|name| name.len() <= 100 && !name.contains(' '))
    );
    assert!(names.contains(&"dc_capacity(S_o_Paulo_____3_,t0)"));
    assert!(
        names.contains(&"one_level(S_o_Paulo_____~3)")
            || names.contains(&"one_level(S_o_Paulo_____~4)")
    );
}

#[test]
fn a_missing_unwanted_or_broken_design_is_refused() {
    let network = awkward_network();
    let empty = Design::empty(&network);
    let attempt =
        |kind, design| export(&network, &Settings::default(), kind, FileFormat::Lp, design);
    assert!(matches!(
        attempt(ModelKind::SqapLower, None),
        Err(ExportError::NeedsDesign(_))
    ));
    assert!(matches!(
        attempt(ModelKind::Apxm, Some(&empty)),
        Err(ExportError::TakesNoDesign(_))
    ));
    assert!(matches!(
        attempt(ModelKind::SqapLower, Some(&empty)),
        Err(ExportError::BrokenDesign(_))
    ));
}
