//! Sampling the surfaces that changed, and writing their vertex buffers in place.

use std::collections::HashMap;

use bevy::asset::RenderAssetUsages;
use bevy::ecs::query::QueryData;
use bevy::mesh::{Indices, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use rayon::prelude::*;

use super::detail::Detail;
use super::entities::{Built, Design};
use crate::app::state::stage::{Stage, single};
use crate::geometry::{Patch, Triangulation};
use crate::math::Bounds;
use crate::render::body_color;
use crate::schemes::{Sample, Sampler, folded_fraction};

/// A drag touches about this many surfaces. A sampler keeps its sums for the next step, which only theirs will have.
const KEPT_SAMPLERS: usize = 24;

#[derive(Component, Default)]
pub struct Tessellation {
    /// Normals and curvatures are for the outside.
    pub samples: Vec<Sample>,
    pub layout: Triangulation,
    /// That the layout was made for.
    resolution: usize,
    pub bounds: Option<Bounds>,
    pub folded: bool,
    pub mesh: Option<Handle<Mesh>>,
}

impl Tessellation {
    /// Returns whether the triangles are new. While `detail` asks for the same, those of a polygon's grid always serve,
    /// and those of a spline as long as its trim curves stay near.
    fn lay_out(&mut self, patch: &Patch, detail: &Detail, is_detail_new: bool) -> bool {
        let divisions: Vec<&[f64]> = detail.divisions.iter().map(Vec::as_slice).collect();
        let serves = match patch.polygon() {
            Some(_) => !is_detail_new && self.layout.is_on_grid(),
            None => self.resolution == detail.resolution && patch.move_rim(&mut self.layout, &divisions),
        };
        if !serves {
            self.layout = patch.triangulate(detail.resolution, &divisions);
            self.resolution = detail.resolution;
            self.samples.resize(self.layout.sites.len(), Sample::default());
        }
        !serves
    }

    fn sample(&mut self, patch: &Patch, detail: &Detail, flipped: bool, sampler: &mut Sampler) {
        patch.sample_all(&self.layout, sampler, &mut self.samples);
        if flipped {
            self.samples.iter_mut().for_each(|sample| *sample = sample.flipped());
        }
        // A spline's rim is drawn on the edges' own curves, or its gap would show as sparks.
        if let Some(trimmed) = patch.trimmed() {
            for rim in &self.layout.rim {
                let t = detail.divisions[rim.coedge_index][rim.step];
                let along_loop = if patch.spans[rim.coedge_index].is_reversed() { 1.0 - t } else { t };
                self.samples[rim.vertex as usize].position = trimmed.rim[rim.coedge_index].point(along_loop);
            }
        }
        self.bounds = Some(Bounds::of(self.samples.iter().map(|sample| sample.position)));
        self.folded =
            !patch.is_fixed() && folded_fraction(&self.layout.triangles, |index| self.samples[index].normal) > 0.0;
    }
}

/// Refills an attribute without allocating, if it is already there.
pub fn refill<const N: usize>(mesh: &mut Mesh, attribute: MeshVertexAttribute, values: impl Iterator<Item = [f32; N]>)
where
    Vec<[f32; N]>: TryFrom<VertexAttributeValues> + Into<VertexAttributeValues>,
{
    let mut buffer: Vec<[f32; N]> =
        mesh.remove_attribute(attribute).and_then(|old| old.try_into().ok()).unwrap_or_default();
    buffer.clear();
    buffer.extend(values);
    mesh.insert_attribute(attribute, buffer);
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Sampled {
    entity: Entity,
    built: &'static Built,
    design: &'static Design,
    detail: Ref<'static, Detail>,
    tessellation: &'static mut Tessellation,
}

type InputsChanged = Or<(Changed<Built>, Changed<Detail>)>;

/// One surface's fraction of a frame's work.
struct Retessellation<'a> {
    entity: Entity,
    patch: Option<&'a Patch>,
    design: &'a Design,
    detail: &'a Detail,
    is_detail_new: bool,
    has_new_layout: bool,
    tessellation: &'a mut Tessellation,
    sampler: Sampler,
}

impl Retessellation<'_> {
    fn sample(&mut self) {
        let Some(patch) = self.patch else { return *self.tessellation = Tessellation::default() };
        self.has_new_layout = self.tessellation.lay_out(patch, self.detail, self.is_detail_new);
        self.tessellation.sample(patch, self.detail, self.design.flipped, &mut self.sampler);
    }

    fn write(&self, mesh: &mut Mesh, stage: &Stage) {
        let samples = || self.tessellation.samples.iter();
        if self.has_new_layout {
            mesh.insert_indices(Indices::U32(self.tessellation.layout.triangles.as_flattened().to_vec()));
            refill(mesh, Mesh::ATTRIBUTE_UV_1, samples().map(|_| [0.0; 2]));
        }
        match self.design.color.map(|color| single(body_color(Some(color))).extend(1.0).to_array()) {
            Some(color) => refill(mesh, Mesh::ATTRIBUTE_COLOR, samples().map(|_| color)),
            None => drop(mesh.remove_attribute(Mesh::ATTRIBUTE_COLOR)),
        }
        refill(
            mesh,
            Mesh::ATTRIBUTE_POSITION,
            samples().map(|sample| stage.stage_from_world(sample.position).to_array()),
        );
        refill(mesh, Mesh::ATTRIBUTE_NORMAL, samples().map(|sample| single(sample.normal).to_array()));
        refill(mesh, Mesh::ATTRIBUTE_UV_0, samples().map(|sample| [sample.mean as f32, sample.gauss as f32]));
    }
}

pub fn tessellate(
    mut surfaces: Query<Sampled, InputsChanged>,
    mut meshes: ResMut<Assets<Mesh>>,
    stage: Res<Stage>,
    mut samplers: Local<HashMap<Entity, Sampler>>,
) {
    let mut stale: Vec<Retessellation> = vec![];
    for SampledItem { entity, built, design, detail, tessellation } in &mut surfaces {
        stale.push(Retessellation {
            entity,
            patch: built.0.as_ref().ok(),
            design,
            is_detail_new: detail.is_changed(),
            has_new_layout: false,
            detail: detail.into_inner(),
            tessellation: tessellation.into_inner(),
            sampler: samplers.remove(&entity).unwrap_or_default(),
        });
    }
    if stale.is_empty() {
        return;
    }
    let keeps_samplers = stale.len() <= KEPT_SAMPLERS;
    stale.par_iter_mut().for_each(|work| {
        work.sample();
        if !keeps_samplers {
            work.sampler = Sampler::default();
        }
    });
    samplers.clear();
    for work in stale.into_iter().filter(|work| work.patch.is_some()) {
        let empty = || meshes.add(Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default()));
        let id = work.tessellation.mesh.get_or_insert_with(empty).id();
        if let Some(mut mesh) = meshes.get_mut(id) {
            work.write(&mut mesh, &stage);
        }
        samplers.extend(keeps_samplers.then_some((work.entity, work.sampler)));
    }
}
