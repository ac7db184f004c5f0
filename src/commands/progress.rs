//! A progress bar on a terminal, for a run that has lasted a second.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_secs(1);
const FRAME: Duration = Duration::from_millis(100);

/// Dropping it clears the bar.
pub struct Progress {
    done: Arc<AtomicU64>,
    /// The thread that draws, which ends when the sender is dropped.
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn start(files: usize, quiet: bool) -> Self {
        let done = Arc::new(AtomicU64::new(0));
        let start = || {
            let (running, ended) = mpsc::channel();
            let done = Arc::clone(&done);
            let painter = thread::Builder::new().spawn(move || paint(files as u64, &done, &ended));
            Some((running, painter.ok()?))
        };
        let is_wanted = !quiet && files > 0 && io::stderr().is_terminal();
        let painter = is_wanted.then(start).flatten();
        Self { done, painter }
    }

    pub fn advance(&self) {
        self.done.fetch_add(1, Ordering::Relaxed);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((running, painter)) = self.painter.take() {
            drop(running);
            let _ = painter.join();
        }
    }
}

fn paint(files: u64, done: &AtomicU64, ended: &Receiver<()>) {
    let outlasts = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    if !outlasts(DELAY) {
        return;
    }
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} files");
    let bar =
        ProgressBar::new(files).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    loop {
        bar.set_position(done.load(Ordering::Relaxed));
        if !outlasts(FRAME) {
            return bar.finish_and_clear();
        }
    }
}
