//! Every test that drives the real binary. They are one program, to keep linking cheap.

#[cfg(unix)]
mod auto;
#[cfg(unix)]
mod faults;
#[cfg(unix)]
mod hook;
#[cfg(unix)]
mod hook_entry;
#[cfg(unix)]
mod repositories;
mod scopes;
mod staged;
mod support;
