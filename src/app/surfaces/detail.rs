//! How finely each surface is tessellated. An edge is divided by its own curvature and size on screen, so its two
//! patches agree on it without asking each other, and there are no cracks.

use bevy::prelude::*;

use super::{Built, Comparison, Entities, Surface};
use crate::app::Model;
use crate::network::{EdgeId, Network, Span};
use crate::patch::Scheme;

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
    /// In place of its edge, each span has that edge's number of segments.
    pub sides: Vec<Vec<Span>>,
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

pub fn choose(
    model: Res<Model>,
    (zoom, comparison, entities): (Res<Zoom>, Res<Comparison>, Res<Entities>),
    mut surfaces: Query<(&Surface, Ref<Built>, &mut Detail)>,
    mut last: Local<Option<(Zoom, usize)>>,
) {
    let network = model.network();
    let count = entities.faces.len()
        + usize::from(comparison.active)
            * comparison.schemes.len()
            * if comparison.faces.is_empty() { entities.faces.len() } else { comparison.faces.len() };
    let affordable = (VERTEX_BUDGET / (2.0 * count.max(1) as f64)).sqrt() as usize;
    let finest = (1 << affordable.clamp(4, FINEST).ilog2()).min(if comparison.active { FINEST / 2 } else { FINEST });
    let everything = last.replace((*zoom, finest)) != Some((*zoom, finest));
    for (surface, built, mut detail) in &mut surfaces {
        if !everything && !built.is_changed() {
            continue;
        }
        let sides = network.spans(surface.face, |edge| segments(network, edge, *zoom, finest));
        let wanted = sides.iter().map(|spans| spans.iter().map(|span| span.edge).sum::<usize>()).max().unwrap_or(1);
        // These have hundreds of blends, and their tables would not stay in the processor's cache.
        let heavy = built.0.as_ref().is_ok_and(|patch| matches!(patch.scheme(), Scheme::SPatch | Scheme::Warren));
        detail.set_if_neq(Detail {
            resolution: zoom
                .resolution
                .unwrap_or(wanted.next_power_of_two().clamp(4, if heavy { finest.min(32) } else { finest })),
            sides,
        });
    }
}
