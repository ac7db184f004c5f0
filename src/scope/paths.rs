//! Paths as typed, as git has them, and as reports show them.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use super::{Error, Result};
use crate::config::Origin;
use crate::git;

/// The paths that narrow a git scope.
pub struct Narrowing<'a> {
    /// By their path from the root, which is empty for the root itself.
    given: HashMap<Vec<u8>, Given<'a>>,
}

struct Given<'a> {
    typed: &'a Path,
    /// Whether it is on disk, or git has listed a file there.
    is_known: bool,
}

impl<'a> Narrowing<'a> {
    pub fn new(paths: &'a [PathBuf], here: &Path, root: &Path) -> Result<Self> {
        let mut given = HashMap::new();
        for typed in paths {
            let path = resolve(typed, here);
            let is_known = path.symlink_metadata().is_ok();
            given.insert(from_root(&path, root)?, Given { typed, is_known });
        }
        Ok(Self { given })
    }

    /// How `file` comes into the run, or `None` if the paths leave it out.
    pub fn admit(&mut self, file: &[u8]) -> Option<Origin> {
        let mut origin = self.given.is_empty().then_some(Origin::Found);
        let folder_ends = std::iter::once(0).chain(memchr::memchr_iter(b'/', file));
        for end in folder_ends.chain([file.len()]) {
            if let Some(given) = self.given.get_mut(&file[..end]) {
                given.is_known = true;
                origin = Some(if end == file.len() {
                    Origin::Named
                } else {
                    Origin::Found
                });
            }
        }
        origin
    }

    /// A mistyped path must not pass for one without changes.
    pub fn refuse_unknown_paths(&self) -> Result<()> {
        let unknown = self.given.values().filter(|given| !given.is_known);
        match unknown.map(|given| given.typed).min() {
            Some(path) => Err(Error::Path {
                path: path.to_owned(),
                cause: "no such file or folder".to_owned(),
            }),
            None => Ok(()),
        }
    }
}

/// Gives a file its two names in a report.
pub struct Names {
    here: PathBuf,
    root: Option<PathBuf>,
}

impl Names {
    pub fn new(here: &Path, root: Option<&Path>) -> Self {
        Self {
            here: here.to_owned(),
            root: root.map(Path::to_owned),
        }
    }

    /// From the root of its repository; outside one, from the current folder.
    pub fn for_machines(&self, file: &Path) -> Vec<u8> {
        let own_root = self.root.as_deref().filter(|root| file.starts_with(root));
        // Without a root of our own, no folder from here upwards is one.
        let is_open = |folder: &&Path| self.root.is_some() || !self.here.starts_with(folder);
        let mut folders = file.ancestors().skip(1).take_while(is_open);
        let root = own_root
            .or_else(|| folders.find(|folder| git::is_root(folder)))
            .unwrap_or(&self.here);
        git::path::from_os(file.strip_prefix(root).unwrap_or(file))
    }

    /// From the current folder, unless the way there leaves the repository.
    pub fn for_people(&self, file: &Path) -> String {
        let top = self.root.as_deref().unwrap_or(&self.here);
        let mut folders = self
            .here
            .ancestors()
            .take_while(|folder| folder.starts_with(top));
        let mut up = PathBuf::new();
        let relative = folders.find_map(|folder| {
            let found = file.strip_prefix(folder).ok().map(|below| up.join(below));
            up.push(Component::ParentDir);
            found
        });
        relative.as_deref().unwrap_or(file).display().to_string()
    }
}

/// The absolute path without links among its folders. It need not exist.
pub fn resolve(typed: &Path, here: &Path) -> PathBuf {
    let path = here.join(typed);
    let is_link_to_file = path.is_symlink() && !path.is_dir();
    let resolved = path
        .ancestors()
        .skip(usize::from(is_link_to_file))
        .find_map(|existing| {
            let mut resolved = dunce::canonicalize(existing).ok()?;
            resolved.extend(path.strip_prefix(existing).ok()?);
            Some(resolved)
        });
    resolved.unwrap_or(path)
}

pub fn nearest_folder(path: &Path) -> &Path {
    path.ancestors()
        .find(|folder| folder.is_dir())
        .unwrap_or(path)
}

pub fn from_root(path: &Path, root: &Path) -> Result<Vec<u8>> {
    let below = path.strip_prefix(root).map_err(|_| Error::Path {
        path: path.to_owned(),
        cause: format!(
            "outside the repository at {}; use --all to format whole files",
            root.display()
        ),
    })?;
    Ok(git::path::from_os(below))
}

/// Whether the absolute `path` goes through a link that lies in a repository and points out of it.
pub fn leaves_repository(path: &Path) -> bool {
    let leaves = |link: &Path| {
        let folder = dunce::canonicalize(link.parent()?).ok()?;
        let root = git::root_above(&folder)?;
        Some(!dunce::canonicalize(link).ok()?.starts_with(root))
    };
    // A trailing slash would make the system follow the link.
    let path: PathBuf = path.components().collect();
    path.ancestors()
        .any(|step| step.is_symlink() && leaves(step) == Some(true))
}
