/// Curves and meshes are many small lists, which the system's allocator is slow with.
#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    polypatch::run_command_line()
}
