//! The `blackhunk` command. This crate has no API beyond its entry point.

mod cli;
mod commands;
mod config;
mod engine;
mod environment;
mod finding;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod git;
mod hunk;
mod install;
mod isort;
mod pool;
mod publish;
mod refusal;
mod report;
mod scope;
mod source;
mod style;
mod syntax;
mod verify;
mod write;

pub use commands::main;
