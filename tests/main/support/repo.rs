//! A real git repository in a temporary folder.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use super::{BINARY, Run};

#[derive(Clone)]
pub struct Repo {
    pub root: PathBuf,
    /// The `HOME` of its runs, beside `root`.
    pub home: PathBuf,
    /// Added to the environment of each of its runs.
    pub env: Vec<(&'static str, String)>,
    _scratch: Arc<TempDir>,
}

impl Repo {
    /// A repository without a commit, on the branch `main`.
    pub fn new() -> Self {
        let repo = Self::without_git();
        repo.git(&["init", "-q", "-b", "main", "--template="]);
        repo
    }

    /// An empty folder that is no repository.
    pub fn without_git() -> Self {
        let scratch = TempDir::new().unwrap();
        let top = dunce::canonicalize(scratch.path()).unwrap();
        let (root, home) = (top.join("repo"), top.join("home"));
        fs::create_dir(&root).unwrap();
        fs::create_dir(&home).unwrap();
        Self {
            root,
            home,
            env: Vec::new(),
            _scratch: Arc::new(scratch),
        }
    }

    /// The same set-up in another folder, such as `../clone` or that of a submodule.
    pub fn at(&self, folder: &str) -> Self {
        Self {
            root: dunce::canonicalize(self.path(folder)).unwrap(),
            ..self.clone()
        }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.join(name)
    }

    /// A run of blackhunk in the root.
    pub fn run(&self, args: &[&str]) -> Run {
        self.program(BINARY).args(args)
    }

    /// A run of any program in the root.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Run {
        Run::new(program, &self.root, &self.home).envs(self.env.clone())
    }

    /// Runs git, which must succeed, and returns its output without the last line end.
    #[track_caller]
    pub fn git(&self, args: &[&str]) -> String {
        self.program("git")
            .args(args)
            .exits(0)
            .stdout
            .trim_end()
            .to_owned()
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn stage(&self, name: &str, contents: impl AsRef<[u8]>) {
        self.write(name, contents);
        self.git(&["--literal-pathspecs", "add", "--", name]);
    }

    /// Commits the file, with whatever else is staged, past any hook.
    #[track_caller]
    pub fn commit(&self, name: &str, contents: impl AsRef<[u8]>) {
        self.stage(name, contents);
        self.git(&["commit", "-q", "--no-verify", "-m", "change"]);
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Asserts the bytes of a file on disk.
    #[track_caller]
    pub fn holds(&self, name: impl AsRef<Path>, expected: impl AsRef<[u8]>) {
        assert_same(&fs::read(self.path(name)).unwrap(), expected.as_ref());
    }

    /// Asserts the bytes of a blob, such as `:m.py` or `HEAD:m.py`.
    #[track_caller]
    pub fn blob_holds(&self, blob: &str, expected: impl AsRef<[u8]>) {
        let done = self
            .program("git")
            .args(["cat-file", "blob", blob])
            .exits(0);
        assert_same(&done.stdout_bytes, expected.as_ref());
    }
}

#[track_caller]
fn assert_same(actual: &[u8], expected: &[u8]) {
    let (got, wanted) = (actual.escape_ascii(), expected.escape_ascii());
    assert!(actual == expected, "\n     got: {got}\nexpected: {wanted}");
}
