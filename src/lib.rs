//! The `blackhunk` command. This crate has no API beyond its entry point.

mod cli;
mod config;
mod finding;
mod format;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod git;
mod hunk;
mod install;
mod pool;
mod publish;
mod report;
mod run;
mod scope;
mod source;
mod style;
mod syntax;
mod verify;
mod write;

pub use run::main;
