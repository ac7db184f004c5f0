//! Reads the versions of a run's files, from the disk or from git.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::commands::contents::{Contents, LIMIT};
use crate::commands::fault::{Fault, guarded};
use crate::engine::{Change, Python};
use crate::git::{self, ChangedFile, ObjectId, Target};
use crate::pool;
use crate::scope::{Lines, Plan, Task};

pub struct Versions<'a> {
    plan: &'a Plan,
    /// What was read for the whole change, until the file's own turn.
    ahead: Mutex<Ahead>,
}

#[derive(Default)]
struct Ahead {
    current: HashMap<PathBuf, Contents>,
    bases: HashMap<PathBuf, Vec<Contents>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Current,
    Bases,
}

impl<'a> Versions<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let ahead = Mutex::default();
        Self { plan, ahead }
    }

    /// The version of the file that the plan is about.
    pub fn current(&self, task: &Task) -> Result<Contents, Fault> {
        if let Some(contents) = self.ahead().current.remove(&task.path) {
            return Ok(contents);
        }
        match (&task.lines, &self.plan.target) {
            (Lines::Changed(file), Target::Index | Target::Commit(_))
                if let Some(entry) = &file.entry =>
            {
                self.blob(task, file, &entry.id)
            }
            _ => Contents::from_disk(task),
        }
    }

    pub fn bases(&self, task: &Task) -> Result<Vec<Contents>, Fault> {
        if let Some(bases) = self.ahead().bases.remove(&task.path) {
            return Ok(bases);
        }
        let Lines::Changed(file) = &task.lines else {
            return Ok(Vec::new());
        };
        let bases = file.bases.iter();
        bases.map(|id| self.blob(task, file, id)).collect()
    }

    /// All the files of the change, read before any is fixed. `None` if no file can need them.
    pub fn whole_change(&self) -> Option<Change<'static>> {
        let Plan { tasks, others, .. } = self.plan;
        let is_needed =
            |task: &Task| task.settings.keep_moved_code && matches!(task.lines, Lines::Changed(_));
        if tasks.len() + others.len() < 2 || !tasks.iter().any(is_needed) {
            return None;
        }
        let all = || tasks.iter().chain(others).enumerate();
        // The sides are read apart, so that even a few files share out evenly.
        let sides: Vec<_> = all()
            .flat_map(|(number, task)| [Side::Current, Side::Bases].map(|it| (number, it, task)))
            .collect();
        let threads = pool::threads_for(sides.len());
        let read = pool::filter_map(&sides, threads, |&(number, side, task)| {
            let versions = guarded(|| self.read_ahead(task, side)).ok()?;
            Some(((number, side), versions))
        });
        let mut read: HashMap<_, _> = read.into_iter().collect();
        let mut change = Change::default();
        for (number, task) in all() {
            // A file that cannot be read gives no code away. It is reported in its own turn.
            if let Some(mut current) = read.remove(&(number, Side::Current))
                && let Some(bases) = read.remove(&(number, Side::Bases))
            {
                change.add(current.pop(), bases, &task.settings.mode);
            }
        }
        Some(change)
    }

    fn read_ahead(&self, task: &Task, side: Side) -> Result<Vec<Python<'static>>, Fault> {
        let python =
            |contents: &Contents| Some(contents.document(task).ok()?.python().into_owned());
        let is_deleted = matches!(&task.lines, Lines::Changed(file) if file.is_deleted);
        match side {
            Side::Current if is_deleted => Ok(Vec::new()),
            Side::Current => {
                let current = self.current(task)?;
                let read = python(&current).into_iter().collect();
                self.ahead().current.insert(task.path.clone(), current);
                Ok(read)
            }
            Side::Bases => {
                let bases = self.bases(task)?;
                let read = bases.iter().filter_map(python).collect();
                self.ahead().bases.insert(task.path.clone(), bases);
                Ok(read)
            }
        }
    }

    fn ahead(&self) -> MutexGuard<'_, Ahead> {
        self.ahead.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn blob(&self, task: &Task, file: &ChangedFile, id: &ObjectId) -> Result<Contents, Fault> {
        let repository = (self.plan.repository.as_ref()).ok_or(git::Error::NotARepository)?;
        let raw = repository.read_blob(id, &file.path, &file.conversion, LIMIT)?;
        Ok(Contents::new(raw, task))
    }
}
