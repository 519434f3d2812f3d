//! Running library calls while Python waits: without the GIL, open to Ctrl+C, and with panics caught.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::results::exception;
use crate::error::Result;
use crate::progress::Watch;

/// Python's signal handlers run this often, which feels immediate.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(30);
/// Cancelled work gets so long to remove a half-written file. After that it is left to end by itself.
const TIME_TO_STOP: Duration = Duration::from_millis(200);
/// What a program's main thread has on Linux.
const STACK_BYTES: usize = 8 << 20;

/// Does `work` on the pool. It owns all that it changes, so nothing is left half done if it is stopped or panics.
pub fn run<T: Send + 'static>(py: Python, work: impl FnOnce(&Watch) -> Result<T> + Send + 'static) -> PyResult<T> {
    let progress = Watch::default();
    let (sender, receiver) = mpsc::channel();
    let watched = progress.clone();
    pool(py)?.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&watched))))));
    let outcome = py.detach(move || {
        loop {
            match receiver.recv_timeout(SIGNAL_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => {}
                received => return Ok(received),
            }
            if let Some(Err(interrupt)) = Python::try_attach(|py| py.check_signals()) {
                progress.cancel();
                let _ = receiver.recv_timeout(TIME_TO_STOP);
                return Err(interrupt);
            }
        }
    })?;
    let cause = match outcome {
        Ok(Ok(result)) => return Ok(result?),
        Ok(Err(panic)) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            text.unwrap_or("a panic").to_owned()
        }
        Err(lost) => lost.to_string(),
    };
    Err(exception(py, "InternalError", (format!("a fault in Polypatch, which left the scene as it was: {cause}"),)))
}

/// A forked process, as `multiprocessing` makes them, has none of its parent's threads, and so gets a pool of its own.
fn pool(py: Python) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);
    let mut kept = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = kept.filter(|&(process, _)| process == std::process::id()) {
        return Ok(pool);
    }
    match ThreadPoolBuilder::new().stack_size(STACK_BYTES).build() {
        Ok(pool) => Ok(kept.insert((std::process::id(), Box::leak(Box::new(pool)))).1),
        Err(error) => {
            drop(kept);
            Err(exception(py, "InternalError", (error.to_string(),)))
        }
    }
}
