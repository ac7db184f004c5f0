//! Which lines each scope covers, and how a run ends.

use crate::support::Repo;
use crate::support::git::{BASE, CHANGED, FIXED, on_both_backends};

on_both_backends!(
    the_default_scope_covers_staged_unstaged_and_untracked_lines,
    an_empty_scope_says_why,
    ignored_files_are_left_out,
    an_unchanged_file_need_not_be_python,
    paths_narrow_a_scope_from_any_folder,
    a_named_file_is_python_whatever_it_is_called,
    a_wrong_path_is_an_error,
    a_plain_move_changes_no_line,
    changed_since_starts_at_the_merge_base,
    changed_since_spares_what_a_merge_in_progress_brings,
    changed_since_falls_back_to_origin,
    each_missing_base_names_the_fetch_that_cures_it,
    unrelated_histories_have_no_base,
    standard_input_is_compared_with_the_base,
    a_broken_file_spares_the_others,
    a_diff_applies_and_changes_nothing,
);

fn the_default_scope_covers_staged_unstaged_and_untracked_lines(repo: &Repo) {
    repo.stage_a_change();
    repo.write("m.py", "a=1\nb=5\nc=4\n");
    repo.write("pkg/new.py", "n=1\n");
    repo.run(&["--check"])
        .exits(1)
        .says("3 findings in 2 files");
    repo.run(&[]).exits(0);
    repo.holds("m.py", "a=1\nb = 5\nc = 4\n");
    repo.holds("pkg/new.py", "n = 1\n");
    repo.blob_holds(":m.py", CHANGED);
    repo.run(&["--check"]).exits(0);
}

fn an_empty_scope_says_why(repo: &Repo) {
    repo.commit("notes.txt", "a=1\n");
    repo.run(&["--all"]).exits(0).says("No Python files");
    repo.commit("m.py", "a=1\n");
    repo.run(&[]).exits(0).says("No changed Python files");
}

fn ignored_files_are_left_out(repo: &Repo) {
    repo.commit(".gitignore", "gen*\n!generic.py\n");
    repo.write("pkg/.gitignore", "/local.py\n");
    repo.write(".git/info/exclude", "mine.py\n");
    repo.write("../home/.config/git/ignore", "scratch.py\n");
    let ignored = [
        "gen/generic.py",
        "pkg/local.py",
        "mine.py",
        "pkg/scratch.py",
    ];
    let counted = ["generic.py", "pkg/sub/local.py"];
    ignored
        .iter()
        .chain(&counted)
        .for_each(|name| repo.write(name, "a=1\n"));
    repo.run(&[]).exits(0);
    ignored.iter().for_each(|name| repo.holds(name, "a=1\n"));
    counted.iter().for_each(|name| repo.holds(name, "a = 1\n"));
}

fn an_unchanged_file_need_not_be_python(repo: &Repo) {
    repo.commit("m.py", b"print 'caf\xe9'\n");
    std::fs::remove_file(repo.path("m.py")).unwrap();
    repo.write("m.py", b"print 'caf\xe9'\n");
    repo.run(&["--check"]).exits(0);
}

fn paths_narrow_a_scope_from_any_folder(repo: &Repo) {
    let names = ["m.py", "pkg/sub/m.py", "pkg/sub2/m.py"];
    names.iter().for_each(|name| repo.commit(name, BASE));
    names.iter().for_each(|name| repo.write(name, CHANGED));
    repo.run(&["sub/"]).in_folder("pkg").exits(0);
    repo.holds("pkg/sub/m.py", FIXED);
    repo.holds("pkg/sub2/m.py", CHANGED);
    let done = repo
        .run(&["--check", "--output-format=concise"])
        .in_folder("pkg")
        .exits(1);
    assert!(done.stdout.starts_with("../m.py:2:"), "{}", done.stdout);
    repo.run(&["repo/m.py"]).in_folder("..").exits(0);
    repo.holds("m.py", FIXED);
}

fn a_named_file_is_python_whatever_it_is_called(repo: &Repo) {
    repo.commit("bin/tool", BASE);
    repo.write("bin/tool", CHANGED);
    repo.run(&["bin"]).exits(0);
    repo.holds("bin/tool", CHANGED);
    repo.run(&["bin/tool"]).exits(0);
    repo.holds("bin/tool", FIXED);
}

fn a_wrong_path_is_an_error(repo: &Repo) {
    repo.stage_a_change();
    repo.run(&["m.py", "typo.py"])
        .exits(2)
        .says("typo.py: no such file");
    repo.run(&["m.py", "../home"])
        .exits(2)
        .says("outside the repository");
    repo.holds("m.py", CHANGED);
}

fn a_plain_move_changes_no_line(repo: &Repo) {
    let legacy: String = (0..20).map(|n| format!("v{n}={n}\n")).collect();
    repo.commit("old.py", &legacy);
    std::fs::remove_file(repo.path("old.py")).unwrap();
    repo.write("pkg/new.py", format!("{legacy}z=1\n"));
    repo.run(&[]).exits(0);
    repo.holds("pkg/new.py", format!("{legacy}z = 1\n"));
}

/// `main` changes the first line after the fork, and `topic`, which is checked out, the last.
fn fork(repo: &Repo) {
    repo.commit("m.py", "k=1\nj=1\nm=1\n");
    repo.git(&["branch", "topic"]);
    repo.commit("m.py", "k=2\nj=1\nm=1\n");
    repo.git(&["switch", "-q", "topic"]);
    repo.commit("m.py", "k=1\nj=1\nm=2\n");
}

fn changed_since_starts_at_the_merge_base(repo: &Repo) {
    fork(repo);
    repo.write("m.py", "k=1\nj=1\nm=2\nn=1\n");
    repo.run(&["--changed-since", "main"]).exits(0);
    repo.holds("m.py", "k=1\nj=1\nm = 2\nn = 1\n");
}

fn changed_since_spares_what_a_merge_in_progress_brings(repo: &Repo) {
    fork(repo);
    repo.git(&["merge", "-q", "--no-commit", "main"]);
    repo.run(&["--changed-since", "main"]).exits(0);
    repo.holds("m.py", "k=2\nj=1\nm = 2\n");
}

fn changed_since_falls_back_to_origin(repo: &Repo) {
    fork(repo);
    let clone = repo.cloned(&[]);
    clone.run(&["--changed-since", "main"]).exits(0);
    clone.holds("m.py", "k=1\nj=1\nm = 2\n");
}

fn each_missing_base_names_the_fetch_that_cures_it(repo: &Repo) {
    fork(repo);
    repo.git(&["tag", "-a", "-m", "release", "v1", "main"]);
    let main = repo.id("main");
    let cases: [(&[&str], &str); 8] = [
        (&["--depth=1"], "main"),
        (&["--depth=1"], "origin/main"),
        (&["--depth=1"], "HEAD~1"),
        (&["--depth=1"], "v1"),
        (&["--depth=1"], &main),
        (&["--depth=1"], &main[..9]),
        (&["--depth=1", "--no-single-branch"], "main"),
        (&["--single-branch"], "main"),
    ];
    for (flags, revision) in cases {
        let clone = repo.cloned(flags);
        let check = || clone.run(&["--changed-since", revision, "--check"]);
        let advice = check().exits(2).stderr;
        let cure = advice
            .split('`')
            .nth(1)
            .unwrap_or_else(|| panic!("{advice}"));
        clone.program("sh").args(["-c", cure]).exits(0);
        check().exits(1).says("1 finding");
        std::fs::remove_dir_all(&clone.root).unwrap();
    }
}

fn unrelated_histories_have_no_base(repo: &Repo) {
    repo.commit("m.py", BASE);
    repo.git(&["switch", "-q", "--orphan", "other"]);
    repo.run(&["--changed-since", "main"])
        .exits(2)
        .says("no commit yet");
    repo.commit("m.py", CHANGED);
    repo.run(&["--changed-since", "main"])
        .exits(2)
        .says("unrelated");
    repo.run(&["--changed-since", "nowhere"])
        .exits(2)
        .says("cannot find nowhere");
    repo.run(&["--changed-since", "main..."])
        .exits(2)
        .says("name only its start, main");
}

fn standard_input_is_compared_with_the_base(repo: &Repo) {
    repo.commit("pkg/m.py", BASE);
    let save = |name| {
        repo.run(&["--changed-since", "HEAD", "--stdin-filename", name, "-"])
            .stdin(CHANGED)
    };
    assert_eq!(save("pkg/m.py").exits(0).stdout, FIXED);
    assert_eq!(save("repo/pkg/m.py").in_folder("..").exits(0).stdout, FIXED);
    assert_eq!(save("new.py").exits(0).stdout, "a = 1\nb = 5\nc = 3\n");
    assert_eq!(save("pkg/m.py").stdin(BASE).exits(0).stdout, BASE);
    repo.holds("pkg/m.py", BASE);
}

fn a_broken_file_spares_the_others(repo: &Repo) {
    repo.write("bad.py", "a=1\ndef (:\n");
    repo.write("good.py", "a=1\n");
    repo.run(&["--check"]).exits(123);
    repo.run(&["-q"]).exits(123).says("error: bad.py:2:");
    repo.holds("bad.py", "a=1\ndef (:\n");
    repo.holds("good.py", "a = 1\n");
}

fn a_diff_applies_and_changes_nothing(repo: &Repo) {
    repo.stage_a_change();
    let patch = repo.run(&["--staged", "--diff"]).exits(0).stdout;
    repo.run(&["--staged", "--diff", "--check"]).exits(1);
    repo.holds("m.py", CHANGED);
    repo.program("git")
        .args(["apply", "--index"])
        .stdin(patch)
        .exits(0);
    repo.blob_holds(":m.py", FIXED);
}

#[test]
fn outside_a_repository_only_whole_files_and_ranges_work() {
    let folder = Repo::without_git();
    folder.write("m.py", CHANGED);
    folder.run(&["m.py"]).exits(2).says("--all");
    folder.run(&["--line-ranges=2-2", "m.py"]).exits(0);
    folder.holds("m.py", FIXED);
    folder.run(&["--all"]).exits(0);
    folder.holds("m.py", "a = 1\nb = 5\nc = 3\n");
}

#[test]
fn text_is_printed_whatever_becomes_of_it() {
    let folder = Repo::without_git();
    assert_eq!(
        folder.run(&["-"]).stdin("a=1\r\n").exits(0).stdout,
        "a = 1\r\n"
    );
    assert_eq!(folder.run(&["-"]).stdin("a=(\n").exits(123).stdout, "a=(\n");
    assert_eq!(folder.run(&["-c", "a=1"]).exits(0).stdout, "a = 1\n");
    let excluded = ["--force-exclude=gen", "--stdin-filename=gen.py", "-"];
    assert_eq!(
        folder.run(&excluded).stdin("a=1\n").exits(0).stdout,
        "a=1\n"
    );
    assert_eq!(
        folder
            .run(&["-q", "--check", "-"])
            .stdin("a=1\n")
            .exits(1)
            .stdout,
        ""
    );
}

#[test]
fn the_summary_gives_a_command_that_fixes() {
    let repo = Repo::new();
    repo.stage("it's.py", "a='1'\n");
    let check = [
        "--staged",
        "--check",
        "-S",
        "--report",
        "json=../out.json",
        "--output-format=concise",
        "it's.py",
    ];
    repo.run(&check)
        .exits(1)
        .says("To fix, run: blackhunk --staged -S \"it's.py\"\n");
}

#[test]
fn a_report_that_cannot_be_written_stops_the_run_before_any_fix() {
    let repo = Repo::new();
    repo.stage_a_change();
    repo.run(&["--report", "json=m.py/out.json"])
        .exits(2)
        .says("cannot write the report");
    repo.holds("m.py", CHANGED);
}
