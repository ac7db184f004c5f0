//! The regular files that differ from a set of commits, each with its older versions.

use std::collections::HashMap;
use std::fs;

use super::{
    Change, Content, Conversion, Entry, ObjectId, Repository, Result, Target, path, rename,
};

#[derive(Clone, Debug)]
pub struct ChangedFile {
    pub path: Vec<u8>,
    /// What the target holds. `None` if only the disk has it: then it may also be unchanged.
    pub entry: Option<Entry>,
    /// Its blob in each base that has it, under this name or an earlier one.
    pub bases: Vec<ObjectId>,
    pub conversion: Conversion,
}

impl Repository {
    /// The `wanted` files of `target` that differ from every one of `bases`, in path order.
    /// Without a base, every file is new.
    pub fn changed_files(
        &self,
        bases: &[ObjectId],
        target: &Target,
        wanted: &mut dyn FnMut(&[u8]) -> bool,
    ) -> Result<Vec<ChangedFile>> {
        let mut files = self.changed_from(bases.first(), target, wanted)?;
        for base in bases.iter().skip(1) {
            let mut so_far: HashMap<_, _> = files
                .into_iter()
                .map(|file| (file.path, file.bases))
                .collect();
            files = self.changed_from(Some(base), target, &mut |path| so_far.contains_key(path))?;
            for file in &mut files {
                file.bases
                    .extend(so_far.remove(&file.path).unwrap_or_default());
            }
        }
        files.sort_unstable_by(|one, other| one.path.cmp(&other.path));
        let stored = files
            .iter()
            .filter_map(|file| Some(&file.entry.as_ref()?.id));
        self.prefetch(files.iter().flat_map(|file| &file.bases).chain(stored));
        Ok(files)
    }

    /// The versions of one file of the work tree in `bases`.
    pub fn versions_of(&self, path: &[u8], bases: &[ObjectId]) -> Result<ChangedFile> {
        let mut versions = Vec::new();
        for base in bases {
            let revision = format!("{base}:{}", String::from_utf8_lossy(path));
            if let Some(blob) = self.ask(|git| git.resolve(&revision))? {
                versions.push(blob);
            } else {
                let target = Target::WorkTree { untracked: true };
                let renamed = self.changed_from(Some(base), &target, &mut |other| other == path)?;
                versions.extend(renamed.into_iter().flat_map(|file| file.bases));
            }
        }
        Ok(ChangedFile {
            path: path.to_vec(),
            entry: None,
            bases: versions,
            conversion: self
                .ask(|git| git.conversions(&[path]))?
                .pop()
                .unwrap_or_default(),
        })
    }

    /// Whether a commit would now differ from `HEAD`.
    pub fn has_staged_changes(&self) -> Result<bool> {
        let head = self.head()?;
        Ok(!self
            .ask(|git| git.changes(head.as_ref(), &Target::Index))?
            .is_empty())
    }

    fn changed_from(
        &self,
        base: Option<&ObjectId>,
        target: &Target,
        wanted: &mut dyn FnMut(&[u8]) -> bool,
    ) -> Result<Vec<ChangedFile>> {
        let mut changes = self.ask(|git| git.changes(base, target))?;
        changes.sort_unstable_by(|one, other| one.path.cmp(&other.path));
        let (mut files, mut deleted) = (Vec::new(), Vec::new());
        for Change { path, old, new } in changes {
            let old = old.filter(Entry::is_file).map(|entry| entry.id);
            let entry = match new {
                Content::Stored(entry) if entry.is_file() => Some(entry),
                Content::OnDisk => None,
                Content::Absent => {
                    deleted.extend(old.map(|id| rename::Deleted { path, id }));
                    continue;
                }
                Content::Stored(_) | Content::Skipped => continue,
            };
            if wanted(&path) {
                files.push(ChangedFile {
                    path,
                    entry,
                    bases: old.into_iter().collect(),
                    conversion: Conversion::default(),
                });
            }
        }
        if !files.is_empty() {
            let paths: Vec<_> = files.iter().map(|file| &file.path[..]).collect();
            let conversions = self.ask(|git| git.conversions(&paths))?;
            for (file, conversion) in files.iter_mut().zip(conversions) {
                file.conversion = conversion;
            }
        }
        rename::follow(self, &mut files, deleted)?;
        self.clean(&mut files);
        files.retain(|file| {
            file.entry
                .as_ref()
                .is_none_or(|entry| !file.bases.contains(&entry.id))
        });
        Ok(files)
    }

    /// A partial clone would otherwise fetch each missing blob on its own.
    pub(super) fn prefetch<'a>(&self, ids: impl Iterator<Item = &'a ObjectId>) {
        let packs = fs::read_dir(self.layout.common_dir.join("objects/pack"));
        let is_partial = packs
            .into_iter()
            .flatten()
            .flatten()
            .any(|pack| pack.file_name().as_encoded_bytes().ends_with(b".promisor"));
        let may_lack = |id: &&ObjectId| self.library.as_ref().is_none_or(|git| !git.has(id));
        if is_partial {
            let ids: Vec<_> = ids.filter(may_lack).collect();
            if ids.len() > 1 {
                // A blob that is still missing fails when it is read, with its file's name.
                let _ = self.program.prefetch(&ids);
            }
        }
    }

    pub fn on_disk(&self, file: &[u8]) -> std::path::PathBuf {
        self.root().join(path::to_os(file))
    }
}
