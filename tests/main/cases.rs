//! The data files under `tests/cases`.
//!
//! A case starts with `=== name [flags]`, and `---` lines part its texts: input and output under
//! `style`; base, change and output under `hunks`; base, ours, theirs and output under `merges`.
//! A name that ends in `!` marks output that is
//! ours and not Black's. With `BLESS=1`, Black writes the outputs of the other style cases.

mod differences;
mod years;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Repo, Run, python_tools};

const YEARS: [(u8, &str); 4] = [
    (23, "23.12.1"),
    (24, "24.10.0"),
    (25, "25.12.0"),
    (26, "26.12.0"),
];
const YEAR_FLAG: &str = "--style-year=";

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

    fn year(&self) -> u8 {
        let year = self
            .flags()
            .into_iter()
            .find_map(|flag| flag.strip_prefix(YEAR_FLAG));
        year.map_or(26, |year| year.parse().unwrap())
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

/// What a formatter writes for cases that share their flags, or `None` for one that it refuses.
fn answers(cases: &[&Case], formatter: impl Fn(&Repo) -> Run) -> Vec<Option<String>> {
    let repo = Repo::without_git();
    write_texts(&repo, cases, 0);
    let flags = cases[0]
        .flags()
        .into_iter()
        .filter(|flag| !flag.starts_with(YEAR_FLAG));
    let done = formatter(&repo).args(flags).args(["."]).finish();
    assert!(matches!(done.code, Some(0 | 123)), "{}", done.stderr);
    let is_refused = |path: &str| (done.stderr.lines()).any(|line| line.contains(path));
    let answer = |case: &&Case| (!is_refused(&case.path())).then(|| repo.read(case.path()));
    cases.iter().map(answer).collect()
}

fn our_answers(cases: &[&Case], year: u8) -> Vec<Option<String>> {
    answers(cases, |repo| {
        repo.run(&["--all", "-q", &format!("{YEAR_FLAG}{year}")])
    })
}

fn black_answers(cases: &[&Case], year: u8) -> Vec<Option<String>> {
    let black = tools_of(year).join("black");
    answers(cases, |repo| {
        repo.program(&black).args(["--fast", "-q", "-W1"])
    })
}

fn tools_of(year: u8) -> PathBuf {
    let (_, release) = YEARS.iter().find(|(known, _)| *known == year).unwrap();
    python_tools(&[&format!("black=={release}")])
}

fn is_blessing() -> bool {
    std::env::var_os("BLESS").is_some()
}

/// With `BLESS=1`, writes these outputs, by the cases' paths, into their files.
fn bless(cases: &[Case], outputs: &BTreeMap<String, String>) {
    let mut files = BTreeMap::<_, String>::new();
    for case in cases.iter().filter(|_| is_blessing()) {
        let output = outputs
            .get(&case.path())
            .map_or(case.output(), String::as_str);
        *files.entry(&case.file).or_default() +=
            &format!("=== {}\n{}---\n{output}", case.header, case.texts[0]);
    }
    files
        .iter()
        .for_each(|(file, text)| fs::write(file, text).unwrap());
}

#[test]
fn the_cases_say_what_black_says() {
    let cases = load("style");
    let mut outputs = BTreeMap::new();
    for (_, cases) in by_flags(cases.iter().filter(|case| case.is_blacks())) {
        for (case, answer) in cases.iter().zip(black_answers(&cases, cases[0].year())) {
            let answer = answer.unwrap_or_else(|| panic!("Black refuses {}", case.path()));
            assert!(
                is_blessing() || answer == case.output(),
                "{}:\n{answer}",
                case.path()
            );
            outputs.insert(case.path(), answer);
        }
    }
    bless(&cases, &outputs);
}

#[test]
fn every_character_is_as_wide_as_black_says() {
    let characters = || ('\u{80}'..='\u{1ffff}').chain(('\u{20000}'..=char::MAX).step_by(251));
    let calls: String = characters().map(|c| format!("f(\"{c}a\")\n")).collect();
    // Black 24 has the same table as 25, in which a character can take no column.
    for (year, least) in [(26, 2), (25, 2), (25, 1)] {
        let repo = Repo::without_git();
        repo.write("m.py", &calls);
        repo.run(&["--all", "--fast", "-q", "m.py"])
            .args([format!("{YEAR_FLAG}{year}"), format!("-l{}", 5 + least)])
            .exits(0);
        let output = repo.read("m.py");
        let split = output
            .split('\n')
            .filter_map(|line| line.strip_prefix("    \"")?.chars().next());

        let program = format!(
            "from black.strings import str_width as w\n\
            codes = [*range(0x80, 0xd800), *range(0xe000, 0x20000), *range(0x20000, 0x110000, 251)]\n\
            print(*(c for c in codes if w(chr(c)) >= {least}))"
        );
        let python = repo.program(tools_of(year).join("python"));
        let listed = python.args(["-c", &program]).exits(0).stdout;
        let wanted = listed
            .split_whitespace()
            .filter_map(|code| char::from_u32(code.parse().unwrap()));
        let differing = &split.collect::<BTreeSet<_>>() ^ &wanted.collect();
        assert!(differing.is_empty(), "{year}: {differing:?}");
    }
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

#[test]
fn merges_come_out_as_the_cases_say() {
    let cases = load("merges");
    let cases: Vec<_> = cases.iter().collect();
    let repo = Repo::new();
    let commit = |nth: usize| {
        write_texts(&repo, &cases, nth);
        repo.git(&["add", "."]);
        repo.git(&["commit", "--message=change"]);
    };
    commit(0);
    repo.git(&["switch", "--create", "theirs"]);
    commit(2);
    repo.git(&["switch", "main"]);
    commit(1);
    let unmerged = || repo.git(&["diff", "--name-only", "--diff-filter=U"]);
    let is_real = |case: &&&Case| case.output().contains("<<<<<<<");
    let mut real: Vec<_> = cases.iter().filter(is_real).map(|it| it.path()).collect();
    real.sort();

    repo.program("git").args(["merge", "theirs"]).exits(1);
    assert_eq!(unmerged().lines().count(), cases.len());
    for _ in 0..2 {
        repo.run(&["resolve"]).exits(1);
        assert_outputs(&repo, &cases);
        assert_eq!(unmerged(), real.join("\n"));
    }
}
