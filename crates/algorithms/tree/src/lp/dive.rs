//! Diving: round columns and solve again, until an integer point can be checked.

use solver::{Col, LpStatus};

use super::Hooks;
use super::branching::rounding;
use super::domain::Restriction;
use super::engine::Engine;
use super::pseudo_costs::Direction;
use crate::BranchAndBound;

/// A dive ends after this many dead ends, or this many integer points.
const DEAD_ENDS: u32 = 40;
const INTEGER_POINTS: u32 = 3;

/// Dives take turns, so that they do not all end at the same point.
#[derive(Clone, Copy)]
enum Rule {
    /// Up, the largest fraction first: in an assignment, this picks the favourite.
    Largest,
    /// To the nearest whole number, the nearest first.
    Nearest,
    /// The way that has been cheaper, the clearest case first.
    Cheapest,
}

struct Move {
    col: Col,
    value: f64,
    direction: Direction,
    doubt: f64,
}

impl Move {
    fn forward(&self) -> Restriction {
        rounding(self.col, self.value, self.direction)
    }

    fn backward(&self) -> Restriction {
        match self.direction {
            Direction::Down => rounding(self.col, self.value, Direction::Up),
            Direction::Up => rounding(self.col, self.value, Direction::Down),
        }
    }
}

impl<H: Hooks> Engine<'_, H> {
    pub(super) fn is_dive_due(&self) -> bool {
        // Until there is a point, finding one matters more than the bound.
        let urgency = if self.cutoff().is_finite() { 1.0 } else { 4.0 };
        let share = urgency * self.options.dive_share;
        (self.dive_work as f64) < share * self.relaxation.work() as f64
    }

    /// Dives from the LP's optimum under `path`, and puts the LP's bounds and basis back.
    pub(super) fn dive(&mut self, path: &[Restriction], depth: u32) -> Result<(), H::Error> {
        let rule = [Rule::Largest, Rule::Nearest, Rule::Cheapest][(self.dives % 3) as usize];
        let (work, basis) = (self.relaxation.work(), self.relaxation.lp.basis());
        self.dives += 1;
        self.descend(path.to_vec(), depth, rule)?;
        self.relaxation.load(path)?;
        let lp = &mut self.relaxation.lp;
        lp.set_basis(&basis.with_rows(lp.duals().len()));
        self.dive_work += self.relaxation.work() - work;
        Ok(())
    }

    fn descend(
        &mut self,
        mut path: Vec<Restriction>,
        top: u32,
        rule: Rule,
    ) -> Result<(), H::Error> {
        let (mut dead_ends, mut integer_points) = (0, 0);
        for depth in top + 1.. {
            let relaxation = &self.relaxation;
            let fractional = relaxation.domain.fractional(relaxation.lp.values());
            let goes_on = if fractional.is_empty() {
                integer_points += 1;
                self.cut(true, depth)? && integer_points < INTEGER_POINTS && self.holds(&path)?
            } else {
                let moves = self.moves(self.most_urgent(fractional), rule);
                let is_done = self.tools.hooks_complete_points && self.priority(moves[0].col) == 0;
                self.cut(false, depth)?;
                !is_done && self.step(&mut path, &moves, &mut dead_ends)?
            };
            if !goes_on {
                break;
            }
        }
        Ok(())
    }

    /// Makes as many of the safest moves as the LP bears, or else the opposite of the safest.
    fn step(
        &mut self,
        path: &mut Vec<Restriction>,
        moves: &[Move],
        dead_ends: &mut u32,
    ) -> Result<bool, H::Error> {
        let kept = path.len();
        // Large models need many roundings a solve. Two columns above a half seldom compete.
        let safe = moves.iter().take_while(|step| step.doubt < 0.5).count();
        let mut batch = safe.min(moves.len() / 4).max(moves.len() / 20).max(1);
        while batch > 0 && *dead_ends < DEAD_ENDS {
            path.extend(moves[..batch].iter().map(Move::forward));
            if self.holds(path)? {
                return Ok(true);
            }
            path.truncate(kept);
            *dead_ends += 1;
            batch = if batch == 1 { 0 } else { batch.div_ceil(4) };
        }
        path.push(moves[0].backward());
        Ok(*dead_ends < DEAD_ENDS && self.holds(path)?)
    }

    /// Whether the LP under `path` has an optimum that could beat the best point.
    fn holds(&mut self, path: &[Restriction]) -> Result<bool, H::Error> {
        let cutoff = self.cutoff();
        // A nearly infeasible LP can take far longer than the root did, and leads nowhere.
        let iterations = 1_000 + u32::try_from(self.relaxation.lp.duals().len()).unwrap_or(0);
        Ok(self.relaxation.load(path)?
            && self.relaxation.solve(cutoff, Some(iterations)) == LpStatus::Optimal
            && self.relaxation.lp.objective() < cutoff)
    }

    /// A rounding of each column, the safest first.
    fn moves(&self, fractional: Vec<(Col, f64)>, rule: Rule) -> Vec<Move> {
        let mut moves: Vec<Move> = (fractional.into_iter())
            .map(|(col, value)| {
                let [down, up] = match rule {
                    Rule::Cheapest => self.pseudo_costs.gains(col, value).map(|gain| gain + 1e-12),
                    _ => Direction::BOTH.map(|direction| direction.distance(value)),
                };
                let (direction, price) = match rule {
                    Rule::Nearest | Rule::Cheapest if down < up => (Direction::Down, down),
                    _ => (Direction::Up, up),
                };
                Move {
                    col,
                    value,
                    direction,
                    doubt: price / (down + up),
                }
            })
            .collect();
        moves.sort_by(|a, b| a.doubt.total_cmp(&b.doubt));
        moves
    }
}
