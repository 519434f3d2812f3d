//! Faces from STEP and IGES, against areas that formulas give.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::schemes::Scheme;
use crate::solve;

/// An IGES file in millimetres. Each entity is a form and its parameters, and has the number 2 k + 1.
pub fn iges(entities: &[(usize, &str)]) -> String {
    let mut directory = String::new();
    let mut parameters = String::new();
    let mut line = 1;
    for (id, (form, data)) in (1..).step_by(2).zip(entities) {
        let kind = data.split(',').next().unwrap();
        let data = format!("{data};");
        let rows: Vec<String> = data.split_inclusive(',').collect::<Vec<_>>().chunks(5).map(<[_]>::concat).collect();
        directory += &format!(
            "{kind:>8}{line:8}{:48}00000000D{id:7}\n{kind:>8}{:16}{:8}{form:8}{:32}D{:7}\n",
            "",
            "",
            rows.len(),
            "",
            id + 1
        );
        for row in rows {
            parameters += &format!("{row:64}{id:8}P{line:7}\n");
            line += 1;
        }
    }
    format!(
        "{:72}S      1\n{:72}G      1\n{directory}{parameters}{:72}T      1\n",
        "", "1H,,1H;,,,,,,,,,,,1.,2,2HMM;", ""
    )
}

const SQUARE: &str =
    "128,1,1,1,1,0,0,1,0,0,0.,0.,4.,4.,0.,0.,4.,4.,1.,1.,1.,1.,0.,0.,0.,8.,0.,0.,0.,8.,0.,8.,8.,0.,0.,4.,0.,4.";
const CIRCLE: &str = "100,0.,0.,0.,3.,0.,3.,0.";

/// Each with its area, and the kind of its surface.
pub fn iges_faces() -> Vec<(String, f64, &'static str)> {
    let plain = |entities: &[&str]| iges(&entities.iter().map(|&data| (0, data)).collect::<Vec<_>>());
    let axis = "110,0.,0.,0.,0.,1.,0.";
    vec![
        (plain(&[SQUARE]), 64.0, "plane"),
        (plain(&[SQUARE, "100,0.,2.,2.,3.,2.,3.,2.", "142,0,1,3,0,1", "144,1,0,1,0,5"]), 64.0 - 4.0 * PI, "plane"),
        (plain(&[SQUARE, "100,0.,4.,4.,7.,4.,7.,4.", "141,0,1,1,1,3,2,0", "143,0,1,1,5"]), 9.0 * PI, "plane"),
        (
            iges(&[(1, "104,4.,0.,9.,0.,0.,-36.,0.,3.,0.,3.,0."), (1, "108,0.,0.,1.,0.,1,0.,0.,0.,0.")]),
            6.0 * PI,
            "plane",
        ),
        (
            iges(&[
                (3, "104,1.,0.,0.,0.,-1.,0.,0.,-1.,1.,1.,1."),
                (0, "110,1.,1.,0.,-1.,1.,0."),
                (0, "102,2,1,3"),
                (1, "108,0.,0.,1.,0.,5,0.,0.,0.,0."),
            ]),
            4.0 / 3.0,
            "plane",
        ),
        (plain(&[CIRCLE, "122,1,3.,0.,5."]), 15.0 * TAU, "cylinder"),
        (plain(&["112,3,2,3,1,0.,2.,0.,1.5,0.,0.,0.,2.,0.,0.,0.,0.,0.,0.", "122,1,0.,0.,2."]), 10.0, "extrusion"),
        (plain(&[CIRCLE, "100,4.,0.,0.,6.,0.,6.,0.", "118,1,3,0,0"]), 45.0 * PI, "b-spline"),
        (plain(&[axis, "110,0.,4.,0.,3.,0.,0.", "120,1,3,0.,6.283185307179586"]), 15.0 * PI, "cone"),
        (plain(&[axis, "100,0.,0.,0.,0.,-3.,0.,3.", "120,1,3,0.,6.283185307179586"]), 36.0 * PI, "sphere"),
        (plain(&[axis, "100,0.,5.,0.,6.,0.,6.,0.", "120,1,3,1.,3."]), 10.0 * TAU, "torus"),
        (plain(&[axis, "110,3.,0.,0.,3.,5.,0.", "120,1,3,0.,2.", "140,0.54,0.,-0.84,1.,5"]), 40.0, "offset"),
    ]
}

fn kinds(scene: &Scene) -> Vec<&'static str> {
    scene.patches().unwrap().iter().map(|patch| patch.fixed_window().unwrap().surface().kind()).collect()
}

#[test]
fn every_kind_of_iges_face_has_its_area_and_keeps_it_through_every_format() {
    for (case, (text, expected, kind)) in iges_faces().into_iter().enumerate() {
        let scene = open(text.as_bytes(), "igs").unwrap_or_else(|error| panic!("case {case}: {error}"));
        assert!(scene.model.edges().keys().all(|&id| !scene.model.faces_on(id).is_empty()), "case {case}");
        for extension in ["ron", "step", "igs"] {
            let again = open(&exported(&scene, extension), extension).unwrap();
            assert!((area(&again) / expected - 1.0).abs() < 1e-4, "case {case}, .{extension}: {}", area(&again));
            // The faces of STEP may not lie on offsets.
            let kind = if (kind, extension) == ("offset", "step") { "b-spline" } else { kind };
            assert!(
                kinds(&again) == [kind] && again.warnings().is_empty(),
                "case {case}, .{extension}: {:?}",
                kinds(&again)
            );
        }
    }
}

#[test]
fn step_surfaces_without_topology_have_their_areas() {
    let scene = open(&case("surfaces.step"), "step").unwrap();
    let areas: Vec<f64> = scene.patches().unwrap().iter().map(|patch| Measures::of(patch).area).collect();
    assert_eq!(kinds(&scene), ["cylinder", "b-spline", "plane", "revolution", "extrusion", "offset", "plane"]);
    for (found, expected) in areas.into_iter().zip([30.0, 6.0, 16.0 / 3.0, 20.0, 10.0, 40.0, 6.0]) {
        assert!((found / expected - 1.0).abs() < 1e-5, "{found}, not {expected}");
    }
}

#[test]
fn a_face_that_cannot_be_read_is_named_and_the_rest_opens() {
    let text = String::from_utf8(case("../everyday/cylinder-no-seam.step")).unwrap();
    let faults = [
        (
            "CYLINDRICAL_SURFACE('',#10,10.)",
            "SWEPT_SURFACE('',#10)",
            "line 44: face #63: its surface is of the kind \"SWEPT_SURFACE\"",
        ),
        ("CYLINDRICAL_SURFACE('',#10,10.)", "CYLINDRICAL_SURFACE('',#10,-1.)", "face #63: the radius is -1"),
        (
            "CYLINDRICAL_SURFACE('',#10,10.)",
            "CYLINDRICAL_SURFACE('',#10,25.)",
            "face #63: its edges lie up to 15 mm from its surface",
        ),
        ("(#48,#51),#62", "(#48),#62", "face #63: its loops leave it without an end"),
        ("CYLINDRICAL_SURFACE('',#10,10.)", "OFFSET_SURFACE('',#62,1.,.F.)", "face #63: the surface refers to itself"),
    ];
    for (from, to, expected) in faults {
        let scene = open(text.replace(from, to).as_bytes(), "step").unwrap();
        assert!(kinds(&scene) == ["plane"; 2] && scene.warnings()[0].contains(expected), "{:?}", scene.warnings());
    }
}

#[test]
fn an_assembly_of_other_files_says_so_and_huge_counts_are_refused() {
    let step = |data: &str| {
        open(format!("ISO-10303-21;DATA;{data}ENDSEC;END-ISO-10303-21;").as_bytes(), "step").unwrap_err().to_string()
    };
    assert!(
        step("#1=DOCUMENT_FILE('arm.stp','',$,#2,'',$);").contains("refers to other files for its parts: \"arm.stp\"")
    );
    let huge = open(iges(&[(0, "128,90000,90000,1,1,0,0,1,0,0")]).as_bytes(), "igs").unwrap_err();
    assert!(huge.to_string().contains("more than 1000000 poles"), "{huge}");

    // Each level holds the one below ten times.
    let mut levels = vec![SQUARE.to_owned(), "308,0,1Ha,1,1".into()];
    for level in 0..7 {
        levels.extend([
            format!("408,{},0.,0.,1.,1.", 4 * level + 3),
            format!("308,0,1Ha,10{}", format!(",{}", 4 * level + 5).repeat(10)),
        ]);
    }
    levels.push("408,31,0.,0.,0.,1.".into());
    let heap = open(iges(&levels.iter().map(|data| (0, &data[..])).collect::<Vec<_>>()).as_bytes(), "igs").unwrap_err();
    assert!(heap.to_string().contains("more than 200000 faces"), "{heap}");
}

#[test]
fn a_paper_s_scheme_still_refills_a_part_from_its_edges() {
    let mut scene = open(&case("../everyday/iges-occ-cone-faces.igs"), "igs").unwrap();
    assert!(scene.patches().unwrap().iter().all(|patch| patch.scheme() == Scheme::Fixed));
    assert!(scene.clone().set_scheme(Scheme::Spline).is_ok());
    scene.set_scheme(Scheme::Gb).unwrap();
    let body = solve::body(&scene.model).unwrap();
    assert!(body.faces.iter().all(|face| face.patch.scheme() == Scheme::Gb) && body.shells[0].closed);
    assert!(scene.set_scheme(Scheme::Fixed).is_err());
}

#[test]
fn every_face_has_a_nurbs_form_that_its_trims_fit() {
    let files = [(case("surfaces.step"), "step"), (include_bytes!("../../../scenes/housing.step").into(), "step")];
    let faces = iges_faces().into_iter().map(|(text, ..)| (text.into_bytes(), "igs"));
    for (bytes, extension) in files.into_iter().chain(faces) {
        for patch in open(&bytes, extension).unwrap().patches().unwrap() {
            let surface = patch.trimmed().unwrap().surface();
            let form = surface.window.to_nurbs(1e-7);
            let whole = crate::geometry::Window::whole(crate::geometry::Surface::Nurbs(form.surface.clone()));
            for (trim, t) in surface.trims().flat_map(|trim| [0.0, 0.3, 0.77].map(|t| (trim, t))) {
                let miss = whole.jet(form.trim(trim).point(t).xy()).value - surface.jet(trim.point(t).xy()).value;
                assert!(miss.norm() < 1e-6, "{}: {miss:?}", surface.window.surface().kind());
            }
        }
    }
}
