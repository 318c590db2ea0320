//! What stands in for the safety stock of (9): nothing, a number, or the lower bound (47)–(57).

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, constraint, variable};
use instance::{DcId, PeriodId, ProductId};
use method::settings::published::{Form, Gamma, Piecewise, Spacing};
use plan::multi_echelon::Design;
use safety_stock::piecewise::{self, Breakpoints};
use safety_stock::polymatroid::square_root_cut;
use serde::Serialize;

use super::Table;
use crate::algebra::{Builder, label};
use crate::choices::{Choices, Pool, weighted};

pub(crate) type Safety = Table<Expression>;

/// One chord of the lower bound.
pub(crate) struct Piece {
    /// The variance at which it ends.
    pub up_to: f64,
    /// γ.
    pub chosen: Variable,
}

pub(crate) type Pieces = BTreeMap<(DcId, ProductId, PeriodId), Vec<Piece>>;

pub(crate) fn tabulate(
    choices: &Choices,
    mut entry: impl FnMut(&Pool, PeriodId) -> Expression,
) -> Safety {
    let periods = || choices.network.periods.indices();
    let of_pool = |pool| periods().map(|period| entry(pool, period)).collect();
    choices.pools.iter().map(of_pool).collect()
}

pub(crate) fn none(choices: &Choices) -> Safety {
    tabulate(choices, |_, _| Expression::default())
}

/// (9) for a given design, worked out beforehand as in (68).
pub(crate) fn computed(choices: &Choices) -> Safety {
    tabulate(choices, |pool, period| {
        pool.most_safety(choices.network, period).into()
    })
}

/// (27) SS as a variable, held by (40) to its value under a given design.
pub(crate) fn stated(builder: &mut Builder, choices: &Choices) -> Safety {
    tabulate(choices, |pool, period| {
        let stock = safety_variable(builder, choices, pool, period);
        builder.require(
            label!("safety_stock", pool.dc, pool.product, period),
            constraint!(stock == pool.most_safety(choices.network, period)),
        );
        stock.into()
    })
}

/// Not in the paper: SS as a variable above cuts that never exceed (9). They meet it at each of the
/// designs, and where a pool serves all its customers from one source.
pub(crate) fn above_cuts(builder: &mut Builder, choices: &Choices, designs: &[Design]) -> Safety {
    tabulate(choices, |pool, period| {
        let stock = safety_variable(builder, choices, pool, period);
        let label = label!("safety_stock", pool.dc, pool.product, period);
        let routes = || {
            let customers = pool.customers.iter();
            customers.flat_map(|customer| {
                (pool.sources.iter().zip(&customer.routes))
                    .map(move |(source, &route)| (customer, source, route))
            })
        };
        let weights: Vec<f64> = routes()
            .map(|(customer, source, _)| source.cover_days * customer.demand.variance[period])
            .collect();
        let mut add_cut = |factors: Vec<f64>| {
            let cut = weighted(factors.into_iter().zip(routes().map(|route| route.2)));
            builder.require(
                label,
                constraint!(choices.network.safety_factor * cut <= stock),
            );
        };
        // Only one source is ever taken, so each has a chord of its own.
        let variance: f64 = pool
            .customers
            .iter()
            .map(|c| c.demand.variance[period])
            .sum();
        let chords = routes().zip(&weights).map(|((_, source, _), weight)| {
            weight / (source.cover_days * variance).sqrt().max(f64::MIN_POSITIVE)
        });
        add_cut(chords.collect());
        for design in designs {
            let Some(plant) = design.sourcing[pool.dc][pool.product] else {
                continue;
            };
            let point = routes().map(|(customer, source, _)| {
                f64::from(
                    source.plant == plant
                        && design.assignment[customer.retailer][pool.product] == Some(pool.dc),
                )
            });
            add_cut(square_root_cut(&weights, &point.collect::<Vec<_>>()));
        }
        stock.into()
    })
}

fn safety_variable(
    builder: &mut Builder,
    choices: &Choices,
    pool: &Pool,
    period: PeriodId,
) -> Variable {
    let label = label!("safety", pool.dc, pool.product, period);
    builder.amount(
        label,
        f64::INFINITY,
        pool.most_safety(choices.network, period),
    )
}

/// The piecewise-linear lower bound, once it is settled whether γ is binary.
#[derive(Clone, Copy)]
pub(crate) struct LowerBound<'a> {
    settings: &'a Piecewise,
    is_integral: bool,
}

/// How far the lower bound can fall below true safety stock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Underestimate {
    /// For one DC, product and period.
    pub units: f64,
    /// As a share of the largest safety stock that the DC, product and period can need.
    pub share: f64,
    /// The holding cost of the worst case everywhere at once.
    pub cost: f64,
}

impl<'a> LowerBound<'a> {
    /// `usual` is the paper's choice for the model at hand.
    pub fn new(settings: &'a Piecewise, usual: Gamma) -> Self {
        let gamma = match settings.gamma {
            Gamma::Auto => usual,
            chosen => chosen,
        };
        Self {
            settings,
            is_integral: gamma == Gamma::Integral,
        }
    }

    /// With γ relaxed, the cheapest blend is of the two end points: one chord.
    fn effective_segments(&self) -> usize {
        if self.is_integral {
            self.settings.segments
        } else {
            1
        }
    }

    fn breakpoints(&self, pool: &Pool, period: PeriodId, segments: usize) -> Breakpoints {
        let spacing = match self.settings.spacing {
            Spacing::Variance => piecewise::Spacing::Variance,
            Spacing::Deviation => piecewise::Spacing::Deviation,
            Spacing::EqualError => piecewise::Spacing::EqualError,
        };
        let largest = pool.most_covered(|demand| demand.variance[period]);
        Breakpoints::new(largest, segments, spacing)
    }

    pub fn underestimate(&self, choices: &Choices) -> Underestimate {
        let network = choices.network;
        let mut worst = Underestimate::default();
        for pool in &choices.pools {
            for period in network.periods.indices() {
                let breakpoints = self.breakpoints(pool, period, self.effective_segments());
                let units = network.safety_factor * breakpoints.worst_error();
                if units > 0.0 {
                    worst.units = worst.units.max(units);
                    worst.share = worst.share.max(units / pool.most_safety(network, period));
                    worst.cost += units * pool.stocking.holding_cost;
                }
            }
        }
        worst
    }

    pub fn add(&self, builder: &mut Builder, choices: &Choices, pieces: &mut Pieces) -> Safety {
        let is_chord = self.settings.form == Form::Compact && self.effective_segments() == 1;
        tabulate(choices, |pool, period| {
            let most = pool.most_safety(choices.network, period);
            if most <= 0.0 {
                Expression::default()
            } else if is_chord {
                let slope = most / pool.most_covered(|demand| demand.variance[period]);
                pool.covered(|demand| slope * demand.variance[period])
            } else {
                let (stock, chords) = self.blend(builder, choices, pool, period);
                pieces.insert((pool.dc, pool.product, period), chords);
                stock.into()
            }
        })
    }

    /// (47) `Σ_ik (T + ℓ) σ² U = Σ_m α λ` and (57) `SS = Φ Σ_m √α λ`, with (55) and (56).
    fn blend(
        &self,
        builder: &mut Builder,
        choices: &Choices,
        pool: &Pool,
        period: PeriodId,
    ) -> (Variable, Vec<Piece>) {
        let (dc, product) = (pool.dc, pool.product);
        let (mut variance, mut root) = (Expression::default(), Expression::default());
        let mut shares = Vec::new();
        let breakpoints = self.breakpoints(pool, period, self.settings.segments);
        for (number, point) in breakpoints.points().enumerate() {
            let share = builder.amount(label!("blend", dc, product, period, number), 1.0, 1.0);
            variance.add_mul(point.0, share);
            root.add_mul(point.1, share);
            shares.push(share);
        }
        let pieces: Vec<Variable> = (0..self.settings.segments)
            .map(|number| {
                let domain = variable().clamp(0, 1);
                let domain = if self.is_integral {
                    domain.integer()
                } else {
                    domain
                };
                builder.add(label!("piece", dc, product, period, number), domain, 1.0)
            })
            .collect();
        builder.require(
            label!("blend_variance", dc, product, period),
            constraint!(pool.covered(|demand| demand.variance[period]) == variance),
        );
        let place = (choices, pool, period);
        self.sum_to_one(builder, place, &shares, ["blend_open", "blend_served"]);
        self.sum_to_one(builder, place, &pieces, ["piece_open", "piece_served"]);
        adjacency(builder, pool, period, &shares, &pieces);
        let stock = safety_variable(builder, choices, pool, period);
        builder.require(
            label!("safety_stock", dc, product, period),
            constraint!(root * choices.network.safety_factor == stock),
        );
        let ends = breakpoints.points().skip(1).zip(pieces);
        let chords = ends.map(|((up_to, _), chosen)| Piece { up_to, chosen });
        (stock, chords.collect())
    }

    /// (48)–(49) `X ≤ Σ_m λ ≤ Σ_l Y` for every retailer, and (50)–(51), the same for γ. The first
    /// breakpoint is zero and can take up any slack, so the compact form says `= Σ_l Y` once.
    fn sum_to_one(
        &self,
        builder: &mut Builder,
        (choices, pool, period): (&Choices, &Pool, PeriodId),
        parts: &[Variable],
        [open, served]: [&'static str; 2],
    ) {
        let sum = || parts.iter().sum::<Expression>();
        let label = label!(open, pool.dc, pool.product, period);
        if self.settings.form == Form::Compact {
            return builder.require(label, constraint!(sum() == choices.is_open(pool.dc)));
        }
        builder.require(label, constraint!(sum() <= choices.is_open(pool.dc)));
        for customer in &pool.customers {
            builder.require(
                label!(served, pool.dc, customer.retailer, pool.product, period),
                constraint!(customer.is_served() <= sum()),
            );
        }
    }
}

/// (52)–(54) `λ_m ≤ γ_(m−1) + γ_m`.
fn adjacency(
    builder: &mut Builder,
    pool: &Pool,
    period: PeriodId,
    shares: &[Variable],
    pieces: &[Variable],
) {
    for (number, &share) in shares.iter().enumerate() {
        let beside = &pieces[number.saturating_sub(1)..pieces.len().min(number + 1)];
        builder.require(
            label!("blend_adjacent", pool.dc, pool.product, period, number),
            constraint!(share <= beside.iter().sum::<Expression>()),
        );
    }
}
