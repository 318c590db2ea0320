//! The plan as a workbook: a summary, and then a sheet for each table.
//!
//! Text is only ever written as text, so a name such as `=1+1` is never a formula.

mod summary;

use std::ops::Range;

use rust_xlsxwriter::{DocProperties, Format, FormatAlign, Workbook, Worksheet, XlsxError};

use crate::Report;
use crate::table::{Cells, Style, Table, heading};

/// Excel's limits: the rows of a sheet, less the header, and the characters of a cell.
const MOST_ROWS: usize = 1_048_575;
const LONGEST_TEXT: usize = 32_767;
const ACCENT: u32 = 0x0B_5A_8F;
const WIDEST_COLUMN: usize = 70;

/// The rows of a table that one sheet holds.
struct Part<'a> {
    name: String,
    table: &'a Table,
    rows: Range<usize>,
}

pub(crate) fn xlsx(report: &Report) -> Result<Vec<u8>, XlsxError> {
    let parts = report
        .tables
        .iter()
        .flat_map(|table| split(table, MOST_ROWS));
    let parts: Vec<_> = parts.collect();
    let mut workbook = Workbook::new();
    workbook.set_properties(&DocProperties::new().set_author("depotwise"));
    summary::write(workbook.add_worksheet(), report, &parts)?;
    for part in &parts {
        part.write(workbook.add_worksheet())?;
    }
    workbook.save_to_buffer()
}

fn split(table: &Table, most_rows: usize) -> impl Iterator<Item = Part<'_>> {
    let (title, height) = (heading(&table.name), table.height());
    (0..height.div_ceil(most_rows).max(1)).map(move |index| Part {
        name: match index {
            0 => title.clone(),
            _ => format!("{title} ({})", index + 1),
        },
        table,
        rows: index * most_rows..height.min((index + 1) * most_rows),
    })
}

fn header_format() -> Format {
    Format::new()
        .set_bold()
        .set_font_color(0xFF_FF_FF)
        .set_background_color(ACCENT)
}

fn number_format(style: Style) -> Format {
    Format::new().set_num_format(match style {
        Style::Percent => "0.0%".to_owned(),
        Style::Decimals(0) => "#,##0".to_owned(),
        Style::Decimals(decimals) => format!("#,##0.{}", "0".repeat(decimals)),
    })
}

/// So that a cell stays text even when someone edits it.
fn text_format() -> Format {
    Format::new().set_num_format("@")
}

fn fitting(text: &str) -> String {
    crate::html::shortened(text, LONGEST_TEXT)
}

impl Part<'_> {
    fn write(&self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        sheet.set_name(&self.name)?;
        for (across, column) in (0..).zip(&self.table.columns) {
            let (name, mut header) = (heading(&column.name), header_format());
            let longest = match &column.cells {
                Cells::Text(cells) => write_text(sheet, across, &cells[self.rows.clone()])?,
                Cells::Numbers(cells, style) => {
                    // The indent keeps the filter's button off the heading.
                    header = header.set_align(FormatAlign::Right).set_indent(2);
                    write_numbers(sheet, across, &cells[self.rows.clone()], *style)?
                }
            };
            sheet.write_string_with_format(0, across, &name, &header)?;
            let width = (longest + 3).max(name.len() + 6).min(WIDEST_COLUMN);
            sheet.set_column_width(across, width as f64)?;
        }
        let last_column = self.table.columns.len().saturating_sub(1) as u16;
        sheet.autofilter(0, 0, self.rows.len() as u32, last_column)?;
        sheet.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
        sheet.set_print_fit_to_pages(1, 0);
        Ok(())
    }
}

/// Gives the length of the longest cell.
fn write_text(sheet: &mut Worksheet, across: u16, cells: &[String]) -> Result<usize, XlsxError> {
    let format = text_format();
    for (down, text) in (1..).zip(cells) {
        sheet.write_string_with_format(down, across, fitting(text), &format)?;
    }
    Ok(cells.iter().map(|it| it.chars().count()).max().unwrap_or(0))
}

/// Gives the length of the longest cell.
fn write_numbers(
    sheet: &mut Worksheet,
    across: u16,
    cells: &[Option<f64>],
    style: Style,
) -> Result<usize, XlsxError> {
    let (format, mut largest) = (number_format(style), 0.0_f64);
    for (down, cell) in (1..).zip(cells) {
        if let Some(value) = *cell {
            sheet.write_number_with_format(down, across, value, &format)?;
            largest = largest.max(value.abs());
        }
    }
    Ok(style.show(-largest).len())
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use calamine::{Reader, Xlsx};
    use rust_xlsxwriter::Workbook;

    use super::split;
    use crate::table::{Column, Table};

    #[test]
    fn a_table_too_long_for_one_sheet_goes_on_in_the_next() {
        let quantities = Column::numbers("quantity", (1..=5).map(|it| Some(f64::from(it))));
        let (table, mut workbook) = (Table::new("orders", vec![quantities]), Workbook::new());
        for part in split(&table, 2) {
            part.write(workbook.add_worksheet()).unwrap();
        }
        let mut read = Xlsx::new(Cursor::new(workbook.save_to_buffer().unwrap())).unwrap();
        let sheets = read.worksheets().into_iter().map(|(name, cells)| {
            let cells: Vec<_> = cells.cells().map(|cell| cell.2.to_string()).collect();
            format!("{name}: {}", cells.join(" "))
        });
        let wanted = [
            "Orders: Quantity 1 2",
            "Orders (2): Quantity 3 4",
            "Orders (3): Quantity 5",
        ];
        assert_eq!(sheets.collect::<Vec<_>>(), wanted);
    }
}
