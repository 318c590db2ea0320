//! The price of overloading a vehicle or a DC.
//!
//! Where capacities are tight, good plans are far apart and the way between them leads through
//! overloads. Each price rises while its limit is mostly broken, and falls while it is kept.

use super::scale::Scale;
use super::solution::Price;
use crate::problem::Problem;

/// The shares of time in which all vehicles, and all DCs, are meant to be within their capacity.
const VEHICLES_FIT: f64 = 0.5;
const DCS_FIT: f64 = 0.25;

/// Each is per unit of demand above the limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Penalties {
    pub vehicle: f64,
    pub dc: f64,
}

/// Steers the penalties.
pub(super) struct Governor {
    pub penalties: Penalties,
    lowest: f64,
    highest: f64,
    seen: u32,
    vehicles_fit: u32,
    dcs_fit: u32,
}

impl Governor {
    pub fn new(problem: &Problem, scale: &Scale, penalties: Penalties) -> Self {
        let usual = scale.penalties.vehicle;
        Self {
            penalties,
            lowest: 0.02 * usual,
            // Even a slight overload can come to outweigh a missing lane.
            highest: usual * (1e4 * problem.travel.forbidden() / scale.hottest).max(1.0),
            seen: 0,
            vehicles_fit: 0,
            dcs_fit: 0,
        }
    }

    /// Penalties under which an overload is a last resort.
    pub fn strict(&self) -> Penalties {
        let penalty = (100.0 * self.penalties.vehicle.max(self.penalties.dc)).min(self.highest);
        Penalties {
            vehicle: penalty,
            dc: penalty,
        }
    }

    #[inline]
    pub fn observe(&mut self, price: &Price) {
        self.seen += 1;
        self.vehicles_fit += u32::from(price.vehicle_overload == 0.0);
        self.dcs_fit += u32::from(price.dc_overload == 0.0);
    }

    /// Scales each penalty by at most `exp(±pace)`, from what was observed since the last call.
    pub fn adjust(&mut self, pace: f64) {
        let seen = f64::from(std::mem::take(&mut self.seen).max(1));
        for (penalty, fits, target) in [
            (
                &mut self.penalties.vehicle,
                &mut self.vehicles_fit,
                VEHICLES_FIT,
            ),
            (&mut self.penalties.dc, &mut self.dcs_fit, DCS_FIT),
        ] {
            let share = f64::from(std::mem::take(fits)) / seen;
            *penalty *= libm::exp(pace * (target - share));
            *penalty = penalty.clamp(self.lowest, self.highest);
        }
    }
}
