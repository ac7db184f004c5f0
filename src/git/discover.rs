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
    here.ancestors().find(|folder| folder.join(".git").exists())
}

fn with_library(here: &Path) -> Result<(Layout, Library)> {
    let declined = |why: &str| Err(Error::Failed(why.to_owned()));
    if env::var_os("BLACKHUNK_GIT").is_some_and(|backend| backend == "executable") {
        return declined("BLACKHUNK_GIT rules out libgit2");
    }
    // libgit2 resolves a relative one from the wrong folder.
    if env::var_os("GIT_WORK_TREE").is_some() {
        return declined("GIT_WORK_TREE is set");
    }
    let opened = if env::var_os("GIT_DIR").is_some() {
        git2::Repository::open_from_env()
    } else {
        let ceilings = env::var_os("GIT_CEILING_DIRECTORIES").unwrap_or_default();
        let flags = git2::RepositoryOpenFlags::FROM_ENV;
        git2::Repository::open_ext(here, flags, env::split_paths(&ceilings))
    };
    let repository = opened.map_err(|error| match error.code() {
        git2::ErrorCode::NotFound => Error::NotARepository,
        _ => error.into(),
    })?;
    let Some(root) = repository.workdir() else {
        return declined("the repository has no work tree");
    };
    // With GIT_DIR alone, git takes the current folder for the root, and libgit2 does not.
    if env::var_os("GIT_DIR").is_some() && !here.starts_with(root) {
        return declined("GIT_DIR names a repository elsewhere");
    }
    let layout = Layout::new(root, repository.path(), repository.commondir());
    Ok((layout.clone(), Library::new(repository, layout)?))
}

fn with_program(here: &Path) -> Result<Layout> {
    let mut command = program::git();
    // These two are relative to the folder in which we were started.
    let is_told = ["GIT_DIR", "GIT_WORK_TREE"]
        .iter()
        .any(|name| env::var_os(name).is_some());
    let here = &env::current_dir()
        .ok()
        .filter(|_| is_told)
        .unwrap_or_else(|| here.to_owned());
    command.current_dir(here);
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
