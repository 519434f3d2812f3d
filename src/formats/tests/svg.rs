use std::f64::consts::PI;

use super::*;
use crate::math::Bounds;

/// In a drawing whose unit is a millimetre, and whose y runs down from zero.
fn curves(elements: &str) -> Result<Vec<Curve>> {
    let text = format!("<svg width='9mm' height='9mm' viewBox='0 -9 9 9'>\n{elements}</svg>");
    Ok(read_drawing(text.as_bytes(), "svg", Wanted::Faces, Up::Z)?.curves)
}

#[test]
fn shapes_are_exact_and_in_their_unit_and_place() {
    let scene = open(&case("outlines.svg"), "svg").unwrap();
    let plate = 60.0 * 40.0 - (4.0 - PI) * 100.0 - PI * 25.0;
    let expected = plate + PI * 200.0 + PI * 200.0 + 200.0;
    assert!((area(&scene) / expected - 1.0).abs() < 1e-5, "{} for {expected}", area(&scene));
    let Bounds { min, max } = scene.model.bounds();
    assert!((min - Vec3::new(10.0, 10.0, 0.0)).norm() + (max - Vec3::new(190.0, 90.0, 0.0)).norm() < 1e-9);
    assert!(scene.log.sentences()[0].contains("1 <text>, 1 hidden"));
}

#[test]
fn every_command_of_a_path_passes_through_its_point() {
    let root = 75f64.sqrt();
    for (path, middle) in [
        ("M0 0 A10 10 0 0 1 10 0", [5.0, 10.0 - root]),
        ("M0 0 A10 10 0 0 0 10 0", [5.0, root - 10.0]),
        ("M0 0 A10 10 0 1 1 10 0", [5.0, 10.0 + root]),
        ("M0 0 A10 10 0 1 0 10 0", [5.0, -10.0 - root]),
        ("M0 0 a1 2 0 0 1 10 0", [5.0, 10.0]),
        ("M0 0 a2 1 90 0 1 10 0", [5.0, 10.0]),
        ("M0 0 A0 5 0 0 1 10 0", [5.0, 0.0]),
        ("M0 0 Q5 4 10 0 t10 0", [15.0, 2.0]),
        ("m1 1 c0 4 10 4 10 0 s10 -4 10 0", [16.0, 2.0]),
        ("M0 0 H8 v6 Z", [4.0, -3.0]),
    ] {
        let last = curves(&format!("<path d='{path}'/>")).unwrap().pop().unwrap();
        assert!((last.point(0.5).xy() - crate::math::Vec2::from(middle)).norm() < 1e-9, "{path}: {}", last.point(0.5));
    }
}

#[test]
fn sizes_follow_the_page() {
    for (page, width) in
        [("", 25.4), ("width='2in' viewBox='0 0 96 50'", 50.8), ("width='100%' viewBox='0 0 7 7'", 25.4)]
    {
        let text = format!("<svg {page}><line x2='96'/></svg>");
        let line = read_drawing(text.as_bytes(), "svg", Wanted::Faces, Up::Z).unwrap().curves.remove(0);
        assert!((line.end().x - width).abs() < 1e-9, "{page}");
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (elements, expected) in [
        ("<path d='M0 0 L1 x'/>", "line 2: <path>: its data cannot be read"),
        ("<circle r='1,5'/>", "line 2: <circle>: its r is \"1,5\""),
        ("<g id='a'><use href='#a'/></g>", "in a circle"),
        ("<use href='other.svg#a'/>", "is not in the file"),
        ("<g>", "line 2: this is no sound XML"),
        (&"<g>".repeat(100_000), "nest deeper"),
    ] {
        let message = curves(elements).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
