//! One run, from flags to exit code.
