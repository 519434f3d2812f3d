use super::*;
use crate::solve;

/// The ranges of the chunks that hold no others, and so have a checksum of all their bytes after them.
fn checked_ranges(bytes: &[u8]) -> Vec<std::ops::Range<usize>> {
    let range_at = |at: usize| {
        let length = u64::from_le_bytes(*bytes.get(at + 4..)?.first_chunk()?) as usize;
        let body = bytes.get(at + 12..)?.get(..length).filter(|_| bytes[at + 1] & 0x80 != 0 && length < 1 << 16)?;
        let (data, sum) = body.split_last_chunk()?;
        (!data.is_empty() && crc32fast::hash(data).to_le_bytes() == *sum).then(|| at + 12..at + 8 + length)
    };
    (0..bytes.len()).filter_map(range_at).collect()
}

/// With its checksums made right again, so that the change reaches what is behind them.
fn mutated(rng: &mut fastrand::Rng, bytes: &[u8], ranges: &[std::ops::Range<usize>]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..5) {
        let at = rng.usize(..bytes.len() - 8);
        let new: Vec<u8> = match rng.u8(..4) {
            0 => vec![rng.u8(..)],
            1 => vec![bytes[at].wrapping_add(1)],
            2 => [0, 1, -1, i32::MAX][rng.usize(..4)].to_le_bytes().into(),
            _ => [0.0, -1.0, 1e300, 1e-300, f64::NAN][rng.usize(..5)].to_le_bytes().into(),
        };
        bytes[at..at + new.len()].copy_from_slice(&new);
    }
    for range in ranges {
        let sum = crc32fast::hash(&bytes[range.clone()]);
        bytes[range.end..range.end + 4].copy_from_slice(&sum.to_le_bytes());
    }
    bytes
}

fn open_mutated(bytes: &[u8], seeds: std::ops::Range<u64>) {
    let ranges = checked_ranges(bytes);
    for seed in seeds {
        let bytes = mutated(&mut fastrand::Rng::with_seed(seed), bytes, &ranges);
        let is_finite = || {
            let Ok(body) = open(&bytes, "3dm").and_then(|scene| solve::body(&scene.model)) else { return true };
            let mesh = crate::mesh::Mesh::new(&body, 2).unwrap();
            mesh.map_parts(|part| part.vertices).flatten().all(|at| (at.position.sum() + at.normal.sum()).is_finite())
        };
        assert!(std::panic::catch_unwind(is_finite).unwrap_or(false), "seed {seed}");
    }
}

#[test]
fn mutated_rhino_files_give_a_finite_model_or_an_error() {
    open_mutated(&case("kinds.3dm"), 0..150);
}

#[test]
#[ignore = "survey"]
fn thousands_of_mutated_rhino_files() {
    open_mutated(&case("kinds.3dm"), 150..3000);
    if let Ok(logo) = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/rhino/v7_rhino_logo_subd.3dm")) {
        open_mutated(&logo, 0..100);
    }
}

#[test]
fn damage_is_named_with_its_place() {
    let whole = case("kinds.3dm");
    let message = |bytes: &[u8]| open(bytes, "3dm").map(drop).unwrap_err().to_string();
    for length in (40..whole.len()).step_by(997) {
        assert!(message(&whole[..length]).starts_with("byte ") && message(&whole[..length]).contains("cut short"));
    }
    assert!(message(b"solid cube").contains("not a Rhino file"));
    assert!(message(b"3D Geometry File Format        2").contains("Rhino 2"));
    // One coordinate of the first box's corner (1, 2, 3), wherever that is stored.
    let corner: Vec<u8> = [1f64, 2.0, 3.0].iter().flat_map(|x| x.to_le_bytes()).collect();
    let at = whole.windows(corner.len()).position(|own| own == corner).unwrap();
    let mut bent = whole.clone();
    bent[at + 5] ^= 1;
    let said = open(&bent, "3dm").map_or_else(|error| error.to_string(), |scene| scene.warnings().concat());
    assert!(said.contains("object 1") && said.contains("checksum is wrong"), "{said}");
}

#[test]
fn a_file_with_a_mesh_is_its_own_reference_and_is_not_written_over() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kinds.3dm");
    std::fs::write(&path, case("kinds.3dm")).unwrap();
    let scene = Scene::open(&path).unwrap();
    assert_eq!(ReferenceMesh::open(scene.reference.as_ref().unwrap()).unwrap().triangles().count(), 722);
    assert!(scene.export(&path, &ExportOptions::default()).unwrap_err().to_string().contains("another name"));
}

#[test]
fn a_dense_mesh_of_triangles_is_no_cage() {
    let points = (0..50 * 50).map(|k| format!("v {} {} {}\n", k % 50, k / 50, k % 7));
    let cells = (1..49 * 50).filter(|k| k % 50 != 0);
    let faces = cells.map(|k| format!("f {k} {0} {1}\nf {k} {1} {2}\n", k + 1, k + 51, k + 50));
    let scene = open(points.chain(faces).collect::<String>().as_bytes(), "obj").unwrap();
    assert!(scene.filled_body().unwrap_err().to_string().contains("4802 triangles is too dense to be a cage"));
}
