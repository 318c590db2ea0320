//! The library, beyond the example on its front page.

use std::time::Duration;

use depotwise::{Error, Interrupt, Run, StoppedBy};

use crate::support::Scratch;

#[test]
fn the_callback_sees_each_change_and_can_stop_the_run() {
    let scratch = Scratch::new();
    scratch.copy("routing-10");
    let instance = depotwise::read(scratch.path("routing-10")).unwrap();
    let (interrupt, mut seen) = (Interrupt::default(), Vec::new());
    let run = Run::new(&instance)
        .time_limit(Duration::from_secs(3600))
        .interrupt(&interrupt);
    let run = run.on_progress(|now| {
        seen.push((now.objective, now.bound));
        if now.objective.is_some() {
            interrupt.raise();
        }
    });
    let record = run.solve(scratch.path("plan")).unwrap();
    assert_eq!(record.stopped_by, StoppedBy::Signal);
    assert!(!seen.is_empty() && seen.is_sorted_by(|one, next| one != next));
    scratch.assert_consistent("routing-10", "plan");
}

#[test]
fn it_goes_on_from_the_programs_run_and_refuses_what_the_program_does() {
    let scratch = Scratch::new();
    scratch.run("solve micro-1 --out plan", 0);
    let (instance, out) = (
        depotwise::read(scratch.path("micro-1")).unwrap(),
        scratch.path("plan"),
    );
    let run = || Run::new(&instance).time_limit(Duration::MAX);
    assert_eq!(run().resume().solve(&out).unwrap().sittings(), 2);
    let no_threads = run().configure(|it| it.threads = 0);
    assert!(matches!(no_threads.solve(&out), Err(Error::Setting(_))));
    assert!(matches!(
        run().method("tabu").solve(&out),
        Err(Error::Run(_))
    ));
    assert!(matches!(depotwise::read(&out), Err(Error::Data(_))));
    scratch.write("plan/open_dcs.csv", "dc,level\n");
    assert!(
        !depotwise::check(&instance, &out)
            .unwrap()
            .violations
            .is_empty()
    );
    let compared = depotwise::compare(&instance, &out, &out);
    assert!(matches!(compared, Err(Error::Infeasible { .. })));
}
