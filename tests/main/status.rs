//! `blackhunk status`.

use serde_json::{Value, json};

use crate::support::Repo;
use crate::support::git::on_both_backends;

on_both_backends!(
    only_the_projects_own_files_count,
    the_chart_follows_the_branch_from_its_objects,
);

const OLD: &str = "a=1\nb = 2\nc = 3\nd = 4\n";
const NEW: &str = "a = 1\nb = 2\n";

fn report(repo: &Repo, arguments: &[&str]) -> Value {
    let run = repo.run(&["status", "--output-format=json"]);
    serde_json::from_str(&run.args(arguments).exits(0).stdout).unwrap()
}

fn counts(files: u32, formatted_files: u32, lines: u32, formatted_lines: u32) -> Value {
    json!({"files": files, "formatted_files": formatted_files,
        "lines": lines, "formatted_lines": formatted_lines})
}

#[test]
fn each_folder_has_the_counts_of_all_below_it() {
    let folder = Repo::without_git();
    folder.write("pkg/old/m.py", OLD);
    folder.write("pkg/m.py", NEW);
    folder.write("setup.py", "x = [\n  1]");
    let all = report(&folder, &[]);
    assert_eq!(all["total"], counts(3, 1, 8, 5));
    let expected = [
        (".", counts(1, 0, 2, 0)),
        ("pkg", counts(2, 1, 6, 5)),
        ("pkg/old", counts(1, 0, 4, 3)),
    ];
    let expected = expected.map(|(path, mut counts)| {
        counts["path"] = path.into();
        counts
    });
    assert_eq!(all["folders"], json!(expected));
    assert_eq!(report(&folder, &["pkg/old"])["total"], counts(1, 0, 4, 3));
    folder.holds("pkg/old/m.py", OLD);
}

#[test]
fn the_style_flags_hold() {
    let folder = Repo::without_git();
    folder.write("m.py", "a = 'x'\n");
    assert_eq!(report(&folder, &[])["total"], counts(1, 0, 1, 0));
    assert_eq!(report(&folder, &["-S"])["total"], counts(1, 1, 1, 1));
}

#[test]
fn the_screen_starts_with_the_total_and_then_what_is_most_left() {
    let repo = Repo::new();
    repo.write("new/m.py", NEW);
    repo.write("old/m.py", OLD);
    let expected = "\
83.3% formatted: 5 of 6 lines, 1 of 2 files

Folder  Formatted                  Lines left  Files left
old/    ███████████████░░░░░  75%           1           1
new/    ████████████████████ 100%           0           0
";
    assert_eq!(repo.run(&["status"]).exits(0).stdout, expected);
}

#[test]
fn a_narrow_terminal_gets_shorter_rows() {
    let folder = Repo::without_git();
    folder.write("a_package_with_a_long_name/m.py", OLD);
    let expected = "\
75.0% formatted:
3 of 4 lines, 0 of 1 files

Folder       Formatted        Lines left
…long_name/  ███████░░░  75%           1
";
    let done = folder.run(&["status"]).env("COLUMNS", "40").exits(0);
    assert_eq!(done.stdout, expected);
}

#[test]
fn any_number_of_folders_and_broken_files_fits_on_one_screen() {
    let folder = Repo::without_git();
    for n in 0..60 {
        let name = format!("src/{}/part{n}", "long_name".repeat(9));
        folder.write(format!("{name}/m.py"), "a=1\n".repeat(n + 1));
        folder.write(format!("bad{n}.py"), "(\n");
    }
    let page = folder.run(&["status"]).exits(0).stdout;
    assert!(page.lines().count() <= 22, "{page}");
    assert!(page.lines().all(|it| it.chars().count() <= 80), "{page}");
    let first = page.lines().nth(3).unwrap();
    assert!(first.starts_with("./*") && first.contains(" 60 "), "{page}");
    assert!(page.contains("_name/part59/ "), "{page}");
    assert!(page.contains("50 more folders"), "{page}");
    assert!(page.contains("60 files cannot be read"), "{page}");
}

#[test]
fn a_file_that_cannot_be_read_is_never_formatted() {
    let folder = Repo::without_git();
    folder.write("good.py", NEW.repeat(1000));
    folder.write("py2.py", "print 'x'\n");
    let all = report(&folder, &[]);
    assert_eq!(all["total"], counts(2, 1, 2001, 2000));
    assert_eq!(all["unreadable"][0]["path"], "py2.py");
    for format in ["text", "markdown"] {
        let page = folder.run(&["status", "--output-format", format]);
        let page = page.exits(0).stdout;
        assert!(
            page.contains("99.9%") && page.contains("py2.py:1:"),
            "{page}"
        );
    }
}

#[test]
fn missing_blank_lines_keep_the_total_below_all() {
    let folder = Repo::without_git();
    folder.write("m.py", "import os\ndef f():\n    pass\n");
    let page = folder.run(&["status"]).exits(0).stdout;
    assert!(
        page.starts_with("99.9% formatted: 3 of 3 lines, 0 of 1"),
        "{page}"
    );
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let repo = Repo::new();
    repo.commit("a|b`<img>\x1b[2J\n::error::@x/m.py", OLD);
    repo.git(&["switch", "-qc", "</title><script>&"]);
    let text = repo
        .run(&["status", "--chart=../chart.svg"])
        .exits(0)
        .stdout;
    assert!(
        !text.contains('\x1b') && text.lines().count() == 4,
        "{text}"
    );
    let page = repo.run(&["status", "--output-format=markdown"]).exits(0);
    let row = page.stdout.lines().last().unwrap();
    assert_eq!(row.matches('|').count(), 5, "{row}");
    assert!(!row.contains("<img") && !row.contains('@'), "{row}");
    assert!(
        repo.read("../chart.svg")
            .contains("&lt;/title&gt;&lt;script&gt;&amp;")
    );
    assert!(!repo.read("../chart.svg").contains("<script"));
}

fn only_the_projects_own_files_count(repo: &Repo) {
    repo.stage(".gitattributes", "gen.py linguist-generated\n");
    repo.stage("gen.py", OLD);
    repo.commit("pkg/m.py", NEW);
    repo.write("untracked.py", NEW);
    repo.write("env/pyvenv.cfg", "");
    repo.write("env/lib/m.py", OLD);
    assert_eq!(report(repo, &[])["total"], counts(2, 2, 4, 4));
    let page = repo.run(&["status"]).in_folder("pkg").exits(0).stdout;
    assert_eq!(page, "100% formatted: 4 of 4 lines, 2 of 2 files\n");
}

/// The heights of the chart's curve, from 0 to 100.
fn curve(svg: &str) -> Vec<i64> {
    let line = svg.lines().find(|line| line.contains("fill=\"none\""));
    let points = line.unwrap().split('"').nth(1).unwrap().split(['M', 'L']);
    let heights = points.filter_map(|point| point.split(' ').nth(1)?.parse::<f64>().ok());
    heights
        .map(|y| ((284.0 - y) / 2.2).round() as i64)
        .collect()
}

fn the_chart_follows_the_branch_from_its_objects(repo: &Repo) {
    repo.run(&["status", "--chart=../c.svg"])
        .exits(2)
        .says("no commit yet");
    repo.commit("m.py", "a=1\nb=2\n");
    repo.commit("pkg/m.py", NEW);
    repo.commit("m.py", "a = 1\nb=2\n");
    repo.git(&["rm", "-q", "m.py"]);
    repo.git(&["commit", "-qm", "remove"]);
    repo.write("pkg/m.py", OLD);
    let chart = |paths: &[&str]| {
        repo.run(&["status", "--chart=../out/c.svg"])
            .args(paths)
            .exits(0);
        curve(&repo.read("../out/c.svg"))
    };
    assert_eq!(chart(&[]), [0, 50, 75, 100]);
    assert_eq!(chart(&["pkg"]), [100, 100, 100]);

    let commit = "commit refs/heads/main\ncommitter T <t@example.com> 4000000000 +0000\ndata 0\n";
    let more = format!("{commit}from HEAD^0\n{}", commit.repeat(300));
    repo.program("git")
        .args(["fast-import"])
        .stdin(more)
        .exits(0);
    assert_eq!(chart(&[]).len(), 40);
    assert!(repo.read("../out/c.svg").contains(">2096-10-02<"));
}
