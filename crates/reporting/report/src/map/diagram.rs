//! Who supplies whom, with a column for each tier, for a network without coordinates.

use std::collections::{BTreeMap, HashMap};

use instance::counted;
use plan::description::SiteId;

use super::frame::Point;
use super::root_share;
use super::symbols::{Leg, Symbol};
use crate::graph::{Graph, Role};
use crate::html::{escape, paragraph, shortened};
use crate::table::heading;

const FIRST_COLUMN: f64 = 62.0;
const COLUMN: f64 = 150.0;
/// For the names of the customers.
const LAST_COLUMN: f64 = 200.0;
/// How much larger than its own units the drawing is shown at most.
const MAGNIFICATION: f64 = 1.3;
const TOP: f64 = 30.0;
const ROW: f64 = 20.0;
/// A DC's or a plant's name stands above its marker.
const TALL_ROW: f64 = 36.0;
/// More customers or routes than this are grouped by the site that serves them.
const MOST_ROWS: usize = 30;

/// One row of the last column: a customer, a route, or all that a site serves.
struct End {
    name: String,
    role: Role,
    /// A site that has the row's colour.
    like: SiteId,
    from: Vec<(SiteId, f64)>,
}

struct Diagram<'a> {
    graph: &'a Graph,
    height: f64,
    largest: f64,
    points: HashMap<SiteId, Point>,
    links: String,
    nodes: String,
}

pub(super) fn figure(graph: &Graph, has_plan: bool) -> String {
    let columns = columns(graph);
    if !has_plan || columns.is_empty() {
        return String::new();
    }
    let senders: Vec<_> = columns.iter().flat_map(|it| &it.1).copied().collect();
    let (ends, links) = (ends(graph, &senders), &graph.description.links);
    let amounts = ends.iter().flat_map(|end| &end.from).map(|link| link.1);
    let amounts = amounts.chain(links.iter().map(|link| link.amount));
    let tallest = columns.iter().map(|it| it.1.len()).fold(3, usize::max);
    let mut diagram = Diagram {
        graph,
        height: (ROW * ends.len() as f64).max(TALL_ROW * tallest as f64),
        largest: amounts.fold(0.0, f64::max),
        points: HashMap::new(),
        links: String::new(),
        nodes: String::new(),
    };
    let mut x = FIRST_COLUMN;
    for (title, sites) in &columns {
        diagram.column(title, sites, x);
        x += COLUMN;
    }
    for link in links {
        if let Some(&to) = diagram.points.get(&link.to) {
            diagram.link(Leg::of(graph, link), link.from, to, link.amount);
        }
    }
    diagram.last_column(&ends, x);
    let note = format!(
        "A map cannot show sites that have no coordinates. Lines grow with {}.",
        graph.measure()
    );
    let width = x + LAST_COLUMN;
    format!(
        "<figure><svg class='diagram' viewBox='0 0 {width} {}' style='max-width:{:.0}px' role='img' \
         aria-label='Diagram of the network'><g class='links'>{}</g>{}</svg>{}</figure>\n",
        TOP + diagram.height,
        MAGNIFICATION * width,
        diagram.links,
        diagram.nodes,
        paragraph("note", &note),
    )
}

/// The plants, and then the DCs of each stage.
fn columns(graph: &Graph) -> Vec<(String, Vec<SiteId>)> {
    let mut columns: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (site, node) in graph.nodes.iter_enumerated() {
        // Only an infeasible plan sends from a closed site.
        if node.role.is_open() || (node.role.is_closed() && node.amount > 0.0) {
            let is_dc = matches!(node.role, Role::OpenDc | Role::ClosedDc);
            columns
                .entry(is_dc.then_some(node.stage))
                .or_default()
                .push(site);
        }
    }
    let has_stages = columns.keys().any(|&stage| stage > Some(0));
    let titled = columns.into_iter().map(|(stage, sites)| match stage {
        None => ("Plants".to_owned(), sites),
        Some(stage) if has_stages => (format!("DCs, tier {}", stage + 1), sites),
        Some(_) => ("DCs".to_owned(), sites),
    });
    titled.collect()
}

fn ends(graph: &Graph, senders: &[SiteId]) -> Vec<End> {
    let names = |sites: &[SiteId], joint: &str| {
        let names = sites.iter().take(MOST_ROWS).map(|&site| graph.id(site));
        names.collect::<Vec<_>>().join(joint)
    };
    let group = |sites: Vec<SiteId>, role, from, what: &str| {
        let count = counted(sites.len(), graph.description.customer_noun);
        let name = format!("{count}{what}: {}", names(&sites, ", "));
        Some(End {
            name,
            role,
            like: *sites.first()?,
            from,
        })
    };
    let row_of = |site: SiteId| senders.iter().position(|&it| it == site);
    let served = graph.sites_where(|role| matches!(role, Role::Customer | Role::PartlyServed));
    let mut served: Vec<_> = served.collect();
    let routes = &graph.description.routes;
    let mut ends: Vec<_> = if (1..=MOST_ROWS).contains(&routes.len()) {
        let mut routes: Vec<_> = (1..).zip(routes).collect();
        routes.sort_by_key(|(_, route)| route.dc);
        let ends = routes.into_iter().map(|(number, route)| End {
            name: format!("Route {number}: {}", names(&route.stops, " → ")),
            role: Role::Customer,
            like: route.dc,
            from: vec![(route.dc, route.load.used)],
        });
        ends.collect()
    } else if served.len() <= MOST_ROWS {
        served.sort_by_key(|&customer| graph.nodes[customer].source.and_then(row_of));
        let ends = served.into_iter().map(|customer| {
            let deliveries = graph.deliveries.iter().filter(|it| it.to == customer);
            End {
                name: graph.id(customer).to_owned(),
                role: graph.role(customer),
                like: customer,
                from: deliveries.map(|it| (it.from, it.amount)).collect(),
            }
        });
        ends.collect()
    } else {
        let ends = senders.iter().filter_map(|&site| {
            let deliveries = graph.deliveries.iter().filter(|it| it.from == site);
            let mut own: Vec<_> = deliveries.map(|it| it.to).collect();
            own.sort();
            own.dedup();
            let from = vec![(site, graph.nodes[site].delivered)];
            let end = group(own, Role::Customer, from, "")?;
            Some(End { like: site, ..end })
        });
        ends.collect()
    };
    let unserved = graph.with_role(Role::Unserved).collect();
    ends.extend(group(unserved, Role::Unserved, Vec::new(), " not served"));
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
        self.nodes +=
            &format!("<text class='tick' x='{x}' y='14' text-anchor='middle'>{title}</text>");
        for (index, &site) in sites.iter().enumerate() {
            let (at, graph) = (self.row(x, index, sites.len()), self.graph);
            self.points.insert(site, at);
            self.nodes +=
                &Symbol::of(graph, site).marker(at, 6.5, graph.colour(site), graph.id(site));
            self.nodes += &format!(
                "<text class='major' x='{x}' y='{}' text-anchor='middle'>{}</text>",
                at.y - 11.0,
                escape(&shortened(graph.id(site), 16))
            );
        }
    }

    fn last_column(&mut self, ends: &[End], x: f64) {
        let title = heading(self.graph.description.customer_noun);
        self.nodes += &format!("<text class='tick' x='{}' y='14'>{title}s</text>", x - 4.0);
        let room = ((LAST_COLUMN - 10.0) / 6.6) as usize;
        for (index, end) in ends.iter().enumerate() {
            let at = self.row(x, index, ends.len());
            for &(site, amount) in &end.from {
                self.link(Leg::Delivery, site, at, amount);
            }
            let colour = self.graph.colour(end.like);
            self.nodes += &Symbol::plain(end.role).marker(at, 4.5, colour, &end.name);
            let name = escape(&shortened(&end.name, room));
            self.nodes += &format!("<text x='{}' y='{}'>{name}</text>", x + 10.0, at.y + 4.0);
        }
    }

    fn link(&mut self, leg: Leg, from: SiteId, to: Point, amount: f64) {
        let Some(&Point { x, y }) = self.points.get(&from) else {
            return;
        };
        let bend = (x + to.x) / 2.0;
        self.links += &format!(
            "<path d='M{x} {y}C{bend} {y} {bend} {1} {0} {1}' stroke='{2}' stroke-width='{3:.1}'/>",
            to.x,
            to.y,
            leg.stroke(self.graph.colour(from)),
            0.8 + 6.0 * root_share(amount, self.largest),
        );
    }
}
