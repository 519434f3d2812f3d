//! What can be done to a model. The window, the commands, importing and the library all call these.
//!
//! An operation is a free function that changes a model through its journal, so its caller can undo it, take it back if it
//! fails, or run it on a copy in the background and apply the changes later.

pub mod blending;
pub mod compare;
pub mod copies;
pub mod copying;
pub mod divide;
pub mod draping;
pub mod fill;
pub mod fitting;
pub mod guides;
pub mod handles;
pub mod heal;
pub mod mending;
pub mod moving;
pub mod offered;
pub mod optimise;
#[cfg(any(test, feature = "gui"))]
pub mod patterns;
pub mod projecting;
pub mod rebuilding;
pub mod shaping;
pub mod snap;
pub mod split;
pub mod structure;
pub mod symmetry;
pub mod tangents;
pub mod through;
pub mod tracing;
pub mod unfold;

use crate::diagnostics::{Diagnostic, Log};
use crate::progress::Progress;

/// What an operation is given besides its model, and where it leaves what it has to say.
pub struct Context<'a> {
    /// A long operation checks this now and then, and stops once it has been cancelled.
    pub progress: &'a Progress,
    pub log: Log,
}

impl<'a> Context<'a> {
    pub fn new(progress: &'a Progress) -> Self {
        Self { progress, log: Log::default() }
    }

    pub fn report(&mut self, diagnostic: impl Into<Diagnostic>) {
        self.log.report(diagnostic);
    }
}
