//! CAD parts: filling their holes, and opening and meshing them, each beside Open CASCADE.

use std::path::Path;

use polypatch::{Continuity, ExportOptions, FillOptions, Scene, SurfacePoint, TriangleMesh};

use crate::models::{Vec3, cad_parts};
use crate::open_cascade::{self, Race};
use crate::program::cost;
use crate::table::*;

const TIMER: &str = "benches/occ_parts.py";
/// The holes of `tests/hole_cases.py`. Only the first four allow G2.
const HOLES: [&str; 7] = ["ball", "pipe-seam", "torus", "ellipsoid", "ball-corner", "setback", "dome"];

pub fn holes() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    if open_cascade::run("tests/hole_cases.py", &["write", folder.to_str().unwrap()]).is_none() {
        return row("`fill` holes in parts", "", "", false, "Open CASCADE, which makes them, is not installed");
    }
    for (continuity, holes, fraction) in [(Continuity::G1, &HOLES[..], 0.5), (Continuity::G2, &HOLES[..4], 0.1)] {
        let name = format!("{continuity:?}").to_lowercase();
        let mut options = FillOptions::default();
        options.continuity = Some(continuity);
        let race = |hole: &&str| {
            let file = folder.join(format!("{hole}.step"));
            Race {
                name: (*hole).into(),
                ours: best_time_on(5, || Scene::open(&file).unwrap(), |scene| scene.fill_holes(&options).unwrap()),
                theirs: open_cascade::seconds(TIMER, &["fill", file.to_str().unwrap(), &name]).unwrap(),
                command: cost(folder, &format!("fill {hole}.step --continuity {name} -o out.step")).seconds,
            }
        };
        let races: Vec<Race> = holes.iter().map(race).collect();
        Race::row(&format!("`fill` {} holes at {continuity:?}", holes.len()), &races, fraction);
    }
}

pub fn meshing() {
    let resolution = ExportOptions::default().resolution;
    for file in cad_parts() {
        let ours = best_time(5, || Scene::open(&file).unwrap().meshes(resolution).unwrap());
        let deflection = deflection(&file, resolution);
        let work = format!("Open and mesh {}", file.file_name().unwrap().display());
        match open_cascade::seconds(TIMER, &["mesh", file.to_str().unwrap(), &deflection.to_string()]) {
            Some(theirs) => time_row(&work, ours, theirs, &format!("deflection {deflection:.4} mm")),
            None => row(&work, &time_text(ours), "", false, "Open CASCADE is not installed"),
        }
    }
}

/// The furthest that the middle of a triangle lies from its face.
fn deflection(file: &Path, resolution: usize) -> f64 {
    let scene = Scene::open(file).unwrap();
    let distances = |mesh: TriangleMesh| {
        let middle = |corners: &[u32; 3]| {
            (corners.iter().map(|&corner| Vec3::from(mesh.positions[corner as usize])).sum::<Vec3>() / 3.0).into()
        };
        let middles: Vec<[f64; 3]> = mesh.triangles.iter().map(middle).collect();
        let feet = scene.patch(mesh.patch).unwrap().closest_points(&middles).unwrap();
        let height = |(middle, foot): ([f64; 3], SurfacePoint)| {
            (Vec3::from(foot.position) - Vec3::from(middle)).dot(&Vec3::from(foot.normal)).abs()
        };
        middles.into_iter().zip(feet).map(height)
    };
    scene.meshes(resolution).unwrap().into_iter().flat_map(distances).fold(0.0, f64::max)
}
