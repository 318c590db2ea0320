//! The network as a picture: a map where sites have coordinates, and a diagram where they do not.

mod diagram;
mod frame;
mod ground;
mod labels;
mod links;
mod symbols;

use std::collections::HashSet;

use index_vec::IndexVec;
use instance::counted;

use crate::graph::{Graph, Role, SiteId};
use crate::html::paragraph;
use crate::table::amount;
use frame::{Frame, Point, WIDTH};
use labels::{LETTERINGS, Pin};

const ZOOM_SCRIPT: &str = include_str!("zoom.js");
const ZOOM_BUTTONS: &str = "<div class='zoom' hidden><button aria-label='Zoom in'>+</button>\
                            <button aria-label='Zoom out' disabled>−</button></div>";
/// More closed DCs than this are a backdrop, and give way to the customers.
const FEW_CANDIDATES: usize = 8;
/// Of a plant or an open DC.
const MAJOR_RADIUS: f64 = 8.0;

pub(crate) fn figure(graph: &Graph, has_plan: bool) -> String {
    match Map::of(graph) {
        Some(map) => map.figure(has_plan),
        None => diagram::figure(graph),
    }
}

struct Map<'a> {
    graph: &'a Graph<'a>,
    frame: Frame,
    points: IndexVec<SiteId, Option<Point>>,
    largest_need: f64,
    /// From 1 down, as the customers crowd.
    fineness: f64,
}

impl<'a> Map<'a> {
    /// `None` if it would lack an open DC or most of the sites.
    fn of(graph: &'a Graph) -> Option<Self> {
        let places: Vec<_> = graph.sites.iter().filter_map(|site| site.place).collect();
        let frame = Frame::around(&places)?;
        let points = graph.sites.iter().map(|site| frame.place(site.place?));
        let points: IndexVec<SiteId, _> = points.collect();
        let placed = points.iter().flatten().count();
        let mut open = graph.with_role(Role::OpenDc);
        let customers = graph.sites.iter().filter(|site| site.role.is_customer());
        (2 * placed >= points.len() && open.all(|(dc, _)| points[dc].is_some())).then(|| Self {
            graph,
            frame,
            points,
            largest_need: customers.map(|site| site.amount).fold(0.0, f64::max),
            fineness: (80.0 / placed as f64).powf(0.3).min(1.0),
        })
    }

    fn figure(&self, has_plan: bool) -> String {
        let (height, sites) = (self.frame.height, self.by_importance());
        let markers: String = sites
            .iter()
            .rev()
            .map(|&(site, at)| self.marker(site, at))
            .collect();
        let pins = self.pins(&sites);
        let roles: Vec<_> = sites
            .iter()
            .map(|&(it, _)| self.graph.sites[it].role)
            .collect();
        let names = LETTERINGS.map(|lettering| lettering.write(&pins, height));
        let [backdrop, outlines, scale] = ground::layers(&self.frame);
        format!(
            "<figure><svg class='map' viewBox='0 0 {WIDTH} {height}' role='img' \
             aria-label='Map of the network'>{backdrop}<g class='world'>{outlines}{}{markers}{}</g>\
             {scale}</svg>\n{ZOOM_BUTTONS}<script>\n{ZOOM_SCRIPT}</script>{}{}</figure>\n",
            self.links(),
            names.concat(),
            symbols::key(self.graph, &roles, has_plan),
            paragraph("note", &self.note()),
        )
    }

    fn note(&self) -> String {
        let (graph, mut note) = (self.graph, String::new());
        let lines = if graph.flows.is_empty() {
            ""
        } else {
            " and lines"
        };
        note += &format!("Dots{lines} grow with {}.", graph.measure);
        let missing = self.points.iter().filter(|point| point.is_none()).count();
        if missing > 0 {
            note += &format!(
                " Left out, for want of coordinates: {}.",
                counted(missing, "site")
            );
        }
        if ground::has_land(&self.frame) {
            note += " Outlines: Natural Earth.";
        }
        note
    }

    fn by_importance(&self) -> Vec<(SiteId, Point)> {
        let points = self.points.iter_enumerated();
        let mut sites: Vec<_> = points
            .filter_map(|(site, at)| Some((site, (*at)?)))
            .collect();
        let few_candidates = self.graph.count(Role::ClosedDc) <= FEW_CANDIDATES;
        if !few_candidates {
            let role = |site: SiteId| self.graph.sites[site].role;
            let spot = |at: Point| (at.x.to_bits(), at.y.to_bits());
            let customers = sites.iter().filter(|(site, _)| role(*site).is_customer());
            let taken: HashSet<_> = customers.map(|&(_, at)| spot(at)).collect();
            sites.retain(|&(site, at)| role(site) != Role::ClosedDc || !taken.contains(&spot(at)));
        }
        let rank = |role| match role {
            Role::OpenDc => 0,
            Role::Plant => 1,
            Role::ClosedDc if few_candidates => 2,
            Role::Customer | Role::Unserved => 3,
            Role::ClosedDc => 4,
        };
        sites.sort_by(|(one, _), (other, _)| {
            let (one, other) = (&self.graph.sites[*one], &self.graph.sites[*other]);
            let by_rank = rank(one.role).cmp(&rank(other.role));
            by_rank.then(other.amount.total_cmp(&one.amount))
        });
        sites
    }

    fn pins(&self, sites: &[(SiteId, Point)]) -> Vec<Pin<'a>> {
        let mut named = HashSet::new();
        let pin = |&(site, at): &(SiteId, Point)| {
            let name = self.graph.sites[site].id;
            Pin {
                at: self.lifted(site, at).unwrap_or(at),
                site: at,
                radius: self.radius(site),
                name: named.insert(name).then_some(name),
                is_major: matches!(self.graph.sites[site].role, Role::OpenDc | Role::Plant),
            }
        };
        sites.iter().map(pin).collect()
    }

    /// A plant next door to an open DC stands on top of it, where it would otherwise be hidden.
    fn lifted(&self, site: SiteId, at: Point) -> Option<Point> {
        if self.graph.sites[site].role != Role::Plant {
            return None;
        }
        let open = self.graph.with_role(Role::OpenDc);
        let mut dcs = open.filter_map(|(dc, _)| self.points[dc]);
        let y = dcs.find(|dc| dc.distance(at) < MAJOR_RADIUS)?.y - 1.7 * MAJOR_RADIUS;
        Some(Point { y, ..at })
    }

    fn radius(&self, site: SiteId) -> f64 {
        let site = &self.graph.sites[site];
        match site.role {
            Role::OpenDc => 4.0 + 3.0 * self.fineness,
            Role::Plant => MAJOR_RADIUS,
            Role::ClosedDc => 4.0 * self.fineness,
            Role::Customer | Role::Unserved => {
                self.fineness * (2.6 + 4.0 * root_share(site.amount, self.largest_need))
            }
        }
    }

    fn marker(&self, site: SiteId, at: Point) -> String {
        let (graph, it) = (self.graph, &self.graph.sites[site]);
        let mut hint = it.id.to_owned();
        if it.amount > 0.0 {
            hint += &format!(": {} {}", graph.measure, amount(it.amount));
        }
        match (it.role, it.dc) {
            (Role::Unserved, _) => hint += ", not served",
            (_, Some(dc)) => hint += &format!(", from {}", graph.sites[dc].id),
            _ => {}
        }
        let marker =
            |at| symbols::marker(it.role, at, self.radius(site), graph.colour(site), &hint);
        match self.lifted(site, at) {
            Some(above) => symbols::tied_to(at, &marker(above)),
            None => marker(at),
        }
    }
}

/// So that an area, not a length, is in proportion to the amount.
fn root_share(amount: f64, largest: f64) -> f64 {
    if largest > 0.0 {
        (amount / largest).sqrt()
    } else {
        0.0
    }
}
