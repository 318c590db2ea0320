//! Who supplies whom, in columns, for a network without coordinates.

use std::collections::HashMap;

use instance::counted;

use super::frame::Point;
use super::{root_share, symbols};
use crate::graph::{Graph, Role, SiteId};
use crate::html::{escape, paragraph, shortened};
use crate::table::heading;

const WIDTH: f64 = 440.0;
const TOP: f64 = 30.0;
const ROW: f64 = 20.0;
/// A DC's or a plant's name stands above its marker.
const TALL_ROW: f64 = 36.0;
/// More customers or routes than this are grouped by DC.
const MOST_ROWS: usize = 30;

/// One row of the last column: a customer, a route, or all that a DC serves.
struct End {
    name: String,
    role: Role,
    /// A site that has the row's colour.
    like: SiteId,
    from: Vec<(SiteId, f64)>,
}

struct Diagram<'a> {
    graph: &'a Graph<'a>,
    height: f64,
    largest: f64,
    points: HashMap<SiteId, Point>,
    links: String,
    nodes: String,
}

pub(super) fn figure(graph: &Graph) -> String {
    if graph.count(Role::OpenDc) == 0 {
        return String::new();
    }
    let sites = |role| {
        graph
            .with_role(role)
            .map(|(site, _)| site)
            .collect::<Vec<_>>()
    };
    let (plants, mut dcs) = (sites(Role::Plant), sites(Role::OpenDc));
    // Only an infeasible plan sends from a closed DC.
    dcs.extend(
        sites(Role::ClosedDc)
            .iter()
            .filter(|&&dc| graph.sites[dc].amount > 0.0),
    );
    dcs.sort();
    let ends = ends(graph, &dcs);
    let amounts = ends.iter().flat_map(|end| &end.from).map(|link| link.1);
    let amounts = amounts.chain(graph.flows.iter().map(|flow| flow.amount));
    let mut diagram = Diagram {
        graph,
        height: (ROW * ends.len() as f64).max(TALL_ROW * dcs.len().max(plants.len()).max(3) as f64),
        largest: amounts.fold(0.0, f64::max),
        points: HashMap::new(),
        links: String::new(),
        nodes: String::new(),
    };
    let (dc_x, end_x) = if plants.is_empty() {
        (62.0, 210.0)
    } else {
        (176.0, 296.0)
    };
    diagram.column("Plants", &plants, 50.0);
    diagram.column("DCs", &dcs, dc_x);
    for flow in graph
        .flows
        .iter()
        .filter(|flow| plants.contains(&flow.from))
    {
        if let Some(&to) = diagram.points.get(&flow.to) {
            diagram.link(flow.from, to, flow.amount);
        }
    }
    diagram.last_column(&ends, end_x);
    let note = format!(
        "Too few sites have coordinates for a map. Lines grow with {}.",
        graph.measure
    );
    format!(
        "<figure><svg class='diagram' viewBox='0 0 {WIDTH} {}' role='img' \
         aria-label='Diagram of the network'><g class='links'>{}</g>{}</svg>{}</figure>\n",
        TOP + diagram.height,
        diagram.links,
        diagram.nodes,
        paragraph("note", &note),
    )
}

fn ends(graph: &Graph, dcs: &[SiteId]) -> Vec<End> {
    let names = |sites: &[SiteId], joint: &str| {
        let names = sites
            .iter()
            .take(MOST_ROWS)
            .map(|&site| graph.sites[site].id);
        names.collect::<Vec<_>>().join(joint)
    };
    let group = |sites: Vec<SiteId>, role, from, what: &str| {
        let count = counted(sites.len(), graph.customer_noun);
        let name = format!("{count}{what}: {}", names(&sites, ", "));
        Some(End {
            name,
            role,
            like: *sites.first()?,
            from,
        })
    };
    let mut served: Vec<_> = graph.with_role(Role::Customer).collect();
    served.sort_by_key(|(_, site)| site.dc);
    let mut ends: Vec<_> = if (1..=MOST_ROWS).contains(&graph.tours.len()) {
        let mut tours: Vec<_> = graph.tours.iter().collect();
        tours.sort_by_key(|tour| tour.dc);
        let ends = tours.into_iter().map(|tour| End {
            name: format!("Route {}: {}", tour.number, names(&tour.stops, " → ")),
            role: Role::Customer,
            like: tour.dc,
            from: vec![(tour.dc, tour.load.unwrap_or(0.0))],
        });
        ends.collect()
    } else if served.len() <= MOST_ROWS {
        let ends = served.iter().map(|&(customer, site)| {
            let flows = graph.flows.iter().filter(|flow| flow.to == customer);
            End {
                name: site.id.to_owned(),
                role: site.role,
                like: customer,
                from: flows.map(|flow| (flow.from, flow.amount)).collect(),
            }
        });
        ends.collect()
    } else {
        let ends = dcs.iter().filter_map(|&dc| {
            let flows = graph.flows.iter().filter(|flow| flow.from == dc);
            let mut own: Vec<_> = flows.map(|flow| flow.to).collect();
            own.extend(
                graph
                    .tours
                    .iter()
                    .filter(|it| it.dc == dc)
                    .flat_map(|it| &it.stops),
            );
            let end = group(own, Role::Customer, vec![(dc, graph.sites[dc].amount)], "")?;
            Some(End { like: dc, ..end })
        });
        ends.collect()
    };
    let unserved = graph.with_role(Role::Unserved).map(|(site, _)| site);
    ends.extend(group(
        unserved.collect(),
        Role::Unserved,
        Vec::new(),
        " not served",
    ));
    ends
}

impl Diagram<'_> {
    fn row(&self, x: f64, index: usize, rows: usize) -> Point {
        let y = TOP + self.height * (index as f64 + 0.5) / rows as f64;
        Point {
            x,
            y: y.round() + 4.0,
        }
    }

    fn column(&mut self, title: &str, sites: &[SiteId], x: f64) {
        if sites.is_empty() {
            return;
        }
        self.nodes +=
            &format!("<text class='tick' x='{x}' y='14' text-anchor='middle'>{title}</text>");
        for (index, &site) in sites.iter().enumerate() {
            let (at, it) = (self.row(x, index, sites.len()), &self.graph.sites[site]);
            self.points.insert(site, at);
            self.nodes += &symbols::marker(it.role, at, 6.5, self.graph.colour(site), it.id);
            self.nodes += &format!(
                "<text class='major' x='{x}' y='{}' text-anchor='middle'>{}</text>",
                at.y - 11.0,
                escape(&shortened(it.id, 13))
            );
        }
    }

    fn last_column(&mut self, ends: &[End], x: f64) {
        let title = heading(self.graph.customer_noun);
        self.nodes += &format!("<text class='tick' x='{}' y='14'>{title}s</text>", x - 4.0);
        let room = ((WIDTH - x - 10.0) / 6.6) as usize;
        for (index, end) in ends.iter().enumerate() {
            let at = self.row(x, index, ends.len());
            for &(dc, amount) in &end.from {
                self.link(dc, at, amount);
            }
            self.nodes +=
                &symbols::marker(end.role, at, 4.5, self.graph.colour(end.like), &end.name);
            let name = escape(&shortened(&end.name, room));
            self.nodes += &format!("<text x='{}' y='{}'>{name}</text>", x + 10.0, at.y + 4.0);
        }
    }

    fn link(&mut self, from: SiteId, to: Point, amount: f64) {
        let Some(&Point { x, y }) = self.points.get(&from) else {
            return;
        };
        let bend = (x + to.x) / 2.0;
        self.links += &format!(
            "<path d='M{x} {y}C{bend} {y} {bend} {1} {0} {1}' stroke='{2}' stroke-width='{3:.1}'/>",
            to.x,
            to.y,
            self.graph.colour(from).unwrap_or(symbols::INK),
            0.8 + 6.0 * root_share(amount, self.largest),
        );
    }
}
