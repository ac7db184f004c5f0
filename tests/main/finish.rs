//! `blackhunk finish`.

use crate::support::git::on_both_backends;
use crate::support::{BINARY, Repo};

on_both_backends!(
    every_kind_of_open_work_holds_its_files_back,
    a_branch_holds_a_file_that_has_been_renamed_since,
    a_branch_that_was_squashed_holds_nothing,
    the_commits_take_in_nothing_else_and_keep_blame,
);

const OLD: &str = "a=1\nb=2\nc=3\nd=4\ne=5\nf=6\n";
const NEW: &str = "a = 1\nb = 2\nc = 3\nd = 4\ne = 5\nf = 6\n";
const IGNORE_REVS: &str = ".git-blame-ignore-revs";

fn legacy(repo: &Repo, names: &[&str]) {
    names.iter().for_each(|name| repo.write(name, OLD));
    repo.git(&["add", "."]);
    repo.git(&["commit", "-qm", "legacy"]);
}

/// Makes a branch that adds a line to `file`, and comes back.
fn branch(repo: &Repo, name: &str, file: &str) {
    repo.git(&["switch", "-qc", name]);
    repo.commit(file, format!("{OLD}added=1\n"));
    repo.git(&["switch", "-q", "main"]);
}

fn every_kind_of_open_work_holds_its_files_back(repo: &Repo) {
    let held = [
        "edited.py",
        "staged.py",
        "linked.py",
        "local.py",
        "remote.py",
        "stashed.py",
    ];
    legacy(
        repo,
        &[&held[..], &["cold.py", "merged.py", "touched.py"]].concat(),
    );
    branch(repo, "done", "merged.py");
    repo.git(&["merge", "-q", "done"]);
    branch(repo, "mine", "local.py");
    branch(repo, "theirs", "remote.py");
    repo.git(&["update-ref", "refs/remotes/origin/theirs", "theirs"]);
    repo.git(&["branch", "-qD", "theirs"]);
    repo.write("stashed.py", "s=1\n");
    repo.git(&["stash", "-q"]);
    repo.git(&["worktree", "add", "-q", "--detach", "../linked"]);
    repo.write("../linked/linked.py", "l=1\n");
    repo.stage("staged.py", "s=1\n");
    repo.write("staged.py", OLD);
    repo.write("edited.py", "e=1\n");
    repo.write("touched.py", OLD);
    repo.write("untracked.py", OLD);

    let status = repo.status();
    let linked = repo.at("../linked").root;
    let page = repo
        .run(&["finish", "--dry-run", "--commit"])
        .exits(0)
        .stdout;
    for part in [
        "Would format 3 files\n  cold.py\n  merged.py\n  touched.py\n\nHeld back: 6 files\n",
        "  uncommitted work\n    edited.py\n    staged.py\n",
        &format!(
            "  uncommitted work in {}\n    linked.py\n",
            linked.display()
        ),
        "  mine (last commit today)\n    local.py\n",
        "  origin/theirs (last commit today)\n    remote.py\n",
        "  stash@{0} (last commit today)\n    stashed.py\n",
    ] {
        assert!(page.contains(part), "{part}\n{page}");
    }
    assert_eq!(repo.status(), status);

    repo.run(&["finish"]).exits(0);
    repo.holds("cold.py", NEW);
    repo.holds("edited.py", "e=1\n");
    (held[1..].iter().chain(&["untracked.py"])).for_each(|name| repo.holds(name, OLD));
}

fn a_branch_holds_a_file_that_has_been_renamed_since(repo: &Repo) {
    legacy(repo, &["first.py"]);
    branch(repo, "topic", "first.py");
    for (old, new) in [("first.py", "second.py"), ("second.py", "third.py")] {
        repo.git(&["mv", old, new]);
        repo.git(&["commit", "-qm", "rename"]);
    }
    let page = repo.run(&["finish"]).exits(0).stdout;
    assert!(
        page.contains("topic (last commit today)\n    third.py"),
        "{page}"
    );
    repo.holds("third.py", OLD);
}

fn a_branch_that_was_squashed_holds_nothing(repo: &Repo) {
    let names = ["same.py", "apart.py", "more.py", "other.py"];
    legacy(repo, &names);
    for name in ["same", "apart", "more"] {
        branch(repo, name, &format!("{name}.py"));
    }
    repo.commit("apart.py", format!("first=0\n{OLD}"));
    for name in ["same", "apart", "more"] {
        repo.git(&["merge", "-q", "--squash", name]);
        repo.git(&["commit", "-qm", "squash"]);
    }
    // Since then, `main` has rewritten a line of one branch, and another branch has gone on.
    repo.commit("apart.py", format!("first=0\n{OLD}added = 2\n"));
    repo.git(&["switch", "-q", "more"]);
    repo.commit("other.py", "going=1\n");
    repo.git(&["switch", "-q", "main"]);
    let expected = "\
Would format 2 files\n  apart.py\n  same.py\n
Held back: 2 files\n  more (last commit today)\n    more.py\n    other.py\n
Passed over as merged by a squash or a rebase\n  apart\n  same\n";
    assert_eq!(repo.run(&["finish", "--dry-run"]).exits(0).stdout, expected);
}

#[test]
fn a_squash_that_the_hook_has_formatted_counts_and_a_like_edit_does_not() {
    let repo = &Repo::new();
    legacy(repo, &["squashed.py", "open.py"]);
    branch(repo, "squashed", "squashed.py");
    branch(repo, "open", "open.py");
    repo.stage("open.py", format!("{OLD}added = -1\n"));
    repo.commit("squashed.py", format!("{OLD}added = 1\n"));
    let page = repo.run(&["finish", "--dry-run"]).exits(0).stdout;
    assert!(page.contains("\n  open (last commit"), "{page}");
    assert!(page.ends_with("or a rebase\n  squashed\n"), "{page}");
}

#[test]
fn a_branch_that_goes_back_to_an_old_text_is_not_taken_for_squashed() {
    let repo = &Repo::new();
    legacy(repo, &["other.py"]);
    repo.git(&["branch", "early"]);
    repo.commit("m.py", format!("{OLD}added=1\n"));
    repo.commit("m.py", OLD);
    branch(repo, "back", "m.py");
    repo.git(&["switch", "-q", "early"]);
    repo.commit("notes.txt", "");
    repo.git(&["switch", "-q", "main"]);
    repo.run(&["finish"]).exits(0);
    repo.holds("m.py", OLD);
}

#[test]
fn old_branches_show_their_age_and_can_be_passed_over() {
    let repo = &Repo::new();
    legacy(repo, &["m.py"]);
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let date = format!("@{} +0000", now - 400 * 24 * 3600 - 60);
    branch(&repo.with_env("GIT_COMMITTER_DATE", &date), "dead", "m.py");
    let done = repo.run(&["finish"]).exits(0);
    assert!(done.stdout.contains("dead (last commit 400 days ago)"));
    done.says("--max-age");
    repo.run(&["finish", "--max-age=401"]).exits(0);
    repo.holds("m.py", OLD);
    let page = repo.run(&["finish", "--max-age=365"]).exits(0).stdout;
    assert!(page.contains("older than --max-age\n  dead\n"), "{page}");
    repo.holds("m.py", NEW);
}

#[test]
fn paths_and_max_files_keep_the_step_small() {
    let repo = &Repo::new();
    repo.write("pkg/a.py", NEW);
    repo.write("pkg/bad.py", "def (:\n");
    legacy(repo, &["m.py", "pkg/b.py", "pkg/c.py", "pkg/d.py"]);
    let done = repo.run(&["finish", "pkg", "--max-files=2"]).exits(123);
    done.says("pkg/bad.py:1:");
    assert!(done.stdout.contains("Formatted 2 files, leaving 1"));
    assert_eq!(repo.status(), " M pkg/b.py\n M pkg/c.py");
}

fn the_commits_take_in_nothing_else_and_keep_blame(repo: &Repo) {
    legacy(repo, &["a [1].py", "a 1.py", "b.py"]);
    let author = repo.id("HEAD");
    let hook = format!("#!/bin/sh\necho ran >> .git/ran\nexec '{BINARY}' --staged\n");
    repo.write_script(".git/hooks/pre-commit", &hook);
    repo.stage("a 1.py", "mine=1\n");
    repo.run(&["finish", "--commit", "a [1].py"])
        .exits(0)
        .says("a squash or a rebase changes that hash");
    let first = repo.id("HEAD~1");
    repo.run(&["finish", "--commit", "-m", "style: format b"])
        .exits(0);
    assert_eq!(repo.status(), "M  \"a 1.py\"");
    repo.blob_holds(":a 1.py", "mine=1\n");
    repo.holds(".git/ran", "ran\n".repeat(4));
    let second = repo.id("HEAD~1");
    repo.blob_holds(
        &format!("HEAD:{IGNORE_REVS}"),
        format!("# Format 1 file with blackhunk\n{first}\n\n# style: format b\n{second}\n"),
    );
    assert!(
        repo.git(&["log", "-1", "--format=%s"])
            .starts_with("style: ")
    );
    for name in ["a [1].py", "b.py"] {
        repo.blob_holds(&format!("HEAD:{name}"), NEW);
        let blame = repo.git(&[
            "blame",
            "-l",
            "--root",
            "--ignore-revs-file",
            IGNORE_REVS,
            name,
        ]);
        assert!(
            blame.lines().all(|line| line.starts_with(&author)),
            "{blame}"
        );
    }
    let head = repo.id("HEAD");
    repo.run(&["finish", "--commit"]).exits(0);
    assert_eq!(repo.id("HEAD"), head);
}

#[test]
fn a_commit_that_fails_leaves_everything_as_it_was() {
    let on_second = "git diff --cached --name-only | grep -q blame &&";
    let hooks = [
        "exit 1".to_owned(),
        format!("{on_second} exit 1; exit 0"),
        "echo '# hook' >> m.py; exit 1".to_owned(),
        // As Ctrl-C would, but for the hook itself.
        format!("{on_second} kill -INT $(cat .git/pid) && exit 1; exit 0"),
    ];
    for (number, hook) in hooks.iter().enumerate() {
        let repo = &Repo::new();
        if number % 2 == 0 {
            repo.write(IGNORE_REVS, "# Earlier");
        }
        legacy(repo, &["m.py", "other.py"]);
        repo.stage("other.py", "mine=1\n");
        repo.write_script(".git/hooks/pre-commit", &format!("#!/bin/sh\n{hook}\n"));
        let state = || {
            (
                repo.id("HEAD"),
                repo.status(),
                repo.git(&["ls-files", "-s"]),
            )
        };
        let before = state();
        let start = [
            "-c",
            "echo $$ > .git/pid; exec \"$0\" finish --commit",
            BINARY,
        ];
        let done = repo.program("sh").args(start).finish();
        assert_eq!(done.code, (number != 3).then_some(2), "{done:?}");
        assert_eq!(state(), before, "{hook}");
        repo.holds("m.py", OLD);
        if number == 2 {
            done.says("kept in");
            repo.holds(".git/blackhunk-finish/m.py", format!("{NEW}# hook\n"));
        }
    }
}

#[test]
fn a_commit_whose_git_is_stopped_just_afterwards_is_taken_back() {
    let repo = &Repo::new();
    legacy(repo, &["m.py"]);
    let head = repo.id("HEAD");
    repo.write_script(".git/hooks/post-commit", "#!/bin/sh\nkill $PPID\n");
    repo.run(&["finish", "--commit"]).exits(2).says("as it was");
    assert_eq!((repo.id("HEAD"), repo.status()), (head, String::new()));
}

#[test]
fn it_refuses_where_it_would_mix_with_other_work() {
    let repo = &Repo::new();
    repo.run(&["finish"]).exits(2).says("no commit yet");
    legacy(repo, &["m.py", "other.py"]);
    repo.write(IGNORE_REVS, "# mine\n");
    for _ in ["untracked", "staged"] {
        repo.run(&["finish", "--commit"]).exits(2).says(IGNORE_REVS);
        repo.git(&["add", IGNORE_REVS]);
    }
    repo.git(&["commit", "-qm", "list"]);
    branch(repo, "topic", "other.py");
    repo.git(&["merge", "-q", "--no-ff", "--no-commit", "topic"]);
    repo.run(&["finish"]).exits(2).says("a merge is under way");
    repo.holds("m.py", OLD);
    let clone = repo.cloned(&["--single-branch"]);
    clone
        .run(&["finish", "--dry-run"])
        .exits(0)
        .says("may lack branches");
}
