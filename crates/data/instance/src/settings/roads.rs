//! The settings that turn positions into road distances.

use super::Settings;
use crate::location::Distance;
use crate::{Code, Units};

impl Settings {
    /// Reads `distance` and `distance_scale`, for a model whose sites are on the globe.
    pub fn measure_roads(&mut self) -> Units {
        let distance = self.keyword("distance");
        if let Some(Distance::GreatCircleKm | Distance::GreatCircleMiles) | None = distance {
            self.units.distance = distance;
        } else {
            let remedy = "use great-circle-km or great-circle-miles";
            let problem = "does not apply to latitudes and longitudes";
            self.refuse(Code::BadSetting, "distance", problem, remedy);
        }
        self.units.distance_scale = self.number("distance_scale").unwrap_or(1.0);
        self.units.clone()
    }
}
