//! Fills one five-sided loop with every scheme, and tabulates how fair each is.
//!
//! `cargo run --example compare_schemes`

use std::f64::consts::TAU;

use polypatch::{BuildOptions, Error, NurbsCurve, Scene, Scheme};

const SIDES: u32 = 5;

/// A cubic that arches from one corner of a pentagon to the next.
fn side(index: u32) -> NurbsCurve {
    let point = |(along, radius, height): (f64, f64, f64)| {
        let angle = TAU * (f64::from(index) + along) / f64::from(SIDES);
        [radius * angle.cos(), radius * angle.sin(), height]
    };
    NurbsCurve::bezier(&[(0.0, 50.0, 0.0), (0.33, 44.0, 8.0), (0.67, 44.0, 8.0), (1.0, 50.0, 0.0)].map(point))
}

fn main() -> Result<(), Error> {
    let curves: Vec<NurbsCurve> = (0..SIDES).map(side).collect();
    let scene = Scene::from_curves(&curves, &BuildOptions::default())?;
    let patches = scene.patch_ids();

    println!("{:10} {:>10} {:>10} {:>10}", "Scheme", "Area", "Variation", "Faired");
    for scheme in Scheme::all() {
        let figures = scene.measure(&patches, scheme, None)?;
        let mut copy = scene.clone();
        copy.set_scheme(scheme)?;
        // Fairing fails where a scheme has nothing to move.
        let faired = copy.fair(&patches).map_or("-".into(), |improvement| format!("{:.5}", improvement.after));
        println!("{scheme:10} {:10.1} {:10.5} {faired:>10}", figures.area, figures.curvature_variation);
    }
    Ok(())
}
