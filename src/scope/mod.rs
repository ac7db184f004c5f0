//! Which files, against which base. Never reads Python.
