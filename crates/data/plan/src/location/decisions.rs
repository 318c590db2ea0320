//! What a location plan decides.

use index_vec::{IndexVec, index_vec};
use instance::location::{Site, Territory};
use instance::{CustomerId, DcId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocationPlan {
    pub open: IndexVec<DcId, bool>,
    /// `None` for a customer who is not served.
    pub assignment: IndexVec<CustomerId, Option<DcId>>,
    /// Empty outside location-routing.
    pub routes: Vec<Route>,
}

/// One vehicle's round trip.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    pub dc: DcId,
    pub stops: Vec<CustomerId>,
}

impl LocationPlan {
    /// Every DC closed and nobody served.
    pub fn empty(territory: &Territory) -> Self {
        Self {
            open: index_vec![false; territory.dcs.len()],
            assignment: index_vec![None; territory.customers.len()],
            routes: Vec::new(),
        }
    }

    /// Whether every index is one of this territory's.
    pub(crate) fn fits(&self, territory: &Territory) -> bool {
        let (dcs, customers) = (territory.dcs.len(), territory.customers.len());
        self.open.len() == dcs
            && self.assignment.len() == customers
            && self.assignment.iter().flatten().all(|&dc| dc < dcs)
            && (self.routes.iter())
                .all(|route| route.dc < dcs && route.stops.iter().all(|&stop| stop < customers))
    }

    pub(crate) fn customers_by_dc(&self) -> IndexVec<DcId, Vec<CustomerId>> {
        let mut served = index_vec![Vec::new(); self.open.len()];
        for (customer, dc) in self.assignment.iter_enumerated() {
            if let Some(dc) = *dc {
                served[dc].push(customer);
            }
        }
        served
    }

    /// The routes that a vehicle drives, numbered from 1: one without stops is no route.
    pub(crate) fn driven_routes(&self) -> impl Iterator<Item = (usize, &Route)> {
        (1..).zip(self.routes.iter().filter(|route| !route.stops.is_empty()))
    }
}

impl Route {
    /// Each leg in driving order, from the DC and back to it.
    pub(crate) fn legs(&self) -> impl Iterator<Item = (Site, Site)> {
        let stops = || self.stops.iter().map(|&stop| Site::Customer(stop));
        let dc = || std::iter::once(Site::Dc(self.dc));
        dc().chain(stops()).zip(stops().chain(dc()))
    }

    pub(crate) fn load(&self, territory: &Territory) -> f64 {
        let stops = self.stops.iter();
        stops.map(|&stop| territory.customers[stop].demand).sum()
    }
}
