//! The backend that starts no process: libgit2, with gitoxide to read the index and blobs.
//!
//! libgit2's own diffs cost time for every file in the repository, so they are not used.

mod attributes;
mod compare;
mod ignore;
mod work_tree;

use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use git2::{ErrorCode, IndexTime, Oid};
use gix_index::hash::Kind::Sha1;
use gix_object::Find;
use gix_odb::Header;

use super::{Backend, Change, Conversion, Error, Layout, ObjectId, Result, Target, Update, path};

pub struct Library {
    repository: Mutex<git2::Repository>,
    /// Reads blobs on several threads at once, and inflates twice as fast as libgit2.
    objects: Arc<gix_odb::Store>,
    layout: Layout,
}

impl Library {
    pub fn new(repository: git2::Repository, layout: Layout) -> Result<Self> {
        // Like git, rely on zlib's checksum: hashing an object takes longer than reading it.
        git2::opts::strict_hash_verification(false);
        // Looking up an attribute would otherwise load the whole index.
        repository.set_index(&mut git2::Index::new()?)?;
        let folder = layout.common_dir.join("objects");
        let no_replacements = &mut std::iter::empty();
        let objects =
            gix_odb::Store::at_opts(folder.clone(), Sha1, no_replacements, Default::default())
                .map_err(|cause| Error::at(&folder, cause))?;
        Ok(Self {
            repository: Mutex::new(repository),
            objects: Arc::new(objects),
            layout,
        })
    }

    pub fn has(&self, id: &ObjectId) -> bool {
        let repository = self.repository();
        let found = || Ok::<_, Error>(repository.odb()?.exists(oid(id)?));
        found().unwrap_or(false)
    }

    fn repository(&self) -> MutexGuard<'_, git2::Repository> {
        self.repository
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn index(&self) -> Result<gix_index::File> {
        let file = &self.layout.index;
        let is_split = fs::read_dir(&self.layout.git_dir)
            .map_err(|cause| Error::at(&self.layout.git_dir, cause))?
            .flatten()
            .any(|entry| {
                entry
                    .file_name()
                    .as_encoded_bytes()
                    .starts_with(b"sharedindex.")
            });
        if is_split {
            return Err(Error::at(file, "the index is split"));
        }
        let options = gix_index::decode::Options {
            thread_limit: Some(1),
            ..Default::default()
        };
        // Git does not check the index's hash on reading either.
        let skip_hash = true;
        let index =
            gix_index::File::at_or_default(file, Sha1, skip_hash, options).map_err(|cause| {
                match has_wrong_hash(file) {
                    Some(true) => Error::DamagedIndex(file.clone()),
                    _ => Error::at(file, cause),
                }
            })?;
        if index.is_sparse() {
            return Err(Error::at(file, "the index is sparse"));
        }
        Ok(index)
    }
}

impl Backend for Library {
    fn head(&self) -> Result<Option<ObjectId>> {
        match self.repository().head() {
            Ok(head) => Ok(head.target().map(object_id)),
            Err(error) if error.code() == ErrorCode::UnbornBranch => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    fn resolve(&self, revision: &str) -> Result<Option<ObjectId>> {
        if_found(
            self.repository()
                .revparse_single(revision)
                .map(|object| object.id()),
        )
    }

    fn merge_base(&self, one: &ObjectId, other: &ObjectId) -> Result<Option<ObjectId>> {
        if_found(self.repository().merge_base(oid(one)?, oid(other)?))
    }

    fn changes(&self, base: Option<&ObjectId>, target: &Target) -> Result<Vec<Change>> {
        let repository = self.repository();
        let tree_of = |commit| Ok::<_, Error>(repository.find_commit(oid(commit)?)?.tree_id());
        let base = base.map(tree_of).transpose()?;
        match target {
            Target::Commit(commit) => compare::trees(&repository, base, tree_of(commit)?),
            Target::Index => compare::index(&repository, base, &self.index()?.into()),
            Target::WorkTree { untracked } => {
                let index = self.index()?;
                let staged = compare::index(&repository, base, &index)?;
                let mut found = work_tree::scan(&self.layout.root, &index);
                let strangers = std::mem::take(&mut found.strangers);
                let untracked = if *untracked && !strangers.is_empty() {
                    ignore::untracked_files(&self.layout, &repository.config()?, strangers)?
                } else {
                    Vec::new()
                };
                Ok(work_tree::overlay(staged, found.changes, untracked))
            }
        }
    }

    fn conversions(&self, paths: &[&[u8]]) -> Result<Vec<Conversion>> {
        attributes::conversions(&self.repository(), &self.layout, paths)
    }

    fn read(&self, id: &ObjectId, limit: u64) -> Result<Vec<u8>> {
        let failed = |cause: &dyn std::fmt::Display| Error::Failed(format!("object {id}: {cause}"));
        let missing = || failed(&"not found");
        let name: gix_index::hash::ObjectId =
            id.as_str().parse().map_err(|cause| failed(&cause))?;
        let objects = self.objects.to_handle_arc();
        let header = objects.try_header(&name).map_err(|cause| failed(&cause))?;
        if header.ok_or_else(missing)?.size() > limit {
            return Err(Error::TooLarge);
        }
        let mut buffer = Vec::new();
        let object = objects
            .try_find(&name, &mut buffer)
            .map_err(|cause| failed(&cause))?;
        Ok(object.ok_or_else(missing)?.data.to_vec())
    }

    fn write_blobs(&self, blobs: &[&[u8]]) -> Result<Vec<ObjectId>> {
        let repository = self.repository();
        blobs
            .iter()
            .map(|blob| Ok(object_id(repository.blob(blob)?)))
            .collect()
    }

    fn update_index(&self, file: &Path, updates: &[Update]) -> Result<Vec<bool>> {
        let repository = self.repository();
        let mut index = git2::Index::open(file)?;
        // Only an index with a repository marks the files that changed within its last clock tick.
        repository.set_index(&mut index)?;
        let mut made = Vec::new();
        for update in updates {
            let entry = index.get_path(&path::to_os(&update.path), 0);
            let entry = entry.filter(|entry| update.fits(&object_id(entry.id)));
            made.push(entry.is_some());
            if let Some(entry) = entry {
                // Without stat data, git compares the file's contents the next time.
                index.add(&git2::IndexEntry {
                    id: oid(&update.new)?,
                    ctime: IndexTime::new(0, 0),
                    mtime: IndexTime::new(0, 0),
                    file_size: 0,
                    ..entry
                })?;
            }
        }
        index.write()?;
        Ok(made)
    }
}

/// Tells a damaged index from one in a newer format. Git reads a cut-off one without complaint.
fn has_wrong_hash(index: &Path) -> Option<bool> {
    let bytes = fs::read(index).ok()?;
    let (body, hash) = bytes.split_last_chunk::<20>()?;
    let mut hasher = gix_index::hash::hasher(Sha1);
    hasher.update(body);
    Some(*hash != [0; 20] && hasher.try_finalize().ok()?.as_bytes() != hash)
}

fn oid(id: &ObjectId) -> Result<Oid> {
    Ok(id.as_str().parse()?)
}

fn object_id(oid: impl std::fmt::Display) -> ObjectId {
    ObjectId(oid.to_string())
}

fn if_found(result: std::result::Result<Oid, git2::Error>) -> Result<Option<ObjectId>> {
    match result {
        Ok(oid) => Ok(Some(object_id(oid))),
        Err(error) if error.code() == ErrorCode::NotFound => Ok(None),
        Err(error) => Err(error.into()),
    }
}
