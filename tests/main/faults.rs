//! Whatever goes wrong, each file and the index are old or new and whole, and nothing is left over.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;

use crate::support::git::{BASE, CHANGED, FIXED, on_both_backends};
use crate::support::{BINARY, Done, Repo, Run};

const NOBODY: u32 = 65534;
const HALF_STAGED: &str = "a=1\nb=5\nc=9\n";
const HALF_FIXED: &str = "a=1\nb = 5\nc=9\n";

on_both_backends!(
    a_held_index_lock_changes_nothing,
    a_failed_write_changes_nothing,
    a_read_only_file_or_folder_costs_one_file,
    a_file_edited_during_the_run_is_left_alone,
    an_entry_staged_during_the_run_is_left_alone,
    two_runs_at_once_agree,
    a_damaged_object_is_named,
    a_damaged_index_or_head_never_passes,
    nothing_is_written_through_a_link,
    a_file_past_the_size_limit_is_refused_unread,
    a_repository_of_another_user_gets_gits_advice,
);

#[track_caller]
fn leaves_nothing_behind(repo: &Repo) {
    let traces = ["-name", "*.lock", "-o", "-name", "*blackhunk*"];
    assert_eq!(
        repo.program("find")
            .args(["."])
            .args(traces)
            .exits(0)
            .stdout,
        ""
    );
}

fn is_root(repo: &Repo) -> bool {
    repo.program("id").args(["-u"]).exits(0).stdout == "0\n"
}

/// A run that permissions hold for, as they do not for root.
fn unprivileged(repo: &Repo, args: &[&str]) -> Run {
    if !is_root(repo) {
        return repo.run(args);
    }
    repo.program("cp").args([BINARY, "../blackhunk"]).exits(0);
    let owner = NOBODY.to_string();
    repo.program("chown").args(["-R", &owner, ".."]).exits(0);
    let mut run = repo.program(repo.path("../blackhunk")).args(args);
    run.command.uid(NOBODY).gid(NOBODY);
    run
}

fn set_mode(repo: &Repo, name: &str, mode: u32) {
    fs::set_permissions(repo.path(name), Permissions::from_mode(mode)).unwrap();
}

/// Has git run `commands` when it reads `m.py` out of the repository: in the middle of a run.
fn meanwhile(repo: &Repo, commands: &str) {
    repo.write(".git/info/attributes", "m.py filter=meanwhile\n");
    repo.git(&[
        "config",
        "filter.meanwhile.smudge",
        &format!("cat; {commands}"),
    ]);
}

fn a_held_index_lock_changes_nothing(repo: &Repo) {
    repo.stage_a_change();
    repo.write(".git/index.lock", "theirs");
    repo.run(&["--staged"])
        .exits(2)
        .says("index.lock exists")
        .says("delete that file");
    repo.run(&["--staged", "--check"]).exits(1);
    repo.holds(".git/index.lock", "theirs");
    repo.holds("m.py", CHANGED);
    fs::remove_file(repo.path(".git/index.lock")).unwrap();
    repo.fixes_the_staged_change();
    leaves_nothing_behind(repo);
}

fn a_failed_write_changes_nothing(repo: &Repo) {
    let long = format!("{}b=5\n", "# A line that compresses well.\n".repeat(2000));
    repo.stage("m.py", &long);
    repo.write("linked.py", &long);
    fs::hard_link(repo.path("linked.py"), repo.path("../other-name")).unwrap();
    for scope in ["--staged", "--all"] {
        let limited = ["-c", "ulimit -f 16; exec \"$0\" \"$1\"", BINARY, scope];
        repo.program("sh")
            .args(limited)
            .exits(123)
            .says("m.py:1:")
            .says("File too large");
        repo.holds("m.py", &long);
        repo.holds("linked.py", &long);
        repo.blob_holds(":m.py", &long);
        leaves_nothing_behind(repo);
    }
}

fn a_read_only_file_or_folder_costs_one_file(repo: &Repo) {
    let names = ["locked.py", "shut/m.py", "open.py"];
    names.iter().for_each(|name| repo.stage(name, "a=1\n"));
    set_mode(repo, "locked.py", 0o444);
    set_mode(repo, "shut", 0o555);
    for args in [&["--staged"][..], &[]] {
        let done = unprivileged(repo, args).exits(123);
        done.says("locked.py:1:1: cannot write it: Permission denied");
        done.says("m.py:1:1: cannot write in its folder: Permission denied");
    }
    repo.git(&["config", "--global", "safe.directory", "*"]);
    for (name, text) in names.into_iter().zip(["a=1\n", "a=1\n", "a = 1\n"]) {
        repo.holds(name, text);
        repo.blob_holds(&format!(":{name}"), text);
    }
    leaves_nothing_behind(repo);
    set_mode(repo, "shut", 0o755);
}

fn a_file_edited_during_the_run_is_left_alone(repo: &Repo) {
    repo.stage_a_change();
    // Where the stat data leave doubt, the filter also runs before the file is read.
    meanwhile(repo, "echo late=$$ | tee ../last > m.py");
    for _ in ["as staged", "edited"] {
        repo.run(&[])
            .exits(123)
            .says("changed on disk during the run");
        repo.holds("m.py", repo.read("../last"));
    }

    // Storing the fixed text comes after the disk has been read.
    repo.git(&["config", "--unset", "filter.meanwhile.smudge"]);
    repo.git(&[
        "config",
        "filter.meanwhile.clean",
        "cat; echo later=1 > m.py",
    ]);
    repo.write("m.py", CHANGED);
    repo.run(&["--staged"])
        .exits(0)
        .says("changed on disk during the run");
    repo.holds("m.py", "later=1\n");
    repo.blob_holds(":m.py", FIXED);
    leaves_nothing_behind(repo);
}

fn an_entry_staged_during_the_run_is_left_alone(repo: &Repo) {
    repo.stage_a_change();
    meanwhile(
        repo,
        &format!(
            "git update-index --cacheinfo 100644,{},m.py",
            repo.id("HEAD:m.py")
        ),
    );
    repo.run(&["--staged"])
        .exits(123)
        .says("staged anew during the run");
    repo.blob_holds(":m.py", BASE);
    repo.holds("m.py", CHANGED);
    leaves_nothing_behind(repo);
}

/// Files with a staged and an unstaged change.
fn half_staged(repo: &Repo, count: usize) -> Vec<String> {
    let names: Vec<_> = (0..count).map(|n| format!("m{n}.py")).collect();
    let write_all = |text| names.iter().for_each(|name| repo.write(name, text));
    write_all(BASE);
    repo.git(&["add", "."]);
    repo.git(&["commit", "-qm", "base"]);
    write_all(CHANGED);
    repo.git(&["add", "."]);
    write_all(HALF_STAGED);
    names
}

fn two_runs_at_once_agree(repo: &Repo) {
    let names = half_staged(repo, 40);
    for (scope, expected) in [("--staged", HALF_FIXED), ("-q", "a=1\nb = 5\nc = 9\n")] {
        let runs = [repo.run(&[scope]).spawn(), repo.run(&[scope]).spawn()].map(Done::of);
        assert!(runs.iter().any(|done| done.code == Some(0)), "{runs:?}");
        for done in runs.iter().filter(|done| done.code != Some(0)) {
            done.says("index.lock exists");
        }
        names.iter().for_each(|name| repo.holds(name, expected));
        repo.blob_holds(":m39.py", FIXED);
        leaves_nothing_behind(repo);
    }
}

fn a_damaged_object_is_named(repo: &Repo) {
    repo.stage_a_change();
    for blob in ["HEAD:m.py", ":m.py"] {
        let id = repo.id(blob);
        let object = format!(".git/objects/{}/{}", &id[..2], &id[2..]);
        let whole = fs::read(repo.path(&object)).unwrap();
        set_mode(repo, &object, 0o644);
        let mut flipped = whole.clone();
        flipped[whole.len() - 6] ^= 0x10;
        for damaged in [&b"rubbish"[..], &whole[..whole.len() - 8], &flipped, b""] {
            repo.write(&object, damaged);
            repo.run(&["--staged"]).exits(2).says("m.py:1:").says(&id);
            repo.holds("m.py", CHANGED);
        }
        repo.write(&object, whole);
    }
    repo.blob_holds(":m.py", CHANGED);
    leaves_nothing_behind(repo);
}

fn a_damaged_index_or_head_never_passes(repo: &Repo) {
    repo.stage_a_change();
    for name in [".git/index", ".git/refs/heads/main"] {
        let whole = fs::read(repo.path(name)).unwrap();
        for damaged in [&whole[..5], b"", &[b'1'; 40]] {
            repo.write(name, damaged);
            repo.run(&["--staged"]).exits(2);
            repo.run(&[]).exits(2);
            repo.holds("m.py", CHANGED);
        }
        repo.write(name, whole);
    }
}

fn nothing_is_written_through_a_link(repo: &Repo) {
    repo.stage("pkg/m.py", "a=1\n");
    repo.stage("m.py", "a=1\n");
    fs::rename(repo.path("pkg"), repo.path("../outside")).unwrap();
    fs::remove_file(repo.path("m.py")).unwrap();
    symlink("../outside", repo.path("pkg")).unwrap();
    symlink("../outside/m.py", repo.path("m.py")).unwrap();
    symlink("../outside/m.py", repo.path("staged.py")).unwrap();
    repo.git(&["add", "staged.py"]);
    #[rustfmt::skip]
    let runs: [&[&str]; 8] = [
        &[], &["m.py"], &["--staged"], &["--all"], &["--all", "m.py"], &["--all", "pkg/"],
        &["--all", "pkg/m.py"], &["--line-ranges=1-1", "m.py"],
    ];
    for args in runs {
        repo.run(args).exits(0);
        repo.holds("../outside/m.py", "a=1\n");
        assert!(repo.path("m.py").is_symlink());
    }
}

fn a_file_past_the_size_limit_is_refused_unread(repo: &Repo) {
    repo.stage("small.py", "a=1\n");
    let huge = fs::File::create(repo.path("huge.py")).unwrap();
    huge.set_len((50 << 20) + 1).unwrap();
    repo.git(&["add", "huge.py"]);
    huge.set_len(1 << 40).unwrap();
    for args in [&["--staged"][..], &["--all"], &[]] {
        repo.run(args)
            .exits(123)
            .says("huge.py:1:")
            .says("limit of 50 MB");
    }
    repo.blob_holds(":small.py", "a = 1\n");
}

fn a_repository_of_another_user_gets_gits_advice(repo: &Repo) {
    let repo = &repo.choosing_its_back_end();
    repo.stage_a_change();
    let mut foreign = repo.clone();
    if is_root(repo) {
        repo.program("chown")
            .args(["-R", &NOBODY.to_string(), "."])
            .exits(0);
    } else {
        // Only root can give a folder away, and only git can pretend that it has been.
        foreign = repo
            .with_env("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
            .with_env("BLACKHUNK_GIT", "executable");
    }
    foreign
        .run(&["--staged"])
        .exits(2)
        .says("git config --global --add safe.directory");
    let job = [
        ("GITHUB_ACTIONS", "true"),
        ("GITHUB_WORKSPACE", repo.root.to_str().unwrap()),
    ];
    foreign.run(&["--staged", "--check"]).envs(job).exits(1);
    repo.git(&["config", "--global", "safe.directory", "*"]);
    foreign.fixes_the_staged_change();
    if is_root(repo) {
        assert_eq!(repo.path("m.py").metadata().unwrap().uid(), NOBODY);
    }
}

#[test]
fn an_index_that_is_cut_short_never_passes() {
    let repo = Repo::new();
    repo.stage_a_change();
    repo.write(
        ".git/index",
        &fs::read(repo.path(".git/index")).unwrap()[..60],
    );
    repo.run(&["--staged"])
        .exits(2)
        .says("the index is damaged");
}

#[test]
fn a_signal_while_the_index_is_locked_leaves_it_whole() {
    for signal in ["INT", "TERM", "HUP", "QUIT", "KILL"] {
        let repo = &Repo::new().with_env("BLACKHUNK_GIT", "executable");
        let names = half_staged(repo, 3);
        let prelude = format!(
            "[ \"$1\" = update-index ] && kill -{signal} $PPID && [ {signal} = KILL ] && exit"
        );
        let done = repo.with_git_prelude(&prelude).run(&["--staged"]).finish();
        assert_eq!(done.code, None, "{done:?}");
        if signal == "KILL" {
            repo.holds("m0.py", HALF_STAGED);
            repo.blob_holds(":m0.py", CHANGED);
            repo.run(&["--staged"]).exits(2).says("index.lock");
            fs::remove_file(repo.path(".git/index.lock")).unwrap();
            repo.write(".git/index.lock.lock", "");
            repo.run(&["--staged"]).exits(0);
        } else {
            leaves_nothing_behind(repo);
        }
        for name in names {
            repo.holds(&name, HALF_FIXED);
            repo.blob_holds(&format!(":{name}"), FIXED);
        }
    }
}

#[test]
fn a_hang_up_that_nohup_has_ignored_stays_ignored() {
    let repo = &Repo::new().with_env("BLACKHUNK_GIT", "executable");
    repo.stage_a_change();
    repo.with_git_prelude("[ \"$1\" = update-index ] && kill -HUP $PPID")
        .program("nohup")
        .args([BINARY, "--staged"])
        .exits(0);
    repo.blob_holds(":m.py", FIXED);
}

#[test]
fn a_signal_among_the_writes_leaves_each_file_old_or_new() {
    let (old, new) = ("a=1\n".repeat(100), "a = 1\n".repeat(100));
    for signal in ["INT", "KILL"] {
        let repo = &Repo::without_git();
        let names: Vec<_> = (1000..2000).map(|n| format!("m{n}.py")).collect();
        names.iter().for_each(|name| repo.write(name, &old));
        // Its output fills the pipe, so the run cannot end before the signal.
        let mut run = repo.run(&["--all", "--output-format=concise"]).spawn();
        while repo.read(&names[0]) == old && run.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        repo.program("sh")
            .args(["-c", &format!("kill -{signal} {}", run.id())])
            .exits(0);
        assert_eq!(Done::of(run).code, None);
        assert!(
            names
                .iter()
                .map(|name| repo.read(name))
                .all(|text| text == old || text == new)
        );
        if signal == "INT" {
            leaves_nothing_behind(repo);
        }
    }
}

#[test]
fn mode_owner_links_and_attributes_survive() {
    let repo = &Repo::new();
    let owner = is_root(repo).then_some(NOBODY);
    let texts = [
        ("longer.py", "a=1\n", "a = 1\n"),
        ("shorter.py", "a   =   1\n", "a = 1\n"),
        ("single.py", "a=1\n", "a = 1\n"),
    ];
    for (name, old, _) in texts {
        repo.write(name, old);
        chown(repo.path(name), owner, owner).unwrap();
        set_mode(repo, name, 0o750);
    }
    fs::hard_link(repo.path("longer.py"), repo.path("twin.txt")).unwrap();
    fs::hard_link(repo.path("shorter.py"), repo.path("../twin.txt")).unwrap();
    symlink("single.py", repo.path("link.py")).unwrap();
    // Not every file system has extended attributes.
    let _ = xattr::set(repo.path("single.py"), "user.tag", b"kept");
    let identity = |name| {
        let file = repo.path(name).metadata().unwrap();
        let tag = xattr::get(repo.path(name), "user.tag").ok();
        (file.mode(), file.uid(), file.gid(), file.nlink(), tag)
    };
    let before = texts.map(|(name, ..)| identity(name));
    repo.run(&["--all", "longer.py", "shorter.py", "link.py"])
        .exits(0);
    assert_eq!(texts.map(|(name, ..)| identity(name)), before);
    texts
        .iter()
        .for_each(|(name, _, new)| repo.holds(name, new));
    repo.holds("twin.txt", "a = 1\n");
    repo.holds("../twin.txt", "a = 1\n");
    assert!(repo.path("link.py").is_symlink());
    leaves_nothing_behind(repo);
}

#[test]
fn standard_input_past_the_size_limit_comes_back_whole() {
    let text = "#".repeat(51 << 20);
    let done = Repo::without_git().run(&["-"]).stdin(&text).exits(123);
    done.says("limit of 50 MB");
    assert!(done.stdout == text);
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_fails_late_is_exit_2_only_if_nothing_was_changed() {
    let repo = Repo::without_git();
    repo.write("m.py", "a=1\n");
    let run = || repo.run(&["--all", "--report=json=/dev/full", "m.py"]);
    run()
        .args(["--check"])
        .exits(2)
        .says("cannot write the report");
    run().exits(123).says("the files are fixed all the same");
    repo.holds("m.py", "a = 1\n");
}
