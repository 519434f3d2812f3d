//! Edits are solved in the background, so that none blocks the window.
//!
//! Each works on a fork of the document, while the window shows the document as it was, or the last draft of a drag. The frame that
//! starts one waits a little, so a quick edit shows at once. Steps of a drag that have proved quick are made in place, without a fork.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_egui::egui::Rect;

use super::jobs::{Job, contained};
use super::pace::Pace;
use crate::diagnostics::Log;
use crate::document::{Document, Work};
use crate::error::Result;
use crate::progress::Progress;

/// Half a frame is left for showing the result.
const PATIENCE: Duration = Duration::from_millis(8);
/// A step of a drag that takes less is not worth the delay of a frame that the background adds.
const QUICK_STEP: Duration = Duration::from_millis(16);
/// How often a waiting frame looks for the result.
const POLL: Duration = Duration::from_micros(200);
/// Progress that would only flash up is not shown.
const WORTH_SHOWING: Duration = Duration::from_millis(250);

struct Solved {
    fork: Document,
    outcome: Result<Log>,
    took: Duration,
}

struct Pending {
    job: Job<Solved>,
    work: Work,
    /// Of the document when it was forked.
    state: u64,
    since: Instant,
}

#[derive(Resource)]
pub struct Solving {
    pending: Option<Pending>,
    /// Whether the last step of this drag was quick.
    previews_are_quick: bool,
    /// How long a frame waits for its edit.
    pub patience: Duration,
    /// Where the last frame drew the button, which is all that can be clicked meanwhile.
    pub cancel_button: Option<Rect>,
}

impl Default for Solving {
    fn default() -> Self {
        Self { pending: None, previews_are_quick: false, patience: PATIENCE, cancel_button: None }
    }
}

impl Solving {
    pub fn is_busy(&self) -> bool {
        self.pending.is_some()
    }

    pub fn is_previewing(&self) -> bool {
        self.pending.as_ref().is_some_and(|pending| matches!(pending.work, Work::Preview(_)))
    }

    /// The fraction that is done, of work that has taken long enough to show it.
    pub fn progress(&self) -> Option<f32> {
        let pending = self.pending.as_ref().filter(|pending| pending.since.elapsed() > WORTH_SHOWING)?;
        Some(pending.job.progress.fraction())
    }

    /// Returns the outcome if that is known within the frame. Otherwise [`Self::finished`] will.
    pub fn start(&mut self, document: &mut Document, work: Work) -> Option<Result<Log>> {
        let since = Instant::now();
        if self.previews_are_quick && document.is_previewing() && matches!(work, Work::Preview(_)) {
            let outcome = contained(|| Ok(document.perform(&work, &Progress::default())));
            self.previews_are_quick = since.elapsed() < QUICK_STEP;
            // A step that ended in a bug has left its edit half done.
            return Some(outcome.inspect_err(|_| document.cancel()).flatten());
        }
        let (mut fork, own) = (document.fork(), work.clone());
        let job = Job::start(move |progress| {
            let start = Instant::now();
            let outcome = fork.perform(&own, progress);
            Ok(Solved { fork, outcome, took: start.elapsed() })
        });
        self.pending = Some(Pending { job, work, state: document.state(), since });
        while since.elapsed() < self.patience {
            std::thread::sleep(POLL);
            if let Some(outcome) = self.finished(document) {
                return Some(outcome);
            }
        }
        None
    }

    /// The outcome, once, when the document has taken on the result.
    pub fn finished(&mut self, document: &mut Document) -> Option<Result<Log>> {
        let solved = self.pending.as_mut()?.job.finished()?;
        let Pending { work, state, .. } = self.pending.take()?;
        // Saving ends a drag by itself.
        if state != document.state() {
            return self.start(document, work);
        }
        Some(solved.inspect_err(|_| document.cancel()).and_then(|Solved { fork, outcome, took }| {
            self.previews_are_quick = took < QUICK_STEP;
            document.adopt(fork);
            outcome
        }))
    }

    pub fn abandon(&mut self) {
        self.pending = None;
    }

    /// A result that is about to come is shown in the very next frame.
    pub fn set_pace(&self, pace: &mut Pace) {
        match &self.pending {
            Some(pending) if pending.since.elapsed() < WORTH_SHOWING => pace.keep_drawing(),
            Some(_) => pace.look_in_soon(),
            None => {}
        }
    }
}
