//! What reading the configuration has to say: faults that stop a run, and notices that do not.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

/// The message names the file, the key and what is allowed.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(super) String);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Notice {
    Warning(String),
    Note(String),
}

/// Notices that wait to be shown. Each is given once.
#[derive(Default)]
pub struct Notices(Mutex<(Vec<Notice>, HashSet<Notice>)>);

impl Notices {
    pub fn add(&self, notice: Notice) {
        let (waiting, seen) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if seen.insert(notice.clone()) {
            waiting.push(notice);
        }
    }

    pub fn take(&self) -> Vec<Notice> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).0)
    }
}
