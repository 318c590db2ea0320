//! Sites in Brazil, where the paper's company trades.

use super::dice::{Dice, Topic, rounded};
use super::spot::{Spot, sorted};
use crate::Position;

/// Code, millions of people, and the latitude and longitude of the capital and of a large inland
/// town, all approximate. The most populous come first.
const STATES: [(&str, f64, [f64; 2], [f64; 2]); 26] = [
    ("SP", 44.4, [-23.55, -46.63], [-21.18, -47.81]),
    ("MG", 20.5, [-19.92, -43.94], [-18.92, -48.28]),
    ("RJ", 16.1, [-22.91, -43.17], [-21.75, -41.33]),
    ("BA", 14.1, [-12.97, -38.50], [-14.86, -40.84]),
    ("PR", 11.4, [-25.43, -49.27], [-23.31, -51.16]),
    ("RS", 10.9, [-30.03, -51.23], [-29.68, -53.81]),
    ("PE", 9.1, [-8.05, -34.88], [-9.39, -40.50]),
    ("CE", 8.8, [-3.73, -38.53], [-7.21, -39.32]),
    ("PA", 8.1, [-1.46, -48.50], [-5.37, -49.12]),
    ("SC", 7.6, [-27.60, -48.55], [-27.10, -52.62]),
    ("GO", 7.1, [-16.69, -49.26], [-17.80, -50.93]),
    ("MA", 6.8, [-2.53, -44.30], [-5.53, -47.48]),
    ("PB", 4.0, [-7.12, -34.86], [-7.23, -35.88]),
    ("AM", 3.9, [-3.12, -60.02], [-2.63, -56.74]),
    ("ES", 3.8, [-20.32, -40.34], [-19.54, -40.63]),
    ("MT", 3.7, [-15.60, -56.10], [-11.86, -55.50]),
    ("RN", 3.3, [-5.79, -35.21], [-5.19, -37.34]),
    ("PI", 3.3, [-5.09, -42.80], [-7.08, -41.47]),
    ("AL", 3.1, [-9.67, -35.74], [-9.75, -36.66]),
    ("MS", 2.8, [-20.47, -54.62], [-22.22, -54.81]),
    ("SE", 2.2, [-10.91, -37.07], [-10.69, -37.43]),
    ("RO", 1.6, [-8.76, -63.90], [-10.88, -61.95]),
    ("TO", 1.5, [-10.18, -48.33], [-7.19, -48.21]),
    ("AC", 0.8, [-9.97, -67.81], [-7.63, -72.67]),
    ("AP", 0.7, [0.03, -51.07], [-0.84, -52.52]),
    ("RR", 0.6, [2.82, -60.67], [0.94, -60.44]),
];

const PLANT_STATES: [&str; 5] = ["GO", "SP", "RJ", "PR", "PE"];
const DC_STATES: [&str; 12] = [
    "GO", "SP", "PE", "PR", "BA", "MG", "CE", "RS", "PA", "RJ", "MT", "AM",
];

pub(super) fn plants(count: usize, seed: u64) -> Vec<Spot> {
    facilities(
        "Plant",
        &PLANT_STATES,
        count,
        Dice::new(seed, Topic::Plants),
    )
}

pub(super) fn dcs(count: usize, seed: u64) -> Vec<Spot> {
    facilities("DC", &DC_STATES, count, Dice::new(seed, Topic::Dcs))
}

/// Near the capitals of these states in turn, and farther out once each has one.
fn facilities(kind: &str, codes: &[&str], count: usize, mut dice: Dice) -> Vec<Spot> {
    let capitals = codes
        .iter()
        .flat_map(|code| STATES.iter().find(|state| state.0 == *code));
    let spots = capitals
        .cycle()
        .zip(0..count)
        .map(|(&(code, _, capital, _), number)| {
            let round = number / codes.len();
            Spot {
                id: numbered(format!("{kind}-{code}"), round),
                position: near(capital, if round == 0 { 0.3 } else { 2.0 }, &mut dice),
                appetite: 0.0,
            }
        });
    sorted(spots)
}

/// Each state's capital and interior, and past 52 further places near them.
pub(super) fn retailers(count: usize, seed: u64) -> Vec<Spot> {
    let mut dice = Dice::new(seed, Topic::Customers);
    let regions = STATES.iter().flat_map(|&(code, people, capital, town)| {
        [
            (code, "capital", people, capital),
            (code, "interior", people, town),
        ]
    });
    let spots = regions
        .cycle()
        .zip(0..count)
        .map(|((code, part, people, centre), number)| {
            let round = number / (2 * STATES.len());
            Spot {
                id: numbered(format!("{code}-{part}"), round),
                position: near(centre, if round == 0 { 0.0 } else { 1.0 }, &mut dice),
                // Sales follow population only loosely, or pooling would save less safety stock than
                // the paper's company does.
                appetite: libm::pow(people, 0.35) * dice.factor(0.15),
            }
        });
    sorted(spots)
}

fn numbered(id: String, round: usize) -> String {
    if round == 0 {
        id
    } else {
        format!("{id}-{}", round + 1)
    }
}

fn near([latitude, longitude]: [f64; 2], degrees: f64, dice: &mut Dice) -> Position {
    Position {
        latitude: rounded(latitude + dice.between(-degrees, degrees), 4),
        // The coast is to the east.
        longitude: rounded(longitude - dice.between(0.0, degrees), 4),
    }
}
