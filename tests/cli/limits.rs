//! Configs that are too large, and settings that later versions added.

use crate::support::Scratch;

fn numbers(count: usize) -> String {
    format!("{:?}", Vec::from_iter(1..=count))
}

#[test]
fn an_oversized_config_is_refused_before_any_data_is_made() {
    let scratch = Scratch::new();
    let study = |instance_seeds, seeds, rest: &str| {
        let (instance_seeds, seeds) = (numbers(instance_seeds), numbers(seeds));
        format!(
            "methods = ['apxm']\nseeds = {seeds}\n{rest}\ninstances = [{{ seeds = {instance_seeds}, \
             generate = {{ family = 'multi-echelon', size = 'l2' }} }}]"
        )
    };
    let variations = format!("variations = [{}]", "{},".repeat(1_001));
    for (config, words) in [
        (study(11, 10_000, ""), ["110,000 jobs", "100,000"]),
        (study(10_001, 1, ""), ["10,001 seeds", "10,000"]),
        (study(1, 10_001, ""), ["10,001 seeds", "10,000"]),
        (study(1, 1, &variations), ["1,001 variations", "1,000"]),
        (study(1, 1, &"#".repeat(5 << 20)), ["study.toml", "4 MB"]),
    ] {
        scratch.write("study.toml", &config);
        scratch.refuses("run study.toml --out out", &words);
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn a_later_setting_is_recorded_resumed_and_changes_only_its_own_jobs() {
    let scratch = Scratch::new();
    scratch.run("solve micro-1 --out plan --set apxm.driver=tree", 0);
    scratch.run("solve micro-1 --out plan --resume", 0);
    let record = scratch.record("plan").unwrap();
    assert_eq!(record.settings["apxm"]["driver"], "tree");
    assert_eq!(record.sittings(), 2);
    scratch.refuses(
        "solve micro-1 --out plan --set apxm.drivr=tree",
        &["`driver`"],
    );
    scratch.refuses(
        "solve micro-1 --out plan --set apx.driver=tree",
        &["`apxm`"],
    );

    scratch.write("study.toml", "instances = ['micro-1']\nmethods = ['apxm']");
    let folder = |flags: &str| {
        let said = scratch.run(&format!("run study.toml --out out --list --json{flags}"), 0);
        let listed: serde_json::Value = serde_json::from_str(&said.stdout).unwrap();
        listed["jobs"][0]["plan"].as_str().unwrap().to_owned()
    };
    assert_eq!(folder(""), folder(" --solver highs --set apxm.driver=auto"));
    assert_ne!(folder(""), folder(" --set apxm.driver=tree"));
}
