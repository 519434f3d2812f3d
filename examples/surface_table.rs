//! Surfaces a table of measured heights: a curve through each row and each column, and a G2 patch in each cell.
//!
//! `cargo run --example surface_table -- [OUT.step]`

use polypatch::{BuildOptions, Continuity, Error, ExportOptions, NurbsCurve, Scene};

/// Millimetres between rows, and between columns.
const SPACING: f64 = 40.0;
const HEIGHTS: [[f64; 5]; 4] =
    [[0.0, 6.0, 8.5, 7.0, 1.0], [7.0, 14.0, 17.0, 14.5, 8.0], [8.0, 15.5, 18.0, 15.0, 8.5], [2.0, 8.0, 10.5, 8.0, 2.5]];

fn point(row: usize, column: usize) -> [f64; 3] {
    [SPACING * column as f64, SPACING * row as f64, HEIGHTS[row][column]]
}

fn main() -> Result<(), Error> {
    let rows = 0..HEIGHTS.len();
    let columns = 0..HEIGHTS[0].len();
    let along = rows.clone().map(|row| columns.clone().map(|column| point(row, column)).collect::<Vec<_>>());
    let across = columns.clone().map(|column| rows.clone().map(|row| point(row, column)).collect());
    let curves: Vec<NurbsCurve> =
        along.chain(across).map(|points| NurbsCurve::through(&points)).collect::<Result<_, _>>()?;

    // The curves are cut where they cross, and their loops filled.
    let scene = Scene::from_curves(&curves, &BuildOptions::default())?;
    let smooth = scene.list_curves().iter().filter(|curve| curve.continuity == Continuity::G2).count();
    println!("{} patches, which share {smooth} G2 edges", scene.list_patches().len());

    let triangles: usize = scene.meshes(16)?.iter().map(|mesh| mesh.triangles.len()).sum();
    let nurbs = scene.to_nurbs(&ExportOptions::default())?;
    let poles: usize =
        nurbs.faces.iter().flat_map(|face| &face.surface).map(|surface| surface.control_points.len()).sum();
    println!("{triangles} triangles, or {poles} control points within {:.1e} mm of the curves", nurbs.tolerance);

    let output = std::env::args().nth(1).map_or(std::env::temp_dir().join("table.step"), Into::into);
    for warning in [scene.warnings(), scene.export(&output, &ExportOptions::default())?].concat() {
        eprintln!("warning: {warning}");
    }
    println!("wrote {}", output.display());
    Ok(())
}
