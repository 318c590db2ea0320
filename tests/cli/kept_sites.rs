//! Keeping a plan's sites and levels, and solving the rest anew.

use plan::record::{Status, StoppedBy};

use crate::support::{Row, Scratch, number};

const LEVELS: &str = "dc,level,capacity,fixed_cost\nDC-GO,dear,30,900000\nDC-GO,huge,60,950000\nDC-SP,small,30,90000\nDC-SP,huge,60,95000\n";

fn sites(scratch: &Scratch, plan: &str) -> Vec<(Option<String>, Option<String>)> {
    let table = &scratch.find(&format!("{plan}/open_*.csv"))[0];
    let site = |row: &Row| {
        let id = row.get("dc").or(row.get("site"));
        (id.cloned(), row.get("level").cloned())
    };
    scratch.rows(table).iter().map(site).collect()
}

#[test]
fn a_rule_opens_a_dc_at_one_level() {
    let scratch = Scratch::new();
    scratch.write("micro-1/dc_levels.csv", LEVELS);
    scratch.run("solve micro-1 --out free", 0);
    let said = scratch.run("solve micro-1 --out huge --open DC-SP=huge", 0);
    assert!(said.stdout.contains("level huge"), "{}", said.stdout);
    let [free, huge] = ["free", "huge"].map(|plan| scratch.record(plan).unwrap());
    assert!((huge.objective.unwrap() - free.objective.unwrap() - 5000.0).abs() < 500.0);
    assert_eq!(huge.what_if.unwrap().open, ["DC-SP=huge"]);
    scratch.assert_consistent("micro-1", "huge");
    scratch.run("solve micro-1 --out huge --resume", 0);
    assert_eq!(
        scratch.record("huge").unwrap().instance_hash,
        huge.instance_hash
    );
    scratch.run("compare micro-1 free huge", 0);
    scratch.run("check micro-1 huge", 0);
    scratch.write("huge/open_dcs.csv", "dc,level\nDC-SP,small\n");
    let said = scratch.run("check micro-1 huge", 1).stdout;
    assert!(said.contains("a rule opens it at huge"), "{said}");
    for (rules, words) in [
        ("DC-SP=vast", "only small, huge"),
        ("DC-XX=huge", "\"DC-XX\" is not in"),
        ("DC-SP=huge --open DC-SP=small", "both huge and small"),
    ] {
        scratch.refuses(&format!("solve micro-1 --out no --open {rules}"), &[words]);
    }
}

#[test]
fn every_model_keeps_the_sites_of_a_plan_that_it_would_not_choose() {
    let scratch = Scratch::new();
    for (model, size) in [
        ("multi-echelon", "--retailers 3 --products 1 --periods 1"),
        ("flow", "--customers 6 --products 1 --room 4"),
        ("facility-location", "--customers 6"),
        ("random-yield", "--customers 6 --open-dcs 3"),
        ("disruption", "--customers 6"),
        ("lead-time", "--customers 6"),
        ("location-routing", "--customers 4"),
    ] {
        scratch.run(&format!("generate {model} {size} --dcs 3 --out {model}"), 0);
        let solve = format!("solve {model} --threads 1 --time-limit 1");
        scratch.run(&format!("{solve} --out {model}-all --min-dcs 3"), 0);
        scratch.run(
            &format!("{solve} --out {model}-kept --keep-sites {model}-all"),
            0,
        );
        let [all, kept] = ["all", "kept"].map(|plan| sites(&scratch, &format!("{model}-{plan}")));
        assert!(all == kept && kept.len() >= 3, "{model}: {all:?}, {kept:?}");
        scratch.run(&format!("check {model} {model}-kept"), 0);
    }
}

#[test]
fn ignoring_safety_stock_has_a_price_once_only_the_sites_are_kept() {
    let scratch = Scratch::new();
    scratch.write("micro-1/dc_levels.csv", LEVELS);
    scratch.write(
        "study.toml",
        "instances = [
           'micro-1',
           { name = 'tight', generate = { family = 'multi-echelon', retailers = 8, products = 1, periods = 1, calibration = 'paper-levels' } },
         ]
         methods = [
           'branch-cut',
           { method = 'branch-cut', label = 'plan', design_under = { safety_factor = 0 } },
           { method = 'branch-cut', label = 'sites', design_under = { safety_factor = 0 }, keep = 'sites' },
         ]",
    );
    scratch.run("run study.toml --out out", 0);
    let rows = scratch.rows("out/results.csv");
    let statuses: Vec<_> = rows.iter().map(|row| row["status"].as_str()).collect();
    assert_eq!(
        statuses,
        [
            "optimal", "no-plan", "feasible", "optimal", "no-plan", "no-plan"
        ]
    );
    let (best, kept) = (&rows[0], &rows[2]);
    assert!(number(kept, "objective") >= number(best, "bound") && kept["bound"].is_empty());
    assert!(number(kept, "statistic_designed_objective") < number(best, "bound"));
    scratch.run(&format!("check micro-1 out/{}", kept["plan"]), 0);
    assert!(rows[5]["message"].starts_with("no plan has the design's sites"));
    scratch.write(
        "study.toml",
        "instances = ['micro-1']\nmethods = [{ method = 'sqap', keep = 'sites' }]",
    );
    scratch.refuses("run study.toml --list", &["needs `design_under`"]);
}

#[test]
fn sqap_has_one_upper_level_whichever_driver_solves_it() {
    let scratch = Scratch::new();
    let generate = "generate multi-echelon --retailers 8 --products 1 --periods 1";
    scratch.run(
        &format!("{generate} --shape wide --dcs 2 --room unlimited --out roomy"),
        0,
    );
    scratch.run(
        &format!("{generate} --calibration paper-levels --out tight"),
        0,
    );
    for (instance, exit, status) in [("roomy", 0, Status::Feasible), ("tight", 4, Status::NoPlan)] {
        let [tree, ours] = ["tree", "branch-cut"].map(|driver| {
            let flags = format!("--method sqap --set sqap.driver={driver} --gap 1e-6 --threads 1");
            scratch.run(&format!("solve {instance} --out {driver} {flags}"), exit);
            let record = scratch.record(driver).unwrap();
            assert_eq!(
                (record.status, record.stopped_by, record.bound),
                (status, StoppedBy::Finished, None)
            );
            assert_eq!(record.statistics["driver"], driver);
            record.statistics["upper_level_objective"].as_f64().unwrap()
        });
        assert!((tree / ours - 1.0).abs() < 1e-5, "{tree} and {ours}");
    }
    scratch.refuses(
        "solve micro-1 --out no --set apxm.driver=branch-cut",
        &["apxm.driver"],
    );
}

/// Demand is 10, 20 and 40. A ships at 1 a unit and B at 2, and no site costs anything to open.
fn growing_network() -> Scratch {
    let scratch = Scratch::new();
    for (name, text) in [
        (
            "instance.toml",
            "format = 1\nmodel = \"flow\"\nsites_change = \"freely\"\n",
        ),
        ("periods.csv", "period\ny1\ny10\n\"y@2,3\"\n"),
        ("dcs.csv", "dc,fixed_cost\nA,\nB,30\n"),
        (
            "levels.csv",
            "site,level,capacity,fixed_cost\nA,small,20,50\nA,closed,40,60\n",
        ),
        ("plants.csv", "plant\nP\n"),
        ("customers.csv", "customer\nc\n"),
        (
            "demand.csv",
            "customer,period,quantity\nc,y1,10\nc,y10,20\nc,\"y@2,3\",40\n",
        ),
        ("lanes.csv", "from,to,rate\nP,A,0\nP,B,0\nA,c,1\nB,c,2\n"),
    ] {
        scratch.write(&format!("net/{name}"), text);
    }
    scratch
}

#[test]
fn sites_that_change_between_periods_are_kept() {
    let scratch = growing_network();
    let rules = "--open A=small@y10,closed@y@2,3 --open B=open@y1,(closed)@y@2,3";
    scratch.refuses(
        &format!("solve net --out no {rules}"),
        &["B can be open, closed"],
    );
    let courses = ["A=small@y10,closed@y@2,3", "B=open@y1,closed@y@2,3"];
    let rules = format!("--open {} --open {}", courses[0], courses[1]);
    scratch.run(&format!("solve net --out first {rules}"), 0);
    for method in ["branch-bound", "mip"] {
        let solve = format!("solve net --out {method} --method {method}");
        scratch.run(&format!("{solve} --keep-sites first"), 0);
        scratch.run(&format!("{solve} --resume"), 0);
        let record = scratch.record(method).unwrap();
        // B alone, then B idle beside a small A, then A at its larger level, which is named "closed".
        let cost = (30.0 + 20.0) + (30.0 + 50.0 + 20.0) + (60.0 + 40.0);
        assert!(
            (record.objective.unwrap() - cost).abs() < 1e-6,
            "{record:?}"
        );
        assert_eq!(record.status, Status::Optimal);
        assert_eq!(record.what_if.unwrap().open, ["P", courses[0], courses[1]]);
        scratch.run(&format!("check net {method}"), 0);
    }
    scratch.run("solve net --out free", 0);
    assert!(scratch.record("free").unwrap().objective.unwrap() < 221.0);
    for table in ["open_sites.csv", "flows.csv"] {
        scratch.write(
            &format!("mip/{table}"),
            &scratch.read(&format!("free/{table}")),
        );
    }
    let said = scratch.run("check net mip", 1).stdout;
    assert!(said.contains("a rule makes it"), "{said}");
    scratch.run(
        "solve net --out no --open A=small@y1,(closed)@y10 --close B",
        3,
    );
    for (rules, words) in [
        ("A=small@y10,closed@y1", "in the order of time"),
        ("A=small@y9", "the periods are y1, y10"),
        ("A=small@y1", "the same in every period"),
        ("A=small@y10 --close A", "another rule"),
        ("A=small@y10 --open A", "another rule"),
        (
            "A=small@y10 --open A=closed@y10",
            "both small@y10 and closed@y10",
        ),
    ] {
        scratch.refuses(&format!("solve net --out no --open {rules}"), &[words]);
    }
}
