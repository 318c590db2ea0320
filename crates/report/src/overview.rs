//! The tables that only a report has: violations, a row for each DC, and a row for each lane.

use std::collections::HashMap;

use instance::location::Territory;
use instance::multi_echelon::Network;
use instance::{DcId, Instance};
use plan::multi_echelon::Design;
use plan::{Plan, Violation};

use crate::Report;
use crate::graph::{Graph, Role, SiteId};
use crate::table::{Column, Table};

pub(crate) fn tables(report: &Report, plan: &Plan) -> Vec<Table> {
    let broken = report.evaluation().map(|verdict| &verdict.violations[..]);
    let violations = broken.filter(|broken| !broken.is_empty()).map(violations);
    let flows = (!report.graph.flows.is_empty()).then(|| flows(&report.graph));
    let tables = [violations, Some(dcs(report, plan)), flows];
    tables.into_iter().flatten().collect()
}

fn violations(broken: &[Violation]) -> Table {
    let constraints = Column::text("constraint", broken.iter().map(|it| it.constraint));
    let details = Column::text("detail", broken.iter().map(|it| &it.detail));
    Table::new("violations", vec![constraints, details])
}

fn flows(graph: &Graph) -> Table {
    let flows = || graph.flows.iter();
    let columns = vec![
        Column::text("from", flows().map(|flow| graph.sites[flow.from].id)),
        Column::text("to", flows().map(|flow| graph.sites[flow.to].id)),
        Column::numbers(graph.measure, flows().map(|flow| Some(flow.amount))),
        Column::numbers("cost", flows().map(|flow| flow.cost)),
    ];
    Table::new("flows", columns)
}

/// The open DCs, in the order of the graph's.
struct OpenDcs<'a> {
    graph: &'a Graph<'a>,
    sites: Vec<SiteId>,
}

impl OpenDcs<'_> {
    fn column(&self, name: &str, value: impl Fn(SiteId) -> Option<f64>) -> Column {
        Column::numbers(name, self.sites.iter().map(|&site| value(site)))
    }

    /// How often each DC is among these.
    fn tally(&self, name: &str, dcs: impl Iterator<Item = SiteId>) -> Column {
        let mut counts = vec![0.0; self.graph.sites.len()];
        dcs.for_each(|dc| counts[dc.index()] += 1.0);
        self.column(name, |dc| Some(counts[dc.index()]))
    }

    fn throughput(&self) -> [Column; 2] {
        let amount = |dc: SiteId| self.graph.sites[dc].amount;
        let total: f64 = self.sites.iter().copied().map(amount).sum();
        [
            self.column(self.graph.measure, |dc| Some(amount(dc))),
            self.column("share", |dc| Some(amount(dc) / total)),
        ]
    }

    fn fullest(&self, name: &str, utilisation: Option<&Table>) -> Column {
        let mut peaks = HashMap::new();
        if let Some(table) = utilisation {
            for row in 0..table.height() {
                if let Some(share) = table.number("utilisation", row) {
                    let peak = peaks.entry(table.text("dc", row)).or_insert(share);
                    *peak = share.max(*peak);
                }
            }
        }
        self.column(name, |dc| peaks.get(self.graph.sites[dc].id).copied())
    }

    fn of_network(&self, network: &Network, design: &Design, used: Option<&Table>) -> Vec<Column> {
        let level = |site: SiteId| {
            let dc = DcId::new(site.index());
            design.levels[dc].map(|level| &network.dcs[dc].levels[level])
        };
        let levels = self
            .sites
            .iter()
            .map(|&dc| level(dc).map_or("", |it| &it.id));
        let mut columns = vec![
            Column::text("level", levels),
            self.tally("retailers", self.graph.flows.iter().map(|flow| flow.from)),
        ];
        columns.extend(self.throughput());
        columns.push(self.fullest("peak_utilisation", used));
        columns.push(self.column("fixed_cost", |dc| Some(level(dc)?.fixed_cost)));
        columns
    }

    fn of_territory(&self, territory: &Territory, used: Option<&Table>) -> Vec<Column> {
        let (graph, dc) = (self.graph, |site: SiteId| DcId::new(site.index()));
        let mut columns = vec![self.tally("customers", graph.sites.iter().filter_map(|it| it.dc))];
        if territory.fleet.is_some() {
            columns.push(self.tally("routes", graph.tours.iter().map(|tour| tour.dc)));
        }
        columns.extend(self.throughput());
        columns.push(self.fullest("utilisation", used));
        columns.push(self.column("fixed_cost", |site| {
            Some(territory.dcs[dc(site)].fixed_cost)
        }));
        if !territory.scenarios.is_empty() {
            columns.push(self.column("share_disrupted_on_average", |site| {
                let scenarios = territory.scenarios.iter();
                Some(scenarios.map(|it| it.probability * it.lost[dc(site)]).sum())
            }));
        }
        columns
    }
}

fn dcs(report: &Report, plan: &Plan) -> Table {
    let (graph, used) = (&report.graph, report.table("utilisation"));
    let sites = graph.with_role(Role::OpenDc).map(|(dc, _)| dc).collect();
    let open = OpenDcs { graph, sites };
    let ids = open.sites.iter().map(|&dc| graph.sites[dc].id);
    let mut columns = vec![Column::text("dc", ids)];
    columns.extend(match (report.instance, plan) {
        (Instance::MultiEchelon(network), Plan::MultiEchelon(plan)) => {
            open.of_network(network, &plan.design, used)
        }
        (Instance::Location(territory), _) => open.of_territory(territory, used),
        _ => Vec::new(),
    });
    Table::new("dcs", columns)
}
