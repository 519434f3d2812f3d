//! `eval`: points of one patch, read from standard input.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use super::overrides::Overrides;
use super::reporting::print_diagnostics;
use crate::error::{Result, bail, ensure};
use crate::formats::parse_number;
use crate::geometry::Patch;
use crate::math::Vec2;
use crate::schemes::SurfacePoint;
use crate::schemes::domain::Domain;
use crate::verdict::check_surface;

/// Points that were rounded to a few digits may lie this fraction outside the polygon.
const OVERHANG: f64 = 1e-3;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene, a patch, or curves
    file: PathBuf,
    /// Which patch, counting from 0
    #[arg(long, value_name = "K", default_value_t = 0)]
    patch: usize,
}

pub fn run(arguments: &Arguments, overrides: &Overrides) -> Result<()> {
    let scene = super::open(&arguments.file, overrides, Some(arguments.patch))?;
    let patch = || {
        let patches = scene.patch_ids();
        if patches.is_empty() {
            scene.filled_body()?;
        }
        ensure!(
            arguments.patch < patches.len(),
            NotFound: "there is no patch {}; they count from 0 to {}",
            arguments.patch,
            patches.len() - 1
        );
        scene.patch(patches[arguments.patch])
    };
    let patch = patch().map_err(|error| error.in_file(&arguments.file))?;
    let about_patch = check_surface(&patch, patch.is_folded(), scene.model.bounds().diagonal());
    print_diagnostics(&[scene.log.diagnostics, about_patch].concat());
    let mut input = BufReader::with_capacity(1 << 16, std::io::stdin());
    let mut line = vec![];
    let mut answers = String::new();
    for number in 1.. {
        // Answering before each wait lets another program ask point by point.
        if input.buffer().is_empty() || answers.len() > 1 << 16 {
            super::print(&std::mem::take(&mut answers))?;
        }
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        for text in crate::formats::text::decode(&line).lines() {
            match answer(&patch, text) {
                Ok(text) => answers += &text,
                Err(error) => {
                    return super::print(&answers).and(Err(error.at_line(number).in_file(Path::new("standard input"))));
                }
            }
        }
    }
    Ok(())
}

fn answer(patch: &Patch, line: &str) -> Result<String> {
    let (u, v) = match line
        .split('#')
        .next()
        .unwrap_or("")
        .split_whitespace()
        .map(parse_number)
        .collect::<Result<Vec<_>>>()?[..]
    {
        [] => return Ok(String::new()),
        [u, v] => (u, v),
        ref other => bail!("a line holds the two numbers \"u v\", not {}", other.len()),
    };
    ensure!(
        Domain::new(patch.sides()).gauge(Vec2::new(u, v)) <= 1.0 + OVERHANG,
        "({u}, {v}) is outside the domain, a regular {}-gon in the unit circle",
        patch.sides()
    );
    let SurfacePoint { position: [x, y, z], normal: [nx, ny, nz], mean, gauss } = patch.evaluate(u, v)?;
    Ok([x, y, z, nx, ny, nz, mean, gauss].map(|value| format!("{:?}", value + 0.0)).join(" ") + "\n")
}
