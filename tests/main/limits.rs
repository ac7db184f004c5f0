//! Past a limit, a refusal that names it. Below it, no overflow and no blow-up.

use crate::support::{BINARY, Done, Repo};

/// Runs under caps that only a fault can reach: exponential time, or memory out of all proportion.
fn capped(repo: &Repo, args: &[&str]) -> Done {
    let caps = "ulimit -t 60 && ulimit -d 1500000 && exec \"$@\"";
    let run = match cfg!(target_os = "linux") {
        true => repo.program("sh").args(["-c", caps, "sh", BINARY]),
        false => repo.run(&[]),
    };
    run.args(args).finish()
}

/// Each way to nest, as the text before and after the innermost `a`.
const BRACKETS: [(&str, &str); 9] = [
    ("(", ")"),
    ("[", ",]"),
    ("{1:", "}"),
    ("f(b,", ")"),
    ("b[", "].c"),
    ("(b for b in ", ")"),
    ("await(", ")"),
    ("(b if c else not b or b<b|b+b*-", ")"),
    ("f'{", "}'"),
];
const CHAINS: [(&str, &str); 6] = [
    ("-", ""),
    ("not ", ""),
    ("lambda:", ""),
    ("lambda b=", ":0"),
    ("b if c else ", ""),
    ("b**", ""),
];

fn nested((before, after): (&str, &str), depth: usize) -> String {
    format!("x={}a{}\n", before.repeat(depth), after.repeat(depth))
}

fn blocks(depth: usize) -> String {
    let headers: String = (0..depth)
        .map(|level| " ".repeat(level) + "if a:\n")
        .collect();
    headers + &" ".repeat(depth) + "x=1\n"
}

#[track_caller]
fn is_refused(source: &str, limit: &str) {
    let repo = Repo::new();
    repo.write("deep.py", source);
    repo.write("other.py", "a=1\n");
    let done = capped(&repo, &[]);
    assert_eq!(done.code, Some(123), "{source:.60}\n{}", done.stderr);
    done.says("error: deep.py:").says(limit);
    assert!(done.stderr.len() < 1000);
    assert!(repo.read("deep.py") == source);
    repo.holds("other.py", "a = 1\n");
}

/// With one file, and with two that are large enough to take other threads.
#[track_caller]
fn is_formatted(source: &str, flags: &[&str]) {
    let repo = Repo::new();
    for names in [&["deep.py"][..], &["deep.py", "twin.py"]] {
        let padding = format!("# {}\n", "c".repeat(300_000 * (names.len() - 1)));
        let source = &(padding + source);
        names.iter().for_each(|name| repo.write(name, source));
        let done = capped(&repo, flags);
        assert_eq!(done.code, Some(0), "{source:.60}\n{}", done.stderr);
        assert!(repo.read("deep.py") != *source);
    }
}

#[test]
fn brackets_nest_200_deep() {
    for shape in BRACKETS {
        is_formatted(&nested(shape, 200), &[]);
        is_refused(&nested(shape, 201), "200");
        is_refused(&nested(shape, 100_000), "200");
    }
}

#[test]
fn added_parentheses_count_towards_the_limit() {
    is_refused(
        &nested(("[first if second else ", "]"), 150),
        "200 brackets",
    );
}

#[test]
fn an_assignment_may_have_1000_targets() {
    is_formatted(&nested(("b=", ""), 999), &[]);
    is_refused(&nested(("b=", ""), 1000), "1000");
}

#[test]
fn deep_brackets_are_no_harder_in_the_unstable_style() {
    for shape in BRACKETS {
        is_formatted(&nested(shape, 100), &["--unstable"]);
    }
}

#[test]
fn blocks_nest_100_deep() {
    is_formatted(&blocks(100), &[]);
    is_refused(&blocks(101), "100");
}

#[test]
fn no_chain_of_operators_overflows_the_stack() {
    for shape in CHAINS {
        is_formatted(&nested(shape, 150), &[]);
        is_refused(&nested(shape, 100_000), "limit");
    }
    is_refused(&nested(("await ", ""), 100_000), "expected");
}

#[test]
fn a_file_may_have_50_mb() {
    let comment = |bytes: usize| format!("#{}\n", "c".repeat(bytes - 2));
    is_refused(&comment(60_000_000), "50 MB");
    let repo = Repo::without_git();
    repo.write("big.py", "a=1\n".to_owned() + &comment(49_999_996));
    let done = capped(&repo, &["--line-ranges=1-1", "big.py"]);
    assert_eq!(done.code, Some(0), "{}", done.stderr);
    assert!(repo.read("big.py").starts_with("a = 1\n#c"));
}

/// Each of these took the square of its size once, which is far past the cap.
#[test]
fn long_runs_of_one_thing_take_linear_time() {
    let decorated = "# a\n\n@on( 1 )\ndef f( ): ...\n".repeat(30_000);
    let long_rows: String = (0..30_000).map(|n| format!("    b{n:090},\n")).collect();
    for (source, flags) in [
        (format!("v=1\n{}", "# fmt: off\n".repeat(60_000)), "--safe"),
        (format!("{decorated}v=1\n"), "--pyi"),
        (format!("v=[\n{long_rows}1,2]\n"), "--fast"),
        (format!("q{}\n", ".f('s')".repeat(30_000)), "--fast"),
    ] {
        let repo = Repo::without_git();
        repo.write("m.py", &source);
        let done = capped(&repo, &["--all", "--unstable", flags, "m.py"]);
        assert_eq!(done.code, Some(0), "{source:.60}\n{}", done.stderr);
        assert!(repo.read("m.py") != source);
    }
}
