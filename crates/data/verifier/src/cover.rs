//! Sites that must have so much room together, and the least that this adds to their cost.

use crate::design::Quota;
use crate::plans::Plans;
use crate::rounding::{High, Low, least};

/// Beyond so many partial choices, neighbours are merged into one that has the best of both.
const MOST_CHOICES: usize = 4000;
const HALVINGS: usize = 30;

pub(crate) struct Cover {
    /// Resources, none of which comes twice.
    pub members: Vec<usize>,
    /// By member and option.
    pub rooms: Vec<Vec<High>>,
    pub need: Low,
}

/// An option of a member, or a choice among the first few members: what it adds to the cost of
/// their cheapest options, and to the room that those have.
type Gain = (Low, High);

impl Cover {
    fn options(&self, member: usize, plans: &Plans) -> impl Iterator<Item = (usize, High)> + Clone {
        let options = plans.options(self.members[member]);
        options.map(move |(option, state)| (state, self.rooms[member][option]))
    }

    /// How many must be open, were the largest to open first.
    pub fn quota(&self, plans: &Plans) -> Quota {
        let (mut room, mut fewest, mut optional) = (High::ZERO, 0, Vec::new());
        for (member, &resource) in self.members.iter().enumerate() {
            let rooms = self.options(member, plans).map(|it| it.1);
            let largest = rooms.fold(High::ZERO, High::max);
            match plans.may_close(resource) {
                true => optional.push(largest),
                false => (room, fewest) = (room + largest, fewest + 1),
            }
        }
        optional.sort_by(|one, other| one.0.total_cmp(&other.0));
        while room.0 < self.need.0 {
            (room, fewest) = (room + optional.pop().unwrap_or(High::INFINITE), fewest + 1);
        }
        Quota {
            members: self.members.clone(),
            fewest,
            most: usize::MAX,
        }
    }

    /// By state: minus the room that it gives this cover.
    pub fn shortfalls(&self, plans: &Plans) -> Vec<Low> {
        let mut values = vec![Low::ZERO; plans.state_count()];
        for (state, room) in (0..self.members.len()).flat_map(|it| self.options(it, plans)) {
            values[state] = -room;
        }
        values
    }

    /// On top of each member's least value, which is finite. It need not be above `enough`.
    pub fn least_added(&self, values: &[Low], plans: &Plans, enough: f64) -> Low {
        let (mut deficit, mut members) = (self.need, Vec::new());
        for member in 0..self.members.len() {
            let options = self.options(member, plans).map(|it| (values[it.0], it.1));
            let cheapest = options.clone().reduce(|one, other| match other.0 < one.0 {
                true => other,
                false => one,
            });
            let (value, room) = cheapest.unwrap_or_default();
            // A smaller option costs no less, and so is of no use.
            let larger = options.filter(|it| it.1 > room && it.0 < Low::INFINITE);
            let gains = larger.map(|it| (it.0 - High(value.0), it.1 - Low(room.0)));
            let gains: Vec<Gain> = gains.chain([Gain::default()]).collect();
            deficit = deficit - room;
            members.extend((gains.len() > 1).then_some(gains));
        }
        if deficit <= Low::ZERO {
            return Low::ZERO;
        }
        for gain in members.iter_mut().flatten() {
            gain.1 = gain.1.min(High(deficit.0));
        }
        cheapest_cover(&members, deficit, Low(enough))
    }
}

/// What a gain costs if its room earns this price.
fn net(gain: &Gain, price: f64) -> Low {
    gain.0 - gain.1.times(price)
}

/// About the price at which the members would just cover the deficit. Any other would be as safe.
fn price_of_room(members: &[Vec<Gain>], deficit: Low) -> f64 {
    let gains = members.iter().flatten().filter(|it| it.1.0 > 0.0);
    let (mut low, mut high) = (0.0, gains.map(|it| it.0.0 / it.1.0).fold(0.0, f64::max));
    for _ in 0..HALVINGS {
        let price = 0.5 * (low + high);
        let key = |gain: &Gain| gain.0.0 - price * gain.1.0;
        let best = |gains: &Vec<Gain>| {
            let best = gains
                .iter()
                .min_by(|one, other| key(one).total_cmp(&key(other)));
            best.map_or(0.0, |it| it.1.0)
        };
        match members.iter().map(best).sum::<f64>() < deficit.0 {
            true => low = price,
            false => high = price,
        }
    }
    low
}

/// By dynamic programming over the members. A choice is given up once it cannot beat `best`, even
/// if the rest of the deficit could be bought at a price.
fn cheapest_cover(members: &[Vec<Gain>], deficit: Low, mut best: Low) -> Low {
    let price = price_of_room(members, deficit);
    let mut rests = vec![deficit.times(price); members.len() + 1];
    for (place, gains) in members.iter().enumerate().rev() {
        rests[place] = rests[place + 1] + least(gains.iter().map(|it| net(it, price)));
    }
    let mut choices = vec![Gain::default()];
    for (gains, &rest) in members.iter().zip(&rests[1..]) {
        let mut next: Vec<Gain> = Vec::new();
        for gain in gains {
            for choice in choices.iter().map(|it| (it.0 + gain.0, it.1 + gain.1)) {
                if choice.1.0 >= deficit.0 {
                    best = best.min(choice.0);
                } else if choice.0.max(net(&choice, price) + rest) < best {
                    next.push(choice);
                }
            }
        }
        // The roomiest comes first, and each later one must be cheaper.
        next.sort_by(|one, other| other.1.0.total_cmp(&one.1.0));
        next.dedup_by(|later, kept| later.0 >= kept.0);
        let merged = next.chunks(next.len() / MOST_CHOICES + 1);
        choices = merged.map(|it| (it[it.len() - 1].0, it[0].1)).collect();
    }
    best
}
