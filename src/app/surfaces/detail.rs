//! How finely each surface is tessellated. An edge is divided by its own curvature and size on screen, so its two
//! patches agree on it without asking each other, and there are no cracks.

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::comparison::Comparison;
use super::entities::{Built, Design, Meeting, Surface};
use crate::app::state::model::Model;
use crate::math::steps;
use crate::network::{EdgeId, Network};
use crate::patch::Scheme;
use crate::surface::{Span, Triangulation};

/// About as many vertices as the whole scene may have.
const VERTEX_BUDGET: f64 = 6e5;
const FINEST: usize = 128;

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
    /// With the parameters at which each of those edges is divided.
    pub spans: Vec<Span>,
    pub divisions: Vec<Vec<f64>>,
}

fn segments(network: &Network, id: EdgeId, zoom: Zoom, finest: usize) -> usize {
    if let Some(resolution) = zoom.resolution {
        return resolution;
    }
    let curve = network.edge(id).curve.to_piecewise();
    let (pixels, turning) = (curve.length() / f64::from(zoom.pixel).exp2(), curve.turning());
    // The error of a chord, and of an interpolated normal, falls with the square of the step.
    let wanted = (pixels / 40.0).max(1.5 * (pixels * (turning + 0.3)).sqrt());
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
    model: Res<Model>,
    zoom: Res<Zoom>,
    comparison: Res<Comparison>,
    mut surfaces: Query<Divided>,
    mut last: Local<Option<(Zoom, usize)>>,
) {
    let network = model.network();
    let count = surfaces.iter().len();
    let affordable = (VERTEX_BUDGET / (2.0 * count.max(1) as f64)).sqrt() as usize;
    let finest = (1 << affordable.clamp(4, FINEST).ilog2()).min(if comparison.active { FINEST / 2 } else { FINEST });
    let everything = last.replace((*zoom, finest)) != Some((*zoom, finest));
    // A fixed face follows its curvature and not the zoom, and needs far fewer points than a patch.
    let part_resolution = zoom.resolution.unwrap_or((2 * finest).min(FINEST / 2));
    for DividedItem { surface, design, built, mut detail } in &mut surfaces {
        if !everything && !built.is_changed() {
            continue;
        }
        let (mut divisions, mut by_side) = (vec![], vec![0; design.spans.len()]);
        for (place, edge) in network.face(surface.face).edges().enumerate() {
            let segments = segments(network, edge, *zoom, finest);
            by_side[design.spans[place].side] += segments;
            let curve = || network.edge(edge).curve.to_piecewise();
            divisions.push(match design.meetings[place] {
                Meeting::Polygons => steps(segments).collect(),
                Meeting::FixedFaces => Triangulation::part_division(&curve(), part_resolution),
                Meeting::Mixed => Triangulation::division(
                    &curve(),
                    if network.fixed_face_on(edge).is_some() { segments.max(part_resolution / 2) } else { segments },
                ),
            });
        }
        let (coarsest, finest) = match design.scheme {
            // These have hundreds of blends, and their tables would not stay in the processor's cache.
            Scheme::SPatch | Scheme::Warren => (4, finest.min(32)),
            // A pin can bend it however plain its edges are.
            Scheme::Spline => (finest.min(32), finest.min(64)),
            Scheme::Fixed => (part_resolution, part_resolution),
            _ => (4, finest),
        };
        let wanted = by_side.into_iter().max().unwrap_or(1).next_power_of_two().clamp(coarsest, finest);
        detail.set_if_neq(Detail {
            resolution: zoom.resolution.unwrap_or(wanted),
            spans: design.spans.clone(),
            divisions,
        });
    }
}
