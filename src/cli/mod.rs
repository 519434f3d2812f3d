//! The command line: one file per command.

mod compare;
mod eval;
mod export;
mod fill;
mod finish;
mod fit;
mod heal;
mod info;
mod modeler;
mod overrides;
mod render;
mod reporting;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use clap::{CommandFactory, Parser, Subcommand};

use self::overrides::Overrides;
use crate::document::Scene;
use crate::error::{Error, Result};
use crate::formats::Reading;
use crate::mesh::ReferenceMesh;
use crate::progress::{Progress, Watch};

const EXAMPLES: &str = "Examples:
  polypatch curves.obj                         open curves in the modeler, with their loops filled
  polypatch export curves.dxf -o body.step     fill them and write watertight NURBS
  polypatch fill part.step -o closed.step      fill the holes of a CAD part
  polypatch heal part.step --remove 25,20,5 -o plain.step
  polypatch thicken body.step --wall 2 --open 0,0,0 -o shell.step
  polypatch export rim.obj --through apex.obj -o dome.step
  polypatch export patch.gbp --scheme cb --nurbs exact -o patch.igs
  echo 0 0 | polypatch eval patch.gbp          the point, normal and curvatures at the center
  polypatch render scene.ron --shading mean --compare cb,mp,gb,hybrid -o schemes.png
  polypatch fit scene.ron --scheme gb --mesh scan.stl -o fitted.ron";

/// Fill curve networks and holes in CAD parts with n-sided patches, shape them, and export watertight NURBS.
#[derive(Parser)]
#[command(name = "polypatch", version, after_help = EXAMPLES, subcommand_precedence_over_arg = true)]
struct Arguments {
    /// The file to open in the modeler [default: a sample scene]
    file: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    overrides: Overrides,
}

#[derive(Subcommand)]
enum Command {
    /// Describe the curves and patches of a file
    Info(info::Arguments),
    /// Read "u v" lines and print "x y z nx ny nz mean gauss" for each
    Eval(eval::Arguments),
    /// Write NURBS, a mesh, a scene or a patch file
    Export(export::Arguments),
    /// Fill the holes of a CAD part, tangent to its faces, and write it
    Fill(fill::Arguments),
    /// Restore what a CAD part has lost, or remove its features, and write it
    Heal(heal::Arguments),
    /// Cut or split a body by a plane, another body or an outline, and write it
    Cut(finish::CutArguments),
    /// Join a body to those of another file, and write it
    Join(finish::JoinArguments),
    /// Round or chamfer sharp edges, and write the body
    Round(finish::RoundArguments),
    /// Give a sheet a wall, or hollow a solid, and write it
    Thicken(finish::ThickenArguments),
    /// Draw a picture, without a window
    Render(render::Arguments),
    /// Tabulate every scheme that applies
    Compare(compare::Arguments),
    /// Fit the patches to a mesh
    Fit(fit::FitArguments),
    /// Minimise the variation of curvature
    Fair(fit::FairArguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the `polypatch` program with this process's arguments: 0 is success, 1 a failure, 2 a wrong call.
pub fn run() -> ExitCode {
    let Arguments { file, command, overrides } = Arguments::parse();
    if let (Some(file), Some(_)) = (&file, &command) {
        Arguments::command()
            .error(clap::error::ErrorKind::ArgumentConflict, format!("{} belongs after the command", file.display()))
            .exit();
    }
    crate::formats::abandon_writes_on_signals();
    let success = |()| ExitCode::SUCCESS;
    let result = match command {
        None => modeler::run(file, &overrides).map(success),
        Some(Command::Info(arguments)) => info::run(&arguments, &overrides).map(success),
        Some(Command::Eval(arguments)) => eval::run(&arguments, &overrides).map(success),
        Some(Command::Export(arguments)) => export::run(&arguments, &overrides),
        Some(Command::Fill(arguments)) => fill::run(&arguments, &overrides),
        Some(Command::Heal(arguments)) => heal::run(&arguments, &overrides),
        Some(Command::Cut(arguments)) => finish::cut(&arguments, &overrides),
        Some(Command::Join(arguments)) => finish::join(&arguments, &overrides),
        Some(Command::Round(arguments)) => finish::round(&arguments, &overrides),
        Some(Command::Thicken(arguments)) => finish::thicken(&arguments, &overrides),
        Some(Command::Render(arguments)) => render::run(&arguments, &overrides),
        Some(Command::Compare(arguments)) => compare::run(&arguments, &overrides).map(success),
        Some(Command::Fit(arguments)) => fit::fit(&arguments, &overrides),
        Some(Command::Fair(arguments)) => fit::fair(&arguments, &overrides),
        Some(Command::Completions { shell }) => {
            let mut script = vec![];
            clap_complete::generate(shell, &mut Arguments::command(), "polypatch", &mut script);
            print(&String::from_utf8_lossy(&script)).map(success)
        }
    };
    // The window can close in the middle of an export.
    let _ = crate::formats::abandon_writes();
    result.unwrap_or_else(|error| fail(&error))
}

fn fail(error: &Error) -> ExitCode {
    let _ = writeln!(std::io::stderr(), "error: {error}");
    ExitCode::FAILURE
}

fn open(file: &Path, overrides: &Overrides, only: Option<usize>) -> Result<Scene> {
    let mut scene = read(file, overrides.reading())?;
    work_on(&mut scene, "Shaping", |scene| overrides.apply(scene, only)).map_err(|error| error.in_file(file))?;
    Ok(scene)
}

fn read(file: &Path, reading: Reading) -> Result<Scene> {
    let progress = Watch::default();
    with_progress_bar("Opening", &progress, || Scene::open_watched(file, reading, &progress))
}

/// With a bar for the scene's progress.
fn work_on<T>(scene: &mut Scene, doing: &'static str, work: impl FnOnce(&mut Scene) -> T) -> T {
    with_progress_bar(doing, &scene.progress.clone(), || work(scene))
}

/// Whether a path names one of the research formats, which hold a patch of the papers' own.
fn holds_polygon(path: &Path) -> bool {
    matches!(crate::formats::extension(path).as_str(), "gbp" | "sp")
}

/// The mesh that was asked for, or else the scene's own if it is still there.
fn reference_mesh(asked: Option<&PathBuf>, scene: &Scene, overrides: &Overrides) -> Result<Option<ReferenceMesh>> {
    let own = scene.reference.as_ref().filter(|path| path.exists()).map(|path| (path, scene.up_of(path)));
    asked.map(|path| (path, overrides.up)).or(own).map(|(path, up)| ReferenceMesh::open_with(path, up)).transpose()
}

/// A reader that has seen enough, such as `head`, is no failure.
fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::from(error).about("standard output"))
        }
        _ => Ok(()),
    }
}

fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&(serde_json::to_string_pretty(value).map_err(Error::new)? + "\n"))
}

/// Shows a bar on a terminal once the work has lasted long enough to need one.
fn with_progress_bar<T>(doing: &'static str, progress: &Progress, work: impl FnOnce() -> T) -> T {
    let (finished, waiting) = std::sync::mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = indicatif::ProgressStyle::with_template("{msg} [{bar:40}] {percent}% {elapsed}");
            let bar = indicatif::ProgressBar::new(1000).with_message(doing);
            style.into_iter().for_each(|style| bar.set_style(style.progress_chars("=> ")));
            while waiting.recv_timeout(Duration::from_millis(300)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((1000.0 * progress.fraction()) as u64);
            }
            bar.finish_and_clear();
        });
        let _finished = finished;
        work()
    })
}
