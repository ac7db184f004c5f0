fn main() -> std::process::ExitCode {
    blackhunk::main()
}
