//! `heal`: restoring what a part has lost, and removing its features.

use std::path::PathBuf;
use std::process::ExitCode;

use super::export::Output;
use super::fill::{count_openings, face_named_by};
use super::overrides::{Overrides, point};
use crate::diagnostics::{Diagnostic, Finding, counted};
use crate::error::Result;
use crate::formats::Reading;
use crate::{HealOptions, HoleChoice, Scene};

#[derive(clap::Args)]
pub struct Arguments {
    /// A CAD part, or a scene
    file: PathBuf,
    /// Heal only the hole nearest to this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    at: Vec<[f64; 3]>,
    /// First take out the face nearest to this point, with the rest of its feature; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    remove: Vec<[f64; 3]>,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments, overrides: &Overrides) -> Result<ExitCode> {
    let mut scene = super::read(&arguments.file, Reading { wanted: overrides.asked_for(), ..overrides.reading() })?;
    let healed = super::work_on(&mut scene, "Healing", |scene| heal(scene, arguments))
        .and_then(|()| overrides.apply(&mut scene, None));
    healed.map_err(|error| error.in_file(&arguments.file))?;

    let mut verdict = arguments.output.reporting.verdict(&scene);
    let of_kind = |is_kind: fn(&Finding) -> bool| scene.log.diagnostics.iter().filter(move |own| is_kind(&own.finding));
    let failed: Vec<&Diagnostic> = of_kind(|finding| *finding == Finding::NotHealed).collect();
    // One line is enough for a hole that stays open.
    let is_told = |own: &Diagnostic| failed.iter().any(|error| own.edges.iter().any(|edge| error.edges.contains(edge)));
    verdict.diagnostics.retain(|own| !matches!(own.finding, Finding::Opening { .. }) || !is_told(own));
    let left = failed.len() + count_openings(&mut verdict, arguments.at.is_empty());
    let healed = scene.log.holes.len();
    let done = match of_kind(|finding| matches!(finding, Finding::Removed { .. })).count() {
        0 => format!("Healed {healed} of {}", counted(healed + left, "hole")),
        removed => format!("Removed {}", counted(removed, "feature")),
    };
    arguments.output.write(&scene, verdict, &done, &arguments.file)
}

fn heal(scene: &mut Scene, arguments: &Arguments) -> Result<()> {
    let remove = arguments.remove.iter().map(|&point| face_named_by(scene, point)).collect::<Result<_>>()?;
    let holes = if arguments.at.is_empty() { HoleChoice::All } else { HoleChoice::Nearest(arguments.at.clone()) };
    let log = scene.heal_with_log(&HealOptions { holes, remove, answer: None })?;
    scene.log.append(log);
    Ok(())
}
