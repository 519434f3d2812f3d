//! `fill`: closing the holes of a part.

use std::path::PathBuf;
use std::process::ExitCode;

use super::export::Output;
use super::overrides::{Overrides, point};
use crate::diagnostics::{Finding, Log, Severity, Task, counted, sort_by_harm};
use crate::error::Result;
use crate::formats::Reading;
use crate::library::PatchId;
use crate::verdict::Verdict;
use crate::{FillOptions, HoleChoice, Scene};

#[derive(clap::Args)]
pub struct Arguments {
    /// A CAD part, or a scene
    file: PathBuf,
    /// Fill only the hole nearest to this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    at: Vec<[f64; 3]>,
    /// First remove the face nearest to this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    replace: Vec<[f64; 3]>,
    /// Join the rim, or free edge, nearest to this point with those of the others in one bridge; give two or more
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    bridge: Vec<[f64; 3]>,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments, overrides: &Overrides) -> Result<ExitCode> {
    let overrides = Overrides { needs_polygons: arguments.output.needs_polygons(), ..overrides.clone() };
    let reading = Reading { wanted: overrides.asked_for(), ..overrides.reading() };
    let mut scene = super::read(&arguments.file, reading)?;
    let filled = super::work_on(&mut scene, "Filling", |scene| fill(scene, arguments, &overrides))
        .and_then(|()| Overrides { continuity: None, ..overrides }.apply(&mut scene, None));
    filled.map_err(|error| error.in_file(&arguments.file))?;

    let mut verdict = arguments.output.reporting.verdict(&scene);
    let is_for_all = arguments.at.is_empty();
    let left = if is_for_all || verdict.free_edges == 0 {
        count_openings(&mut verdict, is_for_all)
    } else {
        scene.list_holes().len()
    };
    let filled = scene.log.holes.len();
    let done = format!("Filled {filled} of {}", counted(filled + left, "hole"));
    arguments.output.write(&scene, verdict, &done, &arguments.file)
}

/// If every hole was to be closed, one that is still open is made an error.
pub fn count_openings(verdict: &mut Verdict, are_errors: bool) -> usize {
    let mut count = 0;
    for diagnostic in verdict.diagnostics.iter_mut().filter(|own| matches!(own.finding, Finding::Opening { .. })) {
        diagnostic.severity = if are_errors { Severity::Error } else { diagnostic.severity };
        count += 1;
    }
    sort_by_harm(&mut verdict.diagnostics);
    count
}

fn fill(scene: &mut Scene, arguments: &Arguments, overrides: &Overrides) -> Result<()> {
    let replace = arguments.replace.iter().map(|&point| face_named_by(scene, point)).collect::<Result<Vec<_>>>()?;
    let names_no_place = replace.is_empty() && arguments.at.is_empty() && arguments.bridge.is_empty();
    let holes = if arguments.at.is_empty() { HoleChoice::All } else { HoleChoice::Nearest(arguments.at.clone()) };
    let options = FillOptions {
        holes,
        replace,
        bridge: arguments.bridge.clone(),
        continuity: overrides.continuity,
        scheme: overrides.reading().scheme,
    };
    match scene.fill_holes_with_log(&options) {
        // A part that is closed already is written as it is.
        Err(_) if names_no_place && scene.list_holes().is_empty() => scene.log.report(Finding::NothingToDo(Task::Fill)),
        filled => scene.log.append(filled?),
    }
    Ok(())
}

pub fn face_named_by(scene: &mut Scene, point: [f64; 3]) -> Result<PatchId> {
    let mut log = Log::default();
    let patch = scene.patch_named_by(point, &mut log);
    scene.log.append(log);
    patch
}
