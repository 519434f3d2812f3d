//! Pockets and raised logos.
//!
//! The part of the skin that an outline covers, on the side that is seen along the direction, is moved by the depth. It keeps its
//! shape, and walls on the outline's prism join it to the rest.

use std::collections::{BTreeMap, BTreeSet};

use super::Maker;
use super::arrangement::Piece;
use super::assembly::{Plan, assemble};
use super::boolean::{Overlay, Side, patches};
use super::shape::Shape;
use crate::error::{Result, bail, ensure};
use crate::geometry::Chart;
use crate::math::{Curve, Vec3, min_by_score, short_point};
use crate::part::{PartCoedge, PartEdge};
use crate::progress::Progress;

pub struct Relief {
    pub shape: Shape,
    /// How far along the direction the outline meets the body.
    pub level: f64,
}

/// `direction` is a unit vector that points into the body, and a negative `depth` raises. `None` if the prism misses the body.
pub fn relief(
    body: &Shape,
    prism: &Shape,
    direction: Vec3,
    depth: f64,
    maker: Maker,
    progress: &Progress,
) -> Result<Option<Relief>> {
    let Overlay { arrangement, target, .. } = Overlay::new(body, prism, progress)?;
    let faces = &arrangement.shape.faces;
    let inside: Vec<usize> = (0..target.len()).filter(|&k| target[k].1 == Side::Inside).collect();
    let groups = patches(inside.iter().map(|&k| &target[k].0), &BTreeSet::new());
    let height = |k: usize| target[inside[k]].0.samples.first().map_or(f64::INFINITY, |point| point.dot(&direction));
    let Some(front) = min_by_score(groups, |group| group.iter().map(|&k| height(k)).fold(f64::INFINITY, f64::min))
    else {
        return Ok(None);
    };
    let level = height(front[0]);
    let moved: BTreeSet<usize> = front.into_iter().map(|k| inside[k]).collect();
    let floor: Vec<&Piece> = moved.iter().map(|&k| &target[k].0).collect();
    for (piece, &point) in floor.iter().flat_map(|piece| piece.samples.iter().map(move |point| (piece, point))) {
        let is_seen = faces[piece.face].foot(point).normal.dot(&direction) < 0.0 || !body.is_closed();
        ensure!(is_seen, "the outline reaches over the body's silhouette near {}", short_point(point));
    }
    let rest: Vec<Piece> = (0..target.len()).filter(|k| !moved.contains(k)).map(|k| target[k].0.clone()).collect();
    let (kept, mut plans) = arrangement.plans_of(&rest);

    let travel = direction * depth;
    let mut wire = arrangement.shape.wire.clone();
    let half_edges: BTreeSet<PartCoedge> = floor.iter().flat_map(|piece| piece.half_edges.clone()).collect();
    let (mut struts, mut copies) = (BTreeMap::new(), BTreeMap::new());
    for own in &half_edges {
        let PartEdge { ends, curve } = wire.edges[own.edge].clone();
        let ends = ends.map(|end| {
            let strut = *struts.entry(end).or_insert_with(|| {
                let (from, far) = (wire.vertices[end], wire.add_vertex(wire.vertices[end] + travel));
                wire.add_edge([end, far], Curve::bezier(vec![from, from + travel]))
            });
            wire.edges[strut].ends[1]
        });
        copies.entry(own.edge).or_insert_with(|| {
            wire.edges.push(PartEdge { ends, curve: curve.mapped(|point| point + travel) });
            wire.edges.len() - 1
        });
    }
    let copy = |own: &PartCoedge| PartCoedge { edge: copies[&own.edge], ..*own };
    for piece in &floor {
        let face = &faces[piece.face];
        let tag = face.tag.beside(maker.origin(format_args!("floor({})", face.tag.origin)));
        let chart = Chart::new(face.chart().surface.mapped(&|point| point + travel));
        plans.push(Plan { tag, chart, flipped: face.flipped, half_edges: piece.half_edges.iter().map(copy).collect() });
    }
    let mut walls: BTreeMap<usize, Vec<PartCoedge>> = BTreeMap::new();
    for own in half_edges.iter().filter(|own| !half_edges.contains(&own.opposite())) {
        let Some(wall) = (body.faces.len()..faces.len()).find(|&face| arrangement.is_imprinted(face, own.edge)) else {
            bail!(
                "the outline reaches over the body's border at {}",
                short_point(wire.edges[own.edge].curve.point(0.5))
            )
        };
        let [down, up] = [wire.end_of(*own), wire.start_of(*own)].map(|end| PartCoedge::along(struts[&end]));
        walls.entry(wall).or_default().extend([*own, down, copy(own).opposite(), up.opposite()]);
    }
    for (wall, half_edges) in walls {
        // A prism faces away from what it surrounds. So does a raised wall on a skin that faces the outline.
        let (point, first) = (floor[0].samples[0], &faces[floor[0].face]);
        let is_raised = first.foot(point).normal.dot(&travel) > 0.0;
        let tag = first.tag.beside(faces[wall].tag.origin.clone());
        plans.push(Plan { tag, flipped: faces[wall].flipped == is_raised, ..Plan::like(&faces[wall], half_edges) });
    }
    let shape = assemble(wire, kept, plans)?;
    shape.check_manifold(body.is_closed())?;
    Ok(Some(Relief { shape: shape.with_faces(0..shape.faces.len()), level }))
}
