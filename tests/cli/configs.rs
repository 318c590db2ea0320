//! Experiment configs: the shipped ones, and the slips that people make in their own.

use std::path::Path;

use experiment::Study;

use crate::support::{REPOSITORY, Scratch};

#[test]
fn every_shipped_config_expands_to_jobs_that_can_run() {
    let pattern = format!("{}/configs/**/*.toml", glob::Pattern::escape(REPOSITORY));
    let configs: Vec<_> = glob::glob(&pattern).unwrap().map(Result::unwrap).collect();
    assert!(configs.len() >= 14);
    for config in configs {
        let study = Study::read(&config, None).unwrap_or_else(|error| panic!("{error}"));
        let jobs = study
            .jobs(&|| false)
            .unwrap_or_else(|error| panic!("{}: {error}", config.display()));
        assert!(
            jobs.iter().all(|job| job.options.time_limit.is_some()),
            "{}",
            config.display()
        );
        if config.ends_with(Path::new("multi-echelon/full-study.toml")) {
            let limits: Vec<_> = jobs
                .iter()
                .filter_map(|job| job.options.time_limit)
                .collect();
            assert_eq!(experiment::worst_case(&limits, 1).to_string(), "216d");
        }
    }
}

#[test]
fn a_dry_run_lists_the_jobs_and_scales_their_limits() {
    let scratch = Scratch::new();
    scratch.write(
        "in/study.toml",
        "instances = ['../micro-*']
         methods = ['apxmi', { method = 'sqap', time_limit = '1h', seeds = [1, 2] }]
         variations = [{}, { opening_cost = 2 }]
         time_limit = '10h'",
    );
    let said = scratch
        .run("run in/study.toml --out out --dry-run --jobs 1", 0)
        .stdout;
    assert!(
        said.contains("12 jobs") && said.contains("wall time: 2d"),
        "{said}"
    );
    assert!(!scratch.path("out").exists());
    let list = scratch
        .run("run in/study.toml --list --time-limit 100", 0)
        .stdout;
    let lines: Vec<_> = list.lines().collect();
    assert_eq!(lines[0], "1\twaiting\t100\t1\t-\t0\tapxmi\tmicro-1\tbase");
    assert_eq!(
        lines[11],
        "12\twaiting\t10\t1\t-\t2\tsqap\tmicro-2\topening_cost 2"
    );
}

#[test]
fn utf16_is_read_and_a_code_page_is_refused_at_its_line() {
    let scratch = Scratch::new();
    let study = "instances = ['micro-1']\r\nmethods = [{ method = 'sqap', label = 'Região' }]";
    let marked = format!("\u{feff}{study}");
    let utf16: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(scratch.path("study.toml"), utf16).unwrap();
    let list = scratch.run("run study.toml --list", 0).stdout;
    assert!(list.contains("\tRegião\t"), "{list}");
    let latin1: Vec<_> = study.chars().map(|c| c as u8).collect();
    std::fs::write(scratch.path("study.toml"), latin1).unwrap();
    scratch.refuses(
        "run study.toml --list",
        &["line 2", "save the file as UTF-8"],
    );
}

#[test]
fn a_slip_is_refused_before_anything_starts() {
    let scratch = Scratch::new();
    let (instances, methods) = ("instances = ['micro-1']", "methods = ['sqap']");
    let both = format!("{instances}\n{methods}");
    for (start, slip, words) in [
        (
            both.as_str(),
            "time_limt = 5",
            &["line 3, column 1", "did you mean `time_limit`"][..],
        ),
        (&both, "time_limit = '5 weeks'", &["line 3", "12h"]),
        (&both, "reference = 'sqp'", &["did you mean `sqap`"]),
        (&both, "seeds\u{a0}= [1]", &["line 3", "no-break space"]),
        (&both, "title = “Night”", &["line 3", "curly quotes"]),
        (&both, "seeds = [1, 1]", &["twice"]),
        (&both, "[settings]\nthread = 2", &["did you mean `threads`"]),
        (
            &both,
            "[[variations]]\nopening_costs = 2",
            &["line 3", "did you mean `opening_cost`"],
        ),
        (&both, "variations = [{ price = 2 }]", &["micro-1", "price"]),
        (
            instances,
            "methods = ['elbbdi-wz']",
            &["line 2", "did you mean `elbbdi-"],
        ),
        (
            instances,
            "methods = [{ method = 'sqap', lable = 'x' }]",
            &["did you mean `label`"],
        ),
        (
            instances,
            "methods = [{ method = 'sqap', settings = { gap = 2 } }]",
            &["gap"],
        ),
        (instances, "methods = ['sqap', 'sqap']", &["label"]),
        (
            instances,
            "methods = ['sqap', 'tabu']",
            &["micro-1", "tabu"],
        ),
        (instances, "methods = []", &["no jobs"]),
        (methods, "instances = ['micro-1', 'mini-*']", &["mini-*"]),
        (
            methods,
            "instances = ['micro-1', 'micro-*']",
            &["two instances"],
        ),
        (
            methods,
            "instances = [{ generate = { family = 'multi-echelon', retailer = 3 } }]",
            &["did you mean `retailers`"],
        ),
        (
            methods,
            "instances = [{ import = 'daskin', file = 'cities.txt' }]",
            &["cities.txt"],
        ),
    ] {
        scratch.write("study.toml", &format!("{start}\n{slip}\n"));
        scratch.refuses("run study.toml --out out", words);
        assert!(!scratch.path("out").exists());
    }
}
