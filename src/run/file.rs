//! Judges one file: reads it and its bases, asks for the edits, and describes them as findings.

use std::ops::Range;

use super::carry;
use super::contents::{Contents, LIMIT};
use super::fault::Fault;
use super::staged::Fix;
use crate::finding::{FileOutcome, Finding};
use crate::git::{self, ChangedFile, ObjectId, Target};
use crate::hunk::{Edit, Selection, diff};
use crate::scope::{Lines, Plan, Task};
use crate::source::Source;
use crate::{report, write};

pub struct Judge<'a> {
    pub plan: &'a Plan,
    pub detail: Detail,
}

/// What the reports of this run read. The rest is not worked out, and not kept.
#[derive(Clone, Copy)]
pub struct Detail {
    /// How many of a file's first findings hold their text.
    pub quoted: usize,
    pub patch: bool,
    pub changed_lines: bool,
}

/// What became of one file.
#[derive(Default)]
pub struct Verdict {
    pub file: FileOutcome,
    /// Whether its failure is that git could not supply it.
    pub is_git_error: bool,
    /// A fix of its staged text that waits for the index.
    pub staged_fix: Option<Box<Fix>>,
}

/// A verdict, with what it takes to act on it.
#[derive(Default)]
pub struct Judged {
    pub verdict: Verdict,
    pub edits: Vec<Edit>,
    /// What [`Contents::python`] becomes. `None` if there is no edit.
    pub fixed: Option<Vec<u8>>,
}

impl Judge<'_> {
    /// Judges the file of `task`, and with `fixes` rewrites it on disk.
    pub fn file(&self, task: &Task, fixes: bool) -> Result<Option<Verdict>, Fault> {
        let contents = self.read(task)?;
        let Some(judged) = self.contents(task, &contents)? else {
            return Ok(None);
        };
        if fixes && let Some(fixed) = &judged.fixed {
            write::replace(&task.path, &contents.raw, &contents.raw_for(fixed)?)?;
        }
        Ok(Some(judged.verdict))
    }

    /// The version of the file that the plan is about.
    pub fn read(&self, task: &Task) -> Result<Contents, Fault> {
        match (&task.lines, &self.plan.target) {
            (Lines::Changed(file), Target::Index | Target::Commit(_))
                if let Some(entry) = &file.entry =>
            {
                self.blob(task, file, &entry.id)
            }
            _ => Contents::from_disk(task),
        }
    }

    /// `None` if no line of `contents` differs from a base: then it need not even be Python.
    pub fn contents(&self, task: &Task, contents: &Contents) -> Result<Option<Judged>, Fault> {
        let bases: Vec<_> = match &task.lines {
            Lines::Changed(file) => file
                .bases
                .iter()
                .map(|id| self.blob(task, file, id))
                .collect::<Result<_, _>>()?,
            _ => Vec::new(),
        };
        if bases.iter().any(|base| base.has_lines_of(contents)) {
            return Ok(None);
        }
        let source = Source::decode(contents.python(), task.settings.skip_first_line)?;
        let mut bases: Vec<_> = bases
            .iter()
            .map(|base| source.decode_base(base.python()))
            .collect();
        if let Some(cleaned) = self.cleaned(task)? {
            let cleaned = source.decode_base(cleaned.python());
            for base in &mut bases {
                *base = carry::transplant(&cleaned, source.text(), base).into();
            }
        }
        let bases: Vec<_> = bases.iter().map(AsRef::as_ref).collect();
        let selection = match &task.lines {
            Lines::Ranges(ranges) => Selection::Ranges(ranges),
            _ if bases.is_empty() => Selection::All,
            _ => Selection::NewSince(&bases),
        };
        let edits = source.edits(selection, &task.settings.mode, task.settings.verify)?;
        if edits.is_empty() {
            return Ok(Some(Judged::default()));
        }

        let fixed = source.splice(&edits)?;
        let mut file = named(self.plan, task);
        file.line_end = source.line_end();
        file.findings = findings(source.text(), &edits, self.detail.quoted);
        if self.detail.patch {
            file.patch = report::patch(&file.path, contents.python(), &fixed, &edits);
        }
        if self.detail.changed_lines && matches!(task.lines, Lines::Changed(_)) {
            file.changed = changed_lines(bases.first().unwrap_or(&""), source.text());
        }
        Ok(Some(Judged {
            verdict: Verdict {
                file,
                ..Verdict::default()
            },
            edits,
            fixed: Some(fixed),
        }))
    }

    /// What git keeps of a filtered file on disk. The rest differs from every base, unchanged.
    fn cleaned(&self, task: &Task) -> Result<Option<Contents>, Fault> {
        match (&task.lines, &self.plan.target) {
            (Lines::Changed(file), Target::WorkTree { .. }) if file.conversion.filtered => {
                let entry = file.entry.as_ref();
                entry
                    .map(|entry| self.blob(task, file, &entry.id))
                    .transpose()
            }
            _ => Ok(None),
        }
    }

    fn blob(&self, task: &Task, file: &ChangedFile, id: &ObjectId) -> Result<Contents, Fault> {
        let repository = self
            .plan
            .repository
            .as_ref()
            .ok_or(git::Error::NotARepository)?;
        let raw = repository.read_blob(id, &file.path, &file.conversion, LIMIT)?;
        Ok(Contents::new(raw, task))
    }
}

impl Verdict {
    pub fn failed(plan: &Plan, task: &Task, fault: Fault) -> Self {
        let mut verdict = Self {
            file: named(plan, task),
            ..Self::default()
        };
        verdict.fail(fault);
        verdict
    }

    pub fn is_clean(&self) -> bool {
        self.file.findings.is_empty() && self.file.failure.is_none()
    }

    /// Takes the findings back: a file that fails is untouched.
    pub fn fail(&mut self, fault: Fault) {
        self.file.findings.clear();
        self.file.patch.clear();
        self.file.failure = Some(fault.failure);
        self.is_git_error = fault.is_git_error;
    }
}

fn named(plan: &Plan, task: &Task) -> FileOutcome {
    FileOutcome {
        path: plan.names.for_machines(&task.path),
        shown_path: plan.names.for_people(&task.path),
        line_end: "\n",
        ..FileOutcome::default()
    }
}

/// All but the first `quoted` findings hold only their kind and place.
fn findings(text: &str, edits: &[Edit], quoted: usize) -> Vec<Finding> {
    let bare = |edit: &Edit| Finding {
        kind: edit.kind,
        lines: edit.lines.clone(),
        old: String::new(),
        new: String::new(),
        line_below: String::new(),
    };
    let mut findings: Vec<_> = edits.iter().map(bare).collect();
    let mut lines = text.split_inclusive('\n').peekable();
    let mut next = 0;
    for (finding, edit) in findings.iter_mut().zip(edits).take(quoted) {
        lines.by_ref().take(edit.lines.start - next).for_each(drop);
        next = edit.lines.end;
        finding.old = lines.by_ref().take(edit.lines.len()).collect();
        finding.new.clone_from(&edit.text);
        let line_below = lines.peek().filter(|_| finding.old.trim().is_empty());
        finding.line_below = line_below.copied().unwrap_or_default().to_owned();
    }
    findings
}

fn changed_lines(base: &str, text: &str) -> Vec<Range<usize>> {
    diff::hunks(base, text)
        .into_iter()
        .map(|hunk| hunk.new)
        .collect()
}
