//! What a certificate calls the routes' loads and their prices.

use certificate::{Row, State};
use index_vec::IndexVec;
use lagrangian::{Domain, Naming, StateId};

use super::{RouteId, Transport};

pub(super) struct Names(IndexVec<StateId, State>);

impl Names {
    /// `lanes` has each route's place among the stage's lanes.
    pub fn new(transport: &Transport, lanes: Vec<u32>) -> Self {
        let routes = transport.routes.iter().zip(lanes);
        let loads = routes
            .flat_map(|(route, lane)| (0..route.costs.len() as u32).map(move |it| (lane, it)));
        Self(loads.collect())
    }
}

impl Naming<RouteId> for Names {
    fn states(&self, state: StateId) -> Vec<State> {
        vec![self.0[state]]
    }

    fn prices(&self, domain: &Domain<RouteId>, prices: &[f64]) -> Vec<(Row, f64)> {
        let states = self
            .0
            .iter_enumerated()
            .filter(|(id, it)| it.1 > 0 && domain.allows(*id));
        states
            .map(|(id, &it)| (Row::Lot(it), prices[id.index()]))
            .collect()
    }
}
