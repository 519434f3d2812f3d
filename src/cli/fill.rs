//! `fill`: closing the holes of a part.

use std::path::PathBuf;

use super::export::Output;
use super::overrides::{Overrides, point};
use crate::error::Result;
use crate::formats::Reading;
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
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments, overrides: &Overrides) -> Result<()> {
    let overrides = Overrides { needs_polygons: arguments.output.needs_polygons(), ..overrides.clone() };
    let reading = Reading { wanted: overrides.asked_for(), ..overrides.reading() };
    let mut scene = Scene::open_with(&arguments.file, reading)?;
    let filled = fill(&mut scene, arguments, &overrides)
        .and_then(|()| Overrides { continuity: None, ..overrides }.apply(&mut scene, None));
    filled.map_err(|error| error.in_file(&arguments.file))?;
    arguments.output.write(&scene, &arguments.file)
}

fn fill(scene: &mut Scene, arguments: &Arguments, overrides: &Overrides) -> Result<()> {
    let replace = arguments.replace.iter().map(|&point| scene.patch_near(point)).collect::<Result<Vec<_>>>()?;
    let names_no_place = replace.is_empty() && arguments.at.is_empty();
    let holes = if arguments.at.is_empty() { HoleChoice::All } else { HoleChoice::Nearest(arguments.at.clone()) };
    let options = FillOptions { holes, replace, continuity: overrides.continuity, scheme: overrides.reading().scheme };
    let notes = match scene.fill_holes(&options) {
        // A part that is closed already is written as it is.
        Err(_) if names_no_place && scene.list_holes().is_empty() => vec!["there is no hole to fill".into()],
        filled => filled?,
    };
    scene.notes.extend(notes);
    Ok(())
}
