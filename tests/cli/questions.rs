//! What-if rules, today's network, `compare`, `simulate`, and why a network has no plan.

use std::fs;
use std::path::Path;

use plan::Limit;
use plan::record::Status;
use serde_json::{Value, json};

use crate::support::{REPOSITORY, Scratch, number};

const ALL_AT_GO: &str =
    "Retailer;DC\nSP-capital;DC-GO\nSP-interior;DC-GO\nMG-capital;DC-GO\nMG-interior;DC-GO\n";

/// Either DC of `micro-1` could serve everyone from a capacity of 25.
fn with_capacity(scratch: &Scratch, capacity: f64) {
    let levels = format!(
        "dc,level,capacity,fixed_cost\nDC-GO,only,{capacity},900000\nDC-SP,only,30,90000\n"
    );
    scratch.write("micro-1/dc_levels.csv", &levels);
}

fn document(scratch: &Scratch, arguments: &str, exit: i32) -> Value {
    serde_json::from_str(&scratch.run(&format!("{arguments} --json"), exit).stdout).unwrap()
}

fn open_dcs(scratch: &Scratch, plan: &str) -> Vec<String> {
    let rows = scratch.rows(&format!("{plan}/open_dcs.csv"));
    rows.iter().map(|row| row["dc"].clone()).collect()
}

#[test]
fn rules_from_flags_and_a_config_are_kept_recorded_resumed_and_checked() {
    let scratch = Scratch::new();
    with_capacity(&scratch, 30.0);
    scratch.run("solve micro-1 --out free", 0);
    let said = scratch.run(
        "solve micro-1 --out flags --min-dcs 2 --pin SP-capital=DC-GO",
        0,
    );
    assert!(
        said.stdout.contains("pinned: SP-capital to DC-GO"),
        "{}",
        said.stdout
    );
    assert_eq!(open_dcs(&scratch, "flags"), ["DC-GO", "DC-SP"]);
    scratch.write("ask/pins.csv", "retailer,dc\nSP-capital,DC-GO\n");
    scratch.write(
        "ask/run.toml",
        "[what_if]\nmin_dcs = 1\npins = \"pins.csv\"\n",
    );
    scratch.run(
        "solve micro-1 --out config --config ask/run.toml --min-dcs 2",
        0,
    );
    let [free, flags, config] =
        ["free", "flags", "config"].map(|plan| scratch.record(plan).unwrap());
    assert!(free.what_if.is_none() && flags.bound > free.objective);
    assert_eq!(
        (&flags.what_if, &flags.instance_hash),
        (&config.what_if, &config.instance_hash)
    );
    assert_ne!(flags.instance_hash, free.instance_hash);

    scratch.run("solve micro-1 --out flags --resume", 0);
    assert_eq!(scratch.record("flags").unwrap().what_if, config.what_if);
    scratch.refuses(
        "solve micro-1 --out flags --resume --max-dcs 1",
        &["other what-if rules"],
    );
    scratch.refuses(
        "solve micro-1 --out free --resume --max-dcs 1",
        &["other what-if rules"],
    );

    scratch.run("check micro-1 flags", 0);
    for table in ["open_dcs", "assignment", "sourcing", "orders"] {
        scratch.write(
            &format!("flags/{table}.csv"),
            &scratch.read(&format!("free/{table}.csv")),
        );
    }
    assert!(
        scratch
            .run("check micro-1 flags", 1)
            .stdout
            .contains("rule_pin")
    );
    scratch.run("check micro-1 flags --no-rules", 0);

    scratch.run("export micro-1 --out model.lp --config ask/run.toml", 0);
    assert!(scratch.read("model.lp").contains("rule_min_dcs"));
}

#[test]
fn bad_rules_are_refused_before_anything_is_written() {
    let scratch = Scratch::new();
    scratch.refuses(
        "solve micro-1 --out plan --close DC-G0",
        &["Did you mean \"DC-GO\"?"],
    );
    scratch.refuses(
        "solve micro-1 --out plan --open DC-GO --close DC-GO",
        &["cannot all hold"],
    );
    scratch.refuses(
        "solve micro-1 --out plan --today nowhere.csv",
        &["nowhere.csv"],
    );
    scratch.write("run.toml", "[what_if]\nmax_dc = 1\n");
    scratch.refuses(
        "solve micro-1 --out plan --config run.toml",
        &["line 2", "did you mean `max_dcs`"],
    );
    assert!(!scratch.path("plan").exists());
}

/// The assignment of an optimal plan, completed at least cost, costs what that plan does.
#[test]
fn todays_network_is_priced_from_its_assignment_alone_in_every_model() {
    let scratch = Scratch::new();
    for name in [
        "small-3",
        "routing-10",
        "lead-time-60",
        "random-yield-88",
        "disruption-150",
    ] {
        scratch.copy(name);
        let known = Path::new(REPOSITORY).join("instances/plans").join(name);
        fs::copy(known.join("assignment.csv"), scratch.path("today.csv")).unwrap();
        let method = if name == "routing-10" {
            " --method exact"
        } else {
            ""
        };
        let out = format!("today-{name}");
        scratch.run(
            &format!("solve {name} --out {out} --today today.csv --gap 1e-6{method}"),
            0,
        );
        let instance = instance::read(&scratch.path(name)).unwrap();
        let [known, today] =
            [known, scratch.path(&out)].map(|folder| plan::read(&instance, &folder).unwrap());
        let found = plan::comparison::compare(&instance, &known, &today).unwrap();
        assert!(
            found.objective.saving.abs() <= 2e-6 * found.objective.a,
            "{name}"
        );
        assert_eq!(found.moves, [], "{name}");
        assert_eq!(scratch.record(&out).unwrap().status, Status::Optimal);
    }
}

#[test]
fn compare_gives_the_saving_and_who_moves() {
    let scratch = Scratch::new();
    with_capacity(&scratch, 30.0);
    scratch.write("today.csv", ALL_AT_GO);
    scratch.run("solve micro-1 --out today --today today.csv", 0);
    scratch.run("solve micro-1 --out plan --close DC-GO", 0);
    let text = scratch.run("compare micro-1 today plan", 0).stdout;
    for words in [
        "DC-GO closes",
        "DC-SP opens at level",
        "DC-GO to DC-SP: 4 retailers, 100.0% of demand",
    ] {
        assert!(text.contains(words), "{text}");
    }
    let found = document(&scratch, "compare micro-1 today plan", 0);
    let [today, plan] = ["today", "plan"].map(|plan| scratch.record(plan).unwrap());
    let saving = today.objective.unwrap() - plan.objective.unwrap();
    assert!((found["objective"]["saving"].as_f64().unwrap() - saving).abs() < 1e-6);
    assert_eq!(found["what_if_b"], json!({ "close": ["DC-GO"] }));
    scratch.write("plan/orders.csv", "plant,dc,product,period,quantity\n");
    scratch.refuses(
        "compare micro-1 today plan",
        &["plan is infeasible", "inventory_balance"],
    );
}

#[test]
fn a_network_that_does_not_fit_is_told_what_to_add_and_that_is_enough() {
    let scratch = Scratch::new();
    with_capacity(&scratch, 7.0);
    scratch.write("today.csv", ALL_AT_GO);
    let solve = "solve micro-1 --out today --today today.csv";
    let text = scratch.run(solve, 3).stdout;
    assert!(
        text.contains("DC capacity at DC-GO is short by") && text.contains("No way adds less"),
        "{text}"
    );
    let relaxation = scratch.record("today").unwrap().relaxation.unwrap();
    let [raise] = &relaxation.raises[..] else {
        panic!("{relaxation:?}")
    };
    assert!(
        matches!(&raise.limit, Limit::DcCapacity { dc, .. } if dc == "DC-GO")
            && raise.period.is_some()
    );
    with_capacity(&scratch, raise.stated + 0.99 * raise.add);
    scratch.run(solve, 3);
    with_capacity(&scratch, raise.stated + raise.add);
    scratch.run(solve, 0);
    assert_eq!(scratch.record("today").unwrap().relaxation, None);
}

#[test]
fn an_experiment_takes_rules_for_all_its_jobs_and_for_each_variation() {
    let scratch = Scratch::new();
    with_capacity(&scratch, 30.0);
    scratch.write("today.csv", ALL_AT_GO);
    scratch.write(
        "study.toml",
        r#"instances = ["micro-1"]
        methods = ["branch-cut"]
        what_if = { open = ["DC-GO"] }
        variations = [
            { label = "today", what_if = { today = "today.csv" } },
            { label = "both", what_if = { min_dcs = 2 }, holding_cost = 2 },
        ]"#,
    );
    scratch.run("run study.toml --out study", 0);
    let plans = scratch.find("study/runs/*/*/plan");
    let mut open: Vec<_> = plans.iter().map(|plan| open_dcs(&scratch, plan)).collect();
    open.sort();
    assert_eq!(open, [&["DC-GO"][..], &["DC-GO", "DC-SP"]]);
    scratch.write(
        "study.toml",
        &scratch.read("study.toml").replace("DC-GO", "DC-G"),
    );
    scratch.refuses("run study.toml --out study", &["Did you mean"]);
}

#[test]
fn a_solved_plan_achieves_its_planned_service_on_steady_normal_demand() {
    let scratch = Scratch::new();
    let mut demand = "retailer,product,period,mean,variance\n".to_owned();
    for row in scratch.rows("micro-1/demand.csv") {
        demand += &format!(
            "{},{},{},400,6400\n",
            row["retailer"], row["product"], row["period"]
        );
    }
    scratch.write("micro-1/demand.csv", &demand);
    scratch.run("solve micro-1 --out plan", 0);
    let simulate = "simulate micro-1 plan --replications 4000 --details service.csv";
    let found = document(&scratch, simulate, 0);
    for measure in ["service_level", "fill_rate"] {
        let [planned, achieved, low, high] = ["planned", "achieved", "low", "high"]
            .map(|key| found["overall"][measure][key].as_f64().unwrap());
        assert!(
            (achieved - planned).abs() <= high - low && high - low < 0.01,
            "{found}"
        );
        assert!(measure == "fill_rate" || (planned - 0.95).abs() < 0.001);
    }
    let rows = scratch.rows("service.csv");
    assert_eq!(rows.len(), scratch.rows("plan/stock.csv").len());
    assert!(
        rows.iter()
            .all(|row| (number(row, "service_level") - 0.95).abs() < 0.02)
    );

    scratch.refuses(simulate, &["service.csv exists", "--force"]);
    let text = scratch
        .run(&format!("{simulate} --force --demand gamma"), 0)
        .stdout;
    assert!(
        text.contains("gamma demand") && text.contains("By DC"),
        "{text}"
    );
    scratch.refuses("simulate micro-1 plan --replications 1", &["at least 2"]);
    scratch.copy("routing-10");
    scratch.refuses("simulate routing-10 plan", &["only multi-echelon"]);
}
