//! Running the program itself, each command in a process of its own so that its peak memory can be read.

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use crate::table::seconds;

/// Set in a child process that is to act as `polypatch`.
pub const AS_PROGRAM: &str = "POLYPATCH_BENCH_CHILD";
/// As many as Open CASCADE gets, unless they take longer than this in all.
const RUNS: usize = 5;
const ENOUGH_SECONDS: f64 = 5.0;
/// Linux counts processor time in these.
const TICKS_PER_SECOND: f64 = 100.0;

/// Ends its standard error with its peak memory in kB and its processor time in ticks, where the system tells.
pub fn run_as_program() -> ExitCode {
    let code = polypatch::run_command_line();
    let [status, stat] =
        ["status", "stat"].map(|name| std::fs::read_to_string(format!("/proc/self/{name}")).unwrap_or_default());
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    // The twelfth and thirteenth fields after the program's name are its user time and its system time.
    let times = stat.rsplit(')').next().unwrap_or_default().split_whitespace().skip(11).take(2);
    let ticks = times.filter_map(|field| field.parse::<f64>().ok()).reduce(|user, system| user + system);
    eprintln!("{} {}", peak.unwrap_or("NaN"), ticks.unwrap_or(f64::NAN));
    code
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// On all cores together.
    pub processor_seconds: f64,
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
    cost_of_ending(true, folder, arguments)
}

/// The same for a command that must fail.
pub fn cost_of_refusal(folder: &Path, arguments: &str) -> Cost {
    cost_of_ending(false, folder, arguments)
}

fn cost_of_ending(succeeds: bool, folder: &Path, arguments: &str) -> Cost {
    let mut command = command(folder, arguments);
    let mut best = Cost { seconds: f64::MAX, processor_seconds: f64::MAX, megabytes: f64::MAX };
    let mut spent = 0.0;
    for _ in 0..RUNS {
        let mut output = None;
        let time = seconds(|| output = command.output().ok());
        let output = output.unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.success(), succeeds, "{arguments}: {said}");
        let (kilobytes, ticks) = said.lines().last().and_then(|line| line.split_once(' ')).unwrap();
        let [kilobytes, ticks] = [kilobytes, ticks].map(|figure| figure.parse::<f64>().unwrap());
        best = Cost {
            seconds: best.seconds.min(time),
            processor_seconds: best.processor_seconds.min(ticks / TICKS_PER_SECOND),
            megabytes: best.megabytes.min(kilobytes / 1000.0),
        };
        spent += time;
        if spent > ENOUGH_SECONDS {
            break;
        }
    }
    best
}
