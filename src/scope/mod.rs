//! Which files a run covers, and against which base. Never reads Python.

mod auto;
mod github;
mod gitlab;
mod history;
mod paths;

pub use paths::Names;

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::config::{self, Config, Notice, Origin, Settings};
use crate::environment::Environment;
use crate::git::{self, ChangedFile, ObjectId, Repository, Target};
use history::History;
use paths::Narrowing;

/// Which lines count as changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scope {
    WorkTree,
    Staged,
    ChangedSince(String),
    /// With `--changed-since` too, that revision takes the place of the platform's base.
    Auto {
        base: Option<String>,
    },
    /// Counted from 0, in the order given. They may overlap.
    LineRanges(Vec<Range<usize>>),
    All,
}

/// What to plan a run for.
pub struct Request<'a> {
    pub scope: &'a Scope,
    /// Whether the run writes its fixes, so that it must judge the text that it can write.
    pub fixes: bool,
    pub config: &'a Config,
    pub environment: &'a Environment,
}

/// The files of a run.
pub struct Plan {
    /// In path order.
    pub tasks: Vec<Task>,
    /// Set under a git scope.
    pub repository: Option<Repository>,
    /// Where the text to judge is.
    pub target: Target,
    /// What a person would type for the scope that `--auto` chose. Empty if they have named it.
    pub stand_in: Option<String>,
    pub names: Names,
    /// What the user should know of how it came about.
    pub notices: Vec<Notice>,
}

pub struct Task {
    /// Absolute, and free of symbolic links when it was listed.
    pub path: PathBuf,
    pub settings: Settings,
    pub lines: Lines,
}

/// The lines of a file that count.
pub enum Lines {
    All,
    Ranges(Vec<Range<usize>>),
    Changed(Box<ChangedFile>),
}

/// The two sides of a git scope. A line counts if it is new to every base.
struct Comparison {
    bases: Vec<ObjectId>,
    target: Target,
}

const WHOLE_WORK_TREE: Target = Target::WorkTree { untracked: true };

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Git(#[from] git::Error),
    #[error(transparent)]
    Config(#[from] config::Error),
    #[error("{0}")]
    NoBase(String),
    #[error("{}: {cause}", path.display())]
    Path { path: PathBuf, cause: String },
}

type Result<T> = std::result::Result<T, Error>;

/// Plans a run over `paths`, which are as typed in the current folder.
pub fn of_files(request: &Request, paths: &[PathBuf]) -> Result<Plan> {
    let here = &request.environment.here;
    if matches!(request.scope, Scope::All | Scope::LineRanges(_)) {
        return without_git(request, paths);
    }
    let mut repository = match (Repository::discover(here), paths.first()) {
        (Err(git::Error::NotARepository), Some(path)) => {
            Repository::discover(paths::nearest_folder(&paths::resolve(path, here)))?
        }
        (found, _) => found?,
    };
    let mut narrowing = Narrowing::new(paths, here, repository.root())?;
    let mut notices = Vec::new();
    let (comparison, stand_in) = match request.scope {
        Scope::Auto { base } => {
            let choice = auto::choose(
                &mut repository,
                base.as_deref(),
                request.fixes,
                request.environment,
            )?;
            notices.push(Notice::Note(choice.reason.clone()));
            let stand_in = if base.is_some() {
                Some(String::new())
            } else {
                choice.stand_in()
            };
            (choice.comparison, stand_in)
        }
        Scope::ChangedSince(revision) => (since(&mut repository, revision)?, None),
        Scope::Staged => (uncommitted(&repository, Target::Index)?, None),
        _ => (uncommitted(&repository, WHOLE_WORK_TREE)?, None),
    };
    let tasks = changed_files(&repository, &comparison, &mut narrowing, request)?;
    narrowing.refuse_unknown_paths()?;
    Ok(Plan {
        tasks,
        names: Names::new(here, Some(repository.root())),
        repository: Some(repository),
        target: comparison.target,
        stand_in,
        notices,
    })
}

/// Plans a run over text that stands for the file `name`. It has no task if that is excluded.
pub fn of_text(request: &Request, name: Option<&Path>) -> Result<Plan> {
    let here = &request.environment.here;
    let path = paths::resolve(name.unwrap_or(Path::new("-")), here);
    let settings = match (name, request.scope) {
        (None, _) => request.config.settings_without_path()?,
        (_, Scope::ChangedSince(_)) => request.config.settings(&path, Origin::Named)?,
        _ => request.config.settings(&path, Origin::Whole)?,
    };
    let mut plan = Plan::empty(here);
    let Some(settings) = settings else {
        return Ok(plan);
    };
    let lines = if let Scope::ChangedSince(revision) = request.scope {
        // An editor's current folder says little about the file that it saves.
        let mut repository = Repository::discover(paths::nearest_folder(&path))?;
        let bases = since(&mut repository, revision)?.bases;
        let file = paths::from_root(&path, repository.root())?;
        let versions = repository.versions_of(&file, &bases)?;
        plan.repository = Some(repository);
        Lines::Changed(Box::new(versions))
    } else {
        given_lines(request.scope)
    };
    plan.tasks.push(Task {
        path,
        settings,
        lines,
    });
    Ok(plan)
}

impl Plan {
    pub fn empty(here: &Path) -> Self {
        Self {
            tasks: Vec::new(),
            repository: None,
            target: WHOLE_WORK_TREE,
            stand_in: None,
            names: Names::new(here, git::root_above(here)),
            notices: Vec::new(),
        }
    }
}

fn without_git(request: &Request, paths: &[PathBuf]) -> Result<Plan> {
    let here = &request.environment.here;
    let mut plan = Plan::empty(here);
    let (outside, inside): (Vec<_>, Vec<_>) = paths
        .iter()
        .cloned()
        .partition(|path| paths::leaves_repository(&here.join(path)));
    for path in &outside {
        let path = path.display();
        plan.notices.push(Notice::Warning(format!(
            "{path} is skipped: a symbolic link leads out of the repository"
        )));
    }
    if outside.is_empty() || !inside.is_empty() {
        let task = |(path, settings)| Task {
            path,
            settings,
            lines: given_lines(request.scope),
        };
        plan.tasks = request
            .config
            .walk(&inside)?
            .into_iter()
            .map(task)
            .collect();
    }
    Ok(plan)
}

fn given_lines(scope: &Scope) -> Lines {
    match scope {
        Scope::LineRanges(ranges) => Lines::Ranges(ranges.clone()),
        _ => Lines::All,
    }
}

/// Against the parents of the next commit.
fn uncommitted(repository: &Repository, target: Target) -> Result<Comparison> {
    let bases = repository
        .head()?
        .into_iter()
        .chain(repository.merge_heads())
        .collect();
    Ok(Comparison { bases, target })
}

fn since(repository: &mut Repository, revision: &str) -> Result<Comparison> {
    let mut history = History::offline(repository);
    let tip = history.revision(revision)?;
    Ok(Comparison {
        bases: history.bases_of_work_tree(revision, &tip)?,
        target: WHOLE_WORK_TREE,
    })
}

fn changed_files(
    repository: &Repository,
    comparison: &Comparison,
    narrowing: &mut Narrowing,
    request: &Request,
) -> Result<Vec<Task>> {
    let mut accepted = HashMap::new();
    let mut fault = None;
    let mut wanted = |file: &[u8]| {
        let Some(origin) = narrowing.admit(file) else {
            return false;
        };
        match request.config.settings(&repository.on_disk(file), origin) {
            Ok(Some(settings)) => {
                accepted.insert(file.to_vec(), settings);
                return true;
            }
            Ok(None) => {}
            Err(error) => fault = fault.take().or(Some(error)),
        }
        false
    };
    let files = repository.changed_files(&comparison.bases, &comparison.target, &mut wanted)?;
    if let Some(error) = fault {
        return Err(error.into());
    }
    let task = |file: ChangedFile| {
        Some(Task {
            path: repository.on_disk(&file.path),
            settings: accepted.remove(&file.path)?,
            lines: Lines::Changed(Box::new(file)),
        })
    };
    Ok(files.into_iter().filter_map(task).collect())
}
