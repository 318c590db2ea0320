//! The workbook's first sheet: the decision, its costs, and a way to the other sheets.

use plan::Evaluation;
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Url, Worksheet, XlsxError};

use super::{ACCENT, Part, fitting, header_format, number_format};
use crate::baseline::Baseline;
use crate::costs::{self, Costs};
use crate::distances::Distances;
use crate::table::Style;
use crate::units::{self, titled};
use crate::{Report, verdict};

const WIDTHS: [u16; 3] = [26, 20, 66];
const LAST_COLUMN: u16 = 2;
/// In characters of the usual size, with room to spare for wrapping.
const LINE_LENGTH: f64 = 105.0;
const FONT_SIZE: f64 = 11.0;
const TALLEST_ROW: f64 = 409.0;
const ALARM: u32 = 0xB3_26_1E;

type Written = Result<(), XlsxError>;

/// Writes a sheet from the top down.
struct Pen<'a> {
    sheet: &'a mut Worksheet,
    row: u32,
}

pub(super) fn write(sheet: &mut Worksheet, report: &Report, parts: &[Part]) -> Written {
    sheet.set_name("Summary")?.set_screen_gridlines(false);
    sheet.set_print_fit_to_pages(1, 0);
    for (column, width) in (0..).zip(WIDTHS) {
        sheet.set_column_width(column, width)?;
    }
    let mut pen = Pen { sheet, row: 0 };
    pen.prose(
        &report.headline(),
        16.0,
        Format::new().set_bold().set_font_color(ACCENT),
    )?;
    if let Some(warning) = report.warning() {
        pen.prose(
            &warning,
            FONT_SIZE,
            Format::new().set_bold().set_font_color(ALARM),
        )?;
    }
    pen.paragraphs(&verdict::account(report))?;
    let rules = verdict::rules(report);
    if !rules.is_empty() {
        pen.heading(["What-if rules", "", ""])?;
        pen.paragraphs(&rules)?;
    }
    if let Some(evaluation) = report.evaluation() {
        pen.result(report, evaluation)?;
        if let Some(baseline) = &report.baseline {
            pen.savings(report, baseline)?;
        }
        pen.costs(&Costs::of(report, evaluation))?;
        if let Some(distances) = Distances::of(&report.graph) {
            pen.distances(report, &distances)?;
        }
        pen.contents(parts)?;
    }
    pen.heading(["About this plan", "", ""])?;
    for (name, value) in verdict::particulars(report) {
        pen.sheet.write_string(pen.row, 0, name)?;
        pen.sheet.write_string(pen.row, 1, fitting(&value))?;
        pen.row += 1;
    }
    Ok(())
}

impl Pen<'_> {
    /// Excel does not fit a row to merged cells, so the height is worked out here.
    fn prose(&mut self, text: &str, size: f64, format: Format) -> Written {
        let format = format
            .set_font_size(size)
            .set_text_wrap()
            .set_align(FormatAlign::Top);
        let lines = (text.chars().count() as f64 * size / FONT_SIZE / LINE_LENGTH).ceil();
        let (row, height) = (self.row, 1.4 * size * lines.max(1.0) + 3.0);
        self.sheet
            .merge_range(row, 0, row, LAST_COLUMN, &fitting(text), &format)?;
        self.sheet.set_row_height(row, height.min(TALLEST_ROW))?;
        self.row += 1;
        Ok(())
    }

    fn paragraphs(&mut self, paragraphs: &[String]) -> Written {
        let mut lines = paragraphs.iter().flat_map(|text| text.lines());
        lines.try_for_each(|line| self.prose(line, FONT_SIZE, Format::new()))
    }

    fn heading(&mut self, names: [&str; 3]) -> Written {
        let formats = [
            header_format(),
            header_format().set_align(FormatAlign::Right),
            aside(header_format()),
        ];
        for ((column, name), format) in (0..).zip(names).zip(formats) {
            self.sheet
                .write_string_with_format(self.row + 1, column, fitting(name), &format)?;
        }
        self.row += 2;
        Ok(())
    }

    fn figure(&mut self, name: &str, value: f64, format: &Format) -> Written {
        self.sheet
            .write_string_with_format(self.row, 0, name, format)?;
        if value.is_finite() {
            self.sheet
                .write_number_with_format(self.row, 1, value, format)?;
        }
        self.row += 1;
        Ok(())
    }

    fn result(&mut self, report: &Report, evaluation: &Evaluation) -> Written {
        let (name, format) = (
            verdict::objective_name(report),
            number_format(report.money().style),
        );
        self.heading(["Result", "", ""])?;
        self.figure(name, evaluation.objective, &format.clone().set_bold())?;
        if let Some((bound, gap)) = verdict::proof(report) {
            self.figure("Proven bound", bound, &format)?;
            let percent = Format::new().set_num_format("0.0000%");
            self.figure("Proven gap", gap.unwrap_or(f64::INFINITY), &percent)?;
        }
        if let Some(bound) = report.verified_bound() {
            self.figure("Verified bound", bound, &format)?;
        }
        for &(name, total) in &report.graph.description.totals {
            self.figure(name, total, &number_format(Style::fitting([total])))?;
        }
        Ok(())
    }

    fn savings(&mut self, report: &Report, baseline: &Baseline) -> Written {
        let (money, total) = (report.money(), &baseline.comparison.objective);
        let format = number_format(money.style);
        let against = format!("Against {}", baseline.name);
        self.heading([&against, &titled(baseline.gain_name(), money.currency), ""])?;
        for component in baseline.components() {
            let name = costs::name(&report.graph.description, component.name);
            self.figure(&name, component.saving, &format)?;
        }
        let sum = format.clone().set_bold().set_border_top(FormatBorder::Thin);
        self.figure("In all", total.saving, &sum)?;
        let before = format!("{} before", verdict::objective_name(report));
        self.figure(&before, total.a, &format)
    }

    fn distances(&mut self, report: &Report, distances: &Distances) -> Written {
        let description = &report.graph.description;
        self.heading(["Delivery distance", "", ""])?;
        let mean = titled("Mean distance", description.distance_unit());
        self.figure(
            &mean,
            distances.mean,
            &number_format(Style::for_distance(distances.mean)),
        )?;
        for limit in distances.band_limits() {
            let name = format!("Within {}", units::round_distance(description, limit));
            self.figure(
                &name,
                distances.share_within(limit),
                &number_format(Style::Percent),
            )?;
        }
        Ok(())
    }

    fn costs(&mut self, costs: &Costs) -> Written {
        let (format, percent) = (
            number_format(costs.money.style),
            aside(number_format(Style::Percent)),
        );
        self.heading(["Costs", &titled("Amount", costs.money.currency), "Share"])?;
        for (name, cost) in &costs.components {
            if let Some(share) = costs.share(*cost) {
                self.sheet
                    .write_number_with_format(self.row, 2, share, &percent)?;
            }
            self.figure(name, *cost, &format)?;
        }
        let bold = format.set_bold();
        self.figure(
            "Total cost",
            costs.total,
            &bold.clone().set_border_top(FormatBorder::Thin),
        )?;
        for (name, sum) in costs.earnings.into_iter().flatten() {
            self.figure(name, sum, &bold)?;
        }
        self.prose(&costs.note, FONT_SIZE, Format::new().set_italic())
    }

    fn contents(&mut self, parts: &[Part]) -> Written {
        let (count, note) = (number_format(Style::Decimals(0)), aside(Format::new()));
        self.heading(["Sheet", "Rows", "What it holds"])?;
        for part in parts {
            let link = Url::new(format!("internal:'{}'!A1", part.name)).set_text(&part.name);
            self.sheet.write_url(self.row, 0, link)?;
            self.sheet
                .write_number_with_format(self.row, 1, part.rows.len() as f64, &count)?;
            self.sheet
                .write_string_with_format(self.row, 2, part.table.note, &note)?;
            self.row += 1;
        }
        Ok(())
    }
}

/// For the last column, which is wide.
fn aside(format: Format) -> Format {
    format.set_align(FormatAlign::Left).set_indent(2)
}
