//! `export`, and the options of the output that `fill` shares.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::overrides::{Overrides, positive};
use super::reporting::Reporting;
use crate::document::Scene;
use crate::error::Result;
use crate::formats::{DEFAULT_MESH_ANGLE, ExportOptions};
use crate::nurbs::NurbsMode;
use crate::verdict::Verdict;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene, a patch, a CAD part, or curves
    file: PathBuf,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
pub struct Output {
    /// The file to write: .step, .igs, .3dm, .stl, .3mf, .obj, .ply, .glb, .ron, .gbp or .sp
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
    /// For meshes, in place of the resolution: how far a triangle may be from the surface, in millimetres
    #[arg(long, value_name = "D", value_parser = positive, conflicts_with = "resolution")]
    deflection: Option<f64>,
    /// With a deflection: how far the surface may turn along the side of a triangle
    #[arg(long, value_name = "DEGREES", default_value_t = DEFAULT_MESH_ANGLE, value_parser = positive, requires = "deflection")]
    mesh_angle: f64,
    /// The rotation of a trimmed patch's domain [default: the one with the smoothest control net]
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    rotation: Option<f64>,
    /// The size of a trimmed patch's domain relative to its parameter square
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = positive)]
    enlarge: f64,
    /// Write four-sided splines untrimmed even where that takes more poles
    #[arg(long)]
    untrimmed: bool,
    /// Write even weights that are not positive, and trims outside the surface
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    pub reporting: Reporting,
}

impl Output {
    /// Whether it asks for something that only the papers' schemes have.
    pub fn needs_polygons(&self) -> bool {
        let places_domain = self.rotation.is_some() || self.enlarge != 1.0;
        self.nurbs == NurbsMode::Exact || places_domain || super::holds_polygon(&self.output)
    }

    /// `source` is the file that the scene was read from.
    pub fn write(&self, scene: &Scene, verdict: Verdict, done: &str, source: &Path) -> Result<ExitCode> {
        let &Self { nurbs, tolerance, rotation, enlarge: enlargement, untrimmed, force, .. } = self;
        let options = ExportOptions {
            nurbs,
            tolerance,
            resolution: self.resolution.into(),
            deflection: self.deflection,
            angle: self.mesh_angle,
            rotation,
            enlargement,
            untrimmed,
            force,
        };
        self.reporting.export(scene, verdict, done, &self.output, &options).map_err(|error| error.in_file(source))
    }
}

pub fn run(Arguments { file, output }: &Arguments, overrides: &Overrides) -> Result<ExitCode> {
    let scene = super::open(file, &Overrides { needs_polygons: output.needs_polygons(), ..overrides.clone() }, None)?;
    output.write(&scene, output.reporting.verdict(&scene), &format!("Wrote {}", output.output.display()), file)
}
