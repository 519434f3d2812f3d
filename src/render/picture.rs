//! Laying out one or more views of a model, with labels and a legend.

use std::io::Write;

use rayon::prelude::*;

use super::canvas::{Canvas, to_bytes};
use super::raster::{Raster, Seen};
use super::{BACKGROUND, Camera, Color, Fragment, Mode, Shading, automatic_range, body_color, facing};
use crate::analysis::{signed_distance, thicknesses, triangles_of};
use crate::error::Result;
use crate::math::{Bounds, Vec3, mean, unit};
use crate::mesh::{Mesh, ReferenceMesh};
use crate::schemes::Sample;
use crate::solve::Body;

/// Samples per pixel, in each direction.
const OVERSAMPLING: usize = 2;

/// One patch's triangles, with what the shading mode shows at each vertex.
#[derive(Clone)]
pub struct Shown {
    vertices: Vec<Sample>,
    triangles: Vec<[u32; 3]>,
    values: Vec<Option<f64>>,
    paint: Color,
}

impl Shown {
    /// `measured` is for the modes that show something other than curvature.
    pub fn new(vertices: Vec<Sample>, triangles: Vec<[u32; 3]>, mode: Mode, measured: Vec<Option<f64>>) -> Self {
        let value = |(k, vertex): (usize, &Sample)| match mode {
            Mode::Mean => Some(vertex.mean),
            Mode::Gaussian => Some(vertex.gauss),
            _ => measured.get(k).copied().flatten(),
        };
        Self { values: vertices.iter().enumerate().map(value).collect(), vertices, triangles, paint: body_color(None) }
    }

    pub fn colored(self, color: Option<crate::model::Color>) -> Self {
        Self { paint: body_color(color), ..self }
    }

    #[cfg(feature = "gui")]
    pub fn reflected(&self, axis: usize) -> Self {
        Self { vertices: self.vertices.iter().map(|vertex| vertex.reflected(axis)).collect(), ..self.clone() }
    }
}

pub struct View {
    pub label: String,
    pub parts: Vec<Shown>,
}

impl View {
    pub fn new(label: String, body: &Body, mode: Mode, reference: Option<&ReferenceMesh>) -> Result<Self> {
        /// A fixed face needs this fraction of the points of a patch.
        const FIXED_LOAD: f64 = 0.1;
        /// The patches share the triangles that one would have at this resolution: about one for every few pixels.
        const SHARED: f64 = 256.0;
        const COARSEST: usize = 4;
        const FINEST: usize = 96;
        let load: f64 = body.faces.iter().map(|face| if face.patch.is_fixed() { FIXED_LOAD } else { 1.0 }).sum();
        let resolution = ((SHARED / load.sqrt()) as usize).clamp(COARSEST, FINEST);
        Ok(Self { label, ..Self::at_resolution(body, resolution, mode, reference)? })
    }

    pub fn at_resolution(
        body: &Body,
        resolution: usize,
        mode: Mode,
        reference: Option<&ReferenceMesh>,
    ) -> Result<Self> {
        let shown = |part: crate::mesh::FaceMesh| {
            let distances = part
                .vertices
                .par_iter()
                .map(|vertex| signed_distance(reference?, vertex.position, vertex.normal))
                .collect();
            Shown::new(part.vertices, part.triangles, mode, distances)
        };
        let mesh = Mesh::new(body, resolution)?;
        let mut parts: Vec<Shown> =
            mesh.map_parts(shown).zip(&body.faces).map(|(shown, face)| shown.colored(face.color)).collect();
        if mode == Mode::Thickness {
            let whole = ReferenceMesh::new(
                parts.iter().flat_map(|part| triangles_of(&part.vertices, &part.triangles)).collect(),
            )?;
            parts.iter_mut().for_each(|part| part.values = thicknesses(&whole, &part.vertices, &part.triangles));
        }
        Ok(Self { label: String::new(), parts })
    }
}

pub struct Picture {
    pub views: Vec<View>,
    pub curves: Vec<Vec<Vec3>>,
    pub shading: Shading,
    /// Whether the shading's range is to be taken from the values.
    pub automatic_range: bool,
    /// `None` frames the model.
    pub camera: Option<Camera>,
    pub size: [usize; 2],
    pub light_theme: bool,
}

/// The columns and rows that make `count` views as large as they can be.
pub fn grid_for(count: usize, [width, height]: [f64; 2]) -> [usize; 2] {
    /// Models are mostly a little wider than high.
    const ASPECT: f64 = 1.2;
    let grids = (1..=count).map(|columns| [columns, count.div_ceil(columns)]);
    crate::math::min_by_score(grids, |&[columns, rows]| -(width / columns as f64 / ASPECT).min(height / rows as f64))
        .unwrap_or([1, 1])
}

impl Picture {
    pub fn write_png(&self, out: &mut dyn Write) -> Result<()> {
        self.draw().write_png(out)
    }

    fn ink(&self) -> Color {
        BACKGROUND[usize::from(!self.light_theme)]
    }

    pub fn draw(&self) -> Canvas {
        let [width, height] = self.size;
        let scale = (self.size[1] as f64 / 900.0).max(0.7);
        let mut canvas = Canvas::new(width, height, BACKGROUND[usize::from(self.light_theme)]);
        let parts = || self.views.iter().flat_map(|view| &view.parts);
        let vertices = || parts().flat_map(|part| &part.vertices);
        let points: Vec<Vec3> =
            vertices().map(|vertex| vertex.position).chain(self.curves.iter().flatten().copied()).collect();
        let bounds = Bounds::of(points.iter().copied());
        let mut shading = self.shading;
        if self.automatic_range {
            let values = self
                .views
                .iter()
                .flat_map(|view| view.parts.iter().flat_map(|part| part.values.iter().flatten()))
                .copied()
                .collect();
            shading.range = automatic_range(shading.mode, values, bounds.diagonal(), shading.tolerance);
        }
        let room = width - if shading.legend().is_some() { ((140.0 * scale) as usize).min(width / 2) } else { 0 };
        let [columns, rows] = grid_for(self.views.len(), [room as f64, height as f64]);
        let cell = [room / columns, height / rows];
        let camera = self.camera.unwrap_or_else(|| {
            let backward =
                Camera::good_direction(facing(parts().map(|part| (&part.vertices[..], &part.triangles[..]))));
            let (focus, distance) = Camera::framing(&points, backward, cell[0] as f64 / cell[1] as f64);
            Camera::looking_at(focus, backward, distance)
        });
        for (k, view) in self.views.iter().enumerate() {
            let left = k % columns * cell[0];
            let top = k / columns * cell[1];
            for (index, pixel) in self.view_pixels(view, &camera, cell, &shading, bounds).into_iter().enumerate() {
                canvas.pixels[(top + index / cell[0]) * width + left + index % cell[0]] = pixel;
            }
            canvas.text(
                &view.label,
                [left as f64 + 20.0 * scale, top as f64 + 28.0 * scale],
                0.0,
                26.0 * scale,
                self.ink(),
            );
        }
        self.draw_legend(&mut canvas, &shading, scale);
        canvas
    }

    fn view_pixels(
        &self,
        view: &View,
        camera: &Camera,
        size: [usize; 2],
        shading: &Shading,
        bounds: Bounds,
    ) -> Vec<[u8; 3]> {
        let mut raster = Raster::new(camera, size.map(|length| length * OVERSAMPLING));
        for (index, part) in view.parts.iter().enumerate() {
            for (k, triangle) in part.triangles.iter().enumerate() {
                raster.triangle(triangle.map(|corner| part.vertices[corner as usize].position), index, k);
            }
        }
        if shading.mode != Mode::Studio {
            self.curves
                .iter()
                .flat_map(|curve| curve.windows(2))
                .for_each(|pair| raster.line([pair[0], pair[1]], 0.7 * OVERSAMPLING as f64));
        }
        let color = |seen: Seen| match seen {
            Seen::Nothing => BACKGROUND[usize::from(self.light_theme)],
            Seen::Line if view.parts.is_empty() => self.ink(),
            Seen::Line => Color::new(0.04, 0.05, 0.08),
            Seen::Surface(part, triangle, [second, third]) => {
                let part = &view.parts[part as usize];
                let corners = part.triangles[triangle as usize]
                    .map(|corner| corner as usize)
                    .into_iter()
                    .zip([1.0 - second - third, second, third].map(f64::from));
                let position: Vec3 = corners.clone().map(|(k, weight)| part.vertices[k].position * weight).sum();
                shading.color(&Fragment {
                    paint: part.paint,
                    position: (position - bounds.center()) / bounds.diagonal(),
                    normal: unit(corners.clone().map(|(k, weight)| part.vertices[k].normal * weight).sum()),
                    toward_eye: camera.toward_eye(position),
                    view: camera.axes,
                    value: corners.map(|(k, weight)| Some(part.values[k]? * weight)).sum(),
                })
            }
        };
        let pixel = |index: usize| {
            let first = (index / size[0] * raster.size[0] + index % size[0]) * OVERSAMPLING;
            to_bytes(mean(
                (0..OVERSAMPLING.pow(2))
                    .map(|k| color(raster.seen[first + k / OVERSAMPLING * raster.size[0] + k % OVERSAMPLING])),
            ))
        };
        (0..size[0] * size[1]).into_par_iter().map(pixel).collect()
    }

    /// The legend bar's left and right, and its top and bottom.
    pub(super) fn legend_bar(&self, scale: f64) -> ([usize; 2], [usize; 2]) {
        let [width, height] = self.size.map(|length| length as f64);
        (
            [width - 44.0 * scale, width - 22.0 * scale].map(|x| x as usize),
            [0.25 * height, 0.75 * height].map(|y| y as usize),
        )
    }

    fn draw_legend(&self, canvas: &mut Canvas, shading: &Shading, scale: f64) {
        let Some(legend) = shading.legend() else { return };
        let ([left, right], [top, bottom]) = self.legend_bar(scale);
        for y in top..=bottom {
            (left..right).for_each(|x| {
                canvas.blend(x, y, shading.legend_color((bottom - y) as f64 / (bottom - top) as f64), 1.0)
            });
        }
        canvas.text(&legend.title, [right as f64, 28.0 * scale], 1.0, 19.0 * scale, self.ink());
        for (fraction, text) in &legend.ticks {
            canvas.text(
                text,
                [left as f64 - 8.0 * scale, crate::math::lerp(bottom as f64, top as f64, *fraction)],
                1.0,
                18.0 * scale,
                self.ink(),
            );
        }
    }
}
