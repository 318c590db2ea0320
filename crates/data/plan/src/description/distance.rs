//! How far the goods travel on their last leg.

use instance::Units;
use instance::location::{Distance, Place};

use super::{Description, Link, SiteId, Tier};

/// What one site sends to one customer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Delivery {
    pub from: SiteId,
    pub to: SiteId,
    pub amount: f64,
    pub distance: Option<f64>,
}

impl Description {
    /// Who serves whom. A stop on a route counts at its direct distance from the DC.
    pub fn deliveries(&self) -> Vec<Delivery> {
        let links = self.links.iter().zip(self.link_distances());
        let last_legs = links.filter(|(link, _)| self.sites[link.to].tier == Tier::Customer);
        let last_legs = last_legs.map(|(link, distance)| Delivery {
            from: link.from,
            to: link.to,
            amount: link.amount,
            distance,
        });
        let stops = self.routes.iter().flat_map(|route| {
            route.stops.iter().map(|&stop| Delivery {
                from: route.dc,
                to: stop,
                amount: self.sites[stop].demand,
                distance: self.between(route.dc, stop),
            })
        });
        last_legs.chain(stops).collect()
    }

    /// Of each link in turn.
    pub fn link_distances(&self) -> impl Iterator<Item = Option<f64>> {
        let from_places = !self.has_distances_in_no_known_unit();
        self.links.iter().map(move |link: &Link| {
            let measured = || self.between(link.from, link.to).filter(|_| from_places);
            link.distance.or_else(measured)
        })
    }

    /// To the customers, weighted by what they get. Deliveries of no known distance are left out.
    pub fn mean_distance(&self) -> Option<f64> {
        Delivery::mean_distance(self.deliveries())
    }

    /// "km" or "miles". `None` on a plane, and for distances that come without a unit.
    pub fn distance_unit(&self) -> Option<&'static str> {
        let is_on_globe = |place| matches!(place, Some(Place::Globe(_)));
        match self.units.distance {
            Some(Distance::GreatCircleMiles) => Some("miles"),
            Some(Distance::GreatCircleKm) => Some("km"),
            None if !self.has_distances_in_no_known_unit() => {
                let mut places = self.sites.iter().map(|site| site.place);
                places.any(is_on_globe).then_some("km")
            }
            _ => None,
        }
    }

    /// Kilometres between places would not mix with these.
    fn has_distances_in_no_known_unit(&self) -> bool {
        self.units.distance.is_none() && self.links.iter().any(|link| link.distance.is_some())
    }

    fn between(&self, from: SiteId, to: SiteId) -> Option<f64> {
        match (self.sites[from].place?, self.sites[to].place?) {
            (Place::Globe(from), Place::Globe(to)) => {
                let mut units = Units::default();
                units.distance = self.units.distance.or(Some(Distance::GreatCircleKm));
                Some(self.units.distance_scale * units.between(from, to)?)
            }
            (Place::Plane { x, y }, Place::Plane { x: to_x, y: to_y }) => {
                Some(self.units.distance_scale * (x - to_x).hypot(y - to_y))
            }
            _ => None,
        }
    }
}

impl Delivery {
    /// Weighted by amount, over those whose distance is known.
    pub fn mean_distance(deliveries: impl IntoIterator<Item = Self>) -> Option<f64> {
        let (mut amount, mut haul) = (0.0, 0.0);
        for delivery in deliveries {
            if let Some(distance) = delivery.distance {
                amount += delivery.amount;
                haul += delivery.amount * distance;
            }
        }
        Some(haul / amount).filter(|mean| mean.is_finite())
    }
}
