//! A finding in a notebook points at the JSON, shows Python, and can be applied alone.

use serde_json::Value;

use super::{NAME, fixed, notebook, project, sources};

const CELLS: [&str; 2] = [
    "a = 1",
    "\nimport os\ndef f( x ): pass\n\n\n\n\nf( 'é' );\n\n",
];

#[test]
fn people_see_python_and_both_places() {
    let repo = project();
    let text = notebook(&["a = 1", "%ls\nb='2'"]);
    repo.write(NAME, &text);
    let line = text.lines().position(|it| it.contains("b='2'")).unwrap() + 1;
    for format in [
        "text", "concise", "github", "gitlab", "junit", "markdown", "sarif",
    ] {
        let report = repo
            .run(&["--check", "--output-format", format])
            .exits(1)
            .stdout;
        let place = match format {
            "gitlab" => format!("\"begin\": {line}"),
            "sarif" => format!("\"startLine\": {line}"),
            "markdown" => format!("line {line}"),
            _ => format!("n.ipynb:{line}:"),
        };
        assert!(
            report.contains(&place) && report.contains("ell 2, line 2"),
            "{report}"
        );
        let shows_source = matches!(format, "text" | "github" | "markdown");
        assert!(!shows_source || report.contains("b = \"2\""), "{report}");
    }
    let done = repo.run(&[]).exits(0);
    assert_eq!(done.stdout, "fixed n.ipynb: cell 2 line 2 (quotes)\n");
}

#[test]
fn each_fix_alone_leaves_a_notebook_and_all_make_the_fix_in_place() {
    let spread = notebook(&CELLS);
    let minified = serde_json::from_str::<Value>(&spread).unwrap().to_string();
    for (text, count) in [
        (spread.replace('\n', "\r\n"), 5),
        (spread, 5),
        (minified, 1),
    ] {
        let repo = project();
        repo.write(NAME, &text);
        let report = repo
            .run(&["--check", "--output-format=json"])
            .exits(1)
            .stdout;
        let report: Value = serde_json::from_str(&report).unwrap();
        let findings = report["findings"].as_array().unwrap();
        assert_eq!(findings.len(), count);
        let with_fixes = |findings: &[Value]| {
            let mut lines: Vec<_> = text.split_inclusive('\n').collect();
            for fix in findings.iter().rev().map(|it| &it["fix"]) {
                let number = |name: &str| fix[name].as_u64().unwrap() as usize;
                let start = number("first_line") - 1;
                lines.splice(start..start + number("line_count"), fix["new"].as_str());
            }
            lines.concat()
        };
        for finding in findings.chunks(1) {
            assert_ne!(sources(&with_fixes(finding)), CELLS);
        }
        assert_eq!(with_fixes(findings), fixed(&text));

        let patch = repo.run(&["--diff"]).exits(0).stdout;
        repo.program("git").args(["apply"]).stdin(patch).exits(0);
        repo.holds(NAME, fixed(&text));
    }
}
