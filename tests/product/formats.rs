//! Scenes that were saved with a released version keep their shape.

use clap::ValueEnum;
use polypatch::{Scene, Scheme};

use crate::harness::*;

/// The promise to users, as a fraction of the diagonal.
const SAME_SHAPE: f64 = 1e-6;

/// Holds the scenes that a table in tests/formats names against its rows, as opened and after saving them again.
fn assert_recorded_shapes(table: &str) {
    let folder = Folder::new();
    let mut checked = 0;
    let text = std::fs::read_to_string(format!("{ROOT}/tests/formats/{table}")).unwrap();
    let lines: Vec<&str> = text.lines().filter(|line| !line.starts_with('#')).collect();
    for block in lines.chunk_by(|_, next| next.starts_with(' ')) {
        let [file, scheme, diagonal] = block[0].split(' ').collect::<Vec<_>>()[..] else { panic!("{}", block[0]) };
        let mut scene = Scene::open(format!("{ROOT}/tests/formats/{file}")).unwrap();
        if scheme != "own" {
            scene.set_scheme(Scheme::from_str(scheme, false).unwrap()).unwrap();
        }
        scene.export(folder.path("again.ron"), &Default::default()).unwrap();
        for patches in [scene, Scene::open(folder.path("again.ron")).unwrap()].map(|scene| scene.patches().unwrap()) {
            for line in &block[1..] {
                let row: Vec<f64> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
                let found = Point::from(patches[row[0] as usize].evaluate(row[1], row[2]).unwrap().position);
                let moved = (found - Point::from_column_slice(&row[3..])).norm();
                assert!(moved <= SAME_SHAPE * diagonal.parse::<f64>().unwrap(), "{}:{line} moved {moved}", block[0]);
                checked += 1;
            }
        }
    }
    assert!(checked > 0);
}

#[test]
fn version_1_scenes_keep_their_shape() {
    assert_recorded_shapes("version-1-shapes.txt");
}

#[test]
fn version_2_scenes_keep_their_shape() {
    assert_recorded_shapes("version-2-shapes.txt");
}

#[test]
fn version_3_scenes_keep_their_shape() {
    assert_recorded_shapes("version-3-shapes.txt");
}

#[test]
fn version_4_scenes_keep_their_shape() {
    assert_recorded_shapes("version-4-shapes.txt");
}
