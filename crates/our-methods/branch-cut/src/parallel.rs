//! Sharing one node's work among threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// With fewer ways to serve a demand, waking the threads takes longer than the work.
const WORTH_SHARING: usize = 50_000;

pub(crate) fn is_worth_sharing(size: usize) -> bool {
    size >= WORTH_SHARING
}

/// A panic is passed on by the thread that had it, so the others need not repeat it.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
