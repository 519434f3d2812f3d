//! The loops that a person would fill, on sections and guides as people draw them.

use serde_json::Value;

use crate::harness::*;

#[test]
fn everyday_loops_hold() {
    if has_open_cascade() {
        assert!(script("check_cases.py", [PROGRAM, &format!("{ROOT}/tests/everyday"), "loops"]).starts_with("10/10"));
    }
}

/// Every kind of body with every number of guides takes twenty seeds.
fn assert_solids(options: &[&str], count: usize) {
    let output = script("drawn_bodies.py", [&["judge", PROGRAM, "0", &count.to_string()], options].concat());
    let bodies: Vec<Value> = output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(bodies.len(), count);
    let error = largest(bodies.iter().map(|body| body["error"].as_f64().unwrap().abs()));
    figure(&format!("the worst volume of {count} bodies {}", options.concat()), format!("{:.2}% off", 100.0 * error));
    for body in bodies {
        let is_faultless = ["bare-curve", "opening", "stray", "substituted", "sharpened"]
            .iter()
            .all(|&fault| !body["codes"].as_array().unwrap().contains(&fault.into()));
        assert!(body["solid"] == true && body["error"].as_f64().unwrap().abs() < 0.02 && is_faultless, "{body}");
        assert!(has_no_objections(&body), "{body}");
    }
}

#[test]
fn sections_and_guides_on_random_bodies_give_their_solids() {
    if has_open_cascade() {
        assert_solids(&[], 12);
    }
}

#[test]
fn their_sections_alone_give_the_same_when_lofted() {
    if has_open_cascade() {
        assert_solids(&["--loft"], 4);
    }
}

#[test]
#[ignore = "survey"]
fn sixty_random_bodies_and_sixteen_lofts() {
    assert_solids(&[], 60);
    assert_solids(&["--loft"], 16);
}

#[test]
fn a_body_that_crosses_itself_is_not_called_closed_and_sound() {
    let folder = Folder::new();
    // A cube's cage, with one corner pushed out through the opposite side.
    let corners = "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 9 9 0\nv 0 0 9\nv 9 0 9\nv 0 9 9\nv 4 4 -12\n";
    folder.write("dented.obj", format!("{corners}f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"));
    let report = folder.json("export", "dented.obj", "--scheme mp -o dented.ron");
    assert!(diagnostic(&report, "crossing").unwrap()["place"].is_array(), "{report}");
    assert!(folder.succeed("info", "dented.ron", "").out.contains("not a sound solid"));
    assert_eq!(folder.json("info", "dented.ron", "")["sound"], false);
}
