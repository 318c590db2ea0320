//! The commands that every model in the list must answer.

use serde_json::Value;

use crate::support::{Scratch, number};

#[test]
fn a_workbook_is_solved_under_rules_resumed_checked_compared_and_reported() {
    for model in models::names() {
        let scratch = Scratch::new();
        let ask = |arguments: &str| -> Value {
            let said = scratch.run(&format!("{arguments} --json"), 0);
            serde_json::from_str(&said.stdout).unwrap()
        };
        scratch.run(&format!("init {model} --out data.xlsx"), 0);
        assert_eq!(ask("validate data.xlsx")["model"], model);
        let free = ask("solve data.xlsx --out free --threads 1");
        let closed = &ask("check data.xlsx free")["open_dcs"][0];
        scratch.write("rules.toml", &format!("what_if.close = [{closed}]"));
        let ruled = ask("solve data.xlsx --out ruled --threads 1 --config rules.toml");
        let open = &ask("check data.xlsx ruled")["open_dcs"];
        assert!(!open.as_array().unwrap().contains(closed), "{model}");

        scratch.run("init --from data.xlsx --out data", 0);
        let resumed = ask("solve data --out ruled --threads 1 --resume");
        assert_eq!(resumed["instance_hash"], ruled["instance_hash"], "{model}");
        assert_eq!(resumed["statistics"]["sittings"], 2);
        assert_eq!(ask("check data free")["objective"], free["objective"]);
        let saving = &ask("compare data ruled free")["objective"]["saving"];
        assert!(saving.as_f64() > Some(0.0), "{model}");
        assert_eq!(&ask("report data free --baseline ruled")["saving"], saving);
    }
}

#[test]
fn an_experiment_generates_and_varies_each() {
    for model in models::names() {
        let scratch = Scratch::new();
        scratch.run(&format!("init {model} --out data"), 0);
        scratch.run("solve data --out free --threads 1", 0);
        let free = scratch.record("free").unwrap();
        let config = |instance: &str| {
            let variations = "variations = [{}, { opening_cost = 2 }]";
            format!(
                "instances = [{instance}]\nmethods = ['{}']\n{variations}",
                free.method
            )
        };
        scratch.write("study.toml", &config("'data'"));
        scratch.run("run study.toml --out out", 0);
        let rows = scratch.rows("out/results.csv");
        let [base, dearer] = [0, 1].map(|row| number(&rows[row], "objective"));
        assert_eq!(Some(base), free.objective, "{model}");
        assert!(free.sense.orient(dearer - base) > 0.0, "{model}");

        let recipe = format!("{{ generate = {{ family = '{model}', dcs = 3 }}, seeds = [1, 2] }}");
        scratch.write("study.toml", &config(&recipe));
        assert_eq!(
            scratch
                .run("run study.toml --list", 0)
                .stdout
                .lines()
                .count(),
            4
        );
    }
}
