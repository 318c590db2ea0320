//! The public items of `report`.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use instance::{Faults, Instance};
use plan::Evaluation;
use plan::record::Progress;
use report::chart::{Axis, Chart, Marks, Scale, Series};
use report::{Format, Report, ReportError};
use rust_xlsxwriter::XlsxError;

use crate::{AutoTraits, is};

fn report_error(value: ReportError) {
    match value {
        ReportError::Plan(field) => is::<Faults>(field),
        ReportError::UnknownEnding(field) => is::<PathBuf>(field),
        ReportError::Foreign(field) => is::<PathBuf>(field),
        ReportError::Unsaved { path, source } => is::<(PathBuf, std::io::Error)>((path, source)),
        ReportError::Workbook(field) => is::<XlsxError>(field),
        ReportError::NotOnTheGlobe => {}
    }
}

implements!(ReportError: Send + Sync + Unpin + Debug + std::error::Error + Display + From<Faults> + From<XlsxError>);

fn format(value: Format) {
    match value {
        Format::Page | Format::Workbook | Format::GeoJson => {}
    }
}

fn format_ending(this: Format) -> &'static str {
    Format::ending(this)
}

implements!(Format: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);

fn write_whole(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    report::write_whole(path, bytes)
}

fn report_write(this: &Report<'_>, out: &Path) -> Result<Vec<(Format, PathBuf)>, ReportError> {
    Report::write(this, out)
}

fn report_read<'a>(
    instance: &'a Instance,
    fallback_title: &str,
    folder: &Path,
) -> Result<Report<'a>, ReportError> {
    Report::read(instance, fallback_title, folder)
}

fn report_headline<'a>(this: &Report<'a>) -> String {
    Report::headline(this)
}

fn report_warning<'a>(this: &Report<'a>) -> Option<String> {
    Report::warning(this)
}

fn report_evaluation<'s, 'a>(this: &'s Report<'a>) -> Option<&'s Evaluation> {
    Report::evaluation(this)
}

implements!(Report<'static>: AutoTraits);

fn axis<'a>(name: &'a str, low: f64, high: f64, scale: Scale<'a>) -> Axis<'a> {
    Axis {
        name,
        low,
        high,
        scale,
    }
}

fn axis_linear<'a>(name: &'a str, low: f64, high: f64) -> Axis<'a> {
    Axis::linear(name, low, high)
}

fn axis_logarithmic<'a>(name: &'a str, low: f64, high: f64) -> Axis<'a> {
    Axis::logarithmic(name, low, high)
}

implements!(Axis<'static>: AutoTraits);

fn scale<'a>(value: Scale<'a>) {
    match value {
        Scale::Names(field) => is::<&'a [&'a str]>(field),
        Scale::Linear | Scale::Logarithmic => {}
    }
}

implements!(Scale<'static>: Clone + Copy + AutoTraits);

fn history(title: &str, objective: &str, reach: f64, series: Vec<Series>) -> Option<String> {
    report::chart::history(title, objective, reach, series)
}

fn chart<'a>(
    title: &'a str,
    across: Axis<'a>,
    up: Axis<'a>,
    marks: Marks,
    series: Vec<Series>,
) -> Chart<'a> {
    Chart {
        title,
        across,
        up,
        marks,
        series,
    }
}

fn chart_figure(this: &Chart<'_>) -> String {
    Chart::figure(this)
}

implements!(Chart<'static>: AutoTraits);

fn marks(value: Marks) {
    match value {
        Marks::Steps | Marks::Lines | Marks::Columns => {}
    }
}

implements!(Marks: Clone + Copy + PartialEq + Eq + AutoTraits);

fn series(name: String, colour: usize, dashed: bool, points: Vec<(f64, f64)>) -> Series {
    Series {
        name,
        colour,
        dashed,
        points,
    }
}

fn series_of_run(
    name: &str,
    colour: usize,
    progress: &[Progress],
    end: Option<f64>,
) -> [Series; 2] {
    Series::of_run(name, colour, progress, end)
}

implements!(Series: AutoTraits);

fn document(title: &str, style: &str, body: &str) -> String {
    report::html::document(title, style, body)
}

fn escape(text: &str) -> String {
    report::html::escape(text)
}

fn paragraph(class: &str, text: &str) -> String {
    report::html::paragraph(class, text)
}

fn legend<'a>(keys: impl IntoIterator<Item = (usize, &'a str)>) -> String {
    report::html::legend(keys)
}
