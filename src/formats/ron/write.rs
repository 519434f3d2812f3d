//! From a scene to the records of its file.

use std::path::Path;

use super::records::*;
use super::steps::ResultRecord;
use crate::document::{Backdrop, Scene};
use crate::error::{Error, Result};
use crate::geometry::{Surface, Window};
use crate::math::{Basis, Curve, Vec3};
use crate::model::{Coedge, Edge, Face, Field, Lean, Model, Role, Side, Source};
use crate::schemes::{Center, Settings};

const AXES: [Axis; 3] = [Axis::X, Axis::Y, Axis::Z];

/// The text of a scene that is to be saved at `path`.
pub fn write(scene: &Scene, path: &Path) -> Result<String> {
    let backdrop = |backdrop: &Backdrop| BackdropRecord {
        picture: super::relative(&backdrop.picture, path),
        axis: AXES[backdrop.axis],
        center: point(&backdrop.center),
        width: backdrop.width,
    };
    let record = SceneRecord {
        reference_has_y_up: scene.reference.is_some() && scene.reference == scene.y_up_mesh,
        reference: scene.reference.as_ref().map(|mesh| super::relative(mesh, path)),
        backdrops: scene.backdrops.iter().map(backdrop).collect(),
        steps: scene.steps.iter().map(Into::into).collect(),
        result: ResultRecord::of(scene),
        ..model_record(&scene.model)
    };
    let style = ron::ser::PrettyConfig::new().indentor("  ").new_line("\n");
    let text = super::options().to_string_pretty(&record, style).map_err(Error::new)?;
    Ok(format!("// A Polypatch scene, in millimetres.\n{}\n", joined_where_short(&text)))
}

/// As a scene of nothing else.
pub fn model_record(model: &Model) -> SceneRecord {
    let next_ids = model.next_ids();
    SceneRecord {
        version: VERSION,
        mirror: model.mirror().map(|axis| AXES[axis]),
        reference: None,
        reference_has_y_up: false,
        backdrops: vec![],
        next_ids: Some((next_ids.vertex, next_ids.edge, next_ids.face)),
        vertices: model.vertices().iter().map(|(id, at)| VertexRecord(id.0, at.x, at.y, at.z)).collect(),
        curves: model
            .edges()
            .iter()
            .map(|(id, edge)| curve(id.0, edge, edge.ends.map(|end| model.vertices()[&end])))
            .collect(),
        patches: model.wholes().iter().chain(model.faces()).map(|(id, face)| patch(id.0, face)).collect(),
        steps: vec![],
        result: None,
    }
}

/// Puts each bracket that fits on one line there, so that a side or a list of knots is one line of a diff.
fn joined_where_short(text: &str) -> String {
    const WIDTH: usize = 100;
    let mut lines: Vec<String> = vec![];
    let mut open: Vec<usize> = vec![];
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

pub fn point(point: &Vec3) -> Point {
    (point.x, point.y, point.z)
}

fn inner_knots(basis: &Basis) -> Vec<f64> {
    basis.knots[basis.degree + 1..basis.count()].to_vec()
}

fn curve(id: u32, edge: &Edge, vertices: [Vec3; 2]) -> CurveRecord {
    let curve = &edge.curve;
    CurveRecord {
        id,
        name: edge.name.clone(),
        ends: (edge.ends[0].0, edge.ends[1].0),
        own_ends: ([curve.start(), curve.end()] != vertices).then(|| (point(&curve.start()), point(&curve.end()))),
        sharp: false,
        continuity: edge.continuity,
        degree: curve.degree(),
        inner_knots: inner_knots(&curve.basis),
        inner_points: curve.points[1..curve.points.len() - 1].iter().map(point).collect(),
        weights: curve.weights.clone(),
        tilt: edge.tilt.handles.each_ref().map(point).into(),
        inherited_tilt: edge.tilt.inherited.each_ref().map(point),
        inlay: edge
            .inlay
            .as_ref()
            .map(|inlay| InlayRecord { patch: inlay.whole.0, trim: spline(&inlay.trim, |at| (at.x, at.y)) }),
        hidden: edge.hidden,
        locked: edge.locked,
        even_twist: edge.even_twist,
        field: edge.field.as_ref().map(field),
    }
}

fn field(field: &Field) -> FieldRecord {
    FieldRecord {
        normal: point(&field.normal),
        twist: field.twist.clone(),
        curvature: field.curvature.clone(),
        doubt: field.doubt,
        detail: field.detail.as_ref().map(|detail| spline(detail, |point| (point.x, point.y))),
    }
}

pub fn spline<P>(curve: &Curve, point: fn(&Vec3) -> P) -> SplineRecord<P> {
    SplineRecord {
        degree: curve.degree(),
        inner_knots: inner_knots(&curve.basis),
        points: curve.points.iter().map(point).collect(),
        weights: curve.weights.clone(),
    }
}

/// `None` for a polygon patch, which is built from its ribbons.
fn surface(window: &Window) -> Option<SurfaceRecord> {
    Some(match window.surface() {
        Surface::Quintic(net) => SurfaceRecord::Quintic {
            u_knots: inner_knots(&net.u),
            v_knots: inner_knots(&net.v),
            poles: net.poles.iter().map(point).collect(),
        },
        surface => SurfaceRecord::Fixed {
            surface: Box::new(super::fixed::record(surface)?),
            corner: (window.corner.x, window.corner.y),
            size: (window.size.x, window.size.y),
        },
    })
}

fn patch(id: u32, face: &Face) -> PatchRecord {
    let coedge = |coedge: &Coedge| {
        if coedge.reversed { UseRecord::Against(coedge.edge.0) } else { UseRecord::Along(coedge.edge.0) }
    };
    let cross = |cross: &Curve| CrossRecord {
        degree: cross.degree(),
        inner_knots: inner_knots(&cross.basis),
        vectors: cross.points.iter().map(point).collect(),
        weights: cross.weights.clone(),
    };
    let side = |side: &Side| SideRecord {
        curves: side.coedges.iter().map(coedge).collect(),
        weight: (side.weight != 1.0).then_some(side.weight),
        cross: side.cross.as_ref().map(cross),
        kept_cross: side.kept_cross.as_ref().map(cross),
    };
    let lean = |lean: &Lean| LeanRecord {
        tilt: lean.tilt.handles.each_ref().map(point).into(),
        inherited_tilt: lean.tilt.inherited.each_ref().map(point),
        field: lean.field.as_ref().map(field),
    };
    let trims = |trims: &Vec<Curve>| trims.iter().map(|trim| spline(trim, |at| (at.x, at.y))).collect();
    let through = &face.through;
    let trimmed = face.solved.as_ref().filter(|_| face.whole().is_none()).map(|solved| &solved.surface);
    PatchRecord {
        id,
        name: face.name.clone(),
        hidden: face.hidden,
        locked: face.locked,
        flipped: face.flipped,
        color: face.color.map(Into::into),
        source: face.source.as_deref().cloned().map(|source| {
            let Source { product, occurrence, name, number, is_void, transparency, assemblies } = source;
            let within = assemblies.into_iter().map(|own| (own.number, own.name)).collect();
            SourceRecord { product, occurrence, name, number, void: is_void, transparency, within }
        }),
        scheme: face.scheme,
        divided: face.role == Role::Whole,
        piece_of: face.whole().map(|whole| whole.0),
        bridge: face.bridge.map(|bridge| bridge.fullness),
        sides: face.sides.iter().map(side).collect(),
        settings: face.settings.iter().map(|(&scheme, own)| (scheme, settings(own))).collect(),
        elevates_interior: face.elevates_interior,
        holes: face.holes.iter().map(|coedges| coedges.iter().map(coedge).collect()).collect(),
        pins: through.pins.iter().map(point).collect(),
        through: through.curves.iter().map(|curve| spline(curve, point)).collect(),
        scan: through.scan.as_ref().map(|scan| ScanRecord {
            tolerance: scan.tolerance,
            smoothness: scan.smoothness,
            points: scan.points.iter().map(point).collect(),
        }),
        leans: face.leans.iter().map(|(edge, own)| (edge.0, lean(own))).collect(),
        surface: trimmed.and_then(|trimmed| surface(&trimmed.window)),
        trims: trimmed.iter().flat_map(|trimmed| &trimmed.loops).map(trims).collect(),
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
