//! Formats text that is no file: standard input, or the argument of `-c`.

use std::io::{self, Read, Write};

use serde_json::{Value, json};

use super::each::Tally;
use super::file::Judge;
use super::verdict::Verdict;
use crate::commands::contents::{Contents, LIMIT};
use crate::commands::exit::Result;
use crate::commands::fault::guarded;

pub fn from_stdin(judge: &Judge, prints: bool) -> Result<Tally> {
    let mut stdin = io::stdin().lock();
    let mut text = Vec::new();
    let read = stdin.by_ref().take(LIMIT + 1).read_to_end(&mut text);
    read.map_err(|cause| format!("cannot read standard input: {cause}"))?;
    let tally = given(judge, &text, prints)?;
    if prints && text.len() as u64 > LIMIT {
        print(stdin)?;
    }
    Ok(tally)
}

/// Text that is excluded or refused is printed as it came: an editor replaces its buffer with it.
pub fn given(judge: &Judge, text: &[u8], prints: bool) -> Result<Tally> {
    let (mut verdicts, mut fixed) = (Vec::new(), None);
    if let Some(task) = judge.plan.tasks.first() {
        let cell = str::from_utf8(text).ok().filter(|_| judge.plan.is_one_cell);
        let contents = Contents::new(cell.map_or_else(|| text.to_vec(), notebook_around), task);
        let verdict = guarded(|| {
            let judged = judge.contents(task, &contents)?.unwrap_or_default();
            if let Some(python) = &judged.fixed {
                fixed = match cell {
                    Some(_) => only_cell(python),
                    None => Some(contents.raw_for(python)?.into_owned()),
                };
            }
            Ok(judged.verdict)
        });
        verdicts.push(verdict.unwrap_or_else(|fault| Verdict::failed(judge.plan, task, fault)));
    }
    if prints {
        print(fixed.as_deref().unwrap_or(text))?;
    }
    Ok(Tally {
        checked: verdicts.len(),
        verdicts,
    })
}

fn notebook_around(cell: &str) -> Vec<u8> {
    let notebook = json!({"cells": [{"cell_type": "code", "source": cell}]});
    notebook.to_string().into_bytes()
}

/// With a last newline, which the editor takes off again.
fn only_cell(notebook: &[u8]) -> Option<Vec<u8>> {
    let notebook: Value = serde_json::from_slice(notebook).ok()?;
    Some(format!("{}\n", notebook["cells"][0]["source"].as_str()?).into_bytes())
}

fn print(mut text: impl Read) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match io::copy(&mut text, &mut stdout).and_then(|_| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {cause}").into())
        }
        _ => Ok(()),
    }
}
