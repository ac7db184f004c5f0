//! The data files under `tests/cases`.
//!
//! A case starts with `=== name [flags]`, and `---` lines part its texts: input and output under
//! `style`; base, change and output under `hunks`. A name that ends in `!` marks output that is
//! ours and not Black's. With `BLESS=1`, Black writes the outputs of the other style cases.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Repo, black_tools};

struct Case {
    file: PathBuf,
    header: String,
    texts: Vec<String>,
}

impl Case {
    fn name(&self) -> &str {
        self.header.split(' ').next().unwrap()
    }

    fn flags(&self) -> Vec<&str> {
        self.header.split(' ').skip(1).collect()
    }

    fn path(&self) -> String {
        let topic = self.file.file_stem().unwrap().display();
        format!("{topic}.{}.py", self.name().trim_end_matches('!'))
    }

    fn is_blacks(&self) -> bool {
        !self.name().ends_with('!')
    }

    fn output(&self) -> &str {
        self.texts.last().unwrap()
    }
}

fn load(folder: &str) -> Vec<Case> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/cases")
        .join(folder);
    let mut cases: Vec<Case> = Vec::new();
    for file in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        for line in fs::read_to_string(&file).unwrap().split_inclusive('\n') {
            if let Some(header) = line.strip_prefix("=== ") {
                let (file, header) = (file.clone(), header.trim().to_owned());
                cases.push(Case {
                    file,
                    header,
                    texts: vec![String::new()],
                });
            } else if line == "---\n" {
                cases.last_mut().unwrap().texts.push(String::new());
            } else {
                cases
                    .last_mut()
                    .unwrap()
                    .texts
                    .last_mut()
                    .unwrap()
                    .push_str(line);
            }
        }
    }
    assert!(!cases.is_empty());
    cases
}

/// One run of a formatter serves all the cases that have the same flags.
fn by_flags<'a>(
    cases: impl IntoIterator<Item = &'a Case>,
) -> BTreeMap<Vec<&'a str>, Vec<&'a Case>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for case in cases {
        groups.entry(case.flags()).or_default().push(case);
    }
    groups
}

fn write_texts(repo: &Repo, cases: &[&Case], nth: usize) {
    for case in cases {
        repo.write(case.path(), &case.texts[nth]);
    }
}

#[track_caller]
fn assert_outputs(repo: &Repo, cases: &[&Case]) {
    for case in cases {
        let (actual, wanted) = (repo.read(case.path()), case.output());
        assert!(
            actual == wanted,
            "{} gave\n{actual}\nand not\n{wanted}",
            case.path()
        );
    }
}

#[test]
fn whole_files_come_out_as_the_cases_say() {
    let cases = load("style");
    for (flags, cases) in by_flags(&cases) {
        let repo = Repo::without_git();
        write_texts(&repo, &cases, 0);
        repo.run(&["--all", "."]).args(&flags).exits(0);
        assert_outputs(&repo, &cases);
        repo.run(&["--all", "--check", "."]).args(&flags).exits(0);
    }
}

#[test]
fn the_cases_say_what_black_says() {
    let cases = load("style");
    let mut answers = BTreeMap::new();
    let is_blessing = std::env::var_os("BLESS").is_some();
    for (flags, cases) in by_flags(cases.iter().filter(|case| case.is_blacks())) {
        let repo = Repo::without_git();
        write_texts(&repo, &cases, 0);
        let black = repo.program(black_tools().join("black"));
        black
            .args(["--fast", "--no-cache", "-W1", "."])
            .args(&flags)
            .exits(0);
        if !is_blessing {
            assert_outputs(&repo, &cases);
        }
        answers.extend(
            cases
                .iter()
                .map(|case| (case.path(), repo.read(case.path()))),
        );
    }
    if is_blessing {
        let mut files = BTreeMap::<_, String>::new();
        for case in &cases {
            let output = answers
                .get(&case.path())
                .map_or(case.output(), String::as_str);
            *files.entry(&case.file).or_default() +=
                &format!("=== {}\n{}---\n{output}", case.header, case.texts[0]);
        }
        files
            .iter()
            .for_each(|(file, text)| fs::write(file, text).unwrap());
    }
}

#[test]
fn every_character_is_as_wide_as_black_says() {
    let repo = Repo::without_git();
    let characters = || ('\u{80}'..='\u{1ffff}').chain(('\u{20000}'..=char::MAX).step_by(251));
    let calls: String = characters().map(|c| format!("f(\"{c}a\")\n")).collect();
    repo.write("m.py", calls);
    repo.run(&["--all", "--fast", "-q", "-l7", "m.py"]).exits(0);
    let output = repo.read("m.py");
    let split = output
        .split('\n')
        .filter_map(|line| line.strip_prefix("    \"")?.chars().next());

    let program = "from black.strings import str_width as w\n\
        print(*(c for c in range(0x110000) if w(chr(c)) == 2))";
    let listed = repo
        .program(black_tools().join("python"))
        .args(["-c", program])
        .exits(0)
        .stdout;
    let wide: BTreeSet<u32> = listed
        .split_whitespace()
        .map(|code| code.parse().unwrap())
        .collect();
    let wanted: BTreeSet<char> = characters().filter(|&c| wide.contains(&c.into())).collect();
    let differing = &split.collect::<BTreeSet<_>>() ^ &wanted;
    assert!(differing.is_empty(), "{differing:?}");
}

#[test]
fn hunks_come_out_as_the_cases_say() {
    let cases = load("hunks");
    for (flags, cases) in by_flags(&cases) {
        let repo = Repo::new();
        write_texts(&repo, &cases, 0);
        repo.git(&["add", "."]);
        repo.git(&["commit", "--message=base"]);
        write_texts(&repo, &cases, 1);
        repo.run(&flags).exits(0);
        assert_outputs(&repo, &cases);
        repo.run(&flags).args(["--check"]).exits(0);
    }
}
