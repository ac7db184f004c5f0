//! Finds the repository as git would, and the backend that can read it.

use std::env;
use std::path::{Path, PathBuf};

use super::{Error, Library, Program, Repository, Result, path, program};

/// Where a repository's parts are. Every path is absolute.
#[derive(Clone, Debug)]
pub struct Layout {
    pub root: PathBuf,
    pub git_dir: PathBuf,
    /// What linked work trees share.
    pub common_dir: PathBuf,
    pub index: PathBuf,
}

impl Layout {
    fn new(root: &Path, git_dir: &Path, common_dir: &Path) -> Self {
        let index = match env::var_os("GIT_INDEX_FILE") {
            Some(index) if !index.is_empty() => root.join(index),
            _ => git_dir.join("index"),
        };
        Self {
            root: dunce::canonicalize(root).unwrap_or_else(|_| root.to_owned()),
            git_dir: git_dir.to_owned(),
            common_dir: common_dir.to_owned(),
            index,
        }
    }
}

impl Repository {
    /// The repository around the folder `here`.
    pub fn discover(here: &Path) -> Result<Self> {
        let (layout, library) = match with_library(here) {
            Ok((layout, library)) => (layout, Some(library)),
            Err(first) => (with_program(here).map_err(|second| first.or(second))?, None),
        };
        Ok(Self {
            program: Program::new(layout.clone()),
            layout,
            library,
        })
    }
}

/// The root of the repository around `here`, without opening it.
pub fn root_above(here: &Path) -> Option<&Path> {
    here.ancestors().find(|folder| is_root(folder))
}

pub fn is_root(folder: &Path) -> bool {
    folder.join(".git").exists()
}

/// Whether the environment names another repository than the one around `here`.
///
/// In a linked work tree, git sets `GIT_DIR` alone for its hooks. Obeying that in a subfolder
/// would make the subfolder the root.
fn is_told_where(here: &Path) -> bool {
    let is_around_here = |named: &Path| {
        let root = root_above(here)?;
        let own = match std::fs::read_to_string(root.join(".git")) {
            Ok(pointer) => root.join(pointer.strip_prefix("gitdir:")?.trim()),
            Err(_) => root.join(".git"),
        };
        same_file::is_same_file(own, named).ok()
    };
    env::var_os("GIT_WORK_TREE").is_some()
        || env::var_os("GIT_DIR").is_some_and(|named| is_around_here(named.as_ref()) != Some(true))
}

fn with_library(here: &Path) -> Result<(Layout, Library)> {
    let declined = |why: &str| Err(Error::Failed(why.to_owned()));
    if env::var_os("BLACKHUNK_GIT").is_some_and(|backend| backend == "executable") {
        return declined("BLACKHUNK_GIT rules out libgit2");
    }
    if is_told_where(here) {
        return declined("GIT_DIR or GIT_WORK_TREE names a repository elsewhere");
    }
    let ceilings = env::var_os("GIT_CEILING_DIRECTORIES").unwrap_or_default();
    let flags = git2::RepositoryOpenFlags::FROM_ENV;
    let opened = git2::Repository::open_ext(here, flags, env::split_paths(&ceilings));
    let repository = opened.map_err(|error| match error.code() {
        git2::ErrorCode::NotFound => Error::NotARepository,
        _ => error.into(),
    })?;
    let Some(root) = repository.workdir() else {
        return declined("the repository has no work tree");
    };
    let layout = Layout::new(root, repository.path(), repository.commondir());
    Ok((layout.clone(), Library::new(repository, layout)?))
}

fn with_program(here: &Path) -> Result<Layout> {
    let mut command = program::git();
    // The two variables are relative to the folder in which we were started.
    let here = &match env::current_dir() {
        Ok(start) if is_told_where(here) => start,
        _ => {
            command.current_dir(here).env_remove("GIT_DIR");
            here.to_owned()
        }
    };
    if let Some(root) = root_above(here).filter(|root| is_checkout_of_this_job(root)) {
        let mut setting = std::ffi::OsString::from("safe.directory=");
        setting.push(root);
        command.arg("-c").arg(setting);
    }
    command.args([
        "rev-parse",
        "--show-toplevel",
        "--absolute-git-dir",
        "--git-common-dir",
    ]);
    let listed = program::output(&mut command, b"").map_err(|error| match error {
        Error::Failed(message) if message.contains("not a git repository (or any") => {
            Error::NotARepository
        }
        other => other,
    })?;
    let folders: Vec<_> = listed
        .split(|&byte| byte == b'\n')
        .filter(|line| !line.is_empty())
        .map(|line| here.join(path::to_os(line)))
        .collect();
    match &folders[..] {
        [root, git_dir, common_dir] => Ok(Layout::new(root, git_dir, common_dir)),
        _ => Err(Error::Failed("the repository has no work tree".to_owned())),
    }
}

/// A container job runs as another user than the one who checked the code out, and the runner's
/// own `safe.directory` setting does not reach it.
fn is_checkout_of_this_job(root: &Path) -> bool {
    [
        ("GITHUB_ACTIONS", "GITHUB_WORKSPACE"),
        ("GITLAB_CI", "CI_PROJECT_DIR"),
    ]
    .iter()
    .filter(|(platform, _)| env::var_os(platform).is_some_and(|value| value == "true"))
    .filter_map(|(_, workspace)| Path::new(&env::var_os(workspace)?).canonicalize().ok())
    .any(|workspace| root.starts_with(workspace))
}
