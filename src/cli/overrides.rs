//! Settings given on the command line, applied to a scene as it is opened.

use std::path::PathBuf;

use crate::document::Edit;
use crate::error::{Result, ensure};
use crate::formats::{Reading, Up, Wanted, read_through};
use crate::math::checked_point;
use crate::operations::shaping::Setting;
use crate::schemes::Center;
use crate::{Continuity, Fullness, PatchId, Scene, Scheme};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Patch options")]
pub struct Overrides {
    /// The scheme of every patch [default: the file's own; spline for bare curves]
    #[arg(long, global = true)]
    pub scheme: Option<Scheme>,
    /// The most that smooth edges get [default: g2; g1 on the rims that `fill` closes]
    #[arg(long, global = true, ignore_case = true)]
    pub continuity: Option<Continuity>,
    /// Points and curves for the patches to pass through, from OBJ, DXF, SVG, Rhino, IGES or STEP (spline)
    #[arg(long, global = true, value_name = "FILE")]
    pub through: Vec<PathBuf>,
    /// A point that the surface passes through at the domain's center (spline, mp, gb, hybrid)
    #[arg(long, global = true, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    pub center: Option<[f64; 3]>,
    /// The distance parameter at the center, between 0 and 1, or "zero" for zero deficiency (mp, gb, hybrid)
    #[arg(long, global = true, value_name = "X", value_parser = fullness)]
    pub fullness: Option<Fullness>,
    /// One weight per side, or one for all (cb, mp, hybrid, kato)
    #[arg(long, global = true, value_name = "W,W,...", value_delimiter = ',', value_parser = positive)]
    pub ribbon_weights: Vec<f64>,
    /// How soon ribbons level off; 0 keeps them linear (cb, mp, hybrid, kato)
    #[arg(long, global = true, value_name = "K", value_parser = finite)]
    pub falloff: Option<f64>,
    /// The degree of the control net, or the depth of an S-patch (gb, hybrid, s-patch, warren)
    #[arg(long, global = true, value_name = "D")]
    pub degree: Option<usize>,
    /// The low-degree variant of three-sided patches (cb)
    #[arg(long, global = true)]
    pub low_degree: bool,
    /// Quadratic ribbons (kato)
    #[arg(long, global = true)]
    pub quadratic: bool,
    /// Make boundaries and ribbons a Bézier frame of this degree, as exact conversion needs
    #[arg(long, global = true, value_name = "DEGREE")]
    pub bezier_frame: Option<usize>,
    /// Skin sections that no guide connects; a lone point beyond an end becomes a tip
    #[arg(long, global = true)]
    pub loft: bool,
    /// Close the loft into a ring
    #[arg(long, global = true, requires = "loft")]
    pub periodic: bool,
    /// Start the loft on the nearest open rim, and leave its faces tangentially
    #[arg(long, global = true, requires = "loft", conflicts_with = "periodic")]
    pub leave_tangent: bool,
    /// Take a polygon cage as the control mesh of its Catmull-Clark limit surface
    #[arg(long, global = true)]
    pub subdivision: bool,
    /// Fill the last openings too
    #[arg(long, global = true)]
    pub close: bool,
    /// Move curves by at most this distance, so that they can carry a smooth surface
    #[arg(long, global = true, value_name = "T", value_parser = positive)]
    pub tidy: Option<f64>,
    /// The axis that points up in the drawings and meshes that are read
    #[arg(long, global = true, value_enum, default_value_t, ignore_case = true)]
    pub up: Up,
    /// Take a CAD part's edges as bare curves, and leave its faces
    #[arg(long, global = true)]
    pub curves_only: bool,
    /// Curve ends nearer than this are joined, and loose faces sewn [default: 1e-3 of the diagonal; 0.1 for faces]
    #[arg(long, global = true, value_name = "T", value_parser = positive)]
    pub join_tolerance: Option<f64>,
    /// Whether the command asks for an output that only the papers' schemes have.
    #[arg(skip)]
    pub needs_polygons: bool,
}

pub fn finite(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| format!("\"{text}\" is not a finite number"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    finite(text).and_then(|value| if value > 0.0 { Ok(value) } else { Err("it must be above zero".into()) })
}

pub fn point(text: &str) -> Result<[f64; 3], String> {
    match text.split(',').map(finite).collect::<Result<Vec<_>, _>>()?[..] {
        [x, y, z] => Ok([x, y, z]),
        _ => Err("a point is three numbers, X,Y,Z".into()),
    }
}

fn fullness(text: &str) -> Result<Fullness, String> {
    match text {
        "zero" => Ok(Fullness::ZeroDeficiency),
        _ => positive(text)
            .and_then(|value| if value < 1.0 { Ok(Fullness::Value(value)) } else { Err("it must be below 1".into()) }),
    }
}

impl Overrides {
    /// Without `--scheme`, whatever only the papers' schemes have means MP, as it did before there was a spline.
    fn implies_mp(&self) -> bool {
        let Self { fullness, falloff, degree, bezier_frame, low_degree, quadratic, needs_polygons, .. } = *self;
        let has_value = fullness.is_some() || falloff.is_some() || degree.is_some() || bezier_frame.is_some();
        self.scheme.is_none()
            && (has_value || low_degree || quadratic || needs_polygons || !self.ribbon_weights.is_empty())
    }

    pub fn reading(&self) -> Reading {
        let scheme = match self.scheme {
            Some(scheme) => Some(scheme.to_start_with()),
            None if self.implies_mp() => Some(Scheme::Mp),
            None => (!self.through.is_empty()).then_some(Scheme::Spline),
        };
        // Shaping a part means shaping the patches on its edges, as it did before parts kept their faces.
        let shapes = scheme == Some(Scheme::Mp) || self.center.is_some();
        let wanted = if shapes { Wanted::Edges } else { self.asked_for() };
        let Self { join_tolerance, continuity, loft, periodic, leave_tangent: tangent, tidy, up, subdivision, .. } =
            *self;
        Reading { join_tolerance, scheme, continuity, wanted, up, loft, periodic, tangent, tidy, subdivision }
    }

    pub fn asked_for(&self) -> Wanted {
        if self.curves_only { Wanted::Edges } else { Wanted::Faces }
    }

    /// For a command that has nothing to do on fixed faces.
    pub fn on_edges(&self) -> Self {
        Self { curves_only: true, ..self.clone() }
    }

    /// `only` is the one patch that the command is about, if it is about one; it takes the center and the weights.
    pub fn apply(&self, scene: &mut Scene, only: Option<usize>) -> Result<()> {
        if self.close {
            scene.edit_and_log(&Edit::Close)?;
        }
        // These come first, since a change of scheme can cut a patch into several.
        self.apply_continuity(scene)?;
        self.apply_scheme(scene)?;
        self.apply_settings(scene, only)?;
        for file in &self.through {
            let (edit, skipped) = read_through(file, self.up)?;
            scene.remember_source(file);
            scene.log.diagnostics.extend(skipped.map(|skipped| skipped.about(file.display())));
            scene.edit_and_log(&edit)?;
        }
        scene.log.diagnostics.dedup();
        Ok(())
    }

    /// Creases stay creases.
    fn apply_continuity(&self, scene: &mut Scene) -> Result<()> {
        let Some(most) = self.continuity else { return Ok(()) };
        let model = &scene.model;
        let differing = model.edges().iter().filter(|&(&id, edge)| {
            !edge.is_sharp() && edge.continuity != most && !model.is_sewn(id) && !model.is_seam(id)
        });
        let edit = Edit::SetContinuity(differing.map(|(&id, _)| id).collect(), most);
        scene.edit_and_log(&edit)
    }

    fn apply_scheme(&self, scene: &mut Scene) -> Result<()> {
        let Some(scheme) = self.scheme.or(self.implies_mp().then_some(Scheme::Mp)) else { return Ok(()) };
        let mut faces = scene.shapeable_faces();
        if self.implies_mp() {
            faces.retain(|&id| scene.model.face(id).scheme == Scheme::Spline);
        }
        scene.edit_and_log(&Edit::Set(faces, Setting::Scheme(scheme)))
    }

    fn apply_settings(&self, scene: &mut Scene, only: Option<usize>) -> Result<()> {
        let faces = scene.shapeable_faces();
        let all: Vec<PatchId> = faces.iter().copied().map(PatchId).collect();
        let chosen = only.and_then(|index| scene.patch_ids().get(index).copied()).map_or(all.clone(), |id| vec![id]);
        ensure!(
            self.center.is_none() || chosen.len() <= 1,
            "--center needs a single patch, and there are {}",
            chosen.len()
        );

        let triangles: Vec<_> = faces.iter().copied().filter(|&id| scene.model.face(id).sides.len() == 3).collect();
        let triangles = if triangles.is_empty() { faces.clone() } else { triangles };
        let variants = [
            self.degree.map(|degree| Edit::Set(faces.clone(), Setting::Degree(degree))),
            self.low_degree.then_some(Edit::Set(triangles, Setting::LowDegree(true))),
            self.quadratic.then(|| Edit::Set(faces.clone(), Setting::Quadratic(true))),
            self.falloff.map(|falloff| Edit::Set(faces.clone(), Setting::Falloff(falloff))),
            self.fullness.map(|fullness| Edit::Set(faces.clone(), Setting::Fullness(fullness))),
        ];
        for edit in variants.into_iter().flatten() {
            scene.edit_and_log(&edit)?;
        }
        if !self.ribbon_weights.is_empty() {
            let weighted = scene.set_weights_with_log(&chosen, &self.ribbon_weights);
            scene.log.append(weighted.map_err(|error| error.about("--ribbon-weights"))?);
        }
        if let Some(degree) = self.bezier_frame {
            scene.edit_and_log(&Edit::MakeFrame(faces, degree))?;
        }
        if let Some((point, &PatchId(id))) = self.center.zip(chosen.first()) {
            let center = Center::Surface(checked_point(point)?);
            scene.edit_and_log(&Edit::Set(vec![id], Setting::Center(center)))?;
        }
        Ok(())
    }
}
