use std::path::PathBuf;

use rayon::prelude::*;
use serde::Serialize;

use super::overrides::Overrides;
use crate::error::{Error, Result};
use crate::math::short;
use crate::network::FaceId;
use crate::scene::{Scene, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene, a patch, or curves
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Info {
    vertices: usize,
    curves: usize,
    free_edges: usize,
    closed: bool,
    diagonal: f64,
    warnings: Vec<String>,
    patches: Vec<PatchInfo>,
}

#[derive(Serialize)]
struct PatchInfo {
    name: String,
    sides: usize,
    scheme: &'static str,
    /// Of the control net, in schemes that have one.
    degree: Option<usize>,
    fullness: Option<f64>,
    deficiency: f64,
    boundary_gap: f64,
    folded: bool,
}

pub fn run(arguments: &Arguments, overrides: &Overrides) -> Result<()> {
    let info = describe(&super::open(&arguments.file, overrides, None)?);
    if arguments.json {
        return super::print_json(&info);
    }
    super::warn(&info.warnings);
    let shape = if info.closed { "closed".into() } else { format!("{} free edges", info.free_edges) };
    let patches = if info.patches.len() == 1 { "patch" } else { "patches" };
    let mut text = format!(
        "{} curves, {} {patches}, {shape}, diagonal {} mm\n",
        info.curves,
        info.patches.len(),
        short(info.diagonal)
    );
    for (index, patch) in info.patches.iter().enumerate() {
        let details = [
            patch.degree.map(|degree| format!("degree {degree}")),
            patch.fullness.map(|fullness| format!("fullness {}, deficiency {:.3}", short(fullness), patch.deficiency)),
            (patch.boundary_gap > 0.0).then(|| format!("boundary gap {}", short(patch.boundary_gap))),
            patch.folded.then(|| "folded".into()),
        ];
        let details: String = details.into_iter().flatten().map(|detail| format!(", {detail}")).collect();
        text += &format!(
            "{index:4}  {}: {} sides, {}{details}\n",
            patch.name.replace(char::is_control, " "),
            patch.sides,
            patch.scheme
        );
    }
    super::print(&text)
}

/// A patch that cannot be built is a warning, so that the rest is still described.
fn describe(scene: &Scene) -> Info {
    let built: Vec<Result<(FaceId, crate::Patch)>> =
        scene.face_ids().into_par_iter().map(|id| Ok((id, scene.network.patch(id)?))).collect();
    let failures: Vec<String> = built.iter().filter_map(|patch| patch.as_ref().err()).map(Error::to_string).collect();
    let body = scene.network.body_of(built.into_iter().flatten().collect());
    let patch = |face: &crate::network::BodyFace| {
        let (patch, scheme) = (&face.patch, face.patch.scheme());
        PatchInfo {
            name: face.name.clone(),
            sides: patch.sides(),
            scheme: scheme.key(),
            degree: scheme.has_net().then_some(patch.blend.degree),
            fullness: scheme.has_center().then_some(patch.blend.fullness),
            deficiency: patch.blend.deficiency(),
            boundary_gap: patch.boundary_gap(),
            folded: patch.is_folded(),
        }
    };
    Info {
        vertices: scene.network.vertices().len(),
        curves: scene.network.edges().len(),
        free_edges: body.free_edges(),
        closed: !body.faces.is_empty() && body.free_edges() == 0,
        diagonal: scene.network.bounds().union(body.bounds()).diagonal(),
        patches: body.originals().par_iter().map(patch).collect(),
        warnings: [failures, report::warnings(scene, &body)].concat(),
    }
}
