//! A stored experiment keeps its finished jobs, resumes the interrupted one and runs the rest.

use crate::{result, stored};

const RUN: &str = "run study.toml --out stored/experiment";

#[test]
fn a_part_finished_experiment_goes_on() {
    let scratch = stored();
    let states = || -> Vec<String> {
        let listed = scratch.run(&format!("{RUN} --list"), 0).stdout;
        (listed
            .lines()
            .filter_map(|line| Some(line.split('\t').nth(1)?.into())))
        .collect()
    };
    let expected = [
        "finished",
        "interrupted",
        "waiting",
        "waiting",
        "finished",
        "waiting",
    ];
    assert_eq!(states(), expected);
    let finished = scratch.find("stored/experiment/runs/*/branch-cut-*/plan");
    let interrupted = &scratch.find("stored/experiment/runs/*/elbbd-*/plan")[0];
    let results = || {
        finished
            .iter()
            .map(|plan| result(&scratch, plan))
            .collect::<Vec<_>>()
    };
    let before = results();

    scratch.run(&format!("{RUN} --jobs 1"), 0);
    assert_eq!(states(), ["finished"; 6]);
    assert_eq!(results(), before);
    let resumed = result(&scratch, interrupted);
    assert!(
        resumed["statistics"]["restored_designs"].as_u64() > Some(0),
        "{resumed}"
    );
    assert_eq!(scratch.find("stored/experiment/runs/*/*").len(), 6);
    for row in scratch.rows("stored/experiment/results.csv") {
        assert_eq!(
            [&row["status"], &row["crosses"]],
            ["optimal", "false"],
            "{row:?}"
        );
    }
}
