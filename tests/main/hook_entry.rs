//! `install` and `uninstall` where the pre-commit framework is configured.

use serde_yaml::Value;

use crate::support::git::{CHANGED, FIXED};
use crate::support::{BINARY, Repo, python_tools};

const CONFIG: &str = ".pre-commit-config.yaml";

const WITH_BLACK: &str = "\
# Run `pre-commit install` once.
repos:
  - repo: https://github.com/psf/black  # the formatter
    rev: 24.1.0
    hooks:
      - id: black
        args: [-l, '100', --skip-string-normalization]
        exclude: ^vendor/

# Weekly.
ci:
  skip: []
";

fn our_hooks(repo: &Repo) -> Vec<Value> {
    let document: Value =
        serde_yaml::from_str(repo.read(CONFIG).trim_start_matches('\u{feff}')).unwrap();
    let repos = document["repos"].as_sequence().unwrap().iter();
    let hooks = repos.flat_map(|repo| repo["hooks"].as_sequence().unwrap());
    hooks
        .filter(|hook| hook["id"] == "blackhunk")
        .cloned()
        .collect()
}

#[test]
fn the_entry_takes_the_layout_and_the_settings_of_blacks() {
    let repo = Repo::new();
    repo.write(CONFIG, WITH_BLACK);
    repo.run(&["install"])
        .exits(0)
        .says("Black hook still formats whole files");
    let entry = "  - repo: local
    hooks:
      - id: blackhunk
        name: blackhunk
        entry: blackhunk --auto
        language: system
        types_or: [python, pyi]
        require_serial: true
        args: [-l, \"100\", --skip-string-normalization]
        exclude: \"^vendor/\"
";
    repo.holds(
        CONFIG,
        WITH_BLACK.replace("\n# Weekly", &format!("{entry}\n# Weekly")),
    );
    assert!(!repo.path(".git/hooks/pre-commit").exists());
    repo.write("m.py", "a='1'\n");
    repo.run(&[]).exits(0);
    repo.holds("m.py", "a = '1'\n");
}

#[test]
fn every_layout_takes_the_entry_once_and_gives_it_back() {
    let layouts = [
        WITH_BLACK,
        &WITH_BLACK.replace('\n', "\r\n"),
        &format!("\u{feff}{WITH_BLACK}"),
        "repos:\n-   repo: meta\n    hooks:\n    -   id: identity\n",
        "---\nrepos:\n- repo: meta\n  hooks:\n  - id: identity\n...\n",
        "repos:\n- repo: meta\n  hooks: [{id: identity}]",
        "repos:\n-\n  repo: meta\n  hooks:\n  - id: identity\n    exclude: |\n      a\n      # b\n",
        "x: &all\n  - id: identity\nrepos:\n  - repo: meta\n    hooks: *all\n",
        "repos: []  # none yet\n",
        "{\"repos\": [{\"repo\": \"meta\", \"hooks\": [{\"id\": \"identity\"}]}]}\n",
    ];
    for layout in layouts {
        let repo = Repo::new();
        repo.write(CONFIG, layout);
        for (command, entry) in [
            (&["install"][..], "blackhunk --auto"),
            (&["install"], "blackhunk --auto"),
            (&["install", "--check"], "blackhunk --auto --check"),
            (&["install"], "blackhunk --auto"),
        ] {
            repo.run(command).exits(0);
            let entries: Vec<_> = our_hooks(&repo)
                .iter()
                .map(|hook| hook["entry"].clone())
                .collect();
            assert_eq!(entries, [entry], "{layout}");
        }
        repo.run(&["uninstall"]).exits(0);
        repo.holds(CONFIG, layout);
    }
}

#[test]
fn a_file_without_repos_gets_the_key() {
    for text in ["", "# Soon.\n", "fail_fast: true", "repos:\n"] {
        let repo = Repo::new();
        repo.write(CONFIG, text);
        repo.run(&["install"]).exits(0);
        assert!(repo.read(CONFIG).starts_with(text));
        assert_eq!(our_hooks(&repo).len(), 1);
    }
}

#[test]
fn a_file_that_cannot_be_edited_is_left_as_it_is() {
    let repo = Repo::new();
    for (text, cause) in [
        ("repos: [\n", "not valid YAML"),
        ("all: &all []\nrepos: *all\n", "by hand"),
    ] {
        repo.write(CONFIG, text);
        repo.run(&["install"]).exits(2).says(cause);
        repo.holds(CONFIG, text);
    }
}

#[test]
fn pre_commit_runs_the_entry_and_keeps_unstaged_work() {
    let tools = python_tools(&["pre-commit==4.7.0"]);
    let folder = std::path::Path::new(BINARY).parent().unwrap().display();
    let repo = Repo::new().with_env(
        "PATH",
        &format!("{folder}:{}", std::env::var("PATH").unwrap()),
    );
    repo.write(CONFIG, "repos: []\n");
    repo.run(&["install"]).exits(0).says("pre-commit install");
    repo.git(&["add", CONFIG]);
    repo.stage("notes.txt", "old\n");
    repo.stage_a_change();
    repo.write("notes.txt", "new\n");
    repo.program(tools.join("pre-commit"))
        .args(["install"])
        .exits(0);

    let commit = || repo.program("git").args(["commit", "-qm", "edit"]);
    commit().exits(1).says("files were modified by this hook");
    repo.blob_holds(":m.py", CHANGED);
    repo.git(&["add", "m.py"]);
    commit().exits(0);
    repo.blob_holds("HEAD:m.py", FIXED);
    repo.holds("notes.txt", "new\n");
}
