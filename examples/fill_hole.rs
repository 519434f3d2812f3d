//! Fills the holes of a CAD part, and writes it as one solid.
//!
//! `cargo run --example fill_hole -- [PART.step] [OUT.step]`

use polypatch::{Error, ErrorKind, ExportOptions, FillOptions, HoleChoice, Scene};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/housing.step");

fn main() -> std::process::ExitCode {
    let mut arguments = std::env::args().skip(1);
    let input = arguments.next().unwrap_or(SAMPLE.into());
    let output = arguments.next().map_or(std::env::temp_dir().join("closed.step"), Into::into);
    let Err(error) = fill(&input, &output) else { return std::process::ExitCode::SUCCESS };
    match error.kind() {
        ErrorKind::InvalidFile => eprintln!("{error}; try exporting the part again"),
        _ => eprintln!("{error}"),
    }
    std::process::ExitCode::FAILURE
}

fn fill(input: &str, output: &std::path::Path) -> Result<(), Error> {
    let mut part = Scene::open(input)?;
    let holes = part.list_holes();
    for hole in &holes {
        println!("a hole {:.1} mm across at {:.1?}, with {} rim(s)", hole.size, hole.center, hole.rims.len());
    }

    let mut options = FillOptions::default();
    options.holes = HoleChoice::These(holes);
    let mut warnings = part.fill_holes(&options)?;

    warnings.extend(part.warnings());
    warnings.extend(part.export(output, &ExportOptions::default())?);
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    println!("{} holes are left in {}", part.list_holes().len(), output.display());
    Ok(())
}
