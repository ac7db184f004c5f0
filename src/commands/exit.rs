//! How a command ends.

use std::error::Error;

/// An error stops the whole command, with [`Exit::Stopped`].
pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    Found = 1,
    Stopped = 2,
    Refused = 123,
}
