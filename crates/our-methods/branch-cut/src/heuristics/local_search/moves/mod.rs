//! The neighbourhoods. Each sweeps over its moves once, and makes those that pay.

mod change_lane;
mod change_source;
mod move_pool;
mod move_product;
mod move_retailer;
mod move_with_sources;
mod resplit;
mod source_and_shed;
mod swap_retailers;

use super::Search;
pub(super) use move_with_sources::move_and_mend;
pub(super) use resplit::steps as steps_to;
pub(super) use source_and_shed::change_and_shed;

/// The moves that can relieve a broken limit, where one is broken.
pub(super) fn repair(search: &mut Search) {
    change_source::sweep(search, Scope::Broken);
    resplit::sweep(search, Scope::Broken);
    move_retailer::sweep(search, Scope::Broken);
    move_product::sweep(search, Scope::Broken);
}

pub(super) fn all(search: &mut Search) {
    change_source::sweep(search, Scope::Everywhere);
    if !search.alternatives.is_empty() {
        change_lane::sweep(search);
        resplit::sweep(search, Scope::Everywhere);
    }
    move_retailer::sweep(search, Scope::Everywhere);
    swap_retailers::sweep(search);
    move_product::sweep(search, Scope::Everywhere);
}

/// Moves of many steps, for dear safety stock and for plants that limit sourcing.
pub(super) fn chains(search: &mut Search) {
    move_pool::sweep(search);
    source_and_shed::sweep(search);
    move_with_sources::sweep(search);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Broken,
    Everywhere,
}
