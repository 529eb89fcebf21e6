//! A request, from another thread, to give up a solve.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that any thread can raise, to end the solves of a [`Deck`](crate::Deck) that is
/// [`interruptible`](crate::Deck::interruptible). Its clones are the same flag.
///
/// ```
/// let interrupt = vsdeck::Interrupt::default();
/// interrupt.clone().raise();
/// assert!(interrupt.is_raised());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// It stays raised for good.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether this flag or a clone of it has been raised.
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
