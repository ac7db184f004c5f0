//! `github-step`: the summary and the outputs of the running workflow step.

use std::fs::OpenOptions;
use std::io::Write;

use super::error::Error;
use super::variable;
use crate::finding::Outcome;
use crate::report::markdown;
use crate::report::summary::Counts;

pub fn write(outcome: &Outcome) -> Result<(), Error> {
    let Counts {
        findings,
        files,
        errors,
        ..
    } = Counts::of(outcome);
    let outputs = format!("findings={findings}\nfiles={files}\nerrors={errors}\n");
    append("GITHUB_OUTPUT", &outputs).and(append("GITHUB_STEP_SUMMARY", &markdown::render(outcome)))
}

/// Appends to the file that the variable `name` names, after what the step has put there.
fn append(name: &str, text: &str) -> Result<(), Error> {
    let path = variable(name).ok_or_else(|| Error::Other(format!("{name} is not set")))?;
    let file = OpenOptions::new().create(true).append(true).open(&path);
    file.and_then(|mut file| file.write_all(text.as_bytes()))
        .map_err(|error| Error::Other(format!("cannot write {name} ({path}): {error}")))
}
