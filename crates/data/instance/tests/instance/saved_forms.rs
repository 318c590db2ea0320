//! Files as people save them give the same instance as clean ones.

use depotwise_instance::Code;
use encoding_rs::{WINDOWS_1251, WINDOWS_1252};

use crate::support::{SMALL, Scratch, network, places, shipped, territory};

fn assert_same<Bytes: AsRef<[u8]>>(save: impl Fn(&str) -> Bytes) {
    for name in SMALL {
        let scratch = Scratch::of(name);
        scratch.save_tables(&save);
        assert!(scratch.read() == shipped(name), "{name} changed");
    }
}

fn rows(text: &str, edit: impl Fn(usize, Vec<&str>) -> String) -> String {
    let lines = text.lines().enumerate();
    lines
        .map(|(number, line)| edit(number, line.split(',').collect()) + "\n")
        .collect()
}

/// Rewrites every number, with `delimiter` between cells.
fn numbers(text: &str, delimiter: &str, edit: impl Fn(&str) -> String) -> String {
    let cell = |cell: &&str| {
        if cell.parse::<f64>().is_ok() {
            edit(cell)
        } else {
            cell.to_string()
        }
    };
    rows(text, |_, cells| {
        cells.iter().map(cell).collect::<Vec<_>>().join(delimiter)
    })
}

fn grouped(number: &str, thousands: &str, mark: &str) -> String {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let mut text = whole.to_owned();
    let sign = usize::from(whole.starts_with('-'));
    for at in (sign + 1..whole.len()).rev().skip(2).step_by(3) {
        text.insert_str(at, thousands);
    }
    if fraction.is_empty() {
        text
    } else {
        text + mark + fraction
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn byte_order_marks_and_utf16() {
    assert_same(|text| format!("\u{feff}{text}"));
    assert_same(|text| {
        utf16(
            &format!("\u{feff}{}", text.replace(',', "\t")),
            u16::to_le_bytes,
        )
    });
    assert_same(|text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes));
    assert_same(|text| utf16(text, u16::to_le_bytes));
}

#[test]
fn line_ends() {
    assert_same(|text| text.replace('\n', "\r\n"));
    assert_same(|text| text.replace('\n', "\r"));
    assert_same(|text| text.replacen('\n', "\r\n", 2).trim_end().to_owned());
}

#[test]
fn delimiters_and_quotes() {
    for delimiter in [";", "\t", "|", ", ", " ; "] {
        assert_same(|text| text.replace(',', delimiter));
    }
    assert_same(|text| format!("sep=;\n{}", text.replace(',', ";")));
    assert_same(|text| rows(text, |_, cells| format!("\"{}\"", cells.join("\",\""))));
    assert_same(|text| rows(text, |_, cells| format!("\"{}\"", cells.join("\", \""))));
}

#[test]
fn decimal_commas() {
    assert_same(|text| numbers(text, ";", |number| number.replace('.', ",")));
    assert_same(|text| {
        numbers(text, ",", |number| {
            format!("\"{}\"", number.replace('.', ","))
        })
    });
}

#[test]
fn thousands_separators() {
    assert_same(|text| {
        numbers(text, ",", |number| {
            format!("\"{}\"", grouped(number, ",", "."))
        })
    });
    for (thousands, mark) in [(".", ","), ("\u{a0}", ","), ("\u{202f}", ","), ("'", ".")] {
        assert_same(|text| numbers(text, ";", |number| grouped(number, thousands, mark)));
    }
}

#[test]
fn currency_percent_and_other_signs() {
    assert_same(|text| numbers(text, ",", |number| format!("${number}")));
    assert_same(|text| {
        numbers(text, ";", |number| {
            format!("R$ {}", number.replace('.', ","))
        })
    });
    assert_same(|text| numbers(text, ",", |number| format!("{number}\u{a0}€")));
    assert_same(|text| {
        numbers(text, ",", |number| {
            number.replace('-', "−").replace('1', "１")
        })
    });
    assert_same(|text| {
        numbers(text, ",", |number| {
            format!("{:E}", number.parse::<f64>().unwrap())
        })
    });
    let scratch = Scratch::of("micro-1");
    scratch.replace("lanes.csv", "0.003528", "0.3528%");
    assert_eq!(scratch.read(), shipped("micro-1"));
}

#[test]
fn headers_in_another_case_or_with_spaces() {
    assert_same(|text| {
        let (header, body) = text.split_once('\n').unwrap();
        format!(
            "{}\n{body}",
            header.to_uppercase().replace('_', " ").replace(',', " ,")
        )
    });
}

#[test]
fn extra_and_reordered_columns() {
    assert_same(|text| {
        rows(text, |_, cells| {
            cells.into_iter().rev().collect::<Vec<_>>().join(",")
        })
    });
    assert_same(|text| rows(text, |_, cells| format!(",{},,", cells.join(","))));
    assert_same(|text| {
        rows(text, |row, cells| {
            cells.join(",")
                + if row == 0 {
                    ",Notes"
                } else {
                    ",\"a, \"\"b\"\"\nc\""
                }
        })
    });
}

#[test]
fn empty_rows_titles_and_stray_spaces() {
    assert_same(|text| text.replace('\n', "\n\n  \n,,\n"));
    assert_same(|text| format!("Network study, draft; March\nExported by Ana\n\n{text}"));
    assert_same(|text| {
        rows(text, |_, cells| {
            format!(" {}\u{a0}", cells.join("  ,\u{a0}"))
        })
    });
}

#[test]
fn file_names_in_another_case() {
    let scratch = Scratch::of("micro-1");
    scratch.rename("dc_levels.csv", "DC Levels.CSV");
    assert_eq!(scratch.read(), shipped("micro-1"));
}

#[test]
fn months_that_became_dates() {
    let forms = [
        ["Jan-25", "Feb-25", "Mar-25"],
        ["01/01/2025", "01/02/2025", "01/03/2025"],
        ["1/1/2025", "2/1/2025", "3/1/2025"],
        [
            "2025-01-01 00:00:00",
            "2025-02-01 00:00:00",
            "2025-03-01 00:00:00",
        ],
        ["janv.-25", "fev/25", "Mär 25"],
        ["45658", "45689", "45717"],
    ];
    for dates in forms {
        let scratch = Scratch::of("micro-1");
        for (month, date) in ["2025-01", "2025-02", "2025-03"].into_iter().zip(dates) {
            scratch.put(
                "demand.csv",
                scratch.text("demand.csv").replace(month, date),
            );
        }
        assert_eq!(scratch.read(), shipped("micro-1"));
        assert_eq!(scratch.warnings().len(), 3);
    }
}

#[test]
fn months_that_became_dates_where_they_are_declared() {
    let scratch = Scratch::of("micro-1");
    scratch.put(
        "periods.csv",
        "period,days\nJan-25,30\nFeb-25,30\nMar-25,30\n",
    );
    let (dated, clean) = (network(scratch.read()), network(shipped("micro-1")));
    assert_eq!(
        (&*dated.periods[0].id, dated.retailers),
        ("Jan-25", clean.retailers)
    );
}

fn renamed(retailer: &str) -> Scratch {
    let scratch = Scratch::of("micro-1");
    scratch.save_tables(|text| text.replace("SP-capital", retailer));
    scratch
}

#[test]
fn accents_in_either_unicode_form() {
    let scratch = renamed("São Paulo");
    scratch.put(
        "demand.csv",
        scratch.text("demand.csv").replace('ã', "a\u{303}"),
    );
    assert_eq!(scratch.read(), renamed("São Paulo").read());
}

#[test]
fn stray_spaces_inside_an_id() {
    for typed in ["São\u{a0}Paulo", "São  Paulo"] {
        let scratch = renamed("São Paulo");
        scratch.replace("demand.csv", "São Paulo", typed);
        assert_eq!(scratch.read(), renamed("São Paulo").read());
        assert_eq!(
            places(&scratch.warnings()),
            ["assumed demand.csv:2 retailer"]
        );
    }
}

#[test]
fn a_number_is_not_ambiguous_if_one_reading_is_out_of_range() {
    let with_plants = |plants: &str| {
        let scratch = Scratch::of("micro-1");
        scratch.put("plants.csv", plants);
        scratch.read()
    };
    let clean = "plant,latitude,longitude\nPlant-GO,-16.331,-48.953\nPlant-SP,-22.906,-47.061\n";
    let semicolons = clean.replace(',', ";");
    assert_eq!(with_plants(&semicolons), with_plants(clean));
    assert_eq!(
        with_plants(&semicolons.replace('.', ",")),
        with_plants(clean)
    );
}

#[test]
fn a_western_code_page_is_assumed_aloud() {
    let scratch = renamed("São Paulo");
    scratch.put(
        "retailers.csv",
        WINDOWS_1252.encode(&scratch.text("retailers.csv")).0,
    );
    assert_eq!(scratch.read(), renamed("São Paulo").read());
    assert_eq!(places(&scratch.warnings()), ["assumed retailers.csv:2"]);
}

#[test]
fn another_code_page_must_be_named() {
    let scratch = renamed("Москва");
    scratch.put(
        "retailers.csv",
        WINDOWS_1251.encode(&scratch.text("retailers.csv")).0,
    );
    assert_eq!(places(&scratch.faults()), ["encoding retailers.csv:2"]);
    scratch.append("instance.toml", "encoding = \"cp1251\"");
    scratch.append("instance.toml", "# Сеть");
    scratch.put(
        "instance.toml",
        WINDOWS_1251.encode(&scratch.text("instance.toml")).0,
    );
    assert_eq!(scratch.read(), renamed("Москва").read());
}

#[test]
fn ids_are_never_retyped() {
    let network = network(renamed("007").read());
    assert_eq!(network.retailers[0].id, "007");
    let scratch = renamed("007");
    scratch.replace("demand.csv", ",007,", ",7,");
    assert!(
        scratch.faults()[0]
            .remedy
            .starts_with("did you mean \"007\"?")
    );
}

#[test]
fn an_ambiguous_number_needs_its_setting() {
    for (decimal, expected) in [("point", 1234.0), ("comma", 1.234)] {
        let scratch = Scratch::of("routing-10");
        scratch.put("dcs.csv", "dc;fixed_cost;x;y\nD1;1,234;0;0\n");
        scratch.put("customers.csv", "customer;demand;x;y\nC1;1;1;1\n");
        scratch.put("scenarios.csv", "scenario;probability\n");
        scratch.put("disruptions.csv", "scenario;dc;share\n");
        let faults = scratch.faults();
        assert_eq!(places(&faults), ["ambiguous-number dcs.csv:2 fixed_cost"]);
        assert!(faults[0].remedy.contains("decimal ="));
        scratch.append("instance.toml", &format!("decimal = \"{decimal}\""));
        assert_eq!(territory(scratch.read()).dcs[0].fixed_cost, expected);
    }
}

#[test]
fn nothing_is_assumed_or_ignored_in_silence() {
    for name in SMALL {
        assert_eq!(Scratch::of(name).warnings(), []);
    }
    let edits = [
        ("dc_levels.csv", "63956", "\"63,956\"", Code::Assumed),
        ("lanes.csv", "0.003528", "", Code::Assumed),
        ("plant_capacity.csv", ",428610", "", Code::Assumed),
        ("plants.csv", "plant,", "Our plants\nplant,", Code::Ignored),
        ("plants.csv", "longitude", "longitude,owner", Code::Ignored),
        (
            "lanes.csv",
            "Plant-GO,DC-GO,0.69,0.003528\n",
            "",
            Code::Ignored,
        ),
    ];
    for (file, old, new, code) in edits {
        let scratch = Scratch::of("micro-1");
        scratch.replace(file, old, new);
        let codes: Vec<_> = scratch
            .warnings()
            .iter()
            .map(|warning| warning.code)
            .collect();
        assert_eq!(codes, [code], "{file}: {new}");
    }
}

#[test]
fn settings_as_people_type_them() {
    let scratch = Scratch::of("micro-1");
    let text = "\u{feff}format = \"1\"\r\nmodel\u{a0}= \"Multi Echelon\"\r\nname = 'micro-1'\r\nsafety_factor = \"1.64\"";
    scratch.put("instance.toml", utf16(text, u16::to_le_bytes));
    assert_eq!(scratch.read(), shipped("micro-1"));
}

#[test]
fn a_service_level_becomes_its_normal_quantile() {
    let scratch = Scratch::of("micro-1");
    scratch.replace(
        "instance.toml",
        "safety_factor = 1.64",
        "service_level = 0.975",
    );
    assert!((network(scratch.read()).safety_factor - 1.959_963_984_540_054).abs() < 1e-13);
}
