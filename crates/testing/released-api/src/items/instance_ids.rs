//! The public items of `instance`: ids.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{Add, AddAssign, Rem, Sub, SubAssign};

use index_vec::Idx;
use instance::{CustomerId, DcId, LevelId, PeriodId, PlantId, ProductId, RetailerId, ScenarioId};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::AutoTraits;

const _: usize = CustomerId::MAX_INDEX;
const _: bool = CustomerId::CHECKS_MAX_INDEX;

fn customer_id_new(value: usize) -> CustomerId {
    CustomerId::new(value)
}

fn customer_id_from_raw(value: u32) -> CustomerId {
    CustomerId::from_raw(value)
}

fn customer_id_from_foreign<F: Idx>(value: F) -> CustomerId {
    CustomerId::from_foreign(value)
}

const fn customer_id_from_usize_unchecked(value: usize) -> CustomerId {
    CustomerId::from_usize_unchecked(value)
}

const fn customer_id_from_raw_unchecked(raw: u32) -> CustomerId {
    CustomerId::from_raw_unchecked(raw)
}

fn customer_id_from_usize(value: usize) -> CustomerId {
    CustomerId::from_usize(value)
}

const fn customer_id_index(this: CustomerId) -> usize {
    CustomerId::index(this)
}

const fn customer_id_raw(this: CustomerId) -> u32 {
    CustomerId::raw(this)
}

fn customer_id_check_index(v: usize) {
    CustomerId::check_index(v)
}

implements!(CustomerId: Copy + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Debug + PartialOrd<usize> + PartialEq<usize> + Add<usize> + Sub<usize> + AddAssign<usize> + SubAssign<usize> + Rem<usize> + Add + Sub + AddAssign + SubAssign + Idx + From<usize> + Serialize + DeserializeOwned + AutoTraits);

implements!(usize: PartialOrd<CustomerId> + PartialEq<CustomerId> + Add<CustomerId> + Sub<CustomerId> + From<CustomerId>);

const _: usize = DcId::MAX_INDEX;
const _: bool = DcId::CHECKS_MAX_INDEX;

fn dc_id_new(value: usize) -> DcId {
    DcId::new(value)
}

fn dc_id_from_raw(value: u32) -> DcId {
    DcId::from_raw(value)
}

fn dc_id_from_foreign<F: Idx>(value: F) -> DcId {
    DcId::from_foreign(value)
}

const fn dc_id_from_usize_unchecked(value: usize) -> DcId {
    DcId::from_usize_unchecked(value)
}

const fn dc_id_from_raw_unchecked(raw: u32) -> DcId {
    DcId::from_raw_unchecked(raw)
}

fn dc_id_from_usize(value: usize) -> DcId {
    DcId::from_usize(value)
}

const fn dc_id_index(this: DcId) -> usize {
    DcId::index(this)
}

const fn dc_id_raw(this: DcId) -> u32 {
    DcId::raw(this)
}

fn dc_id_check_index(v: usize) {
    DcId::check_index(v)
}

implements!(DcId: Copy + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Debug + PartialOrd<usize> + PartialEq<usize> + Add<usize> + Sub<usize> + AddAssign<usize> + SubAssign<usize> + Rem<usize> + Add + Sub + AddAssign + SubAssign + Idx + From<usize> + Serialize + DeserializeOwned + AutoTraits);

implements!(usize: PartialOrd<DcId> + PartialEq<DcId> + Add<DcId> + Sub<DcId> + From<DcId>);

const _: usize = LevelId::MAX_INDEX;
const _: bool = LevelId::CHECKS_MAX_INDEX;

fn level_id_new(value: usize) -> LevelId {
    LevelId::new(value)
}

fn level_id_from_raw(value: u32) -> LevelId {
    LevelId::from_raw(value)
}

fn level_id_from_foreign<F: Idx>(value: F) -> LevelId {
    LevelId::from_foreign(value)
}

const fn level_id_from_usize_unchecked(value: usize) -> LevelId {
    LevelId::from_usize_unchecked(value)
}

const fn level_id_from_raw_unchecked(raw: u32) -> LevelId {
    LevelId::from_raw_unchecked(raw)
}

fn level_id_from_usize(value: usize) -> LevelId {
    LevelId::from_usize(value)
}

const fn level_id_index(this: LevelId) -> usize {
    LevelId::index(this)
}

const fn level_id_raw(this: LevelId) -> u32 {
    LevelId::raw(this)
}

fn level_id_check_index(v: usize) {
    LevelId::check_index(v)
}

implements!(LevelId: Copy + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Debug + PartialOrd<usize> + PartialEq<usize> + Add<usize> + Sub<usize> + AddAssign<usize> + SubAssign<usize> + Rem<usize> + Add + Sub + AddAssign + SubAssign + Idx + From<usize> + Serialize + DeserializeOwned + AutoTraits);

implements!(usize: PartialOrd<LevelId> + PartialEq<LevelId> + Add<LevelId> + Sub<LevelId> + From<LevelId>);

const _: usize = PeriodId::MAX_INDEX;
const _: bool = PeriodId::CHECKS_MAX_INDEX;

fn period_id_new(value: usize) -> PeriodId {
    PeriodId::new(value)
}

fn period_id_from_raw(value: u32) -> PeriodId {
    PeriodId::from_raw(value)
}

fn period_id_from_foreign<F: Idx>(value: F) -> PeriodId {
    PeriodId::from_foreign(value)
}

const fn period_id_from_usize_unchecked(value: usize) -> PeriodId {
    PeriodId::from_usize_unchecked(value)
}

const fn period_id_from_raw_unchecked(raw: u32) -> PeriodId {
    PeriodId::from_raw_unchecked(raw)
}

fn period_id_from_usize(value: usize) -> PeriodId {
    PeriodId::from_usize(value)
}

const fn period_id_index(this: PeriodId) -> usize {
    PeriodId::index(this)
}

const fn period_id_raw(this: PeriodId) -> u32 {
    PeriodId::raw(this)
}

fn period_id_check_index(v: usize) {
    PeriodId::check_index(v)
}

implements!(PeriodId: Copy + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Debug + PartialOrd<usize> + PartialEq<usize> + Add<usize> + Sub<usize> + AddAssign<usize> + SubAssign<usize> + Rem<usize> + Add + Sub + AddAssign + SubAssign + Idx + From<usize> + Serialize + DeserializeOwned + AutoTraits);

implements!(usize: PartialOrd<PeriodId> + PartialEq<PeriodId> + Add<PeriodId> + Sub<PeriodId> + From<PeriodId>);

const _: usize = PlantId::MAX_INDEX;
const _: bool = PlantId::CHECKS_MAX_INDEX;

fn plant_id_new(value: usize) -> PlantId {
    PlantId::new(value)
}

fn plant_id_from_raw(value: u32) -> PlantId {
    PlantId::from_raw(value)
}

fn plant_id_from_foreign<F: Idx>(value: F) -> PlantId {
    PlantId::from_foreign(value)
}

const fn plant_id_from_usize_unchecked(value: usize) -> PlantId {
    PlantId::from_usize_unchecked(value)
}

const fn plant_id_from_raw_unchecked(raw: u32) -> PlantId {
    PlantId::from_raw_unchecked(raw)
}

fn plant_id_from_usize(value: usize) -> PlantId {
    PlantId::from_usize(value)
}

const fn plant_id_index(this: PlantId) -> usize {
    PlantId::index(this)
}

const fn plant_id_raw(this: PlantId) -> u32 {
    PlantId::raw(this)
}

fn plant_id_check_index(v: usize) {
    PlantId::check_index(v)
}

implements!(PlantId: Copy + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Debug + PartialOrd<usize> + PartialEq<usize> + Add<usize> + Sub<usize> + AddAssign<usize> + SubAssign<usize> + Rem<usize> + Add + Sub + AddAssign + SubAssign + Idx + From<usize> + Serialize + DeserializeOwned + AutoTraits);

implements!(usize: PartialOrd<PlantId> + PartialEq<PlantId> + Add<PlantId> + Sub<PlantId> + From<PlantId>);

const _: usize = ProductId::MAX_INDEX;
const _: bool = ProductId::CHECKS_MAX_INDEX;

fn product_id_new(value: usize) -> ProductId {
    ProductId::new(value)
}

fn product_id_from_raw(value: u32) -> ProductId {
    ProductId::from_raw(value)
}

fn product_id_from_foreign<F: Idx>(value: F) -> ProductId {
    ProductId::from_foreign(value)
}

const fn product_id_from_usize_unchecked(value: usize) -> ProductId {
    ProductId::from_usize_unchecked(value)
}

const fn product_id_from_raw_unchecked(raw: u32) -> ProductId {
    ProductId::from_raw_unchecked(raw)
}

fn product_id_from_usize(value: usize) -> ProductId {
    ProductId::from_usize(value)
}

const fn product_id_index(this: ProductId) -> usize {
    ProductId::index(this)
}

const fn product_id_raw(this: ProductId) -> u32 {
    ProductId::raw(this)
}

fn product_id_check_index(v: usize) {
    ProductId::check_index(v)
}

implements!(ProductId: Copy + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Debug + PartialOrd<usize> + PartialEq<usize> + Add<usize> + Sub<usize> + AddAssign<usize> + SubAssign<usize> + Rem<usize> + Add + Sub + AddAssign + SubAssign + Idx + From<usize> + Serialize + DeserializeOwned + AutoTraits);

implements!(usize: PartialOrd<ProductId> + PartialEq<ProductId> + Add<ProductId> + Sub<ProductId> + From<ProductId>);

const _: usize = RetailerId::MAX_INDEX;
const _: bool = RetailerId::CHECKS_MAX_INDEX;

fn retailer_id_new(value: usize) -> RetailerId {
    RetailerId::new(value)
}

fn retailer_id_from_raw(value: u32) -> RetailerId {
    RetailerId::from_raw(value)
}

fn retailer_id_from_foreign<F: Idx>(value: F) -> RetailerId {
    RetailerId::from_foreign(value)
}

const fn retailer_id_from_usize_unchecked(value: usize) -> RetailerId {
    RetailerId::from_usize_unchecked(value)
}

const fn retailer_id_from_raw_unchecked(raw: u32) -> RetailerId {
    RetailerId::from_raw_unchecked(raw)
}

fn retailer_id_from_usize(value: usize) -> RetailerId {
    RetailerId::from_usize(value)
}

const fn retailer_id_index(this: RetailerId) -> usize {
    RetailerId::index(this)
}

const fn retailer_id_raw(this: RetailerId) -> u32 {
    RetailerId::raw(this)
}

fn retailer_id_check_index(v: usize) {
    RetailerId::check_index(v)
}

implements!(RetailerId: Copy + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Debug + PartialOrd<usize> + PartialEq<usize> + Add<usize> + Sub<usize> + AddAssign<usize> + SubAssign<usize> + Rem<usize> + Add + Sub + AddAssign + SubAssign + Idx + From<usize> + Serialize + DeserializeOwned + AutoTraits);

implements!(usize: PartialOrd<RetailerId> + PartialEq<RetailerId> + Add<RetailerId> + Sub<RetailerId> + From<RetailerId>);

const _: usize = ScenarioId::MAX_INDEX;
const _: bool = ScenarioId::CHECKS_MAX_INDEX;

fn scenario_id_new(value: usize) -> ScenarioId {
    ScenarioId::new(value)
}

fn scenario_id_from_raw(value: u32) -> ScenarioId {
    ScenarioId::from_raw(value)
}

fn scenario_id_from_foreign<F: Idx>(value: F) -> ScenarioId {
    ScenarioId::from_foreign(value)
}

const fn scenario_id_from_usize_unchecked(value: usize) -> ScenarioId {
    ScenarioId::from_usize_unchecked(value)
}

const fn scenario_id_from_raw_unchecked(raw: u32) -> ScenarioId {
    ScenarioId::from_raw_unchecked(raw)
}

fn scenario_id_from_usize(value: usize) -> ScenarioId {
    ScenarioId::from_usize(value)
}

const fn scenario_id_index(this: ScenarioId) -> usize {
    ScenarioId::index(this)
}

const fn scenario_id_raw(this: ScenarioId) -> u32 {
    ScenarioId::raw(this)
}

fn scenario_id_check_index(v: usize) {
    ScenarioId::check_index(v)
}

implements!(ScenarioId: Copy + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Debug + PartialOrd<usize> + PartialEq<usize> + Add<usize> + Sub<usize> + AddAssign<usize> + SubAssign<usize> + Rem<usize> + Add + Sub + AddAssign + SubAssign + Idx + From<usize> + Serialize + DeserializeOwned + AutoTraits);

implements!(usize: PartialOrd<ScenarioId> + PartialEq<ScenarioId> + Add<ScenarioId> + Sub<ScenarioId> + From<ScenarioId>);
