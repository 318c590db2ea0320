//! The inbound lanes' side: the tolls that are in use, and what each DC's lanes ship at them.
//!
//! A demand has one toll on a route, per unit of weight and the same in every period. The prices on
//! the lane's loads make up for what differs among the periods.

use index_vec::{IndexVec, index_vec};
use instance::DcId;

use super::layout::Layout;
use crate::bounds::by_dc::DemandId;
use crate::bounds::sourcing::Sourcing;
use crate::model::data::RouteId;

pub(super) struct Inbound<'a> {
    layout: &'a Layout<'a>,
    /// The demands that have a toll on a route, in the order of their rows.
    pub tolled: Vec<(DemandId, RouteId)>,
    /// By route: by demand its row, or zero. It is empty until the route has tolls.
    rows: IndexVec<RouteId, Vec<u32>>,
    pub dcs: IndexVec<DcId, Sourcing<'a>>,
}

impl<'a> Inbound<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Self {
        let data = layout.arcs.data;
        let dcs = data.network.dcs.indices();
        let sourcing = |dc| {
            let first = data.routes_into(dc).next();
            Sourcing::new(layout.arcs, dc, first.map_or(0, |it| layout.load(it).start))
        };
        Self {
            layout,
            tolled: Vec::new(),
            rows: index_vec![Vec::new(); data.routes.len()],
            dcs: dcs.map(sourcing).collect(),
        }
    }

    /// With all the other rows.
    pub fn rows(&self) -> usize {
        self.layout.fixed_rows() + self.tolled.len()
    }

    /// The row of a demand's toll on a route.
    #[inline]
    pub fn toll(&self, demand: DemandId, route: RouteId) -> Option<usize> {
        Some(*self.rows[route].get(demand.index())? as usize).filter(|&row| row > 0)
    }

    /// Gives a demand a toll on a route, unless it has one.
    pub fn enrol(&mut self, demand: DemandId, route: RouteId) {
        let arcs = self.layout.arcs;
        if self.toll(demand, route).is_none() && arcs.demands[demand].weight > 0.0 {
            let row = self.rows();
            self.rows[route].resize(arcs.demands.len(), 0);
            self.rows[route][demand.index()] = row as u32;
            self.dcs[arcs.data.routes[route].dc].enrol(demand, route, row);
            self.tolled.push((demand, route));
        }
    }

    pub fn clear(&mut self) {
        for (demand, route) in self.tolled.drain(..) {
            self.rows[route][demand.index()] = 0;
        }
        self.dcs.iter_mut().for_each(Sourcing::clear);
    }
}
