//! Every test that drives the real binary. They are one program, to keep linking cheap.

mod support;
