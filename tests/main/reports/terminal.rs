//! The reports that people read.

use super::{MESSY, repo_with, report};
use crate::support::Done;

#[test]
fn colour_follows_the_flags_and_the_environment() {
    let repo = repo_with(&[("m.py", MESSY)]);
    let is_coloured = |flags: &[&str], env: &[(&str, &str)]| {
        let run = repo.run(&["--check"]).args(flags).envs(env.iter().copied());
        run.exits(1).stdout.contains('\x1b')
    };
    let forced = ("CLICOLOR_FORCE", "1");
    assert!(!is_coloured(&[], &[]));
    assert!(is_coloured(&[], &[forced]));
    assert!(!is_coloured(&[], &[forced, ("NO_COLOR", "1")]));
    assert!(!is_coloured(&["--no-color"], &[forced]));
    assert!(is_coloured(&["--color"], &[("NO_COLOR", "1")]));
    assert!(is_coloured(&["--color", "--diff"], &[]));
    assert!(!is_coloured(&["--diff"], &[forced]));
    assert!(!is_coloured(&["--color", "--output-format=json"], &[]));
}

#[test]
fn the_marks_stand_below_tabs_and_wide_characters() {
    let repo = crate::support::Repo::new();
    repo.commit("m.py", "if a:\n\tb\n");
    repo.write("m.py", "if a:\n\tb\n\t表 = '😀'\n");
    let text = report(&repo, "text", 1);
    assert!(
        text.contains("3 |     表 = '😀'\n  |          ^^^^\n"),
        "{text}"
    );
}

#[test]
fn a_huge_finding_is_shown_in_short() {
    let long_line = format!("a = [{}]\n", "1,".repeat(5000));
    let many_lines = format!("b = [\n{}]\n", " 1,\n".repeat(5000));
    for source in [long_line, many_lines] {
        for format in ["text", "github", "markdown", "junit"] {
            let report = report(&repo_with(&[("m.py", &source)]), format, 1);
            assert!(report.len() < 2000, "{report}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_verdict() {
    let repo = repo_with(&[("m.py", &"a=1\n".repeat(2000))]);
    let mut child = repo.run(&["--check"]).spawn();
    drop(child.stdout.take());
    let done = Done::of(child);
    assert_eq!(
        (done.code, done.stderr.lines().count()),
        (Some(1), 1),
        "{}",
        done.stderr
    );
}
