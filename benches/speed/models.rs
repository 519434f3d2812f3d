//! The models that are timed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use polypatch::{CurveInfo, Scene};

pub type Vec2 = nalgebra::Vector2<f64>;
pub type Vec3 = nalgebra::Vector3<f64>;

/// A published model, from the folder that POLYPATCH_MODELS names.
pub fn published(name: &str) -> Option<PathBuf> {
    Some(folder("POLYPATCH_MODELS", "models").join(name)).filter(|path| path.exists())
}

/// The STEP files in the folder that POLYPATCH_PARTS names.
pub fn cad_parts() -> Vec<PathBuf> {
    files_in(folder("POLYPATCH_PARTS", "parts"), "step")
}

/// The OBJ files in the folder that POLYPATCH_SKETCHES names.
pub fn sketches() -> Vec<PathBuf> {
    files_in(folder("POLYPATCH_SKETCHES", "sketches"), "obj")
}

fn files_in(folder: PathBuf, extension: &str) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> =
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    files.retain(|path| path.extension().is_some_and(|own| own == extension));
    files.sort();
    files
}

fn folder(variable: &str, default: &str) -> PathBuf {
    let shared = || PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/../shared")).join(default);
    std::env::var_os(variable).map_or_else(shared, PathBuf::from)
}

/// cagd86, or where that is not at hand the sample as a frame of the same kind: five sides of degree 5.
pub fn quintic_pentagon() -> Scene {
    published("cagd86.gbp").map_or_else(
        || read_by_the_program("in.ron", include_str!("../../scenes/five-sided.ron"), "--bezier-frame 5"),
        |path| Scene::open(path).unwrap(),
    )
}

pub fn height(x: f64, y: f64) -> f64 {
    0.5 * (0.7 * x).sin() * (0.9 * y).cos()
}

/// The height, and its first and second derivative along `step`.
fn height_along(at: Vec2, step: Vec2) -> [f64; 3] {
    let (sin_x, cos_x) = (0.7 * at.x).sin_cos();
    let (sin_y, cos_y) = (0.9 * at.y).sin_cos();
    let (dx, dy) = (0.7 * step.x, 0.9 * step.y);
    let slope = dx * cos_x * cos_y - dy * sin_x * sin_y;
    let bend = -(dx * dx + dy * dy) * sin_x * cos_y - 2.0 * dx * dy * cos_x * sin_y;
    [height(at.x, at.y), 0.5 * slope, 0.5 * bend]
}

/// An OBJ cage of a wavy sheet.
pub fn sheet_cage([columns, rows]: [usize; 2]) -> String {
    let vertices =
        (0..=rows).flat_map(|y| (0..=columns).map(move |x| format!("v {x} {y} {}\n", height(x as f64, y as f64))));
    let faces = (0..rows)
        .flat_map(|y| (1..=columns).map(move |x| y * (columns + 1) + x))
        .map(|k| format!("f {k} {} {} {}\n", k + 1, k + columns + 2, k + columns + 1));
    vertices.chain(faces).collect()
}

pub fn sheet(size: [usize; 2]) -> Scene {
    read_by_the_program("in.obj", &sheet_cage(size), "--scheme mp")
}

/// The scene that the program makes of a file, with options that [`Scene::open`] does not have.
pub fn read_by_the_program(name: &str, text: &str, options: &str) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    crate::program::run(folder.path(), &format!("export {name} {options} -o out.ron"));
    Scene::open(folder.path().join("out.ron")).unwrap()
}

/// The curves of the same sheet, loose, as OBJ.
pub fn sheet_curves(size: [usize; 2]) -> String {
    let curve = |info: CurveInfo| {
        info.curve.control_points.into_iter().map(Vec3::from).map(vertex_line).collect::<String>()
            + "curv 0 1 -4 -3 -2 -1\nparm u 0 1\nend\n"
    };
    "cstype bezier\ndeg 3\n".to_owned() + &sheet(size).list_curves().into_iter().map(curve).collect::<String>()
}

/// The same wavy sheet as a honeycomb, in which a third of the cells stay whole, a third are cut into two
/// quadrilaterals, and a third into a triangle and a pentagon.
pub struct MixedSheet {
    /// By their corners in the honeycomb's lattice.
    faces: Vec<Vec<[i32; 2]>>,
}

impl MixedSheet {
    pub fn of(faces: usize) -> Self {
        const CORNERS: [[i32; 2]; 6] = [[1, -1], [1, 1], [0, 2], [-1, 1], [-1, -1], [0, -2]];
        let [columns, rows] = match faces {
            100 => [10, 6],
            1000 => [30, 20],
            10_000 => [100, 60],
            _ => panic!("there is no mixed sheet of {faces} faces"),
        };
        let cell = |(column, row): (i32, i32)| {
            let [a, b, c, d, e, f] = CORNERS.map(|[i, j]| [2 * column + row % 2 + i, 3 * row + j]);
            match (column + row) % 3 {
                0 => vec![vec![a, b, c, d, e, f]],
                1 => vec![vec![a, b, c, d], vec![d, e, f, a]],
                _ => vec![vec![a, b, c], vec![c, d, e, f, a]],
            }
        };
        Self { faces: (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))).flat_map(cell).collect() }
    }

    /// The honeycomb's edges are 0.7 long.
    fn place([i, j]: [i32; 2]) -> Vec2 {
        Vec2::new(f64::from(i) * 3f64.sqrt(), f64::from(j)) * 0.35
    }

    /// Loose quintics as OBJ, which follow the sheet to second order at their ends and so can carry a G2 surface.
    pub fn curves(&self) -> String {
        let edges = |face: &Vec<[i32; 2]>| {
            let pairs = face.iter().zip(face.iter().cycle().skip(1));
            pairs.map(|(&from, &to)| [from.min(to), from.max(to)]).collect::<Vec<_>>()
        };
        let curve = |ends: [[i32; 2]; 2]| {
            let [from, to] = ends.map(Self::place);
            let half = |end: Vec2, other: Vec2| {
                let [height, slope, bend] = height_along(end, other - end);
                [height, height + slope / 5.0, height + 2.0 * slope / 5.0 + bend / 20.0]
            };
            let heights = half(from, to).into_iter().chain(half(to, from).into_iter().rev());
            let points = heights.enumerate().map(|(k, height)| from.lerp(&to, k as f64 / 5.0).push(height));
            points.map(vertex_line).collect::<String>() + "curv 0 1 -6 -5 -4 -3 -2 -1\nparm u 0 1\nend\n"
        };
        let edges: BTreeSet<_> = self.faces.iter().flat_map(edges).collect();
        "cstype bezier\ndeg 5\n".to_owned() + &edges.into_iter().map(curve).collect::<String>()
    }

    /// An OBJ cage. The curves that are made from it allow G1 only, and take more knots to hold.
    pub fn cage(&self) -> String {
        self.cage_on(|at| at.push(height(at.x, at.y)))
    }

    /// The same, with each vertex where a function puts its place in the plane.
    pub fn cage_on(&self, surface: impl FnMut(Vec2) -> Vec3) -> String {
        let corners: BTreeSet<[i32; 2]> = self.faces.iter().flatten().copied().collect();
        let numbers: BTreeMap<[i32; 2], usize> = corners.iter().copied().zip(1..).collect();
        let vertices = corners.into_iter().map(Self::place).map(surface).map(vertex_line);
        let face_line = |face: &Vec<[i32; 2]>| {
            format!("f{}\n", face.iter().map(|corner| format!(" {}", numbers[corner])).collect::<String>())
        };
        vertices.chain(self.faces.iter().map(face_line)).collect()
    }
}

pub fn vertex_line(point: Vec3) -> String {
    format!("v {} {} {}\n", point.x, point.y, point.z)
}
