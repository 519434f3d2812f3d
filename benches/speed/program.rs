//! Running the program itself, each command in a process of its own so that its peak memory can be read.

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use crate::table::seconds;

/// Set in a child process that is to act as `polypatch`.
pub const AS_PROGRAM: &str = "POLYPATCH_BENCH_CHILD";
/// As many as Open CASCADE gets, unless they take longer than this in all.
const RUNS: usize = 5;
const ENOUGH_SECONDS: f64 = 5.0;

/// Ends its standard error with its peak memory in kB, where the system tells.
pub fn run_as_program() -> ExitCode {
    let code = polypatch::run_command_line();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    eprintln!("{}", peak.unwrap_or("NaN"));
    code
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

/// `arguments` are split at spaces.
fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env(AS_PROGRAM, "1").current_dir(folder).args(arguments.split_whitespace()).stdin(Stdio::null());
    command
}

pub fn run(folder: &Path, arguments: &str) {
    assert!(command(folder, arguments).output().unwrap().status.success(), "{arguments} failed");
}

/// The best of a few runs, from the start of the process to its end.
pub fn cost(folder: &Path, arguments: &str) -> Cost {
    let mut command = command(folder, arguments);
    let mut best = Cost { seconds: f64::MAX, megabytes: f64::MAX };
    let mut spent = 0.0;
    for _ in 0..RUNS {
        let mut output = None;
        let time = seconds(|| output = command.output().ok());
        let output = output.filter(|output| output.status.success()).unwrap_or_else(|| panic!("{arguments} failed"));
        let kilobytes: f64 = String::from_utf8_lossy(&output.stderr).lines().last().unwrap().parse().unwrap();
        best = Cost { seconds: best.seconds.min(time), megabytes: best.megabytes.min(kilobytes / 1000.0) };
        spent += time;
        if spent > ENOUGH_SECONDS {
            break;
        }
    }
    best
}
