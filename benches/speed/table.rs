//! Timing and printing.

use std::time::Instant;

pub fn heading() {
    println!("| Work | Measured | Target | Met | Beside it |\n|---|---|---|---|---|");
}

pub fn time_text(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.2} ms", 1e3 * seconds) } else { format!("{seconds:.2} s") }
}

pub fn row(work: &str, measured: &str, target: &str, met: bool, beside: &str) {
    println!("| {work} | {measured} | {target} | {} | {beside} |", if met { "yes" } else { "no" });
}

pub fn time_row(work: &str, seconds: f64, target: f64, beside: &str) {
    row(work, &time_text(seconds), &time_text(target).replace(".00", ""), seconds <= target, beside);
}

/// A row whose target is a limit on how many times one figure may be another.
pub fn ratio_row(work: &str, ratio: f64, target: f64, beside: &str) {
    row(work, &format!("{ratio:.2} ×"), &format!("{target} ×"), ratio <= target, beside);
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

pub fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

pub fn median_time<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    median((0..runs).map(|_| seconds(&mut work)).collect())
}

pub fn best_time<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    (0..runs).map(|_| seconds(&mut work)).fold(f64::MAX, f64::min)
}

/// The best time of some work on a fresh input each run, without the time to make that.
pub fn best_time_on<I, T>(runs: usize, input: impl Fn() -> I, work: impl Fn(&mut I) -> T) -> f64 {
    let run = |_| {
        let mut input = input();
        seconds(|| work(&mut input))
    };
    (0..runs).map(run).fold(f64::MAX, f64::min)
}
