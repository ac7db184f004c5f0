//! What `install --merge-driver` gives to git. The merging itself is tested with `resolve`.

use crate::support::{BINARY, Repo};

#[test]
fn the_driver_is_local_leaves_the_projects_choices_and_goes_without_a_trace() {
    let repo = Repo::new();
    repo.commit(".pre-commit-config.yaml", "repos: []\n");
    repo.commit(".gitattributes", "*.png binary\nlog.py text merge=union\n");
    repo.commit("gen/.gitattributes", "* -merge\n");
    repo.write(".git/info/attributes", "mine.py merge=ours");
    let config = repo.read(".git/config");
    for _ in 0..2 {
        repo.run(&["install", "--merge-driver"]).exits(0);
    }
    assert_eq!(repo.status(), "");
    for (file, driver) in [
        ("pkg/m.py", "blackhunk"),
        ("m.pyi", "blackhunk"),
        ("pkg/log.py", "union"),
        ("gen/deep/m.py", "unset"),
        ("mine.py", "ours"),
    ] {
        assert_eq!(
            repo.git(&["check-attr", "merge", file]),
            format!("{file}: merge: {driver}")
        );
    }
    repo.run(&["uninstall"])
        .exits(0)
        .says("removed the merge driver");
    repo.holds(".git/info/attributes", "mine.py merge=ours");
    repo.holds(".git/config", config);
}

#[test]
fn with_the_program_gone_git_merges_as_ever() {
    let repo = Repo::new();
    let text = |first: &str, last: &str| format!("{first}\nb=2\nc=3\nd=4\n{last}\n");
    for name in ["clean.py", "it's.py"] {
        repo.commit(name, text("a=1", "e=5"));
    }
    repo.git(&["switch", "-qc", "other"]);
    repo.commit("clean.py", text("a=1", "e=6"));
    repo.commit("it's.py", text("a=3", "e=5"));
    repo.git(&["switch", "-q", "main"]);
    repo.commit("clean.py", text("a=2", "e=5"));
    repo.commit("it's.py", text("a=2", "e=5"));

    let copy = repo.path("../100%A's/blackhunk");
    std::fs::create_dir(copy.parent().unwrap()).unwrap();
    repo.program("cp")
        .args([BINARY.as_ref(), copy.as_path()])
        .exits(0);
    repo.program(&copy)
        .args(["install", "--merge-driver"])
        .exits(0);
    std::fs::remove_file(copy).unwrap();
    repo.program("git").args(["merge", "other"]).exits(1);
    assert_eq!(repo.status(), "M  clean.py\nUU it's.py");
    repo.holds("clean.py", text("a=2", "e=6"));
    assert!(
        repo.read("it's.py")
            .contains("\na=2\n=======\na=3\n>>>>>>> ")
    );
}
