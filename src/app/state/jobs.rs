//! Work that is slower than a frame, on the task pool.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use bevy::app::{TaskPoolOptions, TaskPoolPlugin};
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};

use super::pace::Pace;
use crate::error::{Error, Result};
use crate::progress::Progress;

/// Jobs mostly wait for their parallel loops, so there can be more of them than cores. An edit then need not queue behind the verdict.
const JOBS_AT_ONCE: usize = 6;

pub fn task_pools() -> TaskPoolPlugin {
    let mut options = TaskPoolOptions::default();
    (options.async_compute.min_threads, options.async_compute.max_threads) = (JOBS_AT_ONCE, JOBS_AT_ONCE);
    // These are not to be taken from the threads that render.
    options.min_total_threads = bevy::tasks::available_parallelism() + JOBS_AT_ONCE - 1;
    TaskPoolPlugin { task_pool_options: options }
}

pub fn panic_message(panic: &(dyn Any + Send)) -> String {
    panic
        .downcast_ref::<String>()
        .cloned()
        .or_else(|| panic.downcast_ref::<&str>().map(|text| (*text).into()))
        .unwrap_or_default()
}

/// Turns a bug in `work` into an error, so that it cannot take the open scene with it.
pub fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|panic| Err(Error::new(format!("an internal error occurred ({})", panic_message(&*panic)))))
}

/// Dropping a job cancels it.
pub struct Job<T> {
    pub progress: Arc<Progress>,
    task: Task<Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let progress = Arc::new(Progress::default());
        let shared = progress.clone();
        Self { progress, task: AsyncComputeTaskPool::get().spawn(async move { contained(|| work(&shared)) }) }
    }

    /// The result, once; the job must then be dropped.
    pub fn finished(&mut self) -> Option<Result<T>> {
        check_ready(&mut self.task)
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// A value that is worked out again in the background whenever its key changes. The last one stays until then.
pub struct Derived<K, V> {
    running: Option<(K, Job<V>)>,
    known: Option<(K, Arc<Result<V>>)>,
}

impl<K, V> Default for Derived<K, V> {
    fn default() -> Self {
        Self { running: None, known: None }
    }
}

impl<K: PartialEq, V: Send + 'static> Derived<K, V> {
    /// `prepare` gathers what the work needs, and is called only if there is work to do.
    pub fn want<W>(&mut self, key: K, pace: &mut Pace, prepare: impl FnOnce() -> W)
    where
        W: FnOnce(&Progress) -> Result<V> + Send + 'static,
    {
        if let Some(result) = self.running.as_mut().and_then(|(_, job)| job.finished()) {
            self.known = self.running.take().map(|(key, _)| (key, Arc::new(result)));
            pace.keep_drawing();
        }
        if self.running.is_none() && !self.is_for(&key) {
            self.running = Some((key, Job::start(prepare())));
        }
        if self.running.is_some() {
            pace.look_in_soon();
        }
    }

    /// Holds up the frame until the value for this key is known.
    pub fn wait_for<W>(&mut self, key: K, pace: &mut Pace, prepare: impl Fn() -> W)
    where
        K: Clone,
        W: FnOnce(&Progress) -> Result<V> + Send + 'static,
    {
        while !self.is_for(&key) {
            std::thread::sleep(std::time::Duration::from_millis(2));
            self.want(key.clone(), pace, &prepare);
        }
    }

    /// The key of the latest value.
    pub fn key(&self) -> Option<&K> {
        self.known.as_ref().map(|known| &known.0)
    }

    pub fn is_for(&self, key: &K) -> bool {
        self.key() == Some(key)
    }

    pub fn latest(&self) -> Option<Arc<Result<V>>> {
        self.known.as_ref().map(|known| known.1.clone())
    }

    pub fn value(&self) -> Option<&V> {
        self.known.as_ref()?.1.as_ref().as_ref().ok()
    }
}
