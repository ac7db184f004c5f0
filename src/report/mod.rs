//! Findings to text. Never decides what counts as a finding.

/// A way to write findings down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Annotated snippets, each with its fix
    #[default]
    Text,
    /// One line per finding
    Concise,
    /// A patch for `git apply`
    Diff,
    /// Versioned JSON with the exact replacements
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// GitHub Actions annotations
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// JUnit XML
    Junit,
    /// A summary with folded diffs
    Markdown,
}
