//! The marker of each kind of site, the stroke of each kind of link, and the key to them.

use std::collections::BTreeSet;

use plan::comparison::Change;
use plan::description::{Link, SiteId, Tier};

use super::frame::{Point, path};
use crate::graph::{Graph, Role};
use crate::html::escape;
use crate::palette::{INK, colour};
use crate::table::heading;

/// How much wider than a marker the ring around it is.
pub(super) const RING: f64 = 1.9;
/// The DCs of later stages share the last shape.
const LAST_STAGE: usize = 2;

/// All that decides how a site is drawn, but for its size and colour.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Symbol {
    role: Role,
    stage: usize,
}

impl Symbol {
    pub(super) fn plain(role: Role) -> Self {
        Self { role, stage: 0 }
    }

    pub(super) fn of(graph: &Graph, site: SiteId) -> Self {
        match graph.role(site) {
            Role::OpenDc => Self {
                role: Role::OpenDc,
                stage: graph.nodes[site].stage.min(LAST_STAGE),
            },
            role => Self::plain(role),
        }
    }

    pub(super) fn marker(self, at: Point, radius: f64, fill: Option<&str>, hint: &str) -> String {
        let Point { x, y } = at;
        let polygon = |corners: &[(f64, f64)]| {
            let corners = corners.iter().map(|(right, down)| Point {
                x: x + right * radius,
                y: y + down * radius,
            });
            ("path", format!("d='{}z'", path(corners)))
        };
        let (tag, shape) = match (self.role, self.stage) {
            (Role::Plant | Role::ClosedPlant, _) => {
                polygon(&[(0.0, -1.0), (1.0, 0.74), (-1.0, 0.74)])
            }
            (Role::OpenDc | Role::ClosedDc, 0) => {
                polygon(&[(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)])
            }
            (Role::OpenDc, 1) => polygon(&[(0.0, -1.25), (1.25, 0.0), (0.0, 1.25), (-1.25, 0.0)]),
            (Role::OpenDc, _) => polygon(&[(-1.1, -0.8), (1.1, -0.8), (0.0, 1.2)]),
            _ => ("circle", format!("cx='{x:.1}' cy='{y:.1}' r='{radius:.1}'")),
        };
        let class = match self.role {
            Role::Plant => "plant",
            Role::OpenDc => "open",
            Role::ClosedDc | Role::ClosedPlant => "closed",
            Role::Customer => "served",
            Role::PartlyServed => "short",
            Role::Unserved => "unserved",
        };
        let (fill, hint) = (fill.unwrap_or(INK), escape(hint));
        format!("<{tag} class='pin {class}' {shape} fill='{fill}'><title>{hint}</title></{tag}>")
    }

    fn name(self, graph: &Graph, has_plan: bool) -> String {
        let idle = if has_plan { "Closed" } else { "Candidate" };
        let has_stages = graph.nodes.iter().any(|node| node.stage > 0);
        match self.role {
            Role::Plant => "Plant".to_owned(),
            Role::ClosedPlant => format!("{idle} plant"),
            Role::OpenDc if has_stages => stage_name(graph, self.stage),
            Role::OpenDc => "Open DC".to_owned(),
            Role::ClosedDc => format!("{idle} DC"),
            Role::Customer => heading(graph.description.customer_noun),
            Role::PartlyServed => "Partly served".to_owned(),
            Role::Unserved => "Not served".to_owned(),
        }
    }
}

fn stage_name(graph: &Graph, stage: usize) -> String {
    let is_shared = stage == LAST_STAGE && graph.nodes.iter().any(|node| node.stage > stage);
    match graph.group_of_stage(stage) {
        _ if is_shared => format!("DC, tier {} or later", stage + 1),
        Some(group) => format!("DC, tier {}: {group}", stage + 1),
        None => format!("DC, tier {}", stage + 1),
    }
}

/// A ring around a site that opens, and a cross through one that closes.
pub(super) fn change_mark(change: Option<Change>, Point { x, y }: Point, radius: f64) -> String {
    match change {
        Some(Change::Opened) => {
            format!(
                "<circle class='pin opens' cx='{x:.1}' cy='{y:.1}' r='{:.1}'/>",
                RING * radius
            )
        }
        Some(Change::Closed) => {
            let (reach, side) = (1.2 * radius, 2.4 * radius);
            let (left, top) = (x - reach, y - reach);
            format!(
                "<path class='pin closes' \
                 d='M{left:.1} {top:.1}l{side:.1} {side:.1}m0 -{side:.1}l-{side:.1} {side:.1}'/>"
            )
        }
        _ => String::new(),
    }
}

/// For what is drawn beside a site, and keeps its size and distance under a zoom.
pub(super) fn tied_to(Point { x, y }: Point, drawing: &str) -> String {
    format!("<g class='tied' style='transform-origin:{x:.1}px {y:.1}px'>{drawing}</g>")
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Leg {
    Supply,
    Transfer,
    Delivery,
}

impl Leg {
    pub(super) fn of(graph: &Graph, link: &Link) -> Self {
        match (graph.site(link.from).tier, graph.site(link.to).tier) {
            (_, Tier::Customer) => Self::Delivery,
            (Tier::Plant, _) => Self::Supply,
            _ => Self::Transfer,
        }
    }

    pub(super) fn class(self) -> &'static str {
        match self {
            Self::Supply => "supply",
            Self::Transfer => "transfer",
            Self::Delivery => "delivery",
        }
    }

    /// Only a delivery has the colour of its sender.
    pub(super) fn stroke(self, sender: Option<&'static str>) -> &'static str {
        sender.filter(|_| self == Self::Delivery).unwrap_or(INK)
    }
}

pub(super) fn key(graph: &Graph, drawn: &[SiteId], has_plan: bool) -> String {
    let entry = |symbol: String, name: &str| {
        let name = escape(name);
        format!("<span><svg viewBox='0 0 22 16' aria-hidden='true'>{symbol}</svg>{name}</span> ")
    };
    let (at, mut key) = (Point { x: 12.0, y: 8.0 }, String::new());
    let symbols: BTreeSet<_> = drawn.iter().map(|&it| Symbol::of(graph, it)).collect();
    for symbol in symbols {
        let (radius, is_coloured) = match symbol.role {
            Role::Plant => (7.0, false),
            Role::OpenDc => (5.5, true),
            Role::Customer | Role::PartlyServed => (4.5, has_plan),
            _ => (4.5, false),
        };
        let marker = symbol.marker(at, radius, is_coloured.then(|| colour(0)), "");
        key += &entry(marker, &symbol.name(graph, has_plan));
    }
    for (change, name) in [(Change::Opened, "Opens"), (Change::Closed, "Closes")] {
        if (drawn.iter()).any(|&site| graph.nodes[site].change == Some(change)) {
            key += &entry(change_mark(Some(change), at, 3.6), name);
        }
    }
    let links = graph.description.links.iter();
    let legs: BTreeSet<_> = links.map(|link| Leg::of(graph, link)).collect();
    let legs = legs.into_iter();
    let mut lines: Vec<_> = legs
        .map(|leg| {
            (
                leg.class(),
                leg.stroke(Some(colour(0))),
                heading(leg.class()),
            )
        })
        .collect();
    if !graph.description.routes.is_empty() {
        lines.push(("", colour(0), "Route".to_owned()));
        lines.push(("stem", colour(0), "First and last leg".to_owned()));
    }
    for (class, stroke, name) in lines {
        let line =
            format!("<path class='{class}' d='M0 8H21' stroke='{stroke}' stroke-width='2.5'/>");
        key += &entry(line, &name);
    }
    format!("<p class='legend key'>{key}</p>\n")
}
