//! From a model to shapes, and back.

use std::sync::Arc;

use rayon::prelude::*;

use super::Origin;
use super::shape::{Shape, ShapeFace, Tag};
use crate::error::Result;
use crate::geometry::{Chart, Surface, Trimmed, Window};
use crate::model::{FaceId, Model, Source};
use crate::nurbs::{Converter, NurbsMode};
use crate::part::{FaceLayout, LaidOut, Part, PartCoedge, PartEdge, PartFace, add_part};
use crate::solve::{self, Body, BodyFace};

/// One of the papers' patches is cut as a B-spline that is this near to it, as a fraction of the model's diagonal.
const PATCH_TOLERANCE: f64 = 5e-6;

/// One for each solid and each sheet, mirror images included. `origin` is told whether a face is such an image.
pub fn shapes_of(model: &Model, origin: impl Fn(FaceId, bool) -> Origin + Sync) -> Result<Vec<Shape>> {
    let body = solve::body(model)?;
    let edges = body.edges.iter().map(|edge| PartEdge { ends: edge.ends, curve: edge.curve.clone() }).collect();
    let wire = Part { vertices: body.vertices.clone(), edges, ..Part::default() };
    let tolerance = PATCH_TOLERANCE * body.bounds().diagonal();
    let convert = |(index, face): (usize, &BodyFace)| {
        let own = model.face(face.id);
        let mut coedges = face.edges.iter().zip(own.coedges());
        let mut next = || coedges.next().map(|(&edge, coedge)| PartCoedge { edge, reversed: coedge.reversed });
        let loops: Vec<Vec<PartCoedge>> = own.loops().map(|own| own.iter().filter_map(|_| next()).collect()).collect();
        let trimmed = fixed_form(&wire, face, &loops, tolerance).map_err(|error| error.about(&face.name))?;
        let origin = origin(face.id, index >= body.originals().len());
        let tag = Tag { origin, name: own.name.clone(), color: face.color, source: face.source.clone() };
        Ok(ShapeFace::new(&wire, tag, face.flipped, loops, trimmed))
    };
    let faces: Vec<Result<ShapeFace>> = body.faces.par_iter().enumerate().map(convert).collect();
    let all = Shape { faces: faces.into_iter().collect::<Result<_>>()?, wire };
    Ok(bodies(&body).into_iter().map(|faces| all.with_faces(faces)).collect())
}

/// The faces of each solid, its outer shell first, and of each sheet.
fn bodies(body: &Body) -> Vec<Vec<usize>> {
    let solids = solve::solids(&body.shells).into_iter().map(|solid| [vec![solid.shell], solid.cavities].concat());
    let sheets = (0..body.shells.len()).filter(|&shell| !body.shells[shell].closed).map(|shell| vec![shell]);
    let faces = |shells: Vec<usize>| shells.into_iter().flat_map(|shell| body.shells[shell].faces.clone()).collect();
    solids.chain(sheets).map(faces).collect()
}

fn fixed_form(wire: &Part, face: &BodyFace, loops: &[Vec<PartCoedge>], tolerance: f64) -> Result<Trimmed> {
    let Some(patch) = face.patch.trimmed().filter(|_| face.patch.polygon_surface().is_none()) else {
        let converter =
            Converter { mode: NurbsMode::Single, tolerance, looseness: 1.0, rotation: None, enlargement: 1.0 };
        let surface = converter.convert(&face.patch)?.surfaces[0].mapped(|point| point);
        return Ok(wire.lay_out(loops, Chart::new(Surface::Nurbs(surface)))?.into());
    };
    let trimmed = patch.surface().clone();
    let Some(net) = trimmed.quintic() else { return Ok(trimmed) };
    let window = Window { chart: Chart::new(Surface::Nurbs(net.to_nurbs())), ..trimmed.window };
    Ok(trimmed.with_window(window))
}

/// Adds each as a body of fixed faces, and returns those with what made them.
pub fn add_shapes(model: &mut Model, shapes: &[Shape]) -> Vec<(FaceId, Origin)> {
    let mut added = vec![];
    for (number, shape) in (0..).zip(shapes) {
        let like = shape.faces.iter().find_map(|face| face.tag.source.as_deref()).cloned().unwrap_or_default();
        let [outer, cavity] = [false, true].map(|is_void| Arc::new(Source { number, is_void, ..like.clone() }));
        let mut is_void = vec![false; shape.faces.len()];
        shape.shells().into_iter().skip(1).flatten().for_each(|face| is_void[face] = true);
        let face = |(face, is_void): (&ShapeFace, bool)| PartFace {
            name: face.tag.name.clone(),
            color: face.tag.color,
            source: if is_void { cavity.clone() } else { outer.clone() },
            loops: face.loops.clone(),
            ..PartFace::on(Surface::clone(&face.chart().surface), face.flipped)
        };
        let layout =
            |face: &ShapeFace| FaceLayout { window: face.region.trimmed.window.clone(), trims: face.trims.clone() };
        let laid_out = LaidOut {
            part: Part { faces: shape.faces.iter().zip(is_void).map(face).collect(), ..shape.wire.clone() },
            layouts: shape.faces.iter().map(layout).collect(),
            failures: vec![],
            sewn_gap: None,
        };
        let ids = add_part(model, &laid_out, &|point| point, like.occurrence);
        added.extend(ids.into_iter().zip(shape.faces.iter().map(|face| face.tag.origin.clone())));
    }
    added
}
