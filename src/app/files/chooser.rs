//! The desktop's file dialog, and finding out that there is none.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};

use super::purpose::Purpose;
use crate::app::state::workspace::file_name;

/// rfd reports a dialog that failed as cancelled, but no person cancels this fast.
const FASTER_THAN_A_PERSON: Duration = Duration::from_millis(400);

#[derive(Debug, PartialEq)]
pub enum Answer {
    Chosen(PathBuf),
    Cancelled,
    NeverAppeared,
}

/// A dialog that is open.
pub struct Chooser {
    purpose: Purpose,
    answer: Task<Answer>,
}

impl Chooser {
    /// On free desktops, dialogs come from a portal on the session bus, or from zenity.
    pub fn may_be_available() -> bool {
        let is_in = |variable: &str, name: &str| {
            std::env::var_os(variable)
                .is_some_and(|folders| std::env::split_paths(&folders).any(|folder| folder.join(name).exists()))
        };
        cfg!(any(windows, target_os = "macos"))
            || std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some()
            || is_in("XDG_RUNTIME_DIR", "bus")
            || is_in("PATH", "zenity")
    }

    pub fn open(dialog: rfd::AsyncFileDialog, purpose: Purpose, suggested: PathBuf) -> Self {
        let extensions: Vec<String> =
            purpose.extensions().iter().flat_map(|lower| [lower.to_string(), lower.to_uppercase()]).collect();
        let dialog = dialog.set_title(purpose.title()).add_filter(purpose.extensions().join(", "), &extensions);
        Self::waiting_for(purpose, async move {
            let file = match suggested.parent().filter(|_| purpose.writes()) {
                Some(folder) => dialog.set_directory(folder).set_file_name(file_name(&suggested)).save_file().await,
                None => dialog.set_directory(&suggested).pick_file().await,
            };
            file.map(|file| file.path().to_owned())
        })
    }

    /// The dialog is timed in its own task, since the frame that asks for the answer may come much later.
    fn waiting_for(purpose: Purpose, dialog: impl Future<Output = Option<PathBuf>> + Send + 'static) -> Self {
        let answer = IoTaskPool::get().spawn(async move {
            let opened = Instant::now();
            match dialog.await {
                Some(path) => Answer::Chosen(path),
                None if opened.elapsed() < FASTER_THAN_A_PERSON => Answer::NeverAppeared,
                None => Answer::Cancelled,
            }
        });
        Self { purpose, answer }
    }

    /// The answer, once; the chooser must then be dropped.
    pub fn answer(&mut self) -> Option<(Purpose, Answer)> {
        Some((self.purpose, check_ready(&mut self.answer)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answer_after_a_slow_frame(dialog: impl Future<Output = Option<PathBuf>> + Send + 'static) -> Answer {
        IoTaskPool::get_or_init(Default::default);
        let mut chooser = Chooser::waiting_for(Purpose::Save, dialog);
        loop {
            std::thread::sleep(FASTER_THAN_A_PERSON);
            if let Some((_, answer)) = chooser.answer() {
                return answer;
            }
        }
    }

    #[test]
    fn a_slow_frame_does_not_make_a_failed_dialog_a_cancelled_one() {
        assert_eq!(answer_after_a_slow_frame(async { None }), Answer::NeverAppeared);
        let cancelled = async {
            std::thread::sleep(FASTER_THAN_A_PERSON);
            None
        };
        assert_eq!(answer_after_a_slow_frame(cancelled), Answer::Cancelled);
    }
}
