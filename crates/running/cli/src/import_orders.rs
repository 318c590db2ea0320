//! `import orders`, which makes an instance of order lines.

use std::path::{Path, PathBuf};

use clap::Args;
use instance::Faults;
use instance::location::Distance;
use instance::table::{Dialect, is_workbook};
use orders::{Columns, DateOrder, Imported, Options, Period, Returns, Target};
use plan::Problem;

use crate::failure::{Exit, Failure, Outcome};
use crate::{console, create, json};

#[derive(Args)]
pub struct ImportOrders {
    /// A CSV file or a workbook, with a row for each order line
    file: PathBuf,
    /// Where to write the instance: a folder, or a workbook if it ends in .xlsx
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// multi-echelon, for daily demand by period, or flow, for totals
    #[arg(long, default_value_t)]
    model: Target,
    #[command(flatten)]
    columns: ColumnNames,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    network: RestOfNetwork,
}

#[derive(Args)]
#[command(next_help_heading = "Columns of the order lines")]
struct ColumnNames {
    /// Who the goods go to
    #[arg(long, value_name = "COLUMN")]
    customer: String,
    /// The day of the order, in any usual spelling. Flow does without
    #[arg(long, value_name = "COLUMN")]
    date: Option<String>,
    /// Units ordered; a negative number is a return
    #[arg(long, value_name = "COLUMN")]
    quantity: String,
    /// The product or its family [default: one product]
    #[arg(long, value_name = "COLUMN")]
    product: Option<String>,
    /// The site that shipped the line. It gives the table `today`, for --today
    #[arg(long, value_name = "COLUMN")]
    dc: Option<String>,
    /// The customer's position
    #[arg(long, value_name = "COLUMN", requires = "longitude")]
    latitude: Option<String>,
    #[arg(long, value_name = "COLUMN", requires = "latitude")]
    longitude: Option<String>,
    /// What one unit weighs [default: 1]
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// The room that one unit takes, in multi-echelon [default: 1]
    #[arg(long, value_name = "COLUMN")]
    volume: Option<String>,
    /// What one unit is worth, in multi-echelon
    #[arg(long, value_name = "COLUMN")]
    value: Option<String>,
    /// The weight, volume and value are those of the whole line
    #[arg(long)]
    line_totals: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Reading them")]
struct Reading {
    /// month, quarter or week
    #[arg(long, default_value_t)]
    period: Period,
    /// Leave out a first or last period that the lines cover only in part
    #[arg(long)]
    whole_periods: bool,
    /// dmy, mdy or ymd, where the dates leave it open
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// net takes returns off the demand, and ignore leaves them out
    #[arg(long, value_name = "RULE", default_value_t)]
    returns: Returns,
    /// The workbook's sheet [default: the first that has the columns]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// point or comma, where the numbers leave it open
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// The code page of files that are not Unicode, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "The rest of the network")]
struct RestOfNetwork {
    /// A table of site, type (plant, dc or customer), latitude and longitude, and perhaps group,
    /// fixed_cost, capacity, handling_cost, closing_cost, holding_cost and review_days
    #[arg(long, value_name = "FILE")]
    sites: Option<PathBuf>,
    /// The model's table rate_cards: from, to, rate, distance_rate and so on
    #[arg(long, value_name = "FILE", visible_alias = "rate-cards")]
    rates: Option<PathBuf>,
    /// A table of product, and any of weight, volume and value
    #[arg(long, value_name = "FILE", requires = "product")]
    products: Option<PathBuf>,
    /// The rate cards go by miles, not kilometres
    #[arg(long)]
    miles: bool,
    /// How much longer roads are than great circles
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = factor)]
    distance_scale: f64,
    /// A label for money in reports, such as EUR
    #[arg(long, value_name = "LABEL")]
    currency: Option<String>,
    /// A label for weights in reports, such as kg
    #[arg(long, value_name = "LABEL")]
    weight_unit: Option<String>,
}

fn factor(text: &str) -> Result<f64, &'static str> {
    let factor = text
        .parse()
        .ok()
        .filter(|factor| (0.01..=100.0).contains(factor));
    factor.ok_or("write a number from 0.01 to 100, such as 1.2")
}

impl ImportOrders {
    pub fn run(self) -> Outcome {
        let (file, out) = (self.file.clone(), self.out.clone());
        let imported = orders::import(&file, &self.options()?)?;
        imported.warnings.log();
        imported.write(&out)?;
        console::print(&format!("{}: {}", file.display(), imported.summary));
        json::put_path("out", &out);
        json::put("unfilled", &imported.unfilled);
        let mut warnings: Vec<_> = imported.warnings.iter().cloned().collect();
        warnings.extend(tell_next_step(&imported, &out)?.iter().cloned());
        json::put("warnings", warnings);
        Ok(Exit::Done)
    }

    fn options(self) -> Result<Options, Failure> {
        let (names, reading, network) = (self.columns, self.reading, self.network);
        let mut columns = Columns::default();
        (columns.customer, columns.quantity) = (names.customer, names.quantity);
        (columns.date, columns.product, columns.dc) = (names.date, names.product, names.dc);
        (columns.latitude, columns.longitude) = (names.latitude, names.longitude);
        (columns.weight, columns.volume, columns.value) = (names.weight, names.volume, names.value);
        let mut options = Options::new(self.model, columns);
        let dialect = Dialect::stated(reading.decimal.as_deref(), reading.encoding.as_deref());
        options.dialect = dialect.map_err(Failure::bad_input)?;
        options.sheet = reading.sheet;
        options.date_order = reading.date_order;
        options.period = reading.period;
        options.whole_periods = reading.whole_periods;
        options.returns = reading.returns;
        options.line_totals = names.line_totals;
        options.sites = network.sites;
        options.products = network.products;
        options.rate_cards = network.rates;
        options.units.currency = network.currency;
        options.units.weight = network.weight_unit;
        options.units.distance_scale = network.distance_scale;
        if network.miles {
            options.units.distance = Some(Distance::GreatCircleMiles);
        }
        Ok(options)
    }
}

/// Says what the instance still lacks, or how to solve it. Gives the instance's own warnings.
fn tell_next_step(imported: &Imported, out: &Path) -> Result<Faults, Failure> {
    let place = out.display();
    let check = format!("then run `depotwise validate {place}`");
    json::put("complete", false);
    match models::read_with_warnings(out) {
        Ok((instance, warnings)) if imported.unfilled.is_empty() => {
            warnings.log();
            create::announce(&instance, out)?;
            json::put("complete", true);
            if let Some(obstacle) = instance.obstacle() {
                console::print(&format!("It has no plan as it stands: {obstacle}"));
                return Ok(warnings);
            }
            let today = match imported.has_today {
                true if is_workbook(out) => format!(" --today {place}"),
                true => format!(" --today {}", out.join("today.csv").display()),
                false => String::new(),
            };
            console::print(&format!(
                "The instance is complete. Next: depotwise sweep {place} --dcs 1..5{today} --out sweep"
            ));
            return Ok(warnings);
        }
        Err(faults) if imported.unfilled.is_empty() => {
            json::put("faults", faults.iter().collect::<Vec<_>>());
            console::print(&format!(
                "{faults}\nCorrect your files and import again, or edit the instance and {check}."
            ));
        }
        _ => {
            let tables = imported.unfilled.join(", ");
            console::print(&format!(
                "{place}: fill in {tables} and any missing position, {check}.\nOr import again with --sites and --rates."
            ));
        }
    }
    Ok(Faults::new(out))
}
