//! The GitHub API.

/// Where on GitHub the findings are posted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Channel {
    /// A check run on the head commit, with every finding
    GithubCheck,
    /// A pull request review with one-click suggestions
    GithubReview,
}
