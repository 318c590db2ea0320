//! The lines on the map: flows and routes.

use instance::counted;

use super::frame::{Point, path};
use super::{Map, root_share, symbols};
use crate::graph::{Role, SiteId, Tour};
use crate::html::escape;
use crate::table::amount;

impl Map<'_> {
    pub(super) fn links(&self) -> String {
        let tours: String = self.graph.tours.iter().map(|it| self.tour(it)).collect();
        format!("<g class='links'>{}{tours}</g>", self.flows())
    }

    fn flows(&self) -> String {
        let graph = self.graph;
        let largest = graph
            .flows
            .iter()
            .map(|flow| flow.amount)
            .fold(0.0, f64::max);
        let mut lines = String::new();
        for flow in graph.flows.iter().rev() {
            let (from, to) = (&graph.sites[flow.from], &graph.sites[flow.to]);
            let width = self.fineness * (0.8 + 4.2 * root_share(flow.amount, largest));
            let class = if from.role == Role::Plant {
                " class='supply'"
            } else {
                ""
            };
            lines += &format!(
                "<path{class} d='{}' stroke='{}' stroke-width='{width:.1}'>\
                 <title>{} → {}: {} {}</title></path>",
                self.leg(flow.from, flow.to),
                graph.colour(flow.from).unwrap_or(symbols::INK),
                escape(from.id),
                escape(to.id),
                graph.measure,
                amount(flow.amount),
            );
        }
        lines
    }

    /// The legs from and to the DC are fainter, so that routes which share it stay apart.
    fn tour(&self, tour: &Tour) -> String {
        let circuit: Vec<_> = tour.circuit().collect();
        let legs: Vec<_> = circuit
            .windows(2)
            .map(|ends| self.leg(ends[0], ends[1]))
            .collect();
        let [out, between @ .., back] = legs.as_slice() else {
            return String::new();
        };
        format!(
            "<g class='tour' stroke='{}' stroke-width='{:.1}'><title>Route {} from {}: {}</title>\
             <path class='stem' d='{out}{back}'/><path d='{}'/></g>",
            self.graph.colour(tour.dc).unwrap_or(symbols::INK),
            2.2 * self.fineness,
            tour.number,
            escape(self.graph.sites[tour.dc].id),
            counted(tour.stops.len(), "stop"),
            between.concat(),
        )
    }

    /// Where the shorter way round the globe leaves the map, it comes back in on the other side.
    fn leg(&self, from: SiteId, to: SiteId) -> String {
        let Some((from, to)) = self.points[from].zip(self.points[to]) else {
            return String::new();
        };
        match self.frame.girth() {
            Some(girth) if (to.x - from.x).abs() > girth / 2.0 => {
                let turn = girth.copysign(to.x - from.x);
                let moved = |point: Point, by: f64| Point {
                    x: point.x + by,
                    ..point
                };
                path([from, moved(to, -turn)]) + &path([moved(from, turn), to])
            }
            _ => path([from, to]),
        }
    }
}
