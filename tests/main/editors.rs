//! What editors send: their question for the version, a selection, and names that are no file.

use crate::notebooks::notebook;
use crate::support::{Repo, Run};

fn on_save(repo: &Repo, name: &str, buffer: &str) -> Run {
    let run = repo.run(&["--changed-since", "HEAD", "--stdin-filename", name, "-"]);
    run.stdin(buffer)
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
