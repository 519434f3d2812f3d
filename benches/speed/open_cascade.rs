//! Open CASCADE, through the Python that the tests install.

use std::process::Command;

use crate::program::AS_PROGRAM;
use crate::table::{row, time_row, time_text};

/// The seconds that one job takes.
pub struct Race {
    pub name: String,
    /// Our library's call and Open CASCADE's, both without reading and writing.
    pub ours: f64,
    pub theirs: f64,
    /// Our whole command.
    pub command: f64,
}

impl Race {
    /// The target is a fraction of Open CASCADE's total.
    pub fn row(work: &str, races: &[Self], fraction: f64) {
        if races.is_empty() {
            return row(work, "", "", false, "Open CASCADE, libigl or the cases are not at hand");
        }
        let total = |seconds: fn(&Self) -> f64| races.iter().map(seconds).sum::<f64>();
        let (ours, theirs) = (total(|race| race.ours), total(|race| race.theirs));
        let each = races.iter().map(|race| format!("{} {:.0} : {:.0}", race.name, 1e3 * race.ours, 1e3 * race.theirs));
        let beside = format!(
            "Open CASCADE {}, whole commands {}. Ours : its, in ms: {}",
            time_text(theirs),
            time_text(total(|race| race.command)),
            each.collect::<Vec<_>>().join(", ")
        );
        time_row(&format!("{work}, in total"), ours, fraction * theirs, &beside);
    }
}

/// What a script of this project prints; it may run this benchmark as `polypatch`. `None` if it fails, as it does without Open CASCADE.
pub fn run(script: &str, arguments: &[&str]) -> Option<String> {
    let installed = std::env::home_dir().map(|home| home.join(".cache/polypatch/venv/bin/python"));
    let named = std::env::var_os("POLYPATCH_PYTHON").map(Into::into);
    let python = named.or(installed.filter(|python| python.exists())).unwrap_or("python3".into());
    let mut command = Command::new(python);
    command.env(AS_PROGRAM, "1");
    let output =
        command.arg("-B").arg(format!("{}/{script}", env!("CARGO_MANIFEST_DIR"))).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into())
}

/// The seconds that a script prints last.
pub fn seconds(script: &str, arguments: &[&str]) -> Option<f64> {
    run(script, arguments)?.lines().last()?.parse().ok()
}
