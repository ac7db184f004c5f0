//! Compares a tree with the index or another tree, without opening the subtrees that are equal.

use std::collections::HashMap;

use git2::Oid;
use gix_index::entry::{Flags, Stage};
use gix_index::extension::Tree as CachedTree;

use super::object_id;
use crate::git::{Change, Content, Entry, Result};

const TREE_MODE: u32 = 0o040_000;

pub fn index(
    repository: &git2::Repository,
    base: Option<Oid>,
    index: &gix_index::State,
) -> Result<Vec<Change>> {
    let mut comparison = Comparison::new(repository);
    let root = Folder::root(index);
    comparison.with_index(base, root, index.tree())?;
    Ok(comparison.changes)
}

pub fn trees(repository: &git2::Repository, base: Option<Oid>, new: Oid) -> Result<Vec<Change>> {
    let mut comparison = Comparison::new(repository);
    comparison.with_tree(b"", base, Some(new))?;
    Ok(comparison.changes)
}

/// The entries of the index below one folder.
#[derive(Clone, Copy)]
pub struct Folder<'a> {
    index: &'a gix_index::State,
    /// Empty for the root; ends in `/` otherwise.
    pub prefix: &'a [u8],
    pub entries: &'a [gix_index::Entry],
}

pub enum Child<'a> {
    /// A file, link or submodule. Of an unmerged path, its first stage.
    Leaf(&'a gix_index::Entry),
    Folder(Folder<'a>),
}

impl<'a> Folder<'a> {
    pub fn root(index: &'a gix_index::State) -> Self {
        Self {
            index,
            prefix: b"",
            entries: index.entries(),
        }
    }

    pub fn path(&self, entry: &gix_index::Entry) -> &'a [u8] {
        entry.path_in(self.index.path_backing())
    }

    /// What lies directly in the folder, by name.
    pub fn children(self) -> impl Iterator<Item = (&'a [u8], Child<'a>)> {
        let mut rest = self.entries;
        std::iter::from_fn(move || {
            let first = rest.first()?;
            let path = self.path(first);
            let below = path.get(self.prefix.len()..).unwrap_or_default();
            let Some(slash) = memchr::memchr(b'/', below) else {
                let stages = rest
                    .iter()
                    .take_while(|entry| self.path(entry) == path)
                    .count();
                rest = &rest[stages..];
                return Some((below, Child::Leaf(first)));
            };
            let prefix = &path[..=self.prefix.len() + slash];
            let count = rest.partition_point(|entry| self.path(entry).starts_with(prefix));
            let entries;
            (entries, rest) = rest.split_at(count.max(1));
            Some((
                &below[..slash],
                Child::Folder(Self {
                    prefix,
                    entries,
                    ..self
                }),
            ))
        })
    }
}

pub fn is_skipped(entry: &gix_index::Entry) -> bool {
    entry.stage() != Stage::Unconflicted || entry.flags.contains(Flags::SKIP_WORKTREE)
}

/// What a commit would hold for `entry`.
pub fn committed(entry: &gix_index::Entry) -> Option<Entry> {
    (!entry.flags.contains(Flags::INTENT_TO_ADD)).then(|| Entry {
        id: object_id(entry.id),
        mode: entry.mode.bits(),
    })
}

struct Comparison<'a> {
    repository: &'a git2::Repository,
    changes: Vec<Change>,
}

/// What lies directly in a tree, by name.
#[derive(Default)]
struct Listing {
    leaves: HashMap<Vec<u8>, (Oid, u32)>,
    trees: HashMap<Vec<u8>, Oid>,
}

impl<'a> Comparison<'a> {
    fn new(repository: &'a git2::Repository) -> Self {
        Self {
            repository,
            changes: Vec::new(),
        }
    }

    fn with_index(
        &mut self,
        base: Option<Oid>,
        folder: Folder,
        cached: Option<&CachedTree>,
    ) -> Result<()> {
        if let (Some(base), Some(cached)) = (base, cached)
            && cached.num_entries.is_some()
            && cached.id.as_bytes() == base.as_bytes()
        {
            return Ok(());
        }
        let mut old = self.list(base)?;
        for (name, child) in folder.children() {
            match child {
                Child::Folder(below) => {
                    let cached = cached.and_then(|tree| subtree(tree, name));
                    self.with_index(old.trees.remove(name), below, cached)?;
                }
                Child::Leaf(entry) => self.leaf(folder.path(entry), old.leaves.remove(name), entry),
            }
        }
        self.deleted(folder.prefix, old)
    }

    fn leaf(&mut self, path: &[u8], old: Option<(Oid, u32)>, entry: &gix_index::Entry) {
        let same = old.is_some_and(|(id, mode)| {
            id.as_bytes() == entry.id.as_bytes() && mode == entry.mode.bits()
        });
        if same && entry.stage() == Stage::Unconflicted {
            return;
        }
        match committed(entry) {
            _ if is_skipped(entry) => self.push(path.to_vec(), old, Content::Skipped),
            Some(new) => self.push(path.to_vec(), old, Content::Stored(new)),
            None if old.is_some() => self.push(path.to_vec(), old, Content::Absent),
            None => {}
        }
    }

    fn with_tree(&mut self, prefix: &[u8], base: Option<Oid>, new: Option<Oid>) -> Result<()> {
        if base == new {
            return Ok(());
        }
        let (mut old, new) = (self.list(base)?, self.list(new)?);
        for (name, leaf) in new.leaves {
            let before = old.leaves.remove(&name);
            if before != Some(leaf) {
                self.push(
                    [prefix, &name].concat(),
                    before,
                    Content::Stored(entry(leaf)),
                );
            }
        }
        for (name, tree) in new.trees {
            self.with_tree(
                &[prefix, &name, b"/"].concat(),
                old.trees.remove(&name),
                Some(tree),
            )?;
        }
        self.deleted(prefix, old)
    }

    fn deleted(&mut self, prefix: &[u8], old: Listing) -> Result<()> {
        for (name, leaf) in old.leaves {
            self.push([prefix, &name].concat(), Some(leaf), Content::Absent);
        }
        for (name, tree) in old.trees {
            self.with_tree(&[prefix, &name, b"/"].concat(), Some(tree), None)?;
        }
        Ok(())
    }

    fn push(&mut self, path: Vec<u8>, old: Option<(Oid, u32)>, new: Content) {
        let old = old.map(entry);
        self.changes.push(Change { path, old, new });
    }

    fn list(&self, tree: Option<Oid>) -> Result<Listing> {
        let mut listing = Listing::default();
        let Some(tree) = tree else {
            return Ok(listing);
        };
        for child in &self.repository.find_tree(tree)? {
            let (name, mode) = (child.name_bytes().to_vec(), child.filemode() as u32);
            if mode == TREE_MODE {
                listing.trees.insert(name, child.id());
            } else {
                listing.leaves.insert(name, (child.id(), mode));
            }
        }
        Ok(listing)
    }
}

fn subtree<'a>(tree: &'a CachedTree, name: &[u8]) -> Option<&'a CachedTree> {
    let found = tree
        .children
        .binary_search_by(|child| child.name[..].cmp(name));
    found.ok().map(|position| &tree.children[position])
}

fn entry((id, mode): (Oid, u32)) -> Entry {
    Entry {
        id: object_id(id),
        mode,
    }
}
