//! Random plans and random choices, the same for one seed on every machine.

use instance::{CustomerId, DcId};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
pub(super) use rand_chacha::ChaCha8Rng as Random;

use crate::layout::Layout;
use crate::model::{Core, Source, Status};
use crate::tracker::Tracker;

/// How often a random plan is tried before the instance counts as too tight for one.
const ATTEMPTS: u32 = 2000;

/// Two different entries.
pub(super) fn two_of<T: Copy>(entries: &[T], random: &mut Random) -> Option<[T; 2]> {
    let count = u32::try_from(entries.len())
        .ok()
        .filter(|&count| count >= 2)?;
    let first = random.random_range(0..count);
    let second = (first + random.random_range(1..count)) % count;
    Some([first, second].map(|index| entries[index as usize]))
}

pub(super) fn closed_dc(layout: &Layout, random: &mut Random) -> Option<DcId> {
    let count = layout.core.dcs.len();
    layout.closed_dcs().next()?;
    let mut draws = std::iter::repeat_with(|| DcId::new(random.random_range(0..count)));
    draws.find(|&dc| !layout.is_open(dc) && layout.core.is_free(dc))
}

/// One of these DCs that has room for the customer.
pub(super) fn dc_with_room(
    layout: &Layout,
    customer: CustomerId,
    dcs: &[DcId],
    random: &mut Random,
) -> Source {
    let takes = |dc: &&DcId| layout.takes(Some(**dc), customer);
    if let Some(&dc) = dcs.choose(random).filter(takes) {
        return Some(dc);
    }
    let count = dcs.iter().filter(takes).count();
    let position = (count > 0).then(|| random.random_range(0..count))?;
    dcs.iter().filter(takes).nth(position).copied()
}

/// Gives the customers, in random order, each a random DC with room.
pub(super) fn scattered<'a>(
    core: &'a Core,
    tracker: &Tracker,
    random: &mut Random,
) -> Option<Layout<'a>> {
    draw(core, tracker, random, core.dcs.len(), dc_with_room)
}

/// Opens a random set of DCs, and gives the customers, in random order, their cheapest source.
/// DCs that do not pay then close, in random order, as no operator of the GA sets out to close one.
pub(super) fn located<'a>(
    core: &'a Core,
    tracker: &Tracker,
    random: &mut Random,
) -> Option<Layout<'a>> {
    let count = random.random_range(0..=core.dcs.len());
    let mut layout = draw(core, tracker, random, count, |layout, customer, dcs, _| {
        layout.cheapest_source(customer, dcs.iter().copied())
    })?;
    if core.open_dcs.is_none() {
        let mut open = layout.open_dcs().to_vec();
        open.shuffle(random);
        for dc in open {
            layout.close_if_it_gains(dc, 0.0);
        }
    }
    Some(layout)
}

/// Tries until a plan is feasible. Each failure allows one more DC, and every other one is
/// followed by a try with the largest customers first, which packs more tightly.
fn draw<'a>(
    core: &'a Core,
    tracker: &Tracker,
    random: &mut Random,
    count: usize,
    place: impl Fn(&Layout, CustomerId, &[DcId], &mut Random) -> Source,
) -> Option<Layout<'a>> {
    let mut dcs: Vec<DcId> = core.dcs_with(Status::Free).collect();
    let mut customers: Vec<CustomerId> = core.customers.indices().collect();
    for attempt in (0..ATTEMPTS).take_while(|_| !tracker.is_stopped()) {
        dcs.shuffle(random);
        customers.shuffle(random);
        if attempt % 2 == 1 {
            let load = |customer: &CustomerId| core.customers[*customer].load;
            customers.sort_by(|left, right| load(right).total_cmp(&load(left)));
        }
        let mut layout = Layout::empty(core);
        let count = core.nearest_count(count + attempt as usize);
        let missing = count.saturating_sub(layout.open_dcs().len());
        dcs.iter().take(missing).for_each(|&dc| layout.open(dc));
        let allowed = layout.open_dcs().to_vec();
        for &customer in &customers {
            layout.assign(customer, place(&layout, customer, &allowed, random));
        }
        layout.close_idle_dcs();
        if layout.value().is_finite() {
            return Some(layout);
        }
    }
    None
}
