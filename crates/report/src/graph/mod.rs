//! Any model's plan as sites, flows and tours, for the map, the diagram and GeoJSON.

mod network;
mod territory;

use index_vec::IndexVec;
use instance::Instance;
use instance::location::Place;
use plan::Plan;

use crate::chart::COLOURS;
use crate::table::Table;

index_vec::define_index_type! {
    pub(crate) struct SiteId = usize;
}

pub(crate) struct Graph<'a> {
    /// The DCs, then the customers, then the plants, each in the instance's order.
    pub sites: IndexVec<SiteId, Site<'a>>,
    pub flows: Vec<Flow>,
    pub tours: Vec<Tour>,
    /// "retailer" or "customer".
    pub customer_noun: &'static str,
    /// What the amounts of sites and flows are: "weight" or "demand".
    pub measure: &'static str,
}

pub(crate) struct Site<'a> {
    pub id: &'a str,
    pub role: Role,
    pub place: Option<Place>,
    /// What a customer needs, or what a DC or a plant sends.
    pub amount: f64,
    /// The DC that sends a customer the most.
    pub dc: Option<SiteId>,
    /// An open DC's place in the palette.
    pub colour: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plant,
    OpenDc,
    ClosedDc,
    Customer,
    /// A customer that has demand, and no DC in this plan.
    Unserved,
}

pub(crate) struct Flow {
    pub from: SiteId,
    pub to: SiteId,
    pub amount: f64,
    pub cost: Option<f64>,
}

pub(crate) struct Tour {
    pub number: usize,
    pub dc: SiteId,
    pub stops: Vec<SiteId>,
    pub load: Option<f64>,
    pub length: Option<f64>,
    pub cost: Option<f64>,
}

impl<'a> Site<'a> {
    fn new(id: &'a str, role: Role, place: Option<Place>, amount: f64) -> Self {
        Self {
            id,
            role,
            place,
            amount,
            dc: None,
            colour: None,
        }
    }
}

impl Role {
    pub(crate) fn is_customer(self) -> bool {
        matches!(self, Self::Customer | Self::Unserved)
    }
}

impl Tour {
    /// From the DC and back to it.
    pub(crate) fn circuit(&self) -> impl Iterator<Item = SiteId> {
        let stops = self.stops.iter().copied();
        [self.dc].into_iter().chain(stops).chain([self.dc])
    }
}

impl<'a> Graph<'a> {
    /// Every DC closed, and nothing moving.
    pub(crate) fn of_sites(instance: &'a Instance) -> Self {
        let (sites, customer_noun, measure) = match instance {
            Instance::MultiEchelon(data) => (network::sites(data), "retailer", "weight"),
            Instance::Location(data) => (territory::sites(data), "customer", "demand"),
        };
        Self {
            sites,
            flows: Vec::new(),
            tours: Vec::new(),
            customer_noun,
            measure,
        }
    }

    pub(crate) fn follow(&mut self, instance: &Instance, plan: &Plan, tables: &[Table]) {
        match (instance, plan) {
            (Instance::MultiEchelon(data), Plan::MultiEchelon(plan)) => {
                network::follow(self, data, plan, tables);
            }
            (Instance::Location(data), Plan::Location(plan)) => {
                territory::follow(self, data, plan, tables);
            }
            _ => {}
        }
        self.colour_dcs();
    }

    pub(crate) fn with_role(&self, role: Role) -> impl Iterator<Item = (SiteId, &Site<'a>)> {
        let sites = self.sites.iter_enumerated();
        sites.filter(move |(_, site)| site.role == role)
    }

    pub(crate) fn count(&self, role: Role) -> usize {
        self.with_role(role).count()
    }

    pub(crate) fn is_on_globe(&self) -> bool {
        let mut places = self.sites.iter().map(|site| site.place);
        places.any(|place| matches!(place, Some(Place::Globe(_))))
    }

    /// The colour of an open DC, which its customers share.
    pub(crate) fn colour(&self, site: SiteId) -> Option<&'static str> {
        let dc = self.sites[site].dc.unwrap_or(site);
        self.sites[dc].colour.map(crate::chart::colour)
    }

    /// Once the palette is used up, a DC takes the colour whose nearest wearer is furthest away.
    fn colour_dcs(&mut self) {
        let open: Vec<_> = self.with_role(Role::OpenDc).map(|(dc, _)| dc).collect();
        for (position, &dc) in open.iter().enumerate() {
            let mut nearest = [f64::INFINITY; COLOURS.len()];
            for earlier in open[..position].iter().map(|&other| &self.sites[other]) {
                if let Some(colour) = earlier.colour {
                    let apart = separation(self.sites[dc].place, earlier.place);
                    nearest[colour] = nearest[colour].min(apart);
                }
            }
            let in_turn = (0..COLOURS.len()).map(|step| (position + step) % COLOURS.len());
            let furthest = |one: &usize, other: &usize| nearest[*other].total_cmp(&nearest[*one]);
            self.sites[dc].colour = in_turn.min_by(furthest);
        }
    }
}

fn separation(one: Option<Place>, other: Option<Place>) -> f64 {
    match one.zip(other) {
        Some((Place::Globe(one), Place::Globe(other))) => one.angle_to(other),
        Some((Place::Plane { x, y }, Place::Plane { x: to_x, y: to_y })) => {
            (x - to_x).hypot(y - to_y)
        }
        _ => 0.0,
    }
}
