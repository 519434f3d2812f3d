//! `fit` and `fair`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::overrides::{Overrides, finite, positive};
use super::reporting::Reporting;
use crate::diagnostics::{Finding, counted};
use crate::error::{Result, ensure};
use crate::formats::{ExportOptions, Up, WRITABLE, extension};
use crate::operations::optimise::DEFAULT_MAX_DEGREE;
use crate::{FitOptions, Improvement, ReferenceMesh, Scene};

#[derive(clap::Args)]
pub struct FitArguments {
    #[command(flatten)]
    files: FairArguments,
    /// The mesh to fit to: .stl, .obj or .ply
    #[arg(long)]
    mesh: PathBuf,
    /// The largest distance that is good enough [default: 1e-5 of the diagonal]
    #[arg(long, value_name = "T", value_parser = positive)]
    tolerance: Option<f64>,
    /// Control nets are elevated up to this degree
    #[arg(long, value_name = "D", default_value_t = DEFAULT_MAX_DEGREE as u8, value_parser = clap::value_parser!(u8).range(3..=crate::limits::MAX_NET_DEGREE as i64))]
    max_degree: u8,
    /// From 0 for the closest fit to 1 for the smoothest
    #[arg(long, value_name = "S", default_value_t = 0.0, value_parser = finite)]
    smoothness: f64,
    /// First lay the curves onto the mesh, and take its normals
    #[arg(long)]
    move_curves: bool,
}

#[derive(clap::Args)]
pub struct FairArguments {
    /// A scene, a patch, or curves
    file: PathBuf,
    /// The scene to write, .ron
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn fit(arguments: &FitArguments, overrides: &Overrides) -> Result<ExitCode> {
    let mut scene = arguments.files.open(overrides)?;
    let mesh = ReferenceMesh::open_with(&arguments.mesh, overrides.up)?;
    let &FitArguments { tolerance, max_degree, smoothness, move_curves, .. } = arguments;
    let options = FitOptions { tolerance, max_degree: max_degree.into(), smoothness, move_curves };
    scene.remember_source(&arguments.mesh);
    scene.reference = Some(arguments.mesh.clone());
    scene.y_up_mesh = scene.reference.clone().filter(|_| overrides.up == Up::Y);
    arguments.files.improve(scene, ["Fitting", "Fitted"], |scene| scene.fit(&scene.patch_ids(), &mesh, &options))
}

pub fn fair(arguments: &FairArguments, overrides: &Overrides) -> Result<ExitCode> {
    arguments.improve(arguments.open(overrides)?, ["Fairing", "Faired"], |scene| scene.fair(&scene.patch_ids()))
}

impl FairArguments {
    fn open(&self, overrides: &Overrides) -> Result<Scene> {
        let output: &Path = &self.output;
        ensure!(WRITABLE.contains(&extension(output).as_str()), "{}: a scene's extension is .ron", output.display());
        let needs_polygons = overrides.needs_polygons || super::holds_polygon(output);
        let scene = super::open(&self.file, &Overrides { needs_polygons, ..overrides.on_edges() }, None)?;
        scene.filled_body().map_err(|error| error.in_file(&self.file))?;
        Ok(scene)
    }

    fn improve(
        &self,
        mut scene: Scene,
        [doing, done]: [&'static str; 2],
        work: impl FnOnce(&mut Scene) -> Result<Improvement>,
    ) -> Result<ExitCode> {
        let improvement = super::work_on(&mut scene, doing, work).map_err(|error| error.in_file(&self.file))?;
        let left = improvement.diagnostics.iter().filter(|own| matches!(own.finding, Finding::LeftAsItIs(_))).count();
        let patches = scene.shapeable_faces().len();
        let done = format!("{done} {} of {}", patches - left, counted(patches, "patch"));
        scene.log.diagnostics.extend(improvement.diagnostics);
        let verdict = self.reporting.verdict(&scene);
        let code = self.reporting.export(&scene, verdict, &done, &self.output, &ExportOptions::default())?;
        if !self.reporting.json {
            super::print(&format!("{}\n", improvement.summary))?;
        }
        Ok(code)
    }
}
