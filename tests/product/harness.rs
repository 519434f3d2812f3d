//! Running the program in a scratch folder, and asking Open CASCADE about what it wrote.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde::Deserialize;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_polypatch");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub type Point = nalgebra::Vector3<f64>;

pub fn case(name: &str) -> String {
    format!("{ROOT}/tests/cases/{name}")
}

pub fn everyday(name: &str) -> String {
    format!("{ROOT}/tests/everyday/{name}")
}

pub fn scene(name: &str) -> String {
    format!("{ROOT}/scenes/{name}.ron")
}

/// Unlike a fold with `f64::max`, this lets no NaN pass a bound.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().inspect(|value| assert!(!value.is_nan())).fold(0.0, f64::max)
}

/// The codes of a report's warnings and errors, the worst first.
pub fn faults(report: &serde_json::Value) -> Vec<&str> {
    let diagnostics = report["diagnostics"].as_array().unwrap().iter();
    diagnostics.filter(|found| found["severity"] != "note").map(|found| found["code"].as_str().unwrap()).collect()
}

/// The first of a report's diagnostics with this code.
pub fn diagnostic<'a>(report: &'a serde_json::Value, code: &str) -> Option<&'a serde_json::Value> {
    report["diagnostics"].as_array().unwrap().iter().find(|found| found["code"] == code)
}

/// A measured value that the manual quotes. `scripts/survey` shows these.
pub fn figure(name: &str, value: impl std::fmt::Display) {
    println!("  {name}: {value}");
}

/// Written past the test runner's capture, so that it is seen.
fn say_skipped(reason: &str) {
    let _ = writeln!(std::io::stderr(), "skipped {}: {reason}", std::thread::current().name().unwrap_or("a test"));
}

/// A file of other people's data, which is not part of the repository.
pub fn shared(name: &str) -> Option<String> {
    let path = format!("{ROOT}/../shared/{name}");
    Path::new(&path).exists().then_some(path).or_else(|| {
        say_skipped(&format!("../shared/{name} is not there"));
        None
    })
}

/// Whether a tool runs. scripts/test installs them all, and so allows no skipping.
pub fn has_tool(name: &str, command: &mut Command) -> bool {
    let found = command.output().is_ok_and(|output| output.status.success());
    if !found {
        assert!(std::env::var_os("POLYPATCH_REQUIRE_TOOLS").is_none(), "{name} is missing");
        say_skipped(&format!("{name} is missing; scripts/test installs it"));
    }
    found
}

pub fn python() -> Command {
    Command::new(std::env::var("POLYPATCH_PYTHON").unwrap_or("python3".into()))
}

pub fn has_open_cascade() -> bool {
    has_tool("Open CASCADE", python().args(["-c", "import importlib.util as u; assert u.find_spec('OCP')"]))
}

#[derive(Debug, Deserialize)]
pub struct CadReport {
    pub valid: bool,
    /// Of the two kernels that judge it as it is written.
    objections: Vec<String>,
    pub faces: usize,
    pub solids: usize,
    pub free_edges: usize,
    pub degree: usize,
    pub planes: usize,
    pub poles: usize,
    pub diagonal: f64,
    pub edge_tolerance: f64,
    pub crease: f64,
    /// These two leave out sharp edges.
    pub smooth_crease: f64,
    pub curvature_jump: f64,
    /// The largest across a knot within a face.
    pub inner_crease: f64,
    /// Of the curves that bound no face.
    pub wire_length: f64,
    pub area: f64,
    pub volume: f64,
    pub distance: f64,
}

impl CadReport {
    /// Whether the faces meet as closely as splines promise. The papers' patches hold their edges exactly.
    pub fn is_tight(&self, scheme: &str) -> bool {
        /// Open CASCADE reports no less, however small the model.
        const LEAST: f64 = 1e-7;
        self.edge_tolerance <= if scheme == "spline" { (1e-5 * self.diagonal).max(LEAST) } else { 1e-5 }
    }
}

/// What one of the scripts in tests/ prints.
pub fn script(name: &str, arguments: impl IntoIterator<Item = impl AsRef<std::ffi::OsStr>>) -> String {
    let output = python().arg(format!("{ROOT}/tests/{name}")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}

/// Whether a script's report has the list of the strict judges' objections, and nothing in it.
pub fn has_no_objections(report: &serde_json::Value) -> bool {
    report["objections"] == serde_json::json!([])
}

/// Fails if the strict judges object to one of the files.
pub fn inspect(files: &[PathBuf]) -> Vec<CadReport> {
    let reports: Vec<CadReport> =
        script("cad_report.py", files).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(reports.len(), files.len());
    for (file, report) in files.iter().zip(&reports) {
        assert!(report.objections.is_empty(), "{}: {:?}", file.display(), report.objections);
    }
    reports
}

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code().unwrap_or(-1), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

/// Runs one of examples/, which `cargo test` builds unless it is told to build only some tests.
pub fn example(name: &str, arguments: &[&Path]) -> Option<Ran> {
    let output = Command::new(Path::new(PROGRAM).with_file_name("examples").join(name)).args(arguments).output();
    output.inspect_err(|_| say_skipped("the examples are not built")).ok().map(Ran::from)
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("pièces détachées ").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// `options` are split at spaces; the file's name is not.
    pub fn run_with_input(&self, command: &str, file: &str, options: &str, input: &str) -> Ran {
        self.write("input.txt", input);
        let input = Stdio::from(std::fs::File::open(self.path("input.txt")).unwrap());
        Command::new(PROGRAM)
            .current_dir(self.path(""))
            .args([command, file])
            .args(options.split_whitespace())
            .stdin(input)
            .output()
            .unwrap()
            .into()
    }

    pub fn run(&self, command: &str, file: &str, options: &str) -> Ran {
        self.run_with_input(command, file, options, "")
    }

    pub fn succeed(&self, command: &str, file: &str, options: &str) -> Ran {
        let ran = self.run(command, file, options);
        assert_eq!(ran.code, 0, "{command} {file} {options}: {}", ran.err);
        ran
    }

    pub fn json(&self, command: &str, file: &str, options: &str) -> serde_json::Value {
        serde_json::from_str(&self.succeed(command, file, &format!("--json {options}")).out).unwrap()
    }

    /// Runs a command that must have nothing to warn of.
    pub fn succeed_cleanly(&self, command: &str, file: &str, options: &str) {
        self.succeed(command, file, &format!("--strict {options}"));
    }

    /// The eight numbers for each domain point.
    pub fn eval(&self, file: &str, options: &str, sites: &[[f64; 2]]) -> Vec<Vec<f64>> {
        let ran = self.run_with_input(
            "eval",
            file,
            options,
            &sites.iter().map(|[u, v]| format!("{u} {v}\n")).collect::<String>(),
        );
        assert!(ran.code == 0 && ran.out.lines().count() == sites.len(), "{file} {options}: {}", ran.err);
        ran.out.lines().map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()).collect()
    }

    pub fn positions(&self, file: &str, options: &str, sites: &[[f64; 2]]) -> Vec<Point> {
        self.eval(file, options, sites).iter().map(|row| Point::from_column_slice(&row[..3])).collect()
    }

    /// Exports, and leaves points of the true first patch beside the file for [`inspect`] to measure.
    pub fn export_with_points(&self, file: &str, patch_options: &str, export_options: &str, name: &str) -> PathBuf {
        self.succeed("export", file, &format!("{patch_options} {export_options} -o {name}"));
        let sides = self.json("info", file, patch_options)["patches"][0]["sides"].as_u64().unwrap();
        let points = self.positions(file, patch_options, &sites(sides as usize, 2));
        self.write(
            &format!("{name}.points"),
            points.iter().map(|point| format!("{} {} {}\n", point.x, point.y, point.z)).collect::<String>(),
        );
        self.path(name)
    }
}

/// Points all over a domain, in rings that avoid round parameters.
pub fn sites(sides: usize, rings: usize) -> Vec<[f64; 2]> {
    let vertex =
        |k: usize| nalgebra::Rotation2::new(std::f64::consts::TAU * k as f64 / sides as f64) * nalgebra::Vector2::x();
    let ring = |side: usize, ring: usize| {
        (0..ring).map(move |k| {
            vertex(side).lerp(&vertex(side + 1), (k as f64 + 0.23) / ring as f64) * (0.97 * ring as f64 / rings as f64)
        })
    };
    (0..sides).flat_map(|side| (1..=rings).flat_map(move |k| ring(side, k))).map(Into::into).chain([[0.0; 2]]).collect()
}
