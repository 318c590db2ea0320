//! The tables that only a report has: violations, and a row for each open site and each lane.

use plan::Violation;
use plan::description::{Delivery, SiteId};

use crate::graph::{Graph, Role};
use crate::table::{Column, Table};

/// `own` are the plan's tables, whose names these must not take.
pub(crate) fn tables(graph: &Graph, broken: &[Violation], own: &[Table]) -> Vec<Table> {
    let lanes = if own.iter().any(|table| table.name == "flows") {
        ("lane_totals", "Lane totals")
    } else {
        ("flows", "Flows")
    };
    let has_plants_to_decide =
        (graph.with_role(Role::Plant)).any(|it| graph.site(it).open.is_some());
    let tables = [
        Some(violations(broken)),
        Some(open_sites(graph, Role::OpenDc, ["dcs", "dc"]))
            .map(|it| it.captioned("DCs", "What each open DC does.")),
        (has_plants_to_decide.then(|| open_sites(graph, Role::Plant, ["plants", "plant"])))
            .map(|it| it.captioned("Plants", "What each open plant does.")),
        Some(Table::new(lanes.0, links(graph)))
            .map(|it| it.captioned(lanes.1, "What each lane carries in all, and its cost.")),
    ];
    let tables = tables.into_iter().flatten();
    tables.filter(|table| table.height() > 0).collect()
}

fn violations(broken: &[Violation]) -> Table {
    let constraints = Column::text("constraint", broken.iter().map(|it| it.constraint));
    let details = Column::text("detail", broken.iter().map(|it| &it.detail));
    let table = Table::new("violations", vec![constraints, details]);
    table.captioned("Violations", "Every constraint that the plan breaks.")
}

fn links(graph: &Graph) -> Vec<Column> {
    let links = || graph.description.links.iter();
    let mut columns = vec![
        Column::text("from", links().map(|link| graph.id(link.from))),
        Column::text("to", links().map(|link| graph.id(link.to))),
        Column::numbers(graph.measure(), links().map(|link| Some(link.amount))),
        Column::numbers("cost", links().map(|link| link.cost)),
    ];
    let modes = links().map(|link| link.mode.as_deref().unwrap_or_default());
    let optional = [
        Column::numbers("distance", graph.description.link_distances()),
        Column::text("mode", modes),
    ];
    columns.extend(optional.into_iter().filter(|column| !column.is_blank()));
    columns
}

fn open_sites(graph: &Graph, role: Role, [name, noun]: [&str; 2]) -> Table {
    let description = &graph.description;
    let sites: Vec<_> = graph.with_role(role).collect();
    let numbers = |name: &str, value: &dyn Fn(SiteId) -> Option<f64>| {
        Column::numbers(name, sites.iter().map(|&site| value(site)))
    };
    let data = || sites.iter().map(|&site| graph.site(site));
    let label = |label: &Option<String>| label.clone().unwrap_or_default();
    let routes = |dc| description.routes.iter().filter(|it| it.dc == dc).count();
    let utilisation = match description.periods.len() {
        0 => "utilisation",
        _ => "peak_utilisation",
    };
    let mut columns = vec![
        Column::text(noun, data().map(|site| &site.id)),
        Column::text("group", data().map(|site| label(&site.group))),
        Column::text("level", data().map(|site| label(&site.level))),
        numbers(&format!("{}s", description.customer_noun), &|site| {
            Some(graph.nodes[site].partners as f64)
        }),
        numbers("routes", &|dc| {
            (!description.routes.is_empty()).then(|| routes(dc) as f64)
        }),
        numbers(graph.measure(), &|site| Some(graph.nodes[site].amount)),
        numbers("share", &|site| share(graph, site)),
        numbers(utilisation, &|site| peak_utilisation(graph, site)),
        numbers("fixed_cost", &|site| graph.site(site).fixed_cost),
        numbers("mean_distance", &|site| {
            let deliveries = graph.deliveries.iter().filter(|it| it.from == site);
            Delivery::mean_distance(deliveries.copied())
        }),
    ];
    for &(figure, _) in data().next().into_iter().flat_map(|site| &site.figures) {
        columns.push(numbers(figure, &|site| {
            let mut figures = graph.site(site).figures.iter();
            figures.find(|(it, _)| *it == figure).map(|it| it.1)
        }));
    }
    columns.retain(|column| column.name == utilisation || !column.is_blank());
    Table::new(name, columns)
}

/// A plant's share of all that plants send, or a DC's of all that customers get.
pub(crate) fn share(graph: &Graph, site: SiteId) -> Option<f64> {
    let nodes = graph.nodes.iter();
    let whole: f64 = match graph.role(site) {
        Role::Plant => nodes
            .filter(|it| it.role == Role::Plant)
            .map(|it| it.amount)
            .sum(),
        _ => nodes.map(|it| it.delivered).sum(),
    };
    Some(graph.nodes[site].amount / whole).filter(|share| share.is_finite())
}

pub(crate) fn peak_utilisation(graph: &Graph, site: SiteId) -> Option<f64> {
    let loads = graph.site(site).loads.iter();
    loads.filter_map(|it| it.utilisation()).reduce(f64::max)
}
