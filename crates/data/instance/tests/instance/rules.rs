//! What-if rules: how they are stated, refused, and proven to leave no plan.

use std::fs;

use depotwise_instance::{DcId, Instance, ProductId, RetailerId, WhatIf};

use crate::support::{network, shipped, territory};

fn under(instance: Instance, rules: &str) -> Result<Instance, String> {
    let rules: WhatIf = toml::from_str(rules).map_err(|error| error.to_string())?;
    instance
        .with_rules(&rules)
        .map_err(|error| error.to_string())
}

fn with_table(name: &str, key: &str, table: impl AsRef<[u8]>) -> Result<Instance, String> {
    let file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
    fs::write(file.path(), table).unwrap();
    under(shipped(name), &format!("{key} = {:?}", file.path()))
}

#[track_caller]
fn assert_says(said: Option<String>, words: &str) {
    let said = said.unwrap_or_default();
    assert!(said.contains(words), "{said:?} should say {words:?}");
}

#[test]
fn a_pin_of_one_product_is_an_exception_to_its_retailers() {
    let rules = r#"pin = ["SP-capital:P002=DC-GO", { retailer = "SP-capital", dc = "DC-SP" }]"#;
    let network = network(under(shipped("small-3"), rules).unwrap());
    let retailer = network
        .retailers
        .position(|one| one.id == "SP-capital")
        .unwrap();
    let allowed = |product| {
        let dcs = network.dcs.indices();
        let dcs = dcs.filter(|&dc| network.may_serve(dc, retailer, ProductId::new(product)));
        dcs.map(|dc| network.dcs[dc].id.as_str())
            .collect::<Vec<_>>()
    };
    assert_eq!([allowed(0), allowed(1)], [["DC-SP"], ["DC-GO"]]);
}

#[test]
fn ids_may_hold_the_marks_that_split_a_pin() {
    let mut odd = network(shipped("micro-1"));
    (odd.retailers[0].id, odd.dcs[1].id) = ("a:b=c".into(), "=São".into());
    for pin in ["a:b=c==São", "a:b=c:P001==Sa\u{303}o"] {
        let ruled = under(
            Instance::MultiEchelon(odd.clone()),
            &format!("pin = ['{pin}']"),
        );
        let pins = network(ruled.unwrap()).rules.pins;
        assert_eq!(
            pins,
            [((RetailerId::new(0), ProductId::new(0)), DcId::new(1))].into()
        );
    }
}

#[test]
fn slips_and_contradictions_are_refused() {
    for (rules, words) in [
        (
            "open = ['DC-PS']",
            r#""DC-PS" is not in the instance's dcs.csv. Did you mean"#,
        ),
        (
            "pin = ['SP-captial=DC-SP']",
            r#"Did you mean "SP-capital"?"#,
        ),
        (
            "pin = ['SP-captial:P001=DC-SP']",
            r#"Did you mean "SP-capital"?"#,
        ),
        (
            "pin = ['SP-capital:P01=DC-SP']",
            r#"products.csv. Did you mean "P001"?"#,
        ),
        (
            "pin = ['SP-capital']",
            "Write RETAILER=DC or RETAILER:PRODUCT=DC",
        ),
        (
            "pin = [{ retailer = 'SP-capital', prodcut = 'P001', dc = 'DC-SP' }]",
            "a pin is",
        ),
        (
            "open = ['DC-SP']\nclose = ['DC-SP']",
            "DC-SP is to be both open and closed",
        ),
        (
            "pin = ['SP-capital=DC-SP']\nclose = ['DC-SP']",
            "pinned to DC-SP, which is to be closed",
        ),
        (
            "pin = ['SP-capital=DC-SP', 'SP-capital=DC-GO']",
            "pinned to both DC-SP and DC-GO",
        ),
        ("min_dcs = 3\nmax_dcs = 2", "min_dcs is 3, and max_dcs is 2"),
        (
            "min_dcs = 3\nclose = ['DC-SP']",
            "min_dcs is 3, and only 2 DCs may open",
        ),
        (
            "open = ['DC-GO']\npin = ['SP-capital=DC-SP']\nmax_dcs = 1",
            "2 DCs must open (DC-GO, DC-SP), and max_dcs is 1",
        ),
        (
            "unserved = ['SP-capital']",
            "the instance requires a DC for it",
        ),
    ] {
        assert_says(under(shipped("small-3"), rules).err(), words);
    }
    let mut counted = territory(shipped("lead-time-60"));
    counted.open_dcs = Some(5);
    assert_says(
        under(Instance::Location(counted), "max_dcs = 4").err(),
        "open_dcs is 5, and max_dcs is 4",
    );
}

#[test]
fn rules_change_the_hash_and_come_back_from_their_own_statement() {
    for (name, rules) in [
        (
            "small-3",
            "close = ['DC-PE']\nmin_dcs = 2\npin = ['SP-capital=DC-SP', 'MG-capital:P002=DC-GO']",
        ),
        (
            "disruption-150",
            "open = ['D2']\nmax_dcs = 3\npin = ['C1=D3']\nunserved = ['C2']",
        ),
    ] {
        let (free, ruled) = (shipped(name), under(shipped(name), rules).unwrap());
        assert_ne!(free.fingerprint(), ruled.fingerprint());
        let stated = toml::to_string(&ruled.what_if().unwrap()).unwrap();
        assert_eq!(under(free.clone(), &stated).unwrap(), ruled);
        assert_eq!((under(ruled, "").unwrap(), free.what_if()), (free, None));
    }
}

#[test]
fn todays_table_is_read_as_people_save_it_and_closes_the_other_dcs() {
    let clean =
        "retailer,dc\nSP-capital,DC-SP\nSP-interior,DC-SP\nMG-capital,DC-SP\nMG-interior,DC-SP\n";
    let saved = "\u{feff}Network 2025\r\n\r\n DC ;Note;Retailer;Product\r\nDC-SP;big;SP-capital;\r\nDC-SP;;SP-capital;\r\n\
                 DC-SP;; SP-interior ;P001\r\nDC-SP;;MG-capital;\r\nDC-SP;;MG-interior;\r\n";
    let today = with_table("micro-1", "today", clean).unwrap();
    assert_eq!(with_table("micro-1", "today", saved).unwrap(), today);
    let rules = today.what_if().unwrap();
    assert_eq!(
        (rules.open, rules.close, rules.pin.len()),
        (vec!["DC-SP".into()], vec!["DC-GO".into()], 4)
    );

    let partial = clean.replace("MG-capital,DC-SP", "MG-capital,");
    assert_says(
        with_table("micro-1", "today", &partial).err(),
        r#""MG-capital" has no DC"#,
    );
    let pinned = with_table("micro-1", "pins", &partial)
        .unwrap()
        .what_if()
        .unwrap();
    assert_eq!((pinned.pin.len(), pinned.close.len()), (3, 0));
    assert_says(
        with_table(
            "micro-1",
            "today",
            clean.replace("MG-capital", "MG-captial"),
        )
        .err(),
        "row 4, column retailer",
    );
    assert_says(
        with_table("micro-1", "pins", format!("{clean}SP-capital,DC-GO\n")).err(),
        "serves SP-capital, which row 2 gives to DC-SP",
    );

    let optional =
        territory(with_table("disruption-150", "today", "customer,dc\nC1,D1\n").unwrap());
    assert_eq!(
        (optional.rules.unserved.len(), optional.open_range()),
        (149, 0..=1)
    );
}

#[test]
fn the_cheap_proofs_know_the_rules() {
    let mut tight = network(shipped("micro-1"));
    for level in tight.dcs.iter_mut().flat_map(|dc| &mut dc.levels) {
        level.capacity = 15.0;
    }
    let mut sparse = network(shipped("micro-1"));
    sparse.dcs[0].outbound[0] = None;
    sparse.dcs[0].levels[0].capacity = f64::INFINITY;
    let [tight, sparse] = [tight, sparse].map(Instance::MultiEchelon);
    let mut few_vehicles = territory(shipped("routing-10"));
    few_vehicles.fleet.as_mut().unwrap().vehicles = Some(2);
    let everyone =
        "pin = ['SP-capital=DC-GO', 'SP-interior=DC-GO', 'MG-capital=DC-GO', 'MG-interior=DC-GO']";
    let customers = (1..=10).map(|number| format!("'C{number}=D1'"));
    let customers = format!("pin = [{}]", customers.collect::<Vec<_>>().join(","));
    for (instance, rules, words) in [
        (&tight, "max_dcs = 1", "with max_dcs = 1 the largest DCs"),
        (&tight, "close = ['DC-SP']", "all DCs that may open"),
        (&tight, everyone, "DC-GO is short by"),
        (&sparse, "max_dcs = 0", "the rules let no DC open"),
        (
            &sparse,
            "close = ['DC-SP']",
            "the rules close 1 DC; DC-GO has no lane there",
        ),
        (
            &sparse,
            "pin = ['MG-capital=DC-GO']",
            "it is pinned to DC-GO; DC-GO has no lane there",
        ),
        (
            &shipped("routing-10"),
            "max_dcs = 1",
            "with max_dcs = 1 the largest DCs",
        ),
        (
            &shipped("routing-10"),
            &customers,
            "is pinned to it, and it takes 6570",
        ),
        (
            &Instance::Location(few_vehicles),
            "pin = ['C1=D1', 'C2=D2', 'C3=D3']",
            "the DCs need at least 3",
        ),
    ] {
        assert_eq!(instance.obstacle(), None, "{rules}");
        assert_says(under(instance.clone(), rules).unwrap().obstacle(), words);
    }
}
