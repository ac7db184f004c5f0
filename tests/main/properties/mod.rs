//! Generated programs and random selections, judged by CPython. `check.py` lists the properties.

use crate::support::{BINARY, Repo, black_tools};

fn holds(first_seed: u32, count: u32, options: &[&str]) {
    let script = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/main/properties/check.py"
    );
    Repo::new()
        .program(black_tools().join("python"))
        .args([
            "-B",
            script,
            BINARY,
            &first_seed.to_string(),
            &count.to_string(),
        ])
        .args(options)
        .exits(0);
}

#[test]
fn in_the_stable_style() {
    holds(0, 60, &[]);
}

#[test]
fn with_other_options() {
    holds(1000, 30, &["-l", "40", "-C", "-S", "-t", "py310"]);
}

#[test]
fn in_the_unstable_style() {
    holds(2000, 30, &["--unstable"]);
}
