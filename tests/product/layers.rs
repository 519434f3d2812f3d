//! The source's layers depend one way.

use std::path::Path;

use crate::harness::ROOT;

/// From the bottom up, as docs/architecture.md lists them.
const LAYERS: [&str; 29] = [
    "error",
    "limits",
    "cache",
    "progress",
    "math",
    "schemes",
    "geometry",
    "fairing",
    "model",
    "fields",
    "solve",
    "part",
    "subdivision",
    "regions",
    "curves",
    "diagnostics",
    "mesh",
    "analysis",
    "nurbs",
    "solids",
    "fit",
    "render",
    "verdict",
    "operations",
    "steps",
    "document",
    "formats",
    "library",
    "app",
];

/// The text of all files at or below a path, without tests and comments.
fn source(path: &Path) -> String {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        return String::new();
    }
    if path.is_dir() {
        return std::fs::read_dir(path).unwrap().map(|entry| source(&entry.unwrap().path())).collect();
    }
    let text = std::fs::read_to_string(path).unwrap_or_default();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    code.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

#[test]
fn no_layer_uses_one_above_it_and_only_the_window_uses_bevy() {
    for (level, layer) in LAYERS.iter().enumerate() {
        let code = ["", ".rs"].map(|ending| source(format!("{ROOT}/src/{layer}{ending}").as_ref())).concat();
        assert!(!code.is_empty(), "{layer}");
        for path in code.split("crate::").skip(1) {
            let end = if path.starts_with('{') { path.find('}') } else { path.find(|c: char| !c.is_alphabetic()) };
            for used in path[..end.unwrap()].split(['{', ',']).map(str::trim) {
                assert!(used != "cli" && !LAYERS[level + 1..].contains(&used), "{layer} uses {used}");
            }
        }
        assert!(*layer == "app" || !code.contains("bevy"), "{layer} uses Bevy");
    }
}
