//! What Python adds to a call of the library.

use polypatch::Scene;

use crate::open_cascade;
use crate::table::*;

const SCENE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/five-sided.ron");
/// Points along each side of a square that lies within the domain.
const COUNT: usize = 1000;

pub fn evaluation() {
    let work = "Evaluate a million points from Python, relative to Rust";
    let Some(theirs) = open_cascade::seconds("benches/evaluate.py", &[SCENE, &COUNT.to_string()]) else {
        return row(work, "", "", false, "the package is not installed; scripts/test-python does that");
    };
    let patch = Scene::open(SCENE).unwrap().patches().unwrap().remove(0);
    let along = |k: usize| k as f64 / (COUNT - 1) as f64 - 0.5;
    let points: Vec<[f64; 2]> = (0..COUNT * COUNT).map(|k| [along(k / COUNT), along(k % COUNT)]).collect();
    let ours = best_time(5, || patch.evaluate_all(&points).unwrap());
    ratio_row(work, theirs / ours, 1.2, &format!("Rust {}", time_text(ours)));
}
