//! Meshes by deflection, measured against the surfaces' formulas.

use std::collections::HashSet;

use crate::harness::*;

/// The triangles of a binary STL file.
fn triangles(folder: &Folder, name: &str) -> Vec<[Point; 3]> {
    let bytes = std::fs::read(folder.path(name)).unwrap();
    let number = |at: &[u8]| f64::from(f32::from_le_bytes(at[..4].try_into().unwrap()));
    let corner = |at: &[u8]| Point::new(number(at), number(&at[4..]), number(&at[8..]));
    bytes[84..].chunks(50).map(|record| [12, 24, 36].map(|start| corner(&record[start..]))).collect()
}

fn is_watertight(triangles: &[[Point; 3]]) -> bool {
    let key = |point: Point| <[u64; 3]>::from(point.map(f64::to_bits));
    let sides: HashSet<_> =
        triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).map(|side| side.map(key)).collect();
    sides.iter().all(|&[from, to]| sides.contains(&[to, from]))
}

#[test]
fn a_sphere_is_meshed_within_its_deflection_and_not_far_within() {
    let folder = Folder::new();
    for deflection in [0.2, 0.02] {
        let ran = folder.succeed("export", &scene("sphere"), &format!("--deflection {deflection} -o ball.stl"));
        let triangles = triangles(&folder, "ball.stl");
        let radius = triangles[0][0].norm();
        let sag = largest(triangles.iter().map(|[a, b, c]| radius - ((a + b + c) / 3.0).norm()));
        assert!((deflection / 3.0..1.05 * deflection).contains(&sag), "{sag}");
        assert!(ran.err.contains(&format!("{} triangles, and is watertight", triangles.len())), "{}", ran.err);
        assert!(is_watertight(&triangles));
    }
}

#[test]
fn the_angle_limits_the_triangles_where_the_deflection_does_not() {
    let folder = Folder::new();
    folder.succeed("export", &scene("sphere"), "--deflection 1 --mesh-angle 5 -o ball.stl");
    let turns =
        triangles(&folder, "ball.stl").into_iter().flat_map(|[a, b, c]| [a.angle(&b), b.angle(&c), c.angle(&a)]);
    assert!((3.0..5.05).contains(&largest(turns).to_degrees()));
}

#[test]
fn the_report_tells_a_closed_mesh_from_an_open_one() {
    let folder = Folder::new();
    for (name, is_closed) in [("five-sided", false), ("finished-mouse", true), ("vertex-blend", true)] {
        let ran = folder.succeed("export", &scene(name), "--deflection 0.05 -o mesh.stl");
        assert_eq!(is_watertight(&triangles(&folder, "mesh.stl")), is_closed, "{name}");
        assert_eq!(ran.err.contains("is watertight"), is_closed, "{name}: {}", ran.err);
        assert!(!ran.err.contains("finest mesh"), "{name}: {}", ran.err);
    }
}
