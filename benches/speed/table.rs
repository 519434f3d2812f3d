//! Timing, printing, and the models that are timed.

use std::path::PathBuf;
use std::time::Instant;

use crate::scene::Scene;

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

/// A published model, from the folder that POLYPATCH_MODELS names.
pub fn published(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("POLYPATCH_MODELS")
        .map_or(PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/models")), PathBuf::from);
    Some(folder.join(name)).filter(|path| path.exists())
}

/// cagd86, or where that is not at hand the sample as a frame of the same kind: five sides of degree 5.
pub fn quintic_pentagon() -> Scene {
    published("cagd86.gbp").map_or_else(
        || {
            let mut sample = Scene::sample();
            sample.edit(&crate::scene::Edit::MakeFrame(sample.face_ids(), 5)).unwrap();
            sample
        },
        |path| Scene::open(path).unwrap(),
    )
}

fn height(x: f64, y: f64) -> f64 {
    0.5 * (0.7 * x).sin() * (0.9 * y).cos()
}

/// An OBJ cage of a wavy sheet.
pub fn sheet_cage([columns, rows]: [usize; 2]) -> String {
    let vertices =
        (0..=rows).flat_map(|y| (0..=columns).map(move |x| format!("v {x} {y} {}\n", height(x as f64, y as f64))));
    let faces = (0..rows)
        .flat_map(|y| (1..=columns).map(move |x| y * (columns + 1) + x))
        .map(|k| format!("f {k} {} {} {}\n", k + 1, k + columns + 2, k + columns + 1));
    vertices.chain(faces).collect()
}

pub fn sheet(size: [usize; 2]) -> Scene {
    Scene::from_bytes(
        sheet_cage(size).as_bytes(),
        "obj",
        crate::io::Reading { scheme: Some(crate::Scheme::Mp), ..Default::default() },
    )
    .unwrap()
}

/// The curves of the same sheet, loose, as OBJ.
pub fn sheet_curves(size: [usize; 2]) -> String {
    let curve = |edge: &std::sync::Arc<crate::network::Edge>| {
        edge.curve.points.iter().map(|point| format!("v {} {} {}\n", point.x, point.y, point.z)).collect::<String>()
            + "curv 0 1 -4 -3 -2 -1\nparm u 0 1\nend\n"
    };
    "cstype bezier\ndeg 3\n".to_owned() + &sheet(size).network.edges().values().map(curve).collect::<String>()
}
