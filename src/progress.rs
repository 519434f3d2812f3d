//! Progress and cancellation of long work, shared between the worker and whoever watches it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::error::{Result, ensure};

#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicUsize,
    total: AtomicUsize,
    cancelled: AtomicBool,
}

impl Progress {
    pub fn start(&self, total: usize) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub fn advance(&self) -> Result<()> {
        self.done.fetch_add(1, Relaxed);
        self.check()
    }

    /// Fails once the work has been cancelled.
    pub fn check(&self) -> Result<()> {
        ensure!(!self.cancelled.load(Relaxed), Cancelled: "cancelled");
        Ok(())
    }

    #[cfg(any(test, feature = "gui", feature = "python"))]
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn fraction(&self) -> f32 {
        (self.done.load(Relaxed) as f32 / self.total.load(Relaxed).max(1) as f32).min(1.0)
    }
}

/// A [`Progress`] that is kept with what is worked on, and is no part of its value.
#[derive(Clone, Debug, Default)]
pub struct Watch(Arc<Progress>);

impl std::ops::Deref for Watch {
    type Target = Progress;

    fn deref(&self) -> &Progress {
        &self.0
    }
}

impl PartialEq for Watch {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
