//! Posting to GitHub, against a stand-in that enforces its published rules.

mod stand_in;

use serde_json::{Value, json};

use crate::notebooks::notebook;
use stand_in::{GitHub, TOKEN};

const CHECK: &str = "github-check";
const REVIEW: &str = "github-review";

/// A pull request with this many findings.
fn with_findings(count: usize, faults: Value) -> GitHub {
    let text: String = (0..count).map(|n| format!("v{n}=1\n")).collect();
    GitHub::start(&[("m.py", "", &text)], json!({ "faults": faults }))
}

fn annotated_lines(github: &mut GitHub) -> Vec<u64> {
    let run = github.list("check_runs").pop().unwrap();
    let annotations = run["annotations"].as_array().unwrap();
    annotations
        .iter()
        .map(|note| note["start_line"].as_u64().unwrap())
        .collect()
}

/// The text after a click on each suggestion.
fn accept_all(text: &str, comments: &[Value]) -> String {
    let mut lines: Vec<_> = text.lines().collect();
    for comment in comments.iter().rev() {
        let last = comment["line"].as_u64().unwrap() as usize;
        let first = comment["start_line"]
            .as_u64()
            .map_or(last, |line| line as usize);
        let mut body = comment["body"].as_str().unwrap().lines();
        let fence = body
            .find_map(|line| line.strip_suffix("suggestion"))
            .unwrap();
        lines.splice(
            first - 1..last,
            body.take_while(|line| !line.starts_with(fence)),
        );
    }
    lines.join("\n") + "\n"
}

#[test]
fn a_check_run_holds_every_finding_and_failure() {
    let text = "v=[1,\n 2]\n".repeat(120);
    let mut github = GitHub::start(
        &[("m.py", "", &text), ("bad.py", "", "a\nb = = 1\n")],
        json!({}),
    );
    let done = github.publish(CHECK).exits(123);
    assert!(!done.stdout.contains("::error"));
    let expected: Vec<_> = [2].into_iter().chain((1..240).step_by(2)).collect();
    assert_eq!(annotated_lines(&mut github), expected);
    assert_eq!(github.list("requests").len(), 3);
    let run = &github.list("check_runs")[0];
    assert_eq!(
        [&run["head_sha"], &run["conclusion"]],
        [&github.head, "failure"]
    );
}

#[test]
fn the_conclusion_follows_the_run() {
    let mut github = GitHub::start(
        &[("m.py", "", "a=1\n"), ("ok.py", "", "a = 1\n")],
        json!({}),
    );
    github.publish(CHECK).args(["ok.py"]).exits(0);
    github.workflow(&["--auto", "--publish", CHECK]).exits(0);
    let runs = github.list("check_runs");
    assert_eq!(
        [&runs[0]["conclusion"], &runs[1]["conclusion"]],
        ["success", "neutral"]
    );
}

/// The finding is on line 10 of the head, and on line 12 of what is checked out.
fn on_the_test_merge() -> GitHub {
    let old = "a = 1\n".repeat(9);
    let github = GitHub::start(&[("m.py", &old, &format!("{old}b=2\n"))], json!({}));
    let repo = &github.repo;
    repo.git(&["switch", "-q", "main"]);
    repo.commit("m.py", format!("up = 1\nup = 2\n{old}"));
    repo.git(&["switch", "-q", "--detach"]);
    repo.git(&["merge", "-q", "--no-ff", "-m", "merge", "topic"]);
    github
}

#[test]
fn on_the_test_merge_only_sarif_and_the_disk_count_its_lines() {
    for (action, code, said) in [(&["--check"][..], 1, "m.py:10:"), (&[], 0, "line 12")] {
        let mut github = on_the_test_merge();
        let run = github.workflow(&["--auto", "--publish", CHECK, "--publish", REVIEW]);
        let reports = ["sarif", "diff", "gitlab"].map(|it| format!("--report={it}=../{it}"));
        let done = run.args(action).args(reports).exits(code);
        assert!(done.stdout.contains(said), "{}", done.stdout);
        assert_eq!(annotated_lines(&mut github), [10]);
        assert_eq!(github.list("comments")[0]["line"], 10);
        let repo = &github.repo;
        assert!(repo.read("../gitlab").contains("\"begin\": 10,"));
        assert!(repo.read("../diff").contains("@@ -7,4 +7,4 @@"));
        let sarif = repo.read("../sarif");
        assert!(sarif.contains("\"startLine\": 12") && !sarif.contains("\"startLine\": 10"));
        assert_eq!(repo.read("m.py").ends_with("b = 2\n"), action.is_empty());
    }
}

#[test]
fn accepting_every_suggestion_equals_a_fix_in_place() {
    let text = "import os\ndef f(a,b):\n  return '```'\n\n\n\nt=[1,\n 2]\nclass A: pass\ns='''\n```\n@name'''\n\n\n";
    for unlisted in [true, false] {
        let mut github = GitHub::start(&[("a é.py", "", text)], json!({ "unlisted": unlisted }));
        let done = github.publish(REVIEW).exits(1);
        assert!(!done.stdout.contains("::error"), "{}", done.stderr);
        github.workflow(&["--auto"]).exits(0);
        let comments = github.list("comments");
        github.repo.holds("a é.py", accept_all(text, &comments));
    }
}

#[test]
fn each_suggestion_for_a_notebook_leaves_valid_json() {
    let text = notebook(&["import os\ndef f( x ): pass\n\n\n\n\nf( [1,] );\n"]);
    let mut github = GitHub::start(&[("n.ipynb", &notebook(&[""]), &text)], json!({}));
    github.publish(REVIEW).args(["--notebooks"]).exits(1);
    let comments = github.list("comments");
    for comment in comments.chunks(1) {
        serde_json::from_str::<Value>(&accept_all(&text, comment)).unwrap();
    }
    github.workflow(&["--auto", "--notebooks"]).exits(0);
    github.repo.holds("n.ipynb", accept_all(&text, &comments));
}

#[test]
fn a_finding_that_leaves_the_diff_is_annotated_instead() {
    let list = |last| format!("t=[\n{} {last}]\n", " 1,\n".repeat(9));
    let mut github = GitHub::start(&[("m.py", &list(1), &(list(2) + "a=1\n"))], json!({}));
    let done = github.publish(REVIEW).exits(1);
    done.says("posted 1 suggestion; 1 outside");
    assert!(done.stdout.contains("::error file=m.py,line=1,"));
    assert_eq!(github.list("comments")[0]["line"], 12);
}

#[test]
fn no_suggestion_is_made_for_text_that_the_head_does_not_hold() {
    let mut github = with_findings(1, json!([]));
    github.repo.write("m.py", "other=1\n");
    github.workflow(&["--check", "--publish", REVIEW]).exits(1);
    assert_eq!(github.state("comments"), json!([]));
}

#[test]
fn suggestions_are_never_posted_twice_however_many_pages_they_fill() {
    let mut github = GitHub::start(&[("m.py", "", &"a=1\n".repeat(320))], json!({}));
    for (total, message) in [
        (300, "20 left for the next run"),
        (320, "posted 20"),
        (320, "posted 0"),
    ] {
        github.publish(REVIEW).exits(1).says(message);
        assert_eq!(github.list("comments").len(), total);
    }
}

#[test]
fn an_outdated_suggestion_is_posted_again() {
    let mut github = with_findings(1, json!([]));
    github.publish(REVIEW).exits(1).says("posted 1 suggestion");
    github.outdate_comments();
    github.publish(REVIEW).exits(1).says("posted 1 suggestion");
    github.publish(REVIEW).exits(1).says("1 posted before");
}

#[test]
fn a_file_that_takes_no_comment_costs_no_other_suggestion() {
    let files = ["a.py", "big.py"].map(|name| (name, "", "a=1\n"));
    // Where GitHub lists the file, it is never tried.
    for (unlisted, fate) in [(false, "1 outside"), (true, "1 refused")] {
        let settings = json!({"too_large": ["big.py"], "unlisted": unlisted});
        let mut github = GitHub::start(&files, settings);
        let done = github.publish(REVIEW).exits(1);
        assert!(done.says(fate).stdout.contains("::error file=big.py"));
        let comments = github.list("comments");
        assert_eq!((comments.len(), &comments[0]["path"]), (1, &json!("a.py")));
    }
}

#[test]
fn the_two_channels_do_not_write_too_quickly_for_github() {
    let mut github = with_findings(1, json!([]));
    github.publish(CHECK).args(["--publish", REVIEW]).exits(1);
    let requests = github.list("requests");
    let statuses: Vec<_> = requests.iter().map(|it| &it["status"]).collect();
    assert_eq!(statuses, [201, 200, 200, 200]);
}

#[test]
fn a_review_that_was_submitted_too_quickly_is_sent_again() {
    let error = json!({"resource": "PullRequestReview", "message": "was submitted too quickly"});
    let body = json!({"message": "Validation Failed", "errors": [error]});
    let mut github = with_findings(1, json!([{"on": "/reviews", "status": 422, "body": body}]));
    github.publish(REVIEW).exits(1).says("waiting 3 s");
    assert_eq!(github.list("comments").len(), 1);
}

#[test]
fn a_lost_answer_doubles_nothing() {
    let faults = json!([
        {"on": "POST /api/v3/repos/acme/shop/check-runs", "status": 502},
        {"on": "PATCH", "status": 0, "carried_out": true},
        {"on": "PATCH", "status": 503},
        {"on": "/reviews", "status": 504, "carried_out": true},
        {"on": "/reviews", "status": 0},
    ]);
    let mut github = with_findings(101, faults);
    github.publish(CHECK).args(["--publish", REVIEW]).exits(1);
    assert_eq!(annotated_lines(&mut github), Vec::from_iter(1..=101));
    assert_eq!(github.list("comments").len(), 101);
}

#[test]
fn a_rate_limit_is_waited_out() {
    let mut github = with_findings(
        1,
        json!([{"on": "POST", "status": 403, "headers": {"Retry-After": "1"}}]),
    );
    github.publish(CHECK).exits(1).says("waiting 1 s");
    let times: Vec<_> = github
        .list("requests")
        .iter()
        .map(|it| it["time"].as_f64().unwrap())
        .collect();
    assert!(times[1] - times[0] >= 1.0);
    assert_eq!(annotated_lines(&mut github), [1]);
}

#[test]
fn what_the_api_does_not_take_becomes_workflow_commands() {
    let refusal = |status: u16, headers: Value| json!({"on": "/", "status": status, "headers": headers, "message": TOKEN});
    let used_up = json!({"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "99999999999"});
    for (channel, fault, requests, reason) in [
        (CHECK, refusal(403, json!({})), 1, "read-only"),
        (REVIEW, refusal(404, json!({})), 1, "read-only"),
        (CHECK, refusal(403, used_up), 1, "the rate limit lasts"),
        (
            CHECK,
            refusal(307, json!({"Location": "/elsewhere"})),
            1,
            "307",
        ),
        (CHECK, refusal(500, json!({})), 4, "500"),
    ] {
        let mut github = with_findings(1, json!(vec![fault; 9]));
        let done = github.publish(channel).exits(1);
        assert!(
            done.says(reason)
                .stdout
                .contains("::error file=m.py,line=1,")
        );
        assert!(!(done.stdout + &done.stderr).contains(TOKEN));
        assert_eq!(github.list("requests").len(), requests);
    }
}

#[test]
fn without_a_token_it_says_so_and_json_stays_json() {
    let mut github = with_findings(1, json!([]));
    let run = github.publish(CHECK).env("GITHUB_TOKEN", "");
    let done = run.args(["--output-format=json"]).exits(1);
    done.says("GITHUB_TOKEN is not set")
        .says("::error file=m.py");
    serde_json::from_str::<Value>(&done.stdout).unwrap();
    assert_eq!(github.state("requests"), json!([]));
}

#[test]
fn the_token_follows_no_link_out_of_the_api() {
    let link = json!({"Link": "</elsewhere?page=2>; rel=\"next\""});
    let fault = json!({"on": "/files", "status": 200, "headers": link, "body": []});
    let mut github = with_findings(1, json!([fault]));
    github
        .publish(REVIEW)
        .exits(1)
        .says("not under GITHUB_API_URL");
    assert_eq!(github.list("requests").len(), 1);
}

#[test]
fn tls_trusts_the_systems_certificates_and_goes_through_the_proxy() {
    let mut github = with_findings(1, json!([]));
    let secure = |github: &GitHub| {
        github
            .publish(CHECK)
            .env("GITHUB_API_URL", github.url("https"))
    };
    secure(&github)
        .exits(1)
        .says("could not post the check run");
    assert_eq!(github.state("requests"), json!([]));

    let proxied = |github: &GitHub| {
        secure(github)
            .env("SSL_CERT_FILE", github.repo.home.join("authority.pem"))
            .env("HTTPS_PROXY", format!("http://127.0.0.1:{}", github.port))
    };
    proxied(&github)
        .env("NO_PROXY", format!("localhost, 127.0.0.1:{}", github.port))
        .exits(1)
        .says("posted a check run");
    assert_eq!(github.state("tunnels"), 0);
    proxied(&github).exits(1).says("posted a check run");
    assert_eq!(github.state("tunnels"), 1);
}

#[test]
fn the_step_gets_annotations_a_summary_and_outputs() {
    let repo = crate::support::Repo::new();
    repo.write("m.py", "a=1\nb=2\n");
    repo.write("outputs", "earlier=1\n");
    let run = repo.run(&["--check", "--publish", "github-step"]);
    let done = run
        .env("GITHUB_OUTPUT", "outputs")
        .env("GITHUB_STEP_SUMMARY", "summary")
        .exits(1);
    assert_eq!(done.stdout.matches("::error file=m.py").count(), 2);
    repo.holds("outputs", "earlier=1\nfindings=2\nfiles=1\nerrors=0\n");
    assert!(repo.read("summary").contains("+b = 2"));
}
