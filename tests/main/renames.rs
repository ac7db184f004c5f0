//! Which old file a new one came from.

use std::ops::Range;

use crate::support::Repo;
use crate::support::git::on_both_backends;

on_both_backends!(
    naming_a_path_changes_no_pairing,
    a_renamed_file_may_grow,
    a_branch_follows_renames_commit_by_commit,
    an_unrelated_deleted_file_spares_nothing,
    a_merge_follows_a_rename_to_each_parent,
);

fn legacy(name: &str, numbers: Range<usize>) -> String {
    numbers.map(|n| format!("{name}{n}={n}\n")).collect()
}

fn naming_a_path_changes_no_pairing(repo: &Repo) {
    let old = legacy("v", 0..20);
    repo.commit("old.py", &old);
    repo.git(&["rm", "-q", "old.py"]);
    repo.stage("copy.py", old.clone() + "y=1\nz=1\n");
    for nearer in [old.clone(), old + "z = 1\n"] {
        repo.stage("renamed.py", nearer);
        for paths in [&[][..], &["copy.py"]] {
            repo.run(&[&["--staged", "--check"], paths].concat())
                .exits(1)
                .says("22 findings in 1 file");
        }
    }
}

fn a_renamed_file_may_grow(repo: &Repo) {
    repo.commit("old.py", legacy("v", 0..5));
    repo.git(&["mv", "old.py", "m.py"]);
    repo.stage("m.py", legacy("v", 0..5) + &legacy("new", 0..30));
    repo.run(&["--staged", "--check"])
        .exits(1)
        .says("30 findings");
}

fn a_branch_follows_renames_commit_by_commit(repo: &Repo) {
    repo.stage("other.py", legacy("o", 0..20));
    repo.commit("first.py", legacy("v", 0..20));
    repo.git(&["switch", "-qc", "topic"]);
    let commit = || {
        repo.run(&["--staged", "--check"]).exits(0);
        repo.git(&["commit", "-qm", "step"]);
        repo.run(&["--changed-since=main", "--check"]).exits(0);
    };
    repo.git(&["mv", "first.py", "second.py"]);
    commit();
    repo.stage("second.py", legacy("v", 0..3) + "new = 1\n");
    commit();
    // The name that has become free goes to another file.
    repo.git(&["mv", "other.py", "first.py"]);
    commit();
    std::fs::rename(repo.path("second.py"), repo.path("third.py")).unwrap();
    repo.write("third.py", legacy("v", 0..3) + "new=2\n");
    repo.run(&["--changed-since=main"]).exits(0);
    repo.holds("third.py", legacy("v", 0..3) + "new = 2\n");
    repo.holds("first.py", legacy("o", 0..20));
}

fn an_unrelated_deleted_file_spares_nothing(repo: &Repo) {
    repo.commit("old.py", legacy("v", 0..20));
    repo.git(&["switch", "-qc", "topic"]);
    repo.git(&["rm", "-q", "old.py"]);
    repo.commit("new.py", legacy("v", 0..2));
    repo.run(&["--changed-since=main", "--check"])
        .exits(1)
        .says("2 findings");
}

fn a_merge_follows_a_rename_to_each_parent(repo: &Repo) {
    repo.commit("old.py", legacy("v", 0..20));
    repo.git(&["branch", "topic"]);
    repo.commit("old.py", legacy("v", 0..21));
    repo.git(&["switch", "-q", "topic"]);
    repo.git(&["mv", "old.py", "new.py"]);
    repo.commit("new.py", "mine = 1\n".to_owned() + &legacy("v", 0..20));
    repo.git(&["merge", "-q", "--no-commit", "main"]);
    repo.run(&["--staged", "--check"]).exits(0);
    repo.run(&["--changed-since=main", "--check"]).exits(0);
}
