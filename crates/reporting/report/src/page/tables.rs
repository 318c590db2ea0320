//! Tables that sort, filter and turn pages.
//!
//! Only the first rows are markup. The rest wait as JSON, which costs a browser next to nothing
//! until someone asks for them, so a large plan opens as quickly as a small one.

use std::collections::HashMap;

use instance::grouped;
use plan::description::Description;
use serde_json::{Value, json};

use crate::Report;
use crate::html::{escape, paragraph};
use crate::table::{Cells, Column, Table, heading};
use crate::units::{self, titled};

const SCRIPT: &str = include_str!("tables.js");
const FIRST_ROWS: usize = 10;
/// A table up to this long is shown whole.
const SHORT: usize = 24;
/// Beyond this, the workbook is the place for a table.
const MOST_ROWS: usize = 250_000;
/// In pixels: half of the page, a generous character, and the space around a cell.
const HALF_PAGE: usize = 530;
const CHARACTER: usize = 9;
const PADDING: usize = 22;

pub(super) fn all(report: &Report) -> String {
    // The tables of DCs and plants say all that a list of the open ones does.
    let is_shown = |table: &&Table| table.height() > 0 && !table.name.starts_with("open_");
    let tables = report.tables.iter().filter(is_shown);
    let tables: String = tables
        .map(|it| table(it, &report.graph.description))
        .collect();
    if tables.is_empty() {
        return tables;
    }
    format!("<div class='sheets'>{tables}</div><script>\n{SCRIPT}</script>\n")
}

fn table(table: &Table, description: &Description) -> String {
    let periods: Vec<_> = description.periods.iter().map(String::as_str).collect();
    let title = |column: &Column| {
        titled(
            &heading(&column.name),
            units::of_column(description, &column.name),
        )
    };
    let columns: Vec<_> = table.columns.iter().filter(|it| !it.is_blank()).collect();
    let (height, kept) = (table.height(), table.height().min(MOST_ROWS));
    let shown = if height <= SHORT { height } else { FIRST_ROWS };
    let class = |column: &Column| match column.cells {
        Cells::Text(_) => " class='text'",
        Cells::Numbers(..) => "",
    };
    let head = columns.iter().map(|column| {
        let name = escape(&title(column));
        format!(
            "<th scope='col'{}><button>{name}</button></th>",
            class(column)
        )
    });
    let rows = (0..shown).map(|row| {
        let cell =
            |column: &&Column| format!("<td{}>{}</td>", class(column), escape(&column.show(row)));
        format!(
            "<tr>{}</tr>\n",
            columns.iter().map(cell).collect::<String>()
        )
    });
    let mut note = table.note.to_owned();
    if kept < height {
        let [kept, height] = [kept, height].map(|rows| grouped(rows as f64, 0));
        note += &format!(" This page holds the first {kept} rows; the workbook has all {height}.");
    }
    let data: Vec<_> = columns.iter().map(|it| data(it, kept, &periods)).collect();
    format!(
        "<div class='sheet{}' id='table-{}'><h3>{}</h3>{}<div class='scroll'><table>\
         <thead><tr>{}</tr></thead>\n<tbody>{}</tbody></table></div>{}\
         <script type='application/json'>{}</script></div>\n",
        if columns
            .iter()
            .map(|it| width(it, &title(it)))
            .sum::<usize>()
            > HALF_PAGE
        {
            " broad"
        } else {
            ""
        },
        escape(&table.name),
        escape(&table.title),
        paragraph("note", &note),
        head.collect::<String>(),
        rows.collect::<String>(),
        controls(shown, kept),
        // With no `<` in it, no name can end the element.
        Value::from(data).to_string().replace('<', "\\u003c"),
    )
}

/// What a column needs if only its title may wrap.
fn width(column: &Column, title: &str) -> usize {
    let length = |text: &str| text.chars().count();
    let longest_cell = match &column.cells {
        Cells::Text(cells) => cells.iter().map(|it| length(it)).max().unwrap_or(0),
        Cells::Numbers(cells, style) => {
            let largest = cells
                .iter()
                .flatten()
                .fold(0.0, |most, it| it.abs().max(most));
            length(&style.show(largest))
        }
    };
    // The arrow that sorts takes two characters.
    let words = title.split(' ').map(|word| length(word) + 2);
    CHARACTER * words.fold(longest_cell, usize::max) + PADDING
}

fn controls(shown: usize, height: usize) -> String {
    if shown == height {
        return String::new();
    }
    format!(
        "<div class='controls'><output>Rows 1–{shown} of {}</output>\
         <button class='back' aria-label='Previous rows' disabled>‹</button>\
         <button class='next' aria-label='Next rows'>›</button>\
         <select aria-label='Rows on a page' autocomplete='off'>\
         <option>{shown}</option><option>100</option><option>1000</option></select>\
         <input type='search' placeholder='Filter' aria-label='Filter the rows' autocomplete='off'></div>",
        grouped(height as f64, 0)
    )
}

/// A column of text lists each name once, and its cells point into that list.
fn data(column: &Column, rows: usize, periods: &[&str]) -> Value {
    match &column.cells {
        Cells::Numbers(cells, style) => {
            let cells = cells[..rows]
                .iter()
                .map(|cell| cell.map(|it| style.rounded(it)));
            let cells: Vec<_> = cells.collect();
            json!({ "decimals": style.decimals(), "suffix": style.suffix(), "cells": cells })
        }
        Cells::Text(cells) => {
            let is_ordered = column.name == "period";
            let mut names = if is_ordered {
                periods.to_vec()
            } else {
                Vec::new()
            };
            let mut known: HashMap<_, _> = names.iter().copied().zip(0..).collect();
            let cells = cells[..rows].iter().map(|name| {
                *known.entry(name).or_insert_with(|| {
                    names.push(name);
                    names.len() - 1
                })
            });
            let cells: Vec<_> = cells.collect();
            json!({ "names": names, "ordered": is_ordered, "cells": cells })
        }
    }
}
