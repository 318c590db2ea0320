//! An instance's files as one formatted workbook.

use rust_xlsxwriter::{
    Color, DocProperties, ExcelDateTime, Format, FormatAlign, Note, Workbook, Worksheet, XlsxError,
};
use toml::Value;

use super::guide::{self, COLUMN_HEADER, RULES};
use crate::layout::Layout;
use crate::settings;
use crate::table::{Column, File, Range, Schema, unescaped};

const HEADER_COLOUR: Color = Color::RGB(0x1F_3A5F);
const NARROWEST: usize = 10;
const WIDEST: usize = 40;

type Written = Result<(), XlsxError>;

/// The same files always give the same bytes. Fails with the reason why they fit no workbook.
pub(crate) fn workbook(layout: &Layout, files: &[File]) -> Result<Vec<u8>, String> {
    build(layout, files).map_err(|error| match error {
        XlsxError::RowColumnLimitError => "a table has more than a sheet's 1,048,576 rows".into(),
        other => other.to_string(),
    })
}

fn build(layout: &Layout, files: &[File]) -> Result<Vec<u8>, XlsxError> {
    let find = |name: &str| Some(&files.iter().find(|file| file.0 == name)?.1);
    let mut book = Workbook::new();
    let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
    book.set_properties(&DocProperties::new().set_creation_datetime(&created));
    write_guide(book.add_worksheet().set_name("guide")?, layout)?;
    let text = String::from_utf8_lossy(find(settings::FILE).map_or(&[], |bytes| bytes));
    let values = text.parse().expect("our own settings are TOML");
    write_settings(
        book.add_worksheet().set_name(settings::SHEET)?,
        layout,
        &values,
    )?;
    for (schema, about) in &layout.tables {
        if let Some(csv) = find(&schema.file()) {
            write_table(
                book.add_worksheet().set_name(schema.name)?,
                schema,
                about,
                csv,
            )?;
        }
    }
    book.save_to_buffer()
}

fn header_format() -> Format {
    let format = Format::new().set_bold().set_font_color(Color::White);
    format.set_background_color(HEADER_COLOUR)
}

fn prose_format() -> Format {
    Format::new().set_text_wrap().set_align(FormatAlign::Top)
}

/// Without Markdown's marks.
fn plain(text: &str) -> String {
    text.replace('`', "")
}

fn write_header(sheet: &mut Worksheet, row: u32, names: &[&str], widths: &[u16]) -> Written {
    for (column, (name, &width)) in (0..).zip(names.iter().zip(widths)) {
        sheet.write_string_with_format(row, column, *name, &header_format())?;
        sheet.set_column_width(column, width)?;
    }
    sheet.set_freeze_panes(row + 1, 0).map(drop)
}

fn write_guide(sheet: &mut Worksheet, layout: &Layout) -> Written {
    let title = Format::new().set_bold().set_font_size(14);
    sheet.write_string_with_format(0, 0, format!("A {} instance", layout.model), &title)?;
    sheet.merge_range(1, 0, 1, 4, &plain(RULES), &prose_format())?;
    sheet.set_row_height(1, 36)?;
    write_header(sheet, 2, &COLUMN_HEADER, &[17, 26, 21, 24, 72])?;
    let rows = guide::column_rows(layout, layout.variant);
    for (row, (cells, _)) in (3..).zip(rows) {
        let format = match &*cells[0] {
            "" => prose_format(),
            _ => prose_format()
                .set_bold()
                .set_background_color(Color::RGB(0xE8_EEF6)),
        };
        sheet.write_row_with_format(row, 0, cells.map(|cell| plain(&cell)), &format)?;
    }
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    Ok(())
}

/// Every setting of the model has a row, with no value where it is not set.
fn write_settings(sheet: &mut Worksheet, layout: &Layout, values: &toml::Table) -> Written {
    write_header(
        sheet,
        0,
        &["setting", "value", "if empty", "meaning"],
        &[20, 24, 14, 80],
    )?;
    let prose = prose_format();
    let input = prose_format().set_align(FormatAlign::Left);
    let input = input.set_background_color(Color::RGB(0xFF_F9E5));
    for (row, setting) in (1..).zip(&layout.settings) {
        let cells = [setting.key, "", setting.if_absent, setting.meaning];
        sheet.write_row_with_format(row, 0, cells.map(plain), &prose)?;
        let lines = setting.meaning.len().div_ceil(80);
        sheet.set_row_height(row, 16.0 * lines as f64)?;
        match values.get(setting.key) {
            Some(&Value::Integer(count)) => sheet.write_with_format(row, 1, count as f64, &input),
            Some(&Value::Float(number)) => sheet.write_with_format(row, 1, number, &input),
            Some(Value::String(text)) => sheet.write_string_with_format(row, 1, text, &input),
            _ => sheet.write_blank(row, 1, &input),
        }?;
    }
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    Ok(())
}

fn write_table(sheet: &mut Worksheet, schema: &Schema, about: &str, csv: &[u8]) -> Written {
    const OURS: &str = "our own tables are CSV with the schema's columns";
    let mut reader = csv::Reader::from_reader(csv);
    let named = |name| schema.columns.iter().find(|column| column.name == name);
    let header = reader.headers().expect(OURS).clone();
    let columns: Vec<_> = header.iter().map(|name| named(name).expect(OURS)).collect();
    let mut widths: Vec<_> = header.iter().map(str::len).collect();
    let mut last_row = 0;
    for (row, record) in (1..).zip(reader.records()) {
        for (at, cell) in record.expect(OURS).iter().enumerate() {
            widths[at] = widths[at].max(cell.chars().count());
            match cell.parse::<f64>() {
                Ok(number) if !columns[at].is_id() => sheet.write_number(row, at as u16, number)?,
                _ if cell.is_empty() => continue,
                _ => sheet.write_string(row, at as u16, as_text_cell(cell))?,
            };
        }
        last_row = row;
    }
    for (at, (column, width)) in (0..).zip(columns.iter().zip(widths)) {
        sheet.set_column_width(at, width.clamp(NARROWEST, WIDEST) as f64 + 4.0)?;
        sheet.set_column_format(at, &cell_format(column))?;
        let heading = match column.range {
            None => header_format(),
            // Over the numbers, and clear of the filter's button.
            Some(_) => header_format().set_align(FormatAlign::Right).set_indent(2),
        };
        sheet.write_string_with_format(0, at, column.name, &heading)?;
        sheet.insert_note(0, at, &note(column, about))?;
    }
    sheet.autofilter(0, 0, last_row, columns.len() as u16 - 1)?;
    sheet.set_print_fit_to_pages(1, 0).set_repeat_rows(0, 0)?;
    sheet.set_freeze_panes(1, 0).map(drop)
}

/// A text cell is never computed, so it keeps an apostrophe only if reading would take one off.
fn as_text_cell(escaped: &str) -> &str {
    let id = unescaped(escaped);
    if unescaped(id) == id { id } else { escaped }
}

fn cell_format(column: &Column) -> Format {
    match column.range {
        // As text, an id that is typed later keeps its zeros and does not become a date.
        None => Format::new().set_num_format("@"),
        Some(Range::SHARE) => Format::new().set_num_format("0.0##%"),
        Some(Range::YesNo) => Format::new().set_align(FormatAlign::Right),
        Some(_) => Format::new(),
    }
}

fn note(column: &Column, about: &str) -> Note {
    let meaning = if column.meaning.is_empty() {
        about
    } else {
        column.meaning
    };
    let (holds, if_empty) = (guide::holds(column), column.if_empty());
    let text = plain(&format!("{meaning}.\nHolds: {holds}\nIf empty: {if_empty}"));
    Note::new(text)
        .add_author_prefix(false)
        .set_width(300)
        .set_height(110)
}
