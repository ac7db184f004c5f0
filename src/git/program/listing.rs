//! Asks git for raw diffs and index listings, and reads them.

use std::collections::HashMap;
use std::process::Command;

use super::{Program, output, unexpected};
use crate::git::{Change, Content, Entry, ObjectId, Result, Target, is_file_mode, path};

/// Well inside the shortest limit on a command line, that of Windows.
const MOST_PATH_BYTES: usize = 16_000;

pub fn changes(git: &Program, base: &ObjectId, target: &Target) -> Result<Vec<Change>> {
    let mut diff = git.command();
    match target {
        Target::Commit(_) => diff.args(["diff-tree", "-r"]),
        Target::Index => diff.args(["diff-index", "--cached", "--ita-invisible-in-index"]),
        Target::WorkTree { .. } => diff.arg("diff-index"),
    };
    diff.args([
        "--raw",
        "-z",
        "--no-abbrev",
        "--no-renames",
        "--ignore-submodules=dirty",
    ]);
    diff.arg(base.as_str());
    if let Target::Commit(commit) = target {
        diff.arg(commit.as_str());
        return raw_diff(&output(diff.arg("--"), b"")?);
    }
    let mut changes = raw_diff(&output(diff.arg("--"), b"")?)?;
    let paths: Vec<_> = changes.iter().map(|change| &change.path[..]).collect();
    let entries = index_entries(git.command(), &paths)?;
    for change in &mut changes {
        if entries
            .get(&change.path)
            .is_some_and(|listed| listed.skipped)
        {
            change.new = Content::Skipped;
        }
    }
    if *target == (Target::WorkTree { untracked: true }) {
        add_untracked(git, &mut changes)?;
    }
    Ok(changes)
}

fn add_untracked(git: &Program, changes: &mut Vec<Change>) -> Result<()> {
    let listed = git.run(["ls-files", "-z", "--others", "--exclude-standard"])?;
    let positions = changes.iter().enumerate();
    let positions: HashMap<_, _> = positions
        .map(|(at, change)| (change.path.clone(), at))
        .collect();
    for path in records(&listed) {
        let on_disk = git.layout.root.join(path::to_os(path)).symlink_metadata();
        if !on_disk.is_ok_and(|metadata| metadata.is_file()) {
            continue;
        }
        match positions.get(path) {
            // Removed from the index, but still on disk.
            Some(&at) => changes[at].new = Content::OnDisk,
            None => changes.push(Change {
                path: path.to_vec(),
                old: None,
                new: Content::OnDisk,
            }),
        }
    }
    Ok(())
}

/// Each change is `:OLD_MODE NEW_MODE OLD_ID NEW_ID STATUS` and a path.
fn raw_diff(listed: &[u8]) -> Result<Vec<Change>> {
    let records: Vec<_> = records(listed).collect();
    let change = |&[head, path]: &[&[u8]; 2]| {
        let [old_mode, new_mode, old_id, new_id, status] = fields(head.strip_prefix(b":")?)?;
        let new = match (status, entry(new_mode, new_id)) {
            ("D", _) => Content::Absent,
            (_, Some(entry)) => Content::Stored(entry),
            _ if status != "U" && is_file_mode(mode(new_mode)?) => Content::OnDisk,
            _ => Content::Skipped,
        };
        Some(Change {
            path: path.to_vec(),
            old: entry(old_mode, old_id),
            new,
        })
    };
    let pairs = records.as_chunks().0.iter();
    pairs
        .map(|pair| change(pair).ok_or_else(|| unexpected(pair[0])))
        .collect()
}

pub struct Listed {
    pub entry: Entry,
    /// Unmerged, or outside a sparse checkout.
    pub skipped: bool,
    pub assumed_unchanged: bool,
}

/// The entries at `paths`, and perhaps others.
pub fn index_entries(mut git: Command, paths: &[&[u8]]) -> Result<HashMap<Vec<u8>, Listed>> {
    if paths.is_empty() {
        return Ok(HashMap::new());
    }
    git.args(["ls-files", "-z", "--stage", "-v", "--"]);
    if paths.iter().map(|path| path.len() + 1).sum::<usize>() < MOST_PATH_BYTES {
        git.args(paths.iter().map(|path| path::to_os(path)));
    }
    // Each entry is `TAG MODE ID STAGE`, a tab and a path.
    let listed = |record: &[u8]| {
        let (head, path) = record.split_at(memchr::memchr(b'\t', record)?);
        let [tag, mode, id, stage] = fields(head)?;
        let listed = Listed {
            entry: entry(mode, id)?,
            skipped: stage != "0" || tag.eq_ignore_ascii_case("S"),
            assumed_unchanged: tag == "h",
        };
        Some((path[1..].to_vec(), listed))
    };
    records(&output(&mut git, b"")?)
        .map(|record| listed(record).ok_or_else(|| unexpected(record)))
        .collect()
}

fn records(listed: &[u8]) -> impl Iterator<Item = &[u8]> {
    listed
        .split(|&byte| byte == 0)
        .filter(|record| !record.is_empty())
}

fn fields<const N: usize>(head: &[u8]) -> Option<[&str; N]> {
    let fields: Vec<_> = str::from_utf8(head).ok()?.split(' ').collect();
    fields.try_into().ok()
}

fn entry(octal: &str, id: &str) -> Option<Entry> {
    Some(Entry {
        id: ObjectId::parse(id)?,
        mode: mode(octal)?,
    })
}

fn mode(octal: &str) -> Option<u32> {
    u32::from_str_radix(octal, 8).ok()
}
