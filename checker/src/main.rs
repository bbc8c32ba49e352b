fn main() -> std::process::ExitCode {
    secant_check::cli::main(std::env::args_os().collect()).into()
}
