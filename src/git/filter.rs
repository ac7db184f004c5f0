//! Stores text through the filter or the encoding that `.gitattributes` gives its path.

use std::fs;
use std::io;
use std::path::Path;

use super::{ChangedFile, Entry, Error, ObjectId, Repository, Result, path};
use crate::write::Uninterrupted;

/// New text for a staged file, which is checked out as `old`.
pub struct Converted<'a> {
    pub file: &'a ChangedFile,
    pub old: &'a [u8],
    pub new: &'a [u8],
}

impl Repository {
    /// The blob of each new text. A file is refused unless its old text gives back its old blob.
    pub fn write_converted(&self, files: &[Converted]) -> Vec<Result<ObjectId>> {
        match self.write_together(files) {
            Some(ids) => ids.into_iter().map(Ok).collect(),
            // Such as a filter that is named by a path from the root.
            None => files.iter().map(|file| self.write_alone(file)).collect(),
        }
    }

    /// Gives the filtered files of the work tree the entries that `git add` would, so that what
    /// a filter keeps out of git is no change. Where that fails, the text on disk is compared.
    pub(super) fn clean(&self, files: &mut [ChangedFile]) {
        let is_unknown = |file: &&mut ChangedFile| {
            file.conversion.filtered && file.entry.is_none() && !file.bases.is_empty()
        };
        let files: Vec<_> = files.iter_mut().filter(is_unknown).collect();
        let paths: Vec<_> = files.iter().map(|file| &file.path[..]).collect();
        let ids = self
            .program
            .check_in_files(self.root(), &paths, true)
            .unwrap_or_default();
        for (file, id) in files.into_iter().zip(ids) {
            file.entry = Some(Entry {
                id,
                mode: 0o100_644,
            });
        }
    }

    /// Git filters in a batch only what lies in a work tree, so this makes a small one.
    fn write_together(&self, files: &[Converted]) -> Option<Vec<ObjectId>> {
        if files.len() < 2 {
            return None;
        }
        let _signals = Uninterrupted::begin();
        let tree = tempfile::TempDir::with_prefix_in("blackhunk-", &self.layout.git_dir).ok()?;
        let paths: Vec<_> = files.iter().map(|text| &text.file.path[..]).collect();
        let check_in = |is_new| {
            for text in files {
                let contents = if is_new { text.new } else { text.old };
                self.lay_out(tree.path(), &text.file.path, contents).ok()?;
            }
            self.program
                .check_in_files(tree.path(), &paths, is_new)
                .ok()
        };
        let restored = check_in(false)?;
        let is_faithful = files.iter().zip(&restored).all(|(text, id)| text.was(id));
        is_faithful.then(|| check_in(true))?
    }

    /// Writes a file into `tree`, with the `.gitattributes` files that bear on it.
    fn lay_out(&self, tree: &Path, file: &[u8], contents: &[u8]) -> io::Result<()> {
        let file = path::to_os(file);
        if !file
            .components()
            .all(|part| matches!(part, std::path::Component::Normal(_)))
        {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        for folder in file.ancestors().skip(1) {
            fs::create_dir_all(tree.join(folder))?;
            let rules = folder.join(".gitattributes");
            if let Ok(text) = fs::read(self.root().join(&rules)) {
                fs::write(tree.join(rules), text)?;
            }
        }
        fs::write(tree.join(file), contents)
    }

    fn write_alone(&self, text: &Converted) -> Result<ObjectId> {
        if !text.was(&self.program.check_in(text.old, &text.file.path)?) {
            return Err(Error::Failed(
                "its filter or encoding does not give back the staged text, so a fix would change \
                 other lines; fix the file on disk and stage it again"
                    .to_owned(),
            ));
        }
        self.program.check_in(text.new, &text.file.path)
    }
}

impl Converted<'_> {
    fn was(&self, id: &ObjectId) -> bool {
        self.file
            .entry
            .as_ref()
            .is_some_and(|entry| entry.id == *id)
    }
}
