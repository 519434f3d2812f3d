//! How finely each surface is tessellated. An edge is divided by its own curvature and size on screen, so its two
//! patches agree on it without asking each other, and there are no cracks.

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::comparison::Comparison;
use super::entities::{Built, Design, EdgeNeighbours, Surface};
use crate::app::state::workspace::Workspace;
use crate::geometry::{Span, Triangulation};
use crate::math::steps;
use crate::model::{EdgeId, Model};
use crate::schemes::Scheme;

/// About as many vertices as the whole scene may have.
const VERTEX_BUDGET: f64 = 6e5;
/// Segments along a side. A comparison gets half as many.
const FINEST: usize = 128;
const COARSEST: usize = 4;
/// These have hundreds of blends, and finer tables would not stay in the processor's cache.
const FINEST_WITH_MANY_BLENDS: usize = 32;
/// A pin can bend a spline however plain its edges are.
const COARSEST_SPLINE: usize = 32;
const FINEST_SPLINE: usize = 64;
/// No segment is longer than this many pixels.
const MAX_PIXELS: f64 = 40.0;
/// Segments for the root of pixels times radians. A chord then strays by about a twentieth of a pixel.
const SEGMENTS_FOR_BEND: f64 = 1.5;
/// The radians that even a straight edge counts for, since the surface can twist along it.
const MIN_TURNING: f64 = 0.3;

#[derive(Resource, Clone, Copy, PartialEq, Default)]
pub struct Zoom {
    /// The length of a pixel at the camera's focus, as a power of two, so that zooming only now and then re-tessellates.
    pub pixel: i32,
    /// Segments along every edge, if the designer wants that fixed.
    pub resolution: Option<usize>,
}

#[derive(Component, Clone, Default, PartialEq)]
pub struct Detail {
    pub resolution: usize,
    /// Where each edge lies on the boundary.
    pub spans: Vec<Span>,
    /// The parameters at which each edge is divided.
    pub divisions: Vec<Vec<f64>>,
}

fn segments(model: &Model, id: EdgeId, zoom: Zoom, finest: usize) -> usize {
    if let Some(resolution) = zoom.resolution {
        return resolution;
    }
    let curve = model.edge(id).curve.to_piecewise();
    let pixels = curve.length() / f64::from(zoom.pixel).exp2();
    let turning = curve.turning();
    // The error of a chord, and of an interpolated normal, falls with the square of the step.
    let wanted = (pixels / MAX_PIXELS).max(SEGMENTS_FOR_BEND * (pixels * (turning + MIN_TURNING)).sqrt());
    (wanted as usize).clamp(2, finest).next_power_of_two()
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Divided {
    surface: &'static Surface,
    design: &'static Design,
    built: Ref<'static, Built>,
    detail: &'static mut Detail,
}

pub fn choose(
    workspace: Res<Workspace>,
    zoom: Res<Zoom>,
    comparison: Res<Comparison>,
    mut surfaces: Query<Divided>,
    mut last: Local<Option<(Zoom, usize)>>,
) {
    let count = surfaces.iter().len();
    let affordable = (VERTEX_BUDGET / (2.0 * count.max(1) as f64)).sqrt() as usize;
    let finest =
        (1 << affordable.clamp(COARSEST, FINEST).ilog2()).min(if comparison.active { FINEST / 2 } else { FINEST });
    let everything = last.replace((*zoom, finest)) != Some((*zoom, finest));
    // A fixed face follows its curvature and not the zoom, and needs far fewer points than a patch.
    let part_resolution = zoom.resolution.unwrap_or((2 * finest).min(FINEST / 2));
    for DividedItem { surface, design, built, mut detail } in &mut surfaces {
        if !everything && !built.is_changed() {
            continue;
        }
        let model = workspace.model_of(surface.face);
        let mut divisions = vec![];
        let mut by_side = vec![0; design.spans.len()];
        for (coedge_index, edge) in model.face(surface.face).edges().enumerate() {
            let segments = segments(model, edge, *zoom, finest);
            by_side[design.spans[coedge_index].side] += segments;
            let curve = || model.edge(edge).curve.to_piecewise();
            divisions.push(match design.neighbours[coedge_index] {
                EdgeNeighbours::Polygons => steps(segments).collect(),
                EdgeNeighbours::FixedFaces => Triangulation::part_division(&curve(), part_resolution),
                EdgeNeighbours::Mixed => Triangulation::division(
                    &curve(),
                    if model.fixed_face_on(edge).is_some() { segments.max(part_resolution / 2) } else { segments },
                ),
            });
        }
        let (coarsest, finest) = match design.scheme {
            Scheme::SPatch | Scheme::Warren => (COARSEST, finest.min(FINEST_WITH_MANY_BLENDS)),
            Scheme::Spline => (finest.min(COARSEST_SPLINE), finest.min(FINEST_SPLINE)),
            Scheme::Fixed => (part_resolution, part_resolution),
            _ => (COARSEST, finest),
        };
        let wanted = by_side.into_iter().max().unwrap_or(1).next_power_of_two().clamp(coarsest, finest);
        detail.set_if_neq(Detail {
            resolution: zoom.resolution.unwrap_or(wanted),
            spans: design.spans.clone(),
            divisions,
        });
    }
}
