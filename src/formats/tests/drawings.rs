//! Curves as the programs that wrote them meant them, against lengths and points that formulas give.

use std::f64::consts::{PI, TAU};

use super::parts::iges;
use super::*;
use crate::math::{Bounds, Curve, angle, largest};

fn read(text: &str, extension: &str) -> Import {
    read_drawing(text.as_bytes(), extension, Wanted::default(), Up::Z).unwrap()
}

fn length(import: &Import) -> f64 {
    let chords = |curve: &Curve| {
        let points: Vec<Vec3> = crate::math::steps(4000).map(|t| curve.point(t)).collect();
        points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum::<f64>()
    };
    import.curves.iter().map(chords).sum()
}

#[track_caller]
fn assert_length(text: &str, extension: &str, expected: f64) {
    let found = length(&read(text, extension));
    assert!((found / expected - 1.0).abs() < 1e-4, "{found} for {expected}");
}

fn notes(text: &str, extension: &str) -> String {
    open(text.as_bytes(), extension).unwrap().log.sentences().join("\n")
}

/// Codes and values are separated by spaces.
pub fn dxf(sections: &[(&str, &str)]) -> String {
    let section = |(name, groups): &(&str, &str)| format!("0 SECTION 2 {name} {groups} 0 ENDSEC ");
    let words = sections.iter().map(section).collect::<String>() + "0 EOF";
    words.split_whitespace().map(|word| format!("{word}\n")).collect()
}

fn dxf_entities(groups: &str) -> String {
    dxf(&[("ENTITIES", groups)])
}

const CIRCLE: &str = "0 CIRCLE 10 0 20 0 40 1";

/// A circle of radius 1 is shown, and three in a block's array.
pub fn dxf_with_hidden_entities() -> String {
    let layers = "0 TABLE 2 LAYER 0 LAYER 2 Off 70 0 62 -7 0 LAYER 2 Ice 70 1 62 7 0 ENDTAB";
    let block = "0 BLOCK 2 Bolt 10 0 20 0 0 CIRCLE 8 0 10 0 20 0 40 1 0 ENDBLK";
    let entities = format!(
        "{CIRCLE} {CIRCLE} 67 1 {CIRCLE} 8 OFF {CIRCLE} 8 ice {CIRCLE} 60 1 \
         0 INSERT 2 BOLT 10 10 20 0 70 3 44 5 0 INSERT 2 bolt 8 Off 10 0 20 9 0 INSERT 2 Bolt 8 Ice 10 0 20 9"
    );
    dxf(&[("TABLES", layers), ("BLOCKS", block), ("ENTITIES", &entities)])
}

#[test]
fn what_a_dxf_program_would_not_show_is_left_out_and_counted() {
    let text = dxf_with_hidden_entities();
    assert_length(&text, "dxf", 4.0 * TAU);
    let expected = "skipped 6 in all: 1 in paper space, 1 invisible, 2 on frozen layers, 2 on layers that are off";
    assert_eq!(notes(&text, "dxf"), expected);
    assert_length(&dxf_entities(&format!("{CIRCLE} 67 1")), "dxf", TAU);
}

#[test]
fn a_block_array_turns_with_its_block_but_is_not_scaled() {
    let block = format!("0 BLOCK 2 B 10 0 20 0 {CIRCLE} 0 ENDBLK");
    let text = dxf(&[("BLOCKS", &block), ("ENTITIES", "0 INSERT 2 b 10 0 20 0 41 2 42 2 50 90 70 3 71 2 44 10 45 7")]);
    let curves = read(&text, "dxf").curves;
    let Bounds { min, max } = Bounds::of(curves.iter().flat_map(|curve| curve.points.clone()));
    assert_eq!(curves.len(), 6);
    assert!((min - Vec3::new(-9.0, -2.0, 0.0)).norm() + (max - Vec3::new(2.0, 22.0, 0.0)).norm() < 1e-9);
}

#[test]
fn every_dxf_unit_is_known() {
    let millimetres = |unit: usize| {
        let text = dxf(&[("HEADER", &format!("9 $INSUNITS 70 {unit}")), ("ENTITIES", "0 LINE 10 0 20 0 11 1e-3 21 0")]);
        let size = if (11..=13).contains(&unit) || unit == 8 {
            1e6
        } else if (17..=20).contains(&unit) {
            1e-11
        } else {
            1.0
        };
        read(&text.replace("1e-3", &format!("{size:e}")), "dxf").curves[0].end().x / size
    };
    let inch = 25.4;
    let survey_inch = 1000.0 / 39.37;
    let light_year = 299_792_458e3 * 365.25 * 86_400.0;
    let astronomical = 149_597_870_700e3;
    #[rustfmt::skip]
    let expected = [
        1.0, inch, 12.0 * inch, 63_360.0 * inch, 1.0, 10.0, 1e3, 1e6, 1e-6 * inch, 1e-3 * inch, 36.0 * inch, 1e-7, 1e-6,
        1e-3, 100.0, 1e4, 1e5, 1e12, astronomical, light_year, astronomical * 648_000.0 / PI,
        12.0 * survey_inch, survey_inch, 36.0 * survey_inch, 63_360.0 * survey_inch,
    ];
    for (unit, expected) in expected.into_iter().enumerate() {
        assert!((millimetres(unit) / expected - 1.0).abs() < 1e-12, "unit {unit}");
    }
}

#[test]
fn an_end_angle_a_little_over_a_turn_is_a_full_turn() {
    for end in ["6.283185307179586", "6.28318531", "6.2832", "6.29"] {
        assert_length(&dxf_entities(&format!("0 ELLIPSE 10 0 20 0 11 1 21 0 40 1 41 0 42 {end}")), "dxf", TAU);
    }
    assert_length(&dxf_entities("0 ARC 10 0 20 0 40 1 50 0 51 360.0001"), "dxf", TAU);
    assert_length(&dxf_entities("0 ARC 10 0 20 0 40 1 50 350 51 370"), "dxf", TAU / 18.0);
}

#[test]
fn a_fit_point_spline_takes_its_end_tangents_or_else_has_no_curvature_there() {
    let spline = |tangents: &str| {
        let text = dxf_entities(&format!("0 SPLINE 71 3 {tangents} 11 0 21 0 11 3 21 4 11 9 21 4 11 12 21 9"));
        read(&text, "dxf").curves[0].to_piecewise()
    };
    let natural = spline("");
    let aimed = spline("12 0 22 -1 32 0");
    let bend = |curve: &crate::math::Piecewise, t: f64| curve.span_derivatives(curve.span_at(t), t)[2].norm();
    assert!(bend(&natural, 0.0) + bend(&natural, 1.0) + bend(&aimed, 1.0) < 1e-9);
    assert!(angle(aimed.tangent(0.0), -Vec3::y()) < 1e-9);
    for point in [Vec3::new(3.0, 4.0, 0.0), Vec3::new(9.0, 4.0, 0.0)] {
        assert!((aimed.point(aimed.closest(point)) - point).norm() < 1e-7);
    }
}

#[test]
fn a_polyline_stays_straight_unless_it_plainly_samples_a_curve() {
    let polyline = |points: &[[f64; 2]]| {
        dxf_entities(
            &points.iter().fold("0 LWPOLYLINE 70 0".to_owned(), |text, [x, y]| format!("{text} 10 {x} 20 {y}")),
        )
    };
    let zigzag: Vec<[f64; 2]> = (0..9).map(|k| [f64::from(k) * 5.0, f64::from(k % 2)]).collect();
    assert_length(&polyline(&zigzag), "dxf", 8.0 * 26f64.sqrt());
    assert_length(&polyline(&[[0.0, 0.0], [12.0, 0.0], [24.0, 5.0]]), "dxf", 25.0);
    let sampled = (0..=12).map(|k| (f64::from(k) * PI / 12.0).sin_cos().into()).collect::<Vec<_>>();
    assert_length(&polyline(&sampled), "dxf", PI);
}

/// A text DXF in the binary form, with codes of two bytes or, as up to release 12, of one.
pub fn binary_dxf(text: &str, code_bytes: usize) -> Vec<u8> {
    let mut bytes = b"AutoCAD Binary DXF\r\n\x1a\0".to_vec();
    for [code, value] in text.lines().collect::<Vec<_>>().as_chunks().0 {
        let code: u16 = code.parse().unwrap();
        bytes.extend(&code.to_le_bytes()[..code_bytes]);
        match code {
            0..=9 => bytes.extend(value.bytes().chain([0])),
            10..=59 => bytes.extend(value.parse::<f64>().unwrap().to_le_bytes()),
            _ => bytes.extend(value.parse::<i16>().unwrap().to_le_bytes()),
        }
    }
    bytes
}

#[test]
fn binary_dxf_is_the_same_drawing() {
    let text = dxf_with_hidden_entities();
    for code_bytes in [1, 2] {
        let bytes = binary_dxf(&text, code_bytes);
        assert!(open(&bytes, "dxf").unwrap().model == open(text.as_bytes(), "dxf").unwrap().model);
        let message = open(&bytes[..bytes.len() - 30], "dxf").map(drop).unwrap_err().to_string();
        assert!(message.contains("cut short"), "{message}");
    }
}

/// y = x² from 0 to 1 has this length.
fn parabola_length() -> f64 {
    5f64.sqrt() / 2.0 + 2f64.asinh() / 4.0
}

/// x² − y² = 1 from (1, 0) to (cosh 1, sinh 1), by Simpson's rule.
fn hyperbola_length() -> f64 {
    let speed = |t: f64| (2.0 * t).cosh().sqrt();
    (0..50).map(|k| f64::from(k) / 50.0).map(|t| (speed(t) + 4.0 * speed(t + 0.01) + speed(t + 0.02)) / 300.0).sum()
}

/// Each with its length.
pub fn iges_curves() -> Vec<(String, f64)> {
    let hyperbola = format!("104,1.,0.,-1.,0.,0.,-1.,0.,1.,0.,{},{}", 1f64.cosh(), 1f64.sinh());
    let cubic = "112,3,2,2,1,0.,1.,0.,1.,0.,0.,0.,0.,1.,0.,0.,0.,0.,0.,1.,1.,0.,0.,1.,2.,1.,0.,0.,0.,0.,0.";
    let curves = [
        (1, "104,1.,0.,1.,0.,0.,-4.,0.,2.,0.,0.,2.", PI),
        (2, &hyperbola, hyperbola_length()),
        (3, "104,1.,0.,0.,0.,-1.,0.,0.,0.,0.,1.,1.", parabola_length()),
        (0, cubic, parabola_length()),
        (11, "106,1,3,5.,0.,0.,3.,0.,3.,4.", 7.0),
        (12, "106,2,3,0.,0.,0.,3.,0.,0.,3.,0.,4.", 7.0),
        (13, "106,3,2,0.,0.,0.,9.,9.,9.,3.,0.,4.,9.,9.,9.", 5.0),
        (63, "106,1,4,0.,0.,0.,3.,0.,3.,4.,0.,0.", 12.0),
    ];
    curves.map(|(form, data, length)| (iges(&[(form, data)]), length)).into()
}

#[test]
fn iges_conics_splines_and_copious_data_are_read() {
    iges_curves().iter().for_each(|(text, length)| assert_length(text, "igs", *length));
    for (form, data) in [(1, "106,1,1,3.,1.,2."), (2, "106,2,1,1.,2.,3."), (3, "106,3,1,1.,2.,3.,0.,0.,1.")] {
        let (edit, _) = read(&iges(&[(form, data)]), "igs").into_through().unwrap();
        assert!(matches!(edit, Edit::PassThrough(points, _) if points == [Vec3::new(1.0, 2.0, 3.0)]), "form {form}");
    }
}

#[test]
fn blanked_and_subordinate_iges_entities_are_left_out() {
    let lines = iges(&[(0, "110,0.,0.,0.,1.,0.,0."), (0, "110,0.,1.,0.,2.,1.,0."), (0, "110,0.,2.,0.,4.,2.,0.")]);
    let marked = lines.replacen("00000000D", "01000000D", 1).replacen("00000000D", "00010000D", 1);
    assert_length(&marked, "igs", 4.0);
    assert!(notes(&marked, "igs").contains("1 blanked, 1 subordinate"));
    assert_length(&lines.replace("00000000D", "00010000D"), "igs", 7.0);
}

/// A STEP file whose one set holds `curves`.
fn step(curves: &str, entities: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n#1=CARTESIAN_POINT('',(0.,0.,0.));\n#2=CARTESIAN_POINT('',(3.,0.,0.));\n\
         #3=CARTESIAN_POINT('',(3.,4.,0.));\n#4=AXIS2_PLACEMENT_3D('',#1,$,$);\n#5=POLYLINE('',(#1,#2,#3));\n\
         #6=CIRCLE('',#4,2.);\n#7=GEOMETRIC_CURVE_SET('',({curves}));\n\
         #8=GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION('',(#7),#9);\n\
         #9=GEOMETRIC_REPRESENTATION_CONTEXT('','',3);\n{entities}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// Each with its length.
pub fn step_curves() -> Vec<(String, f64)> {
    let trimmed = |id: u32, basis: u32, from: f64, to: f64| {
        format!(
            "#{id}=TRIMMED_CURVE('',#{basis},(PARAMETER_VALUE({from:?})),(PARAMETER_VALUE({to:?})),.T.,.PARAMETER.);"
        )
    };
    let on_surface = "#10=(BOUNDED_CURVE()BOUNDED_SURFACE_CURVE()CURVE()GEOMETRIC_REPRESENTATION_ITEM()\
                      REPRESENTATION_ITEM('')SURFACE_CURVE(#6,(#11),.CURVE_3D.));#11=PLANE('',#4);";
    let curves = [
        (trimmed(10, 11, 0.0, 2.0) + "#11=PARABOLA('',#4,0.25);", parabola_length()),
        (trimmed(10, 11, 0.0, 1.0) + "#11=HYPERBOLA('',#4,1.,1.);", hyperbola_length()),
        (on_surface.into(), 2.0 * TAU),
        (trimmed(10, 5, 0.5, 1.25), 2.5),
        ("#10=TRIMMED_CURVE('',#5,(#2),(#3),.T.,.CARTESIAN.);".into(), 4.0),
        (trimmed(10, 11, 0.25, 1.0) + &trimmed(11, 6, 1.0, 3.0), 1.5),
    ];
    curves.map(|(entities, length)| (step("#10", &entities), length)).into()
}

#[test]
fn step_conics_surface_curves_and_trims_are_read_wherever_the_lines_break() {
    for (text, length) in step_curves() {
        assert_length(&text, "step", length);
        let (first_line, rest) = text.split_once('\n').unwrap();
        for width in [3, 7, 72] {
            let rest = rest.replace('\n', "").into_bytes();
            let lines: Vec<_> = rest.chunks(width).map(String::from_utf8_lossy).collect();
            assert_length(&format!("{first_line}\n{}", lines.join("\n")), "step", length);
        }
    }
}

#[test]
fn invisible_step_curves_are_left_out() {
    for hidden in ["#10=STYLED_ITEM('',(),#5);", "#10=PRESENTATION_LAYER_ASSIGNMENT('aids','',(#5));"] {
        let text = step("#5,#6", &format!("{hidden}#11=INVISIBILITY((#10));"));
        assert_length(&text, "step", 2.0 * TAU);
        assert!(notes(&text, "step").contains("1 invisible"));
    }
}

#[test]
fn one_degenerate_entity_never_refuses_a_drawing() {
    let in_dxf = [
        "0 LWPOLYLINE 70 0 10 5 20 5",
        "0 LWPOLYLINE 70 1",
        "0 POLYLINE 0 SEQEND",
        "0 LINE 10 5 20 5 11 5 21 5",
        "0 CIRCLE 10 5 20 5 40 0",
        "0 SPLINE 71 3 11 5 21 5",
        "0 SPLINE 71 3",
    ];
    let in_iges = [(12, "106,2,1,5.,5.,0."), (0, "110,5.,5.,0.,5.,5.,0."), (0, "100,0.,5.,5.,5.,5.,5.,5.")];
    let in_step =
        ["#10=POLYLINE('',(#3));", "#10=CIRCLE('',#4,0.);", "#10=TRIMMED_CURVE('',#5,(#2),(#2),.T.,.CARTESIAN.);"];
    let in_obj = ["l 1", "l 1 1", "cstype bezier\ndeg 1\ncurv 0 1 1 1\nparm u 0 1\nend"];
    let files = [
        in_dxf.map(|entity| ("dxf", dxf_entities(&format!("{entity} {CIRCLE}")))).to_vec(),
        in_iges.map(|entity| ("igs", iges(&[entity, (0, "100,0.,0.,0.,1.,0.,1.,0.")]))).to_vec(),
        in_step.map(|entity| ("step", step("#10,#6", entity))).to_vec(),
        in_obj.map(|entity| ("obj", format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{entity}\nl 1 2 3 1\n"))).to_vec(),
    ];
    for (extension, text) in files.concat() {
        let scene = open(text.as_bytes(), extension).unwrap_or_else(|error| panic!("{error}:\n{text}"));
        let is_counted = scene.log.sentences().concat().contains("1 with no extent (line ");
        assert!(scene.model.faces().len() == 1 && is_counted, "{:?}:\n{text}", scene.log.sentences());
    }
}

#[test]
fn a_file_with_y_up_is_stood_up() {
    let text = b"v 0 0 0\nv 1 0 0\nv 0 2 -3\nf 1 2 3\n";
    let scene = Scene::from_bytes(text, "obj", Reading { up: Up::Y, ..Reading::default() }).unwrap();
    let mesh = ReferenceMesh::from_bytes(text.into(), "obj", Up::Y).unwrap();
    let top = Vec3::new(0.0, 3.0, 2.0);
    assert!(scene.model.vertices().values().any(|&vertex| vertex == top) && mesh.nearest(2.0 * top).point == top);
}

pub const FACES_FIRST_PLY: &str = "ply\nformat ascii 1.0\nelement face 1\nproperty list uchar int vertex_indices\n\
    element vertex 6\nproperty float x\nproperty float y\nproperty float z\nend_header\n\
    6 0 1 2 3 4 5\n3 1 0\n1 1 0\n1 3 0\n0 3 0\n0 0 0\n3 0 0\n";

#[test]
fn a_concave_polygon_is_triangulated_inside_itself_in_any_order_of_elements() {
    let obj = "f 1 2 3 4 5 6\nv 3 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nv 0 0 0\nv 3 0 0\n";
    for (extension, text) in [("ply", FACES_FIRST_PLY), ("obj", obj)] {
        let all = triangles(text.as_bytes(), extension).unwrap();
        assert_eq!(all.iter().map(|triangle| triangle.cross().z.abs() / 2.0).sum::<f64>(), 5.0, "{extension}");
        assert!(all.iter().all(|triangle| triangle.cross().z >= 0.0), "{extension}");
    }
    let notched = ReferenceMesh::from_bytes(case("../everyday/obj-concave-ngon.obj"), "obj", Up::Z).unwrap();
    let probe = open(&case("../everyday/obj-concave-probe.obj"), "obj").unwrap().patches().unwrap()[0].middle();
    assert!((notched.nearest(probe).point - probe).norm() > 1.0);
}

#[test]
fn a_ragged_flat_outline_is_one_plane_within_it() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let corner = |k: u32| {
        let (sin, cos) = (TAU * f64::from(k) / 600.0).sin_cos();
        Vec3::new(cos, sin, 0.0) * (100.0 + 30.0 * rng.f64())
    };
    let corners: Vec<Vec3> = (0..600).map(corner).collect();
    let groups =
        corners.iter().fold("0 LWPOLYLINE 70 1".to_owned(), |text, at| format!("{text} 10 {} 20 {}", at.x, at.y));
    let scene = open(dxf_entities(&groups).as_bytes(), "dxf").unwrap();
    let expected = crate::math::vector_area(&[&corners[..], &corners[..1]].concat()).norm();
    let patches = scene.patches().unwrap();
    assert!(patches.len() == 1 && scene.warnings().is_empty(), "{:?}", scene.warnings());
    assert!((area(&scene) / expected - 1.0).abs() < 1e-9);
    assert_eq!(largest(patches[0].landmarks().iter().map(|(_, point)| point.z.abs())), 0.0);
}

#[test]
fn text_after_the_last_column_of_an_iges_line_is_ignored() {
    assert_length(&iges(&[(0, "110,0.,0.,0.,3.,4.,0.")]).replace('\n', " checked\n"), "igs", 5.0);
}
