//! Tables that can be pasted into a paper, and model files that can be read back.

use crate::support::Scratch;

#[test]
fn every_table_says_how_its_runs_were_made() {
    let scratch = Scratch::new();
    scratch.write(
        "study.toml",
        "time_limit = '10m'
         vary = { order_from = 'any-plant' }
         instances = [{ generate = { family = 'multi-echelon', dcs = 2, retailers = 2, products = 2, periods = 2 } }]
         methods = [
           { method = 'apxmi', label = 'A' },
           { method = 'apxmi', label = 'B', settings = { apxm.driver = 'solver' } },
         ]",
    );
    scratch.run("run study.toml --out out", 0);
    let plan = format!("out/{}", scratch.rows("out/results.csv")[0]["plan"]);
    let mut record = scratch.record(&plan).unwrap();
    record.statistics.insert("sittings".to_owned(), 2.into());
    scratch.write(
        &format!("{plan}/result.json"),
        &serde_json::to_string(&record).unwrap(),
    );
    scratch.run("run study.toml --out out --merge", 0);
    let (markdown, latex) = (
        scratch.read("out/tables.md"),
        scratch.read("out/tables.tex"),
    );
    let captions = latex.lines().filter(|line| line.starts_with("\\caption"));
    for table in markdown.split("\n## ").skip(1).chain(captions) {
        for words in [
            "Data: synthetic.",
            "Solver: highs.",
            "Driver: the depotwise tree (A); the solver's own search (B).",
            "Time limit: 10m.",
            "Threads: 1.",
            "order\\_from: any-plant.",
            concat!("depotwise ", env!("CARGO_PKG_VERSION")),
            "† includes a resumed run",
        ] {
            assert!(table.contains(words), "{words} is not in {table}");
        }
    }
    // A wide table comes in parts, of which one has the resumed run.
    let whole = markdown.replace("\n## Plans and bounds (continued)", "");
    assert!(
        whole
            .split("\n## ")
            .skip(1)
            .all(|table| table.contains("† |"))
    );
    for words in ["A Real UB", "A Own gap %", "solved"] {
        assert!(markdown.contains(words), "{words} is not in {markdown}");
    }
    assert!(!latex.contains("fontspec"));
}

#[test]
fn greek_and_cyrillic_labels_name_the_engine_that_they_need() {
    let scratch = Scratch::new();
    let study = "instances = ['micro-1']\nmethods = [{ method = 'branch-cut', label = 'Δ Склад' }]";
    scratch.write("study.toml", study);
    let said = scratch.run("run study.toml --out out", 0).stdout;
    assert!(
        said.contains("compile it with xelatex or lualatex"),
        "{said}"
    );
    let latex = scratch.read("out/tables.tex");
    assert!(latex.starts_with("% !TEX program = xelatex") && latex.contains("Δ Склад"));
}

#[test]
fn an_export_maps_the_names_that_it_changed() {
    let scratch = Scratch::new();
    scratch.run("export micro-1 --out model.lp", 0);
    let (model, names) = (scratch.read("model.lp"), scratch.find("*.names.csv"));
    let rows = scratch.rows(&names[0]);
    let site = rows.iter().find(|row| row["id"] == "DC-SP").unwrap();
    assert_eq!(
        (site["kind"].as_str(), site["name"].as_str()),
        ("dc", "DC_SP")
    );
    assert!(rows.iter().all(|row| model.contains(&row["name"])));
}
