//! From `export` through the `cbc` program and back to a plan.

use std::process::Command;

use crate::support::Scratch;

fn solve_by_cbc(scratch: &Scratch, instance: &str, file: &str, flags: &str) {
    scratch.run(
        format!("export {instance} --out {file} --force {flags}").trim(),
        0,
    );
    let mut cbc = Command::new("cbc");
    cbc.args([file, "solve", "solution", "found.sol"])
        .current_dir(scratch.path("."));
    assert!(
        cbc.output()
            .expect("`make test` installs cbc")
            .status
            .success()
    );
}

/// Gives the objective of the imported plan, once `check` has agreed with it.
#[track_caller]
fn through_cbc(scratch: &Scratch, instance: &str, file: &str, flags: &str) -> f64 {
    solve_by_cbc(scratch, instance, file, flags);
    scratch.run(
        format!("import solution {instance} found.sol --out found {flags}").trim(),
        0,
    );
    assert_eq!(
        scratch.run(&format!("check {instance} found"), 0).stderr,
        ""
    );
    let record = scratch.record("found").unwrap();
    assert_eq!((record.method.as_str(), record.bound), ("imported", None));
    record.objective.unwrap()
}

fn optimum(scratch: &Scratch, instance: &str) -> f64 {
    scratch.run(
        &format!("solve {instance} --out best --gap 1e-7 --threads 1"),
        0,
    );
    scratch.record("best").unwrap().objective.unwrap()
}

#[test]
fn a_flow_solution_becomes_a_plan_that_can_be_resumed() {
    let scratch = Scratch::new();
    scratch.run("init flow --out data", 0);
    let optimum = optimum(&scratch, "data");
    for file in ["model.mps", "model.lp"] {
        assert!((through_cbc(&scratch, "data", file, "") / optimum - 1.0).abs() < 1e-6);
    }
    scratch.run("solve data --out found --resume", 0);
    assert!(scratch.record("found").unwrap().gap.unwrap() <= 1e-4);
}

#[test]
fn every_published_model_gives_a_true_plan() {
    let scratch = Scratch::new();
    // With room for any design, even the models without safety stock choose a feasible one.
    scratch.write("micro-1/dc_levels.csv", "dc,level,capacity,fixed_cost\nDC-GO,small,80,63956\nDC-GO,large,200,90224\nDC-SP,small,80,63816");
    scratch.write(
        "micro-1/plant_capacity.csv",
        "plant,product,capacity\nPlant-GO,P001,4000000\nPlant-SP,P001,4000000",
    );
    let optimum = optimum(&scratch, "micro-1");
    for &model in models::read(&scratch.path("micro-1")).unwrap().exports() {
        let prices_a_design = model.ends_with("subproblem") || model == "sqap-lower";
        let plan = if prices_a_design { " --plan best" } else { "" };
        let flags = format!("--model {model}{plan}");
        let excess = through_cbc(&scratch, "micro-1", "model.mps", &flags) / optimum - 1.0;
        assert!(
            excess > -1e-6 && (excess < 1e-4 || !prices_a_design),
            "{model}: {excess}"
        );
    }
}

#[test]
fn a_solution_that_gives_no_plan_is_refused_and_replaces_nothing() {
    let scratch = Scratch::new();
    scratch.run("init flow --out data", 0);
    through_cbc(&scratch, "data", "model.mps", "");
    let before = scratch.read("found/result.json");
    let lines = scratch.read("found.sol");
    let without_flows = lines.lines().filter(|line| !line.contains("flow("));
    scratch.write("idle.sol", &Vec::from_iter(without_flows).join("\n"));
    scratch.write("nothing.sol", "constant 1");
    for (arguments, words) in [
        ("data missing.sol", ["cannot import", "missing.sol"]),
        ("data model.mps", ["line 1", "Gurobi"]),
        ("data idle.sol", ["no feasible plan", "demand"]),
        ("micro-1 found.sol", ["line 2", "--model"]),
        ("micro-1 nothing.sol", ["cannot import", "nothing.sol"]),
    ] {
        scratch.refuses(&format!("import solution {arguments} --out found"), &words);
    }
    assert_eq!(scratch.read("found/result.json"), before);
}

/// The basic master has no safety stock, and picks a design of micro-2 that has no room for it.
#[test]
fn a_design_that_no_orders_complete_is_refused() {
    let (scratch, model) = (Scratch::new(), "--model basic-master");
    solve_by_cbc(&scratch, "micro-2", "model.mps", model);
    let import = format!("import solution micro-2 found.sol --out found {model}");
    scratch.refuses(&import, &["no other orders"]);
    assert!(!scratch.path("found").exists());
    assert!(
        through_cbc(&scratch, "micro-2", "model.mps", "")
            >= optimum(&scratch, "micro-2") * (1.0 - 1e-6)
    );
}
