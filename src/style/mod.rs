//! Black's rules. Never does I/O, and never knows git.

mod mode;

pub use mode::{BLACK_VERSION, Feature, Features, Mode, Target, Targets};
