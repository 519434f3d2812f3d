fn main() -> std::process::ExitCode {
    polypatch::run_command_line()
}
