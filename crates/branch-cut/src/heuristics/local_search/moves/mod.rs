//! The neighbourhoods. Each sweeps over its moves once, and makes those that pay.

mod change_source;
mod move_product;
mod move_retailer;
mod move_with_sources;
mod source_and_shed;
mod swap_retailers;

use super::Search;

/// The moves that can relieve a broken limit, where one is broken.
pub(super) fn repair(search: &mut Search) {
    change_source::sweep(search, Scope::Broken);
    move_retailer::sweep(search, Scope::Broken);
    move_product::sweep(search, Scope::Broken);
}

pub(super) fn all(search: &mut Search) {
    change_source::sweep(search, Scope::Everywhere);
    move_retailer::sweep(search, Scope::Everywhere);
    swap_retailers::sweep(search);
    move_product::sweep(search, Scope::Everywhere);
}

/// Chains of steps that pass through broken limits, for plants that limit sourcing.
pub(super) fn chains(search: &mut Search) {
    source_and_shed::sweep(search);
    move_with_sources::sweep(search);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Broken,
    Everywhere,
}
