fn main() -> std::process::ExitCode {
    oddball::run()
}
