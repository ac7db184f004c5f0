//! Fixes the staged text: in the index, and on disk wherever that has no unstaged change.
//!
//! Never changes a file before it holds the index's lock.

use std::path::PathBuf;

use super::contents::{self, Contents};
use super::each::Tally;
use super::fault::Fault;
use super::file::{Judge, Verdict};
use super::{carry, each};
use crate::git::{self, ChangedFile, Converted, Repository, Update};
use crate::hunk::Edit;
use crate::pool;
use crate::report::Console;
use crate::scope::{self, Lines, Task};
use crate::source::Source;
use crate::write::Replacement;

/// All that is to be written for one file.
pub struct Fix {
    file: ChangedFile,
    /// The staged text, as a checkout would hold it.
    staged: Rewrite,
    path: PathBuf,
    on_disk: OnDisk,
}

struct Rewrite {
    old: Vec<u8>,
    new: Vec<u8>,
}

enum OnDisk {
    LikeStaged,
    /// It has unstaged changes, which keep edits away from `kept_lines`.
    Edited {
        text: Rewrite,
        kept_lines: Vec<usize>,
    },
    OutOfReach(Fault),
}

pub fn fix(
    judge: &Judge,
    repository: &Repository,
    quiet: bool,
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
    let stages = !scope::under_pre_commit();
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
    let staged = judge.read(task)?;
    let Some(mut judged) = judge.contents(task, &staged)? else {
        return Ok(None);
    };
    if let (Some(fixed), Lines::Changed(file)) = (&judged.fixed, &task.lines) {
        judged.verdict.staged_fix = Some(Box::new(Fix {
            file: ChangedFile::clone(file),
            path: task.path.clone(),
            on_disk: on_disk(task, &staged, &judged.edits).unwrap_or_else(OnDisk::OutOfReach),
            staged: Rewrite {
                new: staged.raw_for(fixed)?.into_owned(),
                old: staged.raw,
            },
        }));
    }
    Ok(Some(judged.verdict))
}

fn on_disk(task: &Task, staged: &Contents, edits: &[Edit]) -> Result<OnDisk, Fault> {
    if !contents::is_plain_file(&task.path) {
        return Err(Fault::new("it is gone from the disk, or has become a link"));
    }
    let on_disk = Contents::from_disk(task)?;
    if on_disk.raw == staged.raw {
        return Ok(OnDisk::LikeStaged);
    }
    let decode =
        |contents| Source::decode(Contents::python(contents), task.settings.skip_first_line);
    let source = decode(&on_disk)?;
    let carried = carry::over(decode(staged)?.text(), edits, &source, &task.settings.mode);
    let new = on_disk
        .raw_for(&source.splice(&carried.edits)?)?
        .into_owned();
    Ok(OnDisk::Edited {
        text: Rewrite {
            old: on_disk.raw,
            new,
        },
        kept_lines: carried.kept_lines,
    })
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

impl Fix {
    fn draft(&self) -> Result<Option<Replacement<'_>>, Fault> {
        let text = match &self.on_disk {
            OnDisk::LikeStaged => &self.staged,
            OnDisk::Edited { text, .. } if text.old != text.new => text,
            _ => return Ok(None),
        };
        Ok(Some(Replacement::prepare(
            &self.path, &text.old, &text.new,
        )?))
    }

    /// Why the file on disk does not get every edit.
    fn left_out(&self) -> Option<String> {
        match &self.on_disk {
            OnDisk::LikeStaged => None,
            OnDisk::OutOfReach(fault) => {
                Some(format!("the file is left alone: {}", fault.message()))
            }
            OnDisk::Edited { kept_lines, .. } => {
                let (first, others) = kept_lines.split_first()?;
                let more = match others.len() {
                    0 => String::new(),
                    count => format!(" and {count} more"),
                };
                Some(format!(
                    "left alone on disk because of unstaged changes: line {}{more}",
                    first + 1
                ))
            }
        }
    }
}
