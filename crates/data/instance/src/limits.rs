//! How large input may be. Each limit is far above real use, and is tested before the memory that
//! it guards is taken.

use crate::{Code, Fault, Faults};

pub(crate) const TABLE_BYTES: u64 = 2 << 30;
pub(crate) const SETTINGS_BYTES: u64 = 1 << 20;
pub(crate) const IMPORT_BYTES: u64 = 128 << 20;
pub(crate) const WORKBOOK_BYTES: u64 = 256 << 20;
pub(crate) const UNPACKED_BYTES: u64 = 1 << 30;
/// Sheets pack by 5 to 30 times. A part above [`SMALL_PART_BYTES`] may pack by this much.
pub(crate) const PACKING_RATIO: u64 = 200;
pub(crate) const SMALL_PART_BYTES: u64 = 16 << 20;
/// Of an `.xls` workbook, whose sheets are held as grids, with their empty cells.
pub(crate) const GRID_CELLS: usize = 20_000_000;
pub(crate) const ROWS: usize = 20_000_000;
pub(crate) const ROW_BYTES: u64 = 1 << 20;
/// Instances are dense in memory, so a short file could otherwise ask for terabytes.
pub const COMBINATIONS: usize = 100_000_000;
/// A possible lane or demand takes several times the memory of one number.
pub const PAIRS: usize = 10_000_000;

/// A limit in bytes, as a message states it.
pub(crate) fn size(bytes: u64) -> String {
    match bytes >> 30 {
        0 => format!("{} MiB", bytes >> 20),
        gibibytes => format!("{gibibytes} GiB"),
    }
}

pub(crate) fn too_large(file: &str, problem: String) -> Fault {
    Fault::new(Code::TooLarge, file, problem)
        .remedy("remove what is not the instance's data, or aggregate products, sites or periods")
}

/// Whether an array of these dimensions may be held in memory. An empty one counts as 1, as the
/// others are allocated all the same.
pub fn fits(file: &str, what: &str, sizes: &[usize], limit: usize, faults: &mut Faults) -> bool {
    let sizes = sizes.iter().map(|&size| size.max(1));
    let count = sizes.fold(1, usize::saturating_mul);
    if count > limit {
        let problem = format!("{what} is {count}, above the limit of {limit}");
        faults.add(Fault::new(Code::TooLarge, file, problem).remedy("aggregate some of them"));
    }
    count <= limit
}
