//! `solve --certificate`, and every command that verifies. The methods' own tests tamper with
//! proofs step by step.

use std::fs;

use depotwise::{Error, Run};
use nix::sys::signal::Signal;
use plan::record::StoppedBy;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::{Scratch, number, wait_for};

const MODELS: [&str; 2] = ["flow", "facility-location"];
const FILE: &str = "plan/certificate.bin";
const SOLVE: &str = "solve data --out plan --threads 1";

/// The model's example in `data`, and its plan with a certificate in `plan`.
fn certified(model: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.run(&format!("init {model} --out data"), 0);
    let said = scratch.run(&format!("{SOLVE} --certificate"), 0);
    assert!(said.stdout.contains("The bound has a certificate"));
    scratch
}

fn answer(scratch: &Scratch, command: &str, exit: i32) -> Value {
    serde_json::from_str(&scratch.run(&format!("{command} --json"), exit).stdout).unwrap()
}

#[track_caller]
fn assert_verifies(scratch: &Scratch, folder: &str) {
    let bound = scratch.record(folder).unwrap().bound.unwrap();
    let checked = answer(scratch, &format!("check data {folder}"), 0);
    let verified = checked["verified_bound"].as_f64().expect("it is verified");
    assert!(
        verified <= bound && bound - verified <= 1e-6 * bound,
        "{verified} of {bound}"
    );
    let gap = 1.0 - verified / checked["objective"].as_f64().unwrap();
    assert!((checked["verified_gap"].as_f64().unwrap() - gap).abs() < 1e-12);
    assert!(checked["certificate_error"].is_null());
}

#[test]
fn a_bound_is_verified_by_check_and_by_the_report() {
    for model in MODELS {
        let scratch = certified(model);
        assert_verifies(&scratch, "plan");
        let said = scratch.run("check data plan", 0);
        assert!(said.stdout.contains("verified bound") && !said.stderr.contains("certificate"));
        assert!(answer(&scratch, "report data plan", 0)["verified_bound"].is_f64());
        assert!(scratch.read("plan/report.html").contains("is verified"));

        // result.json still lists it, and nobody takes its word.
        fs::remove_file(scratch.path(FILE)).unwrap();
        assert!(answer(&scratch, "check data plan", 0)["verified_bound"].is_null());
        scratch.run("report data plan", 0);
        assert!(scratch.read("plan/report.html").contains("not verified"));
    }
}

#[test]
fn a_bound_holds_only_under_its_rules() {
    for model in MODELS {
        let scratch = certified(model);
        let best = scratch.record("plan").unwrap().objective.unwrap();
        let open = answer(&scratch, "check data plan", 0)["open_dcs"]
            .as_array()
            .unwrap()
            .len();
        let rule = format!("--min-dcs {}", open + 1);
        scratch.run(&format!("solve data --out more --certificate {rule}"), 0);
        assert_verifies(&scratch, "more");
        assert!(scratch.record("more").unwrap().bound.unwrap() > best);
        let said = scratch.run("check data more --no-rules --json", 0);
        let free: Value = serde_json::from_str(&said.stdout).unwrap();
        assert!(free["verified_bound"].as_f64().unwrap() <= best);
        assert!(said.stderr.contains("the certificate supports less"));
    }
}

#[test]
fn a_rule_on_a_level_is_verified_too() {
    let scratch = Scratch::new();
    scratch.run("generate flow --customers 12 --dcs 4 --out data", 0);
    scratch.run(SOLVE, 0);
    scratch.run("solve data --out kept --keep-sites plan --certificate", 0);
    let rules = scratch.record("kept").unwrap().what_if.unwrap();
    assert!(rules.open.iter().any(|rule| rule.contains('=')));
    assert_verifies(&scratch, "kept");
}

#[test]
fn a_run_that_is_cut_short_leaves_the_proof_of_its_bound() {
    let scratch = Scratch::new();
    scratch.run(
        "generate facility-location --customers 150 --dcs 70 --out data",
        0,
    );
    let solve = format!("{SOLVE} --certificate --gap 0");
    let process = scratch.start(&solve);
    wait_for("a bound", || scratch.record("plan")?.gap);
    assert_eq!(process.stop(Signal::SIGTERM), Some(143));
    assert_eq!(
        scratch.record("plan").unwrap().stopped_by,
        StoppedBy::Signal
    );
    assert_verifies(&scratch, "plan");
    for (limit, cause) in [
        ("--time-limit 1", StoppedBy::TimeLimit),
        ("--node-limit 2", StoppedBy::NodeLimit),
    ] {
        scratch.run(&format!("{solve} --resume {limit}"), 0);
        assert_eq!(scratch.record("plan").unwrap().stopped_by, cause);
        assert_verifies(&scratch, "plan");
    }
}

#[test]
fn a_later_run_never_leaves_an_earlier_certificate_and_proves_its_bound_anew() {
    let scratch = certified("facility-location");
    let bytes = fs::read(scratch.path(FILE)).unwrap();
    scratch.run(SOLVE, 0);
    assert!(!scratch.path(FILE).exists());
    // As a release leaves it that knows no certificates.
    fs::write(scratch.path(FILE), bytes).unwrap();
    scratch.run(&format!("{SOLVE} --resume"), 0);
    assert!(!scratch.path(FILE).exists());

    for flags in ["--resume --certificate", "--resume"] {
        scratch.run(&format!("{SOLVE} {flags}"), 0);
        assert_verifies(&scratch, "plan");
    }
    scratch.run(&format!("{SOLVE} --resume --set certificate=false"), 0);
    assert!(!scratch.path(FILE).exists());
    assert!(!scratch.read("plan/result.json").contains("is_full"));

    scratch.write(FILE, "my diploma");
    scratch.refuses(
        &format!("{SOLVE} --certificate"),
        &[FILE, "not written by depotwise"],
    );
    scratch.run(SOLVE, 0);
    assert_eq!(scratch.read(FILE), "my diploma");
}

#[test]
fn a_method_without_certificates_is_refused_before_anything_is_written() {
    let scratch = Scratch::new();
    scratch.run("init flow --out flow", 0);
    scratch.run("init lead-time --out lead", 0);
    for (run, remedy) in [
        ("flow --method mip", "--method branch-bound"),
        ("micro-1", "multi-echelon model"),
        ("lead", "lead-time model"),
    ] {
        let words = ["writes no certificate", "leave out --certificate", remedy];
        scratch.refuses(&format!("solve {run} --out plan --certificate"), &words);
    }
    scratch.refuses(
        "sweep lead --dcs 1..2 --out plan --certificate",
        &["no certificate"],
    );
    assert!(!scratch.path("plan").exists());
}

#[test]
fn a_file_that_is_no_proof_is_named_and_the_plan_is_still_judged() {
    let (scratch, other) = (certified("flow"), certified("facility-location"));
    let sound = fs::read(scratch.path(FILE)).unwrap();
    let refuses = |reason: &str| {
        let said = scratch.run("check data plan", 0);
        assert!(said.stdout.contains("The plan is feasible") && !said.stdout.contains("verified"));
        assert!(
            said.stderr.contains(FILE) && said.stderr.contains(reason),
            "{}",
            said.stderr
        );
        let checked = answer(&scratch, "check data plan", 0);
        assert!(checked["verified_bound"].is_null());
        assert!(
            checked["certificate_error"]
                .as_str()
                .unwrap()
                .contains("--certificate")
        );
    };
    for (bytes, reason) in [
        (&b""[..], "not a certificate"),
        (b"depotwise certificate 2\n", "format 2"),
        (&sound[..sound.len() - 1], "damaged"),
        (&fs::read(other.path(FILE)).unwrap(), "another model"),
    ] {
        fs::write(scratch.path(FILE), bytes).unwrap();
        refuses(reason);
    }
    let warning = &answer(&scratch, "report data plan", 0)["warning"];
    assert!(warning.as_str().unwrap().contains("another model"));
    let file = fs::File::create(scratch.path(FILE)).unwrap();
    file.set_len(1 << 30).unwrap();
    refuses("larger than");
    fs::remove_file(scratch.path(FILE)).unwrap();
    fs::create_dir(scratch.path(FILE)).unwrap();
    refuses("not a file");
}

#[test]
fn no_change_of_bytes_gives_a_false_bound_or_a_panic() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    for recipe in [
        "flow --customers 8 --dcs 4",
        "facility-location --customers 25 --dcs 8",
    ] {
        let scratch = Scratch::new();
        scratch.run(&format!("generate {recipe} --out data"), 0);
        let instance = depotwise::read(scratch.path("data")).unwrap();
        let run = Run::new(&instance)
            .configure(|it| it.gap = 0.0)
            .certificate();
        let best = run.solve(scratch.path("plan")).unwrap().objective.unwrap();
        let verify = || depotwise::verify(&instance, scratch.path("plan"));
        assert!(verify().unwrap().unwrap() >= best * (1.0 - 1e-6));

        // Or the claim alone would hold the result down.
        let mut proof = plan::record::read_certificate(&scratch.path("plan"))
            .unwrap()
            .unwrap();
        proof.claim = f64::INFINITY;
        let (sound, mut outcomes) = (proof.to_bytes(), [0, 0]);
        for _ in 0..400 {
            let mut bytes = sound.clone();
            for _ in 0..random.random_range(1..4) {
                let place = random.random_range(0..bytes.len());
                match random.random_range(0..8) {
                    0 => drop(bytes.remove(place)),
                    1 => bytes.insert(place, random.random()),
                    2 | 3 => bytes[place] = random.random(),
                    _ => bytes[place] ^= 1 << random.random_range(0..8),
                }
            }
            fs::write(scratch.path(FILE), bytes).unwrap();
            match verify() {
                Ok(Some(bound)) if bound <= best * (1.0 + 1e-12) => outcomes[0] += 1,
                Err(Error::Certificate(_)) => outcomes[1] += 1,
                other => panic!("{recipe}: {other:?}, and the best plan costs {best}"),
            }
        }
        assert!(outcomes.iter().all(|&count| count >= 10), "{outcomes:?}");
    }
}

#[test]
fn a_sweep_adds_certificates_to_the_runs_that_it_has() {
    let scratch = Scratch::new();
    scratch.run("init facility-location --out data", 0);
    let sweep = "sweep data --dcs 2..3 --out sweep";
    assert!(answer(&scratch, sweep, 0)["counts"][0]["verified_bound"].is_null());
    assert!(!scratch.read("sweep/report.html").contains("Verified bound"));
    let certified = answer(&scratch, &format!("{sweep} --certificate"), 0);
    assert!((0..2).all(|count| certified["counts"][count]["verified_bound"].is_f64()));
    assert!(scratch.read("sweep/report.html").contains("Verified bound"));
    assert_verifies(&scratch, "sweep/2");
    assert_eq!(
        answer(&scratch, &format!("{sweep} --certificate"), 0),
        certified
    );
}

#[test]
fn an_experiments_tables_verify_the_bounds_that_have_certificates() {
    let scratch = Scratch::new();
    scratch.run("init facility-location --out data", 0);
    let methods = r#"["mip", { method = "branch-cut", settings = { certificate = true } }]"#;
    scratch.write(
        "study.toml",
        &format!("instances = [\"data\"]\nmethods = {methods}"),
    );
    scratch.run("run study.toml --out study", 0);
    let rows = scratch.rows("study/results.csv");
    assert_eq!(rows[0]["verified_bound"], "");
    assert!(number(&rows[1], "verified_bound") >= number(&rows[1], "bound") * (1.0 - 1e-6));
    let tables = scratch.read("study/tables.md");
    assert!(tables.contains("Verified gap %") && tables.contains("verified for 1 of 2 runs"));

    scratch.write(
        &format!("study/{}/certificate.bin", rows[1]["plan"]),
        "proven",
    );
    scratch.run("run study.toml --out study --merge", 0);
    let tables = scratch.read("study/tables.md");
    assert!(!tables.contains("Verified") && tables.contains("verifies no bound"));
}
