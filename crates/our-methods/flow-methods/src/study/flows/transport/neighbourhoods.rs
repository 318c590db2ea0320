//! Better plans for a large problem: the same search, among a few plants and needs at a time.

use index_vec::IndexVec;
use lagrangian::{ByState, Resources};
use rand::Rng;
use rand::rngs::SmallRng;
use solver::Stop;

use super::search::{Task, search};
use super::{Loads, Route, RouteId, Terminal, Transport};

/// A neighbourhood starts with so many plants and needs, and has this work. It grows while
/// searches end within that.
const FIRST_SIZE: f64 = 40.0;
const WORK: f64 = 6e7;
/// A neighbourhood spreads along so many of each terminal's most promising routes, and those in use.
const PROMISING: usize = 3;

pub(super) struct Neighbourhoods<'a> {
    transport: &'a Transport,
    prices: IndexVec<RouteId, &'a [f64]>,
    /// The plant and the need of each route, among all terminals.
    ends: IndexVec<RouteId, [usize; 2]>,
    promising: Vec<Vec<RouteId>>,
    size: f64,
}

impl<'a> Neighbourhoods<'a> {
    /// `bounds` are by state, at the root's `prices`. `None` if the problem is small.
    pub fn new(
        transport: &'a Transport,
        resources: &Resources<RouteId>,
        mut prices: &'a [f64],
        bounds: &ByState,
    ) -> Option<Self> {
        (transport.terminals().count() as f64 > 1.6 * FIRST_SIZE).then_some(())?;
        let mut ends: IndexVec<RouteId, [usize; 2]> =
            transport.routes.iter().map(|_| [0; 2]).collect();
        for (number, (end, terminal)) in transport.terminals().enumerate() {
            terminal
                .routes
                .iter()
                .for_each(|&route| ends[route][end] = number);
        }
        let if_used = |route| {
            resources
                .states_of(route)
                .skip(1)
                .map(|it| bounds[it])
                .fold(f64::INFINITY, f64::min)
        };
        let promising = |(_, terminal): (usize, &Terminal)| {
            let mut routes = terminal.routes.clone();
            routes.sort_by(|&one, &other| if_used(one).total_cmp(&if_used(other)));
            routes.truncate(PROMISING);
            routes
        };
        let own = |route: &Route| {
            prices
                .split_off(..route.costs.len())
                .expect("each load has a price")
        };
        Some(Self {
            transport,
            prices: transport.routes.iter().map(own).collect(),
            ends,
            promising: transport.terminals().map(promising).collect(),
            size: FIRST_SIZE,
        })
    }

    /// Improves the loads in one neighbourhood, if it can, and gives its work.
    pub fn search(
        &mut self,
        loads: &mut Loads,
        gap: f64,
        random: &mut SmallRng,
        stop: &Stop,
    ) -> f64 {
        let is_free = self.choose(loads, random);
        let routes: IndexVec<RouteId, RouteId> = self
            .ends
            .indices()
            .filter(|&it| self.ends[it].iter().all(|&end| is_free[end]))
            .collect();
        let part = self.part(&routes, &is_free, loads);
        let start: Loads = routes.iter().map(|&route| loads[route]).collect();
        let mut prices = part.first_prices();
        let outcome = search(
            &part,
            &mut prices,
            Some(start),
            &Task {
                recording: None,
                cutoff: f64::INFINITY,
                gap,
                work: WORK,
                stop,
            },
            random,
        );
        for (&route, load) in routes.iter().zip(outcome.loads.into_iter().flatten()) {
            loads[route] = load;
        }
        self.size = (self.size * if outcome.is_cut_short { 0.97 } else { 1.03 })
            .clamp(10.0, 1.5 * FIRST_SIZE);
        outcome.work + 20.0 * loads.len() as f64
    }

    /// Which terminals are free. One in use comes before any other, so that whole trees are.
    fn choose(&self, loads: &Loads, random: &mut SmallRng) -> Vec<bool> {
        let terminals: Vec<_> = self.transport.terminals().collect();
        let (mut is_free, mut joined, mut near) =
            (vec![false; terminals.len()], Vec::new(), Vec::new());
        for _ in 0..self.size as usize {
            let next = loop {
                let next = match (joined.len(), near.len()) {
                    (0, 0) => random.random_range(0..terminals.len()),
                    (0, count) => near.swap_remove(random.random_range(0..count)),
                    (count, _) => joined.swap_remove(random.random_range(0..count)),
                };
                if !std::mem::replace(&mut is_free[next], true) {
                    break next;
                }
            };
            let (end, terminal) = terminals[next];
            let used = terminal.routes.iter().filter(|&&route| loads[route] > 0);
            joined.extend(used.map(|&route| self.ends[route][1 - end]));
            near.extend(
                self.promising[next]
                    .iter()
                    .map(|&route| self.ends[route][1 - end]),
            );
        }
        is_free
    }

    /// The problem that is left on these routes, while the others keep their loads.
    fn part(
        &self,
        routes: &IndexVec<RouteId, RouteId>,
        is_free: &[bool],
        loads: &Loads,
    ) -> Transport {
        let mut part = Transport {
            routes: IndexVec::new(),
            plants: Vec::new(),
            needs: Vec::new(),
        };
        let mut room = vec![0; is_free.len()];
        for (number, (end, terminal)) in self
            .transport
            .terminals()
            .enumerate()
            .filter(|it| is_free[it.0])
        {
            let (mut own, mut kept) = (Vec::new(), 0);
            for route in &terminal.routes {
                match routes.binary_search(route) {
                    Ok(id) => own.push(id),
                    Err(_) => kept += loads[*route],
                }
            }
            room[number] = terminal.costs.len() - kept;
            let side = if end == 0 {
                &mut part.plants
            } else {
                &mut part.needs
            };
            side.push(Terminal {
                routes: own,
                costs: terminal.costs[kept..].to_vec(),
            });
        }
        for &route in routes {
            let count = self.ends[route]
                .iter()
                .map(|&end| room[end])
                .fold(self.prices[route].len(), usize::min);
            part.routes.push(Route {
                costs: self.transport.routes[route].costs[..count].to_vec(),
                first_prices: self.prices[route][..count].to_vec(),
            });
        }
        part
    }
}
