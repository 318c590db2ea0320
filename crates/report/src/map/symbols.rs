//! The marker of each kind of site, and the key to them.

use super::frame::Point;
use crate::chart::colour;
use crate::graph::{Flow, Graph, Role};
use crate::html::escape;
use crate::table::heading;

pub(super) const INK: &str = "#3a4654";

pub(super) fn marker(role: Role, at: Point, radius: f64, fill: Option<&str>, hint: &str) -> String {
    let (Point { x, y }, side) = (at, 2.0 * radius);
    let (left, top) = (x - radius, y - radius);
    let (tag, shape) = match role {
        Role::Plant => (
            "path",
            format!("d='M{x:.1} {top:.1}l{radius} {:.1}h-{side}z'", 0.87 * side),
        ),
        Role::OpenDc | Role::ClosedDc => (
            "rect",
            format!("x='{left:.1}' y='{top:.1}' width='{side:.1}' height='{side:.1}'"),
        ),
        Role::Customer | Role::Unserved => {
            ("circle", format!("cx='{x:.1}' cy='{y:.1}' r='{radius:.1}'"))
        }
    };
    let class = match role {
        Role::Plant => "plant",
        Role::OpenDc => "open",
        Role::ClosedDc => "closed",
        Role::Customer => "served",
        Role::Unserved => "unserved",
    };
    let (fill, hint) = (fill.unwrap_or(INK), escape(hint));
    format!("<{tag} class='pin {class}' {shape} fill='{fill}'><title>{hint}</title></{tag}>")
}

/// For what is drawn beside a site, and keeps its size and distance under a zoom.
pub(super) fn tied_to(Point { x, y }: Point, drawing: &str) -> String {
    format!("<g class='tied' style='transform-origin:{x:.1}px {y:.1}px'>{drawing}</g>")
}

pub(super) fn key(graph: &Graph, drawn: &[Role], has_plan: bool) -> String {
    let entry = |symbol: String, name: &str| {
        format!("<span><svg viewBox='0 0 22 16' aria-hidden='true'>{symbol}</svg>{name}</span> ")
    };
    let (customer, fill) = (heading(graph.customer_noun), has_plan.then(|| colour(0)));
    let kinds = [
        (Role::Plant, 7.0, None, "Plant"),
        (Role::OpenDc, 5.5, fill, "Open DC"),
        (
            Role::ClosedDc,
            4.0,
            None,
            if has_plan {
                "Closed DC"
            } else {
                "Candidate DC"
            },
        ),
        (Role::Customer, 4.5, fill, customer.as_str()),
        (Role::Unserved, 4.0, None, "Not served"),
    ];
    let mut key = String::new();
    for (role, radius, fill, name) in kinds {
        if drawn.contains(&role) {
            key += &entry(
                marker(role, Point { x: 12.0, y: 8.0 }, radius, fill, ""),
                name,
            );
        }
    }
    let is_supply = |flow: &&Flow| graph.sites[flow.from].role == Role::Plant;
    let (supplies, has_tours) = (
        graph.flows.iter().filter(is_supply).count(),
        !graph.tours.is_empty(),
    );
    for (is_drawn, class, stroke, name) in [
        (supplies > 0, "supply", INK, "Supply"),
        (supplies < graph.flows.len(), "", colour(0), "Delivery"),
        (has_tours, "", colour(0), "Route"),
        (has_tours, "stem", colour(0), "First and last leg"),
    ] {
        if is_drawn {
            let line =
                format!("<path class='{class}' d='M0 8H21' stroke='{stroke}' stroke-width='2.5'/>");
            key += &entry(line, name);
        }
    }
    format!("<p class='legend key'>{key}</p>\n")
}
