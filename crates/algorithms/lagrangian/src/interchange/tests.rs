use rand::seq::IndexedRandom;

use super::*;

const NEVER: f64 = f64::INFINITY;
const PROHIBITIVE: f64 = 1e18;

#[derive(Debug)]
struct Case {
    sites: Vec<(f64, f64)>,
    count: RangeInclusive<usize>,
    unserved: Vec<f64>,
    /// By customer and site.
    costs: Vec<Vec<f64>>,
}

impl Case {
    /// Whole costs from a narrow or a wide range, some of them missing or prohibitive.
    fn random(seed: u64, most_sites: usize) -> Self {
        let random = &mut SmallRng::seed_from_u64(seed);
        let sites = random.random_range(1..=most_sites);
        let customers = random.random_range(0..=2 * most_sites);
        let range = *[1, 3, 20, 1000].choose(random).unwrap();
        let missing = *[0.0, 0.0, 0.2, 0.6].choose(random).unwrap();
        let prohibitive = *[0.0, 0.0, 0.1].choose(random).unwrap();
        let (fixed, lost) = (random.random_range(0..3), random.random_bool(0.5));
        let cost = |random: &mut SmallRng, factor: i32, missing: f64| match () {
            () if random.random_bool(missing) => NEVER,
            () if random.random_bool(prohibitive) => PROHIBITIVE,
            () => f64::from(factor * random.random_range(0..range)),
        };
        let fewest = random.random_range(0..=sites / 2);
        Self {
            sites: (0..sites)
                .map(|_| {
                    let closing = i32::from(random.random_bool(0.2));
                    (cost(random, closing, 0.05), cost(random, fixed, 0.1))
                })
                .collect(),
            count: fewest..=fewest.saturating_add(*[0, 1, 3, usize::MAX].choose(random).unwrap()),
            unserved: (0..customers)
                .map(|_| cost(random, 2, if lost { 0.3 } else { 1.0 }))
                .collect(),
            costs: (0..customers)
                .map(|_| (0..sites).map(|_| cost(random, 1, missing)).collect())
                .collect(),
        }
    }

    /// Its lists start short, and `room` says whether they are kept when they grow.
    fn search(&self, room: usize) -> Option<Interchange<'_>> {
        let costs = |customer: usize, offers: &mut Vec<(usize, f64)>| {
            let all = self.costs[customer].iter().copied().enumerate();
            offers.extend(all.rev().filter(|offer| offer.1.is_finite()));
        };
        let may_open = self.sites.iter().map(|site| site.1.is_finite()).collect();
        let nearest = Nearest::with_depth(Arc::new(costs), may_open, &self.unserved, 2, room);
        Interchange::over(nearest, &self.sites, self.count.clone(), 7)
    }

    fn cost(&self, open: &[usize]) -> f64 {
        if !self.count.contains(&open.len()) {
            return NEVER;
        }
        let sites = self.sites.iter().enumerate();
        let sites = sites.map(|(site, it)| if open.contains(&site) { it.1 } else { it.0 });
        let customers = self
            .costs
            .iter()
            .zip(&self.unserved)
            .map(|(costs, &lost)| open.iter().map(|&site| costs[site]).fold(lost, f64::min));
        sites.chain(customers).sum()
    }

    fn optimum(&self) -> f64 {
        let sites = 0..self.sites.len();
        let subsets = (0..1 << sites.len()).map(|bits| {
            sites
                .clone()
                .filter(|site| bits >> site & 1 == 1)
                .collect::<Vec<_>>()
        });
        subsets.map(|open| self.cost(&open)).fold(NEVER, f64::min)
    }

    /// The least cost after one add, drop or swap.
    fn best_neighbour(&self, open: &[usize]) -> f64 {
        let closed = (0..self.sites.len()).filter(|site| !open.contains(site));
        let mut best = NEVER;
        for added in closed.map(Some).chain([None]) {
            for dropped in open.iter().copied().map(Some).chain([None]) {
                let kept = open.iter().copied().filter(|&site| Some(site) != dropped);
                best = best.min(self.cost(&kept.chain(added).collect::<Vec<_>>()));
            }
        }
        best
    }

    fn check(&self, solution: &Solution) {
        let open = solution.open();
        assert!(self.count.contains(&open.len()), "{self:?}");
        assert_eq!(solution.cost(), self.cost(open), "{self:?}");
        for (customer, costs) in self.costs.iter().enumerate() {
            let (site, lost) = (solution.site_of(customer), self.unserved[customer]);
            let least = open.iter().map(|&site| costs[site]).fold(lost, f64::min);
            assert!(site.is_none_or(|site| open.contains(&site)));
            assert_eq!(site.map_or(lost, |site| costs[site]), least);
        }
    }
}

/// Exact below a prohibitive cost, which swallows the others.
fn is_no_dearer(cost: f64, other: f64) -> bool {
    cost <= other * (1.0 + 1e-12)
}

#[test]
fn the_search_finds_the_enumerated_optimum() {
    let mut solved = 0;
    for seed in 0..600 {
        let case = Case::random(seed, 9);
        let optimum = case.optimum();
        let Some(mut search) = case.search(seed as usize % 2 * 1000) else {
            assert_eq!(optimum, NEVER, "seed {seed}");
            continue;
        };
        case.check(search.best());
        let solution = search.search(400_000);
        case.check(solution);
        assert!(is_no_dearer(solution.cost(), optimum), "seed {seed}");
        solved += usize::from(optimum < PROHIBITIVE);
    }
    assert!(solved > 300, "{solved}");
}

#[test]
fn a_descent_ends_where_no_add_drop_or_swap_saves() {
    let mut checked = 0;
    for seed in 0..300 {
        let (case, mut random) = (Case::random(seed, 24), SmallRng::seed_from_u64(seed));
        let Some(mut search) = case.search(seed as usize % 3 * 500) else {
            continue;
        };
        for _ in 0..4 {
            let start: Vec<_> = (0..case.sites.len())
                .filter(|_| random.random_bool(0.3))
                .collect();
            let solution = search.descend(&start, u64::MAX);
            case.check(&solution);
            assert!(is_no_dearer(search.best().cost(), solution.cost()));
            // Far above the best, single costs are capped.
            if solution.cost() <= (2.0 * search.best().cost()).min(PROHIBITIVE / 2.0) {
                assert!(solution.cost() <= case.cost(&start), "seed {seed}");
                let neighbour = case.best_neighbour(solution.open());
                assert!(solution.cost() <= neighbour, "seed {seed}");
                checked += 1;
            }
            search.search(5000);
        }
    }
    assert!(checked > 500, "{checked}");
}

#[test]
fn every_move_saves_what_was_foreseen() {
    let mut moves = 0;
    for seed in 0..300 {
        let case = Case::random(seed, 24);
        let Some(Interchange {
            mut state,
            mut random,
            ..
        }) = case.search(1000)
        else {
            continue;
        };
        for _ in 0..20 {
            shaking::shake(&mut state, &mut random);
            while let Some(step) = state.best_near_swap().or_else(|| state.best_far_move()) {
                let foreseen = state.total - step.saving;
                state.make(step);
                assert_eq!(state.total, foreseen, "seed {seed}");
                moves += 1;
            }
        }
    }
    assert!(moves > 1000, "{moves}");
}

fn on_a_grid(side: usize, most_open: usize) -> Interchange<'static> {
    let points = side * side;
    let costs = move |customer: usize, offers: &mut Vec<(usize, f64)>| {
        let steps = |site: usize| {
            (site / side).abs_diff(customer / side) + (site % side).abs_diff(customer % side)
        };
        offers.extend((0..points).map(|site| (site, steps(site) as f64)));
    };
    let (sites, unserved) = (vec![(0.0, 0.0); points], vec![NEVER; points]);
    Interchange::new(&sites, 0..=most_open, &unserved, costs, 1).unwrap()
}

#[test]
fn slices_make_the_same_search_and_forks_another() {
    let mut whole = on_a_grid(20, 17);
    let (mut sliced, mut fork) = (whole.clone(), whole.fork(2));
    let first = whole.best().cost();
    whole.search(3_000_000);
    for _ in 0..3000 {
        sliced.search(1000);
    }
    std::thread::scope(|scope| drop(scope.spawn(|| fork.search(3_000_000).cost())));
    assert!(whole.best().cost() < first);
    assert_eq!((whole.best(), whole.work()), (sliced.best(), sliced.work()));
    assert_ne!(whole.work(), fork.work());
}

#[test]
fn a_descent_without_work_gives_its_start() {
    let solution = on_a_grid(10, 3).descend(&[2, 0, 1, 1], 0);
    assert_eq!(solution.open(), [0, 1, 2]);
}
