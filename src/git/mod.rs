//! Blobs, index and refs. Never knows Python.
