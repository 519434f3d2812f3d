//! `render`: a picture, without a window.

use std::path::PathBuf;
use std::process::ExitCode;

use super::overrides::{Overrides, positive};
use super::reporting::Reporting;
use crate::error::{Result, ensure};
use crate::formats::{extension, write_atomically};
use crate::nurbs::DEFAULT_TOLERANCE;
use crate::operations::unfold;
use crate::render::{ColorMap, Mode, Picture, Shading, View};
use crate::schemes::Scheme;
use crate::solve;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene, a patch, or curves
    file: PathBuf,
    /// The .png file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What the surface shows
    #[arg(long, value_enum, value_name = "MODE", default_value_t)]
    shading: Mode,
    /// Draw these schemes side by side
    #[arg(long, value_name = "SCHEME,...", value_delimiter = ',')]
    compare: Vec<Scheme>,
    /// The mesh that deviation is measured from [default: the scene's reference mesh]
    #[arg(long)]
    mesh: Option<PathBuf>,
    /// Deviations up to this are green [default: 1e-5 of the diagonal]
    #[arg(long, value_name = "T", value_parser = positive)]
    tolerance: Option<f64>,
    /// The colours of curvature, draft and deviation
    #[arg(long, value_enum, default_value_t)]
    colors: ColorMap,
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1280x900", value_parser = size)]
    size: [usize; 2],
    #[command(flatten)]
    reporting: Reporting,
}

fn size(text: &str) -> Result<[usize; 2], String> {
    let length = |text: &str| text.parse().ok().filter(|length| (64..=4096).contains(length));
    text.split_once('x')
        .and_then(|(width, height)| Some([length(width)?, length(height)?]))
        .ok_or("a size is like 1280x900, each from 64 to 4096".into())
}

pub fn run(arguments: &Arguments, overrides: &Overrides) -> Result<ExitCode> {
    ensure!(extension(&arguments.output) == "png", "{}: a picture's extension is .png", arguments.output.display());
    ensure!(arguments.compare.len() <= Scheme::all().len(), "at most {} schemes can be compared", Scheme::all().len());
    let scene = super::open(&arguments.file, overrides, None)?;
    let model = scene.finished();
    let mode = arguments.shading;
    let mesh =
        if mode == Mode::Deviation { super::reference_mesh(arguments.mesh.as_ref(), &scene, overrides)? } else { None };
    ensure!(mode != Mode::Deviation || mesh.is_some(), "deviation needs a reference mesh; give one with --mesh");
    let schemes: Vec<Option<Scheme>> =
        if arguments.compare.is_empty() { vec![None] } else { arguments.compare.iter().copied().map(Some).collect() };
    let view = |scheme: Option<Scheme>| {
        let body = scheme.map_or_else(|| solve::body(&model), |scheme| unfold::body_in(&model, scheme));
        let body = body.map_err(|error| error.in_file(&arguments.file))?;
        View::new(scheme.map(|scheme| scheme.to_string()).unwrap_or_default(), &body, mode, mesh.as_ref())
    };
    let tolerance = arguments.tolerance.unwrap_or(DEFAULT_TOLERANCE * model.bounds().diagonal());
    let picture = Picture {
        views: schemes.into_iter().map(view).collect::<Result<_>>()?,
        curves: solve::polylines(&model),
        shading: Shading { mode, map: arguments.colors, tolerance, ..Shading::default() },
        automatic_range: true,
        camera: None,
        size: arguments.size,
        light_theme: false,
    };
    let Arguments { output, reporting, .. } = arguments;
    let verdict = reporting.verdict(&scene);
    if reporting.accepts(&verdict.diagnostics) {
        write_atomically(output, |out| picture.write_png(out))?;
    }
    reporting.conclude(&scene, &verdict, &format!("Wrote {}", output.display()), output)
}
