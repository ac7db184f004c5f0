//! Fixes the staged text: in the index, and on disk wherever that has no unstaged change.
//!
//! Never writes anything before it holds the index's lock.

use std::path::PathBuf;

use super::contents::{self, Contents};
use super::file::{Fault, Judge, Verdict};
use super::{Result, carry, each};
use crate::git::{ObjectId, Repository, Update};
use crate::hunk::Edit;
use crate::install;
use crate::report::Console;
use crate::scope::{self, Lines, Task};
use crate::source::Source;
use crate::write::Replacement;

/// All that is to be written for one file.
pub struct Fix {
    path: Vec<u8>,
    old_blob: ObjectId,
    new_blob: Blob,
    on_disk: Option<Rewrite>,
    /// Why the file on disk does not get every edit.
    left_out: Option<String>,
}

enum Blob {
    Unwritten(Vec<u8>),
    Written(ObjectId),
}

struct Rewrite {
    path: PathBuf,
    old: Vec<u8>,
    new: Vec<u8>,
}

pub fn fix(
    judge: &Judge,
    repository: &Repository,
    quiet: bool,
    console: Console,
) -> Result<Vec<Verdict>> {
    let mut verdicts = each::task(judge.plan, quiet, |task| prepare(judge, repository, task));
    let (mut fixed, fixes): (Vec<_>, Vec<_>) = (verdicts.iter_mut())
        .filter_map(|verdict| verdict.staged_fix.take().map(|fix| (verdict, *fix)))
        .unzip();
    if fixes.is_empty() {
        return Ok(verdicts);
    }
    let stages = !scope::under_pre_commit();
    let index = stages.then(|| repository.lock_index()).transpose()?;

    // A file that cannot be written keeps its entry too, so that the two do not drift apart.
    let mut ready = Vec::new();
    for (verdict, fix) in fixed.iter_mut().zip(&fixes) {
        let draft = fix
            .on_disk
            .as_ref()
            .map(|file| Replacement::prepare(&file.path, &file.old, &file.new));
        match draft.transpose() {
            Ok(draft) => ready.push((verdict, fix, draft)),
            Err(error) => verdict.fail(error.into()),
        }
    }
    let made = match &index {
        Some(index) => index.update(&updates(repository, ready.iter().map(|(_, fix, _)| *fix))?)?,
        None => vec![true; ready.len()],
    };

    // The disk goes first: after a kill in between, the next run completes the index.
    let mut notes = Vec::new();
    for ((verdict, fix, draft), is_made) in ready.into_iter().zip(made) {
        if !is_made {
            verdict.fail(Fault::new("it was staged anew during the run; run again"));
            continue;
        }
        let left_out = match draft.map(Replacement::commit) {
            Some(Err(error)) if !stages => {
                verdict.fail(error.into());
                None
            }
            Some(Err(error)) => Some(format!("the file is left alone: {error}")),
            _ => fix.left_out.clone(),
        };
        let done = if stages { "fixed in the index; " } else { "" };
        notes.extend(left_out.map(|why| format!("{}: {done}{why}", verdict.file.shown_path)));
    }
    index.map(|index| index.commit()).transpose()?;
    notes.into_iter().for_each(|note| console.note(note));
    Ok(verdicts)
}

/// Whether the commit hook has undone all that was staged. Git would record an empty commit.
pub fn has_emptied_commit(repository: &Repository, verdicts: &[Verdict]) -> Result<bool> {
    Ok(install::is_hook_run()
        && verdicts
            .iter()
            .any(|verdict| !verdict.file.findings.is_empty())
        && repository.merge_heads().is_empty()
        && !repository.has_staged_changes()?)
}

fn prepare(
    judge: &Judge,
    repository: &Repository,
    task: &Task,
) -> std::result::Result<Option<Verdict>, Fault> {
    let staged = judge.read(task)?;
    let Some(mut judged) = judge.contents(task, &staged)? else {
        return Ok(None);
    };
    if let (Some(fixed), Lines::Changed(file)) = (&judged.fixed, &task.lines)
        && let Some(entry) = &file.entry
    {
        let fixed = staged.raw_for(fixed)?.into_owned();
        let (on_disk, left_out) =
            rewrite(task, &staged, &judged.edits, &fixed).unwrap_or_else(|fault| {
                (
                    None,
                    Some(format!("the file is left alone: {}", fault.message())),
                )
            });
        let new_blob = if file.conversion.is_needed() && !scope::under_pre_commit() {
            Blob::Written(repository.write_converted_blob(file, &staged.raw, &fixed)?)
        } else {
            Blob::Unwritten(fixed)
        };
        judged.verdict.staged_fix = Some(Box::new(Fix {
            path: file.path.clone(),
            old_blob: entry.id.clone(),
            new_blob,
            on_disk,
            left_out,
        }));
    }
    Ok(Some(judged.verdict))
}

/// What the file on disk becomes, and why that is not all that the staged text gets.
fn rewrite(
    task: &Task,
    staged: &Contents,
    edits: &[Edit],
    fixed: &[u8],
) -> std::result::Result<(Option<Rewrite>, Option<String>), Fault> {
    if !contents::is_plain_file(&task.path) {
        return Err(Fault::new("it is gone from the disk, or has become a link"));
    }
    let on_disk = Contents::from_disk(task)?;
    let (new, kept_lines) = if on_disk.raw == staged.raw {
        (fixed.to_vec(), Vec::new())
    } else {
        let decode =
            |contents| Source::decode(Contents::python(contents), task.settings.skip_first_line);
        let source = decode(&on_disk)?;
        let carried = carry::over(decode(staged)?.text(), edits, &source, &task.settings.mode);
        (
            on_disk
                .raw_for(&source.splice(&carried.edits)?)?
                .into_owned(),
            carried.kept_lines,
        )
    };
    let left_out = match kept_lines[..] {
        [] => None,
        [line] => Some(format!(
            "on disk, line {} has unstaged changes and is left alone",
            line + 1
        )),
        [line, ref others @ ..] => Some(format!(
            "on disk, line {} and {} more have unstaged changes and are left alone",
            line + 1,
            others.len()
        )),
    };
    let rewrite = (new != on_disk.raw).then(|| Rewrite {
        path: task.path.clone(),
        old: on_disk.raw,
        new,
    });
    Ok((rewrite, left_out))
}

/// Writes the new blobs, all in one go.
fn updates<'a>(
    repository: &Repository,
    fixes: impl Iterator<Item = &'a Fix> + Clone,
) -> Result<Vec<Update>> {
    let unwritten = fixes.clone().filter_map(|fix| match &fix.new_blob {
        Blob::Unwritten(bytes) => Some(&bytes[..]),
        Blob::Written(_) => None,
    });
    let mut written = repository
        .write_blobs(&unwritten.collect::<Vec<_>>())?
        .into_iter();
    let update = |fix: &Fix| {
        let new = match &fix.new_blob {
            Blob::Unwritten(_) => written
                .next()
                .ok_or("git stored fewer blobs than it was given")?,
            Blob::Written(id) => id.clone(),
        };
        Ok(Update {
            path: fix.path.clone(),
            old: fix.old_blob.clone(),
            new,
        })
    };
    fixes.map(update).collect()
}
