//! One run, from the command line to the exit code. Never decides a layout or a base.

mod carry;
mod contents;
mod each;
mod fault;
mod file;
mod fix_command;
mod progress;
mod staged;
mod text;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::ExitCode;

use crate::cli::{self, Action, Command, Input, Options};
use crate::config::Notice;
use crate::finding::Outcome;
use crate::git::{Repository, Target};
use crate::report::{self, Console, Format};
use crate::scope::{self, Plan};
use crate::{install, pool, publish};
use each::Tally;
use file::{Detail, Judge, Verdict};

/// What stops a whole run.
type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Done = 0,
    Found = 1,
    Stopped = 2,
    Refused = 123,
}

/// Runs the `blackhunk` command with the arguments of this process.
pub fn main() -> ExitCode {
    let mut console = Console::new(None, false);
    let exit = pool::with_large_stack(|| command(&mut console)).unwrap_or_else(|error| {
        console.error(error);
        Exit::Stopped
    });
    ExitCode::from(exit as u8)
}

fn command(console: &mut Console) -> Result<Exit> {
    let here = || {
        std::env::current_dir().map_err(|cause| format!("cannot find the current folder: {cause}"))
    };
    match cli::parse()? {
        Command::Format(options) => {
            *console = Console::new(options.color, options.quiet);
            return format(&options, &here()?, *console);
        }
        Command::Install { check } => install::install(check, &here()?, *console)?,
        Command::Uninstall => install::uninstall(&here()?, *console)?,
        Command::Completions(shell) => cli::print_completions(shell)?,
    }
    Ok(Exit::Done)
}

fn format(options: &Options, here: &Path, console: Console) -> Result<Exit> {
    if let Some(workers) = options.workers {
        pool::limit(workers);
    }
    let plan = match &options.input {
        Input::Paths(paths) => scope::of_files(options, paths, here, console),
        Input::Stdin { filename } => scope::of_text(options, filename.as_deref(), here),
        Input::Code(_) => scope::of_text(options, None, here),
    };
    for notice in options.config.take_notices() {
        match notice {
            Notice::Warning(text) => console.warning(text),
            Notice::Note(text) => console.note(text),
        }
    }
    let plan = plan?;
    for report in &options.reports {
        claim(&report.path).map_err(|cause| unwritable(&report.path, &cause))?;
    }

    let printed = printed_format(options);
    let judge = Judge {
        plan: &plan,
        detail: detail(options, printed),
    };
    let fixes = options.action == Action::Fix;
    let mut is_commit_emptied = false;
    let tally = match (&options.input, &plan.repository) {
        (Input::Paths(_), Some(repository)) if fixes && plan.target == Target::Index => {
            let tally = staged::fix(&judge, repository, options.quiet, console)?;
            is_commit_emptied =
                install::is_hook_run() && staged::has_emptied_commit(repository, &tally.verdicts)?;
            tally
        }
        (Input::Paths(_), _) => {
            let threads_for = match fixes {
                true => pool::threads_for_writing,
                false => pool::threads_for,
            };
            each::task(&plan, threads_for, options.quiet, |task| {
                judge.file(task, fixes)
            })
        }
        (Input::Stdin { .. }, _) => text::from_stdin(&judge, fixes)?,
        (Input::Code(code), _) => text::given(&judge, code.as_bytes(), fixes)?,
    };

    let exit = exit(options.action, &tally.verdicts);
    let outcome = outcome(options, &plan, tally);
    tell(options, &plan, &outcome, printed, console)?;
    if is_commit_emptied {
        console.error("nothing is left to commit: formatting undid all that was staged");
        return Ok(Exit::Found);
    }
    Ok(exit)
}

/// Finds out that a report cannot be written while no file has been changed yet.
fn claim(report: &Path) -> std::io::Result<()> {
    // Opening and closing a named pipe would end its reader.
    if report
        .metadata()
        .is_ok_and(|found| !found.is_file() && !found.is_dir())
    {
        return Ok(());
    }
    fs::create_dir_all(report.parent().unwrap_or(report))?;
    fs::File::options()
        .create(true)
        .append(true)
        .open(report)
        .map(drop)
}

fn unwritable(report: &Path, cause: &std::io::Error) -> String {
    format!("cannot write the report {}: {cause}", report.display())
}

/// The report for standard output.
fn printed_format(options: &Options) -> Option<Format> {
    let prints_code = options.action == Action::Fix && !matches!(options.input, Input::Paths(_));
    let unasked = (!options.quiet && !prints_code).then_some(Format::Text);
    options.output_format.or(unasked)
}

fn detail(options: &Options, printed: Option<Format>) -> Detail {
    let formats = || {
        options
            .reports
            .iter()
            .map(|report| report.format)
            .chain(printed)
    };
    let quoted = formats().map(|format| format.quoted_findings(options.action == Action::Fix));
    Detail {
        quoted: match options.publish.is_empty() {
            true => quoted.max().unwrap_or(0),
            false => usize::MAX,
        },
        patch: formats().any(Format::needs_patch),
        changed_lines: formats().any(Format::needs_changed_lines)
            || options
                .publish
                .iter()
                .any(|channel| channel.needs_changed_lines()),
    }
}

fn exit(action: Action, verdicts: &[Verdict]) -> Exit {
    let found = verdicts
        .iter()
        .any(|verdict| !verdict.file.findings.is_empty());
    let has_written = found && action == Action::Fix;
    if !has_written && verdicts.iter().any(|verdict| verdict.is_git_error) {
        Exit::Stopped
    } else if verdicts
        .iter()
        .any(|verdict| verdict.file.failure.is_some())
    {
        Exit::Refused
    } else if found && action == Action::Check {
        Exit::Found
    } else {
        Exit::Done
    }
}

fn outcome(options: &Options, plan: &Plan, tally: Tally) -> Outcome {
    let verdicts = tally
        .verdicts
        .into_iter()
        .filter(|verdict| !verdict.is_clean());
    Outcome {
        files: verdicts.map(|verdict| verdict.file).collect(),
        checked: tally.checked,
        has_base: plan.repository.is_some(),
        fixed: options.action == Action::Fix,
        fix_command: match &options.input {
            Input::Paths(paths) => fix_command::of_this_run(paths, plan.stand_in.as_deref()),
            _ => String::new(),
        },
    }
}

fn tell(
    options: &Options,
    plan: &Plan,
    outcome: &Outcome,
    printed: Option<Format>,
    console: Console,
) -> Result<()> {
    // One report that fails must not cost the others.
    let mut written = match printed {
        Some(format) => console.print(format, outcome),
        None => Ok(()),
    }
    .map_err(|cause| format!("cannot write to standard output: {cause}"));
    for report in &options.reports {
        let saved = report::save(report.format, outcome, &report.path);
        written = written.and(saved.map_err(|cause| unwritable(&report.path, &cause)));
    }
    console.failures(outcome);
    let head = |repository: &Repository| Some(repository.head().ok()??.to_string());
    let checked_out = || match &plan.repository {
        Some(repository) => head(repository),
        None => head(&Repository::discover(&std::env::current_dir().ok()?).ok()?),
    };
    publish::publish(
        &options.publish,
        outcome,
        printed.unwrap_or_default(),
        console,
        checked_out,
    );
    // A commit that needs nothing should not notice its hook.
    if !outcome.files.is_empty() || !install::is_hook_run() {
        console.summary(outcome);
    }
    Ok(written?)
}
