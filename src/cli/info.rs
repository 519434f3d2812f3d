//! `info`: what a file holds, as text or JSON.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rayon::prelude::*;
use serde::Serialize;

use super::overrides::Overrides;
use super::reporting::{VerdictRecord, print_diagnostics};
use crate::diagnostics::sentences;
use crate::document::Scene;
use crate::error::Result;
use crate::fairing::Continuity;
use crate::geometry::Solved;
use crate::math::short;
use crate::schemes::Scheme;
use crate::solve::BodyFace;
use crate::verdict::{Inspection, reached_text};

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
    closed: bool,
    #[serde(flatten)]
    verdict: VerdictRecord,
    diagonal: f64,
    /// The diagnostics as sentences.
    warnings: Vec<String>,
    /// How many of the edges between two patches have reached each continuity.
    continuity: BTreeMap<&'static str, usize>,
    patches: Vec<PatchEntry>,
}

#[derive(Serialize)]
struct PatchEntry {
    name: String,
    sides: usize,
    scheme: &'static str,
    /// Of the control net, in schemes that have one.
    degree: Option<usize>,
    fullness: Option<f64>,
    deficiency: f64,
    boundary_gap: f64,
    folded: bool,
    holes: usize,
    /// What a spline is, and what it has reached.
    spline: Option<SplineInfo>,
    /// The kind of a fixed face's surface.
    surface: Option<&'static str>,
    #[serde(skip)]
    fixed_text: Option<String>,
}

#[derive(Serialize)]
struct SplineInfo {
    plane: bool,
    /// In u and in v.
    poles: Option<[usize; 2]>,
    g1_error_degrees: Option<f64>,
    /// As a fraction of the largest mean curvature on the edge.
    curvature_error: Option<f64>,
    /// From the center, pins and inner curves.
    through_distance: Option<f64>,
    #[serde(skip)]
    text: String,
}

impl SplineInfo {
    fn new(Solved { surface, reached }: &Solved) -> Self {
        let [g1_error_degrees, curvature_error, through_distance] =
            [reached.degrees, reached.curvature, reached.through].map(|miss| miss.map(|miss| miss.amount));
        let poles = surface.pole_counts();
        let text = format!("{}, {}", surface.window.surface().description(), reached_text(reached));
        Self { plane: poles.is_none(), poles, g1_error_degrees, curvature_error, through_distance, text }
    }
}

pub fn run(arguments: &Arguments, overrides: &Overrides) -> Result<()> {
    let scene = super::open(&arguments.file, overrides, None)?;
    let inspection = super::with_progress_bar("Checking", &scene.progress, || {
        if arguments.json { scene.inspect().with_volume() } else { scene.inspect() }
    });
    if arguments.json {
        return super::print_json(&describe(&scene, &inspection));
    }
    let (info, verdict) = (describe(&scene, &inspection), &inspection.verdict);
    print_diagnostics(&verdict.diagnostics);
    let shape = match (info.closed, verdict.is_sound()) {
        (true, true) => "closed".into(),
        (true, false) => "no free edges, but not a sound solid".into(),
        (false, _) => format!("{} free edges", verdict.free_edges),
    };
    let patches = if info.patches.len() == 1 { "patch" } else { "patches" };
    let mut text = format!(
        "{} curves, {} {patches}, {shape}, diagonal {} mm\n",
        info.curves,
        info.patches.len(),
        short(info.diagonal)
    );
    let counts = info.continuity.iter().filter(|(_, count)| **count > 0);
    let counts: Vec<String> = counts.map(|(name, count)| format!("{count} {}", name.to_uppercase())).collect();
    let edges = if counts.is_empty() { String::new() } else { format!("Shared edges: {}\n", counts.join(", ")) };
    for (index, patch) in info.patches.iter().enumerate() {
        let details = [
            patch.degree.map(|degree| format!("degree {degree}")),
            patch.fullness.map(|fullness| format!("fullness {}, deficiency {:.3}", short(fullness), patch.deficiency)),
            (patch.holes > 0).then(|| format!("{} {}", patch.holes, if patch.holes == 1 { "hole" } else { "holes" })),
            (patch.spline.as_ref().map(|spline| spline.text.clone()))
                .or_else(|| patch.fixed_text.clone())
                .or_else(|| (patch.boundary_gap > 0.0).then(|| format!("boundary gap {}", short(patch.boundary_gap)))),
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
    super::print(&(text + &edges))
}

fn describe(scene: &Scene, Inspection { body, edges, verdict }: &Inspection) -> Info {
    let model = scene.finished();
    let patch = |face: &BodyFace| {
        let patch = &face.patch;
        let scheme = face.patch.scheme();
        let blend = patch.polygon().map(|patch| patch.blend);
        PatchEntry {
            name: face.name.clone(),
            sides: if scheme == Scheme::Fixed { model.face(face.id).outer().count() } else { patch.sides() },
            scheme: model.face(face.id).whole().map_or(scheme, |whole| model.face(whole).scheme).key(),
            degree: blend.filter(|_| scheme.has_net()).map(|blend| blend.degree),
            fullness: blend.filter(|_| scheme.has_fullness()).map(|blend| blend.fullness),
            deficiency: blend.map_or(0.0, |blend| blend.deficiency()),
            boundary_gap: patch.boundary_gap(),
            folded: patch.is_folded(),
            holes: model.face(face.id).holes.len(),
            spline: patch.trimmed().filter(|_| scheme == Scheme::Spline).map(|patch| SplineInfo::new(&patch.solved)),
            surface: patch.fixed_window().map(|window| window.surface().kind()),
            fixed_text: patch.fixed_window().map(|window| window.surface().description()),
        }
    };
    let shared = model.edges().keys().filter(|&&id| model.is_shared(id));
    let shared: Vec<Continuity> = shared.map(|&id| edges.continuity_of(&model, id)).collect();
    let count = |kind: Continuity| shared.iter().filter(|&&other| other == kind).count();
    Info {
        verdict: VerdictRecord::new(verdict, &scene.log.holes),
        vertices: model.vertices().len(),
        curves: model.edges().len(),
        closed: !body.faces.is_empty() && body.free_edges() == 0,
        diagonal: model.bounds().union(body.bounds()).diagonal(),
        continuity: [("g0", Continuity::G0), ("g1", Continuity::G1), ("g2", Continuity::G2)]
            .map(|(key, kind)| (key, count(kind)))
            .into(),
        patches: body.originals().par_iter().map(patch).collect(),
        warnings: sentences(&verdict.diagnostics),
    }
}
