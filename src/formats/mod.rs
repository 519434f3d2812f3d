//! Files: one module per format, and here the choice between them by extension.

mod atomic;
mod compressed;
mod dxf;
mod export;
mod gbp;
mod glb;
mod iges;
mod import;
mod lop;
mod mp;
mod numbers;
mod obj;
mod ply;
mod rhino;
pub mod ron;
pub mod samples;
mod sp;
mod step;
mod stl;
mod svg;
#[cfg(test)]
mod tests;
pub mod text;
mod three_mf;

use std::borrow::Cow;
use std::path::Path;

use crate::diagnostics::{Diagnostic, Finding, Log};
use crate::document::{Edit, Scene};
use crate::error::{Error, ErrorKind, Result, bail, ensure};
use crate::limits::MAX_FILE_BYTES;
use crate::math::Curve;
use crate::mesh::ReferenceMesh;
use crate::progress::Watch;

pub use atomic::{abandon_writes, abandon_writes_on_signals, write_atomically};
pub use export::{DEFAULT_MESH_ANGLE, ExportOptions, WRITABLE};
pub use import::{Import, Reading, Up, Wanted};
pub use numbers::parse_number;

pub const READABLE: [&str; 15] =
    ["ron", "gbp", "sp", "lop", "mp", "obj", "dxf", "svg", "3dm", "step", "stp", "stpz", "iges", "igs", "gz"];
pub const DRAWINGS: [&str; 8] = ["obj", "dxf", "svg", "3dm", "step", "stp", "iges", "igs"];
pub const MESHES: [&str; 6] = ["stl", "obj", "ply", "3dm", "step", "stp"];

/// The extension in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The extension of what a file holds, which may be compressed.
pub fn format_of(path: &Path) -> String {
    match &extension(path)[..] {
        "stpz" => "step".into(),
        "gz" => extension(Path::new(path.file_stem().unwrap_or_default())),
        plain => plain.into(),
    }
}

fn listed(extensions: &[&str]) -> String {
    extensions.iter().map(|extension| format!(".{extension}")).collect::<Vec<_>>().join(", ")
}

fn read_file(path: &Path) -> Result<Vec<u8>> {
    let metadata = std::fs::metadata(path)?;
    ensure!(metadata.is_file(), Io(IsADirectory): "this is not a file");
    ensure!(metadata.len() <= MAX_FILE_BYTES, InvalidFile: "the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
    let bytes = std::fs::read(path)?;
    // A binary mesh may start with anything, so only its extension says that it is compressed.
    let is_plain = extension(path) == "stl";
    let inflated = if is_plain {
        None
    } else {
        compressed::inflated(&bytes).map_err(|error| error.of_kind(ErrorKind::InvalidFile))?
    };
    Ok(inflated.unwrap_or(bytes))
}

fn read_text<'a>(bytes: &'a [u8], extension: &str) -> Result<Cow<'a, str>> {
    let spelled_out = (extension == "dxf").then(|| dxf::spelled_out(bytes)).flatten();
    let text = spelled_out.transpose()?.map_or_else(|| text::decode(bytes), Cow::Owned);
    ensure!(!text.trim().is_empty(), InvalidFile: "the file is empty");
    Ok(text)
}

fn read_drawing(bytes: &[u8], extension: &str, wanted: Wanted, up: Up) -> Result<Import> {
    let text = || read_text(bytes, extension);
    let mut import = match extension {
        "3dm" => rhino::read(bytes, wanted),
        "obj" => obj::read_curves(&text()?),
        "dxf" => dxf::read(&text()?),
        "svg" => svg::read(&text()?),
        "step" | "stp" => step::read(&text()?, wanted),
        "iges" | "igs" => iges::read(&text()?, wanted),
        _ => bail!(Unsupported: "the extension of a drawing is one of {}", listed(&DRAWINGS)),
    }?;
    if let Some(encoding) = (extension != "3dm").then(|| text::other_code_page(bytes)).flatten() {
        import.recode_names(encoding);
    }
    import.stand_up(up);
    Ok(import)
}

/// Whether a file has polygons, which can be passed through or subdivided.
#[cfg(feature = "gui")]
pub fn holds_cage(path: &Path) -> bool {
    format_of(path) == "obj" && read_file(path).is_ok_and(|bytes| obj::has_polygons(&text::decode(&bytes)))
}

/// The curves of a drawing as they are, not joined and not filled; of a scene, all its curves.
pub fn read_outline(path: &Path, up: Up, log: &mut Log) -> Result<Vec<Curve>> {
    let extension = format_of(path);
    if !DRAWINGS.contains(&extension.as_str()) {
        return Ok(Scene::open(path)?.model.edges().values().map(|edge| edge.curve.clone()).collect());
    }
    let read = || read_drawing(&read_file(path)?, &extension, Wanted::default(), up)?.into_curves();
    let (curves, skipped) = read().map_err(|error: Error| error.in_file(path))?;
    log.diagnostics.extend(skipped.map(|skipped| skipped.about(path.display())));
    Ok(curves)
}

/// The same of a drawing in memory. Of a part, its edges.
pub fn curves_in(bytes: &[u8], extension: &str) -> Result<Vec<Curve>> {
    ensure!(DRAWINGS.contains(&extension), Unsupported: "the extension of a drawing is one of {}", listed(&DRAWINGS));
    let read = read_drawing(bytes, extension, Wanted::Edges, Up::Z).and_then(Import::into_curves);
    read.map(|(curves, _)| curves).map_err(|error| error.of_kind(ErrorKind::InvalidFile))
}

/// The edit that makes patches pass through the points and curves of a drawing, and what reading it had to say.
pub fn read_through(path: &Path, up: Up) -> Result<(Edit, Option<Diagnostic>)> {
    let extension = format_of(path);
    let read = || read_drawing(&read_file(path)?, &extension, Wanted::Edges, up)?.into_through();
    read().map_err(|error: Error| error.in_file(path))
}

impl Scene {
    /// Opens a scene, a patch, a CAD part or curves, by the file's extension. A part keeps its faces. Bare curves are
    /// joined, and their loops filled with fair splines.
    ///
    /// # Errors
    /// If the file cannot be read or is faulty. The message names the file, the place and the cause.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), Reading::default())
    }

    /// As a scene file in the current folder has it.
    #[cfg(any(test, feature = "gui"))]
    pub(crate) fn to_text(&self) -> Result<String> {
        ron::write(self, Path::new("scene.ron"))
    }

    pub(crate) fn remember_source(&mut self, path: &Path) {
        self.sources.0.extend(path.canonicalize().ok());
    }

    /// The up axis of a mesh file, as far as the scene has been told.
    pub(crate) fn up_of(&self, mesh: &Path) -> Up {
        if self.y_up_mesh.as_deref() == Some(mesh) { Up::Y } else { Up::Z }
    }

    pub(crate) fn open_with(path: &Path, reading: Reading) -> Result<Self> {
        Self::open_watched(path, reading, &Watch::default())
    }

    /// The scene keeps the `progress` for its later work.
    pub(crate) fn open_watched(path: &Path, reading: Reading, progress: &Watch) -> Result<Self> {
        let read = || {
            let mut scene = Self::from_bytes_watched(read_file(path)?.into(), &format_of(path), reading, progress)?;
            scene.remember_source(path);
            let pictures = scene.backdrops.iter_mut().map(|backdrop| &mut backdrop.picture);
            for file in scene.reference.iter_mut().chain(&mut scene.y_up_mesh).chain(pictures) {
                *file = ron::resolved(file, path);
            }
            if scene.log.diagnostics.iter().any(|own| matches!(own.finding, Finding::MeshAsReference { .. })) {
                scene.reference = Some(std::path::absolute(path)?);
                scene.y_up_mesh = scene.reference.clone().filter(|_| reading.up == Up::Y);
            }
            Ok(scene)
        };
        read().map_err(|error: Error| error.in_file(path))
    }

    pub(crate) fn from_bytes(bytes: &[u8], extension: &str, reading: Reading) -> Result<Self> {
        Self::from_bytes_watched(bytes.into(), extension, reading, &Watch::default())
    }

    pub(crate) fn from_bytes_watched(
        bytes: Cow<[u8]>,
        extension: &str,
        reading: Reading,
        progress: &Watch,
    ) -> Result<Self> {
        if MESHES.contains(&extension) && !READABLE.contains(&extension) {
            bail!(Unsupported: "a .{extension} file holds no curves; it can serve as a reference mesh, beside a model");
        }
        ensure!(READABLE.contains(&extension), Unsupported: "the extension is none of {}", listed(&READABLE));
        let read = Self::read(bytes, extension, reading, progress);
        progress.check()?;
        read.map_err(|error| error.of_kind(ErrorKind::InvalidFile))
    }

    fn read(bytes: Cow<[u8]>, extension: &str, reading: Reading, progress: &Watch) -> Result<Self> {
        let text = || read_text(&bytes, extension);
        let mut scene = match extension {
            "ron" => ron::read(&text()?),
            "gbp" => gbp::read(&text()?),
            "sp" => sp::read(&text()?),
            "lop" => lop::read(&text()?, reading.join_tolerance),
            "mp" => mp::read(&text()?, reading.join_tolerance),
            _ => {
                let import = read_drawing(&bytes, extension, reading.wanted, reading.up)?;
                // A large file takes as much memory as its scene is about to.
                drop(bytes);
                import.into_scene(reading, progress)
            }
        }?;
        scene.progress = progress.clone();
        if !DRAWINGS.contains(&extension) {
            reading.apply_to(&mut scene)?;
        }
        scene.model.take_journal();
        Ok(scene)
    }
}

impl ReferenceMesh {
    /// Opens an STL, OBJ or PLY file with Z up, or the meshes in a Rhino or STEP file.
    ///
    /// # Errors
    /// If the file cannot be read, is faulty, or has no triangles.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), Up::Z)
    }

    pub(crate) fn open_with(path: &Path, up: Up) -> Result<Self> {
        let read = || Self::from_bytes(read_file(path)?, &format_of(path), up);
        read().map_err(|error| error.in_file(path))
    }

    pub(crate) fn from_bytes(bytes: Vec<u8>, extension: &str, up: Up) -> Result<Self> {
        let in_the_file = |error: Error| error.of_kind(ErrorKind::InvalidFile);
        let mut triangles = match extension {
            "stl" => stl::read(&bytes),
            "ply" => ply::read(&bytes),
            "obj" => obj::read_mesh(&text::decode(&bytes)),
            "3dm" | "step" | "stp" => {
                read_drawing(&bytes, extension, Wanted::Faces, Up::Z).and_then(Import::into_triangles)
            }
            _ => bail!(Unsupported: "the extension of a mesh is one of {}", listed(&MESHES)),
        }
        .map_err(in_the_file)?;
        drop(bytes);
        triangles.iter_mut().for_each(|triangle| triangle.0 = triangle.0.map(|corner| up.to_z(corner)));
        Self::new(triangles).map_err(in_the_file)
    }
}
