//! The stock that a plan holds: by period where there are several, and otherwise by DC.

use plan::description::{SiteId, Stock};

use super::bars::{self, Bar};
use crate::chart::{Axis, Chart, Marks, Series};
use crate::graph::{Graph, Role};
use crate::html::{self, paragraph};
use crate::palette::colour;
use crate::table::Style;

struct Kind {
    name: &'static str,
    colour: usize,
    meaning: &'static str,
    units: fn(&Stock) -> f64,
}

const KINDS: [Kind; 3] = [
    Kind {
        name: "Safety stock",
        colour: 6,
        meaning: "covers chance",
        units: |stock| stock.safety,
    },
    Kind {
        name: "Cycle stock",
        colour: 5,
        meaning: "covers the days between deliveries",
        units: |stock| stock.cycle,
    },
    Kind {
        name: "Anticipation stock",
        colour: 4,
        meaning: "is bought ahead of need",
        units: |stock| stock.anticipation,
    },
];
const MOST_CHARTS: usize = 6;

/// The sites that hold stock, the busiest first, and the kinds that they hold.
pub(super) struct Holdings<'a> {
    graph: &'a Graph,
    sites: Vec<SiteId>,
    kinds: Vec<&'static Kind>,
}

impl<'a> Holdings<'a> {
    pub(super) fn of(graph: &'a Graph) -> Self {
        let holds = |site: SiteId, kind: &Kind| {
            let mut stock = graph.site(site).stock.iter();
            stock.any(|stock| (kind.units)(stock) > 0.0)
        };
        let open = graph.sites_where(Role::is_open);
        let sites =
            graph.busiest_first(open.filter(|&it| KINDS.iter().any(|kind| holds(it, kind))));
        let kinds = KINDS.iter();
        let kinds = kinds.filter(|kind| sites.iter().any(|&site| holds(site, kind)));
        Self {
            graph,
            kinds: kinds.collect(),
            sites,
        }
    }

    pub(super) fn in_all(&self) -> String {
        if self.sites.is_empty() {
            return String::new();
        }
        let meanings = self.kinds.iter();
        let meanings = meanings.map(|kind| format!(" {} {}.", kind.name, kind.meaning));
        let (subject, figure) = if self.has_periods() {
            ("Units in all DCs.", self.chart("By period", &self.sites))
        } else {
            ("Average units at each DC.", self.bars())
        };
        let note = subject.to_owned() + &meanings.collect::<String>();
        paragraph("note", &note) + &figure + &self.legend()
    }

    pub(super) fn by_dc(&self) -> String {
        if self.sites.len() < 2 || !self.has_periods() {
            return String::new();
        }
        let mut note = String::from("Each chart has its own scale.");
        if self.sites.len() > MOST_CHARTS {
            note += &format!(
                " These are the busiest {MOST_CHARTS} of {}.",
                self.sites.len()
            );
        }
        let charts = self.sites.iter().take(MOST_CHARTS);
        let charts: String = charts
            .map(|&dc| self.chart(self.graph.id(dc), &[dc]))
            .collect();
        paragraph("note", &note) + &self.legend() + &format!("<div class='charts'>{charts}</div>")
    }

    fn has_periods(&self) -> bool {
        self.graph.description.periods.len() > 1
    }

    fn legend(&self) -> String {
        html::legend(self.kinds.iter().map(|kind| (kind.colour, kind.name)))
    }

    fn units(&self, sites: &[SiteId], kind: &Kind, period: usize) -> f64 {
        let held = sites
            .iter()
            .filter_map(|&it| self.graph.site(it).stock.get(period));
        held.map(kind.units).sum()
    }

    fn total(&self, sites: &[SiteId], period: usize) -> f64 {
        let kinds = self.kinds.iter();
        kinds.map(|kind| self.units(sites, kind, period)).sum()
    }

    fn chart(&self, title: &str, sites: &[SiteId]) -> String {
        let periods = self.graph.description.periods.iter();
        let periods: Vec<_> = periods.map(String::as_str).collect();
        let series = self.kinds.iter().map(|kind| Series {
            name: kind.name.to_owned(),
            colour: kind.colour,
            dashed: false,
            points: (0..periods.len())
                .map(|period| (period as f64, self.units(sites, kind, period)))
                .collect(),
        });
        let totals = (0..periods.len()).map(|period| self.total(sites, period));
        let chart = Chart {
            title,
            across: Axis::named("period", &periods),
            up: Axis::linear("units", 0.0, 1.04 * totals.fold(0.0, f64::max)),
            marks: Marks::Columns,
            series: series.collect(),
        };
        chart.figure()
    }

    fn bars(&self) -> String {
        let style = Style::fitting(self.sites.iter().map(|&site| self.total(&[site], 0)));
        let bars = self.sites.iter().map(|&site| {
            let part = |kind: &&Kind| (colour(kind.colour), self.units(&[site], kind, 0));
            Bar {
                name: self.graph.id(site).to_owned(),
                parts: self.kinds.iter().map(part).collect(),
                figures: vec![style.show(self.total(&[site], 0))],
            }
        });
        bars::ranked(bars.collect(), None)
    }
}
