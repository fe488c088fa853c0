//! The `tadka` command.

fn main() -> std::process::ExitCode {
    tadka::main()
}
