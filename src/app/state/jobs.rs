//! Work that is slower than a frame, on the task pool.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use bevy::app::{TaskPoolOptions, TaskPoolPlugin};
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::pace::Pace;
use crate::error::{Error, Result};
use crate::progress::Progress;

/// More than a small machine has cores, so that an edit need not queue behind the verdict.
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

/// A parallel loop waits for those that came before it in its pool. So each running job has a pool to itself, and leaves the
/// global one to the frame.
fn in_own_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread_local!(static POOL: Option<ThreadPool> = ThreadPoolBuilder::new().build().ok());
    POOL.with(|pool| match pool {
        Some(pool) => pool.install(work),
        None => work(),
    })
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
        let job = async move { in_own_pool(|| contained(|| work(&shared))) };
        Self { progress, task: AsyncComputeTaskPool::get().spawn(job) }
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

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::time::{Duration, Instant};

    use rayon::prelude::*;

    use super::*;

    /// Only a failing test waits this long.
    const PATIENCE: Duration = Duration::from_secs(120);

    fn comes_true(mut condition: impl FnMut() -> bool) -> bool {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            if condition() {
                return true;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        false
    }

    #[test]
    fn a_job_that_keeps_all_its_threads_busy_holds_up_no_loop_of_the_frame() {
        bevy::app::App::new().add_plugins(task_pools());
        let busy_threads = Arc::new(AtomicUsize::new(0));
        let counter = busy_threads.clone();
        let mut job = Job::start(move |progress| {
            Ok(rayon::broadcast(|_| {
                counter.fetch_add(1, Ordering::SeqCst);
                comes_true(|| progress.check().is_err())
            }))
        });
        assert!(comes_true(|| busy_threads.load(Ordering::SeqCst) == rayon::current_num_threads()));

        assert_eq!((1..=100).into_par_iter().sum::<u32>(), 5050);
        job.progress.cancel();
        let were_busy_until_now = bevy::tasks::block_on(&mut job.task).unwrap();
        assert!(were_busy_until_now.into_iter().all(|was_busy| was_busy));
    }
}
