use std::path::PathBuf;

use super::overrides::{Overrides, positive};
use crate::error::Result;
use crate::io::ExportOptions;
use crate::nurbs::NurbsMode;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene, a patch, or curves
    file: PathBuf,
    /// The file to write: .step, .igs, .stl, .obj, .ply, .glb, .ron, .gbp or .sp
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// How patches become NURBS, for STEP and IGES
    #[arg(long, value_enum, default_value_t)]
    nurbs: NurbsMode,
    /// How far fitted NURBS may be from the true surface [default: 1e-5 of the diagonal]
    #[arg(long, value_name = "T", value_parser = positive)]
    tolerance: Option<f64>,
    /// Segments along a side, for meshes
    #[arg(long, value_name = "R", default_value_t = 32, value_parser = clap::value_parser!(u16).range(1..=crate::limits::MAX_RESOLUTION as i64))]
    resolution: u16,
    /// The rotation of a trimmed patch's domain [default: the one with the smoothest control net]
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    rotation: Option<f64>,
    /// The size of a trimmed patch's domain relative to its parameter square
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = positive)]
    enlarge: f64,
    /// Write even weights that are not positive, and trims outside the surface
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments, overrides: &Overrides) -> Result<()> {
    let &Arguments { nurbs, tolerance, rotation, enlarge: enlargement, force, .. } = arguments;
    let options =
        ExportOptions { nurbs, tolerance, resolution: arguments.resolution.into(), rotation, enlargement, force };
    let places_domain = rotation.is_some() || enlargement != 1.0;
    let needs_polygons = nurbs == NurbsMode::Exact || places_domain || super::holds_polygon(&arguments.output);
    let scene = super::open(&arguments.file, &Overrides { needs_polygons, ..overrides.clone() }, None)?;
    let converted = super::with_progress_bar("Exporting", |progress| {
        scene.export_with_progress(&arguments.output, &options, progress)
    });
    let warnings = converted.map_err(|error| error.in_file(&arguments.file))?;
    super::warn(&[scene.warnings(), warnings].concat());
    Ok(())
}
