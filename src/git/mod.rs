//! Commits, blobs and the index of the repository around the current folder. Never knows Python.
//!
//! libgit2 answers first. Whatever it cannot do, the `git` executable is asked.

mod changes;
mod discover;
mod encoding;
mod fetch;
mod filter;
mod library;
pub mod path;
mod program;
mod rename;
mod stage;

pub use changes::ChangedFile;
pub use discover::{is_root, root_above};
pub use encoding::Encoding;
pub use fetch::Depth;
pub use filter::Converted;
pub use stage::Update;

use std::fmt;
use std::path::Path;

use discover::Layout;
use library::Library;
use program::Program;

pub struct Repository {
    layout: Layout,
    library: Option<Library>,
    program: Program,
}

/// What both libgit2 and the `git` executable can do.
trait Backend {
    /// `None` before the first commit.
    fn head(&self) -> Result<Option<ObjectId>>;
    fn resolve(&self, revision: &str) -> Result<Option<ObjectId>>;
    fn merge_base(&self, one: &ObjectId, other: &ObjectId) -> Result<Option<ObjectId>>;
    /// The paths that differ, without renames. A base of `None` is the empty tree.
    fn changes(&self, base: Option<&ObjectId>, target: &Target) -> Result<Vec<Change>>;
    fn conversions(&self, paths: &[&[u8]]) -> Result<Vec<Conversion>>;
    /// An object's bytes, or [`Error::TooLarge`] without reading them.
    fn read(&self, id: &ObjectId, limit: u64) -> Result<Vec<u8>>;
    fn write_blobs(&self, blobs: &[&[u8]]) -> Result<Vec<ObjectId>>;
    /// Makes each update whose entry nobody else has changed, and says which those were.
    fn update_index(&self, index: &Path, updates: &[Update]) -> Result<Vec<bool>>;
}

impl Repository {
    pub fn root(&self) -> &Path {
        &self.layout.root
    }

    /// `None` before the first commit.
    pub fn head(&self) -> Result<Option<ObjectId>> {
        self.ask(|git| git.head())
    }

    /// The commits that a merge in progress brings in.
    pub fn merge_heads(&self) -> Vec<ObjectId> {
        let listed = std::fs::read_to_string(self.layout.git_dir.join("MERGE_HEAD"));
        let listed = listed.unwrap_or_default();
        listed.lines().filter_map(ObjectId::parse).collect()
    }

    pub fn commit(&self, revision: &str) -> Result<Option<ObjectId>> {
        self.ask(|git| git.resolve(&format!("{revision}^{{commit}}")))
    }

    /// The parents that a commit names, also where a shallow clone lacks them.
    pub fn parents(&self, commit: &ObjectId) -> Result<Vec<ObjectId>> {
        let object = self.ask(|git| git.read(commit, u64::MAX))?;
        Ok(String::from_utf8_lossy(&object)
            .lines()
            .take_while(|line| !line.is_empty())
            .filter_map(|line| ObjectId::parse(line.strip_prefix("parent ")?))
            .collect())
    }

    pub fn merge_base(&self, one: &ObjectId, other: &ObjectId) -> Result<Option<ObjectId>> {
        if one == other {
            return Ok(Some(one.clone()));
        }
        self.ask(|git| git.merge_base(one, other))
    }

    /// A value from git's configuration.
    pub fn setting(&self, name: &str) -> Option<String> {
        let value = self.program.run(["config", "--get", name]).ok()?;
        Some(String::from_utf8_lossy(value.trim_ascii_end()).into_owned())
    }

    /// A blob as it would be checked out at `path`, but for line ends, which may be git's.
    pub fn read_blob(
        &self,
        id: &ObjectId,
        path: &[u8],
        conversion: &Conversion,
        limit: u64,
    ) -> Result<Vec<u8>> {
        if conversion.is_needed() {
            self.program.check_out(id, path, limit)
        } else {
            self.ask(|git| git.read(id, limit))
        }
    }

    /// The folder in which git looks for hooks.
    pub fn hooks_folder(&self) -> Result<std::path::PathBuf> {
        let folder = self.program.run(["rev-parse", "--git-path", "hooks"])?;
        Ok(self.root().join(path::to_os(folder.trim_ascii_end())))
    }

    fn ask<T>(&self, question: impl Fn(&dyn Backend) -> Result<T>) -> Result<T> {
        let Some(library) = &self.library else {
            return question(&self.program);
        };
        question(library).or_else(|first| match first {
            Error::TooLarge | Error::DamagedIndex(_) => Err(first),
            _ => question(&self.program).map_err(|second| first.or(second)),
        })
    }
}

/// An object's name in hexadecimal, by SHA-1 or SHA-256.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId(String);

impl ObjectId {
    /// `None` for anything but a full name, and for the zeros that stand for no object.
    pub fn parse(hex: &str) -> Option<Self> {
        let valid = matches!(hex.len(), 40 | 64)
            && hex.bytes().all(|digit| digit.is_ascii_hexdigit())
            && hex.bytes().any(|digit| digit != b'0');
        valid.then(|| Self(hex.to_ascii_lowercase()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn short(&self) -> &str {
        &self.0[..10]
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// What a tree or the index holds at a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub id: ObjectId,
    pub mode: u32,
}

impl Entry {
    fn is_file(&self) -> bool {
        is_file_mode(self.mode)
    }
}

/// Whether `mode` is that of a regular file: no symbolic link, submodule or tree.
fn is_file_mode(mode: u32) -> bool {
    mode & 0o170_000 == 0o100_000
}

/// The newer side of a comparison.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Index,
    WorkTree { untracked: bool },
    Commit(ObjectId),
}

/// A path at which a target differs from its base, or may differ.
#[derive(Clone, Debug)]
struct Change {
    path: Vec<u8>,
    old: Option<Entry>,
    new: Content,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Content {
    Absent,
    Stored(Entry),
    /// A regular file on disk that git has no object for, as far as its stat data tell.
    OnDisk,
    /// Unmerged, outside a sparse checkout, or no regular file on disk.
    Skipped,
}

/// What `.gitattributes` does to a file between a blob and the disk, line ends aside.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Conversion {
    /// A filter program, or the expansion of `$Id$`.
    pub filtered: bool,
    /// The value of `working-tree-encoding`.
    pub encoding: Option<String>,
}

impl Conversion {
    pub fn is_needed(&self) -> bool {
        self.filtered || self.encoding.is_some()
    }
}

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("not in a git repository; use --all to format whole files")]
    NotARepository,
    #[error("this needs the `git` executable, which could not be started: {0}")]
    NoProgram(std::io::Error),
    #[error("the object is too large")]
    TooLarge,
    #[error("{}: the index is damaged", .0.display())]
    DamagedIndex(std::path::PathBuf),
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// Joins libgit2's error with that of the executable, which is the one that people know.
    fn or(self, program: Self) -> Self {
        match (self, program) {
            (Self::NotARepository, Self::NoProgram(_)) => Self::NotARepository,
            (library, missing @ Self::NoProgram(_)) => {
                Self::Failed(format!("{library}; {missing}"))
            }
            (_, program) => program,
        }
    }

    fn at(path: &Path, cause: impl fmt::Display) -> Self {
        Self::Failed(format!("{}: {cause}", path.display()))
    }
}

impl From<git2::Error> for Error {
    fn from(error: git2::Error) -> Self {
        Self::Failed(error.message().to_owned())
    }
}
