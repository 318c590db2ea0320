//! The crates of release 0.1.0, used as a program outside this workspace would use them.
//!
//! `items` matches every public enum exhaustively, builds every open struct from its fields,
//! calls every function with its released signature and names every trait that a type had. So this
//! crate stops compiling at any change that would break a user. Never edit it to fit such a change:
//! add a new type or function beside the released one.

#![allow(dead_code, reason = "the items need only compile")]

use std::panic::{RefUnwindSafe, UnwindSafe};

/// Compiles only if the type has all these traits.
macro_rules! implements {
    ($type:ty: $($traits:tt)+) => {
        const _: () = {
            const fn check<T: $($traits)+>() {}
            check::<$type>()
        };
    };
}

/// What the compiler implements by itself, and a new private field can take away.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

/// Compiles only if the value has this type.
fn is<T>(_: T) {}

#[allow(clippy::all, reason = "each signature repeats a released one")]
mod items;
#[cfg(test)]
mod tests;
