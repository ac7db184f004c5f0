//! Findings to text. Never decides what counts as a finding.
