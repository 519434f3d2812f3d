//! `render`: a picture, without a window.

use std::path::PathBuf;
use std::process::ExitCode;

use super::overrides::{Overrides, positive};
use super::reporting::Reporting;
use crate::error::{Result, ensure};
use crate::formats::{extension, write_atomically};
use crate::library::PictureOptions;
use crate::render::{ColorMap, Mode};
use crate::schemes::Scheme;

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
    let scene = super::open(&arguments.file, overrides, None)?;
    let &Arguments { shading, ref compare, size, tolerance, colors, .. } = arguments;
    let is_deviation = shading == Mode::Deviation;
    let mesh = if is_deviation { super::reference_mesh(arguments.mesh.as_ref(), &scene, overrides)? } else { None };
    ensure!(!is_deviation || mesh.is_some(), "deviation needs a reference mesh; give one with --mesh");
    let options = PictureOptions { shading, compare: compare.clone(), size, tolerance, colors };
    let png = super::with_progress_bar("Drawing", &scene.progress, || scene.picture(&options, mesh.as_ref()));
    let png = png.map_err(|error| error.in_file(&arguments.file))?;
    let Arguments { output, reporting, .. } = arguments;
    let verdict = reporting.verdict(&scene);
    if reporting.accepts(&verdict.diagnostics) {
        write_atomically(output, |out| Ok(out.write_all(&png)?))?;
    }
    reporting.conclude(&scene, &verdict, &format!("Wrote {}", output.display()), output)
}
