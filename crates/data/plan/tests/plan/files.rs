//! Plans on disk: they read back, and the derived tables agree with the price.

use std::collections::{BTreeSet, HashMap};
use std::fs;

use depotwise_plan::{TABLE_FILES, evaluate, read, tables};
use instance::Instance;
use tempfile::TempDir;

use crate::support::{SOLVED, assert_close, cost, solved, solved_territory};

fn written(name: &str) -> TempDir {
    let ((instance, plan), folder) = (solved(name), TempDir::new().unwrap());
    for (file, bytes) in tables(&instance, &plan) {
        fs::write(folder.path().join(file), bytes).unwrap();
    }
    folder
}

type Row = HashMap<String, String>;

fn rows(name: &str, file: &str) -> Vec<Row> {
    let text = fs::read_to_string(written(name).path().join(file)).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').map(str::to_owned));
    let header = lines.next().unwrap();
    lines
        .map(|cells| header.clone().zip(cells).collect())
        .collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn sum(name: &str, file: &str, column: &str) -> f64 {
    rows(name, file).iter().map(|row| number(row, column)).sum()
}

fn costs(name: &str, components: &[&str]) -> f64 {
    let (instance, plan) = solved(name);
    components
        .iter()
        .map(|component| cost(&evaluate(&instance, &plan), component))
        .sum()
}

#[test]
fn plans_read_back_to_the_bit() {
    let mut files = BTreeSet::new();
    for name in SOLVED {
        let (instance, plan) = solved(name);
        assert_eq!(read(&instance, written(name).path()).unwrap(), plan);
        files.extend(tables(&instance, &plan).into_iter().map(|(file, _)| file));
    }
    assert_eq!(files, TABLE_FILES.map(str::to_owned).into());
}

#[test]
fn network_tables_add_up() {
    let name = "small-3";
    assert_close(
        sum(name, "shipments.csv", "cost"),
        costs(name, &["inbound_freight", "outbound_freight"]),
    );
    assert_close(
        sum(name, "stock.csv", "received"),
        sum(name, "orders.csv", "quantity"),
    );
    assert_close(
        sum(name, "production.csv", "quantity"),
        sum(name, "orders.csv", "quantity"),
    );
    assert!(sum(name, "stock.csv", "anticipation_stock") > 0.0);
    for row in rows(name, "shipments.csv") {
        assert!(instance::within(
            number(&row, "weight"),
            number(&row, "up_to")
        ));
    }
    for row in rows(name, "utilisation.csv") {
        assert!(instance::within(number(&row, "utilisation"), 1.0));
    }
}

#[test]
fn location_tables_add_up() {
    for name in &SOLVED[2..] {
        assert_close(
            sum(name, "utilisation.csv", "supply_and_stock"),
            costs(name, &["supply_and_stock"]),
        );
    }
    assert_close(
        sum("routing-10", "route_summary.csv", "cost"),
        costs("routing-10", &["delivery"]),
    );
    assert_close(
        sum("random-yield-88", "unserved.csv", "lost_sales"),
        costs("random-yield-88", &["lost_sales"]),
    );
}

/// At the economic order quantity, ordering and holding cost the same, so the policy, the safety
/// stock and the shortages give back the DC's whole cost.
#[test]
fn policies_explain_the_cost_of_each_dc() {
    for name in &SOLVED[2..] {
        let (territory, _) = solved_territory(name);
        let (transport, inventory) = (territory.transport_weight, territory.inventory_weight);
        let mut total = 0.0;
        for (policy, load) in rows(name, "policies.csv")
            .iter()
            .zip(rows(name, "utilisation.csv"))
        {
            let dc = territory
                .dcs
                .iter()
                .find(|dc| dc.id == policy["dc"])
                .unwrap();
            total += transport * dc.inbound_rate * number(&load, "demand")
                + 2.0
                    * (dc.order_cost + transport * dc.shipment_cost)
                    * number(policy, "orders_per_year")
                + inventory * dc.holding_cost * policy["safety_stock"].parse().unwrap_or(0.0);
        }
        for row in territory
            .fleet
            .iter()
            .flat_map(|_| rows(name, "shortages.csv"))
        {
            let scenario = territory
                .scenarios
                .iter()
                .find(|scenario| scenario.id == row["scenario"])
                .unwrap();
            total += scenario.probability * number(&row, "cost");
        }
        assert_close(total, costs(name, &["supply_and_stock"]));
    }
}

#[test]
fn the_random_yield_order_is_the_papers() {
    let name = "random-yield-88";
    let (territory, _) = solved_territory(name);
    let (policy, demand) = (
        &rows(name, "policies.csv")[0],
        number(&rows(name, "utilisation.csv")[0], "demand"),
    );
    let dc = territory
        .dcs
        .iter()
        .find(|dc| dc.id == policy["dc"])
        .unwrap();
    let ordering = (dc.order_cost + territory.transport_weight * dc.shipment_cost) * demand;
    let squares: f64 = (0..2)
        .map(|mode| dc.yields[mode].powi(2) * dc.mode_rates[mode])
        .sum();
    let holding =
        territory.inventory_weight * dc.holding_cost * squares / dc.mode_rates.iter().sum::<f64>();
    assert_close(
        number(policy, "order_quantity"),
        (2.0 * ordering / holding).sqrt(),
    );
    assert_close(
        number(policy, "reorder_point"),
        dc.lead_time * demand + 1.96 * (dc.lead_time * demand).sqrt(),
    );
}

fn faults(instance: &Instance, folder: &TempDir) -> String {
    read(instance, folder.path()).unwrap_err().to_string()
}

#[test]
fn bad_plan_files_are_refused() {
    let cases = [
        (
            "micro-1",
            "open_dcs.csv",
            "dc,level\nDC-GO,smal\n",
            "did you mean \"small\"",
        ),
        (
            "micro-1",
            "open_dcs.csv",
            "dc,level\nDC-GO,small\nDC-GO,large\n",
            "[repeated-id]",
        ),
        (
            "micro-1",
            "sourcing.csv",
            "dc,product,plant\nDC-GO,P001,Moon\n",
            "is not in the instance's plants.csv",
        ),
        (
            "micro-1",
            "orders.csv",
            "plant,dc,product,period,quantity\nPlant-GO,DC-GO,P001,2025-01,nan\n",
            "[not-a-number]",
        ),
        (
            "micro-1",
            "assignment.csv",
            "customer,dc\n",
            "[missing-column]",
        ),
        (
            "routing-10",
            "routes.csv",
            "dc,route,stop,customer\nD1,1,1,C1\nD1,1,1,C2\n",
            "[repeated-id]",
        ),
        (
            "routing-10",
            "assignment.csv",
            "customer,dc\nC1,D1\nC1,D2\n",
            "[repeated-id]",
        ),
    ];
    for (name, file, text, expected) in cases {
        let (folder, (instance, _)) = (written(name), solved(name));
        fs::write(folder.path().join(file), text).unwrap();
        assert!(
            faults(&instance, &folder).contains(expected),
            "{}",
            faults(&instance, &folder)
        );
        fs::remove_file(folder.path().join(file)).unwrap();
        assert!(faults(&instance, &folder).contains("[missing-table]"));
    }
}
