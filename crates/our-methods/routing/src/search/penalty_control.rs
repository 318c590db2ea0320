//! Steers the penalties.
//!
//! Where capacities are tight, good plans are far apart and the way between them leads through
//! overloads. Each price rises while its limit is mostly broken, and falls while it is kept.
//! Dear shortages make as hard a wall as a capacity does, so they are softened in the same way.

use super::penalties::Penalties;
use super::scale::Scale;
use super::solution::Price;
use crate::problem::RoutingProblem;

/// The shares of time in which all vehicles, and all DCs, are meant to be within their capacity.
const VEHICLES_FIT: f64 = 0.5;
const DCS_FIT: f64 = 0.25;
const FREE_OF_SHORTAGE: f64 = 0.25;

pub(super) struct PenaltyControl {
    pub penalties: Penalties,
    lowest: f64,
    highest: f64,
    least_shortage_share: f64,
    seen: u32,
    vehicles_fit: u32,
    dcs_fit: u32,
    free_of_shortage: u32,
}

impl PenaltyControl {
    pub fn new(problem: &RoutingProblem, scale: &Scale, penalties: Penalties) -> Self {
        let usual = scale.penalties.vehicle;
        Self {
            penalties,
            lowest: 0.02 * usual,
            // Even a slight overload can come to outweigh a missing lane.
            highest: usual * (1e4 * problem.travel.forbidden() / scale.hottest).max(1.0),
            least_shortage_share: 0.1 * scale.penalties.shortage_share,
            seen: 0,
            vehicles_fit: 0,
            dcs_fit: 0,
            free_of_shortage: 0,
        }
    }

    /// Penalties under which an overload is a last resort.
    pub fn strict(&self) -> Penalties {
        let penalty = (100.0 * self.penalties.vehicle.max(self.penalties.dc)).min(self.highest);
        Penalties {
            vehicle: penalty,
            dc: penalty,
            shortage_share: 1.0,
        }
    }

    #[inline]
    pub fn observe(&mut self, price: &Price) {
        self.seen += 1;
        self.vehicles_fit += u32::from(price.vehicle_overload == 0.0);
        self.dcs_fit += u32::from(price.dc_overload == 0.0);
        self.free_of_shortage += u32::from(price.shortage == 0.0);
    }

    /// Scales each penalty by at most `exp(±pace)`, from what was observed since the last call.
    pub fn adjust(&mut self, pace: f64) {
        let seen = f64::from(std::mem::take(&mut self.seen).max(1));
        let steered = |value: f64, fits: &mut u32, target: f64| {
            value * libm::exp(pace * (target - f64::from(std::mem::take(fits)) / seen))
        };
        let (old, lowest, highest) = (self.penalties, self.lowest, self.highest);
        let share = steered(
            old.shortage_share,
            &mut self.free_of_shortage,
            FREE_OF_SHORTAGE,
        );
        self.penalties = Penalties {
            vehicle: steered(old.vehicle, &mut self.vehicles_fit, VEHICLES_FIT)
                .clamp(lowest, highest),
            dc: steered(old.dc, &mut self.dcs_fit, DCS_FIT).clamp(lowest, highest),
            shortage_share: share.clamp(self.least_shortage_share, 1.0),
        };
    }
}
