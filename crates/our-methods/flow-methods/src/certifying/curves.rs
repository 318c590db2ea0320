//! The costs that are not linear in the flows, and the straight lines below them.

use instance::TOLERANCE;

/// What a total costs, beyond what is linear in the flows.
#[derive(Clone, Copy)]
pub(super) enum Curve {
    /// It only has limits.
    Flat,
    Steps(Steps),
    /// A rate times its root.
    Root(f64),
}

/// Of a lane or a line.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    pub fixed_cost: f64,
    pub minimum: f64,
    pub truck_capacity: f64,
    pub truck_cost: f64,
}

/// A line below a total's cost, over the range that is left to it.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub lower: f64,
    pub upper: f64,
    pub rate: f64,
    pub constant: f64,
}

impl Steps {
    /// All that one truck takes.
    pub fn truckload(&self) -> f64 {
        self.truck_capacity / (1.0 - TOLERANCE)
    }

    /// For a positive load.
    pub fn trucks(&self, load: f64) -> f64 {
        (load / self.truckload() * (1.0 - 1e-9)).ceil().max(1.0)
    }

    pub fn cost(&self, trucks: f64) -> f64 {
        self.fixed_cost + self.truck_cost * trucks
    }
}

impl Curve {
    /// For a total between these limits, whose trucks or variance lie in `range`.
    pub fn line_below(self, (lower, upper): (f64, f64), range: (f64, f64)) -> Line {
        match self {
            Curve::Flat => Line {
                lower,
                upper,
                rate: 0.0,
                constant: 0.0,
            },
            Curve::Steps(steps) => under_steps(&steps, range, upper),
            Curve::Root(rate) => {
                let (lower, upper) = (range.0, range.1.min(upper));
                let slope = rate / (lower.sqrt() + upper.sqrt());
                Line {
                    lower,
                    upper,
                    rate: slope,
                    constant: rate * lower.sqrt() - slope * lower,
                }
            }
        }
    }
}

/// Under a lane's or a line's cost, with so many trucks and at most this load.
fn under_steps(steps: &Steps, (fewest, most_trucks): (f64, f64), most: f64) -> Line {
    let last = steps.trucks(most).min(most_trucks);
    let room = |trucks: f64| most.min(trucks * steps.truckload());
    let is_usable = last >= 1.0 && most > 0.0 && steps.minimum <= room(last) * (1.0 + 1e-9);
    let upper = if is_usable { room(last) } else { 0.0 };
    if fewest == 0.0 {
        let rate = |trucks: f64| steps.cost(trucks) / room(trucks);
        let rate = if is_usable {
            rate(last).min(rate((last - 1.0).max(1.0)))
        } else {
            0.0
        };
        return Line {
            lower: 0.0,
            upper,
            rate,
            constant: 0.0,
        };
    }
    let (rate, constant) = match fewest >= last {
        true => (0.0, steps.cost(fewest)),
        false => (steps.truck_cost / steps.truckload(), steps.fixed_cost),
    };
    let filled = if fewest > 1.0 {
        (fewest - 1.0) * steps.truck_capacity
    } else {
        0.0
    };
    Line {
        lower: steps.minimum.max(filled).min(upper),
        upper,
        rate,
        constant,
    }
}
