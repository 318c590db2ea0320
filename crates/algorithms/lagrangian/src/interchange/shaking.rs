//! Random changes to a set of sites, for a descent to mend.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use super::state::State;

/// The share of shakes that move one site far, or add or drop one.
const FAR_SHARE: f64 = 0.3;
/// Such a shake takes the best of up to two to this power sites.
const MOST_DOUBLINGS: u32 = 4;
/// Any other makes up to this many swaps, each with the best of a few rivals.
const MOST_SWAPS: u32 = 4;
const RIVALS_DRAWN: u32 = 5;

/// Makes a few moves close to each other, or moves a site that is little missed to a far need.
pub(super) fn shake(state: &mut State, random: &mut SmallRng) {
    state.spend(100);
    let mut sites = Vec::new();
    if state.closable.is_empty() || random.random_bool(FAR_SHARE) {
        relocate(state, random, &mut sites);
    } else {
        swap_neighbours(state, random, &mut sites);
    }
    state.toggle(&sites);
}

fn relocate(state: &State, random: &mut SmallRng, sites: &mut Vec<u32>) {
    let draws = 1 << random.random_range(0..=MOST_DOUBLINGS);
    let opens = (0..4 * draws)
        .map(|_| random.random_range(0..=state.sites()))
        .filter(|&site| state.may_open(site))
        .max_by_key(|&site| state.gain[site])
        .map(|site| site as u32);
    let closes = (0..draws)
        .filter_map(|_| state.closable.choose(random).copied())
        .min_by_key(|&site| state.loss[site as usize]);
    match (random.random_range(0..3), opens, closes) {
        (0, Some(site), _) if state.may_grow() => sites.push(site),
        (1, _, Some(site)) if state.may_shrink() => sites.push(site),
        (_, Some(opens), Some(closes)) => sites.extend([opens, closes]),
        _ => {}
    }
}

fn swap_neighbours(state: &State, random: &mut SmallRng, sites: &mut Vec<u32>) {
    let mut next = state.closable.choose(random).copied();
    for _ in 0..random.random_range(1..=MOST_SWAPS) {
        let Some(open) = next else { return };
        let rivals = &state.rivals[open as usize];
        let rival = (0..RIVALS_DRAWN)
            .filter_map(|_| rivals.choose(random))
            .filter(|rival| state.may_open(rival.site as usize) && !sites.contains(&rival.site))
            .max_by_key(|rival| state.saving(open, rival));
        let Some(rival) = rival else { return };
        sites.extend([open, rival.site]);
        next = (0..8)
            .filter_map(|_| state.rival_of[rival.site as usize].choose(random).copied())
            .find(|site| state.is_free[*site as usize] && !sites.contains(site));
    }
}
