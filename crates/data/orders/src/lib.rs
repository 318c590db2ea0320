//! From order lines, as systems export them, to an instance.
//!
//! `lines` reads the export, with `dates` for its date column, and `calendar` cuts time into
//! periods. `demand`, `products`, `sites`, `rate_cards` and `today` each make the tables of their
//! name.

mod calendar;
mod dates;
mod demand;
mod lines;
mod options;
mod products;
mod rate_cards;
mod sites;
mod today;

use std::path::Path;

use chrono::NaiveDate;
use instance::table::{File, Schema, Writer};
use instance::toolkit::{Layout, SettingsWriter};
use instance::{Faults, WriteError, counted};

use calendar::Calendar;
pub use dates::DateOrder;
use lines::Lines;
pub use options::{Columns, Options, Period, Returns, Target};

/// The files of an instance, which may still lack what order lines cannot tell.
#[derive(Debug)]
#[non_exhaustive]
pub struct Imported {
    layout: Layout,
    files: Vec<File>,
    /// What was read, in one line.
    pub summary: String,
    /// The tables that have only their header.
    pub unfilled: Vec<&'static str>,
    /// Whether the table `today` is among the files.
    pub has_today: bool,
    pub warnings: Faults,
}

impl Imported {
    /// Writes a folder or a workbook, whole or not at all, and never over anyone's work.
    pub fn write(&self, path: &Path) -> Result<(), WriteError> {
        self.layout.write_explained(self.files.clone(), path)
    }
}

/// Reads order lines from a CSV file or a workbook, and the other files that `options` name.
pub fn import(path: &Path, options: &Options) -> Result<Imported, Faults> {
    let mut faults = Faults::new(Path::new("the input"));
    let mut layout = options.target.layout();
    let found = tables(path, options, &layout, &mut faults);
    let ((mut files, summary), warnings) = faults.verdict(found)?;
    let is_written = |schema: &Schema| files.iter().any(|(name, _)| *name == schema.file());
    let has_today = is_written(options.target.today());
    let others = options.target.tables_to_fill().iter();
    let others: Vec<_> = others
        .filter_map(|name| layout.table(name))
        .filter(|schema| !is_written(schema))
        .collect();
    // Rate cards stand in for these two.
    let is_needed = |name: &&str| !["lanes", "tariffs"].contains(name);
    let unfilled = others
        .iter()
        .map(|schema| schema.name)
        .filter(is_needed)
        .collect();
    files.extend(others.into_iter().map(|schema| Writer::of(schema).finish()));
    files.push(settings(options));
    if has_today {
        layout = layout.with_table(options.target.today(), today::ABOUT);
    }
    Ok(Imported {
        layout,
        files,
        summary,
        unfilled,
        has_today,
        warnings,
    })
}

fn tables(
    path: &Path,
    options: &Options,
    layout: &Layout,
    faults: &mut Faults,
) -> Option<(Vec<File>, String)> {
    // Each file is read even if another is faulty, so that all faults come at once.
    let export = lines::read_export(path, options, faults);
    let site_list = sites::read(options, faults);
    let product_list = products::read(options, faults);
    let cards = rate_cards::copy(options, layout, faults);
    let mut lines = Lines::of(export.as_ref()?, options, faults)?;
    if faults.refuses() {
        return None;
    }
    let mut files = match options.target {
        Target::MultiEchelon => {
            let calendar = Calendar::of(&mut lines, options, faults)?;
            vec![calendar.table(), demand::daily(&lines, &calendar, faults)]
        }
        Target::Flow => vec![demand::totals(&lines, options.has_products(), faults)],
    };
    files.extend(products::table(
        &lines,
        product_list.as_ref(),
        options,
        faults,
    ));
    files.extend(sites::tables(&lines, site_list.as_ref(), options, faults));
    files.extend(today::table(&lines, site_list.as_ref(), options, faults));
    files.extend(cards);
    Some((files, summary(&lines)))
}

fn summary(lines: &Lines) -> String {
    let span = |(first, last): (NaiveDate, NaiveDate)| {
        let days = counted((last - first).num_days() as usize + 1, "day");
        format!(", from {first} to {last} ({days})")
    };
    format!(
        "{} of {} and {}{}",
        counted(lines.all.len(), "order line"),
        counted(lines.customers.len(), "customer"),
        counted(lines.products.len(), "product"),
        lines.span().map(span).unwrap_or_default()
    )
}

fn settings(options: &Options) -> File {
    let mut settings = SettingsWriter::new(&options.target.to_string(), None);
    settings.labels(&options.units);
    settings.roads(&options.units);
    if options.target == Target::MultiEchelon {
        settings.number("service_level", 0.95, 0.0);
    }
    settings.finish()
}
