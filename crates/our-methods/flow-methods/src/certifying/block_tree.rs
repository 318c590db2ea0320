//! A tree over one block's sources, trucks and variances, in which each node's prices are its LP's duals.

use std::collections::BTreeMap;

use certificate::{Decision, Log, Part, Row as Name};
use flow::SiteId;
use solver::{Col, Column, Lp, LpLimits, LpStatus, Stop};

use super::DesignedStage;
use super::block_lp::BlockLp;
use super::curves::{Curve, Line};
use crate::scaling::{CostScale, Scaled};

/// A smaller share of a total's size, or of a demand, is rounding.
const NOISE: f64 = 1e-8;
/// A broken sourcing rule or minimum comes first, unless a cost is short by this share of the gap.
const LARGE_ERROR: f64 = 0.1;

#[derive(Clone, Copy)]
enum Question {
    /// Is a total's number of trucks, or its variance, at most this?
    AtMost(usize, f64),
    /// Does this site alone serve a bundle?
    Source(usize, SiteId),
}

struct Node {
    part: Part,
    bound: f64,
    answers: Vec<(Question, bool)>,
}

/// A node's bound, its prices, and what to ask next.
type Solved = (f64, Vec<(Name, f64)>, Option<Question>);

struct Tree {
    block: BlockLp,
    scaled: Scaled,
    lp: Lp,
    /// The same rows with the least violation for an objective. Its duals show that there is no plan.
    shortage: Option<Lp>,
    aim: f64,
}

/// Gives the least bound of its leaves.
pub(super) fn prove(block: &[DesignedStage], log: &Log, part: Part, aim: f64, stop: &Stop) -> f64 {
    let Some(mut tree) = BlockLp::new(block).and_then(|block| Tree::new(block, aim)) else {
        return f64::NEG_INFINITY;
    };
    let mut open = vec![Node {
        part,
        bound: f64::NEG_INFINITY,
        answers: Vec::new(),
    }];
    let mut least = f64::INFINITY;
    while let Some(node) = open.pop() {
        let Some((bound, prices, question)) = tree.solve(&node.answers, stop) else {
            // Every other open node has this bound or more.
            return least.min(node.bound);
        };
        let (part, bound) = (log.bound(node.part, prices), bound.max(node.bound));
        let Some(question) = question.filter(|_| bound < aim.min(least)) else {
            least = least.min(bound);
            continue;
        };
        for (part, is_first) in log
            .split(part, tree.decision(question))
            .into_iter()
            .zip([true, false])
        {
            let answers = node
                .answers
                .iter()
                .copied()
                .chain([(question, is_first)])
                .collect();
            open.insert(
                open.partition_point(|it| it.bound >= bound),
                Node {
                    part,
                    bound,
                    answers,
                },
            );
        }
    }
    least
}

impl Tree {
    fn new(block: BlockLp, aim: f64) -> Option<Self> {
        let scaled = Scaled::new(&block.sized, CostScale::new(aim.abs(), &block.sized));
        let mut lp = Lp::new(&scaled.model).ok()?;
        lp.tune_for_short_solves();
        Some(Self {
            block,
            scaled,
            lp,
            shortage: None,
            aim,
        })
    }

    fn decision(&self, question: Question) -> Decision {
        match question {
            Question::Source(bundle, site) => Decision::Source {
                stage: self.block.bundles[bundle].stage,
                demand: self.block.bundles[bundle].demand.raw(),
                site: site.raw(),
            },
            Question::AtMost(total, most) => match self.block.totals[total].name {
                Name::Load { stage, of } => Decision::Trucks {
                    stage,
                    of,
                    most: most as u32,
                },
                Name::Variance {
                    stage,
                    site,
                    product,
                } => Decision::Variance {
                    stage,
                    site,
                    product,
                    most,
                },
                _ => unreachable!("no other total has a cost of its own"),
            },
        }
    }

    /// For each total: the least and the most trucks, or variance.
    fn ranges(&self, answers: &[(Question, bool)]) -> Vec<(f64, f64)> {
        let mut ranges = vec![(0.0, f64::INFINITY); self.block.totals.len()];
        for &(question, is_first) in answers {
            match question {
                Question::AtMost(total, most) if is_first => ranges[total].1 = most,
                Question::AtMost(total, most) => {
                    let is_count = matches!(self.block.totals[total].curve, Curve::Steps(_));
                    ranges[total].0 = most + f64::from(is_count);
                }
                Question::Source(..) => {}
            }
        }
        ranges
    }

    fn line(&self, total: usize, range: (f64, f64)) -> Line {
        let total = &self.block.totals[total];
        let Column { lower, upper, .. } = self.block.sized.model.columns[total.column.index()];
        total.curve.line_below((lower, upper), range)
    }

    /// In the solver's units, for every column that any answer could touch.
    fn bounds(&self, lines: &[Line], answers: &[(Question, bool)]) -> Vec<(Col, f64, f64)> {
        let shares = self.block.bundles.iter().flat_map(|it| &it.shares);
        let mut bounds: BTreeMap<_, _> = shares.map(|it| (it.1, (0.0, f64::INFINITY))).collect();
        for &(question, is_first) in answers {
            if let Question::Source(bundle, site) = question {
                let barred = self.block.bundles[bundle]
                    .shares
                    .iter()
                    .filter(|it| (it.0 == site) != is_first);
                bounds.extend(barred.map(|it| (it.1, (0.0, 0.0))));
            }
        }
        bounds.extend(
            self.block
                .totals
                .iter()
                .zip(lines)
                .map(|(it, line)| (it.column, (line.lower, line.upper))),
        );
        let scaled = |(column, (lower, upper)): (Col, (f64, f64))| {
            let unit = self.scaled.unit(column);
            (column, lower / unit, upper / unit)
        };
        bounds.into_iter().map(scaled).collect()
    }

    /// `None` if the solver gives no answer.
    fn solve(&mut self, answers: &[(Question, bool)], stop: &Stop) -> Option<Solved> {
        let ranges = self.ranges(answers);
        let lines: Vec<_> = ranges
            .iter()
            .enumerate()
            .map(|(it, &range)| self.line(it, range))
            .collect();
        let bounds = self.bounds(&lines, answers);
        let costs = (self.block.totals.iter().zip(&lines)).map(|(it, line)| {
            (
                it.column,
                self.scaled
                    .to_objective(line.rate * self.scaled.unit(it.column)),
            )
        });
        self.lp.set_costs(&costs.collect::<Vec<_>>()).ok()?;
        self.lp.set_bounds(&bounds).ok()?;
        match self.lp.solve(&LpLimits::until(stop)) {
            LpStatus::Optimal if !stop.is_due() => {}
            LpStatus::Infeasible => {
                return Some((f64::INFINITY, self.prices_of_shortage(&bounds, stop)?, None));
            }
            _ => return None,
        }
        let bound = self.scaled.to_money(self.lp.objective())
            + lines.iter().map(|it| it.constant).sum::<f64>();
        let mut prices = self.prices(self.lp.duals(), 1.0);
        prices.extend_from_slice(&self.block.fixed_prices);
        Some((
            bound,
            prices,
            self.question(&ranges, &lines, self.aim - bound),
        ))
    }

    fn prices(&self, duals: &[f64], factor: f64) -> Vec<(Name, f64)> {
        let duals = self.scaled.duals(duals);
        self.block
            .totals
            .iter()
            .map(|it| (it.name, -factor * duals[it.row]))
            .collect()
    }

    /// At these, the least violation costs far more than the aim.
    fn prices_of_shortage(
        &mut self,
        bounds: &[(Col, f64, f64)],
        stop: &Stop,
    ) -> Option<Vec<(Name, f64)>> {
        if self.shortage.is_none() {
            let mut model = self.scaled.model.clone();
            model.columns.iter_mut().for_each(|it| it.cost = 0.0);
            let totals = self
                .block
                .totals
                .iter()
                .flat_map(|it| [(it.row, 1.0), (it.row, -1.0)]);
            for (row, factor) in totals.chain(self.block.demand_rows.iter().map(|&it| (it, 1.0))) {
                let violation = model.add_column(Column::continuous(1.0, f64::INFINITY));
                model.rows[row].terms.push((violation, factor));
            }
            self.shortage = Lp::new(&model).ok();
        }
        let lp = self.shortage.as_mut()?;
        lp.set_bounds(bounds).ok()?;
        (lp.solve(&LpLimits::until(stop)) == LpStatus::Optimal && lp.objective() > 0.0)
            .then_some(())?;
        let (duals, violation) = (lp.duals().to_vec(), self.scaled.to_money(lp.objective()));
        let columns = self
            .block
            .sized
            .model
            .columns
            .iter()
            .zip(&self.block.sized.sizes);
        let subsidies: f64 = columns.map(|(it, size)| (-it.cost * size).max(0.0)).sum();
        Some(self.prices(&duals, 4.0 * (self.aim.abs() + subsidies) / violation))
    }

    /// `None` if the LP's point is a plan at its true cost.
    fn question(&self, ranges: &[(f64, f64)], lines: &[Line], gap: f64) -> Option<Question> {
        let value = |column: Col| self.lp.values()[column.index()] * self.scaled.unit(column);
        let (mut error, mut breach) = ((0.0, None), (0.0, None));
        let note = |best: &mut (f64, Option<Question>), size: f64, question| {
            *best = if size > best.0 {
                (size, Some(question))
            } else {
                *best
            };
        };
        for (number, (total, line)) in self.block.totals.iter().zip(lines).enumerate() {
            let (amount, size) = (
                value(total.column),
                self.block.sized.sizes[total.column.index()],
            );
            let (charged, (fewest, most)) = (line.constant + line.rate * amount, ranges[number]);
            match total.curve {
                _ if amount <= NOISE * size => {}
                Curve::Flat => {}
                Curve::Root(rate) if line.lower < amount && amount < line.upper => {
                    note(
                        &mut error,
                        rate * amount.sqrt() - charged,
                        Question::AtMost(number, amount),
                    );
                }
                Curve::Root(_) => {}
                Curve::Steps(steps) if fewest < steps.trucks(size).min(most) => {
                    let trucks = steps.trucks(amount).clamp(fewest.max(1.0), most);
                    let question = Question::AtMost(number, (trucks - 1.0).max(fewest));
                    note(&mut error, steps.cost(trucks) - charged, question);
                    if fewest == 0.0 && amount < steps.minimum * (1.0 - NOISE) {
                        note(&mut breach, f64::MAX, Question::AtMost(number, 0.0));
                    }
                }
                Curve::Steps(_) => {}
            }
        }
        for (number, bundle) in self.block.bundles.iter().enumerate() {
            let mut shares: BTreeMap<SiteId, f64> = BTreeMap::new();
            for &(site, column) in bundle.shares.iter().filter(|it| value(it.1) > NOISE) {
                *shares.entry(site).or_default() += value(column);
            }
            let main = shares.iter().max_by(|one, other| one.1.total_cmp(other.1));
            if let Some((&site, share)) = main.filter(|_| shares.len() > 1) {
                let elsewhere = 1.0 - share / shares.values().sum::<f64>();
                note(
                    &mut breach,
                    (bundle.weight * elsewhere).max(f64::MIN_POSITIVE),
                    Question::Source(number, site),
                );
            }
        }
        match error.0 > LARGE_ERROR * gap {
            true => error.1.or(breach.1),
            false => breach
                .1
                .or(error.1.filter(|_| error.0 > 1e-3 * NOISE * self.aim.abs())),
        }
    }
}
