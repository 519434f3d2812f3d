//! The parts that a file holds, and the places that it uses them in.

use std::sync::Arc;

use nalgebra::{Affine3, Matrix3};
use rayon::prelude::*;

use super::{Import, Wanted};
use crate::diagnostics::Finding;
use crate::document::Scene;
use crate::error::{Result, ensure};
use crate::geometry::{Axes, Surface};
use crate::limits::{MAX_COORDINATE, MAX_FACES, MAX_MESH_VERTICES};
use crate::math::precision::{NEGLIGIBLE, SIX_DIGITS};
use crate::math::{Miss, Vec3, largest};
use crate::mesh::Triangle;
use crate::model::{Color, FaceId, Model, Source, Subassembly};
use crate::part::{self, LaidOut, Part, PartFace};
use crate::solve;
use crate::subdivision::{ControlCage, LimitSurface, limit_surface};

/// One use of a part.
#[derive(Clone, Default)]
pub struct Placement {
    pub transform: Affine3<f64>,
    /// What this use has in place of the part's own.
    pub color: Option<Color>,
    pub transparency: Option<u8>,
    /// Those that it lies within, the outermost first. The file's own is not among them.
    pub assemblies: Vec<Subassembly>,
}

impl Placement {
    pub fn place(&self, point: Vec3) -> Vec3 {
        self.transform.transform_point(&point.into()).coords
    }

    fn linear(&self) -> Matrix3<f64> {
        self.transform.matrix().fixed_view::<3, 3>(0, 0).into()
    }

    fn keeps_angles(&self) -> bool {
        let squares = self.linear().transpose() * self.linear();
        (squares - Matrix3::from_diagonal_element(squares[0])).amax() <= NEGLIGIBLE * squares[0]
    }

    /// Fails unless it leaves points within `reach` of the origin within the limits, and their shapes with a volume.
    fn check(&self, reach: f64) -> Result<()> {
        let linear = self.linear();
        let stretch = largest(linear.row_iter().map(|row| row.norm()));
        let farthest = self.place(Vec3::zeros()).amax() + stretch * reach;
        ensure!(farthest <= MAX_COORDINATE, "a coordinate is beyond the limit of ±{MAX_COORDINATE:e} mm");
        ensure!(
            stretch > NEGLIGIBLE && (linear / stretch).determinant().abs() > SIX_DIGITS,
            "its placement flattens it"
        );
        Ok(())
    }

    fn restyle(&self, model: &mut Model, faces: &[FaceId]) {
        if self.color.is_none() && self.transparency.is_none() && self.assemblies.is_empty() {
            return;
        }
        for &id in faces {
            let source = model.face(id).source.as_deref().cloned().unwrap_or_default();
            let transparency = self.transparency.unwrap_or(source.transparency);
            let source = Arc::new(Source { transparency, assemblies: self.assemblies.clone(), ..source });
            model.change_face(id, |face| (face.color, face.source) = (self.color.or(face.color), Some(source)));
        }
    }
}

pub(super) struct PlacedPart {
    shape: PartShape,
    pub placements: Vec<Placement>,
}

enum PartShape {
    AsRead(Part),
    LaidOut(LaidOut),
}

impl PlacedPart {
    pub fn faces_mut(&mut self) -> &mut [PartFace] {
        let (PartShape::AsRead(part) | PartShape::LaidOut(LaidOut { part, .. })) = &mut self.shape;
        &mut part.faces
    }
}

impl Import {
    pub fn add_part(&mut self, part: Part, placements: Vec<Placement>) -> Result<()> {
        self.add_shape(PartShape::AsRead(part), placements)
    }

    fn add_shape(&mut self, shape: PartShape, placements: Vec<Placement>) -> Result<()> {
        let (PartShape::AsRead(part) | PartShape::LaidOut(LaidOut { part, .. })) = &shape;
        if part.faces.is_empty() || placements.is_empty() {
            return Ok(());
        }
        self.placed_faces += part.faces.len() * placements.len();
        ensure!(self.placed_faces <= MAX_FACES, "there are more than {MAX_FACES} faces");
        let reach =
            largest(part.edges.iter().flat_map(|edge| &edge.curve.points).chain(&part.vertices).map(Vec3::norm));
        placements.iter().try_for_each(|placement| placement.check(reach))?;
        self.parts.push(PlacedPart { shape, placements });
        Ok(())
    }

    /// A part's edges, as bare curves.
    pub fn add_edges(&mut self, part: &Part, placements: &[Placement]) -> Result<()> {
        let placed =
            placements.iter().flat_map(|own| part.edges.iter().map(|edge| edge.curve.mapped(|at| own.place(at))));
        placed.into_iter().try_for_each(|curve| self.add(curve, 0))
    }

    pub fn add_limit_surface(
        &mut self,
        cage: &ControlCage,
        source: Arc<Source>,
        color: Option<Color>,
        placements: Vec<Placement>,
        wanted: Wanted,
    ) -> Result<()> {
        let any_surface = Surface::Plane(Axes::new(Vec3::zeros(), Vec3::z(), Vec3::x()));
        let LimitSurface { part, deviation } =
            limit_surface(cage, &PartFace { source, color, ..PartFace::on(any_surface, false) })?;
        let placed =
            deviation.zip(placements.first()).map(|(own, first)| Miss { place: first.place(own.place), ..own });
        self.limit_deviation = Miss::worst(self.limit_deviation.into_iter().chain(placed));
        match wanted {
            Wanted::Faces => self.add_shape(PartShape::LaidOut(part), placements),
            Wanted::Edges => self.add_edges(&part.part, &placements),
        }
    }

    pub fn add_triangles(&mut self, triangles: &[Triangle], placements: &[Placement]) -> Result<()> {
        let count = self.triangles.len() + triangles.len() * placements.len();
        ensure!(count <= MAX_MESH_VERTICES, "there are more than {MAX_MESH_VERTICES} triangles");
        let placed =
            placements.iter().flat_map(|own| triangles.iter().map(|corners| corners.0.map(|at| own.place(at))));
        self.triangles.extend(placed.map(Triangle));
        Ok(())
    }

    /// Adds the parts to a scene as fixed faces.
    pub(super) fn place_parts(&mut self, scene: &mut Scene, join_tolerance: Option<f64>) {
        let lay_out = |PlacedPart { shape, placements }| match shape {
            PartShape::AsRead(part) => (part.laid_out(join_tolerance), placements),
            PartShape::LaidOut(part) => (part, placements),
        };
        let parts: Vec<(LaidOut, Vec<Placement>)> =
            std::mem::take(&mut self.parts).into_par_iter().map(lay_out).collect();
        let mut occurrences = 0..;
        let mut gaps = vec![];
        for (part, placements) in parts {
            // A cylinder that is stretched one way is none any more.
            let in_nurbs = (!placements.iter().all(Placement::keeps_angles)).then(|| part.in_nurbs());
            for (placement, occurrence) in placements.iter().zip(&mut occurrences) {
                let own = in_nurbs.as_ref().filter(|_| !placement.keeps_angles()).unwrap_or(&part);
                let faces = part::add_part(&mut scene.model, own, &|point| placement.place(point), occurrence);
                placement.restyle(&mut scene.model, &faces);
                gaps.extend(part.sewn_gap.map(|gap| Miss { place: placement.place(gap.place), ..gap }));
            }
            self.lost_faces.extend(part.failures);
        }
        let faces = scene.face_ids();
        solve::face_outward(&mut scene.model, &faces);
        if let Some(gap) = Miss::worst(gaps) {
            scene.log.report(Finding::Sewn { gap: gap.amount }.at(gap.place));
        }
        if let Some(Miss { amount, place }) = self.limit_deviation {
            scene.log.report(Finding::LimitFollowed { distance: amount }.at(place));
        }
        if self.weighted_edges > 0 {
            scene.log.report(Finding::WeightedEdges { count: self.weighted_edges });
        }
        self.lost_faces.iter().for_each(|cause| scene.log.report(Finding::FaceLeftOut(cause.clone())));
    }
}
