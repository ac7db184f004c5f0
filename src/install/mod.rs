//! `install` and `uninstall`. Never drops a line that a person has written.

mod native;
mod pre_commit;
mod yaml;

use std::path::{Path, PathBuf};

use crate::environment::Environment;
use crate::git::{self, Repository};
use crate::report::Console;
use crate::scope::Names;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("not in a git repository, so there is no commit to hook into")]
    NotARepository,
    #[error(transparent)]
    Git(#[from] git::Error),
    #[error("{0}")]
    File(String),
}

type Result<T> = std::result::Result<T, Error>;

/// The places of one repository that can hold a hook.
struct Site {
    hooks: PathBuf,
    root: PathBuf,
    names: Names,
    console: Console,
}

/// With `check`, the hook stops a commit instead of fixing it.
pub fn install(check: bool, environment: &Environment, console: Console) -> Result<()> {
    let site = Site::around(environment, console)?;
    match pre_commit::Config::read(&site)? {
        Some(config) => config.add(check),
        None => native::install(&site, check),
    }
}

pub fn uninstall(environment: &Environment, console: Console) -> Result<()> {
    let site = Site::around(environment, console)?;
    let had_script = native::uninstall(&site)?;
    let had_entry = pre_commit::Config::read(&site)?
        .map(pre_commit::Config::remove)
        .transpose()?;
    if !had_script && had_entry != Some(true) {
        console.note("no blackhunk hook is installed here");
    }
    Ok(())
}

impl Site {
    fn around(environment: &Environment, console: Console) -> Result<Self> {
        let repository =
            Repository::discover(&environment.here, environment).map_err(|error| match error {
                git::Error::NotARepository => Error::NotARepository,
                other => other.into(),
            })?;
        Ok(Self {
            hooks: repository.hooks_folder()?,
            root: repository.root().to_owned(),
            names: Names::new(&environment.here, Some(repository.root())),
            console,
        })
    }

    fn shown(&self, file: &Path) -> String {
        self.names.for_people(file)
    }

    fn error(&self, file: &Path, cause: impl std::fmt::Display) -> Error {
        Error::File(format!("{}: {cause}", self.shown(file)))
    }
}
