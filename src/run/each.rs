//! Works through the files of a run: in parallel, the largest first, and past any panic.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::fault::Fault;
use super::file::Verdict;
use super::progress::Progress;
use crate::pool;
use crate::scope::{Plan, Task};

/// The least source that repays the start of a thread.
const BYTES_PER_THREAD: u64 = 128 << 10;
/// What opening a file costs, as the source that could be formatted in that time.
const BYTES_PER_FILE: u64 = 8 << 10;

thread_local! {
    /// Set while this thread works on a file: what its panic said, if it has had one.
    static PANIC: RefCell<Option<String>> = const { RefCell::new(None) };
}

#[derive(Default)]
pub struct Tally {
    /// How many files were looked at.
    pub checked: usize,
    /// In the order of the plan. Clean files need not have one.
    pub verdicts: Vec<Verdict>,
}

/// `work` gives no verdict for a file that has not changed.
pub fn task(
    plan: &Plan,
    threads_for: fn(usize) -> usize,
    quiet: bool,
    work: impl Fn(&Task) -> Result<Option<Verdict>, Fault> + Sync,
) -> Tally {
    let size = |task: &Task| task.path.metadata().map_or(0, |file| file.len());
    let tasks = plan.tasks.iter().enumerate();
    let mut queue: Vec<_> = tasks
        .map(|(position, task)| (size(task), position, task))
        .collect();
    // A large file that starts last would keep one thread busy while the others idle.
    queue.sort_unstable_by_key(|&(size, position, _)| (Reverse(size), position));
    let bytes: u64 = queue.iter().map(|(size, ..)| size + BYTES_PER_FILE).sum();
    let threads = threads_for(queue.len().min(bytes.div_ceil(BYTES_PER_THREAD) as usize));
    let progress = Progress::start(queue.len(), quiet);
    let checked = AtomicUsize::new(0);
    let mut verdicts = pool::filter_map(&queue, threads, |&(_, position, task)| {
        let verdict = guarded(|| work(task));
        progress.advance();
        let verdict = verdict.unwrap_or_else(|fault| Some(Verdict::failed(plan, task, fault)))?;
        checked.fetch_add(1, Ordering::Relaxed);
        (!verdict.is_clean()).then_some((position, verdict))
    });
    verdicts.sort_unstable_by_key(|(position, _)| *position);
    Tally {
        checked: checked.into_inner(),
        verdicts: verdicts.into_iter().map(|(_, verdict)| verdict).collect(),
    }
}

/// Turns a panic in `work` into the fault of one file.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            PANIC.with_borrow_mut(|said| match said {
                Some(said) => *said = info.to_string().replace('\n', " "),
                None => usual(info),
            });
        }));
    });
    let outer = PANIC.replace(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let said = PANIC.replace(outer).unwrap_or_default();
    result.unwrap_or_else(|_| {
        Err(Fault::new(format!(
            "this is a bug in blackhunk, please report it: {said}"
        )))
    })
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::config::Settings;
    use crate::scope::Lines;

    #[test]
    fn a_panic_costs_one_file() {
        let mut plan = Plan::empty(Path::new("/project"));
        plan.tasks.extend((0..9).map(|number| Task {
            path: format!("/project/m{number}.py").into(),
            settings: Settings::default(),
            lines: Lines::All,
        }));
        let Tally { checked, verdicts } = task(
            &plan,
            |_| 2,
            true,
            |task| match task.path.ends_with("m4.py") {
                true => panic!("the cause"),
                false => Ok(Some(Verdict::default())),
            },
        );
        assert_eq!((checked, verdicts.len()), (9, 1));
        let message = &verdicts[0].file.failure.as_ref().unwrap().message;
        assert!(
            message.contains("a bug in blackhunk") && message.contains("the cause"),
            "{message}"
        );
        assert_eq!(verdicts[0].file.shown_path, "m4.py");
    }
}
