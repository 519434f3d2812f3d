//! The figures by which schemes are compared.

use std::time::Instant;

use rayon::prelude::*;
use serde::Serialize;

use super::unfold;
use crate::analysis::{Deviation, Measures, tangent_plane_error};
use crate::diagnostics::LengthUnit;
use crate::error::Result;
use crate::geometry::{Geometry, Patch};
use crate::math::{largest, short};
use crate::mesh::ReferenceMesh;
use crate::model::{FaceId, Model};
use crate::schemes::Scheme;
use crate::{nurbs, solve};

/// How one scheme does on some patches. The names are the keys of `polypatch compare --json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// The largest distance between the surface's sides and the curves, in millimetres.
    pub boundary_gap: f64,
    /// The largest angle between the surface and the tangent planes that it is to have along its edges.
    pub g1_error_degrees: f64,
    /// The least and the greatest, in 1/mm.
    pub mean_curvature_range: [f64; 2],
    /// How much the mean curvature varies, which is what fairing minimises. It is zero on a sphere.
    pub curvature_variation: f64,
    /// In mm².
    pub area: f64,
    /// The numbers that can be set without changing boundaries or ribbon directions.
    pub degrees_of_freedom: usize,
    /// The degree of the exact NURBS form, where there is one.
    pub exact_degree: Option<usize>,
    /// The plain evaluator's time for one point with its derivatives.
    pub evaluation_microseconds: f64,
    /// The largest distance from the mesh, if one was given and lies under the patches.
    pub max_deviation: Option<f64>,
    /// The root mean square of those distances.
    pub rms_deviation: Option<f64>,
}

impl Figures {
    /// A heading and an explanation for each of [`Self::cells`].
    pub(crate) const COLUMNS: [(&str, &str); 9] = [
        ("Gap", "The largest distance between the surface's sides and the curves, in mm"),
        ("G1 error", "The largest angle between the surface and its ribbons"),
        ("Mean curvature", "The least and the greatest, in 1/mm"),
        ("Variation", "How much the mean curvature varies, which is what Fair minimises; zero on a sphere"),
        ("Area", "In mm²"),
        ("Free values", "The degrees of freedom: how many numbers can be set without changing the boundary"),
        ("Exact degree", "The degree of the exact NURBS form, where there is one"),
        ("Time", "To evaluate one point with its derivatives"),
        ("Deviation", "The largest distance from the reference mesh, in mm"),
    ];

    pub(crate) fn cells(&self, unit: LengthUnit) -> [String; 9] {
        let scaled = |value: f64, power: i32| short(value / unit.millimetres.powi(power));
        let or_dash = |text: Option<String>| text.unwrap_or("-".into());
        [
            scaled(self.boundary_gap, 1),
            format!("{:.3}°", self.g1_error_degrees),
            format!("{} to {}", scaled(self.mean_curvature_range[0], -1), scaled(self.mean_curvature_range[1], -1)),
            short(self.curvature_variation),
            scaled(self.area, 2),
            self.degrees_of_freedom.to_string(),
            or_dash(self.exact_degree.map(|degree| degree.to_string())),
            format!("{:.1} µs", self.evaluation_microseconds),
            or_dash(self.max_deviation.map(|distance| scaled(distance, 1))),
        ]
    }

    /// Fails with the reason if the scheme cannot fill one of the faces.
    pub(crate) fn measure(
        model: &Model,
        faces: &[FaceId],
        scheme: Scheme,
        mesh: Option<&ReferenceMesh>,
    ) -> Result<Self> {
        let (model, faces) = unfold::in_scheme(model, &super::shaping::shapeable(model, faces)?, scheme)?;
        let patches: Vec<Result<Patch>> = faces.par_iter().map(|&id| solve::patch_in(&model, id, scheme)).collect();
        let patches: Vec<Patch> = patches.into_iter().collect::<Result<_>>()?;
        let measures: Vec<Measures> = patches.par_iter().map(Measures::of).collect();
        let deviation = mesh.map(|mesh| Deviation::of_patches(&patches, mesh));
        let deviation = deviation.filter(|deviation| deviation.count > 0);
        let degrees: Option<Vec<usize>> = patches.iter().map(exact_degree).collect();
        let means = || measures.iter().flat_map(|measures| measures.mean_range);
        Ok(Self {
            boundary_gap: largest(patches.iter().map(Patch::boundary_gap)),
            g1_error_degrees: largest(patches.iter().map(g1_error)),
            mean_curvature_range: [means().fold(f64::MAX, f64::min), means().fold(f64::MIN, f64::max)],
            curvature_variation: measures.iter().map(|measures| measures.variation).sum(),
            area: measures.iter().map(|measures| measures.area).sum(),
            degrees_of_freedom: patches.iter().map(degrees_of_freedom).sum(),
            exact_degree: degrees.and_then(|degrees| degrees.into_iter().max()),
            evaluation_microseconds: microseconds_per_point(&patches),
            max_deviation: deviation.map(|deviation| deviation.max()),
            rms_deviation: deviation.map(|deviation| deviation.rms()),
        })
    }
}

fn exact_degree(patch: &Patch) -> Option<usize> {
    match &patch.geometry {
        Geometry::Polygon(patch) => nurbs::exact_degree(patch),
        Geometry::Trimmed(patch) => Some(patch.surface().degree()),
    }
}

fn g1_error(patch: &Patch) -> f64 {
    match &patch.geometry {
        Geometry::Polygon(patch) => tangent_plane_error(patch),
        Geometry::Trimmed(patch) => patch.solved.reached.degrees.map_or(0.0, |miss| miss.amount),
    }
}

fn degrees_of_freedom(patch: &Patch) -> usize {
    // A spline has its center, and three more numbers with every pin that is added.
    let Some(patch) = patch.polygon() else { return 3 };
    let scheme = patch.scheme();
    let center_and_fullness = 4;
    let weights_and_falloff = patch.sides() + 1;
    3 * patch.free.len()
        + usize::from(scheme.has_fullness()) * center_and_fullness
        + usize::from(scheme.blends_ribbons()) * weights_and_falloff
}

fn microseconds_per_point(patches: &[Patch]) -> f64 {
    let sites: Vec<_> = patches
        .iter()
        .take(16)
        .flat_map(|patch| patch.triangulation(8).sites.into_iter().map(move |at| (patch, at)))
        .collect();
    let timed = |_| {
        let start = Instant::now();
        for (patch, at) in &sites {
            std::hint::black_box(patch.jet(*at));
        }
        start.elapsed()
    };
    // The best of a few, since the window may be drawing at the same time.
    (0..3).map(timed).min().unwrap_or_default().as_secs_f64() * 1e6 / sites.len().max(1) as f64
}
