//! Reads the versions of a run's files, from the disk or from git.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::PathBuf;

use crate::commands::contents::{Contents, LIMIT};
use crate::commands::fault::{Fault, guarded};
use crate::engine::{Change, Document};
use crate::git::{self, ChangedFile, ObjectId, Target};
use crate::pool;
use crate::scope::{Lines, Plan, Task};

pub struct Versions<'a> {
    pub plan: &'a Plan,
    /// All the files of the change, read before any is fixed. Empty if no file can need them.
    ahead: HashMap<(PathBuf, Side), Vec<Contents>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Current,
    Bases,
}

impl<'a> Versions<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let ahead = HashMap::new();
        let mut versions = Self { plan, ahead };
        let is_needed =
            |task: &Task| task.settings.keep_moved_code && matches!(task.lines, Lines::Changed(_));
        if plan.tasks.len() + plan.others.len() > 1 && plan.tasks.iter().any(is_needed) {
            // The sides are read apart, so that even a few files share out evenly.
            let sides: Vec<_> = (versions.files())
                .flat_map(|task| [(task, Side::Current), (task, Side::Bases)])
                .collect();
            // A file that cannot be read gives no code away. It is reported in its own turn.
            let read = pool::filter_map(&sides, pool::threads_for(sides.len()), |&(task, side)| {
                let read = guarded(|| versions.read(task, side)).ok()?;
                Some(((task.path.clone(), side), read))
            });
            versions.ahead.extend(read);
        }
        versions
    }

    /// The version of the file that the plan is about.
    pub fn current(&self, task: &Task) -> Result<Cow<'_, Contents>, Fault> {
        if let Some([contents]) = self.ahead(task, Side::Current) {
            return Ok(Cow::Borrowed(contents));
        }
        let contents = match (&task.lines, &self.plan.target) {
            (Lines::Changed(file), Target::Index | Target::Commit(_))
                if let Some(entry) = &file.entry =>
            {
                self.blob(task, file, &entry.id)
            }
            _ => Contents::from_disk(task),
        };
        contents.map(Cow::Owned)
    }

    pub fn bases(&self, task: &Task) -> Result<Cow<'_, [Contents]>, Fault> {
        if let Some(bases) = self.ahead(task, Side::Bases) {
            return Ok(bases.into());
        }
        let Lines::Changed(file) = &task.lines else {
            return Ok(Cow::default());
        };
        let bases = file.bases.iter();
        bases.map(|id| self.blob(task, file, id)).collect()
    }

    /// `None` if no file can need it.
    pub fn whole_change(&self) -> Option<Change<'_>> {
        if self.ahead.is_empty() {
            return None;
        }
        let mut change = Change::default();
        for task in self.files() {
            let pythons = |side| {
                let versions = self.ahead(task, side)?.iter();
                let documents = versions.filter_map(|it| guarded(|| it.document(task)).ok());
                Some(documents.map(Document::into_python))
            };
            if let Some((mut current, bases)) = pythons(Side::Current).zip(pythons(Side::Bases)) {
                change.add(current.next(), bases.collect(), &task.settings.mode);
            }
        }
        Some(change)
    }

    fn files(&self) -> impl Iterator<Item = &'a Task> + use<'a> {
        self.plan.tasks.iter().chain(&self.plan.others)
    }

    fn read(&self, task: &Task, side: Side) -> Result<Vec<Contents>, Fault> {
        let is_deleted = matches!(&task.lines, Lines::Changed(file) if file.is_deleted);
        Ok(match side {
            Side::Current if is_deleted => Vec::new(),
            Side::Current => vec![self.current(task)?.into_owned()],
            Side::Bases => self.bases(task)?.into_owned(),
        })
    }

    fn ahead(&self, task: &Task, side: Side) -> Option<&[Contents]> {
        let ahead = self.ahead.get(&(task.path.clone(), side));
        ahead.map(Vec::as_slice)
    }

    fn blob(&self, task: &Task, file: &ChangedFile, id: &ObjectId) -> Result<Contents, Fault> {
        let repository = (self.plan.repository.as_ref()).ok_or(git::Error::NotARepository)?;
        let raw = repository.read_blob(id, &file.path, &file.conversion, LIMIT)?;
        Ok(Contents::new(raw, task))
    }
}
