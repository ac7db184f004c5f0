//! The command that fixes what a run has found: its own, without the flags that only report.

use std::path::{Path, PathBuf};

use crate::environment::Environment;

const REPORTING_SWITCHES: [&str; 4] = ["--check", "--diff", "--color", "--no-color"];
const REPORTING_OPTIONS: [&str; 3] = ["--output-format", "--report", "--publish"];

/// `stand_in` takes the place of `--auto`, which means something else at a prompt.
pub fn of_this_run(paths: &[PathBuf], stand_in: Option<&str>, environment: &Environment) -> String {
    // pre-commit names every file of the change, which the scope covers anyway.
    let unneeded = if stand_in.is_some() && environment.under_pre_commit() {
        paths
    } else {
        &[]
    };
    let mut unneeded = unneeded.iter().peekable();
    let mut arguments = environment
        .arguments
        .iter()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned());
    let mut words = vec!["blackhunk".to_owned()];
    while let Some(word) = arguments.next() {
        let name = word.split('=').next().unwrap_or_default();
        if word == "--" {
            words.extend(
                std::iter::once(word)
                    .chain(&mut arguments)
                    .map(|word| quoted(&word)),
            );
        } else if REPORTING_OPTIONS.contains(&name) {
            if name == word {
                arguments.next();
            }
        } else if word == "--auto" {
            words.push(stand_in.map_or(word, str::to_owned));
        } else if !REPORTING_SWITCHES.contains(&name)
            && unneeded.next_if(|path| *path == Path::new(&word)).is_none()
        {
            words.push(quoted(&word));
        }
    }
    words.retain(|word| !word.is_empty());
    words.join(" ")
}

fn quoted(word: &str) -> String {
    // shlex would also quote `--changed-since=HEAD~1`, which no shell needs.
    let is_plain = |c: char| c.is_alphanumeric() || "-_./=~".contains(c);
    if word.starts_with(|c| !"=~".contains(c)) && word.chars().all(is_plain) {
        return word.to_owned();
    }
    shlex::try_quote(word).unwrap_or_default().into_owned()
}
