//! The workbook, read back by another library than wrote it.

use calamine::{Data, Reader, Xlsx, open_workbook};

use crate::support::{Case, HOSTILE, SHIPPED};

type Sheets = Vec<(String, Vec<Vec<Data>>)>;

/// Fails if any cell is a formula.
fn sheets(case: &Case) -> Sheets {
    case.write(&case.path("plan.xlsx")).unwrap();
    let mut workbook: Xlsx<_> = open_workbook(case.path("plan.xlsx")).unwrap();
    let sheets = workbook.sheet_names().into_iter().map(|name| {
        assert!(
            workbook.worksheet_formula(&name).unwrap().is_empty(),
            "{name}"
        );
        let cells = workbook.worksheet_range(&name).unwrap();
        (name, cells.rows().map(<[Data]>::to_vec).collect())
    });
    sheets.collect()
}

fn folded(name: &str) -> String {
    name.to_lowercase().replace(' ', "_")
}

fn rows<'a>(sheets: &'a Sheets, name: &str) -> &'a [Vec<Data>] {
    let found = sheets.iter().find(|(sheet, _)| folded(sheet) == name);
    &found.unwrap_or_else(|| panic!("no sheet for {name}")).1
}

fn figure(sheets: &Sheets, name: &str) -> Vec<f64> {
    let named = rows(sheets, "summary").iter().filter(|row| row[0] == name);
    named.map(|row| number(&row[1])).collect()
}

fn number(cell: &Data) -> f64 {
    match cell {
        Data::Float(value) => *value,
        _ => panic!("{cell:?} is no number"),
    }
}

#[test]
fn every_table_of_the_plan_is_a_sheet_with_the_same_cells() {
    for name in SHIPPED {
        let case = Case::shipped(name);
        let sheets = sheets(&case);
        assert_eq!(sheets[0].0, "Summary");
        for (file, _) in plan::tables(&case.instance, &case.plan) {
            let (csv, sheet) = (
                case.csv(&file),
                rows(&sheets, file.trim_end_matches(".csv")),
            );
            let header: Vec<_> = sheet[0].iter().map(|it| folded(&it.to_string())).collect();
            assert_eq!(
                (&header, sheet.len()),
                (&csv[0], csv.len()),
                "{name}: {file}"
            );
            for (cell, text) in sheet[1..].iter().flatten().zip(csv[1..].iter().flatten()) {
                match cell {
                    Data::Float(value) => assert_eq!(Ok(*value), text.parse(), "{name}: {file}"),
                    _ => assert_eq!(&cell.to_string(), text, "{name}: {file}"),
                }
            }
        }
    }
}

#[test]
fn the_summary_and_the_flows_add_up_to_the_price() {
    let close = |one: f64, other: f64| (one / other - 1.0).abs() < 1e-9;
    for (name, carriage) in [
        ("small-3", &["Inbound freight", "Outbound freight"][..]),
        ("lead-time-60", &["Delivery"]),
    ] {
        let case = Case::shipped(name);
        let sheets = sheets(&case);
        let totals = figure(&sheets, "Total cost");
        assert!(totals.len() == 2 && totals.iter().all(|it| close(*it, case.objective())));
        let flows = rows(&sheets, "flows")[1..]
            .iter()
            .map(|row| number(&row[3]));
        let stated = carriage.iter().flat_map(|name| figure(&sheets, name));
        assert!(close(flows.sum(), stated.sum()), "{name}");
    }
    let mut case = Case::shipped("disruption-150");
    let (sheets, assignment) = (sheets(&case), case.csv("assignment.csv"));
    let customers = assignment[1..].iter().zip(&case.territory().customers);
    let served = customers.filter(|(row, _)| !row[1].is_empty());
    let revenue = served.map(|(_, customer)| customer.price * customer.demand);
    assert!(close(figure(&sheets, "Revenue")[0], revenue.sum()));
}

#[test]
fn hostile_names_read_back_as_themselves() {
    let sheets = sheets(&Case::hostile("routing-10"));
    let customers = rows(&sheets, "assignment")[1..]
        .iter()
        .map(|row| row[0].clone());
    let wanted = HOSTILE.map(|name| Data::String(name.to_owned()));
    assert_eq!(customers.collect::<Vec<_>>(), wanted);
}

#[test]
fn the_workbook_is_itself_a_plan() {
    for name in SHIPPED {
        let mut case = Case::shipped(name);
        if name == "routing-10" {
            "=1+1".clone_into(&mut case.territory().customers[0].id);
            case.save_plan();
        }
        case.write(&case.path("plan.xlsx")).unwrap();
        let from = |path| plan::read(&case.instance, &case.path(path)).unwrap();
        assert_eq!(from("plan.xlsx"), from("."), "{name}");
    }
}
