//! The page, in a real browser.

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::support::{Case, HOSTILE, SHIPPED};

const PHONE: u32 = 360;
const DESKTOP: u32 = 1280;

/// The names on the map that touch another, or that leave the map.
const MISPLACED_NAMES: &str = "
    const names = all('.names text').filter((name) => name.getBoundingClientRect().width > 0);
    const map = all('.map')[0]?.getBoundingClientRect();
    const boxes = names.map((name) => name.getBoundingClientRect());
    const meet = (a, b) => a !== b && a.left < b.right - 1 && b.left < a.right - 1
        && a.top < b.bottom - 2 && b.top < a.bottom - 2;
    const astray = (box) => box.left < map.left || box.right > map.right || boxes.some((it) => meet(box, it));
    names.filter((_, at) => astray(boxes[at])).map((name) => name.textContent)";

const CLIPPED_TABLES: &str = "all('.scroll, section')
    .filter((it) => it.scrollWidth > it.clientWidth + 1).map((it) => it.closest('[id]').id)";

/// The cells of one column of a table, as they now stand.
fn column(browser: &mut Browser, table: &str, number: usize) -> Vec<String> {
    let script =
        format!("all('#table-{table} td:nth-child({number})').map((it) => it.textContent)");
    serde_json::from_value(browser.evaluate(&script)).unwrap()
}

fn sort_by(browser: &mut Browser, table: &str, number: usize) {
    browser.click(&format!("#table-{table} th:nth-child({number}) button"));
}

#[track_caller]
pub fn assert_sound(browser: &mut Browser, name: &str) {
    for width in [PHONE, DESKTOP] {
        browser.resize(width);
        assert_eq!(
            browser.evaluate("document.documentElement.scrollWidth"),
            width,
            "{name}"
        );
        assert_eq!(
            browser.evaluate(MISPLACED_NAMES),
            json!([]),
            "{name} at {width}"
        );
    }
    assert_eq!(browser.evaluate(CLIPPED_TABLES), json!([]), "{name}");
    assert_eq!(browser.complaints(), Vec::<String>::new(), "{name}");
}

#[test]
fn every_page_loads_alone_and_fits_a_phone() {
    let mut browser = Browser::start();
    for name in SHIPPED {
        let case = Case::shipped(name);
        case.save_run(json!({}));
        browser.open(case.text("report.html"));
        assert_sound(&mut browser, name);
        let cost =
            browser.evaluate("Number(all('.figures dd')[0].textContent.replaceAll(',', ''))");
        assert!(
            (cost.as_f64().unwrap() - case.objective()).abs() <= 0.5,
            "{name}"
        );
        let open = case.csv("open_dcs.csv").len() - 1;
        assert_eq!(
            browser.evaluate("all('figure > svg .open').length"),
            open,
            "{name}"
        );
        for part in [
            "#costs .bar",
            "#capacity :is(.line, .bar)",
            "#stock :is(rect, .bar)",
            "#search .line",
        ] {
            assert_ne!(
                browser.evaluate(&format!("all({part:?}).length")),
                0,
                "{name}: {part}"
            );
        }
    }

    // The sites lie within 10° of each other, so they are spread over the map and not at its ends.
    browser.open(Case::pacific().text("report.html"));
    assert_sound(&mut browser, "pacific");
    let order = "const x = (it) => all(it).map((pin) => pin.getBBox().x);
        Math.min(...x('.map .served')) - Math.max(...x('.map .open'))";
    assert!((10.0..300.0).contains(&browser.evaluate(order).as_f64().unwrap()));
    assert_eq!(
        browser.evaluate("all('.land')[0].getBBox().width > 50"),
        true,
        "Fiji is drawn"
    );

    // What the checks above rely on: a page that fetches something, or throws, is noticed.
    browser.open("<img src='picture.png'><script>fail()</script>".to_owned());
    let complaints = browser.complaints().concat();
    assert!(complaints.contains("picture.png") && complaints.contains("fail is not defined"));
}

#[test]
fn zooming_spreads_the_sites_and_keeps_their_size() {
    let mut browser = Browser::start();
    browser.resize(DESKTOP);
    browser.open(Case::shipped("small-3").text("report.html"));
    let measure = |browser: &mut Browser| -> [f64; 2] {
        let script =
            "const [one, other] = all('.map .open').map((it) => it.getBoundingClientRect());
            [one.width, one.y - other.y]";
        serde_json::from_value(browser.evaluate(script)).unwrap()
    };
    let [size, apart] = measure(&mut browser);
    browser.click(".zoom button");
    let [zoomed_size, zoomed_apart] = measure(&mut browser);
    assert!((zoomed_size - size).abs() < 0.5 && (zoomed_apart - 2.0 * apart).abs() < 0.5);
    assert_eq!(browser.complaints(), Vec::<String>::new());
}

#[test]
fn hostile_names_stay_text() {
    let mut browser = Browser::start();
    for name in ["small-3", "lead-time-60", "routing-10"] {
        let case = Case::hostile(name);
        case.save_run(json!({ "method": HOSTILE[2], "message": HOSTILE[1] }));
        browser.open(case.text("report.html"));
        browser.evaluate("all('select').forEach((it) => (it.value = 1000))");
        browser.evaluate("all('.sheet th:first-child').forEach((it) => it.click())");
        let cells = browser.evaluate("all('#table-assignment td').map((it) => it.textContent)");
        for hostile in &HOSTILE[3..] {
            assert!(
                cells.as_array().unwrap().contains(&json!(hostile)),
                "{name}: {hostile}"
            );
        }
        assert_eq!(
            browser.evaluate("all('.subject')[0].textContent.split(' ·')[0]"),
            case.instance.name().unwrap()
        );
        assert_eq!(browser.evaluate("window.hacked"), Value::Null, "{name}");
        assert_eq!(
            browser.evaluate("all('img, script:not([type], .zoom + *, .sheets + *)').length"),
            0,
            "{name}"
        );
        assert_sound(&mut browser, name);
    }
}

#[test]
fn tables_sort_filter_and_turn_pages_over_all_their_rows() {
    let mut browser = Browser::start();
    let mut case = Case::shipped("disruption-150");
    browser.resize(DESKTOP);
    browser.open(case.text("report.html"));
    let assignment = case.csv("assignment.csv");
    let served = assignment[1..].iter().zip(&case.territory().customers);
    let mut served: Vec<_> = served.filter(|(row, _)| !row[1].is_empty()).collect();
    served.sort_by(|(_, one), (_, other)| one.demand.total_cmp(&other.demand));
    let by_demand: Vec<_> = served.iter().map(|(row, _)| row[0].clone()).collect();

    let before = column(&mut browser, "flows", 4);
    browser.click("#table-flows .next");
    browser.click("#table-flows .back");
    assert_eq!(
        column(&mut browser, "flows", 4),
        before,
        "the script formats as the page does"
    );

    sort_by(&mut browser, "flows", 3);
    assert_eq!(column(&mut browser, "flows", 2), by_demand[..10]);
    browser.click("#table-flows .next");
    assert_eq!(column(&mut browser, "flows", 2), by_demand[10..20]);
    sort_by(&mut browser, "flows", 3);
    assert_eq!(column(&mut browser, "flows", 2).first(), by_demand.last());

    browser.evaluate(
        "addEventListener('beforeprint', () => (window.printed = all('#table-flows td').length))",
    );
    browser.click("#table-flows input");
    browser.call("Input.insertText", json!({ "text": "c2" }));
    browser.call("Page.printToPDF", json!({}));
    let matching = by_demand.iter().filter(|it| it.starts_with("C2")).count();
    assert!(matching > 10);
    assert_eq!(
        browser.evaluate("window.printed"),
        5 * matching,
        "paper gets every row"
    );

    sort_by(&mut browser, "assignment", 1);
    sort_by(&mut browser, "assignment", 1);
    assert_eq!(column(&mut browser, "assignment", 1)[..2], ["C150", "C149"]);
    browser.click("#table-assignment input");
    browser.call("Input.insertText", json!({ "text": "c15" }));
    assert_eq!(column(&mut browser, "assignment", 1), ["C150", "C15"]);

    let mut case = Case::shipped("small-3");
    if let instance::Instance::MultiEchelon(network) = &mut case.instance {
        for (period, name) in network.periods.iter_mut().zip(["Jan", "Feb", "Mar"]) {
            name.clone_into(&mut period.id);
        }
    }
    case.save_plan();
    browser.open(case.text("report.html"));
    sort_by(&mut browser, "utilisation", 2);
    assert_eq!(
        column(&mut browser, "utilisation", 2),
        ["Jan", "Jan", "Feb", "Feb", "Mar", "Mar"]
    );
    assert_eq!(browser.complaints(), Vec::<String>::new());
}
