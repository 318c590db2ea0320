//! `init`, and a workbook wherever a folder is accepted.

use crate::support::Scratch;

#[test]
fn every_example_solves_alike_as_a_workbook_and_as_a_folder() {
    let scratch = Scratch::new();
    let models =
        "multi-echelon facility-location random-yield disruption lead-time location-routing";
    for model in models.split(' ') {
        scratch.run(&format!("init {model} --out {model}.xlsx"), 0);
        scratch.run(&format!("init {model} --out {model}"), 0);
        let said = scratch.run(&format!("validate {model}.xlsx"), 0).stdout;
        assert!(!said.contains("warning"), "{said}");
        let method = if model == "location-routing" {
            "exact"
        } else {
            "branch-cut"
        };
        let flags = format!("--out {model}-plan --threads 1 --method {method}");
        scratch.run(&format!("solve {model}.xlsx {flags}"), 0);
        // Resuming refuses other data, so both forms have one hash.
        scratch.run(&format!("solve {model} {flags} --resume"), 0);
        scratch.run(&format!("check {model}.xlsx {model}-plan"), 0);
        let open = scratch.rows(&format!("{model}-plan/open_dcs.csv")).len();
        assert!((2..=4).contains(&open), "{model} opens {open} DCs");
    }
}

#[test]
fn init_never_replaces_what_a_user_has_edited() {
    let scratch = Scratch::new();
    scratch.run("init --out network", 0);
    scratch.run("init lead-time --out network", 0);
    scratch.write("network/dcs.csv", "mine");
    scratch.write("mine.xlsx", "mine");
    scratch.refuses("init --out network", &["network exists"]);
    scratch.refuses("init --out mine.xlsx", &["mine.xlsx exists"]);
    assert_eq!(
        scratch.read("network/dcs.csv") + &scratch.read("mine.xlsx"),
        "minemine"
    );
    scratch.refuses("init lead-tme --out other", &["lead-time"]);
}

#[test]
fn export_and_experiments_take_workbooks() {
    let scratch = Scratch::new();
    scratch.run("init --from micro-1 --out books/=1+1.xlsx", 0);
    scratch.run(
        "generate facility-location --customers 8 --out books/sites.xlsx",
        0,
    );
    scratch.run("export micro-1 --out folder.lp", 0);
    scratch.run("export books/=1+1.xlsx --out workbook.lp", 0);
    assert_eq!(scratch.read("folder.lp"), scratch.read("workbook.lp"));
    scratch.write("books/~$sites.xlsx", "a spreadsheet's lock");
    scratch.write(
        "study.toml",
        "instances = ['books/*']\nmethods = ['branch-cut']\ntime_limit = 60",
    );
    scratch.run("run study.toml --out study", 0);
    let rows = scratch.rows("study/results.csv");
    let runs: Vec<_> = rows
        .iter()
        .map(|row| (&*row["instance"], &*row["status"]))
        .collect();
    assert_eq!(runs, [("'=1+1", "optimal"), ("sites", "optimal")]);
}

#[test]
fn an_id_like_a_formula_stays_text_in_a_plan() {
    let scratch = Scratch::new();
    for table in ["retailers", "demand", "lanes", "tariffs"] {
        let file = format!("micro-1/{table}.csv");
        scratch.write(&file, &scratch.read(&file).replace("SP-capital", "=1+1"));
    }
    scratch.run("solve micro-1 --out plan", 0);
    for table in ["plan/assignment.csv", "plan/shipments.csv"] {
        let text = scratch.read(table);
        assert!(
            text.contains("'=1+1") && !text.replace("'=", "").contains('='),
            "{text}"
        );
    }
    scratch.run("check micro-1 plan", 0);
}
