//! The walk through a proof. A part that is divided has the lower bound of its two sides, and a
//! part with several steps has the best that any of them gives.

use certificate::{Certificate, Part, Prices, Row, Step};

use crate::Refusal;
use crate::plans::Plans;
use crate::rounding::Low;

/// Steps that lie deeper are ignored, so that the stack holds the walk.
const MOST_DEPTH: usize = 20_000;
/// So are those whose way from the top holds more states than this, each of which takes a byte.
const MOST_STATES: usize = 2_000_000_000;
const STACK_BYTES: usize = 128_000_000;
/// A price is taken as at most this, and as zero below its inverse. So no product with a figure of
/// the instance leaves the range in which rounding is relative.
const MOST_PRICE: f64 = 1e100;

const NO_BOUND: Low = Low(f64::NEG_INFINITY);

/// A model's bounds. None needs to be higher than `enough`.
pub(crate) trait Relaxation {
    /// What it has worked out at one set of prices. That holds for any subset of those plans.
    type Priced;

    fn price(&self, plans: &Plans, prices: &[(Row, f64)]) -> Result<Self::Priced, Refusal>;

    fn bound(&self, priced: &Self::Priced, plans: &Plans, enough: Low) -> Low;

    /// On the plans in which a resource takes this option.
    fn bound_with(
        &self,
        priced: &Self::Priced,
        plans: &Plans,
        (resource, option): (usize, usize),
        enough: Low,
    ) -> Low {
        let mut plans = plans.clone();
        plans.keep(resource, |it| it == option);
        self.bound(priced, &plans, enough)
    }

    /// By a step that turns to another relaxation. `made` is the first part that it makes.
    fn turn(&self, _: &Proof, _: &Step, _made: Part, _: &Plans) -> Result<Low, Refusal> {
        Err(Refusal::Damaged("a step stands where it has no meaning"))
    }
}

pub(crate) struct Proof<'c> {
    rows: Vec<Row>,
    /// By part: the steps about it, each with the first part that it makes.
    steps: Vec<Vec<(&'c Step, Part)>>,
}

/// Checks what all certificates have in common, and runs `walk` with the claim.
pub(crate) fn verify(
    certificate: &Certificate,
    model: &str,
    walk: impl FnOnce(&Proof, Low) -> Result<Low, Refusal> + Send,
) -> Result<f64, Refusal> {
    if certificate.model != model {
        return Err(Refusal::OtherModel);
    }
    if certificate.claim.is_nan() {
        return Err(Refusal::Damaged("its claim is not a number"));
    }
    let (proof, claim) = (Proof::new(certificate)?, Low(certificate.claim));
    let bound = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let walking = thread.spawn_scoped(scope, || walk(&proof, claim));
        let ended = walking.expect("a thread can be started").join();
        ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    Ok(bound?.min(claim).0)
}

impl<'c> Proof<'c> {
    fn new(certificate: &'c Certificate) -> Result<Self, Refusal> {
        let (mut rows, mut steps) = (Vec::new(), vec![Vec::new()]);
        for step in &certificate.steps {
            let made = Part::new(steps.len());
            if let Step::Rows(more) = step {
                rows.extend_from_slice(more);
            }
            if let Some(part) = step.part() {
                let about = steps.get_mut(part.index());
                (about.ok_or(Refusal::Damaged(
                    "a step is about a part that none has made",
                ))?)
                .push((step, made));
            }
            steps.resize(steps.len() + step.parts_made(), Vec::new());
        }
        Ok(Self { rows, steps })
    }

    pub fn resolve(&self, prices: &Prices) -> Result<Vec<(Row, f64)>, Refusal> {
        let resolve = |(row, price): (u32, f64)| match self.rows.get(row as usize) {
            None => Err(Refusal::Damaged("a price has no row")),
            Some(_) if price.is_nan() => Err(Refusal::Damaged("a price is not a number")),
            Some(&row) if price.abs() < 1.0 / MOST_PRICE => Ok((row, 0.0)),
            Some(&row) => Ok((row, price.clamp(-MOST_PRICE, MOST_PRICE))),
        };
        prices.iter().map(resolve).collect()
    }

    /// A bound on these plans, by the steps about a part, or else at no prices.
    pub fn bound<R: Relaxation>(
        &self,
        relaxation: &R,
        part: Part,
        plans: &Plans<'c>,
        enough: Low,
    ) -> Result<Low, Refusal> {
        let bound = self.walk(relaxation, (part, 0), plans, None, enough)?;
        if bound > NO_BOUND {
            return Ok(bound);
        }
        Ok(relaxation.bound(&relaxation.price(plans, &[])?, plans, enough))
    }

    /// `above` is from the last prices on the way here.
    fn walk<R: Relaxation>(
        &self,
        relaxation: &R,
        (part, depth): (Part, usize),
        plans: &Plans<'c>,
        above: Option<&R::Priced>,
        enough: Low,
    ) -> Result<Low, Refusal> {
        let most_depth = MOST_DEPTH.min(MOST_STATES / plans.state_count().max(1));
        let steps = self.steps.get(part.index()).filter(|_| depth < most_depth);
        let mut best = NO_BOUND;
        // A later try is likely to be the better one.
        for &(step, made) in steps.into_iter().flatten().rev() {
            let bound = match step {
                _ if best >= enough => break,
                Step::Drop { .. } => continue,
                Step::Bound { prices, .. } => {
                    let priced = relaxation.price(plans, &self.resolve(prices)?)?;
                    self.go_on(relaxation, (made, depth + 1), plans, &priced, enough)?
                }
                Step::Split { decision, .. } => {
                    let mut least = enough;
                    for (side, is_first) in [(made, true), (Part::new(made.index() + 1), false)] {
                        let plans = plans.side(decision, is_first)?;
                        let bound = self.walk(relaxation, (side, depth + 1), &plans, above, least);
                        least = least.min(bound?);
                    }
                    least
                }
                _ => relaxation.turn(self, step, made, plans)?,
            };
            best = best.max(bound);
        }
        let above = above.filter(|_| best < enough);
        Ok(above.map_or(best, |it| best.max(relaxation.bound(it, plans, enough))))
    }

    /// For the part that some prices have made: their own bound, or the least of the states that
    /// they drop and of what is left.
    fn go_on<R: Relaxation>(
        &self,
        relaxation: &R,
        (part, depth): (Part, usize),
        plans: &Plans<'c>,
        priced: &R::Priced,
        enough: Low,
    ) -> Result<Low, Refusal> {
        let (own, steps) = (
            relaxation.bound(priced, plans, enough),
            &self.steps[part.index()],
        );
        if own >= enough || steps.is_empty() {
            return Ok(own);
        }
        let (mut rest, mut least) = (plans.clone(), enough);
        for (step, _) in steps {
            let Step::Drop { states, .. } = step else {
                continue;
            };
            for &state in states {
                if let Some((resource, option)) = rest.find(state)? {
                    let bound = relaxation.bound_with(priced, &rest, (resource, option), least);
                    least = least.min(bound.max(own));
                    rest.keep(resource, |it| it != option);
                }
            }
        }
        let left = self.walk(relaxation, (part, depth), &rest, Some(priced), least)?;
        Ok(own.max(least.min(left)))
    }
}
