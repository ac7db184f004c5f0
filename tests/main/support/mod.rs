//! Scratch repositories, runs of the binary, and the outside tools that tests install.

pub mod git;
mod repo;
mod run;
mod tools;

pub use repo::Repo;
pub use run::{BINARY, Done, Run};
pub use tools::{black_tools, npm_package, python_tools};
