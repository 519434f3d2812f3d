//! Writing a scene in the format that a path's extension names.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{extension, gbp, glb, iges, listed, obj, ply, rhino, ron, sp, step, stl, three_mf, write_atomically};
use crate::diagnostics::{Diagnostic, Finding, Log};
use crate::document::Scene;
use crate::error::{Error, ErrorKind, Result, bail, ensure};
use crate::fairing::Goal;
use crate::geometry::Patch;
use crate::math::largest;
use crate::mesh::{Deflection, Mesh};
use crate::model::FaceId;
use crate::nurbs::{Brep, Converter, DEFAULT_TOLERANCE, Lightening, NurbsMode};
use crate::progress::Progress;
use crate::schemes::{PolygonPatch, Scheme};
use crate::solve;
use crate::solve::Body;
use crate::verdict::check_polygon;

pub const WRITABLE: [&str; 13] =
    ["step", "stp", "iges", "igs", "3dm", "stl", "3mf", "obj", "ply", "glb", "ron", "gbp", "sp"];

/// In degrees. A bore then has 18 sides, however small it is.
pub const DEFAULT_MESH_ANGLE: f64 = 20.0;

type MeshWriter = fn(&Mesh, &mut dyn Write) -> Result<()>;

/// How [`Scene::export`] converts the surfaces. Start from the default, and set what should differ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExportOptions {
    /// For STEP, IGES and Rhino.
    pub nurbs: NurbsMode,
    /// How far fitted NURBS may be from the true surface, in millimetres; by default 1e-5 of the diagonal.
    pub tolerance: Option<f64>,
    /// For meshes: the segments along a side.
    pub resolution: usize,
    /// For meshes, in place of the resolution: how far a triangle may be from the surface, in millimetres.
    pub deflection: Option<f64>,
    /// With a deflection: the degrees by which the surface may turn along the side of a triangle.
    pub angle: f64,
    /// For trimmed NURBS: the domain's rotation in degrees; by default the one with the smoothest control net.
    pub rotation: Option<f64>,
    /// For trimmed NURBS: the domain's size relative to the parameter square.
    pub enlargement: f64,
    /// Writes four-sided splines untrimmed even where that takes more poles.
    pub untrimmed: bool,
    /// Writes even what CAD programs will refuse.
    pub force: bool,
}

impl Default for ExportOptions {
    fn default() -> Self {
        Self {
            nurbs: NurbsMode::Fitted,
            tolerance: None,
            resolution: 32,
            deflection: None,
            angle: DEFAULT_MESH_ANGLE,
            rotation: None,
            enlargement: 1.0,
            untrimmed: false,
            force: false,
        }
    }
}

impl ExportOptions {
    pub(crate) fn mesh<'a>(&self, body: &'a Body, progress: &Progress, log: &mut Log) -> Result<Mesh<'a>> {
        let Some(distance) = self.deflection else { return Mesh::new(body, self.resolution) };
        let (resolutions, missed) = Deflection { distance, degrees: self.angle }.resolutions(body, progress)?;
        if let Some(worst) = missed {
            let Deflection { distance, degrees } = worst.deflection;
            log.report(Finding::MeshTooCoarse { distance, degrees }.at(worst.place));
        }
        Mesh::with(body, resolutions)
    }

    pub(crate) fn converter(&self, body: &Body) -> Converter {
        let default = DEFAULT_TOLERANCE * body.bounds().diagonal();
        let tolerance = self.tolerance.unwrap_or(default);
        Converter {
            mode: self.nurbs,
            tolerance,
            looseness: tolerance / default,
            rotation: self.rotation.map(f64::to_radians),
            enlargement: self.enlargement,
        }
    }
}

impl Scene {
    /// Writes the scene in the format that the extension names: `.step`, `.iges`, `.3dm`, `.stl`, `.3mf`, `.obj`, `.ply`, `.glb`,
    /// `.ron`, `.gbp` or `.sp`. Returns warnings about the conversion; see also [`Self::warnings`].
    ///
    /// # Errors
    /// If the surfaces have no such form, or the file cannot be written. An existing file then stays as it was.
    pub fn export(&self, path: impl AsRef<Path>, options: &ExportOptions) -> Result<Vec<String>> {
        Ok(self.export_if(path.as_ref(), options, &self.progress, |_| true)?.sentences())
    }

    /// Converts the scene, and writes it only if `is_wanted` accepts what the conversion had to say.
    pub(crate) fn export_if(
        &self,
        path: &Path,
        options: &ExportOptions,
        progress: &Progress,
        is_wanted: impl Fn(&Log) -> bool,
    ) -> Result<Log> {
        // A reference mesh within a Rhino or STEP file would be gone once that is written over.
        let is_reference =
            |own: &PathBuf| own.canonicalize().is_ok_and(|own| path.canonicalize().is_ok_and(|target| target == own));
        if self.reference.as_ref().is_some_and(is_reference) {
            let error = Error::new("this would replace the file that holds the reference mesh; give it another name");
            return Err(error.of_kind(ErrorKind::InvalidValue).in_file(path));
        }
        let is_mesh = matches!(&*extension(path), "stl" | "3mf" | "obj" | "ply" | "glb");
        if is_mesh && path.canonicalize().is_ok_and(|target| self.sources.0.contains(&target)) {
            let error = Error::new("the mesh would replace the file that it is made from; give it another name");
            return Err(error.of_kind(ErrorKind::InvalidValue).in_file(path));
        }
        self.convert(path, options, progress, |log, write| {
            if is_wanted(log) {
                write_atomically(path, |out| write(out).and_then(|()| progress.check()))
            } else {
                Ok(())
            }
        })
    }

    /// What [`Self::export`] would write to a file of this name, and what the conversion had to say.
    ///
    /// # Errors
    /// If the surfaces have no form in the format that the name's extension stands for.
    pub fn to_bytes(&self, name: impl AsRef<Path>, options: &ExportOptions) -> Result<(Vec<u8>, Vec<Diagnostic>)> {
        let mut bytes = vec![];
        let log = self.convert(name.as_ref(), options, &self.progress, |_, write| write(&mut bytes))?;
        Ok((bytes, log.diagnostics))
    }

    /// `write` is given what the conversion had to say, and a function that writes the result.
    fn convert(
        &self,
        path: &Path,
        options: &ExportOptions,
        progress: &Progress,
        write: impl FnOnce(&Log, &dyn Fn(&mut dyn Write) -> Result<()>) -> Result<()>,
    ) -> Result<Log> {
        let extension = extension(path);
        let mut log = Log::default();
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        match extension.as_str() {
            "ron" => write(&log, &|out| Ok(out.write_all(ron::write(self, path)?.as_bytes())?))?,
            "gbp" => {
                let patch = self.only_patch(Scheme::Gb, &mut log)?;
                gbp::losses(&patch).into_iter().for_each(|loss| log.report(loss));
                write(&log, &|out| gbp::write(&patch, out))?;
            }
            "sp" => {
                let patch = self.only_patch(Scheme::SPatch, &mut log)?;
                write(&log, &|out| sp::write(&patch, out))?;
            }
            "step" | "stp" => {
                let mut brep = self.brep(options, progress, &mut log)?;
                brep.replace_offsets();
                write(&log, &|out| step::write(&brep, &name, out))?;
            }
            "iges" | "igs" => {
                let brep = self.brep(options, progress, &mut log)?;
                write(&log, &|out| iges::write(&brep, &name, out))?;
            }
            "3dm" => {
                let bytes = rhino::write(&self.brep(options, progress, &mut log)?, &mut log)?;
                write(&log, &|out| Ok(out.write_all(&bytes)?))?;
            }
            "stl" | "3mf" | "obj" | "ply" | "glb" => {
                let body = self.filled_body()?;
                let mesh = options.mesh(&body, progress, &mut log)?;
                if options.deflection.is_some() {
                    log.report(Finding::Meshed { triangles: mesh.total().triangles, open_sides: mesh.open_sides() });
                }
                let mesh = mesh.watched_by(progress);
                let bounds = body.bounds();
                let rounding = f64::from(f32::EPSILON) * bounds.center().amax();
                if !matches!(&*extension, "obj" | "3mf") && rounding > DEFAULT_TOLERANCE * bounds.diagonal() {
                    log.report(Finding::RoundedPoints { extension: extension.clone(), distance: rounding });
                }
                // PLY and glTF go over the faces twice.
                let (format, passes): (MeshWriter, usize) = match extension.as_str() {
                    "stl" => (stl::write, 1),
                    "obj" => (obj::write, 1),
                    "3mf" => (three_mf::write, 1),
                    "ply" => (ply::write, 2),
                    _ => (glb::write, 2),
                };
                progress.start(passes * body.faces.len());
                write(&log, &|out| format(&mesh, out))?;
            }
            _ => {
                let error = Error::new(format!("the extension is none of {}", listed(&WRITABLE)));
                return Err(error.of_kind(ErrorKind::Unsupported).in_file(path));
            }
        }
        Ok(log)
    }

    /// The faces as NURBS that share their edges, and the curves that bound none.
    pub(crate) fn brep(&self, options: &ExportOptions, progress: &Progress, log: &mut Log) -> Result<Brep> {
        let faces = converted(&self.body_for_nurbs(options)?, options, progress, log)?;
        Ok(Brep { curves: solve::bare_curves(&self.finished()), ..faces })
    }

    /// The body with each spline in the form that it is written in.
    pub(crate) fn body_for_nurbs(&self, options: &ExportOptions) -> Result<Body> {
        let mut body = self.body_within(options.tolerance)?;
        Lightening { tolerance: options.tolerance, always_untrimmed: options.untrimmed }.apply(&mut body);
        Ok(body)
    }

    /// The body, with those splines solved more finely whose gaps are wider than a tolerance that was asked for.
    fn body_within(&self, tolerance: Option<f64>) -> Result<Body> {
        let is_wide = |id: &FaceId| {
            let gap = self.model.face(*id).solved.as_ref().map(|solved| solved.reached.gap.amount);
            gap.zip(tolerance).is_some_and(|(gap, tolerance)| gap > tolerance && tolerance > 0.0)
        };
        let wide = self.model.deciding(&self.shapeable_faces().into_iter().filter(is_wide).collect::<Vec<_>>());
        if wide.is_empty() || self.has_steps() {
            return self.filled_body();
        }
        let mut model = self.model.scratch();
        solve::solve_faces(&mut model, &wide, Goal { gap: tolerance, ..Goal::default() }, &self.progress);
        self.progress.check()?;
        solve::follow_wholes(&mut model, 0);
        solve::body(&model)
    }

    /// The scene's one patch, in the one scheme that a research format holds.
    fn only_patch(&self, scheme: Scheme, log: &mut Log) -> Result<PolygonPatch> {
        ensure!(!self.has_steps(), Unsupported: "this format holds one patch, and none of the scene's steps; use .ron");
        let body = self.filled_body()?;
        ensure!(body.faces.len() == 1, Unsupported: "this format holds one patch, and the scene has {}; use .ron", body.faces.len());
        let own = &body.faces[0].patch;
        let patch = solve::polygon_in(&self.model, body.faces[0].id, scheme)?;
        if own.scheme() != scheme {
            let moved = match own.polygon() {
                Some(own) => largest(
                    own.samples(16).into_iter().zip(patch.samples(16)).map(|(a, b)| (a.position - b.position).norm()),
                ),
                None => Patch::of_polygon(patch.clone()).distance_from(own),
            };
            log.report(Finding::SchemeChanged { from: own.scheme(), to: scheme, distance: moved });
            log.diagnostics.extend(check_polygon(&patch));
        }
        Ok(patch)
    }
}

fn converted(body: &Body, options: &ExportOptions, progress: &Progress, log: &mut Log) -> Result<Brep> {
    let converter = options.converter(body);
    let mut conversions = vec![];
    let mut deviations = vec![];
    for (face, converted) in body.faces.iter().zip(converter.convert_all(body, progress)) {
        let (conversion, quality) = converted?;
        if let Some(refusal) = quality.refusal().filter(|_| !options.force) {
            let other = if converter.mode == NurbsMode::Trimmed && face.patch.scheme() != Scheme::Kato {
                "exact or fitted"
            } else {
                "fitted"
            };
            bail!(Unsupported: "{}: {refusal}; use {other} NURBS, or have it written anyway (--force)", face.name);
        }
        // A spline that misses the default tolerance is among the scene's own warnings.
        let is_news = face.patch.polygon_surface().is_some() || (options.tolerance.is_some() && !face.patch.is_fixed());
        let missed = (quality.deviation > converter.tolerance && is_news)
            .then(|| Finding::ToleranceMissed { deviation: quality.deviation, tolerance: converter.tolerance }.into());
        for caution in [quality.refusal(), quality.caution(), missed].into_iter().flatten() {
            let place = Some(face.patch.middle());
            log.report(Diagnostic { faces: vec![face.id], place, ..caution.about(&face.name) });
        }
        conversions.push(conversion);
        deviations.extend(face.patch.polygon_surface().map(|_| quality.deviation));
    }
    if converter.mode == NurbsMode::Single && !deviations.is_empty() {
        log.report(Finding::SingleFaces { deviation: largest(deviations) });
    }
    Ok(Brep::new(body, conversions))
}
