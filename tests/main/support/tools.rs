//! Outside tools, pinned by the test that needs them and installed once under `target/`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The `bin` folder with the Black that is matched, and a `python` that can import it.
pub fn black_tools() -> PathBuf {
    python_tools(&["black==26.12.0"])
}

/// The `bin` folder of a virtual environment that holds `pins`, such as `black==26.12.0`.
pub fn python_tools(pins: &[&str]) -> PathBuf {
    let bin = if cfg!(windows) { "Scripts" } else { "bin" };
    let environment = installed(&pins.join("+"), |folder| {
        let mut create = Command::new(if cfg!(windows) { "python" } else { "python3" });
        create.args(["-m", "venv"]).arg(folder);
        let mut install = Command::new(folder.join(bin).join("python"));
        install
            .args(["-m", "pip", "install", "--quiet", "--no-compile"])
            .args(pins);
        vec![create, install]
    });
    environment.join(bin)
}

/// The folder of the tool `name`, which includes its version. The first call runs the commands
/// that `install` gives for that folder, in it.
fn installed(name: &str, install: impl FnOnce(&Path) -> Vec<Command>) -> PathBuf {
    let name = name.replace(
        |c: char| !c.is_ascii_alphanumeric() && !"+.".contains(c),
        "-",
    );
    let tools = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tools");
    let folder = tools.join(&name);
    fs::create_dir_all(&tools).unwrap();
    // Tests run at once, and several may want one tool.
    let lock = File::create(tools.join(format!("{name}.lock"))).unwrap();
    lock.lock().unwrap();
    let complete = folder.join(".complete");
    if !complete.exists() {
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir(&folder).unwrap();
        for mut command in install(&folder) {
            let output = command.current_dir(&folder).output();
            let output = output.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
            let complaint = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{command:?} failed:\n{complaint}");
        }
        File::create(complete).unwrap();
    }
    folder
}

/// One file of an npm package, such as `@octokit/openapi@24.0.0`.
pub fn npm_package(pin: &str, file: &str) -> PathBuf {
    let file = format!("package/{file}");
    let folder = installed(pin, |_| {
        let archive = pin.trim_start_matches('@').replace(['/', '@'], "-") + ".tgz";
        let mut download = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        download.args(["pack", "--silent", pin]);
        let mut unpack = Command::new("tar");
        unpack.args(["-xzf", &archive, &file]);
        vec![download, unpack]
    });
    folder.join(file)
}
