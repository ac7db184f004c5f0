//! What editors send: their question for the version, a selection, and names that are no file.

use crate::notebooks::notebook;
use crate::support::{Repo, Run};

fn on_save(repo: &Repo, name: &str, buffer: &str) -> Run {
    let run = repo.run(&["--changed-since", "HEAD", "--stdin-filename", name, "-"]);
    run.stdin(buffer)
}

#[test]
fn as_black_gives_the_version_of_the_chosen_year_and_changes_nothing_else() {
    let repo = Repo::new();
    let first_line = |run: Run| run.exits(0).stdout.lines().next().unwrap().to_owned();
    let version = |args: &[&str]| first_line(repo.run(&["--as-black", "--version"]).args(args));
    assert_eq!(version(&[]), "black, 26.12.0 (compiled: no)");
    assert_eq!(
        version(&["--style-year=23"]),
        "black, 23.12.1 (compiled: no)"
    );
    repo.write("pyproject.toml", "[tool.black");
    assert_eq!(version(&[]), "black, 26.12.0 (compiled: no)");
    repo.write("pyproject.toml", "[tool.blackhunk]\nstyle-year = 24\n");
    assert_eq!(version(&[]), "black, 24.10.0 (compiled: no)");

    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(crate::support::BINARY, repo.path("black")).unwrap();
        let run = repo.program(repo.path("black")).args(["--version"]);
        assert_eq!(first_line(run), "black, 24.10.0 (compiled: no)");
    }
    let own = first_line(repo.run(&["--version", "--no-such-flag"]));
    assert!(own.starts_with("blackhunk ") && own.ends_with(" (Black 24.10.0)"));
    assert_eq!(first_line(repo.run(&["--as-black", "-c", "a=1"])), "a = 1");
    repo.run(&["--as-black", "completions", "bash"]).exits(0);
}

#[test]
fn a_selection_overrides_the_changed_lines() {
    let repo = Repo::new();
    repo.commit("m.py", "a=1\nb=2\n");
    let run = on_save(&repo, "m.py", "a=1\nb=3\n").args(["--line-ranges=1-1"]);
    assert_eq!(run.exits(0).stdout, "a = 1\nb=3\n");
}

#[test]
fn a_name_in_no_folder_is_no_new_file() {
    let repo = Repo::new();
    repo.commit("src/m.py", "a=1\n");
    let done = on_save(&repo, "src/m.py", "a=1\n")
        .in_folder("src")
        .exits(2);
    assert_eq!(done.says("src/m.py: there is no folder").stdout, "");
    let new = on_save(&repo, "src/new.py", "a=1\n");
    assert_eq!(new.exits(0).stdout, "a = 1\n");
}

#[test]
fn a_cell_under_the_name_of_a_python_file_is_compared_with_its_notebook() {
    let repo = Repo::new();
    repo.commit("n.ipynb", notebook(&["a=1", "b=2\nc=3\nshow( c );", "d=4"]));
    let edited = "b=2\nc=5\nshow( c );";
    assert_eq!(on_save(&repo, "n.py", edited).exits(0).stdout, edited);
    for (cell, expected) in [("d=4", "d=4"), (edited, "b=2\nc = 5\nshow( c );\n")] {
        let run = on_save(&repo, "n.py", cell).args(["--notebooks"]);
        assert_eq!(run.exits(0).stdout, expected);
    }
    repo.write("n.py", "");
    assert_eq!(on_save(&repo, "n.py", "d=4\n").exits(0).stdout, "d = 4\n");
}
