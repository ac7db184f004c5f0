//! Fixes the staged text: in the index, and on disk wherever that has no unstaged change.
//!
//! Never changes a file before it holds the index's lock.

use super::each::{self, Tally};
use super::file::Judge;
use super::staged_fix::{Fix, Rewrite};
use super::verdict::Verdict;
use crate::commands::fault::Fault;
use crate::environment::Environment;
use crate::git::{self, Converted, Repository, Update};
use crate::pool;
use crate::report::Console;
use crate::scope::{Lines, Task};
use crate::write::Replacement;

pub fn fix(
    judge: &Judge,
    repository: &Repository,
    quiet: bool,
    environment: &Environment,
    console: Console,
) -> git::Result<Tally> {
    let mut tally = each::task(judge.plan, pool::threads_for, quiet, |task| {
        prepare(judge, task)
    });
    let (mut owners, fixes): (Vec<_>, Vec<_>) = (tally.verdicts.iter_mut())
        .filter_map(|verdict| verdict.staged_fix.take().map(|fix| (verdict, *fix)))
        .unzip();
    if fixes.is_empty() {
        return Ok(tally);
    }
    let stages = !environment.under_pre_commit();
    let mut updates = if stages {
        updates(repository, &fixes)?
    } else {
        Vec::new()
    }
    .into_iter();
    let index = stages.then(|| repository.lock_index()).transpose()?;

    // A file that cannot be written keeps its entry too, so that the two do not drift apart.
    let (mut ready, mut wanted) = (Vec::new(), Vec::new());
    for (verdict, fix) in owners.iter_mut().zip(&fixes) {
        let update = updates.next().transpose().map_err(Fault::from);
        match update.and_then(|update| Ok((update, fix.draft()?))) {
            Ok((update, draft)) => {
                wanted.extend(update);
                ready.push((verdict, fix, draft));
            }
            Err(fault) => verdict.fail(fault),
        }
    }
    let made = match &index {
        Some(index) => index.update(&wanted)?,
        None => vec![true; ready.len()],
    };

    // The disk goes first: after a kill in between, the next run completes the index.
    let mut notes = Vec::new();
    for ((verdict, fix, draft), is_made) in ready.into_iter().zip(made) {
        if !is_made {
            verdict.fail(Fault::new("it was staged anew during the run; run again"));
            continue;
        }
        if !stages && draft.is_none() {
            verdict.file.findings.clear();
        }
        let left_out = match draft.map(Replacement::commit) {
            Some(Err(error)) if !stages => {
                verdict.fail(error.into());
                None
            }
            Some(Err(error)) => Some(format!("the file is left alone: {error}")),
            _ => fix.left_out(),
        };
        let done = if stages { "fixed in the index; " } else { "" };
        notes.extend(left_out.map(|why| format!("{}: {done}{why}", verdict.file.shown_path)));
    }
    index.map(|index| index.commit()).transpose()?;
    notes.into_iter().for_each(|note| console.note(note));
    Ok(tally)
}

/// Whether the fixes have undone all that was staged. Git would record an empty commit.
pub fn has_emptied_commit(repository: &Repository, verdicts: &[Verdict]) -> git::Result<bool> {
    Ok(verdicts
        .iter()
        .any(|verdict| !verdict.file.findings.is_empty())
        && repository.merge_heads().is_empty()
        && !repository.has_staged_changes()?)
}

fn prepare(judge: &Judge, task: &Task) -> Result<Option<Verdict>, Fault> {
    let staged = judge.versions.current(task)?;
    let Some(mut judged) = judge.contents(task, &staged)? else {
        return Ok(None);
    };
    if let (Some(fixed), Lines::Changed(file)) = (&judged.fixed, &task.lines) {
        let fix = Fix::new(task, file, staged, &judged.edits, fixed)?;
        judged.verdict.staged_fix = Some(Box::new(fix));
    }
    Ok(Some(judged.verdict))
}

/// Writes the new blobs in two batches: the plain ones, and those that git converts.
fn updates(repository: &Repository, fixes: &[Fix]) -> git::Result<Vec<git::Result<Update>>> {
    let (mut plain, mut converted) = (Vec::new(), Vec::new());
    for Fix {
        file,
        staged: Rewrite { old, new },
        ..
    } in fixes
    {
        match file.conversion.is_needed() {
            true => converted.push(Converted { file, old, new }),
            false => plain.push(&new[..]),
        }
    }
    let mut plain = repository.write_blobs(&plain)?.into_iter().map(Ok);
    let mut converted = repository.write_converted(&converted).into_iter();
    let update = |Fix { file, .. }: &Fix| {
        let new = if file.conversion.is_needed() {
            converted.next()
        } else {
            plain.next()
        };
        let (entry, new) = (file.entry.as_ref().zip(new))
            .ok_or_else(|| git::Error::Failed("git did not store its new text".to_owned()))?;
        Ok(Update {
            path: file.path.clone(),
            old: entry.id.clone(),
            new: new?,
        })
    };
    Ok(fixes.iter().map(update).collect())
}
