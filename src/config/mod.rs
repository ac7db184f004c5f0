//! The settings for a path, and whether it is to be formatted at all.

mod exclude;
pub mod hook_file;
mod key;
mod layer;
mod notice;
mod pattern;
mod project;
mod pyproject;
mod requires_python;
mod walk;

pub use key::{Key, Value, feature, limit, positive_number, target};
pub use layer::{Flags, FlagsParser, Settings};
pub use notice::{Error, Notice};
pub use pattern::Pattern;

use std::num::NonZeroUsize;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::environment::Environment;
use exclude::{Candidate, EVERY_EXCLUDE};
use layer::Stack;
use project::{Hook, Invocation, Project, Projects};

/// The configuration of a run. It reads each file once, and may be shared between threads.
pub struct Config {
    command_line: Invocation,
    current_folder: PathBuf,
    projects: Projects,
    /// The one project that Black would take for the whole run.
    main: Arc<Project>,
}

/// How a file came into the run, which decides the patterns that hold for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Listed by git, or met in a folder: `include` and every exclude.
    Found,
    /// Named, by a person or a hook, under a git scope: every exclude.
    Named,
    /// Named with `--all` or `--line-ranges`: `force-exclude` alone.
    Whole,
}

impl Config {
    /// Reads the configuration above `paths`, which are as typed.
    pub fn new(
        flags: Flags,
        paths: &[PathBuf],
        environment: &Environment,
        parse_flags: FlagsParser,
    ) -> Result<Self, Error> {
        let current_folder = environment.here.clone();
        let start = common_folder(paths, &current_folder);
        let reads_keys = flags.config_file.is_none();
        let projects = Projects::new(environment, reads_keys, parse_flags);
        let config = Self {
            command_line: projects.invocation(
                flags,
                "the command line".to_owned(),
                &current_folder,
            )?,
            main: projects.of(&start),
            current_folder,
            projects,
        };
        // The keys for the whole run come from here, so even a run that has no file needs it.
        if config.current_folder.starts_with(&config.main.root) {
            config.main.check()?;
        }
        config
            .stack(&config.main, config.main.first_hook())
            .settings(&start)?;
        Ok(config)
    }

    /// The settings for the file at `path`, or `None` if it is left out. It need not exist.
    pub fn settings(&self, path: &Path, origin: Origin) -> Result<Option<Settings>, Error> {
        let is_plain =
            path.is_absolute() && !path.components().any(|part| part == Component::ParentDir);
        let path = if is_plain {
            path
        } else {
            &resolved(path, &self.current_folder)
        };
        let folder = path.parent().unwrap_or(path);
        let top = match &self.main.repository {
            Some(repository) if origin != Origin::Whole => repository,
            _ => &self.main.root,
        };
        if origin != Origin::Whole && self.is_in_excluded_folder(path, top, origin)? {
            return Ok(None);
        }
        self.judge(path, &self.projects.of(folder), origin, top)
    }

    /// The settings for code that has no path: those of the current folder.
    pub fn settings_without_path(&self) -> Result<Option<Settings>, Error> {
        let (path, hook) = (Path::new("-"), self.main.first_hook());
        if self.skips_as_notebook(path, self.stack(&self.main, hook)) {
            return Ok(None);
        }
        self.accept(path, &self.main, hook).map(Some)
    }

    /// The value of a key that holds for the whole run, if it is set.
    pub fn switch(&self, key: Key) -> Option<bool> {
        match self.stack(&self.main, None).find(key)? {
            (_, Value::Switch(on)) => Some(*on),
            _ => None,
        }
    }

    pub fn workers(&self) -> Option<NonZeroUsize> {
        match self.stack(&self.main, None).find(Key::Workers)? {
            (_, Value::Number(count)) => Some(*count),
            _ => None,
        }
    }

    pub fn note(&self, note: String) {
        self.projects.notices.add(Notice::Note(note));
    }

    /// The warnings and notes since the last call.
    pub fn take_notices(&self) -> Vec<Notice> {
        self.projects.notices.take()
    }

    /// Goes down from `top` as a walk would, so that no file in an excluded folder is read.
    fn is_in_excluded_folder(
        &self,
        path: &Path,
        top: &Path,
        origin: Origin,
    ) -> Result<bool, Error> {
        let folders: Vec<_> = path
            .ancestors()
            .skip(1)
            .take_while(|folder| folder.starts_with(top))
            .collect();
        for pair in folders.windows(2).rev() {
            let project = self.projects.of(pair[1]);
            let candidate = Candidate {
                path: pair[0],
                is_folder: true,
                project: &project,
                hook: project.first_hook(),
            };
            if let Some(reason) = self.exclusion(candidate, EVERY_EXCLUDE, top)? {
                self.note_left_out(
                    if origin == Origin::Found {
                        pair[0]
                    } else {
                        path
                    },
                    &reason,
                );
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn judge(
        &self,
        path: &Path,
        project: &Project,
        origin: Origin,
        top: &Path,
    ) -> Result<Option<Settings>, Error> {
        let admitting_hook = project.hook_for(path)?;
        let hook = admitting_hook.or(project.first_hook());
        let candidate = Candidate {
            path,
            is_folder: false,
            project,
            hook,
        };
        if origin == Origin::Found && !self.is_included(candidate)? {
            return Ok(None);
        }
        let reason = match origin {
            Origin::Whole => self.exclusion(candidate, &[Key::ForceExclude], top)?,
            _ if admitting_hook.is_none() && hook.is_some() => {
                hook.map(|hook| format!("files or exclude in {}", hook.invocation.flags.origin))
            }
            _ => self.exclusion(candidate, EVERY_EXCLUDE, top)?,
        };
        if let Some(reason) = reason {
            self.note_left_out(path, &reason);
            return Ok(None);
        }
        if self.skips_as_notebook(path, self.stack(project, hook)) {
            return Ok(None);
        }
        // What the projects around this one exclude is unknown if they cannot be read.
        for outer in self.projects_around(project, top) {
            outer.black.as_ref().map_err(Clone::clone)?;
        }
        self.accept(path, project, hook).map(Some)
    }

    fn accept(
        &self,
        path: &Path,
        project: &Project,
        hook: Option<&Hook>,
    ) -> Result<Settings, Error> {
        project.check()?;
        let stack = self.stack(project, hook);
        self.if_verbose(|| {
            let root = self.projects.shown(&project.root);
            Notice::Note(format!("settings under {root}:{}", stack.describe()))
        });
        stack.settings(path)
    }

    fn stack<'a>(&'a self, project: &'a Project, hook: Option<&'a Hook>) -> Stack<'a> {
        let hook = hook.map(|hook| &hook.invocation);
        let config_file =
            (self.command_line.config_file.as_ref()).or_else(|| hook?.config_file.as_ref());
        let [black, blackhunk] = match config_file {
            Some(file) => [Some(file), None],
            None => [&project.black, &project.blackhunk].map(|table| table.as_deref().ok()),
        };
        let hook = hook.map(|hook| &hook.flags);
        Stack([Some(&self.command_line.flags), hook, black, blackhunk])
    }

    fn skips_as_notebook(&self, path: &Path, stack: Stack) -> bool {
        let skips = stack.is_notebook(path) && !stack.is_on(Key::Notebooks);
        if skips {
            self.projects.notices.add(Notice::Note(format!(
                "{} is skipped: notebooks need `notebooks = true` in [tool.blackhunk], or --notebooks",
                self.projects.shown(path)
            )));
        }
        skips
    }

    fn note_left_out(&self, path: &Path, reason: &str) {
        self.if_verbose(|| {
            Notice::Note(format!(
                "{} is left out by {reason}",
                self.projects.shown(path)
            ))
        });
    }

    fn if_verbose(&self, notice: impl FnOnce() -> Notice) {
        if self.switch(Key::Verbose) == Some(true) {
            self.projects.notices.add(notice());
        }
    }
}

/// The deepest folder that holds all of `paths`.
fn common_folder(paths: &[PathBuf], current_folder: &Path) -> PathBuf {
    let mut common: Option<PathBuf> = None;
    for path in paths {
        // A hook passes many names, and most need no look at the disk.
        let is_plain = !path.components().any(|part| part == Component::ParentDir);
        if is_plain
            && common
                .as_ref()
                .is_some_and(|common| current_folder.join(path).starts_with(common))
        {
            continue;
        }
        let folder = match dunce::canonicalize(path) {
            Ok(folder) if folder.is_dir() => folder,
            _ => resolved(path, current_folder)
                .parent()
                .unwrap_or(current_folder)
                .to_owned(),
        };
        let common = common.get_or_insert_with(|| folder.clone());
        while !folder.starts_with(&*common) && common.pop() {}
    }
    common.unwrap_or_else(|| current_folder.to_owned())
}

/// The absolute form of `path`, with the links among its folders resolved as far as they exist.
fn resolved(path: &Path, current_folder: &Path) -> PathBuf {
    let path = current_folder.join(path);
    path.ancestors()
        .skip(1)
        .find_map(|folder| {
            Some(
                dunce::canonicalize(folder)
                    .ok()?
                    .join(path.strip_prefix(folder).ok()?),
            )
        })
        .unwrap_or_else(|| path.clone())
}
