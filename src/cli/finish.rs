//! `cut`, `join`, `round` and `thicken`: each adds one step to what it reads.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use super::export::Output;
use super::overrides::{Overrides, finite, point, positive};
use crate::diagnostics::{Finding, Log};
use crate::error::Result;
use crate::formats::{Reading, read_outline};
use crate::library::Operation;
use crate::math::Vec3;
use crate::model::Model;
use crate::schemes::Scheme;
use crate::solids::rounds::RoundProfile;
use crate::steps::{Action, Corners, Curves, Cutter, Stage};

#[derive(clap::Args)]
pub struct Files {
    /// A scene, a CAD part, or curves
    file: PathBuf,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("cutter").required(true).args(["plane", "with", "outline"]))]
pub struct CutArguments {
    /// Take away what the normal of this plane points to
    #[arg(long, value_name = "X,Y,Z,NX,NY,NZ", value_parser = plane, allow_hyphen_values = true)]
    plane: Option<[[f64; 3]; 2]>,
    /// Take away the bodies of this file
    #[arg(long, value_name = "FILE")]
    with: Option<PathBuf>,
    /// Take away all that the closed curves of this drawing cover; an open curve parts the body
    #[arg(long, value_name = "FILE", requires = "along")]
    outline: Option<PathBuf>,
    /// The direction in which the outline is projected
    #[arg(long, value_name = "DX,DY,DZ", value_parser = point, allow_hyphen_values = true, conflicts_with_all = ["plane", "with"])]
    along: Option<[f64; 3]>,
    /// Cut only a pocket this deep, into the side that is seen along the direction; a negative depth raises the outline
    #[arg(long, value_name = "D", value_parser = finite, allow_negative_numbers = true, conflicts_with_all = ["plane", "with", "split"])]
    depth: Option<f64>,
    /// Keep every piece
    #[arg(long)]
    split: bool,
    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
pub struct JoinArguments {
    /// The file with the other bodies
    #[arg(long, value_name = "FILE")]
    with: PathBuf,
    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
pub struct RoundArguments {
    /// The radius of the ball that is rolled along the edges
    #[arg(long, value_name = "R", value_parser = positive)]
    radius: f64,
    /// Round only the sharp edge nearest to this point, and those that run on smoothly from it; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    at: Vec<[f64; 3]>,
    /// Stop this far from each corner, and blend the rounds with an n-sided patch
    #[arg(long, value_name = "S", value_parser = positive)]
    setback: Option<f64>,
    /// Cut straight across, between the lines in which the ball touches
    #[arg(long)]
    chamfer: bool,
    /// Meet the faces in their curvature too
    #[arg(long, conflicts_with = "chamfer")]
    g2: bool,
    /// The scheme of the patches in corners
    #[arg(long, value_name = "SCHEME", value_enum, default_value_t = Corners::default().scheme)]
    corners: Scheme,
    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
pub struct ThickenArguments {
    /// The thickness
    #[arg(long, value_name = "T", value_parser = positive)]
    wall: f64,
    /// Take away the face nearest to this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    open: Vec<[f64; 3]>,
    /// Put the wall outside the surface
    #[arg(long)]
    outward: bool,
    #[command(flatten)]
    files: Files,
}

fn plane(text: &str) -> Result<[[f64; 3]; 2], String> {
    match text.split(',').map(finite).collect::<Result<Vec<_>, _>>()?[..] {
        [x, y, z, nx, ny, nz] => Ok([[x, y, z], [nx, ny, nz]]),
        _ => Err("a plane is a point and a normal, X,Y,Z,NX,NY,NZ".into()),
    }
}

pub fn cut(arguments: &CutArguments, overrides: &Overrides) -> Result<ExitCode> {
    let &CutArguments { plane, ref with, ref outline, along, depth, split, ref files } = arguments;
    files.run(with.as_ref().or(outline.as_ref()), overrides, if split { "Split" } else { "Cut" }, |_, log| {
        let cutter = match (with, outline) {
            (Some(file), _) => Cutter::Model(other_bodies(file, overrides, log)?),
            (_, Some(file)) => {
                let (curves, along) =
                    (Curves::Own(read_outline(file, overrides.up, log)?), along.unwrap_or_default().into());
                match depth {
                    Some(depth) => return Ok(Action::Relief { outline: curves, along, depth }),
                    None => Cutter::Outline { curves, along },
                }
            }
            _ => {
                let [point, normal] = plane.unwrap_or_default().map(Vec3::from);
                Cutter::Plane { point, normal }
            }
        };
        Ok(Action::Cut { cutter, split })
    })
}

pub fn join(JoinArguments { with, files }: &JoinArguments, overrides: &Overrides) -> Result<ExitCode> {
    files.run(Some(with), overrides, "Joined", |_, log| {
        Ok(Action::Join { with: Some(other_bodies(with, overrides, log)?), bodies: vec![] })
    })
}

pub fn round(arguments: &RoundArguments, overrides: &Overrides) -> Result<ExitCode> {
    let &RoundArguments { radius, ref at, setback, chamfer, g2, corners: scheme, ref files } = arguments;
    let profile = match (chamfer, g2) {
        (true, _) => RoundProfile::Chamfer,
        (_, true) => RoundProfile::G2,
        _ => RoundProfile::Arc,
    };
    files.run(None, overrides, if chamfer { "Chamfered" } else { "Rounded" }, |stage, log| {
        Operation::Round { radius, at: at.clone(), profile, setback, corners: Some(scheme) }.action(stage, log)
    })
}

pub fn thicken(arguments: &ThickenArguments, overrides: &Overrides) -> Result<ExitCode> {
    let &ThickenArguments { wall, ref open, outward, ref files } = arguments;
    files.run(None, overrides, "Thickened", |stage, log| {
        Operation::Thicken { wall, open: open.clone(), outward }.action(stage, log)
    })
}

impl Files {
    /// `other` is a second file that the action reads.
    fn run(
        &self,
        other: Option<&PathBuf>,
        overrides: &Overrides,
        done: &str,
        action: impl FnOnce(&Stage, &mut Log) -> Result<Action>,
    ) -> Result<ExitCode> {
        let mut scene = super::open(&self.file, overrides, None)?;
        other.into_iter().for_each(|file| scene.remember_source(file));
        if !scene.has_steps() {
            scene.filled_body().map_err(|error| error.in_file(&self.file))?;
        }
        let added = super::work_on(&mut scene, "Working", |scene| scene.add_action(action));
        added.map_err(|error| error.in_file(&self.file))?;
        scene.log.diagnostics.extend(scene.last_diagnostics().to_vec());
        self.output.write(&scene, self.output.reporting.verdict(&scene), done, &self.file)
    }
}

/// What is wrong with them is passed on, since it will be wrong with the result.
fn other_bodies(file: &std::path::Path, overrides: &Overrides, log: &mut Log) -> Result<Arc<Model>> {
    let other = super::read(file, Reading { up: overrides.up, ..Reading::default() })?;
    other.filled_body().map_err(|error| error.in_file(file))?;
    let faults =
        other.inspect().verdict.diagnostics.into_iter().filter(|own| !matches!(own.finding, Finding::Opening { .. }));
    log.diagnostics.extend(faults.map(|own| own.about(file.display())));
    Ok(Arc::new(other.finished().scratch()))
}
