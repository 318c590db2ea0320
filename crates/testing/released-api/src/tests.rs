use std::sync::Arc;
use std::time::Instant;

use instance::{Family, Recipe};
use method::Settings;
use plan::record::{Record, Status};
use report::Report;
use runner::Request;
use runner::process::Interrupt;

#[test]
fn an_outside_program_generates_solves_checks_and_reports() {
    let scratch = tempfile::tempdir().unwrap();
    let recipe = Recipe {
        family: Family::LeadTime,
        customers: Some(8),
        dcs: Some(3),
        ..Recipe::default()
    };
    let instance = Arc::new(instance::generate(&recipe).unwrap());
    let (settings, out) = (Settings::default(), scratch.path().join("plan"));
    let request = Request {
        instance: Arc::clone(&instance),
        method: runner::methods::choose(None, &instance, settings.solver).unwrap(),
        settings,
        started: Instant::now(),
        time_limit: None,
        memory_limit: None,
        out: &out,
        resume: false,
        interrupt: &Interrupt::default(),
    };
    let solved = runner::solve(&request, &mut |_| {}).unwrap();
    assert_eq!(solved.record.status, Status::Optimal);
    assert_eq!(Record::read(&out).unwrap().as_ref(), Some(&solved.record));

    let checked = plan::evaluate(&instance, &plan::read(&instance, &out).unwrap());
    assert_eq!(checked.violations, []);
    assert_eq!(Some(checked.objective), solved.record.objective);
    let report = Report::read(&instance, "Outside", &out).unwrap();
    assert_eq!(report.evaluation(), Some(&checked));
}
