//! Open CASCADE, through the Python that the tests install.

use std::process::Command;

/// What a script of this project prints. `None` if it fails, as it does without Open CASCADE.
pub fn run(script: &str, arguments: &[&str]) -> Option<String> {
    let installed = std::env::home_dir().map(|home| home.join(".cache/polypatch/venv/bin/python"));
    let named = std::env::var_os("POLYPATCH_PYTHON").map(Into::into);
    let python = named.or(installed.filter(|python| python.exists())).unwrap_or("python3".into());
    let mut command = Command::new(python);
    let output =
        command.arg("-B").arg(format!("{}/{script}", env!("CARGO_MANIFEST_DIR"))).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into())
}

/// The seconds that a script prints last.
pub fn seconds(script: &str, arguments: &[&str]) -> Option<f64> {
    run(script, arguments)?.lines().last()?.parse().ok()
}
