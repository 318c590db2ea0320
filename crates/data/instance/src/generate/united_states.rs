//! Markets and candidate sites in the United States, for studies with many of both.

use super::dice::{Dice, Topic};
use super::spot::{Spot, road_km, sorted};
use crate::Position;

/// Metropolitan areas with their millions of people, latitude and longitude, all approximate. The
/// most populous come first.
#[rustfmt::skip]
const METROS: [(&str, f64, f64, f64); 104] = [
    ("New-York", 19.8, 40.71, -74.01), ("Los-Angeles", 13.0, 34.05, -118.24),
    ("Chicago", 9.5, 41.88, -87.63), ("Dallas", 7.8, 32.78, -96.80),
    ("Houston", 7.2, 29.76, -95.37), ("Washington", 6.4, 38.91, -77.04),
    ("Philadelphia", 6.2, 39.95, -75.17), ("Atlanta", 6.1, 33.75, -84.39),
    ("Miami", 6.1, 25.76, -80.19), ("Phoenix", 4.9, 33.45, -112.07),
    ("Boston", 4.9, 42.36, -71.06), ("Riverside", 4.6, 33.95, -117.40),
    ("San-Francisco", 4.6, 37.77, -122.42), ("Detroit", 4.4, 42.33, -83.05),
    ("Seattle", 4.0, 47.61, -122.33), ("Minneapolis", 3.7, 44.98, -93.27),
    ("San-Diego", 3.3, 32.72, -117.16), ("Tampa", 3.2, 27.95, -82.46),
    ("Denver", 3.0, 39.74, -104.99), ("Baltimore", 2.8, 39.29, -76.61),
    ("St-Louis", 2.8, 38.63, -90.20), ("Charlotte", 2.7, 35.23, -80.84),
    ("Orlando", 2.7, 28.54, -81.38), ("San-Antonio", 2.6, 29.42, -98.49),
    ("Portland", 2.5, 45.52, -122.68), ("Sacramento", 2.4, 38.58, -121.49),
    ("Pittsburgh", 2.4, 40.44, -80.00), ("Austin", 2.3, 30.27, -97.74),
    ("Las-Vegas", 2.3, 36.17, -115.14), ("Cincinnati", 2.3, 39.10, -84.51),
    ("Kansas-City", 2.2, 39.10, -94.58), ("Columbus", 2.1, 39.96, -83.00),
    ("Indianapolis", 2.1, 39.77, -86.16), ("Cleveland", 2.1, 41.50, -81.69),
    ("Nashville", 2.0, 36.16, -86.78), ("San-Jose", 2.0, 37.34, -121.89),
    ("Norfolk", 1.8, 36.85, -76.29), ("Providence", 1.7, 41.82, -71.41),
    ("Jacksonville", 1.6, 30.33, -81.66), ("Milwaukee", 1.6, 43.04, -87.91),
    ("Raleigh", 1.4, 35.78, -78.64), ("Oklahoma-City", 1.4, 35.47, -97.52),
    ("Memphis", 1.3, 35.15, -90.05), ("Richmond", 1.3, 37.54, -77.44),
    ("Louisville", 1.3, 38.25, -85.76), ("New-Orleans", 1.3, 29.95, -90.07),
    ("Salt-Lake-City", 1.3, 40.76, -111.89), ("Hartford", 1.2, 41.77, -72.67),
    ("Buffalo", 1.2, 42.89, -78.88), ("Birmingham", 1.1, 33.52, -86.80),
    ("Rochester", 1.1, 43.16, -77.61), ("Grand-Rapids", 1.1, 42.96, -85.67),
    ("Tucson", 1.0, 32.22, -110.97), ("Tulsa", 1.0, 36.15, -95.99),
    ("Fresno", 1.0, 36.74, -119.79), ("Omaha", 1.0, 41.26, -95.93),
    ("Greenville", 0.9, 34.85, -82.40), ("Albuquerque", 0.9, 35.08, -106.65),
    ("Bakersfield", 0.9, 35.37, -119.02), ("Albany", 0.9, 42.65, -73.76),
    ("Knoxville", 0.9, 35.96, -83.92), ("McAllen", 0.9, 26.20, -98.23),
    ("Baton-Rouge", 0.9, 30.45, -91.19), ("El-Paso", 0.9, 31.76, -106.49),
    ("Allentown", 0.9, 40.61, -75.49), ("Columbia", 0.8, 34.00, -81.03),
    ("Dayton", 0.8, 39.76, -84.19), ("Charleston", 0.8, 32.78, -79.93),
    ("Greensboro", 0.8, 36.07, -79.79), ("Boise", 0.8, 43.62, -116.20),
    ("Fort-Myers", 0.8, 26.64, -81.87), ("Colorado-Springs", 0.8, 38.83, -104.82),
    ("Little-Rock", 0.7, 34.75, -92.29), ("Des-Moines", 0.7, 41.59, -93.62),
    ("Madison", 0.7, 43.07, -89.40), ("Syracuse", 0.7, 43.05, -76.15),
    ("Wichita", 0.6, 37.69, -97.34), ("Toledo", 0.6, 41.65, -83.54),
    ("Augusta", 0.6, 33.47, -81.97), ("Harrisburg", 0.6, 40.27, -76.88),
    ("Jackson", 0.6, 32.30, -90.18), ("Spokane", 0.6, 47.66, -117.43),
    ("Chattanooga", 0.6, 35.05, -85.31), ("Fayetteville", 0.5, 36.06, -94.16),
    ("Lexington", 0.5, 38.04, -84.50), ("Pensacola", 0.5, 30.42, -87.22),
    ("Reno", 0.5, 39.53, -119.81), ("Huntsville", 0.5, 34.73, -86.59),
    ("Springfield", 0.5, 37.21, -93.29), ("Corpus-Christi", 0.4, 27.80, -97.40),
    ("Fort-Wayne", 0.4, 41.08, -85.14), ("Savannah", 0.4, 32.08, -81.09),
    ("Peoria", 0.4, 40.69, -89.59), ("Shreveport", 0.4, 32.53, -93.75),
    ("Tallahassee", 0.4, 30.44, -84.28), ("Eugene", 0.4, 44.05, -123.09),
    ("Lubbock", 0.3, 33.58, -101.86), ("Roanoke", 0.3, 37.27, -79.94),
    ("Duluth", 0.3, 46.79, -92.10), ("Sioux-Falls", 0.3, 43.55, -96.73),
    ("Amarillo", 0.3, 35.22, -101.83), ("Fargo", 0.25, 46.88, -96.79),
    ("Billings", 0.2, 45.78, -108.50), ("Bangor", 0.15, 44.80, -68.77),
];

/// Towns are drawn a little towards here, which keeps most of those near a coast on land.
const CENTRE: [f64; 2] = [38.5, -96.0];

/// Customers' places, in the order of their ids: the metropolitan areas, and then towns round them.
pub fn markets(count: usize, seed: u64) -> Vec<Spot> {
    let mut dice = Dice::new(seed, Topic::Customers);
    let market = |number| {
        let mut spot = place("", number % METROS.len(), number / METROS.len(), &mut dice);
        spot.appetite *= dice.factor(0.3);
        spot
    };
    sorted((0..count).map(market))
}

/// Sites for DCs, in the order of their ids: large markets that lie far from each other.
pub fn candidate_dcs(count: usize, seed: u64) -> Vec<Spot> {
    spread("DC-", count, 0.25, Dice::new(seed, Topic::Dcs))
}

/// Sites for plants, in the order of their ids. They follow the markets only loosely.
pub fn plant_sites(count: usize, seed: u64) -> Vec<Spot> {
    spread("Plant-", count, 1.2, Dice::new(seed, Topic::Plants))
}

/// `chance` is how much luck, against size and distance, decides which areas get a site first.
fn spread(prefix: &str, count: usize, chance: f64, mut dice: Dice) -> Vec<Spot> {
    let waiting = (0..METROS.len()).map(|metro| {
        let spot = place(prefix, metro, 0, &mut dice);
        let appeal = spot.appetite.sqrt() * dice.factor(chance);
        (spot, appeal, f64::from(u16::MAX))
    });
    let (mut waiting, mut sites): (Vec<_>, Vec<_>) = (waiting.collect(), Vec::new());
    while sites.len() < count.min(METROS.len()) {
        waiting.sort_by(|(_, one, km), (_, other, other_km)| {
            (one * km).total_cmp(&(other * other_km))
        });
        sites.extend(waiting.pop().map(|(spot, ..)| spot));
        for (spot, _, nearest_km) in &mut waiting {
            *nearest_km = road_km(spot, &sites[sites.len() - 1]).min(*nearest_km);
        }
    }
    let town = |number| {
        place(
            prefix,
            number % METROS.len(),
            number / METROS.len(),
            &mut dice,
        )
    };
    sorted(sites.into_iter().chain((METROS.len()..count).map(town)))
}

/// A metropolitan area in round 0, and a town near it in any later round.
fn place(prefix: &str, metro: usize, round: usize, dice: &mut Dice) -> Spot {
    let (name, people, latitude, longitude) = METROS[metro];
    let mut spot = Spot {
        id: format!("{prefix}{name}"),
        position: Position {
            latitude,
            longitude,
        },
        appetite: libm::pow(people, 0.8),
    };
    if round > 0 {
        let mut stray = |from: f64, inland: f64| {
            let degrees = from + 0.05 * (inland - from) + dice.between(-1.3, 1.3);
            (degrees * 100.0).round() / 100.0
        };
        spot.id += &format!("-{}", round + 1);
        spot.position.latitude = stray(latitude, CENTRE[0]);
        spot.position.longitude = stray(longitude, CENTRE[1]);
        spot.appetite *= dice.between(0.1, 0.5);
    }
    spot
}
