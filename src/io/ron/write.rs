use std::path::Path;

use super::records::*;
use crate::error::{Error, Result};
use crate::math::{Curve, Vec3};
use crate::network::{Edge, EdgeUse, Face, Side};
use crate::patch::{Center, Settings};
use crate::scene::Scene;

/// The text of a scene that is to be saved at `path`.
pub fn write(scene: &Scene, path: &Path) -> Result<String> {
    let network = &scene.network;
    let record = SceneRecord {
        version: VERSION,
        mirror: network.mirror().map(|axis| [Axis::X, Axis::Y, Axis::Z][axis]),
        reference: scene.reference.as_ref().map(|mesh| super::relative(mesh, path)),
        vertices: network.vertices().iter().map(|(id, at)| VertexRecord(id.0, at.x, at.y, at.z)).collect(),
        curves: network.edges().iter().map(|(id, edge)| curve(id.0, edge)).collect(),
        patches: network.faces().iter().map(|(id, face)| patch(id.0, face)).collect(),
    };
    let style = ron::ser::PrettyConfig::new().indentor("  ").new_line("\n");
    let text = super::options().to_string_pretty(&record, style).map_err(Error::new)?;
    Ok(format!("// A Polypatch scene, in millimetres.\n{}\n", joined_where_short(&text)))
}

/// Puts each bracket that fits on one line there, so that a side or a list of knots is one line of a diff.
fn joined_where_short(text: &str) -> String {
    const WIDTH: usize = 100;
    let (mut lines, mut open): (Vec<String>, Vec<usize>) = (vec![], vec![]);
    for line in text.lines() {
        lines.push(line.into());
        if line.ends_with(['(', '[', '{']) {
            open.push(lines.len() - 1);
        } else if line.trim_start().starts_with([')', ']', '}'])
            && let Some(first) = open.pop()
            && open.len() > 1
            && lines[first].len() + lines[first + 1..].iter().map(|line| line.trim().len() + 1).sum::<usize>() <= WIDTH
        {
            let inner: Vec<&str> = lines[first + 1..lines.len() - 1].iter().map(|line| line.trim()).collect();
            let joined = format!("{}{}{}", lines[first], inner.join(" ").trim_end_matches(','), line.trim());
            lines.truncate(first);
            lines.push(joined);
        }
    }
    lines.join("\n")
}

fn point(point: &Vec3) -> Point {
    (point.x, point.y, point.z)
}

fn inner_knots(curve: &Curve) -> Vec<f64> {
    curve.basis.knots[curve.degree() + 1..curve.points.len()].to_vec()
}

fn curve(id: u32, edge: &Edge) -> CurveRecord {
    let curve = &edge.curve;
    CurveRecord {
        id,
        name: edge.name.clone(),
        ends: (edge.ends[0].0, edge.ends[1].0),
        sharp: edge.sharp,
        degree: curve.degree(),
        inner_knots: inner_knots(curve),
        inner_points: curve.points[1..curve.points.len() - 1].iter().map(point).collect(),
        weights: curve.weights.clone(),
        tilt: (point(&edge.tilt[0]), point(&edge.tilt[1])),
    }
}

fn patch(id: u32, face: &Face) -> PatchRecord {
    let edge_use = |edge_use: &EdgeUse| {
        if edge_use.reversed { UseRecord::Against(edge_use.edge.0) } else { UseRecord::Along(edge_use.edge.0) }
    };
    let cross = |cross: &Curve| CrossRecord {
        degree: cross.degree(),
        inner_knots: inner_knots(cross),
        vectors: cross.points.iter().map(point).collect(),
    };
    let side = |side: &Side| SideRecord {
        curves: side.uses.iter().map(edge_use).collect(),
        weight: (side.weight != 1.0).then_some(side.weight),
        cross: side.cross.as_ref().map(cross),
    };
    PatchRecord {
        id,
        name: face.name.clone(),
        hidden: face.hidden,
        flipped: face.flipped,
        scheme: face.scheme,
        sides: face.sides.iter().map(side).collect(),
        settings: face.settings.iter().map(|(&scheme, own)| (scheme, settings(own))).collect(),
    }
}

fn settings(settings: &Settings) -> SettingsRecord {
    let &Settings { fullness, falloff, degree, low_degree, quadratic, free_panels, .. } = settings;
    let center = match settings.center {
        Center::Automatic => None,
        Center::Control(at) => Some(CenterRecord::Control(at.x, at.y, at.z)),
        Center::Surface(at) => Some(CenterRecord::Surface(at.x, at.y, at.z)),
    };
    let interior = settings.interior.as_ref().map(|points| points.iter().map(point).collect());
    SettingsRecord { fullness, falloff, center, degree, low_degree, quadratic, free_panels, interior }
}
